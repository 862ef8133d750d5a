"""The leaves of depth-limited subgames, whose values a user's function gives.

In shapes, n is the subgame, and i and j are the pitcher's card and the batter's.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from baseball_spiel.arguments import is_pair
from baseball_spiel.errors import InputError
from baseball_spiel.model.rules import PLAYERS, AnyCount, in_words
from baseball_spiel.numerics.arrays import Array, ratio, shares
from baseball_spiel.policies.checks import as_numbers
from baseball_spiel.policies.policy import Pair
from baseball_spiel.trees.public.histories import PublicTree

LeafValues = Callable[[AnyCount, Array], Any]
# No card's reach counts as less, so that a history off the path of play has a belief too.
LEAST_REACH = 1e-15
VAST = 1e12  # no payoff is near it, and regrets must stay within single precision's range


def weighted(deals: Array, pitchers: Array, batters: Array) -> Array:
    """Returns beliefs [..., i, j], from chance's weights and each player's reach [..., card]."""
    weights = deals * pitchers[..., :, None] * batters[..., None, :]
    return weights / weights.sum(axis=(-2, -1), keepdims=True)


def _asked(function: LeafValues, count: AnyCount, beliefs: Array) -> list[Array]:
    shapes = [(len(beliefs), cards) for cards in beliefs.shape[1:]]
    remedy = f"Return the pitcher's values by card and the batter's, of the shapes {shapes}."
    answer = function(count, beliefs)
    if not (is_pair(answer)):
        raise InputError(f"leaf_values returned no pair at {in_words(count)}. {remedy}")
    values = [as_numbers(answered, "A part of what leaf_values returned") for answered in answer]
    for player, answered, shape in zip(PLAYERS, values, shapes, strict=True):
        if answered.shape != shape:
            raise InputError(f"leaf_values gave the {player} the shape {answered.shape}. {remedy}")
        if not np.abs(answered, dtype=float).max(initial=0) < VAST:
            raise InputError(
                f"leaf_values gave the {player} NaN or a vast number at {in_words(count)}. "
                "Return his expected payoff for every card, even for one that has almost no weight."
            )
    return values


class Leaves:
    """The leaves of a batch of subgames. It keeps the average of the function's answers."""

    def __init__(self, tree: PublicTree, deals: Array, function: LeafValues) -> None:
        self._tree, self._function, self._size = tree, function, len(tree)
        self._levels: list[tuple[Array, Array, Array]] = []  # histories; and parents and edges
        histories, states, deals = np.zeros(1, int), np.zeros(1, int), deals[:, None]
        while not tree.is_leaf[states].all():
            parents, edges, children = tree.children_of(histories, states)
            self._levels.append((histories, parents, edges))
            histories, states = children, tree.edges.state[edges]
            deals = deals[:, parents] * tree.steps[edges]
        self._histories, self._states, self._deals = histories, states, deals  # by leaf
        self._entering = [np.ones((len(deals), cards)) for cards in tree.cards]
        # By player: the sums of his weighted values, and of their weights.
        self._sums = [np.zeros((2, *deals.shape[:2], cards)) for cards in tree.cards]

    def _reach(self, player: int, table: Array) -> Array:
        """Returns the player's own reach at the leaves, as [n, leaf, card]."""
        reach, table = (
            self._entering[player][:, None],
            table.reshape(-1, self._size, *table.shape[1:]),
        )
        for histories, parents, edges in self._levels:
            played = shares(table[:, histories], axis=2)
            reach = reach[:, parents] * played[:, parents, self._tree.edges[player][edges]]
        return np.maximum(reach, LEAST_REACH)

    def _by_history(self, values: Array) -> Array:
        table = np.zeros((len(values), self._size, values.shape[2]))
        table[:, self._histories] = values / self._tree.model.working_unit
        return table.reshape(-1, values.shape[2])

    def current(self, player: int, tables: Pair, entering: Array, averaging_weight: float) -> Array:
        """Returns `Boundary.leaf_values` at the beliefs that follow from `tables`."""
        other = 1 - player
        if len(entering):
            self._entering[other] = entering
        reach = [self._reach(each, table) for each, table in enumerate(tables)]
        beliefs, values = weighted(self._deals, *reach), np.empty_like(reach[player])
        for state in np.unique(self._states):
            here = self._states == state
            count = self._tree.model.rules.counts[self._tree.count_of[state]]
            answer = _asked(self._function, count, beliefs[:, here].reshape(-1, *self._tree.cards))
            values[:, here] = answer[player].reshape(-1, here.sum(), values.shape[2])
        weights = np.einsum(
            "nlij,nli->nlj" if player else "nlij,nlj->nli", self._deals, reach[other]
        )
        self._sums[player] += averaging_weight * weights * [values, np.ones_like(values)]
        return self._by_history(values)

    def average(self, player: int) -> Array:
        """Returns the leaves' mean values, weighted by how often the other player went there."""
        return self._by_history(ratio(*self._sums[player]))
