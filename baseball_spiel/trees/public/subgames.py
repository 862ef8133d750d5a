"""CFR on a batch of subgames from one count. The traversal takes them as one forest.

In shapes, n is the subgame, and i and j are the pitcher's card and the batter's.
"""

import threading
from concurrent.futures import CancelledError
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from baseball_spiel.arguments import (
    whole_number,
)
from baseball_spiel.efg.variants import VARIANTS, positive_discount
from baseball_spiel.errors import InputError
from baseball_spiel.model.rules import BATTER, AnyCount
from baseball_spiel.numerics.arrays import Array, shares
from baseball_spiel.policies.checks import as_numbers, check_player, non_negative, shaped
from baseball_spiel.policies.policy import Pair
from baseball_spiel.trees import limits
from baseball_spiel.trees.public.cfr import blank_tables
from baseball_spiel.trees.public.histories import PublicTree, Roots
from baseball_spiel.trees.public.leaves import VAST, LeafValues, Leaves
from baseball_spiel.trees.public.loop import FOLLOW, LEARN, RESPOND, Boundary, Task
from baseball_spiel.trees.public.traversal import Traversal, fixed

VARIANT = VARIANTS["dcfr+"]
_TRACE = 1e-50  # of weight, which gives a card that has none a belief about the other's
_NEGLIGIBLE = 1e-12  # a smaller chance of the other's card is 0, which keeps denormal numbers out


class SubgameSolutions(NamedTuple):
    """The solutions of n subgames, which `solve_subgames` returns.

    Attributes:
        value: The batter's payoff, as [n].
        exploitability: What a best response gains in each subgame, as [n].
        strategies: By player, his play at the next pitch, as [n, action, card].
        values: By player, his own payoff given his card, as [n, card].
        best_response_values: By player, the same if he alone changed to his best response.
    """

    value: Array
    exploitability: Array
    strategies: Pair
    values: Pair
    best_response_values: Pair


@dataclass(frozen=True)
class Lookahead:
    """All that the subgames of one count share."""

    tree: PublicTree  # of one subgame
    leaf_values: LeafValues | None  # None if the tree's endings say it all
    threads: int
    stop: threading.Event = field(default_factory=threading.Event)

    @property
    def count(self) -> AnyCount:
        return self.tree.model.rules.counts[self.tree.count_of[0]]

    @property
    def size(self) -> int:
        """The number of histories in one subgame."""
        return self.tree.sizes[0]


def shaped_beliefs(given: Any, cards: tuple[int, int]) -> Array:
    beliefs = as_numbers(given, "beliefs")
    if beliefs.shape[1:] != cards:
        raise InputError(
            f"beliefs has the shape {beliefs.shape}. Give (n, {cards[0]}, {cards[1]}): for each of "
            "n subgames, a weight for each pitcher's card and batter's card."
        )
    return beliefs


def check_beliefs(beliefs: Array) -> None:
    least, most = beliefs.min(axis=(1, 2)), beliefs.max(axis=(1, 2))
    for fault, is_faulty in (
        ("holds NaN or an infinite number", ~(np.isfinite(least) & np.isfinite(most))),
        ("holds a negative number", least < 0),
        ("is all 0", most == 0),
    ):
        if is_faulty.any():
            raise InputError(
                f"beliefs[{is_faulty.argmax()}] {fault}. Give weights of 0 or more, with some deal "
                "above 0."
            )


def _checked_entering(given: Any, shape: tuple[int, ...]) -> Array:
    entering = shaped(given, shape, "entering")
    if entering.min(initial=0) == 0 and entering.max(initial=0) < VAST:
        return entering
    entering = non_negative(entering, entering.max(axis=1, keepdims=True), "entering")
    if entering.max() >= VAST:
        raise InputError("entering holds a vast number. Give weights of about 1 or less.")
    return entering


def _as_deals(beliefs: Array) -> Array:
    """Returns the beliefs as probabilities.

    A card with no weight believes what the player's other cards do on average.
    """
    deals = np.divide(beliefs, beliefs.max(axis=(1, 2), keepdims=True), dtype=float)
    deals /= deals.sum(axis=(1, 2), keepdims=True)
    pitchers, batters = (deals.sum(axis=axis, keepdims=True) + _TRACE for axis in (2, 1))
    return deals + _TRACE * pitchers * batters


def _given_own_card(roots: Roots, player: int) -> Roots:
    """Returns the roots with each of the player's cards made certain.

    Scaling a card's regrets changes no strategy.
    """
    deals = roots.deals / roots.deals.sum(axis=2 - player, keepdims=True)
    return roots._replace(deals=deals * (deals > _NEGLIGIBLE))


