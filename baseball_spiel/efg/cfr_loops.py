"""The compiled inner loops of CFR.

A set's *guard* is the longest sequence of the opponent's that every leaf below it follows. While
his plan gives that no weight, all that the set could regret is exactly 0, so its work is skipped.
"""

from typing import NamedTuple

import numpy as np

from baseball_spiel.efg.variants import positive_discount
from baseball_spiel.numerics.arrays import Array
from baseball_spiel.runtime.compiling import compiled

# The rows of a player's table, each indexed by sequence.
REGRET, STRATEGY, PLAN, PLAN_SUM, WORTH = range(5)
# The rows of his flags, each indexed by set: whether the last update found it cut off by the
# opponent, and whether his own plan there is all 0.
CUT_OFF, UNPLAYED = range(2)
_NO_LEAF = -1

Weights = tuple[float, ...]  # a `Variant`
_positive_discount = compiled(positive_discount)


class Learner(NamedTuple):
    """One player: his treeplex, his payoff matrix in CSR form, and what he has learnt."""

    start: Array
    parent: Array
    row_start: Array
    column: Array
    payoff: Array
    table: Array
    guard: Array
    flags: Array


@compiled
def _common_prefix(first: int, second: int, shorter: Array) -> int:
    if first == _NO_LEAF or second == _NO_LEAF:
        return max(first, second)
    while first != second:  # a sequence's number is above its prefixes'
        if first > second:
            first = shorter[first]
        else:
            second = shorter[second]
    return first


@compiled
def guards(start: Array, parent: Array, row_start: Array, column: Array, shorter: Array) -> Array:
    """Returns each set's guard.

    `shorter[sequence]` is an opponent's sequence without its last action.
    """
    below = np.full(start[-1], _NO_LEAF, np.int64)
    found = np.zeros(len(parent), np.uint32)
    for infoset in range(len(parent) - 1, -1, -1):
        guard = _NO_LEAF
        for sequence in range(start[infoset], start[infoset + 1]):
            guard = _common_prefix(guard, below[sequence], shorter)
            for entry in range(row_start[sequence], row_start[sequence + 1]):
                guard = _common_prefix(guard, np.int64(column[entry]), shorter)
        found[infoset] = max(guard, 0)
        below[parent[infoset]] = _common_prefix(below[parent[infoset]], guard, shorter)
    return found


@compiled
def update_sets(
    first: int,
    last: int,
    learner: tuple[Array, ...],
    opponent_plan: Array,
    weights: Weights,
    since: int,
    iteration: int,
) -> None:
    """Updates the regrets and strategies of the sets `first` to `last - 1`, deepest first.

    The average counts its iterations `since` the last restart.
    """
    start, parent, row_start, column, payoff, table, guard, flags = learner
    regret, strategy, plan = table[REGRET], table[STRATEGY], table[PLAN]
    plan_sum, worth = table[PLAN_SUM], table[WORTH]
    was_cut_off, unplayed = flags[CUT_OFF], flags[UNPLAYED]
    alpha, keep_negative, prediction, averaging_power = weights
    weight, one = float(iteration - since) ** averaging_power, np.uint64(1)
    discounts = alpha < np.inf
    keep_positive = _positive_discount(alpha, iteration)
    for backwards in range(last - first):
        infoset = np.uint64(last - 1 - backwards)
        begin, end = start[infoset], start[infoset + one]
        if not unplayed[infoset]:
            for sequence in range(begin, end):
                plan_sum[sequence] += weight * plan[sequence]
        cut_off = opponent_plan[guard[infoset]] == 0
        # The first update without regret still drops the prediction from the strategy.
        if cut_off and was_cut_off[infoset] and not discounts:
            continue
        was_cut_off[infoset] = cut_off
        value = 0.0
        if not cut_off:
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
            summed = regret[sequence] + gain
            kept = keep_positive * max(summed, 0.0) + keep_negative * min(summed, 0.0)
            regret[sequence] = kept
            strategy[sequence] = max(kept + prediction * gain, 0.0)
            positive += strategy[sequence]
        if positive > 0:
            for sequence in range(begin, end):
                strategy[sequence] /= positive
        else:
            for sequence in range(begin, end):
                strategy[sequence] = 1.0 / (end - begin)


@compiled
def update_plan(first: int, last: int, learner: tuple[Array, ...]) -> None:
    """Brings the plan at the sets `first` to `last - 1` into line with the strategy."""
    start, parent, _, _, _, table, _, flags = learner
    strategy, plan, unplayed = table[STRATEGY], table[PLAN], flags[UNPLAYED]
    for infoset in range(np.uint64(first), np.uint64(last)):
        weight = plan[parent[infoset]]
        if weight == 0 and unplayed[infoset]:
            continue
        unplayed[infoset] = weight == 0
        for sequence in range(start[infoset], start[infoset + np.uint64(1)]):
            plan[sequence] = weight * strategy[sequence]


@compiled
def _update_player(
    learner: tuple[Array, ...], other: Array, weights: Weights, since: int, iteration: int
) -> None:
    infosets = len(learner[1])
    update_sets(0, infosets, learner, other[PLAN], weights, since, iteration)
    update_plan(0, infosets, learner)


@compiled
def iterate(
    first: tuple[Array, ...],
    second: tuple[Array, ...],
    weights: Weights,
    since: int,
    done: int,
    more: int,
) -> None:
    """Runs iterations with alternating updates, player 0 first, as in OpenSpiel."""
    for iteration in range(done + 1, done + more + 1):
        _update_player(first, second[5], weights, since, iteration)
        _update_player(second, first[5], weights, since, iteration)
