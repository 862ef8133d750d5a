"""Builds a restricted game level by level from the public tree, with no matrix of the whole.

It keeps the histories that some card's allowed actions lead to. In a rematch it pays each meeting
as it ends, as the traversal does.

In shapes, n is the history, and a *mover* is the restricted player and a *rival* the other.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from baseball_spiel.efg.restriction import Restriction, centred
from baseball_spiel.efg.sequence_form import SequenceForm
from baseball_spiel.efg.treeplex import Treeplex
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.model.rules import PITCHER
from baseball_spiel.numerics.arrays import Array
from baseball_spiel.trees.public.histories import PublicTree


class _Sets(NamedTuple):
    """One player's information sets at the histories of one length, and their sequences."""

    widths: Array  # [set]
    parents: Array  # [set]
    cells: Array  # [sequence]


class _Level(NamedTuple):
    movers: _Sets
    rivals: _Sets
    payoffs: Array  # [mover's sequence, rival's card x action]: the rival's
    first_rows: Array  # [mover's sequence]: the first of the rival's sequences at its history


def _sets_at(histories: Array, kept: Array, parents: Array) -> _Sets:
    """Returns the sets that keep an action.

    `kept` is [n, card, action], and `parents` [n, card].
    """
    (_, cards, actions), widths = kept.shape, kept.sum(axis=2)
    row, card, action = np.nonzero(kept)
    cells = (histories[row] * actions + action) * cards + card
    return _Sets(widths[widths > 0], parents[widths > 0], cells)


def _numbered(kept: Array, first: int) -> Array:
    return first - 1 + np.cumsum(kept).reshape(kept.shape)


def _levels(tree: PublicTree, player: int, allowed: Array) -> Iterator[_Level]:
    if player == PITCHER:
        steps, endings = tree.steps, np.einsum("spaij->sipja", tree.endings)
    else:
        steps, endings = tree.steps.swapaxes(1, 2), np.einsum("spaij->sjaip", -tree.endings)
    histories = states = np.zeros(1, int)
    chance, is_held = steps[:1], np.ones((1, tree.cards[player]), bool)
    parents, rivals_parents = (np.zeros((1, tree.cards[p]), int) for p in (player, 1 - player))
    first, rivals_first = 1, 1
    while len(histories):
        kept = allowed[histories].swapaxes(1, 2) & is_held[:, :, None]
        all_kept = np.ones((*rivals_parents.shape, tree.actions[1 - player]), bool)
        sequences, rivals_sequences = _numbered(kept, first), _numbered(all_kept, rivals_first)
        row, card, action = np.nonzero(kept)
        payoffs = endings[states[row], card, action] * chance[row, card, :, None]
        yield _Level(
            _sets_at(histories, kept, parents),
            _sets_at(histories, all_kept, rivals_parents),
            payoffs.reshape(len(row), -1),
            rivals_sequences[row, 0, 0],
        )
        first, rivals_first = first + len(row), rivals_first + all_kept.size
        left, edges, children = tree.children_of(histories, states)
        is_entered = kept[left, :, tree.edges[player][edges]].any(axis=1)
        left, edges, histories = left[is_entered], edges[is_entered], children[is_entered]
        moves, replies = tree.edges[player][edges], tree.edges[1 - player][edges]
        is_held, parents = kept[left, :, moves], sequences[left, :, moves]
        rivals_parents = rivals_sequences[left, :, replies]
        states, chance = tree.edges.state[edges], chance[left] * steps[edges]


def _treeplex(levels: list[_Sets]) -> tuple[Treeplex, Array]:
    widths, parents, cells = map(np.concatenate, zip(*levels, strict=True))
    depths = np.repeat(np.arange(len(levels)), [len(level.widths) for level in levels])
    return Treeplex.of(widths, parents, depths), cells


def restricted_tree(
    game: BaseballGame, tree: PublicTree, player: int, allowed: Array
) -> Restriction:
    """Returns the game with the player held to the actions that are `allowed`.

    That is a table which is true at least once in each set.
    """
    levels = list(_levels(tree, player, allowed))
    movers, cells = _treeplex([level.movers for level in levels])
    rivals, rivals_cells = _treeplex([level.rivals for level in levels])
    payoffs = np.concatenate([level.payoffs for level in levels])
    width = payoffs.shape[1]
    rows = np.concatenate([level.first_rows for level in levels])[:, None] + np.arange(width)
    starts = np.append(0, np.arange(movers.sequences) * width)  # the empty sequence pays nothing
    shape = rivals.sequences, movers.sequences
    matrix = sparse.csc_array((payoffs.ravel(), rows.ravel(), starts), shape).tocsr()
    matrix.eliminate_zeros()
    unlabelled: Any = None
    scale = centred(game.model.payoff_range, player)
    return Restriction(
        SequenceForm(game, (movers, rivals), matrix, unlabelled, scale), (cells, rivals_cells)
    )
