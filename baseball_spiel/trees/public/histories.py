"""The public histories: what both players have seen at the start of a pitch.

They are numbered depth first. All that follows a history depends on its *state*, the count and the
kernel's previous pitch, so the tree is stored as one list of edges for each state. A player's
*table* has a number for each [history, action, own card].

In `einsum`: i is the pitcher's card, j the batter's, s the state, p the pitch, a the action and
o the outcome.
"""

from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from baseball_spiel.game.position import Cycle
from baseball_spiel.model.plate_appearance import PlateAppearance
from baseball_spiel.model.rules import ACTIONS, NONE
from baseball_spiel.numerics.arrays import Array
from baseball_spiel.policies.baseball import AllHistories

LEAF = -2  # in place of a state's successors
_MOST_HISTORIES = 2**62  # a larger subtree is never traversed, so its offsets need not be right


class Edges(NamedTuple):
    """The tree's edges, as arrays by edge.

    A state's edges are together, by pitch, action and outcome.

    Edge 0 is the deal, which leads to history 0.
    """

    pitch: Array
    action: Array
    outcome: Array
    state: Array  # the state that the edge leads to
    offset: Array  # the child's number less its parent's


class Roots(NamedTuple):
    """The histories where traversals start.

    Several make a forest, whose trees lie apart in the tables.
    """

    states: Array  # [root]
    histories: Array  # [root]
    deals: Array  # [root, i, j]: weights


def _successors(model: PlateAppearance) -> Array:
    """Returns the state that follows each [state, pitch, outcome] in the whole game, or NONE."""
    contexts = len(model.kernel.previous)
    counts = np.repeat(model.rules.next_count, contexts, axis=0)[:, None]
    return np.where(counts == NONE, NONE, counts * contexts + model.kernel.context_after[:, None])


def _subgame_states(successors: Array, start: int, depth: int | None) -> tuple[Array, Array]:
    """Returns a subgame's states as the whole game numbers them, and its own `successors`.

    With a `depth`, a state is listed once for each number of pitches after which it is reached.
    Those at the full depth have no successors.
    """
    levels = [np.array([start])]
    while len(levels[-1]) and len(levels) <= (depth or np.inf):
        levels.append(np.setdiff1d(successors[levels[-1]], [NONE]))
    if depth is None:
        states = np.unique(np.concatenate(levels))
        following = successors[states]
        return states, np.where(following == NONE, NONE, np.searchsorted(states, following))
    numbered, first = [], 0
    for level, below in pairwise(levels):
        following, first = successors[level], first + len(level)
        numbered.append(
            np.where(following == NONE, NONE, first + np.searchsorted(below, following))
        )
    numbered.append(np.full((len(levels[-1]), *successors.shape[1:]), LEAF))
    return np.concatenate(levels), np.concatenate(numbered)


