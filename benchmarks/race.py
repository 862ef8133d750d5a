"""CFR against the LP on the whole ladder. It redraws docs/ladder.png."""

from collections.abc import Iterator
from pathlib import Path

import baseball_spiel
from baseball_spiel.benchmarking.ladder import BRACKETS, LADDER, Instance
from baseball_spiel.benchmarking.results import BenchmarkResults
from baseball_spiel.efg.variants import DEFAULT_VARIANT
from baseball_spiel.model.records import Record
from baseball_spiel.report.convergence import seconds_to
from benchmarks.cfr import FASTEST, faster_than_default
from benchmarks.exact import plain_highs
from benchmarks.measure import Finding, at_most, below, duration, timed

ROOT = Path(__file__).parents[1]
TARGETS = (1e-3, 1e-6, 1e-8)
SECONDS = {"full": 200, "five_pitches": 45, "hidden_large": 45}  # for CFR; 20 on the other rungs
_MEMORY_MB = 16_000


def _times(run: dict) -> str:
    targets = TARGETS[-1:] if run["solver"] == "lp" else TARGETS
    times = (seconds_to(run, target) for target in targets)
    return f"`{run['solver']}` " + " / ".join(duration(s) if s else "-" for s in times)


def ladder() -> Iterator[Finding]:
    runs, solvers = [], [DEFAULT_VARIANT, FASTEST]
    for name in (name for name in LADDER if name not in BRACKETS):
        rung, limits = [Instance.of(name)], {"memory_limit_mb": _MEMORY_MB}
        found = baseball_spiel.benchmark(rung, "lp", time_limit=1_000, **limits)
        limits |= {"time_limit": SECONDS.get(name, 20), "target_exploitability": TARGETS[-1]}
        own = found.runs + baseball_spiel.benchmark(rung, solvers, **limits).runs
        runs += own
        if name == "hidden_large":
            yield Finding("The exact value of `hidden_large`", f"{own[0]['exact_value']:.10f}")
        yield Finding(f"`{name}`: to 1e-3 / 1e-6 / 1e-8", ", ".join(map(_times, own)))
    results = BenchmarkResults(found.environment, runs)
    (ROOT / "build").mkdir(exist_ok=True)
    results.save(ROOT / "build/ladder.json")
    baseball_spiel.plot_scaling(results).savefig(ROOT / "docs/ladder.png", dpi=90)

    lp, *cfr = (run for run in runs if run["instance"] == "full")
    form, gigabytes = (
        baseball_spiel.sequence_form(LADDER["three_pitches"]),
        lp["peak_memory_mb"] * 2**20 / 1e9,
    )
    yield below("The exploitability of `full` as one LP", lp["exploitability"], 1e-8)
    yield Finding(
        "Its memory, both processes", f"{gigabytes:.1f} GB", "under 12 GB", gigabytes < 12
    )
    what = "Its time, against plain HiGHS on `three_pitches`"
    yield at_most(what, lp["seconds"], timed(lambda: plain_highs(form)), 15)
    yield faster_than_default(cfr, 1e-4, 2.5)
    for record in (Record(13, 1), Record(123, 2)):
        other = [Instance.of("full", **record._asdict())]
        raced = baseball_spiel.benchmark(other, solvers, time_limit=600, target_exploitability=1e-4)
        yield faster_than_default(raced.runs, 1e-4, 2.5)
