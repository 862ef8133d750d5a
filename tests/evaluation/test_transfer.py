"""A policy in another game than its own."""

from dataclasses import replace
from functools import cache

import numpy as np
import pyspiel
import pytest
from open_spiel.python import policy
from open_spiel.python.algorithms import expected_game_score, exploitability
from open_spiel.python.algorithms.outcome_sampling_mccfr import OutcomeSamplingSolver

from baseball_spiel import (
    CFRSolver,
    InputError,
    Notice,
    best_response,
    load_game,
    score,
    sequence_form,
    solve,
    solve_lp,
)
from baseball_spiel.evaluation import count_figures
from baseball_spiel.formats.deck_file import write_deck
from baseball_spiel.trees import limits
from baseball_spiel.trees.induction import by_count
from tests.support import (
    CARDS,
    CUES,
    FOULS,
    HIDDEN,
    SEQUENCING,
    TINY,
    TOY,
    Network,
    OneAtATime,
    play,
)


def _reordered(game):
    return load_game(game, pitches="+".join(reversed(load_game(game).model.kernel.pitches)))


@cache
def _policy(kind, game):
    """Those by history are a random network's, so that no two histories are played alike."""
    if kind == "count_state":
        return solve(game, "quantal").policy
    if kind == "history_tree":
        return solve(game, "cfr", iterations=3).policy
    form = sequence_form(game)
    played = form.policy_of(*(form.plan_of(Network(), player) for player in (1, 0)))
    return played.to_tabular() if kind == "table" else played


def _named(played, state):
    given = played.action_probabilities(state)
    return {state.action_to_string(move): share for move, share in given.items()}


def _figures(found):
    return found.value, *found.best_response_values


KINDS = ("count_state", "history_tree", "sequence", "table")


def test_the_reported_cases():
    with_fouls = solve("python_baseball(max_fouls=2)").policy
    assert score("python_baseball", with_fouls).exploitability == pytest.approx(0.0065, abs=5e-5)
    for own, other in ((TINY, _reordered(TINY)), (_reordered(TINY), TINY)):
        assert score(other, solve(own).policy).exploitability < 1e-12
    plain, game = solve("python_baseball"), load_game("python_baseball(max_fouls=2)")
    fouled = play(game, *["fastball_top", "swing", "foul"] * 4)
    assert _named(plain.policy, fouled) == plain.to_dict()["counts"][2]["pitch_mix"]
    board = game.model.rules.board
    profile = by_count.Profile(*(part[board] for part in by_count.equilibrium(plain.game.model)))
    expected = count_figures.solution_of(game, game.model, profile).exploitability
    assert score(game, plain.policy).exploitability == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize(
    ("kind", "game"),
    [(kind, game) for kind in KINDS for game in (FOULS, SEQUENCING, CUES, CARDS, HIDDEN)
     if kind != "count_state" or game not in (CARDS, HIDDEN)],
)  # fmt: skip
def test_the_order_of_the_pitches_changes_nothing(kind, game):
    played = _policy(kind, game)
    expected, other = _figures(score(game, played)), _reordered(game)
    assert _figures(score(other, played)) == pytest.approx(expected, abs=1e-12)
    assert best_response(other, 1, played).value == pytest.approx(expected[2], abs=1e-12)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    "change", [{"bases": 13, "outs": 1}, {"max_fouls": 0}, {"max_fouls": 2}, {"balls": 1}]
)
def test_it_plays_as_at_the_same_history_of_its_own_game(kind, change):
    played, other = _policy(kind, FOULS), _reordered(load_game(FOULS, **change))
    expected = policy.TabularPolicy(other)
    for state, row in zip(expected.states, expected.action_probability_array, strict=True):
        words, replayed = [], other.new_initial_state()
        for move in state.history():
            words.append(replayed.action_to_string(move))
            replayed.apply_action(move)
            if words[-1] == "foul" and replayed.observation_string(0).count("2 fouled off"):
                del words[-3:]  # its own game replays only one
        shares = _named(played, play(played.game, *words))
        row[:2] = [shares[state.action_to_string(move)] for move in range(2)]
        if kind != "table":  # which OpenSpiel answers for
            assert _named(played, state) == pytest.approx(shares)
    assert _figures(score(other, played)) == pytest.approx(_figures(score(other, expected)))


@pytest.mark.parametrize("kind", KINDS)
def test_a_foul_is_a_strike_to_a_game_without_them(kind):
    plain = str(load_game(FOULS, max_fouls=0))
    played, form = _policy(kind, plain), sequence_form(FOULS)
    carried = form.policy_of(*(form.plan_of(played, player) for player in (1, 0)))
    fouled = play(FOULS, *["fastball_top", "swing", "foul"] * 2)
    struck = play(plain, "fastball_top", "swing", "strike")
    assert _named(carried, fouled) == pytest.approx(_named(played, struck))


@pytest.mark.parametrize("kind", KINDS)
def test_the_walk_reads_it_as_the_matrix_does(kind, monkeypatch):
    played, other = _policy(kind, SEQUENCING), _reordered(load_game(SEQUENCING, outs=2))
    expected = best_response(sequence_form(other), 0, played).value
    monkeypatch.setattr(limits, "PUBLIC_TREE_FROM_CELLS", 0)
    assert best_response(other, 0, played).value == pytest.approx(expected, abs=1e-12)


def test_openspiel_can_ask_it_at_another_game_and_through_a_wrapper():
    played, other = solve(TOY).policy, _reordered(TOY)
    for game in (other, pyspiel.convert_to_cached_tree(other)):
        assert exploitability.exploitability(game, played) < 1e-12


