"""OpenSpiel's outcome-sampling MCCFR on a baseball game, at a cost that the tree's size spares.

The C++ solver lists neither the sets that it has visited nor its samples. But it asks for the
mover's information-state string once at each decision, so a game that takes notes learns both.
"""

from functools import cached_property
from typing import Any

import numpy as np
import pyspiel

from baseball_spiel.game.game import BaseballGame
from baseball_spiel.game.observer import BaseballObserver
from baseball_spiel.game.position import Position
from baseball_spiel.numerics.arrays import Array
from baseball_spiel.policies.policy import Policy
from baseball_spiel.trees.choice import tree_engine
from baseball_spiel.trees.engine import TreeEngine


class _Visits:
    def __init__(self) -> None:
        self.decisions = 0
        self.sets: list[dict[str, Any]] = [{}, {}]  # by player: a position, and later its index


class _NotingObserver:
    def __init__(self, observer: BaseballObserver, visits: _Visits) -> None:
        self._observer, self._visits = observer, visits
        self.tensor, self.dict, self.set_from = observer.tensor, observer.dict, observer.set_from

    def string_from(self, state: Any, player: int) -> str:
        label = self._observer.string_from(state, player)
        self._visits.decisions += 1
        self._visits.sets[player].setdefault(label, state.position)
        return label


class _NotingGame(BaseballGame):
    def __init__(self, game: BaseballGame, visits: _Visits) -> None:
        super().__init__(game.get_type().short_name, game.get_parameters(), game.given)
        self._visits = visits

    def make_py_observer(self, *arguments: Any, **options: Any) -> Any:
        return _NotingObserver(super().make_py_observer(*arguments, **options), self._visits)


class OutcomeSampling:
    """Outcome-sampling MCCFR with a race's two solver methods. It counts its `samples`."""

    def __init__(self, game: BaseballGame, **options: Any) -> None:
        self._game, self._visits = game, _Visits()
        self._played = _NotingGame(game, self._visits)  # C++ does not keep a Python game alive
        self._solver = pyspiel.OutcomeSamplingMCCFRSolver(self._played, **options)
        self.evaluate_and_update_policy = self._solver.run_iteration

    @property
    def samples(self) -> int:
        return self._visits.decisions

    @cached_property
    def _engine(self) -> TreeEngine:
        return tree_engine(self._game, "score")

    @cached_property
    def _tables(self) -> list[Array]:
        """The average policy's tables.

        A set that was never visited has zeros, and so plays uniformly.
        """
        return [np.zeros(self._engine.table_shape(p), self._engine.precision) for p in range(2)]

    def _index(self, position: Position, player: int) -> Any:
        state = self._game.new_initial_state()
        state.position = position
        return self._engine.index(state, player)

    def average_policy(self) -> Policy:
        average = self._solver.average_policy()
        for player, (visited, table) in enumerate(
            zip(self._visits.sets, self._tables, strict=True)
        ):
            for label, found in visited.items():
                if isinstance(found, Position):
                    visited[label] = self._index(found, player)
                table[visited[label]] = [share for _, share in average.get_state_policy(label)]
        return self._engine.policy([self._engine.strategy_of(p, self._tables[p]) for p in range(2)])
