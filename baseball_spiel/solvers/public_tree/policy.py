"""A pair of tables as an OpenSpiel policy, and as a sequence form's strategies."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from open_spiel.python import policy

from baseball_spiel.arrays import Array
from baseball_spiel.efg.sequence_form import Pair, SequencePolicy
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.game.policies import play_by_history
from baseball_spiel.game.position import Position
from baseball_spiel.model.plate_appearance import PlateAppearance
from baseball_spiel.model.rules import BATTER, PITCHER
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


def strategy_of_table(tree: PublicTree, table: Array) -> Array:
    """As a sequence form has it."""
    return np.append(1.0, shares(table[tree.by_level]).swapaxes(1, 2))


class PublicPolicy(policy.Policy):
    """Each player plays by the `shares` of his table."""

    plays_by_history = True

    def __init__(self, game: BaseballGame, tree: PublicTree, tables: Sequence[Array]) -> None:
        super().__init__(game, [PITCHER, BATTER])
        self.tree, self.tables = tree, tables

    def _row(self, player: int, at: Position) -> list[float]:
        weights = self.tables[player][self.tree.find(at), :, at.cards[player]].tolist()
        total = sum(weights)
        return [weight / total if total else 1 / len(weights) for weight in weights]

    def action_probabilities(self, state: Any, player_id: int | None = None) -> dict[int, float]:
        return play_by_history(self.game, self._row, state, player_id)

    def strategy(self, player: int) -> Array:
        return strategy_of_table(self.tree, self.tables[player])

    @property
    def strategies(self) -> Pair:
        """As in the game's sequence form."""
        return [self.strategy(player) for player in range(2)]


def is_on_tree_of(played: Any, model: PlateAppearance) -> bool:
    """Whether it is one of our policies whose arrays mean the same in `model`."""
    if isinstance(played, SequencePolicy):
        own = played.form.source.plain_model
    else:
        own = played.tree.model if isinstance(played, PublicPolicy) else None
    return own is not None and own.has_tree_of(model)
