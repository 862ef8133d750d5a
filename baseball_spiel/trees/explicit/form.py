"""The one builder of a baseball game's sequence form, from its model and with no OpenSpiel states.

The pitcher's sets are (node, his card). The batter's are (what he recalls, column), where a
*column* is his card, or in a game with cues the cue.

In `einsum`: n is the node, i the pitcher's card, j the batter's, p the pitch, c the cue and a the
action.
"""

from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import sparse

from baseball_spiel.efg.sequence_form import ChanceWeights, SequenceForm
from baseball_spiel.efg.treeplex import Treeplex
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.model.rules import ACTIONS, BATTER, NONE, OUTCOMES, PITCHER, SWING
from baseball_spiel.numerics.arrays import Array
from baseball_spiel.numerics.certificate import Score
from baseball_spiel.policies.baseball import HistoryPolicy
from baseball_spiel.policies.baseball_sets import BaseballSets, by_history
from baseball_spiel.policies.policy import Pair
from baseball_spiel.trees import limits
from baseball_spiel.trees.explicit.certify import certify
from baseball_spiel.trees.explicit.histories import HistoryKernel, HistoryTree
from baseball_spiel.trees.public.histories import PublicTree
from baseball_spiel.trees.public.traversal import Responder


def _numbered_as_met(keys: Array) -> tuple[Array, Array]:
    """Numbers equal keys alike, in order of appearance. Also returns where each first appears."""
    _, first, inverse = np.unique(keys, return_index=True, return_inverse=True)
    order = np.argsort(first)
    return np.argsort(order)[inverse], first[order]


