"""Builds a sequence form straight from a baseball model, with no OpenSpiel states.

The pitcher's set v is the tree's node v. The batter's sets are (what he recalls, cue).

In `einsum`: n is the node, p the pitch, c the cue, a the action and o the outcome.
"""

from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import sparse

from baseball_spiel.arrays import Array
from baseball_spiel.certificate import Score
from baseball_spiel.efg.policy_reading import Batches, rows_per_batch
from baseball_spiel.efg.sequence_form import (
    ChanceWeights,
    Pair,
    SequenceForm,
    SequencePolicy,
    ask_everywhere,
)
from baseball_spiel.efg.treeplex import Treeplex
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.game.policies import NodePolicy, play_by_history
from baseball_spiel.game.position import DECISION, PITCH, Cycle, Position
from baseball_spiel.model.plate_appearance import PlateAppearance
from baseball_spiel.model.rules import ACTIONS, BATTER, NONE, OUTCOMES, PITCHER, SWING, both_actions
from baseball_spiel.solvers.foreign import suited
from baseball_spiel.solvers.public_tree.policy import is_on_tree_of
from baseball_spiel.solvers.tree.certify import certify
from baseball_spiel.solvers.tree.histories import HistoryKernel, HistoryTree
from baseball_spiel.solvers.tree.profile import TreeProfile


def _numbered_as_met(keys: Array) -> tuple[Array, Array]:
    """Numbers equal keys alike, in order of appearance. Also returns where each first appears."""
    _, first, inverse = np.unique(keys, return_index=True, return_inverse=True)
    order = np.argsort(first)
    return np.argsort(order)[inverse], first[order]


