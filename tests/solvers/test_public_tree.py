"""The walk, against forms made from OpenSpiel's states and against OpenSpiel's own algorithms.

Each new shape of game is compiled, so these share as few as they can.
"""

import contextlib
import functools
import pickle
import signal

import numpy as np
import pytest
from open_spiel.python.algorithms import exploitability
from open_spiel.python.algorithms.best_response import BestResponsePolicy
from open_spiel.python.policy import UniformRandomPolicy

from baseball_spiel import (
    CFRSolver,
    InputError,
    TooLargeError,
    best_response,
    score,
    sequence_form,
    solve,
    solve_lp,
)
from baseball_spiel.benchmarking.ladder import Instance
from baseball_spiel.efg.variants import CFR_VARIANTS
from baseball_spiel.game.loading import load_game
from baseball_spiel.runtime import memory, progress
from baseball_spiel.trees import limits
from baseball_spiel.trees.public import cfr, traversal
from tests.support import (
    CARD_GAME,
    CARDS,
    FOULS,
    REMATCH,
    SEQUENCING,
    Network,
    OneAtATime,
    openspiel_exploitability,
)

DEEP = CARDS.replace("balls=2", "balls=3,max_fouls=1")
# Rows that fill no vector, and blocks that take several.
ODD = (
    f"{CARD_GAME}(pitcher_cards=4,batter_cards=5,balls=2,strikes=1,payoff=wins,bases=2,"
    "pitches=fastball_top+offspeed_chase+offspeed_bottom)"
)
GAMES = {"cards": CARDS, "odd": ODD, "rematch": REMATCH, "fouls": FOULS, "sequencing": SEQUENCING}


@functools.cache
def _from_states(game):
    return sequence_form(game, walk=True)


@pytest.fixture
def on_the_public_tree(monkeypatch):
    monkeypatch.setattr(limits, "PUBLIC_TREE_FROM_CELLS", 0)


def _public_cfr(game, *arguments, **options):
    solver = CFRSolver(game, *arguments, **options)
    assert isinstance(solver._cfr, cfr.PublicCFR)
    return solver


def _plans(form, played):
    return np.concatenate([form.plan_of(played, player) for player in range(2)])


@pytest.mark.parametrize("variant", CFR_VARIANTS)
@pytest.mark.parametrize("name", GAMES)
def test_iterates_are_the_sparse_cfrs(on_the_public_tree, name, variant):
    form = _from_states(GAMES[name])
    ours, sparse = _public_cfr(GAMES[name], variant), CFRSolver(form, variant)
    for iterations in (1, 24):
        gap = ours.run(iterations=iterations)
        assert gap == pytest.approx(sparse.run(iterations=iterations), abs=1e-11)
        for kind in (CFRSolver.current_policy, CFRSolver.average_policy):
            assert _plans(form, kind(ours)) == pytest.approx(_plans(form, kind(sparse)), abs=1e-8)


@pytest.mark.parametrize("average", [True, False])
def test_counterfactual_values_are_the_sparse_cfrs(average):
    ours, sparse = _public_cfr(CARDS), CFRSolver(_from_states(CARDS))
    ours.run(iterations=3), sparse.run(iterations=3)
    for player in range(2):
        found, expected = (
            dict(zip(s.form.infoset_labels(player), values, strict=True))
            for s in (ours, sparse)
            for values in [s.counterfactual_values(player, average=average)]
        )
        assert found == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize("name", ["cards", "odd"])
def test_cfr_reaches_the_lps_value_and_openspiel_agrees(name):
    game, exact = load_game(GAMES[name]), solve_lp(_from_states(GAMES[name])).value
    found = solve(game, target_exploitability=1e-7)
    assert found.method == "cfr" and found.bracket[0] <= exact <= found.bracket[1]
    assert np.diff(found.bracket) == pytest.approx(2 * found.exploitability) and (
        found.exploitability <= 1e-7
    )
    theirs = openspiel_exploitability(found)
    assert found.exploitability == pytest.approx(theirs, abs=1e-14)
    by_lp = solve(game, "lp")
    assert by_lp.value == pytest.approx(exact, abs=1e-10)
    assert openspiel_exploitability(by_lp) < 1e-9


