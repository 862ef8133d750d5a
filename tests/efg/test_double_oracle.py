import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from open_spiel.python.algorithms import exploitability

from baseball_spiel import (
    CFRSolver,
    SolverError,
    TooLargeError,
    game_tree,
    load_game,
    score,
    sequence_form,
    solve,
    solve_double_oracle,
    solve_lp,
    verify,
)
from baseball_spiel.efg import lp
from baseball_spiel.efg.program import Pull
from baseball_spiel.runtime import memory
from baseball_spiel.solvers import double_oracle, programs
from baseball_spiel.trees import limits
from baseball_spiel.trees.choice import tree_engine
from baseball_spiel.trees.induction import by_count
from baseball_spiel.trees.public.engine import PublicEngine
from baseball_spiel.trees.sparse import SparseEngine
from tests.support import CARDS, CUES, FOULS, HIDDEN, REMATCH, TINY, TOY, fatigue, matrix_efg

EIGHT = f"{TINY}(pitches=all)"


@pytest.fixture
def never_whole(monkeypatch):
    """A poor start, and no room for the whole LP, so that the rounds have to do the work."""
    for name in ("_WARM_UP", "_WARM_UP_WITH_CARDS"):
        monkeypatch.setattr(programs, name, ({}, 3))
    monkeypatch.setattr(double_oracle, "_LIKELY", 1.0)
    rounds = double_oracle.solve_by_double_oracle
    monkeypatch.setattr(
        programs, "solve_by_double_oracle", lambda engine, warm, _: rounds(engine, warm, False)
    )


@pytest.fixture
def no_matrix(monkeypatch):
    """Makes every game as one whose matrix cannot be built."""
    monkeypatch.setattr(limits, "MAX_CELLS", 0)
    monkeypatch.setattr("baseball_spiel.checks.subject.MAX_OPENSPIEL_NODES", 0)


