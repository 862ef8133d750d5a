"""Choosing among numbers that may differ only by rounding.

The last bits of a sum depend on the processor, so a choice must never hang on them. The rule
everywhere is that such numbers are tied, and that the first one listed wins a tie.
"""

from collections.abc import Callable, Iterable
from typing import TypeVar

import numpy as np

from baseball_spiel.numerics.arrays import Array

# Two actions are tied within this share of the payoffs' size. It is far below what a certificate
# allows, so an exact answer stays exact.
TIED_PAYOFFS = 1e-13
# Figures that end a longer calculation, such as a fit, are tied within this share of the largest.
TIED_FIGURES = 1e-9

Item = TypeVar("Item")


def _margin(figures: Array) -> float:
    return TIED_FIGURES * np.abs(figures[np.isfinite(figures)]).max(initial=0)


def exceeds(figure: float, other: float) -> bool:
    return bool(figure - other > _margin(np.array([figure, other])))


def first_largest(figures: Array) -> Array:
    """Returns `figures.argmax(axis=0)`, with the rule for ties."""
    return (figures >= figures.max(axis=0) - _margin(figures)).argmax(axis=0)


def largest_first(items: Iterable[Item], key: Callable[[Item], float]) -> list[Item]:
    """Sorts the items by `key`, largest first. Tied items keep their order."""
    listed = list(items)
    figures = np.array([key(item) for item in listed], float)
    order = np.argsort(-figures)
    drops = -np.diff(figures[order], prepend=np.inf)
    places = np.cumsum(drops > _margin(figures))
    return [listed[index] for index in order[np.lexsort([order, places])]]