class PublicTree(AllHistories):
    """A game's public histories.

    `steps[edge, i, j]` is chance's probability of an edge. `endings[state, pitch, action, i, j]`
    sums probability x the batter's payoff over the outcomes that end a plate appearance.

    With a `start`, the tree is the subgame from that state of the whole game, cut after any `depth`
    of pitches. A history at the cut is a *leaf*: it has no edges, and its endings are 0.
    """

    def __init__(
        self, model: PlateAppearance, start: int | None = None, depth: int | None = None
    ) -> None:
        self.model, self.cards = model, model.cards
        self.actions = len(model.kernel.pitches), len(ACTIONS)  # by player
        self.contexts, following = len(model.kernel.previous), _successors(model)
        self.in_whole_game = np.arange(len(following))  # [state]
        if start is not None:
            self.in_whole_game, following = _subgame_states(following, start, depth)
        self.count_of = self.in_whole_game // self.contexts  # [state]
        self.is_leaf = following[:, 0, 0] == LEAF  # [state]
        chances = self.chances * ~self.is_leaf[:, None, None, None]
        self.payoffs = model.rules.payoffs(model.utilities)[self.count_of]  # [state, outcome]
        self.endings = np.einsum("ijspao,so->spaij", chances, self.payoffs)
        source, *moves = np.nonzero((chances[0, 0] > 0) & (following != NONE)[:, :, None])
        pitch, _, outcome = moves
        reached = following[source, pitch, outcome]
        self.first_edge = 1 + np.searchsorted(source, np.arange(len(self.count_of) + 1))
        # [state]: the histories in its subtree, as Python's integers, which cannot overflow.
        self.sizes, offset = np.ones(len(self.count_of), object), np.zeros(len(source), object)
        for state in reversed(range(len(self.sizes))):
            leaving = slice(self.first_edge[state] - 1, self.first_edge[state + 1] - 1)
            below = self.sizes[reached[leaving]]
            offset[leaving] = 1 + np.cumsum(below) - below
            self.sizes[state] += below.sum()
        offset = np.minimum(offset, _MOST_HISTORIES).astype(np.int64)
        self.edges = Edges(*(np.append(0, part) for part in (*moves, reached, offset)))
        steps = np.einsum("ijspao->spaoij", chances)[source, *moves]
        self.steps = np.concatenate([model.deal[None], steps])
        self.root = Roots(np.zeros(1, int), np.zeros(1, int), model.deal[None])
        self._edge_of = np.zeros(chances.shape[2:], int)  # [state, pitch, action, outcome]
        self._edge_of[source, *moves] = 1 + np.arange(len(source))

    def __len__(self) -> int:
        return int(self.sizes[0])

    def __reduce__(self) -> tuple[type, tuple[PlateAppearance]]:
        return PublicTree, (self.model,)

    @property
    def chances(self) -> Array:
        """The outcomes' chances, as [i, j, state, pitch, action, outcome]."""
        places, previous = self.model.rules.board[self.count_of], self.in_whole_game % self.contexts
        return self.model.tables[:, :, places, previous][:, :, :, :, 0]

    def table_shape(self, player: int) -> tuple[int, int, int]:
        return len(self), self.actions[player], self.cards[player]

    def edges_from(self, state: int) -> slice:
        return slice(self.first_edge[state], self.first_edge[state + 1])

    def children_of(self, histories: Array, states: Array) -> tuple[Array, Array, Array]:
        """Returns each child's parent's place in `histories`, its edge, and itself, in order."""
        first, widths = self.first_edge[states], np.diff(self.first_edge)[states]
        left = np.repeat(np.arange(len(states)), widths)
        edges = np.arange(len(left)) + (first - np.cumsum(widths) + widths)[left]
        return left, edges, histories[left] + self.edges.offset[edges]

    def census(self, roots: Roots | None = None) -> Array:
        """Returns how many histories there are, as [depth, state]."""
        levels = np.zeros((self.model.size.longest, len(self.sizes)), np.int64)
        levels[0] = np.bincount((roots or self.root).states, None, len(self.sizes))
        for state in range(len(self.sizes)):
            reached = self.edges.state[self.edges_from(state)]
            levels[1:] += np.outer(levels[:-1, state], np.bincount(reached, None, len(self.sizes)))
        return levels

    def nonzeros(self) -> int:
        """Returns the number of non-zeros in the payoff matrix that the tree stands in for."""
        rules = self.model.rules
        is_last = (
            rules.meetings_before[self.count_of] == rules.meetings - 1
        )  # only leaves pay in it
        cells = np.count_nonzero(self.endings, axis=(1, 2, 3, 4))
        return int(self.census().sum(axis=0)[is_last] @ cells[is_last])

    @cached_property
    def _lineage(self) -> tuple[Array, Array, list[Array]]:
        parent, edge = np.zeros((2, len(self)), np.int32)
        levels = [np.zeros(1, np.int32)]
        while len(level := levels[-1]):
            left, taken, children = self.children_of(level, self.edges.state[edge[level]])
            parent[children], edge[children] = level[left], taken
            levels.append(children.astype(np.int32))
        return parent, edge, levels[:-1]

    @property
    def parent(self) -> Array:
        """The history that each one follows."""
        return self._lineage[0]

    @property
    def edge_into(self) -> Array:
        """The edge that leads into each history."""
        return self._lineage[1]

    @property
    def levels(self) -> list[Array]:
        """The histories of each length, in order."""
        return self._lineage[2]

    @cached_property
    def by_level(self) -> Array:  # type: ignore[override]
        """The histories in the order in which a sequence form has them."""
        return np.concatenate(self.levels)

    def states_of(self, histories: Array | slice = slice(None)) -> Array:
        return self.edges.state[self.edge_into[histories]]

    @cached_property
    def depths(self) -> Array:
        """Each history's number of pitches."""
        depths = np.zeros(len(self), np.int16)
        for depth, level in enumerate(self.levels):
            depths[level] = depth
        return depths

    @cached_property
    def paid_before(self) -> Array:
        """What the earlier meetings of a rematch have paid the batter, as [history]."""
        paid = np.zeros(len(self))
        for level in self.levels[1:]:
            parents, outcomes = self.parent[level], self.edges.outcome[self.edge_into[level]]
            paid[level] = paid[parents] + self.payoffs[self.states_of(parents), outcomes]
        return paid

    def counts_of(self, histories: Array | slice) -> Array:
        return self.count_of[self.states_of(histories)]

    def cycle_into(self, histories: Array) -> Cycle:
        edges = self.edge_into[histories]
        pitch, action, outcome = (part[edges] for part in self.edges[:3])
        return Cycle(NONE, pitch, 0, action, outcome)  # type: ignore[arg-type]

    def child_offsets(self) -> Array:
        """Returns [count, previous, pitch, cue, action, outcome]: a child less its parent."""
        offsets = self.edges.offset[self._edge_of][:, :, None]
        return offsets.reshape(-1, self.contexts, *offsets.shape[1:])

    def child(self, histories: Any, cycle: Cycle) -> Any:
        edge = self._edge_of[self.states_of(histories), cycle.pitch, cycle.action, cycle.outcome]
        return np.where(edge, histories + self.edges.offset[edge], NONE)
