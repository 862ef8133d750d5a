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
    """Some of one player's information sets, as `information_states` gives them.

    Attributes:
        sets: The rows' slice of `infoset_labels(player)`, and of a best response's arrays.
        tensors: What the player sees, as [row, size] in float32.
        legal: Which actions are legal, as [row, action].
        probabilities: The policy's, as [row, action]. It is None if no policy was given.
        index: Each row's place in `game_tree`'s tables, and any card, as [row, 1 or 2]. The tables'
            order may differ from that of `sets`.
    """

    sets: slice
    tensors: Array
    legal: Array
    probabilities: Array | None
    index: Array | None = None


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
    """Gives each of a player's information sets once, in batches of tensors.

    Args:
        game: An OpenSpiel game or its string, a rung's name such as "cards_medium", the path of a
            Gambit .efg or .nfg file, or a `SequenceForm`.
        player: 0 or 1.
        policy: If one is given, each batch also has its probabilities, which can be a network's
            training targets. It is an OpenSpiel policy, a `Population`, a pair (player 0's policy,
            player 1's), or a function `policy(player, tensors[n, size], legal[n, actions])` that
            returns `probabilities[n, actions]`.
        view: Which tensors a batch has, and a function is given: "information_state" or
            "observation".
        size: The most rows in a batch. The default is 8,192, or fewer if the tensors are long.

    Returns:
        An iterator of `Batch`, each with `tensors`, `legal`, `probabilities`, `sets` and `index`.

    Raises:
        InputError: The game has no tensor of that view, or the policy's answer is unsound.
        TooLargeError: The game is too large to list.

    Examples:
        >>> import baseball_spiel
        >>> (batch,) = baseball_spiel.information_states("kuhn_poker", 0)
        >>> batch.tensors.shape, batch.legal.shape
        ((6, 11), (6, 2))
    """
    player, view = check_player(player), checked_view(view)
    size = None if size is None else whole_number("size", size, least=1)
    engine, rows = tree_engine(game, "score" if policy is None else "population"), None
    if policy is not None:
        strategy = engine.strategy(as_policy(policy, view), player)
        rows = engine.in_set_order(engine.table_of(player, strategy))
    return _batches(engine, player, view, size, rows)
