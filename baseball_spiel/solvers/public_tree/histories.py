"""The public histories: what both players have seen at the start of a pitch.

They are numbered depth first. All that follows a history depends on its *state*, the count and the
kernel's previous pitch, so the tree is stored as one list of edges for each state. A player's
*table* has a number for each [history, action, own card].

In `einsum`: i is the pitcher's card, j the batter's, s the state, p the pitch, a the action and
o the outcome.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from baseball_spiel.arrays import Array
from baseball_spiel.errors import InputError
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.game.position import Position
from baseball_spiel.model.plate_appearance import PlateAppearance
from baseball_spiel.model.rules import ACTIONS, NONE, OUTCOMES, PITCHER

ROOT_EDGE = 0  # the deal, which leads to history 0


class Edges(NamedTuple):
    """Each is an array by edge. A state's edges are together, by pitch, action and outcome."""

    pitch: Array
    action: Array
    outcome: Array
    state: Array  # the one reached
    offset: Array  # the child's number less its parent's


class PublicTree:
    """`steps[edge, i, j]` is chance's probability of an edge. `endings[state, pitch, action, i, j]`
    sums probability x the batter's payoff over the outcomes that end play.
    """

    def __init__(self, model: PlateAppearance) -> None:
        self.model, self.cards = model, model.cards
        self.actions = len(model.kernel.pitches), len(ACTIONS)  # by player
        rules, self.contexts = model.rules, len(model.kernel.previous)
        self.count_of = np.repeat(np.arange(len(rules.counts)), self.contexts)  # [state]
        chances, following = self.chances, rules.next_count[self.count_of]
        payoffs = rules.payoffs(model.utilities)[self.count_of]
        self.endings = np.einsum("ijspao,so->spaij", chances, payoffs)
        source, *moves = np.nonzero((chances[0, 0] > 0) & (following != NONE)[:, None, None])
        pitch, _, outcome = moves
        reached = following[source, outcome] * self.contexts + model.kernel.context_after[pitch]
        self.first_edge = 1 + np.searchsorted(source, np.arange(len(self.count_of) + 1))
        self.sizes = np.ones(len(self.count_of), np.int64)  # [state]: histories in its subtree
        offset = np.zeros(len(source), np.int64)
        for state in reversed(range(len(self.sizes))):
            own = source == state
            below = self.sizes[reached[own]]
            offset[own] = 1 + np.cumsum(below) - below
            self.sizes[state] += below.sum()
        self.edges = Edges(*(np.append(0, part) for part in (*moves, reached, offset)))
        deal = np.full((1, *self.cards), 1 / np.prod(self.cards))
        self.steps = np.concatenate([deal, np.einsum("ijspao->spaoij", chances)[source, *moves]])

    def __len__(self) -> int:
        return int(self.sizes[0])

    def __reduce__(self) -> tuple[type, tuple[PlateAppearance]]:
        return PublicTree, (self.model,)

    @property
    def chances(self) -> Array:
        """[i, j, state, pitch, action, outcome]."""
        by_count = self.model.tables[:, :, self.model.rules.board]
        return by_count.reshape(*self.cards, -1, *self.actions, len(OUTCOMES))

    def table_shape(self, player: int) -> tuple[int, int, int]:
        return len(self), self.actions[player], self.cards[player]

    def edges_from(self, state: int) -> slice:
        return slice(self.first_edge[state], self.first_edge[state + 1])

    def census(self) -> Array:
        """[depth, state]: how many histories there are."""
        levels = np.zeros((self.model.size.longest, len(self.sizes)), np.int64)
        levels[0, 0] = 1
        for state in range(len(self.sizes)):
            reached = self.edges.state[self.edges_from(state)]
            levels[1:] += np.outer(levels[:-1, state], np.bincount(reached, None, len(self.sizes)))
        return levels

    def nonzeros(self) -> int:
        """Of the payoff matrix that it stands in for."""
        return int(self.census().sum(axis=0) @ np.count_nonzero(self.endings, axis=(1, 2, 3, 4)))

    @cached_property
    def _lineage(self) -> tuple[Array, Array, list[Array]]:
        parent, edge = np.zeros((2, len(self)), np.int32)
        levels = [np.zeros(1, np.int32)]
        while len(level := levels[-1]):
            states = self.edges.state[edge[level]]
            first, widths = self.first_edge[states], np.diff(self.first_edge)[states]
            taken = np.arange(widths.sum()) + np.repeat(first - np.cumsum(widths) + widths, widths)
            parents = np.repeat(level, widths)
            children = (parents + self.edges.offset[taken]).astype(np.int32)
            parent[children], edge[children] = parents, taken
            levels.append(children)
        return parent, edge, levels[:-1]

    @property
    def parent(self) -> Array:
        """[history]."""
        return self._lineage[0]

    @property
    def edge_into(self) -> Array:
        """[history]."""
        return self._lineage[1]

    @property
    def levels(self) -> list[Array]:
        """The histories of each length, in order."""
        return self._lineage[2]

    @cached_property
    def by_level(self) -> Array:
        """The histories in the order in which a sequence form has them."""
        return np.concatenate(self.levels)

    def states_of(self, histories: Array | slice = slice(None)) -> Array:
        return self.edges.state[self.edge_into[histories]]

    def lines_to(self, histories: Array, depth: int) -> Array:
        """[pitch number, history]: the edges that lead to histories of one length."""
        line = np.empty((depth, len(histories)), np.int32)
        for step in reversed(range(depth)):
            line[step], histories = self.edge_into[histories], self.parent[histories]
        return line

    def moves_to(self, game: BaseballGame, player: int, history: int, card: int) -> list[int]:
        """The game's moves to one state of the player's information set."""
        moves = [] if player == PITCHER else [0]  # the batter decides once some pitch is thrown
        while history:
            moves[:0] = (int(part[self.edge_into[history]]) for part in self.edges[:3])
            history = self.parent[history]
        return [*game.referee.deal_moves(player, card), *moves]

    @cached_property
    def _turns(self) -> list[dict[tuple[int, ...], tuple[int, int]]]:
        rows = np.transpose(self.edges).tolist()
        return [
            {tuple(row[:3]): (row[3], row[4]) for row in rows[self.edges_from(state)]}
            for state in range(len(self.sizes))
        ]

    def find(self, position: Position) -> int:
        """The history at which the position's current pitch starts."""
        history = state = 0
        for _, pitch, _, action, outcome in position.cycles:
            if (pitch, action, outcome) not in self._turns[state]:
                raise InputError("The solved tree lacks this history: its kernel rules it out.")
            state, offset = self._turns[state][pitch, action, outcome]
            history += offset
        return history