@pytest.mark.parametrize("name", ["cards", "odd"])
def test_the_form_with_cards_is_the_one_from_the_states(name):
    ours, theirs = sequence_form(GAMES[name]), _from_states(GAMES[name])
    columns, rows = (
        [theirs.sequence_labels(player).index(label) for label in ours.sequence_labels(player)]
        for player in range(2)
    )
    assert Instance.of(GAMES[name]).sizes == (*(p.infosets for p in theirs.players), theirs.A.nnz)
    assert ours.A.toarray() == pytest.approx(theirs.A.toarray()[rows][:, columns], abs=1e-15)


@pytest.mark.parametrize("player", [0, 1])
@pytest.mark.parametrize("name", ["cards", "sequencing"])
def test_best_responses_against_openspiel(on_the_public_tree, name, player):
    game = load_game(GAMES[name])
    opponent = OneAtATime(game, Network(), "information_state").to_tabular()
    ours, theirs = best_response(game, player, opponent), BestResponsePolicy(game, player, opponent)
    assert ours.value == pytest.approx(theirs.value(game.new_initial_state()), abs=1e-12)
    assert score(game, ours.policy).value == pytest.approx((2 * player - 1) * ours.value)
    for row in ours.table().itertuples():
        nodes = theirs.infosets[row.information_set]
        assert row.reach_weight == pytest.approx(sum(reach for _, reach in nodes))
        counterfactual = sum(reach * theirs.value(state) for state, reach in nodes)
        assert [row.least_dual, row.counterfactual_value] == pytest.approx(
            [counterfactual] * 2, abs=1e-9
        )


def test_each_kind_of_policy_is_scored_as_on_the_matrix(on_the_public_tree, monkeypatch):
    monkeypatch.setattr("baseball_spiel.policies.given._ALWAYS_READ_CELLS", 0)
    game, without_cards = load_game(CARDS), load_game(SEQUENCING)
    cases = [
        (game, UniformRandomPolicy(game), "information_state"),
        (game, OneAtATime(game, Network(), "observation"), "observation"),
        (game, solve_lp(game.changed(outs=2, bases=3)).policy, "information_state"),
        (game, solve(game.changed(outs=2, bases=3), iterations=9).policy, "information_state"),
        (without_cards, Network(), "information_state"),
        (without_cards, solve(without_cards, "history_tree").policy, "information_state"),
    ]
    for scored, played, view in cases:
        expected = score(_from_states(str(scored)), played, view).best_response_values
        assert score(scored, played, view).best_response_values == pytest.approx(expected)


def test_a_policy_that_lacks_a_card_is_refused():
    with pytest.raises(InputError, match="lacks the pitcher's card 2"):
        score(CARDS, solve_lp(load_game(CARDS, pitcher_cards=2)).policy)


@pytest.mark.parametrize("variant", ["dcfr", "pdcfr+"])
def test_threads_change_nothing(monkeypatch, variant):
    monkeypatch.setattr(traversal, "WORK_PER_THREAD", 1)
    monkeypatch.setattr(traversal, "_SUBTREES_PER_THREAD", 5)
    alone, *others = (_public_cfr(DEEP, variant, threads=threads) for threads in (1, 2, 5))
    gap = alone.run(iterations=30)
    assert [solver._cfr._traversals[0].threads for solver in others] == [2, 5]
    for solver in others:
        assert solver.run(iterations=30) == gap
        assert np.array_equal(solver.counterfactual_values(0), alone.counterfactual_values(0))
        for kind in (CFRSolver.current_policy, CFRSolver.average_policy):
            assert all(map(np.array_equal, kind(solver).tables, kind(alone).tables))


