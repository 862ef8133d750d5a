"""Files as a release stored them. Every later release must open them whole: never rewrite one."""

import json
import pickle

import numpy as np
import pyspiel
import pytest

import baseball_spiel
from baseball_spiel.formats.catalog import load_kernel
from baseball_spiel.formats.kernel_file import write_kernel
from tests.support import ROOT, openspiel_exploitability, play

STORED = ROOT / "tests/stored"


@pytest.mark.parametrize(
    ("file", "value"),
    [("kernel_zones_v1.json", -0.049650440949), ("kernel_realistic_v1.json", -0.030419098904)],
)
def test_kernels_and_run_expectancy(file, value, tmp_path):
    files = {"kernel": str(STORED / file), "run_expectancy": str(STORED / "run_expectancy_v1.csv")}
    game = pyspiel.load_game("python_baseball", files | {"max_fouls": 20})
    assert baseball_spiel.solve(game).value == pytest.approx(value, abs=1e-9)
    write_kernel(load_kernel(STORED / file), "again.json")
    before, after = (json.loads(p.read_text()) for p in (STORED / file, tmp_path / "again.json"))
    for part in ("provenance", "pitches", "tallies", "league", "pooling"):
        np.testing.assert_equal(after[part], before[part])


@pytest.mark.parametrize("file", ["benchmark_v1.json", "benchmark_v1.csv"])
def test_benchmark_results(file):
    stored = json.loads((STORED / "benchmark_v1.json").read_text())
    loaded = baseball_spiel.load_benchmark(STORED / file)
    assert (loaded.environment, loaded.runs) == (stored["environment"], stored["runs"])


PICKLES = STORED / "pickles_6d93822"
RECORDED = json.loads((PICKLES / "expected.json").read_text())


def _unpickled(name):
    return pickle.loads((PICKLES / f"{name}.pickle").read_bytes())


def _assert_holds(found, recorded):
    """Everything recorded is still there, with its value. New keys are no break."""
    if isinstance(recorded, dict):
        for key, value in recorded.items():
            _assert_holds(found[key], value)
    elif isinstance(recorded, list):
        for pair in zip(found, recorded, strict=True):
            _assert_holds(*pair)
    else:
        assert found == pytest.approx(recorded, abs=1e-9)


@pytest.mark.parametrize("name", [n for n, kept in RECORDED.items() if isinstance(kept, dict)])
def test_pickled_results(name):
    loaded = _unpickled(name)
    for result in (loaded, pickle.loads(pickle.dumps(loaded))):
        _assert_holds(result.to_dict(), RECORDED[name])
    if name.startswith("solution"):
        assert openspiel_exploitability(loaded) < 1e-9


def test_a_pickled_game_and_state():
    game, state = _unpickled("game"), _unpickled("state")
    expected = play(
        "python_baseball(bases=13,outs=1)", "fastball_top", "take", "ball", "offspeed_chase"
    )
    assert str(game) == str(expected.get_game())
    assert state.child(0).chance_outcomes() == expected.child(0).chance_outcomes()


@pytest.mark.parametrize("name", ["cfr_baseball", "cfr_kuhn"])
def test_a_half_run_solver_goes_on_as_it_would_have(name):
    solver = _unpickled(name)
    assert isinstance(solver, baseball_spiel.CFRSolver) and solver.iterations == 20
    assert solver.run(iterations=20) == pytest.approx(RECORDED[name], abs=1e-15)


def test_the_other_pickles():
    programs = _unpickled("lp_kuhn")
    assert baseball_spiel.solve_lp(programs.form).value == pytest.approx(programs.value)
    assert len(_unpickled("best_response").table()) == 6
    assert _unpickled("download").rows == 9
    _unpickled("fit").save("kernel.json")
    assert load_kernel("kernel.json").provenance == RECORDED["fit"]


def test_a_matchups_kernel():
    kernel = {"kernel": str(STORED / "matchup_kernel_v1.json")}
    value = baseball_spiel.solve(pyspiel.load_game("python_realistic_baseball", kernel)).value
    assert value == pytest.approx(RECORDED["matchup_kernel"], abs=1e-9)


def test_kernels_of_version_2_and_base_running(tmp_path):
    running = {"base_running": str(STORED / "base_running_v1.csv"), "max_fouls": 1}
    values = {"kernel_mlb_v2.json": -0.004101654394, "kernel_player_v2.json": -0.018699788721}
    for file, value in values.items():
        settings = {"kernel": str(STORED / file), "batter_side": "L", "season": 2025}
        game = pyspiel.load_game("python_mlb_baseball", running | settings)
        assert baseball_spiel.solve(game, "habits").value == pytest.approx(value, abs=1e-9)
        write_kernel(load_kernel(STORED / file), "again.json")
        assert json.loads((tmp_path / "again.json").read_text()) == json.loads(
            (STORED / file).read_text()
        )
