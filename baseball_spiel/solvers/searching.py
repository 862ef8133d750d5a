"""`search`: a searcher's play at every public history, as one policy that can be scored exactly.

In shapes, n is the history, and i and j are the pitcher's card and the batter's.
"""

from collections.abc import Callable, Sequence
from contextlib import closing, nullcontext
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from baseball_spiel.arguments import (
    INFORMATION_STATE,
    checked_view,
    is_function,
    is_pair,
    one_of,
    switch,
    whole_number,
)
from baseball_spiel.efg.variants import positive_discount
from baseball_spiel.errors import InputError
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.game.loading import AnyGame
from baseball_spiel.model.rules import PLAYERS, AnyCount, in_words
from baseball_spiel.numerics.arrays import Array, shares
from baseball_spiel.policies.baseball import HistoryPolicy
from baseball_spiel.policies.checks import check_player, checked_weights
from baseball_spiel.policies.given import as_policy
from baseball_spiel.policies.policy import Pair, Policy
from baseball_spiel.runtime import progress
from baseball_spiel.runtime.cores import checked_threads
from baseball_spiel.solvers.subgames import checked_depth, in_parts, lookahead, searchable
from baseball_spiel.trees import limits
from baseball_spiel.trees.public.engine import PublicEngine
from baseball_spiel.trees.public.gadget import learn_to_enter
from baseball_spiel.trees.public.histories import PublicTree, Roots
from baseball_spiel.trees.public.leaves import LEAST_REACH, LeafValues, weighted
from baseball_spiel.trees.public.subgames import (
    VARIANT,
    Lookahead,
    SubgameCFR,
    check_beliefs,
    root_values,
    shaped_beliefs,
)


@dataclass(frozen=True)
class BeliefStates:
    """A batch of public histories at one count, which `search` gives to a searcher.

    Below, n is the history, i is the pitcher's card and j is the batter's.

    Attributes:
        count: The histories' count, which has `balls`, `strikes` and `fouls`.
        iterations: The iterations that `search` was given.
        histories: The histories' places in `game_tree`'s tables, as [n].
        chance: The probability of the deal and of the outcomes so far, as [n, i, j].
        reach: By player, the probability of his own moves so far, as [n, card]. It is never 0.
        opt_out: By player, his best response's value against the play so far, as [n, card]. It is
            None unless the other player's last pitch came from a solver or from the blueprint.
    """

    count: AnyCount
    iterations: int
    histories: Array
    chance: Array
    reach: Pair
    opt_out: list[Array | None]
    _ahead: Lookahead = field(repr=False)

    def beliefs(self, player: int | None = None) -> Array:
        """Weighs each deal by chance and by the players' reach.

        Args:
            player: The one player whose reach is to count. By default both players' does.

        Returns:
            The weights, as [n, i, j]. Each history's sum to 1.
        """
        return _beliefs(self.chance, self.reach, None if player is None else check_player(player))

    def cfr(self, beliefs: Any) -> SubgameCFR:
        """Makes a solver for these subgames, with the `depth` and `leaf_values` given to `search`.

        Args:
            beliefs: The weight of each deal, as [n, i, j].

        Returns:
            A `SubgameCFR` that has not yet run.
        """
        beliefs = shaped_beliefs(beliefs, self._ahead.tree.cards)
        check_beliefs(beliefs)
        return SubgameCFR(self._ahead, beliefs)


def _beliefs(chance: Array, reach: Pair, only: int | None) -> Array:
    return weighted(
        chance,
        *(
            players_reach if only in (None, p) else np.ones_like(players_reach)
            for p, players_reach in enumerate(reach)
        ),
    )


def unsafe(states: BeliefStates) -> Pair:
    """Re-solves from the beliefs, trusting that the opponent has played as the search would."""
    solver = states.cfr(states.beliefs()).run(states.iterations)
    return [solver.strategy(player) for player in range(2)]