class BaseballSource:
    def __init__(self, game: BaseballGame, tree: HistoryTree) -> None:
        self.game, self.tree = game, tree
        self.pitches, self.cues, _ = tree.cell_shape
        columns = self.cues * tree.model.cards[BATTER]
        self.batter_set = np.full((len(tree), columns), NONE, np.int32)
        firsts: list[Array] = []
        for level in tree.levels:
            node, column = self._decisions(level)
            if tree.model.reveal_pitches:
                numbers = first = np.arange(len(node))
            else:
                recalled = (
                    self._batter_parent(node, column) * len(OUTCOMES) + tree.nodes.outcome[node]
                )
                numbers, first = _numbered_as_met(recalled * columns + column)
            self.batter_set[node, column] = numbers + sum(map(len, firsts))
            firsts.append(np.column_stack([node[first], column[first]]))
        self.batter_node, self.batter_cue = np.concatenate(firsts).T  # the second is the column
        self.batter_depths = np.repeat(np.arange(len(firsts)), [len(first) for first in firsts])

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "batter_set" not in state:  # up to version 0.3, cards had a builder of their own
            state = vars(BaseballSource(state["game"], HistoryTree(state["game"].model)))
        vars(self).update(state)

    @property
    def changes_the_game(self) -> bool:
        return self.tree.history_kernel is not None

    def _decisions(self, level: slice) -> tuple[Array, Array]:
        """Returns the level's (node, column) pairs, in the order that enumeration meets them."""
        nodes = np.arange(level.start, level.stop)
        if self.cues == 1:
            node, card = np.indices(self.batter_set[level].shape).reshape(2, -1)
            return nodes[node], card
        first_pitch = np.concatenate(
            [
                (probabilities[:, :, :, SWING].sum(axis=-1) > 0).argmax(axis=1)
                for _, probabilities in self.tree.batches(nodes)
            ]
        )
        node, cue = np.nonzero(self.tree.cue_possible[level])
        order = np.lexsort((cue, first_pitch[node, cue], node))
        return nodes[node[order]], cue[order]

    def _batter_parent(self, nodes: Array, columns: Array) -> Array:
        last = self.tree.cycle_into(nodes)
        before = self.batter_set[self.tree.parent[nodes], last.cue if self.cues > 1 else columns]
        return np.where(nodes == 0, 0, 1 + before * len(ACTIONS) + last.action)

    def treeplexes(self) -> tuple[Treeplex, Treeplex]:
        tree, cards = self.tree, self.tree.model.cards[PITCHER]
        nodes, card = np.indices((len(tree), cards)).reshape(2, -1)
        before = (
            1 + (tree.parent[nodes] * cards + card) * self.pitches + tree.cycle_into(nodes).pitch
        )
        depths = np.repeat(np.arange(len(tree.levels)), cards * np.diff(tree.level_starts))
        parents = self._batter_parent(self.batter_node, self.batter_cue)
        return (
            Treeplex.of(np.full(len(nodes), self.pitches), np.where(nodes, before, 0), depths),
            Treeplex.of(np.full(len(parents), len(ACTIONS)), parents, self.batter_depths),
        )

    @cached_property
    def _chance(self) -> Array:
        """The chance of the deal and the node, as [node, pitcher's card, batter's card]."""
        return self.tree.along_paths(self.tree.steps_by_deal()) * self.tree.model.deal

    def _matrix(self, cells: Array, first_row: int) -> sparse.csr_array:
        """Turns cells [n, i, j, p, c, k] into a matrix by the two players' sequences.

        A cell's row is `first_row` plus the k-th row of the batter's set.
        """
        cells *= self._chance[..., None, None, None]
        rows_per_set, width = cells.shape[-1], cells.shape[1] * self.pitches
        node, column = np.nonzero(self.batter_set != NONE)
        order = np.argsort(self.batter_set[node, column], kind="stable")
        node, column = node[order], column[order]
        infoset, (card, cue) = self.batter_set[node, column], np.divmod(column, self.cues)
        # Entries are grouped by (set, k, node) with the pitches inside: the order of CSR.
        members = np.bincount(infoset)
        first_member = np.cumsum(members) - members
        slot = (first_member * (rows_per_set - 1))[infoset] + np.arange(len(node))
        data = np.empty((len(node) * rows_per_set, width))
        columns = np.empty(data.shape, np.int32)
        for k in range(rows_per_set):
            here = slot + k * members[infoset]
            data[here] = cells[node, :, card, :, cue, k].reshape(-1, width)
            columns[here] = (1 + node * width).astype(np.int32)[:, None] + np.arange(
                width, dtype=np.int32
            )
        ends = np.cumsum(np.repeat(members, rows_per_set)) * width
        starts = np.concatenate([np.zeros(first_row + 1), ends]).astype(np.int32)
        shape = (len(starts) - 1, 1 + len(self.tree) * width)
        matrix = sparse.csr_array((data.ravel(), columns.ravel(), starts), shape=shape)
        matrix.eliminate_zeros()
        return matrix

    def payoff_matrix(self) -> sparse.csr_array:
        """Returns the payoff matrix.

        Only a leaf pays, as in OpenSpiel, and in a rematch it pays for the earlier meetings too.
        """
        tree, model = self.tree, self.tree.model
        ends = model.rules.next_count == NONE
        cells = tree.over_outcomes(np.where(ends, model.rules.payoffs(model.utilities), 0.0))
        if model.is_rematch:
            cells += np.einsum("n,n...->n...", tree.paid_before, tree.over_outcomes(ends * 1.0))
        return self._matrix(cells, first_row=1)

    def chance_weights(self) -> ChanceWeights:
        tree, ends = self.tree, self.tree.model.rules.next_count == NONE
        leaves = self._matrix(tree.over_outcomes(ends * 1.0), first_row=1)
        shown = self._matrix(tree.over_outcomes(np.ones(ends.shape))[..., [SWING]], first_row=0)
        node, i, j = np.indices(self._chance.shape).reshape(3, -1)
        places = node * tree.model.cards[PITCHER] + i, self._batter_parent(node, j)
        shape = len(tree) * tree.model.cards[PITCHER], leaves.shape[0]
        return ChanceWeights(
            leaves, [sparse.csr_array((self._chance.ravel(), places), shape), shown]
        )

    def _set_at(self, player: int, infosets: Any) -> tuple[Any, Any]:
        """Returns the sets' nodes and columns."""
        if player == PITCHER:
            return np.divmod(infosets, self.tree.model.cards[PITCHER])
        return self.batter_node[infosets], self.batter_cue[infosets]

    def history(self, player: int, infoset: int) -> list[int]:
        node, column = self._set_at(player, infoset)
        (past,) = by_history(self.tree.cycles_to(np.array([node])), 1)
        return self.game.referee.moves_to(player, *divmod(int(column), self.cues), past)

    def infoset_of(self, state: Any, player: int) -> int:
        at = self.game.referee.position_of(state)
        node, card = self.tree.find(at), at.cards[player]
        if player == PITCHER:
            return node * self.tree.model.cards[PITCHER] + card
        return int(self.batter_set[node, card + at.cue])

    def batches(self, form: SequenceForm, player: int) -> Iterator[BaseballSets]:
        for ends in pairwise(form.players[player].level_starts):
            nodes, cues = self._set_at(player, np.arange(*ends, self.tree.model.cards[player]))
            ranks = None if self.changes_the_game else nodes
            yield from BaseballSets(self.game, player, self.tree, nodes, cues, ranks).batches()

    def policy(self, form: SequenceForm, strategies: Pair) -> HistoryPolicy:
        pitchers = strategies[PITCHER][1:].reshape(len(self.tree), -1, self.pitches)
        batters = strategies[BATTER][1:].reshape(-1, len(ACTIONS))[self.batter_set]
        return HistoryPolicy(
            self.game, self.tree, [table.swapaxes(1, 2) for table in (pitchers, batters)]
        )

    def certify(self, form: SequenceForm, strategies: Pair) -> Score | None:
        model, tables = self.tree.model, self.policy(form, strategies).tables
        if model.has_secret_cards:
            public = PublicTree(model)
            responder, in_its_order = Responder(self.game, public), np.argsort(public.by_level)
            return responder.certify([np.take(table, in_its_order, 0) for table in tables])
        return certify(self.tree, tables) if model.reveal_pitches else None


def baseball_form(game: BaseballGame, history_kernel: HistoryKernel | None = None) -> SequenceForm:
    limits.require_fit(game.model, "sequence_form", history_kernel is not None)
    source = BaseballSource(game, HistoryTree(game.model, history_kernel))
    players, matrix = source.treeplexes(), source.payoff_matrix()
    return SequenceForm(game, players, matrix, source, game.model.payoff_range)
