"""`information_states`: all of a player's tensors, for training a network on them."""

from collections.abc import Iterator
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np

from baseball_spiel.arrays import Array
from baseball_spiel.efg.policy_reading import Batches
from baseball_spiel.errors import InputError
from baseball_spiel.game.loading import AnyGame
from baseball_spiel.solvers import limits
from baseball_spiel.solvers.any_game import as_form, check_player, is_walked, loaded
from baseball_spiel.solvers.public_tree.histories import PublicTree
from baseball_spiel.solvers.public_tree.policy import strategy_of_table
from baseball_spiel.solvers.public_tree.reading import read_table, tensor_batches
from baseball_spiel.views import INFORMATION_STATE, checked_view


@dataclass(frozen=True, eq=False)
class Batch:
    sets: slice  # the rows' places among all of the player's sets
    tensors: Array  # [row, size], float32
    legal: Array  # [row, action], bool
    probabilities: Array | None  # [row, action]: the policy's, if one was given


def _with_play(batches: Batches, strategy: Array | None) -> Iterator[Batch]:
    infoset, sequence = 0, 1
    for tensors, legal in batches:
        probabilities, moves = None, np.count_nonzero(legal)
        if strategy is not None:
            probabilities = np.zeros(legal.shape)
            probabilities[legal] = strategy[sequence : sequence + moves]
        yield Batch(slice(infoset, infoset + len(legal)), tensors, legal, probabilities)
        infoset, sequence = infoset + len(legal), sequence + int(moves)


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
    """
    check_player(player)
    checked_view(view)
    if not (size is None or (isinstance(size, Integral) and size > 0)):
        raise InputError(f"size is {size!r}. Give a whole number of 1 or more.")
    strategy = None
    if is_walked(game := loaded(game)):
        limits.require_fit(game.model, "score" if policy is None else "population")
        tree = PublicTree(game.model)
        if policy is not None:
            strategy = strategy_of_table(tree, read_table(game, tree, policy, player, view))
        return _with_play(tensor_batches(game.layouts[view], tree, player, size), strategy)
    form = as_form(game, "sequence_form")
    if policy is not None:
        strategy = form.strategy_of(policy, player, view)
    return _with_play(form.source.batches(form, player, view, size), strategy)