def test_a_pitcher_needs_only_the_pitches_that_he_throws():
    wider = load_game(TOY, pitches="fastball_top+offspeed_chase+fastball_bottom")
    for kind in KINDS:
        played = _policy(kind, TOY)
        found = best_response(wider, 1, played).value
        assert found == pytest.approx(best_response(TOY, 1, played).value, abs=1e-12)


def test_a_card_is_known_by_its_player():
    deck = load_game(CARDS).model.deck
    solver = CFRSolver(CARDS)
    solver.run(iterations=9)
    played = solver.average_policy()
    write_deck(replace(deck, cards=tuple(own[::-1] for own in deck.cards)), "d.json")
    shuffled = load_game(CARDS, deck="d.json")
    assert _figures(score(shuffled, played)) == pytest.approx(_figures(score(CARDS, played)))


@pytest.mark.parametrize(
    ("kinds", "own", "other", "message"),
    [
        (KINDS, TOY, TOY.replace("balls=2", "balls=3"), "lacks the count 2-0"),
        (KINDS, TOY, TOY.replace("fastball_bottom", "fastball_top"), "throws fastball_bottom"),
        (KINDS, SEQUENCING, HIDDEN, "past pitches, which this game hides"),
        (
            KINDS,
            SEQUENCING,
            SEQUENCING.replace("top", "top+fastball_chase"),
            "after fastball_chase",
        ),
        (KINDS[1:], CARDS, str(load_game(FOULS, max_fouls=0)), "none is dealt"),
        (KINDS, TOY, "kuhn_poker", "plays baseball|no entry"),
        (KINDS[2:], "kuhn_poker", TOY, "not baseball|no entry"),
    ],
)
def test_what_cannot_carry_over_is_refused(kinds, own, other, message):
    for kind in kinds:
        with pytest.raises(InputError, match=message):
            score(other, _policy(kind, own))


def test_a_batter_who_ignores_past_pitches_can_do_without_them():
    hidden = load_game(TOY, reveal_pitches=False)
    for method in ("count_state", "history_tree"):
        assert score(hidden, solve(TOY, method).policy).exploitability < 1e-12


def test_mccfrs_table_does_not_fall_back_on_uniform_play():
    np.random.seed(0)
    solver = OutcomeSamplingSolver(load_game(TOY))
    for _ in range(200):
        solver.iteration()
    played, other = solver.average_policy(), load_game(TOY, outs=1)
    assert score(other, played) == score(other, played.to_tabular())


def test_a_users_own_class_is_asked_as_it_is_with_a_notice():
    other = load_game(TOY, outs=1)
    with pytest.warns(Notice, match="OneAtATime was made for"):
        found = score(other, OneAtATime(load_game(TOY), Network(), "information_state"))
    assert _figures(found) == pytest.approx(_figures(score(other, Network())))


def test_a_policy_by_history_is_not_taken_for_one_of_the_observation(monkeypatch):
    monkeypatch.setattr("baseball_spiel.policies.given._ALWAYS_READ_CELLS", 0)
    for kind in KINDS[2:]:
        played = _policy(kind, FOULS)
        assert score(FOULS, played, "observation") == score(FOULS, played)


def _matrix(rows, payoffs):
    payoffs = np.array(payoffs, float)
    return pyspiel.create_matrix_game("m", "m", rows, ["l", "r"], payoffs, -payoffs)


def test_other_games_moves_are_matched_by_name():
    own, other = _matrix(["u", "d"], [[3, -1], [-2, 1]]), _matrix(["d", "u"], [[-2, 1], [3, -1]])
    exact = solve_lp(own).policy
    for played in (exact, exact.to_tabular()):
        assert score(other, played).exploitability < 1e-12
        with pytest.raises(InputError, match="chooses among u, d, where this game has u, x"):
            score(_matrix(["u", "x"], [[0, 1], [1, 0]]), played)


@pytest.mark.parametrize("name", ["matrix_brps", "goofspiel(num_cards=3,imp_info=true)"])
def test_simultaneous_games_keep_their_own_states(name):
    game = pyspiel.load_game(name)
    exact, root = solve_lp(game), game.new_initial_state()
    assert exploitability.nash_conv(game, exact.policy, use_cpp_br=False) < 1e-7
    value = expected_game_score.policy_value(root, exact.policy)[1]
    assert value == pytest.approx(exact.value, abs=1e-9)
    table = policy.TabularPolicy(game)
    table.action_probability_array = Network()(
        0, table.state_in.astype(np.float32), table.legal_actions_mask > 0
    )
    expected = exploitability.nash_conv(game, table, use_cpp_br=False) / 2
    in_cpp = policy.python_policy_to_pyspiel_policy(table)
    for played in (table, in_cpp, Network()):
        assert score(game, played).exploitability == pytest.approx(expected, abs=1e-9)


def test_a_policy_of_the_game_in_turns_is_still_scored():
    form, size = sequence_form("matrix_brps"), 5
    assert form.game.information_state_tensor_size() == size

    def in_turns(player, tensors, legal):
        return Network()(player, tensors.reshape(len(legal), size), legal)

    expected = score(form.game, in_turns)
    table = policy.tabular_policy_from_callable(
        form.game, OneAtATime(form.game, in_turns, "information_state")
    )
    for played in (in_turns, table):
        assert _figures(score("matrix_brps", played)) == pytest.approx(_figures(expected))


def test_with_no_player_named_it_gives_the_joint_moves():
    game = _matrix(["u", "m", "d"], [[3, -1], [-5, -5], [-2, 1]])
    root = game.new_initial_state()
    joint = solve_lp(game).policy.action_probabilities(root)
    assert list(joint) == root.legal_actions()
    value = sum(share * root.child(move).returns()[1] for move, share in joint.items())
    assert value == pytest.approx(-1 / 7)
