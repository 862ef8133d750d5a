"""CFR on the public tree. Its iterates are the sparse CFR's, but for rounding.

A player's plan is added to his sums during the other's traversal, where it is at hand. So that both
sums end at the same iteration, the batter's update is put off until the start of the next one.
"""

from typing import Any

import numpy as np

from baseball_spiel.efg.variants import LEAST_RESTARTED_REGRET, Variant, positive_discount
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.model.rules import BATTER, PITCHER
from baseball_spiel.numerics.arrays import shares
from baseball_spiel.policies.policy import Pair
from baseball_spiel.trees import limits
from baseball_spiel.trees.public.histories import PublicTree
from baseball_spiel.trees.public.loop import LEARN, RESPOND, Tables, Task
from baseball_spiel.trees.public.traversal import Traversal, aligned, aligned_zeros

# Past this the sums are scaled down, so that they stay within single precision's range.
_HEAVIEST = 1e20
_HISTORIES_PER_BATCH = 2_000


def blank_tables(shape: tuple[int, ...], variant: Variant, dtype: Any) -> Tables:
    histories, *row = shape
    predicted = histories if variant.prediction else 0
    return Tables(
        weights=aligned_zeros((histories + predicted, *row), dtype),
        predicted=predicted,
        updated=np.zeros(histories if predicted or variant.keep_negative else 0, np.int64),
        latest=0,
        sums=aligned_zeros(shape, dtype),
    )


class PublicCFR:
    is_atomic = False
    _since = 0  # the iteration of the last restart

    def __init__(self, game: BaseballGame, weights: Variant, threads: int | None = None) -> None:
        self.game, self._weights, self.iterations, self._threads = game, weights, 0, threads
        self._prepare()
        self._tables = [
            blank_tables(self._tree.table_shape(p), weights, self._dtype) for p in range(2)
        ]
        self._discounted_by = [1.0, 1.0]  # each player's discounts so far, multiplied
        self._weighs_one = 1  # the iteration whose weight in the sums is 1

    def _prepare(self) -> None:
        self._tree, self._dtype = PublicTree(self.game.model), limits.precision(self.game.model)
        self._traversals = [Traversal(self._tree, p, self._dtype, self._threads) for p in range(2)]

    def __getstate__(self) -> dict[str, Any]:
        remade = ("_tree", "_dtype", "_traversals")
        state = {name: value for name, value in vars(self).items() if name not in remade}
        return state | {"_tables": [tables._asdict() for tables in self._tables]}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._prepare()
        self._tables = [
            Tables(
                **stored
                | {name: aligned(stored[name], self._dtype) for name in ("weights", "sums")}
            )
            for stored in state["_tables"]
        ]

    def _learn(self, player: int, tables: Tables, averaging_weight: float) -> tuple[Tables, float]:
        """Updates `tables` in place. Returns them as of this iteration, and the discount so far."""
        alpha, keep_negative, prediction, _ = self._weights
        keep_positive, earlier = (
            positive_discount(alpha, tables.latest + 1),
            self._discounted_by[player],
        )
        task = Task(LEARN, averaging_weight, earlier, keep_positive, keep_negative, prediction)
        self._traversals[player].run(task, tables, self._tables[1 - player])
        return tables._replace(latest=tables.latest + 1), earlier * keep_positive

    def _next_averaging_weight(self) -> float:
        age = self.iterations + 1 - self._since
        weight = (age / self._weighs_one) ** self._weights.averaging_power
        if weight <= _HEAVIEST:
            return weight
        for sums in self.average():
            sums *= 1 / weight
        self._weighs_one = age
        return 1.0

    def iterate(self, iterations: int) -> None:
        for _ in range(iterations):
            weight, players = self._next_averaging_weight(), [BATTER, PITCHER]
            if self.iterations == self._since:  # the batter has nothing to learn yet
                pitchers, batters = self._tables
                self._traversals[players.pop(0)].run(Task(RESPOND, weight), batters, pitchers)
            for player in players:
                learnt = self._learn(player, self._tables[player], weight)
                self._tables[player], self._discounted_by[player] = learnt
            self.iterations += 1

    def average(self) -> Pair:
        return [tables.sums for tables in self._tables]

    def current(self) -> Pair:
        pitchers, batters = self._tables
        if self.iterations > self._since:
            copy = batters._replace(weights=batters.weights.copy(), updated=batters.updated.copy())
            batters, _ = self._learn(BATTER, copy, averaging_weight=0.0)
        played = []
        for weights, predicted, updated, latest, sums in (pitchers, batters):
            rows = np.arange(len(sums)) + (predicted * (updated == latest) if predicted else 0)
            table = weights[rows]
            played.append(np.maximum(table, 0, out=table))
        return played

    def restart(self, averaging_power: float) -> None:
        learnt = self._learn(BATTER, self._tables[BATTER], averaging_weight=0.0)
        self._tables[BATTER], self._discounted_by[BATTER] = learnt
        for regrets, _, updated, _, sums in self._tables:
            for first in range(0, len(sums), _HISTORIES_PER_BATCH):
                batch = slice(first, min(first + _HISTORIES_PER_BATCH, len(sums)))
                sizes = np.maximum(regrets[batch], 0).sum(axis=1, keepdims=True)
                regrets[batch] = shares(sums[batch]) * (sizes + LEAST_RESTARTED_REGRET)
            sums[:], updated[:] = 0, 0  # no prediction is recent enough to be used
        self._weights = self._weights._replace(averaging_power=averaging_power)
        self._since, self._weighs_one = self.iterations, 1
