"""Which CFR variant is quickest with secret cards."""

from collections.abc import Iterator

import numpy as np

import baseball_spiel
from baseball_spiel.efg.variants import CFR_VARIANTS
from baseball_spiel.game.ladder import LADDER
from baseball_spiel.solvers.cfr import CARD_VARIANT
from benchmarks.cfr import FASTEST, seconds_to_gaps
from benchmarks.measure import Finding, duration

# Seconds for each variant, and the gaps that it is timed to.
_RACES = {
    "cards_small": (4, (1e-4, 1e-5, 1e-6)),
    "cards_medium": (4, (1e-4, 1e-5, 1e-6)),
    "cards_full": (30, (1e-3, 1e-4)),
}
_ENTRANTS = {name: (name, None) for name in CFR_VARIANTS} | {FASTEST: ("sapcfr+", 8)}


def variants() -> Iterator[Finding]:
    products = dict.fromkeys(_ENTRANTS, 1.0)
    for rung, (limit, gaps) in _RACES.items():
        baseball_spiel.CFRSolver(LADDER[rung]).run(iterations=1)  # which compiles
        times = {n: seconds_to_gaps(LADDER[rung], *e, gaps, limit) for n, e in _ENTRANTS.items()}
        for index, gap in enumerate(gaps):
            reached = sorted(
                (by_gap[index], n) for n, by_gap in times.items() if by_gap[index] < np.inf
            )
            listed = ", ".join(f"`{name}` {duration(seconds)}" for seconds, name in reached)
            yield Finding(f"To {gap:.0e} on `{rung}`, within {limit} s", listed or "none")
        for name, by_gap in times.items():  # `solve` stops at 1e-4
            products[name] *= min(by_gap[gaps.index(1e-4)], limit)
    best = min(products, key=products.__getitem__)
    what = "The quickest to 1e-4, by the geometric mean over those rungs"
    yield Finding(what, f"`{best}`", f"`{CARD_VARIANT}`", best == CARD_VARIANT)
