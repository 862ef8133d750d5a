"""`solve_subgames`, against linear programs. The games share their compiled shapes with others."""

from itertools import chain

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy.optimize import linprog

from baseball_spiel import (
    CFRSolver,
    InputError,
    TooLargeError,
    game_tree,
    load_game,
    solve,
    solve_lp,
    solve_subgames,
)
from baseball_spiel.runtime import memory
from baseball_spiel.solvers import subgames
from baseball_spiel.trees import limits
from baseball_spiel.trees.public import traversal
from tests.support import CARDS, CUES, HIDDEN, ONE_CARD, SEQUENCING

DEEP = load_game(CARDS, balls=3, max_fouls=1)
WINS = load_game(DEEP, payoff="wins", bases=2, inning=9)
LOPSIDED = load_game(DEEP, payoff="wins", inning=9, lead=6)
BELIEFS = np.random.default_rng(0).dirichlet(np.ones(6), 40).reshape(-1, 3, 2)


def _flat(found):
    return np.concatenate([part.ravel() for part in (*found[:2], *chain(*found[2:]))])


def _what_is_left(game, count, pitchers, batters):
    rules = game.model.rules
    balls, strikes, fouls = (*count, 0)[:3]
    return load_game(
        game,
        balls=rules.balls - balls,
        strikes=rules.strikes - strikes,
        max_fouls=rules.max_fouls - fouls,
        pitcher_prior=":".join(map(str, pitchers)),
        batter_prior=":".join(map(str, batters)),
    )


@pytest.mark.parametrize("game", [DEEP, WINS, LOPSIDED], ids=["runs", "wins", "lopsided"])
@pytest.mark.parametrize("count", [(0, 0), (1, 0), (1, 1), (0, 1, 1), (2, 1, 1)], ids=str)
def test_independent_beliefs_are_a_shorter_game_with_those_priors(game, count):
    priors = [((1, 1, 1), (1, 1)), ((7, 1, 2), (1, 4))]
    found = solve_subgames(game, count, [np.outer(*pair) for pair in priors], iterations=2000)
    unit = game.model.payoff_range.unit
    for n, pair in enumerate(priors):
        exact = solve_lp(_what_is_left(game, count, *pair)).value
        pitchers, batters = (own[n] @ p / sum(p) for own, p in zip(found.values, pair, strict=True))
        best = [
            own[n] @ p / sum(p) for own, p in zip(found.best_response_values, pair, strict=True)
        ]
        assert -best[0] - 1e-8 * unit <= exact <= best[1] + 1e-8 * unit
        assert found.exploitability[n] == pytest.approx(sum(best) / 2, abs=1e-10 * unit)
        assert found.exploitability[n] < 2e-4 * unit
        assert [-pitchers, batters] == pytest.approx([found.value[n]] * 2, abs=1e-10 * unit)


def _last_pitch():
    """[i, j, pitch, action]: the batter's payoff, from OpenSpiel's states."""
    start, payoffs = (
        load_game(CARDS, balls=1, strikes=1).new_initial_state(),
        np.zeros((3, 2, 2, 2)),
    )
    for moves in np.ndindex(payoffs.shape):
        state = start.clone()
        for move in moves:
            state.apply_action(move)
        payoffs[moves] = sum(p * state.child(o).returns()[1] for o, p in state.chance_outcomes())
    return payoffs


