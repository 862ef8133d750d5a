"""The ladder's stored figures, worked out again."""

import math
import sys
from collections.abc import Iterator

import baseball_spiel
from baseball_spiel.benchmarking.exact_value import solved_value
from baseball_spiel.benchmarking.ladder import Instance
from baseball_spiel.benchmarking.rungs import FIGURES
from benchmarks.measure import Finding, below

# Interior-point rounds end anywhere within their certificate, which allows about 6e-9 runs.
_ALLOWED_ERRORS = dict.fromkeys(("cards_large", "cards_full", "rematch_small"), 1e-8)
_NARROW_ENOUGH, _MOST_ITERATIONS, _LOOK_EVERY = 1.7e-6, 20_000, 250


def bracket(game: object, threads: int | None = None) -> tuple[float, float, int]:
    """Every best response is a bound, so the tightest of each side is kept."""
    solver = baseball_spiel.CFRSolver(game, restart=True, threads=threads)
    low, high = -math.inf, math.inf
    while high - low > _NARROW_ENOUGH and solver.iterations < _MOST_ITERATIONS:
        solver.run(iterations=_LOOK_EVERY)
        found = baseball_spiel.score(game, solver.average_policy(copy=False), threads=threads)
        low, high = max(low, found.bracket[0]), min(high, found.bracket[1])
        print(f"{solver.iterations:,}: {low:.9f} to {high:.9f}", file=sys.stderr)
    return low, high, solver.iterations


def rungs() -> Iterator[Finding]:
    for name, stored in FIGURES.items():
        rung = Instance.of(name)
        sizes = ", ".join(f"{size:,}" for size in rung.sizes)
        yield Finding(f"The sizes of `{name}`", sizes, "as stored", rung.sizes == stored[:3])
        if stored.exact_value is not None:
            error = abs(solved_value(rung) - stored.exact_value)
            yield below("The error in its value", error, _ALLOWED_ERRORS.get(name, 1e-9))
            continue
        low, high, iterations = bracket(rung.game)
        yield Finding(
            f"Its bracket after {iterations:,} iterations with restarts",
            f"{low:.8f} to {high:.8f}",
            f"within {stored.value_low} to {stored.value_high}, which is at most 2e-6 wide",
            stored.value_low <= low <= high <= stored.value_high <= stored.value_low + 2e-6,
        )
