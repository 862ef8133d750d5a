"""A best response that needs the sequence form only for its linear programs."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from baseball_spiel.arrays import Array
from baseball_spiel.efg.best_response import BestResponse
from baseball_spiel.efg.sequence_form import SequenceForm
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.solvers import limits
from baseball_spiel.solvers.public_tree.certify import Judge
from baseball_spiel.solvers.public_tree.histories import PublicTree
from baseball_spiel.solvers.public_tree.policy import PublicPolicy, by_set
from baseball_spiel.solvers.public_tree.reading import read_table
from baseball_spiel.solvers.public_tree.visits import visits
from baseball_spiel.ties import TIED_PAYOFFS


class WalkedResponse(BestResponse):
    _game: BaseballGame
    _tree: PublicTree
    _others: Array
    _form_of: Callable[[BaseballGame], SequenceForm]
    _threads: int | None = None  # as in older pickles

    def __init__(
        self,
        game: BaseballGame,
        player: int,
        opponent: Any,
        view: str,
        form_of: Callable[[BaseballGame], SequenceForm],
        threads: int | None,
    ) -> None:
        limits.require_fit(game.model, "best_response")
        tree = PublicTree(game.model)
        others = read_table(game, tree, opponent, 1 - player, view)
        vars(self).update(player=player, _game=game, _tree=tree, _others=others, _form_of=form_of)
        vars(self).update(_threads=threads)

    def __repr__(self) -> str:
        return f"BestResponse(player={self.player}, value={self.value})"

    @cached_property
    def form(self) -> SequenceForm:  # type: ignore[override]
        return self._form_of(self._game)

    @cached_property
    def opponent_strategy(self) -> Array:  # type: ignore[override]
        return self.policy.strategies[1 - self.player]

    @cached_property
    def value(self) -> float:
        return Judge(self._tree, self._threads).value(self.player, self._others)

    @cached_property
    def _best(self) -> tuple[Array, Array]:
        """[history, card]: the best action, and its value."""
        margin = self._reach_weights * self._tree.model.payoff_range.tolerance(TIED_PAYOFFS)
        values = Judge(self._tree, self._threads).action_values(self.player, self._others)
        best = values.max(axis=1)
        enough = np.subtract(best, margin, out=margin)
        # The first of the best, without the copy that `argmax` makes for a middle axis.
        actions = np.zeros(best.shape, np.uint8)
        for action in reversed(range(values.shape[1])):
            actions[values[:, action] >= enough] = action
        return actions, best

    @cached_property
    def policy(self) -> PublicPolicy:  # type: ignore[override]
        actions = np.arange(self._tree.actions[self.player], dtype=np.uint8)[:, None]
        tables = [self._others, self._others]
        tables[self.player] = (self._best[0][:, None] == actions).astype(self._others.dtype)
        return PublicPolicy(self._game, self._tree, tables)

    @cached_property
    def counterfactual_values(self) -> Array:
        return by_set(self._tree, self._best[1])

    @cached_property
    def _reach_weights(self) -> Array:
        """[history, card]. His own play does not enter them."""
        tables = [self._others, self._others]
        tables[self.player] = np.zeros(self._tree.table_shape(self.player), self._others.dtype)
        return visits(self._tree, tables).reach_weights[self.player]

    @cached_property
    def reach_weights(self) -> Array:
        return by_set(self._tree, self._reach_weights)