@settings(max_examples=15, derandomize=True, deadline=None)
@given(arrays(float, (3, 2), elements=st.sampled_from([0, 0, 1e-200, 0.1, 1, 3])).filter(np.any))
def test_any_beliefs_at_the_last_pitch(weights):
    payoffs, deals = _last_pitch(), weights / weights.sum()
    # The pitcher's mixes [i, pitch], and then what each of the batter's cards gets.
    gains = np.einsum("ij,ijpa->jaip", deals, payoffs).reshape(4, 6)
    exact = linprog(
        [0] * 6 + [1] * 2,
        np.hstack([gains, -np.repeat(np.eye(2), 2, axis=0)]),
        np.zeros(4),
        np.hstack([np.repeat(np.eye(3), 2, axis=1), np.zeros((3, 2))]),
        np.ones(3),
        [(0, 1)] * 6 + [(None, None)] * 2,
    ).fun
    found = solve_subgames(CARDS, (1, 1), [weights], iterations=1000)
    (mix,), (swing,) = found.strategies
    assert found.value[0] == pytest.approx(exact, abs=1e-4)
    assert found.value[0] == pytest.approx(np.einsum("ij,ijpa,pi,aj", deals, payoffs, mix, swing))


@pytest.mark.parametrize("player", [0, 1])
def test_a_card_with_no_weight_responds_best_to_the_average_opponent(player):
    weights, payoffs = BELIEFS[0].copy(), _last_pitch()
    np.moveaxis(weights, player, 0)[0] = 0
    found = solve_subgames(CARDS, (1, 1), [weights])
    chances, others = weights.sum(axis=player) / weights.sum(), found.strategies[1 - player][0]
    if player:
        by_action = np.einsum("i,ipa,pi->a", chances, payoffs[:, 0], others)
    else:
        by_action = -np.einsum("j,jpa,aj->p", chances, payoffs[0], others)
    assert np.ptp(by_action) > 1e-3
    assert found.values[player][0, 0] == pytest.approx(by_action.max(), abs=1e-6)
    assert found.strategies[player][0, by_action.argmax(), 0] > 0.999


def test_it_has_the_iterates_of_cfr_on_the_whole_game():
    solver = CFRSolver(DEEP, "dcfr+")
    solver.run(iterations=12)
    found = solve_subgames(DEEP, (0, 0), np.ones((1, 3, 2)), iterations=12)
    assert found.strategies[1][0] == pytest.approx(
        game_tree(DEEP).tables(solver.average_policy())[1][0]
    )


def test_a_game_without_cards_has_one_deal():
    found = solve_subgames(ONE_CARD, (0, 0), [[[1]]], iterations=1000)
    assert found.value[0] == pytest.approx(solve(ONE_CARD).value, abs=1e-5)


def test_parts_threads_and_scale_change_nothing(monkeypatch):
    whole = solve_subgames(DEEP, (0, 1), BELIEFS, iterations=20, threads=1)
    for scale in (2.0**1023, 2.0**-900):
        assert _flat(solve_subgames(DEEP, (0, 1), BELIEFS * scale, iterations=20)) == pytest.approx(
            _flat(whole)
        )
    monkeypatch.setattr(traversal, "WORK_PER_THREAD", 1)
    for size, threads in ((10**9, 3), (1, 1), (1, 3), (100_000, 7)):
        monkeypatch.setattr(subgames, "_BYTES_FOR_A_CORE", size)
        found = solve_subgames(DEEP, (0, 1), BELIEFS, iterations=20, threads=threads)
        assert np.array_equal(_flat(found), _flat(whole))


def test_single_precision_agrees(monkeypatch):
    double = solve_subgames(DEEP, (1, 0), BELIEFS, iterations=5)
    monkeypatch.setattr(limits, "DOUBLE_PRECISION_UP_TO", 0)
    single = solve_subgames(DEEP, (1, 0), BELIEFS, iterations=5)
    assert single.value == pytest.approx(double.value, abs=1e-5)
    assert not np.array_equal(single.value, double.value)


@pytest.mark.parametrize(
    "options", [{}, {"depth": 1, "leaf_values": lambda _, b: (b.sum(2), b.sum(1))}]
)
def test_an_empty_batch_has_empty_answers(options):
    found = solve_subgames(DEEP, (0, 0), BELIEFS[:0], iterations=2, **options)
    assert (found.value.shape, found.strategies[0].shape) == ((0,), (0, 2, 3))


