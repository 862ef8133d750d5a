"""Files as a release stored them. Every later release must open them whole: never rewrite one."""

import json

import numpy as np
import pyspiel
import pytest

import baseball_spiel
from baseball_spiel.formats.catalog import load_kernel
from baseball_spiel.formats.kernel_file import write_kernel
from tests.support import ROOT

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
