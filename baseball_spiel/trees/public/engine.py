"""The engine that traverses the public tree. A strategy is a table of weights."""

import math
from collections.abc import Iterator
from functools import cached_property, partial
from typing import Any

import numpy as np
import pyspiel

from baseball_spiel.efg.restriction import Restriction
from baseball_spiel.efg.sequence_form import SequenceForm
from baseball_spiel.efg.treeplex import Treeplex
from baseball_spiel.efg.variants import Variant
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.model.rules import BATTER, PITCHER
from baseball_spiel.numerics.arrays import Array
from baseball_spiel.numerics.certificate import Score
from baseball_spiel.policies.baseball import CountPolicy, HistoryPolicy
from baseball_spiel.policies.baseball_sets import BaseballSets
from baseball_spiel.policies.checks import safe_sizes, shaped
from baseball_spiel.policies.given import Uniform
from baseball_spiel.policies.policy import Pair, Policy
from baseball_spiel.trees import limits
from baseball_spiel.trees.by_count import CountEngine
from baseball_spiel.trees.engine import TreeEngine
from baseball_spiel.trees.explicit.form import baseball_form
from baseball_spiel.trees.public import rows, visits
from baseball_spiel.trees.public.cfr import PublicCFR
from baseball_spiel.trees.public.histories import PublicTree
from baseball_spiel.trees.public.restriction import restricted_tree
from baseball_spiel.trees.public.traversal import Responder


