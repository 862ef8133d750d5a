"""The compiled inner loops of CFR."""

from typing import NamedTuple

import numba
import numpy as np

from baseball_spiel.arrays import Array
from baseball_spiel.efg.treeplex import fill_plan

CFR, CFR_PLUS, DCFR, PCFR_PLUS = range(4)
# The rows of a player's table, each indexed by sequence.
REGRET, STRATEGY, PLAN, PLAN_SUM, WORTH = range(5)


class Learner(NamedTuple):
    """One player: his treeplex, his payoff matrix in CSR form, and his table."""

    start: Array
    parent: Array
    row_start: Array
    column: Array
    payoff: Array
    table: Array


@numba.njit(cache=True, nogil=True, error_model="numpy")
def update_sets(
    first: int,
    last: int,
    side: tuple[Array, ...],
    opponent_plan: Array,
    variant: int,
    iteration: int,
) -> None:
    """Updates the regrets and strategies of the sets `first` to `last - 1`, deepest first."""
    start, parent, row_start, column, payoff, table = side
    regret, strategy, plan = table[REGRET], table[STRATEGY], table[PLAN]
    plan_sum, worth = table[PLAN_SUM], table[WORTH]
    t, one = float(iteration), np.uint64(1)
    weight = 1.0 if variant == CFR else t if variant == CFR_PLUS else t * t
    keep_positive = t**1.5 / (t**1.5 + 1) if variant == DCFR else 1.0
    keep_negative = 1.0 if variant == CFR else 0.5 if variant == DCFR else 0.0
    optimism = 1.0 if variant == PCFR_PLUS else 0.0
    for backwards in range(last - first):
        infoset = np.uint64(last - 1 - backwards)
        begin, end = start[infoset], start[infoset + one]
        value = 0.0
        for sequence in range(begin, end):
            total = worth[sequence]
            for entry in range(row_start[sequence], row_start[sequence + one]):
                total += payoff[entry] * opponent_plan[column[entry]]
            worth[sequence] = total
            value += strategy[sequence] * total
        worth[parent[infoset]] += value
        positive = 0.0
        for sequence in range(begin, end):
            gain = worth[sequence] - value
            worth[sequence] = 0.0
            plan_sum[sequence] += weight * plan[sequence]
            summed = regret[sequence] + gain
            kept = keep_positive * max(summed, 0.0) + keep_negative * min(summed, 0.0)
            regret[sequence] = kept
            strategy[sequence] = max(kept + optimism * gain, 0.0)
            positive += strategy[sequence]
        if positive > 0:
            for sequence in range(begin, end):
                strategy[sequence] /= positive
        else:
            for sequence in range(begin, end):
                strategy[sequence] = 1.0 / (end - begin)


@numba.njit(cache=True, nogil=True)
def _update_player(side: tuple[Array, ...], other: Array, variant: int, iteration: int) -> None:
    start, parent, table = side[0], side[1], side[5]
    update_sets(0, len(parent), side, other[PLAN], variant, iteration)
    fill_plan(0, len(parent), start, parent, table[STRATEGY], table[PLAN])


@numba.njit(cache=True, nogil=True)
def iterate(
    first: tuple[Array, ...], second: tuple[Array, ...], variant: int, done: int, iterations: int
) -> None:
    """Alternating updates, player 0 first, as in OpenSpiel."""
    for iteration in range(done + 1, done + iterations + 1):
        _update_player(first, second[5], variant, iteration)
        _update_player(second, first[5], variant, iteration)
