"""The engine for any game with a sequence form. A strategy has a probability for each sequence."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
import pyspiel

from baseball_spiel.efg.cfr import CFR
from baseball_spiel.efg.restriction import Restriction, restricted_form
from baseball_spiel.efg.sequence_form import SequenceForm, SequencePolicy
from baseball_spiel.efg.treeplex import Treeplex
from baseball_spiel.efg.variants import Variant
from baseball_spiel.numerics.arrays import Array
from baseball_spiel.numerics.certificate import Score
from baseball_spiel.policies.checks import checked_probabilities
from baseball_spiel.policies.policy import Pair, Policy
from baseball_spiel.policies.sets import Sets, state_after
from baseball_spiel.trees.engine import TreeEngine


def _into(out: Array | None, numbers: Array) -> Array:
    if out is None:
        return numbers
    out[:] = numbers
    return out


class SparseEngine(TreeEngine):
    name = "sequence_form"

    def __init__(self, form: SequenceForm, threads: int | None = None) -> None:
        self.form, self.game, self.payoffs, self._threads = form, form.game, form.payoffs, threads

    def strategy_shape(self, player: int) -> tuple[int, ...]:
        return (self.form.players[player].sequences,)

    def strategy(self, policy: Policy, player: int) -> Array:
        return self.form.strategy_of(policy, player)

    def policy(self, strategies: Pair) -> Policy:
        return SequencePolicy(self.form, strategies)

    def certify(self, strategies: Pair) -> Score:
        return self.form.certify(strategies)

    def checked_strategy(self, player: int, given: Any, name: str) -> Array:
        totals_of = self.form.players[player].totals
        return checked_probabilities(given, self.strategy_shape(player), name, totals_of)

    def sets(self, player: int) -> int:
        return self.form.players[player].infosets

    def table_shape(self, player: int) -> tuple[int, ...]:
        return self.legal(player).shape

    def legal(self, player: int) -> Array:
        return self.form.legal[player]

    def table_of(self, player: int, strategy: Array) -> Array:
        table = np.zeros(self.table_shape(player))
        table[self.legal(player)] = strategy[1:]
        return table

    def strategy_of(self, player: int, table: Array) -> Array:
        return self.form.players[player].strategy(np.append(1.0, table[self.legal(player)]))

    def in_set_order(self, table: Array) -> Array:
        return table

    def index_of(self, player: int, sets: Array) -> Array:
        return sets[:, None]

    def _at_leaves(self, player: int, others: Array) -> Array:
        return self.form.leaf_payoffs(player, self.plan(1 - player, others))

    def leaf_payoffs(self, player: int, others: Array) -> Array:
        return self.table_of(player, self._at_leaves(player, others))

    def _sequence_values(self, player: int, others: Array, strategy: Array | None) -> Array:
        return self.form.players[player].back_up(self._at_leaves(player, others), strategy)[1]

    def response_value(self, player: int, others: Array) -> float:
        return float(self._sequence_values(player, others, None)[0])

    def action_values(
        self, player: int, others: Array, strategy: Array | None = None, out: Array | None = None
    ) -> Array:
        return _into(out, self.table_of(player, self._sequence_values(player, others, strategy)))

    def reach(self, player: int, strategy: Array, out: Array | None = None) -> Array:
        sets = self.form.players[player]
        return _into(out, sets.plan(strategy)[sets.parent, None])

    def reach_weights(self, player: int, others: Array, out: Array | None = None) -> Array:
        plan = self.form.players[1 - player].plan(others)
        return _into(out, (self.form.chance.infosets[player] @ plan)[:, None])

    def parents(self, player: int) -> tuple[Array, Array]:
        parent = self.form.players[player].parent
        sets, actions = (np.append(-1, part)[parent] for part in np.nonzero(self.legal(player)))
        return sets, actions

    def levels(self, player: int) -> list[Array]:
        return [np.arange(*ends) for ends in pairwise(self.form.players[player].level_starts)]

    def index(self, state: Any, player: int) -> int:
        return self.form.source.infoset_of(state, player)

    def state_at(self, player: int, place: int, *card: int) -> pyspiel.State:
        return state_after(self.game, self.form.source.history(player, place))

    def batches(self, player: int) -> Iterator[Sets]:
        return self.form.source.batches(self.form, player)

    def nonzeros(self) -> int:
        return self.form.A.nnz

    def sequences(self, player: int) -> int:
        return self.form.players[player].sequences

    def treeplex(self, player: int) -> Treeplex:
        return self.form.players[player]

    def plan(self, player: int, strategy: Array) -> Array:
        return self.form.players[player].plan(strategy)

    def times_matrix(self, player: int, others_plan: Array) -> Array:
        return self.form.A @ others_plan if player == 1 else -(others_plan @ self.form.A)

    def certify_apart(self, strategies: Pair) -> Score:
        return self.form.certify_apart(strategies)

    def restricted(self, player: int, allowed: Array) -> Restriction:
        return restricted_form(self.form, player, allowed)

    def response_table(
        self, player: int, others: Array, out: Array | None = None
    ) -> tuple[float, Array]:
        leaves = self.form.gradient(player, self.plan(1 - player, others))
        _, by_sequence, _ = self.form.players[player].back_up(leaves)
        return float(by_sequence[0]), _into(out, self.table_of(player, by_sequence))

    def cfr(self, weights: Variant) -> CFR:
        return CFR(self.form, weights, self._threads)