def _resolved(states: BeliefStates, player: int, opt_out: Array) -> SubgameCFR:
    """Returns the solved gadget game.

    With each card, the opponent learns whether to enter the subgame or to take `opt_out`.
    """
    solver = states.cfr(states.beliefs(player))
    regrets = np.zeros((2, opt_out.size))
    entering = np.full(opt_out.shape, 0.5, solver.dtype)
    for iteration in range(1, states.iterations + 1):
        values, keep = solver.update(1 - player), positive_discount(VARIANT.alpha, iteration)
        learn_to_enter(values.ravel(), opt_out.ravel(), keep, regrets, entering.ravel())
        solver.update(player, entering)
    return solver


def safe(states: BeliefStates) -> Sequence[SubgameCFR]:
    """Re-solves so that no card of the opponent's gains by the new strategy.

    The method is that of Burch, Johanson and Bowling (2014).
    """
    pitchers, batters = states.opt_out
    if pitchers is None or batters is None:  # the first pitch, whose beliefs are certain
        return [states.cfr(states.beliefs()).run(states.iterations)] * 2
    return [_resolved(states, 0, batters), _resolved(states, 1, pitchers)]


SEARCHERS = {"safe": safe, "unsafe": unsafe}


class _SearchersPlay:
    """The policy, and the values of opting out, as they are filled in from the first pitch on."""

    def __init__(self, game: BaseballGame) -> None:
        self.tree, dtype = PublicTree(game.model), limits.precision(game.model)
        self.tables = [np.zeros(self.tree.table_shape(player), dtype) for player in range(2)]
        self._opt_out = [np.full((len(self.tree), cards), np.nan) for cards in self.tree.cards]

    def _weights(self, histories: Array) -> tuple[Array, Pair]:
        """Returns chance's weight for each history, and each player's reach."""
        tree = self.tree
        chance = np.repeat(tree.root.deals, len(histories), axis=0)
        reach = [np.ones((len(histories), cards)) for cards in tree.cards]
        rows = np.arange(len(histories))
        while len(rows := rows[histories != 0]):  # those that are not back at the first pitch
            histories = histories[histories != 0]
            edges, histories = tree.edge_into[histories], tree.parent[histories]
            chance[rows] *= tree.steps[edges]
            for player, table in enumerate(self.tables):
                reach[player][rows] *= table[histories, tree.edges[player][edges]]
        return chance, [np.maximum(players_reach, LEAST_REACH) for players_reach in reach]

    def states(self, histories: Array, ahead: Lookahead, iterations: int) -> BeliefStates:
        known = (values[histories] for values in self._opt_out)
        opt_out = [None if np.isnan(values).any() else values for values in known]
        return BeliefStates(
            ahead.count, iterations, histories.copy(), *self._weights(histories), opt_out, ahead
        )

    def _children(self, histories: Array, player: int) -> Roots:
        """Returns the next pitch's histories as roots, weighted by chance and the player reach."""
        _, edges, children = self.tree.children_of(histories, self.tree.states_of(histories))
        return Roots(
            self.tree.edges.state[edges], children, _beliefs(*self._weights(children), player)
        )

    def start_with(self, player: int, blueprint: Array, threads: int) -> None:
        self.tables[player][:1] = shares(blueprint[:1])
        after = self._children(np.zeros(1, int), player)
        values = root_values(self.tree, after, threads, 1 - player, blueprint)
        self._opt_out[1 - player][after.histories] = values

    def record(self, count: AnyCount, histories: Array, answer: Any) -> None:
        if not (is_pair(answer)):
            raise InputError(
                "The searcher returned no pair. Return the pitcher's play and the batter's, each "
                "as strategies [n, action, card] or as a solver from `cfr`."
            )
        for player, play in enumerate(answer):
            is_solver, table = isinstance(play, SubgameCFR), self.tables[player]
            name = f"The searcher's strategy for the {PLAYERS[player]}"
            if is_solver and play.count != count:
                raise InputError(
                    f"{name} is of another count. Return a solver made at {in_words(count)}."
                )
            weights = play.strategy(player) if is_solver else play
            table[histories] = shares(
                checked_weights(weights, (len(histories), *table.shape[1:]), name)
            )
            if is_solver:
                after = self._children(histories, player)
                self._opt_out[1 - player][after.histories] = play.response_after(
                    1 - player, after.deals
                )