def _face_up(game):
    """As a function, from solving each deal alone."""
    deals = np.eye(6).reshape(6, 3, 2)
    by_count = {
        count: solve_subgames(game, count, deals, iterations=3000).value.reshape(3, 2)
        for count in game.model.rules.counts
    }

    def leaf_values(count, beliefs):
        assert beliefs.sum(axis=(1, 2)) == pytest.approx(1) and beliefs.min() > 0
        paid = beliefs * by_count[count]
        return -paid.sum(axis=2) / beliefs.sum(axis=2), paid.sum(axis=1) / beliefs.sum(axis=1)

    return leaf_values


@pytest.mark.parametrize(("game", "depth"), [(DEEP, 1), (DEEP, 2), (LOPSIDED, 1)])
def test_face_up_leaves_are_the_deals_own_values(game, depth):
    named, asked = (
        solve_subgames(game, (0, 0), BELIEFS[:4], depth=depth, leaf_values=leaf_values)
        for leaf_values in ("face_up", _face_up(game))
    )
    unit = game.model.payoff_range.unit
    assert asked.value == pytest.approx(named.value, abs=1e-4 * unit)
    assert max(*asked.exploitability, *named.exploitability) < 1e-4 * unit


def test_exact_leaves_give_the_value_of_the_whole_subgame():
    game = load_game(CARDS, batter_cards=2, balls=1, strikes=2, max_fouls=1)
    asked = []

    def exact(count, beliefs):
        asked.append((count, beliefs))
        return solve_subgames(game, count, beliefs, iterations=60).values

    whole = solve_subgames(game, (0, 0), BELIEFS[:3], iterations=2000)
    short = solve_subgames(game, (0, 0), BELIEFS[:3], iterations=30, depth=1, leaf_values=exact)
    assert short.value == pytest.approx(whole.value, abs=3e-4)
    # Twice an iteration, about every subgame's strikes and fouls at once.
    assert {(count, len(beliefs)) for count, beliefs in asked} == {((0, 1, 0), 3 * 6)}
    assert len(asked) == 2 * 30


def test_the_leaves_beliefs_follow_both_players_and_chance():
    asked = []

    def leaf_values(count, beliefs):
        asked.append(beliefs)
        suits = np.array([[9, 0, 9], [0, 9, 0]])  # [pitch, pitcher's card]
        return suits.repeat(2, axis=0), np.zeros((4, 2))

    game = load_game(CARDS, balls=1, strikes=2)
    found = solve_subgames(
        game, (0, 0), BELIEFS[:1], iterations=1, depth=1, leaf_values=leaf_values
    )
    # One update made the pitcher's strategy, and the batter's is still uniform.
    mix = np.maximum(found.strategies[0][0], 1e-15)
    strikes = game.model.tables[:, :, 0, 0, :, 0, :, 5]
    expected = np.einsum("ij,pi,ijpa->paij", BELIEFS[0], mix, strikes).reshape(4, 3, 2)
    assert np.ptp(mix, axis=1).max() > 0.5
    assert asked[1] == pytest.approx(expected / expected.sum(axis=(1, 2), keepdims=True), abs=1e-9)


def test_a_depth_past_the_end_asks_nothing():
    found = solve_subgames(DEEP, (2, 1), BELIEFS, depth=2, leaf_values=lambda *_: 1 / 0)
    assert np.array_equal(_flat(found), _flat(solve_subgames(DEEP, (2, 1), BELIEFS)))


def test_a_batch_too_large_for_memory_is_worked_in_parts(monkeypatch):
    sizes = []

    def leaf_values(count, beliefs):
        sizes.append(len(beliefs))
        return -beliefs.sum(axis=2), beliefs.sum(axis=1)

    options = {"iterations": 3, "depth": 1, "leaf_values": leaf_values}
    whole, most = solve_subgames(DEEP, (0, 0), BELIEFS, **options), max(sizes)
    sizes.clear()
    monkeypatch.setattr(memory, "free_bytes", lambda: 100_000)
    assert _flat(solve_subgames(DEEP, (0, 0), BELIEFS, **options)) == pytest.approx(_flat(whole))
    assert max(sizes) < most / 3


