"""Follows a baseball play's place in `game_tree`'s tables, one lookup for each pitch."""

from typing import Any, NamedTuple

import numpy as np

from baseball_spiel.game.game import BaseballGame
from baseball_spiel.model.rules import NONE, PITCHER
from baseball_spiel.numerics.arrays import Array
from baseball_spiel.trees import limits
from baseball_spiel.trees.explicit.form import BaseballSource
from baseball_spiel.trees.explicit.histories import HistoryTree
from baseball_spiel.trees.public.histories import PublicTree


class PublicNumbering(NamedTuple):
    """The numbering of the public tree, on which an index is a history and a card."""

    offsets: Array  # [count, previous, pitch, cue, action, outcome]: the child less its parent

    def child(self, history: Array, *branch: Array) -> Array:
        return history + self.offsets[branch]

    def place(self, player: int, history: Array, card: Array, cue: Array) -> list[Array]:
        return [history, card]


class ExplicitNumbering(NamedTuple):
    """The numbering of a sequence form, in which an index is the number of an information set."""

    ranks: Array  # [count, previous, pitch, cue, action, outcome]: the child's among its siblings
    first_child: Array  # [history]
    pitcher_set: Array  # [history, card]
    batter_set: Array  # [history, card or cue]

    def child(self, history: Array, *branch: Array) -> Array:
        return self.first_child[history] + self.ranks[branch]

    def place(self, player: int, history: Array, card: Array, cue: Any) -> list[Array]:
        if player == PITCHER:
            return [self.pitcher_set[history, card]]
        return [self.batter_set[history, card + cue]]


Numbering = PublicNumbering | ExplicitNumbering


def _explicit(game: BaseballGame) -> ExplicitNumbering:
    model, tree = game.model, HistoryTree(game.model)
    goes_on = model.rules.next_count != NONE
    branches = (model.tables[0, 0, model.rules.board] > 0) & goes_on[:, None, None, None, None]
    ranks = branches.reshape(*branches.shape[:2], -1).cumsum(axis=-1, dtype=np.int32) - 1
    first_child = 1 + np.searchsorted(tree.parent[1:], np.arange(len(tree)))
    pitcher_set = np.arange(len(tree) * model.cards[PITCHER]).reshape(len(tree), -1)
    batter_set = BaseballSource(game, tree).batter_set
    return ExplicitNumbering(ranks.reshape(branches.shape), first_child, pitcher_set, batter_set)


def numbering_of(game: BaseballGame, is_given_as_form: bool) -> Numbering | None:
    """Returns the numbering of the engine that `game_tree` picks, or None if it has none.

    The free memory plays no part, so that the same game has an index on every machine.
    """
    model = game.model
    if limits.uses_public_tree(model) and not is_given_as_form:
        if not limits.has_public_tree(model):
            return None
        return PublicNumbering(PublicTree(model).child_offsets())
    return _explicit(game) if model.size.cells <= limits.MAX_CELLS else None
