import numpy as np
import pyspiel
import pytest
from open_spiel.python.algorithms import cfr as openspiel_cfr
from open_spiel.python.algorithms import discounted_cfr, exploitability

from baseball_spiel import CFRSolver, InputError, sequence_form, solve_lp
from baseball_spiel.efg import cfr
from baseball_spiel.solvers.methods import CFR_VARIANTS
from tests.support import HIDDEN, TINY

THEIRS = {
    "cfr": openspiel_cfr.CFRSolver,
    "cfr+": openspiel_cfr.CFRPlusSolver,
    "dcfr": discounted_cfr.DCFRSolver,
}


@pytest.mark.parametrize(
    ("name", "variant"),
    [
        *((name, v) for name in (TINY, "kuhn_poker", "leduc_poker") for v in ("cfr", "cfr+")),
        ("kuhn_poker", "dcfr"),
    ],
)
def test_twenty_iterations_equal_openspiels(name, variant):
    game = pyspiel.load_game(name)
    ours, theirs = CFRSolver(game, variant), THEIRS[variant](game)
    for _ in range(20):
        ours.evaluate_and_update_policy()
        theirs.evaluate_and_update_policy()
    for player in range(2):
        found, expected = (
            ours.form.strategy_of(solver.average_policy(), player) for solver in (ours, theirs)
        )
        assert np.abs(found - expected).max() < 1e-8


@pytest.mark.parametrize("variant", CFR_VARIANTS)
def test_each_variant_reaches_a_target(variant):
    solver = CFRSolver(TINY, variant)
    reached = solver.run(target_exploitability=1e-4, iterations=500_000)
    theirs = exploitability.exploitability(solver.form.game, solver.average_policy())
    assert reached <= 1e-4
    assert reached == pytest.approx(theirs, abs=1e-12)


@pytest.mark.parametrize("game", [TINY, HIDDEN, "leduc_poker"])
def test_threads_change_nothing(game, monkeypatch):
    monkeypatch.setattr(cfr, "SEQUENCES_PER_THREAD", 2)
    form = sequence_form(game)
    alone, together = (CFRSolver(form, threads=threads) for threads in (1, 3))
    assert together._threads == 3
    assert alone.run(iterations=30) == together.run(iterations=30)
    for ours, theirs in zip(
        *(s.current_policy().strategies for s in (alone, together)), strict=True
    ):
        assert np.array_equal(ours, theirs)


def test_a_policy_is_a_snapshot():
    solver = CFRSolver("kuhn_poker")
    before = solver.current_policy(), solver.average_policy()
    solver.run(iterations=5)
    assert all(np.all(played.strategies[0][1:] == 0.5) for played in before)


def test_counterfactual_values_at_the_root_add_up_to_the_value():
    solver = CFRSolver("kuhn_poker")
    solver.run(target_exploitability=1e-7)
    for player, sign in enumerate((-1, 1)):
        first = solver.form.players[player].parent == 0
        total = solver.counterfactual_values(player)[first].sum()
        assert sign * total == pytest.approx(solve_lp(solver.form).value, abs=1e-6)


def test_limits_stop_a_run():
    solver = CFRSolver(TINY, "cfr")
    solver.run(iterations=37)
    assert solver.iterations == 37
    assert solver.run(time_limit=0.05, target_exploitability=1e-300) > 0
    for limits in ({}, {"time_limit": 0}, {"target_exploitability": float("nan")}):
        with pytest.raises(InputError, match="Give a positive"):
            solver.run(**limits)
