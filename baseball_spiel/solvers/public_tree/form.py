"""The sequence form of a game with secret cards. A player's sets are (history, his card).

In `einsum`: h is the history, i the pitcher's card, j the batter's, s the state, p the pitch,
a the action and o the outcome.
"""

from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from baseball_spiel.arrays import Array
from baseball_spiel.certificate import Score
from baseball_spiel.efg.policy_reading import Batches
from baseball_spiel.efg.sequence_form import ChanceWeights, Pair, SequenceForm, SequencePolicy
from baseball_spiel.efg.treeplex import Treeplex
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.game.policies import play_by_history
from baseball_spiel.game.position import Position
from baseball_spiel.model.plate_appearance import PlateAppearance
from baseball_spiel.model.rules import BATTER, NONE, PITCHER
from baseball_spiel.solvers.public_tree.certify import Judge
from baseball_spiel.solvers.public_tree.histories import PublicTree
from baseball_spiel.solvers.public_tree.policy import strategy_of_table, table_of
from baseball_spiel.solvers.public_tree.reading import read_table, tensor_batches


def _matrix(entries: Array, columns: Array, first_row: int, width: int) -> sparse.csr_array:
    """`entries` and `columns` are [row, entry], for the rows from `first_row` on."""
    starts = np.maximum(np.arange(-first_row, len(entries) + 1), 0) * entries.shape[1]
    indices = columns.ravel().astype(np.int32), starts.astype(np.int32)
    matrix = sparse.csr_array((entries.ravel(), *indices), (len(starts) - 1, width))
    matrix.eliminate_zeros()
    return matrix


class CardSource:
    changes_the_game = False

    def __init__(self, game: BaseballGame) -> None:
        self.game, self.tree = game, PublicTree(game.model)

    @property
    def plain_model(self) -> PlateAppearance:
        return self.tree.model

    @cached_property
    def _rank(self) -> Array:
        """[history] -> its place in the order by level."""
        return np.argsort(self.tree.by_level)

    def _chance(self) -> Array:
        """[history by level, i, j]."""
        tree = self.tree
        chance = tree.steps[tree.edge_into]
        for level in tree.levels[1:]:
            chance[level] *= chance[tree.parent[level]]
        return chance[tree.by_level]

    def _parents(self, player: int) -> Array:
        """[history by level, card]: the sequence that leads to the set."""
        tree, cards = self.tree, self.tree.cards[player]
        move = tree.edges[player][tree.edge_into[tree.by_level], None]
        before = self._rank[tree.parent[tree.by_level], None] * cards + np.arange(cards)
        parents = 1 + before * tree.actions[player] + move
        parents[0] = 0
        return parents

    def _sequences(self, player: int) -> int:
        return 1 + int(np.prod(self.tree.table_shape(player)))

    def treeplex(self, player: int) -> Treeplex:
        tree, parents = self.tree, self._parents(player).ravel()
        sets = [len(level) * tree.cards[player] for level in tree.levels]
        depths = np.repeat(np.arange(len(sets)), sets)
        return Treeplex.of(np.full(len(parents), tree.actions[player]), parents, depths)

    def over_leaves(self, by_state: Array) -> sparse.csr_array:
        """[s, p, a, i, j], times chance's weight, as [batter's sequence, pitcher's sequence]."""
        tree = self.tree
        cells = np.einsum("spaij->sjaip", by_state)[tree.states_of(tree.by_level)]
        cells *= self._chance().swapaxes(1, 2)[:, :, None, :, None]
        width = tree.cards[PITCHER] * tree.actions[PITCHER]
        columns = np.arange(1, self._sequences(PITCHER), dtype=np.int32).reshape(-1, width)
        columns = np.repeat(columns, tree.cards[BATTER] * tree.actions[BATTER], axis=0)
        return _matrix(cells.reshape(-1, width), columns, 1, self._sequences(PITCHER))

    def chance_weights(self) -> ChanceWeights:
        tree, chance = self.tree, self._chance()
        (pitchers, batters), pitches = tree.cards, tree.actions[PITCHER]
        ends = tree.model.rules.next_count[tree.count_of] == NONE
        leaves = self.over_leaves(np.einsum("ijspao,so->spaij", tree.chances, ends))
        before = np.repeat(self._parents(BATTER), pitchers, axis=0)
        # The batter's set comes after the pitch, so it follows each of the pitcher's sequences.
        after = np.arange(1, self._sequences(PITCHER)).reshape(len(tree), -1).repeat(batters, 0)
        seen = np.repeat(chance.swapaxes(1, 2), pitches, axis=2).reshape(after.shape)
        pitchers_sets = _matrix(chance.reshape(before.shape), before, 0, self._sequences(BATTER))
        batters_sets = _matrix(seen, after, 0, self._sequences(PITCHER))
        return ChanceWeights(leaves, [pitchers_sets, batters_sets])

    def certify(self, strategies: Pair) -> Score:
        tables = [table_of(self.tree, player, own) for player, own in enumerate(strategies)]
        return Judge(self.tree).certify(tables)

    def history(self, player: int, infoset: int) -> list[int]:
        rank, card = divmod(infoset, self.tree.cards[player])
        return self.tree.moves_to(self.game, player, self.tree.by_level[rank], card)

    def play(self, played: SequencePolicy, state: Any, player: int | None) -> dict[int, float]:
        def row_at(mover: int, at: Position) -> list[float]:
            rank = int(self._rank[self.tree.find(at)])
            return played.row(mover, rank * self.tree.cards[mover] + at.cards[mover])

        return play_by_history(self.game, row_at, state, player)

    def read(self, form: SequenceForm, played: Any, player: int, view: str) -> Array:
        return strategy_of_table(self.tree, read_table(self.game, self.tree, played, player, view))

    def batches(self, form: SequenceForm, player: int, view: str, rows: int | None) -> Batches:
        return tensor_batches(self.game.layouts[view], self.tree, player, rows)


def form_with_cards(game: BaseballGame) -> SequenceForm:
    source = CardSource(game)
    players = source.treeplex(PITCHER), source.treeplex(BATTER)
    matrix = source.over_leaves(source.tree.endings)
    return SequenceForm(game, players, matrix, source, game.model.payoff_range)
