"""Reading any policy into a table."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from open_spiel.python.policy import UniformRandomPolicy

from baseball_spiel import progress
from baseball_spiel.arrays import Array
from baseball_spiel.efg.policy_reading import (
    Batches,
    ask,
    is_openspiel_policy,
    read_row,
    rows_per_batch,
    state_after,
)
from baseball_spiel.efg.population import members_of
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.game.layout import Layout
from baseball_spiel.game.policies import NodePolicy
from baseball_spiel.game.position import DECISION, PITCH, Cycle, Position
from baseball_spiel.model.rules import NONE, PITCHER, PLAYERS, both_actions
from baseball_spiel.solvers import limits
from baseball_spiel.solvers.foreign import is_asked_by_observation, suited
from baseball_spiel.solvers.public_tree.histories import ROOT_EDGE, PublicTree
from baseball_spiel.solvers.public_tree.policy import PublicPolicy, is_on_tree_of, shares, table_of
from baseball_spiel.views import INFORMATION_STATE


def _known_table(tree: PublicTree, played: Any, player: int) -> Array | None:
    """That of one of our own policies, which need not be asked."""
    if type(played) is UniformRandomPolicy:
        return np.zeros(tree.table_shape(player))
    if is_on_tree_of(played, tree.model):
        if isinstance(played, PublicPolicy):
            return played.tables[player]
        return table_of(tree, player, played.strategies[player])
    if not isinstance(played, NodePolicy):
        return None
    if not played.plays_by_history:
        edges, row_of = np.unique(tree.edge_into, return_inverse=True)
        memories = np.where(edges == ROOT_EDGE, 0, 1 + tree.edges.pitch[edges])
        counts = tree.count_of[tree.edges.state[edges]]
        rows = played.by_state_in(tree.model, player, counts, memories)
    elif (by_node := played.by_history_in(tree.model, player)) is not None:
        rows, row_of = by_node, np.argsort(tree.by_level)
    else:
        return None
    rows = rows if player == PITCHER else both_actions(rows)
    return rows.reshape(-1, tree.actions[player], 1).repeat(tree.cards[player], axis=2)[row_of]


def _tensors(layout: Layout, tree: PublicTree, player: int, histories: Array, depth: int) -> Array:
    """[history and card, size], for histories of one length."""
    pitch, action, outcome = (part[tree.lines_to(histories, depth)] for part in tree.edges[:3])
    at = Position(
        PITCH if player == PITCHER else DECISION,
        tree.count_of[tree.states_of(histories)],  # type: ignore[arg-type]
        cue=NONE if player == PITCHER else 0,
        cycles=tuple(Cycle(NONE, pitch[n], 0, action[n], outcome[n]) for n in range(depth)),
    )
    return layout.tensors_by_card(player, at, len(histories))


def _batches(levels: list[Array], size: int) -> Iterator[tuple[int, Array]]:
    for depth, level in enumerate(levels):
        for first in range(0, len(level), size):
            yield depth, level[first : first + size]


def tensor_batches(layout: Layout, tree: PublicTree, player: int, rows: int | None) -> Batches:
    rows = rows_per_batch(layout.size, rows)
    for depth, histories in _batches(tree.levels, max(rows // tree.cards[player], 1)):
        tensors = _tensors(layout, tree, player, histories, depth)
        for part in np.split(tensors, range(rows, len(tensors), rows)):
            yield part, layout.legal(player, len(part))


class _Asker:
    """Each method answers with [history, card, action] for histories of one length."""

    def __init__(self, game: BaseballGame, tree: PublicTree, played: Any, player: int) -> None:
        self._game, self._tree, self._played, self._player = game, tree, played, player
        self._cards = tree.cards[player]

    def _state(self, histories: Array, row: int) -> Any:
        place, card = divmod(row, self._cards)
        moves = self._tree.moves_to(self._game, self._player, histories[place], card)
        return state_after(self._game, moves)

    def state_by_state(self, histories: Array, depth: int) -> Array:
        states = (self._state(histories, row) for row in range(len(histories) * self._cards))
        rows = [read_row(self._played, state) for state in states]
        return np.reshape(rows, (len(histories), self._cards, -1))

    def in_bulk(self, view: str, histories: Array, depth: int) -> Array:
        player, layout = self._player, self._game.layouts[view]
        tensors = _tensors(layout, self._tree, player, histories, depth)

        def label(row: int) -> str:
            return repr(self._state(histories, row).information_state_string())

        answer = ask(self._played, player, tensors, layout.legal(player, len(tensors)), label)
        return answer.reshape(len(histories), self._cards, -1)


def _one_for_each_observation(tree: PublicTree) -> Array:
    """[history] -> the first that shows the same count and previous pitch."""
    shown = tree.count_of[tree.edges.state] * tree.actions[PITCHER] + tree.edges.pitch
    _, first, group = np.unique(shown[tree.edge_into], return_index=True, return_inverse=True)
    return first[group]


def _single_table(
    game: BaseballGame, tree: PublicTree, played: Any, player: int, view: str
) -> Array:
    if (known := _known_table(tree, played, player)) is not None:
        return known
    played = suited(played, game)
    by_state, levels, alike = is_openspiel_policy(played), tree.levels, None
    if is_asked_by_observation(played, game.model, view):
        alike = _one_for_each_observation(tree)
        levels = [level[alike[level] == level] for level in levels]
    asked, cards = sum(map(len, levels)), tree.cards[player]
    if by_state:
        limits.require_few_states(game.model, asked * cards)
    asker, table = _Asker(game, tree, played, player), np.empty(tree.table_shape(player))
    answers = asker.state_by_state if by_state else partial(asker.in_bulk, view)
    size = max(rows_per_batch(game.layouts[view].size) // cards, 1)
    with progress.track(f"Asking the {PLAYERS[player]}'s policy", asked) as advance:
        for depth, histories in _batches(levels, size):
            table[histories] = answers(histories, depth).swapaxes(1, 2)
            advance(len(histories))
    for _, histories in _batches(tree.levels, size) if alike is not None else ():
        table[histories] = table[alike[histories]]  # type: ignore[index]
    return table


def _plans(tree: PublicTree, player: int, table: Array) -> Array:
    """A table of realization weights."""
    plans = shares(table)
    for level in tree.levels[1:]:
        plans[level] *= plans[tree.parent[level], tree.edges[player][tree.edge_into[level]], None]
    return plans


def read_table(game: BaseballGame, tree: PublicTree, played: Any, player: int, view: str) -> Array:
    members = members_of(played, player)
    if len(members) == 1:
        return _single_table(game, tree, members[0][1], player, view)
    limits.require_fit(game.model, "population")
    mixed = np.zeros(tree.table_shape(player))
    for weight, member in members:
        plans = _plans(tree, player, _single_table(game, tree, member, player, view))
        mixed += np.multiply(plans, weight, out=plans)
        del plans
    return mixed


def read_policy(game: BaseballGame, played: Any, view: str = INFORMATION_STATE) -> PublicPolicy:
    if isinstance(played, PublicPolicy) and played.game is game:
        return played
    limits.require_fit(game.model, "score")
    tree = PublicTree(game.model)
    return PublicPolicy(game, tree, [read_table(game, tree, played, p, view) for p in range(2)])