class TreeSource:
    def __init__(self, game: BaseballGame, tree: HistoryTree) -> None:
        self.game, self.tree = game, tree
        self.pitches, self.cues, _ = tree.cell_shape
        self.batter_set = np.full(tree.cue_possible.shape, NONE, np.int32)  # [node, cue]
        firsts: list[Array] = []
        for level in tree.levels:
            node, cue = self._decisions(level)
            if tree.model.reveal_pitches:
                numbers = first = np.arange(len(node))
            else:
                recalled = self.batter_parent(node) * len(OUTCOMES) + tree.nodes.outcome[node]
                numbers, first = _numbered_as_met(recalled * self.cues + cue)
            self.batter_set[node, cue] = numbers + sum(map(len, firsts))
            firsts.append(np.column_stack([node[first], cue[first]]))
        self.batter_node, self.batter_cue = np.concatenate(firsts).T
        self.batter_depths = np.repeat(np.arange(len(firsts)), [len(first) for first in firsts])

    @property
    def changes_the_game(self) -> bool:
        return self.tree.history_kernel is not None

    @property
    def plain_model(self) -> PlateAppearance | None:
        return None if self.changes_the_game else self.tree.model

    def _decisions(self, level: slice) -> tuple[Array, Array]:
        """The level's (node, cue) pairs, in the order in which a walk of the game meets them."""
        if self.cues == 1:
            return np.arange(level.start, level.stop), np.zeros(level.stop - level.start, int)
        first_pitch = np.concatenate(
            [
                (probabilities[:, :, :, SWING].sum(axis=-1) > 0).argmax(axis=1)
                for _, probabilities in self.tree.batches(np.arange(level.start, level.stop))
            ]
        )
        node, cue = np.nonzero(self.tree.cue_possible[level])
        order = np.lexsort((cue, first_pitch[node, cue], node))
        return node[order] + level.start, cue[order]

    def pitcher_parent(self, nodes: Array) -> Array:
        pitch = self.tree.moves_into(nodes)[0]
        return np.where(nodes == 0, 0, 1 + self.tree.nodes.parent[nodes] * self.pitches + pitch)

    def batter_parent(self, nodes: Array) -> Array:
        _, cue, action = self.tree.moves_into(nodes)
        before = self.batter_set[self.tree.nodes.parent[nodes], cue]
        return np.where(nodes == 0, 0, 1 + before * len(ACTIONS) + action)

    @cached_property
    def node_chance(self) -> Array:
        return self.tree.along_paths(self.tree.nodes.chance)

    def by_batter_row(self, cells: Array, first_row: int) -> sparse.csr_array:
        """[node, pitch, cue, k] -> [first_row + k-th row of the batter's set, pitcher sequence]."""
        rows_per_set = cells.shape[-1]
        node, cue = np.nonzero(self.tree.cue_possible)
        order = np.argsort(self.batter_set[node, cue], kind="stable")
        node, cue = node[order], cue[order]
        infoset = self.batter_set[node, cue]
        # Entries are grouped by (set, k, node) with the pitches inside: the order of CSR.
        members = np.bincount(infoset)
        first_member = np.cumsum(members) - members
        slot = (first_member * (rows_per_set - 1))[infoset] + np.arange(len(node))
        data = np.empty((len(node) * rows_per_set, self.pitches))
        columns = np.empty(data.shape, np.int32)
        for k in range(rows_per_set):
            here = slot + k * members[infoset]
            data[here] = cells[node, :, cue, k] * self.node_chance[node, None]
            columns[here] = (1 + node * self.pitches)[:, None] + np.arange(self.pitches)
        ends = np.cumsum(np.repeat(members, rows_per_set)) * self.pitches
        starts = np.concatenate([np.zeros(first_row + 1), ends]).astype(np.int32)
        shape = (len(starts) - 1, 1 + len(self.tree) * self.pitches)
        matrix = sparse.csr_array((data.ravel(), columns.ravel(), starts), shape=shape)
        matrix.eliminate_zeros()
        return matrix

    def chance_weights(self) -> ChanceWeights:
        tree, everything = self.tree, np.arange(len(self.tree))
        ending, seen = np.empty(tree.payoff.shape), np.empty((*tree.payoff.shape[:-1], 1))
        for batch, probabilities in tree.batches(everything):
            ends = tree.model.rules.next_count[tree.nodes.count[batch]] == NONE
            ending[batch] = np.einsum("npcao,no->npca", probabilities, ends.astype(float))
            seen[batch, :, :, 0] = np.einsum("npco->npc", probabilities[:, :, :, SWING])
        leaves = self.by_batter_row(ending, first_row=1)
        entries = self.node_chance, (everything, self.batter_parent(everything))
        pitcher = sparse.csr_array(entries, shape=(len(tree), leaves.shape[0]))
        return ChanceWeights(leaves, [pitcher, self.by_batter_row(seen, first_row=0)])

    def history(self, player: int, infoset: int) -> list[int]:
        tree, delivery, moves = self.tree, self.game.referee.delivery_moves, []
        node = infoset if player == PITCHER else int(self.batter_node[infoset])
        if player == BATTER:
            cue, model = int(self.batter_cue[infoset]), tree.model
            place = model.rules.board[tree.nodes.count[node]] if self.cues > 1 else 0
            shows_cue = model.cue_probabilities[place, tree.nodes.previous[node], :, cue] > 0
            moves = delivery(int(shows_cue.argmax()), cue)
        while node:
            pitch, cue, action = map(int, tree.moves_into(node))
            moves = [*delivery(pitch, cue), action, int(tree.nodes.outcome[node]), *moves]
            node = int(tree.nodes.parent[node])
        return [*self.game.referee.deal_moves(), *moves]

    def play(self, played: SequencePolicy, state: Any, player: int | None) -> dict[int, float]:
        def row_at(mover: int, at: Position) -> list[float]:
            node = self.tree.find(at)
            return played.row(mover, node if mover == PITCHER else self.batter_set[node, at.cue])

        return play_by_history(self.game, row_at, state, player)

    def _by_node(self, played: NodePolicy, player: int) -> Array | None:
        if played.plays_by_history:
            return None if self.changes_the_game else played.by_history_in(self.tree.model, player)
        memories = np.append(0, 1 + self.tree.moves_into(slice(1, None))[0])
        return played.by_state_in(self.tree.model, player, self.tree.nodes.count, memories)

    def read(self, form: SequenceForm, played: Any, player: int, view: str) -> Array:
        if isinstance(played, NodePolicy) and (rows := self._by_node(played, player)) is not None:
            return self._strategy(player, rows)
        if self.plain_model and is_on_tree_of(played, self.plain_model):
            return played.strategy(player)
        return ask_everywhere(form, suited(played, self.game), player, view)

    def batches(self, form: SequenceForm, player: int, view: str, rows: int | None) -> Batches:
        layout, tree = self.game.layouts[view], self.tree
        rows = rows_per_batch(layout.size, rows)
        for depth, (start, end) in enumerate(pairwise(form.players[player].level_starts)):
            for first in range(start, end, rows):
                sets = np.arange(first, min(first + rows, end))
                nodes = sets if player == PITCHER else self.batter_node[sets]
                past = zip(*tree.lines_to(nodes, depth), strict=True)
                at = Position(
                    PITCH if player == PITCHER else DECISION,
                    tree.nodes.count[nodes],  # type: ignore[arg-type]
                    cue=NONE if player == PITCHER else self.batter_cue[sets],
                    cycles=tuple(Cycle(NONE, *moves) for moves in past),
                )
                yield layout.tensors(player, at, len(sets)), layout.legal(player, len(sets))

    def profile_of(self, strategies: Pair) -> TreeProfile:
        swing = strategies[BATTER][1 + SWING :: len(ACTIONS)][self.batter_set]
        return TreeProfile(strategies[PITCHER][1:].reshape(-1, self.pitches), swing)

    def certify(self, strategies: Pair) -> Score | None:
        is_revealed = self.tree.model.reveal_pitches
        return certify(self.tree, self.profile_of(strategies)) if is_revealed else None

    def _strategy(self, player: int, by_node: Array) -> Array:
        """With hidden pitches the batter must play alike at all nodes of one set."""
        if player == PITCHER:
            return np.append(1.0, by_node)
        return np.append(1.0, both_actions(by_node[self.batter_node, self.batter_cue]))

    def strategies_of(self, profile: TreeProfile) -> Pair:
        return [self._strategy(player, by_node) for player, by_node in enumerate(profile)]


def form_from_model(
    game: BaseballGame, history_kernel: HistoryKernel | None = None
) -> SequenceForm:
    tree = HistoryTree(game.model, history_kernel)
    source = TreeSource(game, tree)
    depths = np.repeat(np.arange(len(tree.levels)), np.diff(tree.level_starts))
    pitcher = Treeplex.of(
        np.full(len(tree), source.pitches), source.pitcher_parent(np.arange(len(tree))), depths
    )
    batter = Treeplex.of(
        np.full(len(source.batter_node), len(ACTIONS)),
        source.batter_parent(source.batter_node),
        source.batter_depths,
    )
    matrix = source.by_batter_row(tree.payoff, 1)
    return SequenceForm(game, (pitcher, batter), matrix, source, game.model.payoff_range)
