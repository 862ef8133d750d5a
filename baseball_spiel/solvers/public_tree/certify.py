"""Best responses and values on the public tree, from the tables alone, in double precision."""

from collections.abc import Sequence

import numpy as np

from baseball_spiel.arrays import Array
from baseball_spiel.certificate import Score
from baseball_spiel.model.rules import BATTER, PITCHER
from baseball_spiel.solvers.public_tree.histories import PublicTree
from baseball_spiel.solvers.public_tree.loop import FOLLOW, RESPOND, Task
from baseball_spiel.solvers.public_tree.walker import UNRECORDED, Walker, fixed


class Judge:
    """Values are in the player's own payoff. With no table of his own, he responds best."""

    def __init__(self, tree: PublicTree, threads: int | None = None) -> None:
        self.tree = tree
        self._walkers = [Walker(tree, player, np.float64, threads) for player in range(2)]

    def value(
        self, player: int, others: Array, own: Array | None = None, recorded: Array = UNRECORDED
    ) -> float:
        task = Task(RESPOND if own is None else FOLLOW)
        tables = fixed(others if own is None else own), fixed(others)
        by_card = self._walkers[player].walk(task, *tables, recorded)
        return float(by_card.sum()) * self.tree.model.working_unit

    def action_values(self, player: int, others: Array, own: Array | None = None) -> Array:
        """A table of counterfactual values."""
        recorded = np.zeros(self.tree.table_shape(player))
        self.value(player, others, own, recorded)
        recorded *= self.tree.model.working_unit
        return recorded

    def exploitability(self, tables: Sequence[Array]) -> float:
        return max(sum(self.value(player, tables[1 - player]) for player in range(2)) / 2, 0.0)

    def certify(self, tables: Sequence[Array]) -> Score:
        pitchers, batters = tables
        return Score.between(
            -self.value(PITCHER, batters),
            self.value(BATTER, pitchers, batters),
            self.value(BATTER, pitchers),
        )