def test_results_that_would_not_fit_are_refused_before_any_solving(monkeypatch):
    monkeypatch.setattr(memory, "free_bytes", lambda: 800_000_000)
    monkeypatch.setattr(subgames, "SubgameCFR", None)
    beliefs = np.broadcast_to(BELIEFS[0], (5_000_000, *BELIEFS.shape[1:]))
    with pytest.raises(TooLargeError, match=r"5,000,000 subgames needs about 1\.0 GB"):
        solve_subgames(DEEP, (2, 1), beliefs)


def test_a_subgame_too_large_for_memory_needs_a_depth():
    game = load_game(CARDS, max_fouls=40)
    with pytest.raises(TooLargeError, match=r"at 0-0 has .* Give a small depth"):
        solve_subgames(game, (0, 0), BELIEFS)
    assert np.isfinite(
        solve_subgames(game, (0, 0), BELIEFS, depth=2, leaf_values="face_up").value
    ).all()


def _with(value):
    beliefs = BELIEFS[:3].copy()
    beliefs[2] = value
    return beliefs


def _answering(answer):
    return {"depth": 1, "leaf_values": lambda _, beliefs: answer(beliefs.sum(2), beliefs.sum(1))}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"beliefs": _with(np.nan)}, r"beliefs\[2\] holds NaN"),
        ({"beliefs": _with(np.inf)}, r"beliefs\[2\] holds NaN or an infinite"),
        ({"beliefs": _with([1, -1e-9])}, r"beliefs\[2\] holds a negative"),
        ({"beliefs": _with(0)}, r"beliefs\[2\] is all 0"),
        ({"beliefs": BELIEFS[0]}, r"shape \(3, 2\). Give \(n, 3, 2\)"),
        ({"beliefs": BELIEFS.swapaxes(1, 2)}, r"Give \(n, 3, 2\)"),
        ({"beliefs": "uniform"}, "no array of numbers"),
        ({"beliefs": [[[1, 2], [3]]]}, "no array of numbers"),
        ({"beliefs": BELIEFS * 1j}, "no array of numbers"),
        ({"count": (3, 0)}, r"from \(0, 0\) to \(2, 1\), or with two-strike fouls to \(2, 1, 1\)"),
        ({"count": "1-1"}, "count is '1-1'"),
        ({"count": 1}, "count is 1"),
        ({"iterations": 0}, "iterations is 0"),
        ({"iterations": 1.5}, "iterations is 1.5"),
        ({"threads": 0}, "threads is 0"),
        ({"depth": 0, "leaf_values": "face_up"}, "depth is 0"),
        ({"depth": 1}, "depth needs leaf_values"),
        ({"depth": 1, "leaf_values": "faceup"}, "which is 'faceup'"),
        ({"leaf_values": "face_up"}, "without depth"),
        (_answering(lambda p, b: None), "no pair at 0-1"),
        (_answering(lambda p, b: (b, p)), r"gave the pitcher the shape \(\d+, 2\)"),
        (_answering(lambda p, b: (p, b[0])), "gave the batter the shape"),
        (_answering(lambda p, b: (p, b * np.nan)), "gave the batter NaN"),
        (_answering(lambda p, b: (p * 1e300, b)), "vast"),
        (_answering(lambda p, b: (p, "high")), "no array of numbers"),
        ({"game": CUES}, "reads a cue"),
        ({"game": HIDDEN}, "hides past pitches"),
        ({"game": SEQUENCING}, "recalls the last pitch"),
        ({"game": load_game(CARDS, max_fouls=100)}, "Give a small depth"),
        ({"game": "kuhn_poker"}, "not a baseball game"),
    ],
)
def test_bad_input_is_named(changes, words):
    with pytest.raises(InputError, match=words):
        solve_subgames(**{"game": DEEP, "count": (0, 0), "beliefs": BELIEFS} | changes)
