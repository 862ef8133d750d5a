"""Pairs, populations and batches of tensors, wherever a policy or a game is taken."""

from itertools import product

import numpy as np
import pyspiel
import pytest
from open_spiel.python import policy
from open_spiel.python.algorithms import expected_game_score, policy_aggregator

import baseball_spiel
from baseball_spiel import (
    InputError,
    Population,
    TooLargeError,
    best_response,
    information_states,
    load_game,
    score,
    sequence_form,
    solve,
)
from baseball_spiel.arguments import VIEWS
from tests.support import CARDS, CUES, HIDDEN, TINY, TOY, Network, OneAtATime, fatigue

GAMES = [TOY, HIDDEN, CUES, CARDS, "kuhn_poker"]


def _table(game, seed, view=VIEWS[0]):
    return policy.tabular_policy_from_callable(game, OneAtATime(game, Network(seed), view))


def _figures(found):
    return found.value, *found.best_response_values


@pytest.mark.parametrize("view", VIEWS)
@pytest.mark.parametrize("game", GAMES)
def test_a_pair_plays_head_to_head(game, view):
    game = load_game(game)
    first, second = _table(game, 1, view), _table(game, 2)
    found = score(game, (Network(1), second), view)
    expected = expected_game_score.policy_value(game.new_initial_state(), [first, second])[1]
    assert found.value == pytest.approx(expected, abs=1e-12)
    responses = best_response(game, 0, second), best_response(game, 1, Network(1), view)
    assert found.best_response_values == pytest.approx([r.value for r in responses], abs=1e-12)


def test_a_network_meets_the_equilibrium_in_a_game_too_large_to_list():
    game = load_game("python_realistic_baseball(max_fouls=2)")
    exact = solve(game)
    pitching, batting = (
        score(game, pair, "observation")
        for pair in ((Network(), exact.policy), (exact.policy, Network()))
    )
    assert batting.value < exact.value < pitching.value
    assert pitching.best_response_values[0] == pytest.approx(-exact.value, abs=1e-12)
    with pytest.raises(TooLargeError, match="population"):
        score(game, Population([Network(), exact.policy]), "observation")


@pytest.mark.parametrize("game", GAMES)
def test_a_population_is_one_mixed_strategy(game):
    game, weights = load_game(game), [0.2, 0.8]
    tables = [_table(game, seed) for seed in range(2)]
    found = score(game, Population([Network(0), tables[1], Network(7)], [1, 4, 0]))
    theirs = policy_aggregator.PolicyAggregator(game, epsilon=0).aggregate(
        [0, 1], [tables] * 2, [weights] * 2
    )
    assert _figures(found) == pytest.approx(_figures(score(game, theirs)), abs=1e-12)
    values = [score(game, pair).value for pair in product(tables, tables)]
    assert found.value == pytest.approx(np.outer(weights, weights).ravel() @ values, abs=1e-12)


@pytest.mark.parametrize("game", [TOY, CARDS])
def test_fictitious_play_converges(game):
    members = [Network()]
    for _ in range(30):
        members.append([best_response(game, p, Population(members)).policy for p in range(2)])
    assert (
        score(game, Population(members)).exploitability < score(game, Network()).exploitability / 8
    )


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Population([]), "at least one"),
        (lambda: Population(Network()), "a list of policies"),
        (lambda: Population([Network()], [1, 2]), "Give 1 numbers"),
        (lambda: Population([Network()] * 2, [1, -1]), "0 or more"),
        (lambda: Population([Network()], [np.nan]), "0 or more"),
        (lambda: Population(["swing"]), "A str is no policy"),
        (lambda: score(TOY, [Network()] * 3), "Give a pair"),
        (lambda: solve(TOY, "quantal", anchor=Population([Network(), Network(1)])), "one policy"),
        (lambda: information_states(TOY, 2), "player is 2"),
        (lambda: information_states(TOY, 0, size=0), "size is 0"),
        (lambda: information_states("python_mlb_baseball", 0), "at most"),
        (lambda: solve(sequence_form(TOY, history_kernel=fatigue)), "history kernel"),
    ],
)
def test_bad_requests(make, message):
    with pytest.raises(InputError, match=message):
        make()


@pytest.mark.parametrize(("view", "player"), [(VIEWS[0], 0), (VIEWS[0], 1), (VIEWS[1], 1)])
@pytest.mark.parametrize("game", GAMES)
def test_the_batches_hold_each_set_once_in_the_forms_order(game, view, player):
    form = sequence_form(game)
    states, seen = list(form.states(player)), 0
    for batch in information_states(game, player, Network(), view, size=2):
        own, seen = states[batch.sets], seen + len(batch.legal)
        assert 0 < len(own) <= 2 and batch.sets.stop == seen
        tensor = getattr(pyspiel.State, f"{view}_tensor")
        assert batch.tensors.tolist() == [tensor(state, player) for state in own]
        assert batch.legal.tolist() == [state.legal_actions_mask() for state in own]
        assert batch.probabilities == pytest.approx(Network()(player, batch.tensors, batch.legal))
    assert seen == len(states)
    assert next(information_states(game, player)).probabilities is None


def _in_bfloat16(array):
    return (array.astype(np.float32).view(np.uint32) + 0x8000 & 0xFFFF0000).view(np.float32)


@pytest.mark.parametrize(
    ("rounded", "within"),
    [
        (lambda rows: rows.astype(np.float16), 1e-4),
        (lambda rows: rows.astype(np.float16).astype(float), 1e-4),
        (_in_bfloat16, 1e-3),
    ],
)
def test_half_precision_is_scored_but_excuses_only_its_rounding(rounded, within):
    game, exact = load_game(TINY), score(TINY, Network()).exploitability

    def half(*given):
        return rounded(Network()(*given))

    for played in (half, OneAtATime(game, half, VIEWS[0])):
        assert score(game, played).exploitability == pytest.approx(exact, abs=within)
    with pytest.raises(InputError, match=r"sums to 0\.9"):
        score(game, lambda *given: rounded(0.95 * Network()(*given)))


@pytest.mark.parametrize(
    "game", ["tiny", "tiny(outs=0)", sequence_form(TINY)], ids=["rung", "changed", "form"]
)
def test_a_rung_or_a_form_works_wherever_a_game_does(game):
    exact = solve(TINY)
    assert solve(game).value == exact.value
    assert baseball_spiel.solve_lp(game).value == pytest.approx(exact.value)
    assert score(game, exact.policy).exploitability < 1e-12
    assert sequence_form(game).exploitability(Network()) == score(TINY, Network()).exploitability
    assert str(baseball_spiel.BatchEnvironment(game, 1).game) == str(exact.game)


def test_a_rung_works_in_every_command(run):
    assert (
        run("solve", "--game=tiny", "--outs=1", "--format=json").json["value"]
        == solve(f"{TINY}(outs=1)").value
    )
    assert run("verify", "--game=tiny", "--balls=1", "--strikes=1").status == 0
    assert "Did you mean cards_tiny" in run("solve", "--game=card_tiny").err
