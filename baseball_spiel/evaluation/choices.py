"""What each choice is worth against a policy, and where its players give the most away.

A choice's *value* is its player's expected payoff, given what he knows, if he plays his best from
then on and the other keeps to the policy. Its *cost* is how far that falls short of the best value
at the same information set. A set's *leak* is the policy's mean cost there, times the chance that
play gets there. By the performance difference lemma, a player's leaks add up to what his best
response gains over the policy.

A policy that is far from an equilibrium leaves much to gain later, and a choice's cost counts on
taking all of it. So there each choice also has a value if its player goes on as the policy does.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Literal, NamedTuple

import numpy as np
import pyspiel

from baseball_spiel.errors import InputError, SolverError
from baseball_spiel.evaluation.path import TREMBLE
from baseball_spiel.evaluation.routes import Routes, routes_by_count, routes_by_history
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.game.position import Position
from baseball_spiel.model.rules import BATTER, PITCHER, PLAYERS
from baseball_spiel.numerics.arrays import Array
from baseball_spiel.numerics.certificate import NEAR_EQUILIBRIUM, Score
from baseball_spiel.numerics.ties import TIED_FIGURES, first_largest, largest_first
from baseball_spiel.policies.baseball_sets import BaseballSets
from baseball_spiel.policies.policy import Pair, Policy
from baseball_spiel.policies.sets import state_after
from baseball_spiel.trees import limits
from baseball_spiel.trees.by_count import CountEngine
from baseball_spiel.trees.choice import scoring_engine
from baseball_spiel.trees.engine import TreeEngine
from baseball_spiel.trees.game_tree import GameTree

_LEAST_LEAK = 1e-6  # of half the payoffs' range. Smaller ones are not listed.
_MOST_LEAKS = 20  # of each player

Picked = Sequence[int | None]  # by player: a card, or None for any
Recall = Literal["count", "last pitch", "history"]


class Leak(NamedTuple):
    gain: float
    at: Position  # of one state of the information set


class _Sets(NamedTuple):
    """One player's information sets. An array's last axis is his card, or by count the cue."""

    values: Sequence[Array]  # [place, action, column], for each way of playing afterwards
    leaks: Array  # [place, column]
    locate: Callable[[pyspiel.State], tuple[int, int]]
    state: Callable[[int, int], pyspiel.State]
    routes: dict[int | None, Routes]  # by his card, and None for any; empty if they add nothing


def _leaks(values: Array, table: Array, reach: Array, legal: Array | bool = True) -> Array:
    played = np.einsum("sac,sac->sc", values, table) / table.sum(axis=1, dtype=float)
    return reach * (values.max(axis=1, where=legal, initial=-np.inf) - played)


def _by_count(engine: CountEngine, strategies: Pair, responds: Sequence[bool]) -> list[_Sets]:
    """Returns both players' sets for play by the count.

    A count's leak is summed over all previous pitches, and put where the most of it is.
    """
    tables = [np.maximum(strategy, TREMBLE) for strategy in strategies]
    visits, ways = engine.visits(tables), engine.likeliest_ways(tables)
    routes, memories = routes_by_count(engine.game, visits, ways), strategies[PITCHER].shape[1]

    def locate(state: pyspiel.State) -> tuple[int, int]:
        at = state.position
        return at.count_index * memories + at.memory, max(at.cue, 0)

    def state(player: int, place: int, cue: int) -> pyspiel.State:
        places, cues = np.array([place]), np.array([cue])
        return next(BaseballSets(engine.game, player, ways.histories, places, cues).states())

    found, pairs = [], [engine.conditional_values(tables, each) for each in responds]
    for player, reach in enumerate(visits.reach):
        values = [np.concatenate(pair[player]) for pair in pairs]
        each = _leaks(values[0], np.concatenate(tables[player]), np.concatenate(reach))
        each = each.reshape(reach.shape)
        leaks, totals = np.zeros(each.shape), each.sum(axis=1, keepdims=True)
        most = first_largest((each / np.where(totals > 0, totals, 1)).swapaxes(0, 1))
        np.put_along_axis(leaks, most[:, None], totals, axis=1)
        state_at = partial(state, player)
        found.append(_Sets(values, np.concatenate(leaks), locate, state_at, {None: routes}))
    return found


def _by_history(
    game: BaseballGame, engine: TreeEngine, policy: Policy, responds: Sequence[bool]
) -> list[_Sets]:
    """Returns both players' sets for play by history.

    The policy trembles, so that a set which the other player never leads to has values too.
    """
    tree = GameTree(engine)
    tables = [table.astype(tree.dtype, copy=False) for table in tree.tables(policy)]
    for player, table in enumerate(tables):
        np.maximum(table, TREMBLE, out=table, where=tree.legal(player))
    has_card_axis = tables[PITCHER].ndim == 3

    def locate(state: pyspiel.State) -> tuple[int, int]:
        found = tree.index(state)
        return (found[0], found[-1]) if has_card_axis else (found, 0)

    def state(player: int, place: int, card: int) -> pyspiel.State:
        return tree.state(player, (place, card) if has_card_axis else place)

    def sets_of(player: int) -> _Sets:
        shape, by_set = tables[player].shape, tables[player][:, :1].shape
        reach = tree.reach(player, tables, out=np.empty(by_set))
        weights = tree.reach_weights(player, tables, out=np.empty(by_set))
        has_routes = player == PITCHER or game.model.cards[BATTER] > 1
        routes = routes_by_history(engine, player, reach * weights) if has_routes else {}
        table, legal, reach, weights = np.atleast_3d(
            tables[player], tree.legal(player), reach, weights
        )
        values = []
        for best_response in responds:
            worth = np.atleast_3d(
                tree.action_values(player, tables, best_response=best_response, out=np.empty(shape))
            )
            if best_response:
                leaks = _leaks(worth, table, reach[:, 0], legal)
            np.divide(worth, weights, out=worth, where=weights > 0)
            values.append(worth.astype(tree.dtype, copy=False))
            del worth  # or two tables in double precision would be held at once
        return _Sets(values, leaks, locate, partial(state, player), routes)

    return [sets_of(player) for player in range(2)]


def require_explorable(game: BaseballGame) -> None:
    if not game.model.reveal_pitches:
        raise InputError(
            "The explorer shows what both players have seen, and this game hides past pitches. "
            "Use reveal_pitches=true."
        )


@dataclass(frozen=True, eq=False)
class Choices:
    """A policy, with the value of every choice that can be made against it."""

    game: BaseballGame
    policy: Policy
    score: Score
    is_equilibrium: bool  # whether the policy is an equilibrium, or near one
    recall: Recall  # what the play and the odds at a pitch depend on, beside any cue
    _sets: Sequence[_Sets]

    @property
    def is_by_count(self) -> bool:
        """Whether a leak is of a whole count, and not of one history."""
        return self.recall != "history"

    def values(self, player: int, end: Position, thrown: int, cues: Sequence[int] = (0,)) -> Array:
        """Returns [card or cue, afterwards, action], after so many of the pitches to `end`.

        Afterwards the player plays his best. Unless the policy is an equilibrium, a second row
        has him follow the policy.
        """
        game, sets, actions = self.game, self._sets[player], self.game.referee.legal_moves[player]
        past, cards = [cycle[1:] for cycle in end.cycles[:thrown]], game.model.cards[player]
        states = (state_after(game, game.referee.moves_to(player, 0, cue, past)) for cue in cues)
        blocks = [
            [table[place, : len(actions), column : column + cards] for table in sets.values]
            for place, column in map(sets.locate, states)
        ]
        return np.concatenate(blocks, axis=-1, dtype=float).transpose(2, 0, 1)

    def routes(self, picked: Picked = (None, None)) -> Routes:
        """Returns the way to each count, given the card of the `routed_player`."""
        player = self.routed_player(picked)
        if player is None:
            return self._sets[PITCHER].routes[None]
        return self._sets[player].routes[picked[player]]

    def routed_player(self, picked: Picked) -> int | None:
        """Returns the first player whose secret card is picked. Routes allow for one card only."""
        cards = self.game.model.cards
        return next((p for p in range(2) if picked[p] is not None and cards[p] > 1), None)

    def gain(self, player: int) -> float:
        """Returns what the player's best response gains over the policy, by `score`."""
        payoff = -self.score.value if player == PITCHER else self.score.value
        return self.score.best_response_values[player] - payoff

    def total_leak(self, player: int) -> float:
        return float(self._sets[player].leaks.sum())

    def largest_leaks(self, player: int) -> list[Leak]:
        sets, least = self._sets[player], self.game.model.payoff_range.tolerance(_LEAST_LEAK)
        gains = sets.leaks.ravel()
        cut = np.partition(gains, -(kept := min(_MOST_LEAKS, len(gains))))[-kept]
        largest = np.flatnonzero(gains >= max(cut * (1 - TIED_FIGURES), least)).tolist()
        return [
            Leak(float(gains[n]), sets.state(*divmod(n, sets.leaks.shape[1])).position)
            for n in largest_first(largest, gains.__getitem__)[:_MOST_LEAKS]
        ]


