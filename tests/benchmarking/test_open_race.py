"""Solvers written on `game_tree` in a race, and what the scorer accepts from a process."""

from pathlib import Path

import numpy as np
import pytest

from baseball_spiel import CFRSolver, InputError, benchmark
from baseball_spiel.benchmarking import handover
from baseball_spiel.benchmarking.ladder import Instance
from examples.cfr import CFR
from tests.support import CARDS, TOY

DIVERGING = """
import numpy as np, baseball_spiel

class Plans:
    def __init__(self, game):
        self.form = baseball_spiel.sequence_form(game)
    def evaluate_and_update_policy(self):
        pass
    def average_policy(self):
        return self.form.policy_of(*(np.full(size, np.nan) for size in self.form.A.shape))

class Afterwards(Plans):
    def average_policy(self):
        tree = baseball_spiel.game_tree(self.form.game)
        policy = tree.policy([tree.uniform(player) for player in (0, 1)])
        policy.tables[1][3, 0, 0] = np.nan
        return policy
"""


@pytest.mark.slow
def test_a_solver_that_diverged_has_crashed():
    Path("diverging.py").write_text(DIVERGING)
    for run in benchmark(CARDS, ["diverging:Plans", "diverging:Afterwards"], iterations=3).runs:
        assert (run["status"], run["trace"]) == ("crashed", []) and "NaN" in run["detail"]


@pytest.mark.slow
@pytest.mark.parametrize("game", ["leduc_poker", "cards_medium"])
def test_the_cfr_example_races_as_ours_does(game):
    example, ours = benchmark(game, [CFR, "dcfr+"], iterations=6, spacing=1).runs
    gaps = [[point["exploitability"] for point in run["trace"]] for run in (example, ours)]
    assert gaps[0] == pytest.approx(gaps[1]) and len(set(gaps[0])) == 4
    assert gaps[0][-1] == pytest.approx(CFRSolver(game, "dcfr+").run(iterations=6))


@pytest.mark.parametrize(("game", "layout"), [(TOY, "counts"), (TOY, "sequence_form")])
def test_the_scorer_checks_what_it_is_sent(game, layout):
    engine = Instance.of(game).engine(layout)
    with pytest.raises(InputError, match="do not sum to 1"):
        engine.checked([np.ones(engine.strategy_shape(player)) for player in range(2)])


def test_large_strategies_go_through_a_file_unless_the_disk_is_full(monkeypatch, tmp_path):
    monkeypatch.setattr(handover, "_MAPPED_FROM_BYTES", 100)
    entrant, scorer = handover.Handover(tmp_path), handover.Handover(tmp_path)
    for step in range(3):
        strategies = [np.arange(60.0).reshape(10, 3, 2) + step, np.ones(3)]
        parcels = entrant.packed(strategies)
        assert [isinstance(parcel, np.ndarray) for parcel in parcels] == [False, True]
        assert all(map(np.array_equal, scorer.unpacked(parcels), strategies))
    assert handover.Handover(tmp_path / "nowhere").packed(strategies)[0] is strategies[0]
