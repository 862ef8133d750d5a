"""Which CFR variant is quickest with secret cards, and the values past the LP's reach."""

from collections.abc import Iterator

import baseball_spiel
from baseball_spiel.benchmarking.ladder import BRACKETS, LADDER
from baseball_spiel.efg.variants import CFR_VARIANTS
from baseball_spiel.report.convergence import seconds_to
from baseball_spiel.solvers.any_game import CARD_VARIANT
from benchmarks.cfr import FASTEST
from benchmarks.measure import Finding, duration

# Seconds for each variant, and the gaps that it is timed to.
_RACES = {
    "cards_small": (4, (1e-4, 1e-5, 1e-6)),
    "cards_medium": (4, (1e-4, 1e-5, 1e-6)),
    "cards_full": (45, (1e-3, 1e-4)),
}
_BRACKET_ITERATIONS = {"cards_full": 4_000, "cards_huge": 2_000}


def variants() -> Iterator[Finding]:
    for rung, (seconds, gaps) in _RACES.items():
        limits = {"time_limit": seconds, "target_exploitability": gaps[-1]}
        runs = baseball_spiel.benchmark(rung, [*CFR_VARIANTS, FASTEST], **limits).runs
        for gap in gaps:
            times = sorted((s, run["solver"]) for run in runs if (s := seconds_to(run, gap)))
            listed = ", ".join(f"`{name}` {duration(s)}" for s, name in times) or "none"
            found = Finding(f"To {gap:.0e} on `{rung}`, within {seconds} s", listed)
            if gap == 1e-4:  # where `solve` stops
                is_first = bool(times) and times[0][1] == CARD_VARIANT
                found = found._replace(target=f"`{CARD_VARIANT}` first", met=is_first)
            yield found


def brackets() -> Iterator[Finding]:
    for rung, (low, high) in BRACKETS.items():
        found = baseball_spiel.solve(LADDER[rung], iterations=_BRACKET_ITERATIONS[rung]).bracket
        yield Finding(
            f"The value of `{rung}`, after {_BRACKET_ITERATIONS[rung]:,} iterations",
            "{:.8f} to {:.8f}".format(*found),
            f"within {low} to {high}",
            low <= found[0] <= found[1] <= high,
        )
