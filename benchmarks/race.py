"""CFR against the exact methods on the whole ladder. It redraws docs/ladder.png."""

import functools
from collections.abc import Iterator
from pathlib import Path

import baseball_spiel
from baseball_spiel.benchmarking.entrants import EXACT
from baseball_spiel.benchmarking.ladder import Instance
from baseball_spiel.benchmarking.results import BenchmarkResults, describe_environment
from baseball_spiel.benchmarking.rungs import FIGURES
from baseball_spiel.benchmarking.summary import seconds_to
from baseball_spiel.efg.variants import DEFAULT_VARIANT
from baseball_spiel.game.ladder import LADDER
from baseball_spiel.model.base_out import BaseOutState
from baseball_spiel.solvers.cfr import CARD_VARIANT
from baseball_spiel.trees.limits import MAX_CELLS, is_slow_to_solve_exactly
from benchmarks.cfr import FASTEST, faster_than_default
from benchmarks.exact import plain_highs
from benchmarks.measure import Finding, at_most, below, duration, timed

ROOT = Path(__file__).parents[1]
TARGETS = (1e-3, 1e-6, 1e-8)
SECONDS = {"full": 30, "cards_huge": 30}  # for CFR; 15 on the other rungs
_LIMITS = {"memory_limit_mb": 16_000}


@functools.cache
def whole_lp(rung: str) -> dict:
    """Kept, as on `full` it takes minutes and two groups need it."""
    return baseball_spiel.benchmark(rung, "lp", time_limit=1_000, **_LIMITS).runs[0]


def _times(run: dict) -> str:
    targets = TARGETS[-1:] if run["solver"] in EXACT else TARGETS
    times = (seconds_to(run, target) for target in targets)
    return f"`{run['solver']}` " + " / ".join(duration(s) if s else "-" for s in times)


def _runs_on(rung: str) -> list[dict]:
    """Where an exact answer is slow or out of reach, 1e-6 is far past the time limit too."""
    race = functools.partial(baseball_spiel.benchmark, rung, **_LIMITS)
    model, limit = baseball_spiel.load_game(rung).model, SECONDS.get(rung, 15)
    is_exact = FIGURES[rung].exact_value is not None and not is_slow_to_solve_exactly(model)
    exact = [whole_lp(rung)] if FIGURES[rung].nonzeros <= MAX_CELLS else []
    exact += race("double_oracle", time_limit=1_000).runs if is_exact else []
    variants = [CARD_VARIANT if model.has_secret_cards else DEFAULT_VARIANT, FASTEST]
    target = TARGETS[-1] if is_exact else TARGETS[0]
    return exact + race(variants, time_limit=limit, target_exploitability=target).runs


def ladder() -> Iterator[Finding]:
    runs = []
    for rung in LADDER:
        runs += (rungs_runs := _runs_on(rung))
        yield Finding(f"`{rung}`: to 1e-3 / 1e-6 / 1e-8", ", ".join(map(_times, rungs_runs)))
    results = BenchmarkResults(describe_environment(), runs)
    (ROOT / "build").mkdir(exist_ok=True)
    results.save(ROOT / "build/ladder.json")
    baseball_spiel.plot_scaling(results).savefig(ROOT / "docs/ladder.png", dpi=90)

    lp, form = whole_lp("full"), baseball_spiel.sequence_form(LADDER["three_pitches"])
    gigabytes = lp["peak_memory_mb"] * 2**20 / 1e9
    yield below("The exploitability of `full` as one LP", lp["exploitability"], 1e-8)
    yield Finding(
        "Its memory, both processes", f"{gigabytes:.1f} GB", "under 12 GB", gigabytes < 12
    )
    what = "Its time, against plain HiGHS on `three_pitches`"
    yield at_most(what, lp["seconds"], timed(lambda: plain_highs(form)), 15)
    yield below("`cards_medium` as one LP", whole_lp("cards_medium")["exploitability"], 1e-8)


def variants_on_full() -> Iterator[Finding]:
    for base_out in (BaseOutState(0, 0), BaseOutState(13, 1), BaseOutState(123, 2)):
        rung, solvers = [Instance.of("full", **base_out._asdict())], [DEFAULT_VARIANT, FASTEST]
        raced = baseball_spiel.benchmark(rung, solvers, time_limit=600, target_exploitability=1e-4)
        yield faster_than_default(raced.runs, 1e-4, 2.5)
