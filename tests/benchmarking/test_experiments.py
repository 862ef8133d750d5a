"""Seeds, budgets, arguments and merged results."""

import json
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import baseball_spiel
from baseball_spiel import CFRSolver, InputError, Notice, benchmark, load_benchmark, score
from baseball_spiel.benchmarking.entry import entry_of
from baseball_spiel.benchmarking.results import BenchmarkResults
from baseball_spiel.benchmarking.summary import band, by_instance, median_seconds_to
from baseball_spiel.cli.benchmark import _split
from baseball_spiel.report.convergence import benchmark_tables
from tests.support import ROOT, TOY, Network

LEARNERS = """\
import json
from tests.support import Network

class Learner:
    view = "observation"
    def __init__(self, game, seed=None, shift=0, note=None, stop_at=None):
        self.seed, self.left = seed + shift, stop_at or -1
    def evaluate_and_update_policy(self):
        self.left -= 1
        if not self.left:
            raise StopIteration
    def average_policy(self):
        return Network(self.seed)

class Raises(Learner):
    def evaluate_and_update_policy(self):
        json.loads("{")

class Recalls(Learner):
    view = "information_state"
"""
STORED = ROOT / "tests/stored"


@pytest.fixture(autouse=True)
def _learners():
    Path("learners.py").write_text(LEARNERS)


@pytest.mark.slow
def test_seeds_a_budget_and_arguments(run):
    solver = "learners:Learner(shift=10, note=('=a,b)', [1]))"
    flags = f"--game={TOY}", f"--solvers={solver}", "--seed=0,2", "--iterations=30", "--spacing=2"
    shown = run("benchmark", *flags, "--out=kept.csv", "--plot=band.png")
    assert shown.status == 0 and "Median" in shown.out
    runs = load_benchmark("kept.csv").runs
    for found, seed in zip(runs, (0, 2), strict=True):
        assert (found["seed"], found["status"]) == (seed, "used_its_iterations")
        assert [point["iterations"] for point in found["trace"]] == [1, 3, 9, 27, 30]
        assert found["arguments"] == {"note": ["=a,b)", [1]], "shift": 10}
        assert found["solver"] == "learners:Learner(note=('=a,b)', [1]), shift=10)"
        assert (found["version"], found["time_limit"]) == (baseball_spiel.__version__, None)
        expected = score(found["game"], Network(seed + 10), "observation").exploitability
        assert found["exploitability"] == pytest.approx(expected)


@pytest.mark.slow
def test_a_partial_and_a_built_in_take_arguments():
    solvers = (
        partial(CFRSolver, variant="cfr", averaging_power=np.int64(3)),
        "cfr(averaging_power=3)",
    )
    expected = CFRSolver("kuhn_poker", "cfr", averaging_power=3).run(iterations=7)
    for found in benchmark("kuhn_poker", solvers, iterations=7).runs:
        assert found["exploitability"] == pytest.approx(expected, abs=1e-15)
        assert found["arguments"]["averaging_power"] == 3


@pytest.mark.slow
def test_a_game_too_large_to_list_and_solvers_that_fail(run):
    game = "python_mlb_baseball(max_fouls=1)"
    solvers = "learners:Learner(stop_at=1),learners:Raises,learners:Recalls,cfr"
    shown = run("benchmark", f"--game={game}", f"--solvers={solvers}", "--out=kept.json")
    learner, raises, recalls, cfr = load_benchmark("kept.json").runs
    assert shown.status == 1 and "too many information sets" in shown.out
    assert (learner["status"], learner["iterations"], cfr["status"]) == ("finished", 1, "skipped")
    assert learner["exploitability"] == score(game, Network(), "observation").exploitability
    assert raises["detail"].startswith("learners.py, line 17: JSONDecodeError")
    assert raises["detail"] in shown.err and 'view="observation"' in recalls["detail"]
    assert run("benchmark", "--load=kept.json", "--scaling=none.png").status == 0


@pytest.mark.parametrize(
    "arguments",
    [
        "lr=open('ran', 'w')",
        "0.1",
        "lr=1, lr=2",
        "**{'lr': 1}",
        "lr=1)(lr=2",
        "lr=1) or (1",
        "lr=adam",
        "lr=",
    ],
)
def test_arguments_are_never_evaluated(arguments):
    with pytest.raises(InputError, match="by name, as a literal"):
        entry_of(f"learners:Learner({arguments})")
    assert not Path("ran").exists()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"seed": [0, -1]}, "seed is -1"),
        ({"seed": []}, "nothing to race"),
        ({"iterations": 0}, "iterations is 0"),
        ({"iterations": 2.5}, "whole number"),
        ({"solvers": partial(CFRSolver, "cfr")}, "by name"),
        ({"solvers": partial(CFRSolver, variant=lambda: 0)}, "pickled"),
        ({"solvers": "cfr(averaging_power=99)"}, "averaging_power is 99"),
        ({"solvers": 3}, "no solver"),
    ],
)
def test_bad_requests(options, message):
    with pytest.raises(InputError, match=message):
        benchmark(**options)


def test_lists_are_split_outside_brackets_and_quotes():
    parts = ["a(b=(1,2),c='),')", "misere(game=x(y=1,z=2))", "o'neill.efg", "d'or.efg"]
    assert _split(",".join(parts)) == parts


