"""One player's information sets and sequences, as flat arrays.

Sequence 0 is the empty one. Set v owns the sequences `start[v]` to `start[v + 1] - 1`, one per
action, and follows the sequence `parent[v]`. Sets are ordered by the player's own depth.
A *strategy* holds each sequence's last action probability, a *plan* its realization weight.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from baseball_spiel.numerics.arrays import Array, ratio
from baseball_spiel.runtime.compiling import compiled

# Unsigned, so that compiled loops skip the test for negative indices.
INDEX = np.uint32


@compiled
def fill_plan(
    first: int, last: int, start: Array, parent: Array, strategy: Array, plan: Array
) -> None:
    for infoset in range(np.uint64(first), np.uint64(last)):
        weight = plan[parent[infoset]]
        for sequence in range(start[infoset], start[infoset + np.uint64(1)]):
            plan[sequence] = weight * strategy[sequence]


@compiled
def _back_up(start: Array, parent: Array, worth: Array, strategy: Array, maximize: bool) -> Array:
    values = np.zeros(len(parent))
    for infoset in range(len(parent) - 1, -1, -1):
        best, value = start[infoset], 0.0
        for sequence in range(start[infoset], start[infoset + 1]):
            value += strategy[sequence] * worth[sequence]
            if worth[sequence] > worth[best]:
                best = sequence
        if maximize:
            strategy[best], value = 1.0, worth[best]
        values[infoset] = value
        worth[parent[infoset]] += value
    return values


@dataclass(frozen=True, eq=False)
class Treeplex:
    start: Array  # [set + 1]
    parent: Array  # [set]
    level_starts: tuple[int, ...]  # the first set at each depth, then the number of sets

    @classmethod
    def of(cls, widths: Array, parent: Array, depths: Array) -> "Treeplex":
        start = np.concatenate([[1], 1 + np.cumsum(widths)]).astype(INDEX)
        return cls(start, parent.astype(INDEX), (0, *np.cumsum(np.bincount(depths)).tolist()))

    @property
    def infosets(self) -> int:
        return len(self.parent)

    @property
    def sequences(self) -> int:
        return int(self.start[-1])

    @cached_property
    def widths(self) -> Array:
        return np.diff(self.start).astype(int)

    @cached_property
    def _repeats(self) -> Array:
        return np.concatenate([[1], self.widths])

    def spread(self, by_set: Array, empty: float) -> Array:
        """Gives each sequence its set's number, from [set] to [sequence]."""
        return np.repeat(np.concatenate([[empty], by_set]), self._repeats)

    def totals(self, by_sequence: Array) -> Array:
        """Returns the sum over each set's actions, from [sequence] to [set]."""
        return np.add.reduceat(by_sequence, self.start[:-1].astype(int))

    def greatest(self, by_sequence: Array) -> Array:
        """Returns the greatest over each set's actions, from [sequence] to [set]."""
        return np.maximum.reduceat(by_sequence, self.start[:-1].astype(int))

    def likeliest(self, strategy: Array) -> Array:
        """Marks each sequence whose set has no action with a greater probability."""
        return strategy == self.spread(self.greatest(strategy), 1.0)

    def sets_of(self, sequences: Array) -> Array:
        return np.searchsorted(self.start, sequences.astype(INDEX), "right") - 1

    def only(self, sequences: Array) -> "Treeplex":
        """Returns the treeplex of just these sequences.

        They must be sorted, and include all their prefixes.
        """
        sets, widths = np.unique(self.sets_of(sequences[1:]), return_counts=True)
        depths = np.searchsorted(self.level_starts, sets, "right") - 1
        return Treeplex.of(widths, np.searchsorted(sequences, self.parent[sets]), depths)

    def constraints(self) -> sparse.csr_array:
        """Returns the matrix E or F.

        Row 0 fixes the empty sequence, and row v + 1 splits set v's parent.
        """
        sets = np.arange(1, self.infosets + 1)
        rows = np.concatenate([self.spread(sets, 0), sets])
        columns = np.concatenate([np.arange(self.sequences), self.parent])
        signs = np.repeat([1.0, -1.0], [self.sequences, self.infosets])
        return sparse.csr_array((signs, (rows, columns)), (self.infosets + 1, self.sequences))

    def uniform(self) -> Array:
        return self.spread(1 / self.widths, 1.0)

    def plan(self, strategy: Array) -> Array:
        plan = np.ones(self.sequences)
        fill_plan(0, self.infosets, self.start, self.parent, strategy, plan)
        return plan

    def strategy(self, plan: Array) -> Array:
        """Returns the plan's strategy, which is uniform wherever the plan never goes.

        A solver's slightly negative weights count as 0.
        """
        weights = np.maximum(plan, 0)
        return ratio(weights, self.spread(self.totals(weights), 0.0), self.uniform())

    def back_up(self, leaves: Array, strategy: Array | None = None) -> tuple[Array, Array, Array]:
        """Runs the Bellman recursion on the payoffs `leaves[sequence]`.

        With no strategy, it takes the best actions.

        Returns the counterfactual value of each set and of each sequence, and the strategy.
        """
        played = np.zeros(self.sequences) if strategy is None else strategy
        worth = leaves.copy()
        values = _back_up(self.start, self.parent, worth, played, strategy is None)
        if strategy is None:
            played[0] = 1
        return values, worth, played