def search(
    game: AnyGame,
    searcher: str | Callable[[BeliefStates], Any] = "safe",
    *,
    iterations: int = 300,
    blueprint: Any = None,
    view: str = INFORMATION_STATE,
    depth: int | None = None,
    leaf_values: LeafValues | str | None = None,
    threads: int | None = None,
    show_progress: bool = True,
) -> Policy:
    """Returns what a searcher would play at every public history, as one policy.

    Before each pitch the searcher solves what is left of the game. The result is the same on any
    number of threads, and `score` judges it exactly.

    Args:
        game: A baseball game, its string or a rung's name. It must have no cues, and must reveal
            past pitches.
        searcher: "unsafe" re-solves from the beliefs that both players' strategies so far imply.
            "safe" assumes nothing of the opponent: it solves for each player in turn, and lets the
            other opt out for what his best response earned against the last solve. Your own
            function is called with a `BeliefStates` for each batch of histories, count by count, on
            the calling thread. It returns the pitcher's play and the batter's, each as strategies
            [n, action, card] or as a solver that `BeliefStates.cfr` made.
        iterations: How many iterations of DCFR+ each solve gets.
        blueprint: A policy that plays the first pitch, and stands for the last solve at the second.
            It is an OpenSpiel policy, a `Population`, a pair (player 0's policy, player 1's), or a
            function `policy(player, tensors[n, size], legal[n, actions])` that returns
            `probabilities[n, actions]`.
        view: Which tensors a function gets, as up to 8,192 rows of float32: "information_state" or
            "observation".
        depth: After so many pitches a solve stops, and asks `leaf_values`. By default it goes to
            the end.
        leaf_values: With `depth`, what the rest of the game is worth. "face_up" is the value if
            both cards were then shown. A function `leaf_values(count, beliefs[m, i, j])` returns
            the pitcher's values [m, i] and the batter's [m, j], each in his own payoff given his
            card. It is asked twice an iteration about all the leaves at each count.
        threads: The most threads to use on a large tree. The default is one for each core.
        show_progress: Whether to show progress on standard error.

    Returns:
        An OpenSpiel policy for both players.

    Raises:
        InputError: The game cannot be searched, or what your function returned is unsound.
        TooLargeError: The policy would not fit in the free memory.

    Examples:
        >>> import baseball_spiel
        >>> policy = baseball_spiel.search("cards_tiny", iterations=100, show_progress=False)
        >>> baseball_spiel.score("cards_tiny", policy).exploitability < 0.002
        True
    """
    game = searchable(game)
    iterations = whole_number("iterations", iterations, least=1)
    depth, view = checked_depth(depth, leaf_values), checked_view(view)
    if not is_function(searcher):
        one_of("searcher", searcher, SEARCHERS, "; or give a function")
    decide = searcher if callable(searcher) else SEARCHERS[searcher]
    limits.require_fit(game.model, "search")
    play, calls_user = _SearchersPlay(game), callable(searcher)
    states, batches = play.tree.states_of(), []
    for state in np.unique(states if blueprint is None else states[1:]):  # a state is a count here
        ahead = lookahead(game, state, depth, leaf_values, threads)
        batches.append((ahead, np.flatnonzero(states == state)))

    def search_part(ahead: Lookahead, histories: Array) -> int:
        play.record(ahead.count, histories, decide(play.states(histories, ahead, iterations)))
        return len(histories) * ahead.size

    work = sum(len(histories) * ahead.size for ahead, histories in batches)
    showing = progress.shown() if switch("show_progress", show_progress) else nullcontext()
    with showing, progress.track("Searching", work) as advance:
        if blueprint is not None:
            engine, policy = PublicEngine(game, threads), as_policy(blueprint, view)
            for player in range(2):
                play.start_with(player, engine.strategy(policy, player), checked_threads(threads))
        for ahead, histories in batches:
            advance(0, f"at {in_words(ahead.count)}")
            with closing(in_parts(ahead, histories, search_part, calls_user, copies=2)) as parts:
                for done in parts:
                    advance(done, f"at {in_words(ahead.count)}")
    return HistoryPolicy(game, play.tree, play.tables)