@pytest.mark.slow
def test_single_precision_learns_and_is_certified_in_double(monkeypatch):
    monkeypatch.setattr(limits, "DOUBLE_PRECISION_UP_TO", 0)
    solver = _public_cfr(CARDS, averaging_power=30)  # whose weights alone would overflow
    gap, played = solver.run(iterations=2_000), solver.average_policy()
    assert played.tables[0].dtype == np.float32 and gap < 1e-4
    assert gap == pytest.approx(exploitability.exploitability(played.game, played), abs=1e-14)


def test_scaling_the_sums_down_changes_no_average(monkeypatch):
    plain, scaled = _public_cfr(CARDS), _public_cfr(CARDS)
    expected = plain.run(iterations=30)
    monkeypatch.setattr(cfr, "_HEAVIEST", 10)
    assert scaled.run(iterations=30) == pytest.approx(expected, abs=1e-14)
    assert scaled.average_policy().tables[0].max() < 100


@pytest.mark.parametrize(("variant", "by_step"), [("dcfr", False), ("sapcfr+", True)])
def test_ctrl_c_leaves_a_solver_that_can_be_pickled_and_resumed(monkeypatch, variant, by_step):
    solver, honest = _public_cfr(CARDS, variant), cfr.PublicCFR._learn

    def interrupted(self, player, *given):
        if (self.iterations, player) == (9, 0):
            signal.raise_signal(signal.SIGINT)
        return honest(self, player, *given)

    with monkeypatch.context() as patched, pytest.raises(KeyboardInterrupt):
        patched.setattr(cfr.PublicCFR, "_learn", interrupted)
        for _ in range(40 * by_step):
            solver.evaluate_and_update_policy()
        solver.run(iterations=40)
    resumed = pickle.loads(pickle.dumps(solver))
    assert 9 < resumed.iterations < 40
    gap = resumed.run(iterations=40 - resumed.iterations)
    assert gap == _public_cfr(CARDS, variant).run(iterations=40)


def test_a_run_shows_its_gap():
    shown, solver = [], _public_cfr(CARDS)
    display = contextlib.nullcontext(lambda amount, status="": shown.append((amount, status)))
    token = progress.display.set(lambda *_: display)
    solver.run(iterations=50)
    progress.display.reset(token)
    assert sum(amount for amount, _ in shown) == 50
    assert (
        shown[0][1] == f"exploitability {_public_cfr(CARDS).run(iterations=1):.2e} at iteration 1"
    )


def test_a_policy_is_a_snapshot():
    solver = _public_cfr(CARDS)
    solver.run(iterations=2)
    played, gap = solver.average_policy(), solver.exploitability()
    assert solver.run(iterations=5) < gap == score(CARDS, played).exploitability


def test_the_engine_and_the_variant_are_chosen_by_the_game():
    assert _public_cfr(CARDS).variant == "dcfr+"
    assert _public_cfr("python_tiny_baseball(pitches=all)").variant == "pcfr+"
    assert not isinstance(CFRSolver("python_tiny_baseball")._cfr, cfr.PublicCFR)


@pytest.mark.parametrize(
    "work",
    [
        solve,
        CFRSolver,
        lambda game: score(game, Network()),
        lambda game: best_response(game, 0, UniformRandomPolicy(load_game(game))),
    ],
)
def test_work_that_cannot_fit_is_refused_at_once(monkeypatch, work):
    monkeypatch.setattr(memory, "free_bytes", lambda: 10**9)
    with pytest.raises(TooLargeError, match=r"GB is free\. Use fewer cards"):
        work(f"{CARD_GAME}(pitcher_cards=16,batter_cards=16)")


def test_the_other_limits_name_a_way_out():
    game = load_game(CARD_GAME)
    with pytest.raises(TooLargeError, match="Use the method double_oracle"):
        solve(game, "lp")
    with pytest.raises(TooLargeError, match="Use the method cfr"):
        solve("rematch_medium", "lp")
    with pytest.raises(TooLargeError, match="Give a function of tensors"):
        score(game, OneAtATime(game, Network(), "information_state"))
    for method in ("count_state", "history_tree", "quantal"):
        with pytest.raises(InputError, match="cards"):
            solve(CARDS, method)