class PublicEngine(TreeEngine):
    name = "public_tree"
    game: BaseballGame

    def __init__(self, game: BaseballGame, threads: int | None = None) -> None:
        self.game, self.tree, self._threads = game, PublicTree(game.model), threads
        self.payoffs, self.precision = game.model.payoff_range, limits.precision(game.model)

    @cached_property
    def _responder(self) -> Responder:
        return Responder(self.game, self.tree, self._threads)

    def __reduce__(self) -> tuple[Any, ...]:
        return PublicEngine, (self.game, self._threads)

    @cached_property
    def form(self) -> SequenceForm:  # type: ignore[override]
        return baseball_form(self.game)

    def table_shape(self, player: int) -> tuple[int, ...]:
        return self.tree.table_shape(player)

    strategy_shape = table_shape

    def batches(self, player: int) -> Iterator[BaseballSets]:
        first = 0
        for level in self.tree.levels:
            ranks, cues = np.arange(first, first + len(level)), np.zeros(len(level), int)
            yield from BaseballSets(self.game, player, self.tree, level, cues, ranks).batches()
            first += len(level)

    def _read(self, player: int, policy: Policy) -> Array:
        model, table = self.game.model, np.zeros(self.table_shape(player))
        is_ours = isinstance(policy, HistoryPolicy) and isinstance(policy.tree, PublicTree)
        if isinstance(policy, HistoryPolicy) and is_ours and policy.game.model.has_tree_of(model):
            return policy.tables[player]
        if isinstance(policy, Uniform):
            return table
        if policy.goes_by_observation(model, player) and not isinstance(policy, CountPolicy):
            once_each = CountEngine(self.game)
            policy = once_each.policy([once_each.strategy(policy, player)] * 2)
        if policy.is_asked_by_state:
            limits.require_few_states(model, self.sets(player))
        for sets, answer in policy.answers(self.batches(player), self.sets(player)):
            table[sets.nodes] = answer.reshape(sets.shape).swapaxes(1, 2)
        return table

    def strategy(self, policy: Policy, player: int) -> Array:
        if len(policy.members(player)) > 1:
            limits.require_fit(self.game.model, "population")
        read, plan = partial(self._read, player), partial(self._plan_table, player)
        return policy.strategy_by(player, read, plan)

    def policy(self, strategies: Pair) -> Policy:
        return HistoryPolicy(self.game, self.tree, strategies)

    def certify(self, strategies: Pair) -> Score:
        return self._responder.certify(strategies)

    def exploitability(self, strategies: Pair) -> float:
        best = (self.response_value(player, strategies[1 - player]) for player in (PITCHER, BATTER))
        return max(sum(best) / 2, 0.0)

    def checked_table(
        self, player: int, given: Any, name: str, precision: Any = np.float64
    ) -> Array:
        table = shaped(given, self.table_shape(player), name)
        if rows.is_ordinary(table, *safe_sizes(precision)):
            return table
        return super().checked_table(player, table, name, precision)

    checked_strategy = checked_table

    def legal(self, player: int) -> Array:
        return np.ones((1, self.tree.actions[player], 1), bool)

    def table_of(self, player: int, strategy: Array) -> Array:
        return rows.probabilities(strategy)

    def strategy_of(self, player: int, table: Array) -> Array:
        return table

    def in_set_order(self, table: Array) -> Array:
        return table[self.tree.by_level].swapaxes(1, 2).reshape(-1, table.shape[1])

    def index_of(self, player: int, sets: Array) -> Array:
        ranks, cards = np.divmod(sets, self.tree.cards[player])
        return np.column_stack([self.tree.by_level[ranks], cards])

    def leaf_payoffs(self, player: int, others: Array) -> Array:
        return visits.leaf_payoffs(self.tree, player, self._plan_table(1 - player, others))

    def response_value(self, player: int, others: Array) -> float:
        return self._responder.value(player, others)

    def action_values(
        self, player: int, others: Array, strategy: Array | None = None, out: Array | None = None
    ) -> Array:
        out = self.values_ahead(player, others, strategy, out)
        if self.game.model.is_rematch:  # a payoff is that of all the meetings, as in OpenSpiel
            paid = self.reach_weights(player, others, np.empty(out[:, :1].shape, out.dtype))
            paid *= (self.tree.paid_before * (-1 if player == PITCHER else 1))[:, None, None]
            out += paid
        return out

    def values_ahead(
        self, player: int, others: Array, strategy: Array | None = None, out: Array | None = None
    ) -> Array:
        """Returns `action_values` without what the earlier meetings of a rematch have paid."""
        if out is None:
            out = np.zeros(self.table_shape(player))
        else:
            out.fill(0)  # what the other never reaches is skipped
        self._responder.value(player, others, strategy, out)
        if (unit := self.game.model.working_unit) != 1:
            out *= unit
        return out

    def _by_set(self, player: int, out: Array | None) -> Array:
        return np.empty((len(self.tree), 1, self.tree.cards[player])) if out is None else out

    def reach(self, player: int, strategy: Array, out: Array | None = None) -> Array:
        return visits.own_reach(self.tree, player, strategy, self._by_set(player, out))

    def reach_weights(self, player: int, others: Array, out: Array | None = None) -> Array:
        others_reach = self.reach(1 - player, others)
        return visits.reach_weights(self.tree, player, others_reach, self._by_set(player, out))

    def parents(self, player: int) -> tuple[Array, Array]:
        actions = self.tree.edges[player][self.tree.edge_into[1:]]
        return np.append(-1, self.tree.parent[1:]), np.append(-1, actions)

    def levels(self, player: int) -> list[Array]:
        return [level.copy() for level in self.tree.levels]

    def index(self, state: Any, player: int) -> tuple[int, slice, int]:
        at = self.game.referee.position_of(state)
        return self.tree.find(at), slice(None), at.cards[player]

    def state_at(self, player: int, place: int, *card: int) -> pyspiel.State:
        sets = BaseballSets(self.game, player, self.tree, np.array([place]), np.zeros(1, int))
        return list(sets.states())[card[0]]

    def nonzeros(self) -> int:
        return self.tree.nonzeros()

    def sequences(self, player: int) -> int:
        return 1 + math.prod(self.table_shape(player))

    def treeplex(self, player: int) -> Treeplex:
        tree, (_, actions, cards) = self.tree, self.table_shape(player)
        ranks = np.empty(len(tree), int)
        ranks[tree.by_level] = np.arange(len(tree))
        places, moves = (part[tree.by_level, None] for part in self.parents(player))
        parents = 1 + (ranks[places] * cards + np.arange(cards)) * actions + moves
        parents[0] = 0
        depths = np.repeat(tree.depths[tree.by_level], cards)
        return Treeplex.of(np.full(parents.size, actions), parents.ravel(), depths)

    def _by_sequence(self, table: Array, empty: float) -> Array:
        return np.append(empty, self.in_set_order(table))

    def _plan_table(self, player: int, strategy: Array) -> Array:
        played = rows.probabilities(strategy)
        played *= self.reach(player, played)
        return played

    def plan(self, player: int, strategy: Array) -> Array:
        return self._by_sequence(self._plan_table(player, strategy), 1.0)

    def times_matrix(self, player: int, others_plan: Array) -> Array:
        histories, actions, cards = shape = self.table_shape(1 - player)
        table = np.empty(shape)
        table[self.tree.by_level] = others_plan[1:].reshape(histories, cards, actions).mT
        return self._by_sequence(visits.leaf_payoffs(self.tree, player, table), 0.0)

    def restricted(self, player: int, allowed: Array) -> Restriction:
        return restricted_tree(self.game, self.tree, player, allowed)

    def response_table(
        self, player: int, others: Array, out: Array | None = None
    ) -> tuple[float, Array]:
        values = self.values_ahead(player, others, None, out)
        return float(values[0].max(axis=0).sum()), values

    def cfr(self, weights: Variant) -> PublicCFR:
        limits.require_fit(self.game.model, "cfr", predicts=bool(weights.prediction))
        return PublicCFR(self.game, weights, self._threads)
