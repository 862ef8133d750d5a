"""A pair of tables as an OpenSpiel policy, and as a sequence form's strategies."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from open_spiel.python import policy

from baseball_spiel.arrays import Array
from baseball_spiel.efg.sequence_form import Pair, SequenceForm
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.game.position import DECISION, PITCH
from baseball_spiel.model.rules import BATTER, PITCHER
from baseball_spiel.solvers import limits
from baseball_spiel.solvers.public_tree.histories import PublicTree


def shares(weights: Array) -> Array:
    """[..., action, card] in double precision: in proportion to the weights, or else uniform."""
    found = np.maximum(weights, 0, dtype=float)
    found += ~found.any(axis=-2, keepdims=True)
    found /= found.sum(axis=-2, keepdims=True)
    return found


def by_set(tree: PublicTree, numbers: Array) -> Array:
    """[history, card] -> [set], as a sequence form orders them."""
    return numbers[tree.by_level].ravel()


def table_of(tree: PublicTree, player: int, strategy: Array) -> Array:
    """From a sequence form's strategy."""
    table = np.empty(tree.table_shape(player))
    table[tree.by_level] = strategy[1:].reshape(len(tree), tree.cards[player], -1).swapaxes(1, 2)
    return table


def numbers_sets_like(form: SequenceForm, tree: PublicTree) -> bool:
    """Whether its sets are the tree's (history, card), in the order of `by_set`."""
    if not (getattr(form.source, "is_plain", False) and limits.can_walk(form.game.model)):
        return False
    return form.game.model is tree.model or tree.has_histories_of(PublicTree(form.game.model))


class PublicPolicy(policy.Policy):
    """Each player plays by the `shares` of his table."""

    def __init__(self, game: BaseballGame, tree: PublicTree, tables: Sequence[Array]) -> None:
        super().__init__(game, [PITCHER, BATTER])
        self.tree, self.tables = tree, tables

    def action_probabilities(self, state: Any, player_id: int | None = None) -> dict[int, float]:
        position = self.game.referee.position_of(state)
        mover = {PITCH: PITCHER, DECISION: BATTER}.get(position.phase)
        if mover is None or player_id not in (None, mover):
            return {}
        card = self.tree.card_of(position, mover)
        weights = self.tables[mover][self.tree.find(position), :, card].tolist()
        total = sum(weights)
        return {move: w / total if total else 1 / len(weights) for move, w in enumerate(weights)}

    def _strategy(self, player: int) -> Array:
        return np.append(1.0, shares(self.tables[player][self.tree.by_level]).swapaxes(1, 2))

    @property
    def strategies(self) -> Pair:
        """As in the game's sequence form."""
        return [self._strategy(player) for player in range(2)]

    def strategy_in(self, form: SequenceForm, player: int) -> Array | None:
        return self._strategy(player) if numbers_sets_like(form, self.tree) else None
