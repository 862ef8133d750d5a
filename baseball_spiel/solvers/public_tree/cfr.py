"""CFR on the public tree. Its iterates are the sparse CFR's, but for rounding.

A player's plan is added to his sums during the other's walk, where it is at hand. So that both sums
end at the same iteration, the batter's update is put off until the start of the next one.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from baseball_spiel.arrays import Array
from baseball_spiel.efg.iterating import Iterating, uninterrupted
from baseball_spiel.efg.variants import checked_variant, positive_discount
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.model.plate_appearance import PlateAppearance
from baseball_spiel.model.rules import BATTER, PITCHER, make_rules
from baseball_spiel.solvers import limits
from baseball_spiel.solvers.public_tree.certify import Judge
from baseball_spiel.solvers.public_tree.histories import PublicTree
from baseball_spiel.solvers.public_tree.loop import LEARN, RESPOND, Tables, Task
from baseball_spiel.solvers.public_tree.policy import PublicPolicy, by_set, shares
from baseball_spiel.solvers.public_tree.walker import Walker, aligned, aligned_zeros, fixed

# Past this the sums are scaled down, so that they stay within single precision's range.
_HEAVIEST = 1e20


class PublicCFR(Iterating):
    def __init__(
        self,
        game: BaseballGame,
        variant: str,
        *,
        threads: int | None = None,
        averaging_power: float | None = None,
    ) -> None:
        self._weights = weights = checked_variant(variant, averaging_power)
        limits.require_fit(game.model, "cfr", predicts=bool(weights.prediction))
        self.game, self.variant, self.iterations, self._threads = game, variant, 0, threads
        self._prepare()
        self._tables = [self._blank_tables(player) for player in range(2)]
        self._discounted_by = [1.0, 1.0]  # by player
        self._weighs_one = 1  # the iteration whose weight in the sums is 1

    def _prepare(self) -> None:
        self._tree, self._dtype = PublicTree(self.game.model), limits.precision(self.game.model)
        self._walkers = [Walker(self._tree, p, self._dtype, self._threads) for p in range(2)]
        self._judge = Judge(self._tree, self._threads)

    def _blank_tables(self, player: int) -> Tables:
        histories, *row = self._tree.table_shape(player)
        predicted = histories if self._weights.prediction else 0
        is_dated = predicted or self._weights.keep_negative
        return Tables(
            weights=aligned_zeros((histories + predicted, *row), self._dtype),
            predicted=predicted,
            updated=np.zeros(histories if is_dated else 0, np.int64),
            latest=0,
            sums=aligned_zeros((histories, *row), self._dtype),
        )

    def __getstate__(self) -> dict[str, Any]:
        remade = ("_tree", "_dtype", "_walkers", "_judge")
        state = {name: value for name, value in vars(self).items() if name not in remade}
        return state | {"_tables": [tables._asdict() for tables in self._tables]}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._prepare()
        self._tables = [
            Tables(**own | {name: aligned(own[name], self._dtype) for name in ("weights", "sums")})
            for own in state["_tables"]
        ]

    def _learn(self, player: int, own: Tables, averaging_weight: float) -> tuple[Tables, float]:
        """Updates `own` in place. Returns it as of this iteration, and the discount so far."""
        alpha, keep_negative, prediction, _ = self._weights
        keep_positive, earlier = (
            positive_discount(alpha, own.latest + 1),
            self._discounted_by[player],
        )
        task = Task(LEARN, averaging_weight, earlier, keep_positive, keep_negative, prediction)
        self._walkers[player].walk(task, own, self._tables[1 - player])
        return own._replace(latest=own.latest + 1), earlier * keep_positive

    def _next_averaging_weight(self) -> float:
        weight = ((self.iterations + 1) / self._weighs_one) ** self._weights.averaging_power
        if weight <= _HEAVIEST:
            return weight
        for sums in self._sums:
            sums *= 1 / weight
        self._weighs_one = self.iterations + 1
        return 1.0

    def _iterate(self, iterations: int) -> None:
        with uninterrupted():
            for _ in range(iterations):
                weight = self._next_averaging_weight()
                if not self.iterations:  # the batter has nothing to learn yet
                    pitchers, batters = self._tables
                    self._walkers[BATTER].walk(Task(RESPOND, weight), batters, pitchers)
                for player in (BATTER, PITCHER) if self.iterations else (PITCHER,):
                    learnt = self._learn(player, self._tables[player], weight)
                    self._tables[player], self._discounted_by[player] = learnt
                self.iterations += 1

    @property
    def _sums(self) -> list[Array]:
        return [tables.sums for tables in self._tables]

    def current_policy(self) -> PublicPolicy:
        pitchers, batters = self._tables
        if self.iterations:
            copy = batters._replace(weights=batters.weights.copy(), updated=batters.updated.copy())
            batters, _ = self._learn(BATTER, copy, averaging_weight=0.0)
        played = []
        for weights, predicted, updated, latest, sums in (pitchers, batters):
            rows = np.arange(len(sums)) + (predicted * (updated == latest) if predicted else 0)
            table = weights[rows]
            played.append(np.maximum(table, 0, out=table))
        return PublicPolicy(self.game, self._tree, played)

    def average_policy(self, *, copy: bool = True) -> PublicPolicy:
        """Without a `copy`, it changes if the solver runs on."""
        return PublicPolicy(self.game, self._tree, [s.copy() if copy else s for s in self._sums])

    def exploitability(self) -> float:
        return self._judge.exploitability(self._sums)

    def counterfactual_values(self, player: int, *, average: bool = True) -> Array:
        limits.require_fit(self.game.model, "best_response")
        tables = self._sums if average else self.current_policy().tables
        values = self._judge.action_values(player, tables[1 - player], tables[player])
        return by_set(self._tree, np.einsum("hac,hac->hc", values, shares(tables[player])))


def compile_walk(model: PlateAppearance) -> None:
    """Walks one pitch of the game, so that no later timing includes compiling."""
    tree, dtype = PublicTree(replace(model, rules=make_rules(1, 1, 0))), limits.precision(model)
    tables = [fixed(np.zeros(tree.table_shape(player), dtype)) for player in range(2)]
    for player in range(2):
        Walker(tree, player, dtype).walk(Task(RESPOND), tables[player], tables[1 - player])
