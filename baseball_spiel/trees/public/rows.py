"""Compiled passes over a whole table, which NumPy would make several times as slowly.

A *row* is one card's numbers for all the actions at one history.
"""

from typing import Any

import numpy as np

from baseball_spiel.numerics.arrays import Array
from baseball_spiel.runtime.compiling import compiled
from baseball_spiel.trees.public.blocks import (
    any_positive,
    load,
    shape_of,
    store,
    total,
    where_above,
)


@compiled
def _has_odd_row(table: Array, shape: Any, least: float, most: float) -> bool:
    in_double = np.zeros(len(shape[1]))
    odd = load(in_double, 0, ((0,), shape[1]), in_double)
    for history in range(len(table)):
        weights = load(table, history, shape, in_double)
        sums = total(weights)
        negative = total(where_above(0, weights, 1, 0))
        small = where_above(sums, 0, where_above(least, sums, 1, 0), 0)
        large_or_nan = where_above(most, sums, 0, 1)
        odd = odd + (negative + small + large_or_nan)
    return any_positive(odd)


@compiled
def _fill_probabilities(table: Array, shape: Any, tremble: float, out: Array) -> None:
    in_double = np.zeros(0)
    for history in range(len(table)):
        weights = load(table, history, shape, in_double)
        sums = total(weights)
        store(out, history, where_above(sums, 0, weights / sums, 1 / len(shape[0])) + tremble)


def is_ordinary(table: Array, least: float, most: float) -> bool:
    """Says whether no number is negative, and each row sums to 0 or lies within the bounds."""
    return not _has_odd_row(table, shape_of(*table.shape[1:]), least, most)


def probabilities(table: Array, tremble: float = 0.0, dtype: Any = np.float64) -> Array:
    """Returns a new table of the probabilities, with any `tremble` added to each."""
    out = np.empty(table.shape, dtype)
    _fill_probabilities(np.ascontiguousarray(table), shape_of(*table.shape[1:]), tremble, out)
    return out
