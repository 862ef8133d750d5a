"""`information_states`: all of a player's tensors, for training a network on them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from baseball_spiel.arguments import (
    INFORMATION_STATE,
    checked_view,
    whole_number,
)
from baseball_spiel.game.loading import AnyGame
from baseball_spiel.numerics.arrays import Array
from baseball_spiel.policies.checks import check_player
from baseball_spiel.policies.given import as_policy
from baseball_spiel.trees.choice import tree_engine
from baseball_spiel.trees.engine import TreeEngine


@dataclass(frozen=True, eq=False)
class Batch:
    sets: slice  # the rows' places among all of the player's sets
    tensors: Array  # [row, size], float32
    legal: Array  # [row, action], bool
    probabilities: Array | None  # [row, action]: the policy's, if one was given
    index: Array | None = None  # [row, 1 or 2]: the place in `game_tree`'s tables, and any card


def _batches(
    engine: TreeEngine, player: int, view: str, size: int | None, rows: Array | None
) -> Iterator[Batch]:
    parts = (part for sets in engine.batches(player) for part in sets.tensors(view, size))
    sets = slice(0, 0)
    for tensors, legal in parts:
        sets, probabilities = slice(sets.stop, sets.stop + len(legal)), None
        if rows is not None:
            probabilities = np.pad(rows[sets], [(0, 0), (0, legal.shape[1] - rows.shape[1])])
        index = engine.index_of(player, np.arange(sets.start, sets.stop))
        yield Batch(sets, tensors, legal, probabilities, index)


def information_states(
    game: AnyGame,
    player: int,
    policy: Any = None,
    view: str = INFORMATION_STATE,
    *,
    size: int | None = None,
) -> Iterator[Batch]:
    """Each of `player`'s information sets once, in batches of at most `size` rows (8,192).

    A batch has `tensors[n, size]` of the `view` and `legal[n, actions]`, as a function gets them
    from `score`. With a `policy`, given as for `score`, it has that policy's `probabilities` too.
    `sets` is the batch's slice of `infoset_labels(player)`, and of a best response's arrays.
    `index[n, 1 or 2]` has each row's place in `game_tree`'s tables, whose order may differ.
    """
    player, view = check_player(player), checked_view(view)
    size = None if size is None else whole_number("size", size, least=1)
    engine, rows = tree_engine(game, "score" if policy is None else "population"), None
    if policy is not None:
        strategy = engine.strategy(as_policy(policy, view), player)
        rows = engine.in_set_order(engine.table_of(player, strategy))
    return _batches(engine, player, view, size, rows)