def choices_in(game: BaseballGame, policy: Policy, threads: int | None = None) -> Choices:
    require_explorable(game)
    engine = scoring_engine(game, policy, threads)
    strategies = engine.strategies(policy)
    policy, score = engine.policy(strategies), engine.certify(strategies)
    is_equilibrium = score.exploitability <= game.model.payoff_range.tolerance(NEAR_EQUILIBRIUM)
    responds = (True,) if is_equilibrium else (True, False)
    recall: Recall
    if isinstance(engine, CountEngine):
        sets = _by_count(engine, strategies, responds)
        recalls = any(engine.by_context(policy, player) is None for player in range(2))
        recall = "last pitch" if recalls or game.model.kernel.has_sequencing else "count"
    else:
        assert isinstance(engine, TreeEngine)
        limits.require_fit(game.model, "explore")
        sets, recall = _by_history(game, engine, policy, responds), "history"
    found = Choices(game, policy, score, is_equilibrium, recall, sets)
    # Single precision rounds the policy that is explored, but not the one that is scored.
    within = game.model.payoff_range.tolerance(1e-6)
    for player, name in enumerate(PLAYERS):
        if not abs(found.total_leak(player) - found.gain(player)) <= within:
            raise SolverError(
                f"The {name}'s leaks add up to {found.total_leak(player):.6g}, but his best "
                f"response gains {found.gain(player):.6g}. Please report this, with the policy."
            )
    return found