@pytest.mark.parametrize("out", ["all.json", "all.csv"])
def test_old_and_new_results_merge_and_lose_nothing(run, out):
    files = [
        STORED / name for name in ("benchmark_v1.csv", "benchmark_v2.json", "benchmark_v1.json")
    ]
    old, new = (load_benchmark(file) for file in files[:2])
    shown = run("benchmark", f"--load={','.join(map(str, files))}", f"--out={out}", "--seed=1")
    assert f"{len(old.runs)} of the" in shown.err and "no use for --seed" in shown.err
    merged = load_benchmark(out)
    assert merged.runs[len(old.runs) :] == new.runs
    for kept, before in zip(merged.runs, old.runs, strict=False):
        assert kept.items() >= before.items() and kept["environment"] == old.environment
    assert merged.environment["baseball_spiel"] == "0.1.0 | 0.3.0"
    assert "would replace" in run("benchmark", f"--load={files[0]},{out}", f"--out={out}").err


def test_runs_from_two_machines_get_a_notice():
    stored = json.loads((STORED / "benchmark_v1.json").read_text())
    elsewhere = BenchmarkResults(stored["environment"] | {"processor": "other"}, stored["runs"])
    with pytest.warns(Notice, match="different machines"):
        assert len(load_benchmark(STORED / "benchmark_v1.json", elsewhere).runs) == 2 * len(
            stored["runs"]
        )


def _run(gaps, status="used_its_time", **fields):
    trace = [
        {"iterations": 10**n, "seconds": 10.0**n, "exploitability": gap}
        for n, gap in enumerate(gaps)
    ]
    return (
        load_benchmark(STORED / "benchmark_v1.json").runs[0]
        | {"trace": trace, "status": status}
        | fields
    )


def test_the_plot_is_the_median_in_a_band_from_least_to_most():
    runs = [_run([0.9, 0.5, 0.4, 0.3]), _run([0.1, 0.01], "reached_target"), _run([0.2, 0.1, 0.05])]
    found = band(runs, "iterations")
    assert found.places == pytest.approx([1, 10, 100, 1000])
    assert found.median == pytest.approx([0.2, 0.1, 0.05, 0.155])
    assert (found.least[2], found.most[2]) == pytest.approx((0.01, 0.4))
    assert band(runs[::2], "iterations").places == pytest.approx([1, 10, 100])
    panel = baseball_spiel.plot_convergence(BenchmarkResults({}, runs)).axes[0]
    assert panel.lines[0].get_ydata() == pytest.approx(found.median)
    heights = panel.collections[0].get_paths()[0].vertices[:, 1]
    assert (heights.min(), heights.max()) == pytest.approx((0.01, 0.9))
    assert (median_seconds_to(runs, 0.1), median_seconds_to(runs, 0.02)) == (10, None)


def _ended(iterations, status, seed, limit):
    trace = [
        {"iterations": n, "seconds": n / 100, "exploitability": 1 / n} for n in (1, iterations)
    ]
    budget = {"iteration_limit": limit, "time_limit": None, "seed": seed, "solver": "mine"}
    return _run([], status, **budget, **trace[-1]) | {"trace": trace}


UNLIKE = [
    _ended(4, "used_its_iterations", 0, limit=4),
    _ended(20_000, "used_its_iterations", 0, limit=20_000),
    _ended(20_000, "used_its_iterations", 1, limit=20_000),
    _ended(70, "interrupted", 2, limit=20_000),
    _ended(9, "crashed", 0, limit=500),
]


def test_a_median_is_of_runs_with_one_budget_that_ran_to_their_end():
    _, _, medians, *notes, _ = benchmark_tables(BenchmarkResults({}, UNLIKE))
    assert list(zip(*(column.cells for column in medians.columns[:3]), strict=True)) == [
        ("mine (4 iterations)", "1", "4"),
        ("mine (20,000 iterations)", "2", "20,000"),
    ]
    assert notes == [
        "Left out of the medians: mine (20,000 iterations) (seed 2, interrupted).",
        "Left out of the medians: mine (500 iterations, seed 0, crashed).",
    ]


def test_the_plots_pool_the_same_runs_and_say_what_they_leave_out():
    results = BenchmarkResults({}, UNLIKE)
    curves = baseball_spiel.plot_convergence(results).axes[0].lines
    assert {curve.get_label(): round(curve.get_xdata()[-1]) for curve in curves} == {
        "mine\n4 iterations": 4,
        "mine\n20,000 iterations\nmedian of 2\nwithout 1 cut short": 20_000,
        "mine\n500 iterations, seed 0, crashed": 9,
    }
    scaling = baseball_spiel.plot_scaling(results, [1e-3])
    assert scaling.axes[0].lines[0].get_ydata() == [200]
    assert "Left out: 3 run(s)" in scaling.get_suptitle()


def test_runs_are_grouped_by_their_game_and_not_its_name():
    runs = [_run([1], instance=name) for name in ("tiny", "python_tiny_baseball")]
    runs += [_run([1], game="efg_game()", exact_value=value) for value in (1.0, 2.0)]
    assert [len(own) for own in by_instance(BenchmarkResults({}, runs))] == [2, 1, 1]


def test_a_sorted_spreadsheet_holds_the_same_runs(saved):
    header, *rows = (STORED / "benchmark_v2.csv").read_text().splitlines()
    shuffled = saved("\n".join([header, *rows[1::2], *rows[::2]]))
    assert load_benchmark(shuffled) == load_benchmark(STORED / "benchmark_v2.csv")