@pytest.mark.parametrize(
    "game", [TOY, HIDDEN, CUES, CARDS, REMATCH, "kuhn_poker", "liars_dice(dice_sides=3)"]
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
        monkeypatch.delattr(by_count, name)
    found = solve_double_oracle(EIGHT)
    assert found.value == pytest.approx(exact, abs=1e-9)
    assert found.restricted_player == 0 and found.share < 0.1


def test_wide_supports_end_as_the_whole_lp():
    found = solve_double_oracle(matrix_efg(np.eye(6)))
    assert (found.rounds, found.share, found.restricted_player) == (1, 1.0, None)
    assert found.value == pytest.approx(-1 / 6)


def test_many_small_rounds_give_way_to_the_whole_lp(monkeypatch):
    monkeypatch.setattr(double_oracle._Search, "round", lambda *_: None)
    found = solve_double_oracle(EIGHT)
    assert found.rounds > 10 and found.restricted_player is None


def test_a_program_that_stays_inexact_is_an_error_and_no_loop(never_whole, monkeypatch):
    honest = lp.attempts

    def inexact(form):
        first = next(honest(form))
        uniform = [sets.strategy(np.ones(sets.sequences)) for sets in form.players]
        yield first._replace(strategies=[uniform[0], first.strategies[1]])

    value = solve(TOY).value
    monkeypatch.setattr(lp, "attempts", inexact)
    with pytest.raises(SolverError, match="could not certify") as failure:
        solve_double_oracle(TOY)
    assert failure.value.bracket[0] - 1e-12 <= value <= failure.value.bracket[1] + 1e-12
    assert not failure.value.is_too_large


@pytest.mark.parametrize(
    ("limit", "size", "cause"),
    [("_MOST_ROUNDS", 1, "after 1 rounds"), ("_MOST_ENTRIES_IN_ALL", 1, "passed 1 entries")],
)
def test_it_gives_up_at_its_limits_with_a_bracket(never_whole, monkeypatch, limit, size, cause):
    monkeypatch.setattr(double_oracle, limit, size)
    with pytest.raises(SolverError, match=f"{cause}. The game's value lies from") as failure:
        solve_double_oracle(CARDS)
    low, high = failure.value.bracket
    assert low < solve_lp(CARDS).value < high < low + 0.2


def test_a_round_narrows_the_bracket(never_whole, monkeypatch):
    widths = []
    for rounds in (0, 2):
        monkeypatch.setattr(double_oracle, "_MOST_ROUNDS", rounds)
        with pytest.raises(SolverError) as failure:
            solve_double_oracle(CARDS)
        widths.append(np.ptp(failure.value.bracket))
    assert widths[1] < widths[0] / 2


def test_ctrl_c_stops_it(never_whole, monkeypatch):
    def interrupted(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(lp, "attempts", interrupted)
    with pytest.raises(KeyboardInterrupt):
        solve_double_oracle(CARDS)


@pytest.mark.parametrize("game", [CARDS, REMATCH])
def test_rounds_that_pull_the_rival_end_at_the_same_answer(never_whole, monkeypatch, game):
    pulls, honest = [], lp.attempts

    def attempts(form, backend, pull):
        pulls.append(pull)
        return honest(form, backend, pull)

    exact = solve_lp(game).value
    monkeypatch.setattr(double_oracle, "_PULLED_FROM", 0)
    monkeypatch.setattr(lp, "attempts", attempts)
    assert solve_double_oracle(game).value == pytest.approx(exact, abs=2e-8)
    assert pulls[0] is not None


@pytest.mark.parametrize("first", [0.9, 0.3])
def test_a_pull_picks_the_nearest_of_equally_good_strategies(first):
    indifferent = sequence_form(matrix_efg(np.array([[1.0, 1.0], [-1.0, -1.0]])))
    near = np.array([1, first, 1 - first])
    found = next(lp.attempts(indifferent, "piqp", Pull(near, 1e-3)))
    assert found.strategies[1] == pytest.approx(near, abs=1e-3)


def _random_table(engine, player, random):
    return random.random(engine.table_shape(player)) * engine.legal(player)


def _engine(game):
    return tree_engine(game, "double_oracle")


@pytest.mark.parametrize("player", [0, 1])
@pytest.mark.parametrize("game", ["leduc_poker", CUES, CARDS, REMATCH])
def test_a_restricted_strategy_guarantees_the_same_in_the_whole_game(game, player):
    engine, random = _engine(game), np.random.default_rng(0)
    weights = _random_table(engine, player, random)
    part = engine.restricted(player, weights >= 0.7 * weights.max(axis=1, keepdims=True))
    played = [each.strategy(random.random(each.sequences)) for each in part.form.players]
    whole = {}
    for who, cells, strategy in zip((player, 1 - player), part.cells, played, strict=True):
        table = 1e-200 * _random_table(engine, who, random)
        table.flat[cells] = strategy[1:]
        whole[who] = engine.strategy_of(who, table)
    in_part, in_whole = part.form.certify(played), engine.certify([whole[0], whole[1]])
    assert part.form.entries < engine.entries()
    assert in_whole.value == pytest.approx(in_part.value * (-1 if player else 1))
    responses = in_whole.best_response_values, in_part.best_response_values
    assert responses[0][1 - player] == pytest.approx(responses[1][1])
    assert responses[0][player] > responses[1][0] + 1e-6


@pytest.mark.parametrize("player", [0, 1])
@pytest.mark.parametrize("game", [FOULS, CARDS, REMATCH])
def test_the_public_tree_has_the_sequence_form_without_its_matrix(game, player):
    public, random = PublicEngine(load_game(game)), np.random.default_rng(0)
    matrix = SparseEngine(sequence_form(game))
    tables = [_random_table(public, each, random) for each in range(2)]
    strategies = matrix.strategies(public.policy(tables))
    assert public.plan(player, tables[player]) == pytest.approx(
        matrix.plan(player, strategies[player]), abs=1e-14
    )
    others_plan = matrix.plan(1 - player, strategies[1 - player])
    assert public.times_matrix(player, others_plan) == pytest.approx(
        matrix.times_matrix(player, others_plan), abs=1e-14
    )
    assert np.array_equal(public.treeplex(player).parent, matrix.treeplex(player).parent)
    assert public.entries() == matrix.form.entries


def test_a_card_game_is_solved_and_verified_with_no_matrix(no_matrix):
    with pytest.raises(TooLargeError, match="Use the method double_oracle"):
        solve(CARDS, "lp")
    found = solve(CARDS, "double_oracle")
    assert exploitability.exploitability(found.game, found.policy) < 1e-8
    assert [found.lp.p[0], found.lp.q[0]] == pytest.approx([found.value] * 2, abs=2e-8)
    with pytest.raises(TooLargeError):
        _ = found.lp.form
    own = [check for check in verify(CARDS).checks if check.name.startswith("double_oracle")]
    assert [check.status for check in own] == ["passed"] * 4


def test_an_answer_with_no_matrix_gives_its_duals_after_pickling(no_matrix):
    found = solve_double_oracle(CARDS)
    assert pickle.loads(pickle.dumps(found)).p == pytest.approx(found.p, abs=1e-14)


@pytest.mark.parametrize("rung, most", [("cards_huge", "1,500"), ("rematch_medium", "40")])
def test_a_game_past_its_reach_is_refused_at_once(rung, most):
    with pytest.raises(TooLargeError, match=f"double_oracle takes at most {most},000,000 cells"):
        solve_double_oracle(rung)


def test_a_slow_game_gets_a_long_start_and_is_verified_only_if_asked(monkeypatch):
    monkeypatch.setattr("baseball_spiel.trees.limits._SLOW_DOUBLE_ORACLE_CELLS", 0)
    quick = {check.name: check for check in verify(CARDS).checks}["exploitability: double_oracle"]
    assert quick.status == "skipped" and "--thorough" in quick.detail
    thorough = {check.name: check for check in verify(CARDS, thorough=True).checks}
    assert thorough[quick.name].status == "passed"
    runs, run = [], CFRSolver.run
    monkeypatch.setattr(CFRSolver, "run", lambda s, **limit: runs.append(limit) or run(s, **limit))
    solve_double_oracle(CARDS)
    assert runs == [{"iterations": 2_000}]


@pytest.mark.parametrize(
    "error, gap, has_grown, weakens",
    [
        (1e-6, 1e-3, True, False),
        (1e-6, 2e-6, True, True),
        (5e-9, 1e-8, True, False),
        (5e-9, 1e-8, False, True),
    ],
)
def test_the_pull_weakens_only_if_its_error_holds_the_gap_up(error, gap, has_grown, weakens):
    engine = tree_engine(CARDS, "double_oracle")
    search = double_oracle._Search(engine, [np.ones(engine.table_shape(p)) for p in range(2)])
    search._adjust_pull(error, gap, has_grown)
    assert (search._pull < double_oracle._FIRST_PULL) == weakens


@pytest.mark.parametrize("method", ["lp", "double_oracle"])
@pytest.mark.parametrize("game", [TINY, CARDS])
def test_a_player_who_has_left_his_path_plays_a_best_response(game, method):
    tree, found = game_tree(game), solve(game, method)
    tables = tree.tables(found.policy)
    for player in range(2):
        values = tree.action_values(player, tables)
        losses = values.max(axis=1) - (values * tables[player]).sum(axis=1)
        is_off_path = tree.reach(player, tables).reshape(losses.shape) == 0
        assert player or is_off_path.any()
        assert losses[is_off_path].max(initial=0) < 1e-10
    assert score(game, found.policy).exploitability < 1e-8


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