def root_values(
    tree: PublicTree,
    roots: Roots,
    threads: int,
    player: int,
    others: Array,
    table: Array | None = None,
    leaves: Leaves | None = None,
) -> Array:
    """Returns the player's own payoff given his card, as [root, card].

    If he has no table, he responds best.
    """
    traversal = Traversal(tree, player, np.float64, threads, _given_own_card(roots, player))
    boundary = Boundary(np.zeros((0, 0)), leaves.average(player)) if leaves else None
    task, played = (Task(RESPOND), others) if table is None else (Task(FOLLOW), table)
    values = traversal.run(task, fixed(played), fixed(others), boundary=boundary)
    return values * tree.model.working_unit


class SubgameCFR:
    """DCFR+ on a batch of n subgames. The caller updates the two players in turn.

    Attributes:
        count: The count at which the subgames start.
        dtype: The precision that it works in, which is single on the largest games.
    """

    def __init__(self, ahead: Lookahead, beliefs: Array) -> None:
        self._ahead, tree, n = ahead, ahead.tree, len(beliefs)
        self.dtype, deals = limits.precision(tree.model), _as_deals(beliefs)
        self._roots = Roots(np.zeros(n, int), np.arange(n) * ahead.size, deals)
        self._traversals = [
            Traversal(tree, player, self.dtype, ahead.threads, _given_own_card(self._roots, player))
            for player in range(2)
        ]
        self._tables = [
            blank_tables((n * ahead.size, *tree.table_shape(player)[1:]), VARIANT, self.dtype)
            for player in range(2)
        ]
        self.count, self._discounted_by, self._leaves = ahead.count, [1.0, 1.0], None
        if ahead.leaf_values:
            self._leaves = Leaves(tree, deals, ahead.leaf_values)

    def update(self, player: int, entering: Any = None) -> Array:
        """Takes one step of the player's.

        Args:
            player: 0 or 1.
            entering: Factors [n, other's card] on the weight of the other player's cards in this
                step, as a gadget has that lets him stay out. The values are then multiplied too.

        Returns:
            What the player got in this step given his card, as [n, card].
        """
        if self._ahead.stop.is_set():
            raise CancelledError
        player = check_player(player)
        his_tables, other = self._tables[player], self._tables[1 - player]
        nothing = np.zeros((0, 0), self.dtype)
        shape = len(self._roots.states), other.sums.shape[2]
        if entering is not None:
            entering = _checked_entering(entering, shape).astype(self.dtype, copy=False)
        boundary = Boundary(nothing if entering is None else entering, nothing)
        weight = float(other.latest + 1) ** VARIANT.averaging_power
        if self._leaves:
            regrets = [tables.weights for tables in self._tables]
            values = self._leaves.current(player, regrets, boundary.entering, weight)
            boundary = boundary._replace(leaf_values=values.astype(self.dtype))
        task = Task(LEARN, weight, self._discounted_by[player])
        values = self._traversals[player].run(task, his_tables, other, boundary=boundary)
        self._discounted_by[player] *= positive_discount(VARIANT.alpha, his_tables.latest + 1)
        self._tables[player] = his_tables._replace(latest=his_tables.latest + 1)
        return values * self._ahead.tree.model.working_unit

    def run(self, iterations: int) -> "SubgameCFR":
        """Updates the pitcher and then the batter, over and over.

        Args:
            iterations: How many times to do so.

        Returns:
            This solver.
        """
        for step in range(2 * whole_number("iterations", iterations)):
            self.update(step % 2)
        return self

    def strategy(self, player: int) -> Array:
        """Averages a player's strategies for the next pitch.

        Args:
            player: 0 or 1.

        Returns:
            His probabilities, as [n, action, card].
        """
        return shares(self._tables[check_player(player)].sums[:: self._ahead.size])

    def _values(self, player: int, roots: Roots, responds: bool) -> Array:
        his_sums, others = (self._tables[each].sums for each in (player, 1 - player))
        tree, threads = self._ahead.tree, self._ahead.threads
        return root_values(
            tree, roots, threads, player, others, None if responds else his_sums, self._leaves
        )

    def solutions(self) -> SubgameSolutions:
        """Scores the average strategies, with every card entering.

        Returns:
            A `SubgameSolutions`.
        """
        values, best = (
            [self._values(player, self._roots, responds) for player in range(2)]
            for responds in (False, True)
        )
        chances = [self._roots.deals.sum(axis=2 - player) for player in range(2)]
        gains = sum((chances[p] * (best[p] - values[p])).sum(axis=1) for p in range(2))
        value = (chances[BATTER] * values[BATTER]).sum(axis=1)
        strategies = [self.strategy(player) for player in range(2)]
        return SubgameSolutions(value, np.maximum(gains / 2, 0), strategies, values, best)

    def response_after(self, player: int, deals: Array) -> Array:
        """Returns his best response's values [n x edge, card] a pitch later, given `deals`."""
        tree = self._ahead.tree
        _, edges, histories = tree.children_of(self._roots.histories, self._roots.states)
        return self._values(player, Roots(tree.edges.state[edges], histories, deals), responds=True)
