"""The ladder's stored figures, worked out again."""

from collections.abc import Iterator

import baseball_spiel
from baseball_spiel.benchmarking.exact_value import solved_value
from baseball_spiel.benchmarking.ladder import Instance
from baseball_spiel.benchmarking.rungs import FIGURES
from benchmarks.measure import Finding, below

_BRACKET_ITERATIONS = {"cards_full": 4_000, "cards_huge": 2_000}


def rungs() -> Iterator[Finding]:
    for name, stored in FIGURES.items():
        rung = Instance.of(name)
        sizes = ", ".join(f"{size:,}" for size in rung.sizes)
        yield Finding(f"The sizes of `{name}`", sizes, "as stored", rung.sizes == stored[:3])
        if stored.exact_value is not None:
            yield below(
                "The error in its value", abs(solved_value(rung) - stored.exact_value), 1e-9
            )
            continue
        low, high = baseball_spiel.solve(rung.game, iterations=_BRACKET_ITERATIONS[name]).bracket
        yield Finding(
            f"Its bracket after {_BRACKET_ITERATIONS[name]:,} iterations",
            f"{low:.8f} to {high:.8f}",
            f"within {stored.value_low} to {stored.value_high}",
            stored.value_low <= low <= high <= stored.value_high,
        )
