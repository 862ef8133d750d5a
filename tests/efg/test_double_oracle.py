from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from open_spiel.python.algorithms import exploitability

from baseball_spiel import (
    SolverError,
    TooLargeError,
    memory,
    sequence_form,
    solve,
    solve_double_oracle,
    solve_lp,
)
from baseball_spiel.efg import double_oracle, lp
from baseball_spiel.efg.restriction import likely, restricted
from baseball_spiel.solvers import count_state
from tests.support import CARDS, CUES, HIDDEN, TINY, TOY, fatigue, matrix_efg

EIGHT = f"{TINY}(pitches=all)"


@pytest.fixture
def never_whole(monkeypatch):
    """A poor start, and no room for the whole LP, so that the rounds have to do the work."""
    monkeypatch.setattr("baseball_spiel.solvers.programs._WARM_ITERATIONS", 3)
    monkeypatch.setattr(double_oracle, "_LIKELY", 1.0)
    monkeypatch.setattr(double_oracle, "lp_shortage", lambda entries: "needs too much")


@pytest.mark.parametrize(
    "game", [TOY, HIDDEN, CUES, CARDS, "kuhn_poker", "liars_dice(dice_sides=3)"]
)
def test_the_rounds_end_at_the_whole_games_answer(never_whole, game):
    found = solve_double_oracle(game)
    form = found.form
    assert found.restricted_player is not None and found.rounds > 1
    assert found.value == pytest.approx(solve_lp(form).value, abs=1e-9)
    assert exploitability.exploitability(form.game, found.policy) < 1e-8
    assert (form.E.T @ found.p - form.A @ found.y).min() > -1e-12
    assert (form.A.T @ found.x - form.F.T @ found.q).min() > -1e-12
    assert [found.p[0], found.q[0]] == pytest.approx([found.value] * 2, abs=1e-8)


@settings(max_examples=25)
@given(arrays(float, st.tuples(st.integers(1, 7), st.integers(1, 7)), elements=st.integers(-3, 3)))
def test_matrix_games_with_ties_an_offset_and_a_constant_sum(never_whole, payoffs):
    game = matrix_efg(payoffs + 50, 7 - payoffs)
    assert solve_double_oracle(game).value == pytest.approx(solve_lp(game).value, abs=1e-9)


def test_it_restricts_whoever_uses_less_of_his_game():
    payoffs = np.vstack([np.eye(2), np.full((18, 2), -1.0)])
    first, second = (solve_double_oracle(matrix_efg(m)) for m in (payoffs, -payoffs.T))
    assert (first.restricted_player, second.restricted_player) == (0, 1)
    assert (first.value, second.value) == pytest.approx((-0.5, 0.5))


@pytest.mark.slow
def test_a_small_part_solves_baseball_without_the_recursion(monkeypatch):
    exact = solve(EIGHT).value
    for name in ("induct", "backward_induction"):
        monkeypatch.delattr(count_state, name)
    found = solve_double_oracle(EIGHT)
    assert found.value == pytest.approx(exact, abs=1e-9)
    assert found.restricted_player == 0 and found.share < 0.1


def test_wide_supports_end_as_the_whole_lp():
    found = solve_double_oracle(matrix_efg(np.eye(6)))
    assert (found.rounds, found.share, found.restricted_player) == (1, 1.0, None)
    assert found.value == pytest.approx(-1 / 6)


def test_many_small_rounds_give_way_to_the_whole_lp(monkeypatch):
    monkeypatch.setattr(double_oracle, "_round", lambda *_: (None, np.zeros(0, int)))
    found = solve_double_oracle(EIGHT)
    assert found.rounds > 10 and found.restricted_player is None


def test_a_program_that_stays_inexact_is_an_error_and_no_loop(never_whole, monkeypatch):
    honest = lp.attempts

    def inexact(form):
        first = next(honest(form))
        yield first._replace(score=replace(first.score, best_response_values=(9.0, 9.0)))

    monkeypatch.setattr(lp, "attempts", inexact)
    with pytest.raises(SolverError, match="certificate"):
        solve_double_oracle(TOY)


@pytest.mark.parametrize("player", [0, 1])
def test_a_restricted_strategy_guarantees_the_same_in_the_whole_game(player):
    form, random = sequence_form("leduc_poker"), np.random.default_rng(0)
    own = form.players[player]
    part = restricted(form, player, likely(own, own.strategy(random.random(own.sequences)), 0.4))
    played = [each.strategy(random.random(each.sequences)) for each in part.form.players]
    in_part = part.form.certify(played)
    whole = form.certify([part.in_whole_game(form, p, played[p]) for p in range(2)])
    assert part.form.entries < form.entries / 2
    assert whole.value == pytest.approx(in_part.value)
    responses = whole.best_response_values, in_part.best_response_values
    assert responses[0][1 - player] == pytest.approx(responses[1][1 - player])
    assert responses[0][player] > responses[1][player]


def test_as_a_method_of_solve(run):
    found = run("solve", f"--game={EIGHT}", "--method=double_oracle", "--format=json").json
    assert found["value"] == pytest.approx(solve(EIGHT).value, abs=1e-9)
    shown = run("solve", f"--game={EIGHT}", "--method=double_oracle").out
    assert f"{found['rounds']} round" in shown and f"{found['share']:.2%} of the game" in shown
    tired = (
        solve(EIGHT, m, history_kernel=fatigue).value for m in ("double_oracle", "history_tree")
    )
    assert next(tired) == pytest.approx(next(tired), abs=1e-9)


def test_it_takes_a_game_whose_whole_lp_does_not_fit(monkeypatch):
    monkeypatch.setattr(memory, "free_bytes", lambda: 15_000_000)
    monkeypatch.setattr("baseball_spiel.trees.limits.PUBLIC_TREE_FROM_CELLS", 10**9)
    hidden = f"{TINY}(pitches=all,kernel=mlb_2024_sequencing,reveal_pitches=false)"
    with pytest.raises(TooLargeError, match="Use the method double_oracle"):
        solve(hidden, "lp")
    assert solve(hidden, "double_oracle").exploitability < 1e-8


@pytest.mark.parametrize("exact", [solve_lp, solve_double_oracle])
@pytest.mark.parametrize("game", [TOY, CUES, CARDS])
def test_a_wrong_payoff_in_the_matrix_is_not_certified(exact, game):
    noisy, doubled = sequence_form(game), sequence_form(game)
    noisy.A.data += np.random.default_rng(0).normal(0, 1e-3, noisy.A.nnz)
    with pytest.raises(SolverError, match="certificate"):
        exact(noisy)
    doubled.A.data *= 2  # which leaves the equilibria as they are
    with pytest.raises(SolverError, match="its strategies earn"):
        exact(doubled)
