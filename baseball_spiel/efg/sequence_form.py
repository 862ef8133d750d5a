"""The sequence form of a two-player zero-sum game with perfect recall.

x is player 1's plan and y player 0's: E x = e, F y = f. Player 1 gets x'A y, and player 0 the
negative, plus the constant if the game is constant-sum.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any, NamedTuple, Protocol

import numpy as np
import pyspiel
from open_spiel.python import policy
from scipy import sparse

from baseball_spiel import progress
from baseball_spiel.arrays import Array
from baseball_spiel.certificate import Score
from baseball_spiel.efg.policy_reading import (
    Batches,
    ask,
    is_openspiel_policy,
    read_strategy,
    state_after,
)
from baseball_spiel.efg.population import members_of
from baseball_spiel.efg.treeplex import Treeplex
from baseball_spiel.errors import InputError
from baseball_spiel.payoff_range import PayoffRange
from baseball_spiel.views import INFORMATION_STATE, checked_view

Pair = Sequence[Array]  # indexed by player


class ChanceWeights(NamedTuple):
    """Chance's probabilities alone, summed over nodes."""

    leaves: sparse.csr_array  # shaped like A
    infosets: Sequence[sparse.csr_array]  # by player: [own set, opponent's sequence]


class Source(Protocol):
    """What ties the arrays back to the game. It is asked only when needed."""

    @property
    def changes_the_game(self) -> bool:
        """Whether the arrays are of another game than the form's `game`."""

    @property
    def plain_model(self) -> Any:
        """The game's own model, if the arrays were built straight from it; else None."""

    def history(self, player: int, infoset: int) -> list[int]:
        """The moves to one state in the information set."""

    def play(self, played: "SequencePolicy", state: Any, player: int | None) -> dict[int, float]:
        """A policy's answer at a state, which may be of a related game."""

    def read(self, form: "SequenceForm", played: Any, player: int, view: str) -> Array:
        """The strategy of a single policy, which may be of a related game."""

    def batches(
        self, form: "SequenceForm", player: int, view: str, rows: int | None
    ) -> Batches: ...

    def chance_weights(self) -> ChanceWeights: ...

    def certify(self, strategies: Pair) -> Score | None:
        """By best responses that do not read A; None if the game has none."""


@dataclass(frozen=True, eq=False)
class SequenceForm:
    """A game as sparse matrices. `sequence_form(game)` makes one.

    `A[player 1's sequence, player 0's]` sums chance's probability times player 1's payoff over
    the leaves. `E` and `F` are the constraints on player 1's plan x and on player 0's plan y.
    `infoset_labels` and `sequence_labels` name the rows and columns, `plan_of` and `policy_of`
    convert between plans and OpenSpiel policies, and `exploitability` scores a policy.
    """

    game: pyspiel.Game
    players: tuple[Treeplex, Treeplex]
    A: sparse.csr_array
    source: Source
    payoffs: PayoffRange = field(default=PayoffRange())
    # A with `payoffs.offset` taken from each leaf, where that is not 0. Summing first would lose
    # the small differences between large payoffs.
    shifted: sparse.csr_array | None = None
    simultaneous: pyspiel.Game | None = None  # the game as given, if `game` is it in turns

    def whole_game(self) -> pyspiel.Game:
        """For what takes a game and has no use for its form."""
        if self.source.changes_the_game:
            raise InputError(
                "This form was built with a history kernel, which its game lacks. Use it with "
                "solve_lp, CFRSolver, best_response or score."
            )
        return self.simultaneous or self.game

    @property
    def stakes(self) -> sparse.csr_array:
        """The matrix that solvers work on. It has the equilibria of A."""
        return self.A if self.shifted is None else self.shifted

    @property
    def entries(self) -> int:
        """The size of its linear program."""
        return self.A.nnz + sum(own.sequences + own.infosets for own in self.players)

    @cached_property
    def E(self) -> sparse.csr_array:
        return self.players[1].constraints()

    @cached_property
    def F(self) -> sparse.csr_array:
        return self.players[0].constraints()

    @cached_property
    def chance(self) -> ChanceWeights:
        return self.source.chance_weights()

    def leaf_payoffs(self, player: int, opponent_plan: Array) -> Array:
        """[own sequence], in the player's own payoff: A y for player 1, and -A'x for player 0."""
        if player == 1:
            return self.A @ opponent_plan
        if self.payoffs.total:
            return (
                self.payoffs.total * (opponent_plan @ self.chance.leaves) - opponent_plan @ self.A
            )
        return -(opponent_plan @ self.A)

    def leaf_stakes(self, player: int, opponent_plan: Array) -> Array:
        """Like `leaf_payoffs`, but zero-sum and less the offset."""
        return self.stakes @ opponent_plan if player == 1 else -(opponent_plan @ self.stakes)

    def states(self, player: int) -> Iterator[pyspiel.State]:
        """One state of each information set, in order."""
        for infoset in range(self.players[player].infosets):
            yield state_after(self.game, self.source.history(player, infoset))

    def infoset_labels(self, player: int) -> list[str]:
        """OpenSpiel's information-state strings, in order."""
        return [state.information_state_string() for state in self.states(player)]

    def sequence_labels(self, player: int) -> list[str]:
        """Each sequence as 'information state -> last action'; the empty one is ''."""
        return [""] + [
            f"{state.information_state_string()} -> {state.action_to_string(player, action)}"
            for state in self.states(player)
            for action in state.legal_actions()
        ]

    def strategy_of(self, played: Any, player: int, view: str = INFORMATION_STATE) -> Array:
        """[sequence]: the probability that a policy gives the sequence's last action."""
        checked_view(view)
        own, members = self.players[player], members_of(played, player)

        def read(member: Any) -> Array:
            if isinstance(member, SequencePolicy) and member.form is self:
                return member.strategies[player]
            return self.source.read(self, member, player, view)

        if len(members) == 1:
            return read(members[0][1])
        # Kuhn's theorem: to mix policies is to mix their plans.
        plans = (weight * own.plan(read(member)) for weight, member in members)
        return own.strategy(sum(plans, np.zeros(own.sequences)))

    def plan_of(self, played: Any, player: int, view: str = INFORMATION_STATE) -> Array:
        """The realization plan of a player under a policy, given as for `score`."""
        return self.players[player].plan(self.strategy_of(played, player, view))

    def policy_of(self, x: Array, y: Array) -> "SequencePolicy":
        """The OpenSpiel policy of player 1's plan x and player 0's plan y."""
        return SequencePolicy(self, [self.players[0].strategy(y), self.players[1].strategy(x)])

    def certify(self, strategies: Pair) -> Score:
        """From the strategies alone, by each player's best response."""
        plans = [own.plan(strategy) for own, strategy in zip(self.players, strategies, strict=True)]
        leaves = [self.leaf_stakes(player, plans[1 - player]) for player in range(2)]
        first, second = (float(self.players[p].back_up(leaves[p])[1][0]) for p in range(2))
        offset, total = self.payoffs.offset, self.payoffs.total
        return Score(
            float((plans[1] * leaves[1]).sum()) + offset,
            max((first + second) / 2, 0.0),
            (first + (total - offset), second + offset),
        )

    def certify_apart(self, strategies: Pair) -> Score:
        """Without A where the game allows, so that a wrong payoff in A is not certified."""
        return self.source.certify(strategies) or self.certify(strategies)

    def score(self, strategies: Pair) -> tuple[float, float]:
        """Player 1's expected payoff, and the exploitability: half of NashConv."""
        found = self.certify(strategies)
        return found.value, found.exploitability

    def exploitability(self, played: Any, view: str = INFORMATION_STATE) -> float:
        """Of a policy, given as for `score`."""
        return self.score([self.strategy_of(played, player, view) for player in range(2)])[1]


class SequencePolicy(policy.Policy):
    """An OpenSpiel policy that reads a pair of strategies."""

    plays_by_history = True

    def __init__(self, form: SequenceForm, strategies: Pair) -> None:
        super().__init__(form.game, [0, 1])
        self.form, self.strategies = form, strategies

    def strategy(self, player: int) -> Array:
        return self.strategies[player]

    def row(self, player: int, infoset: int) -> list[float]:
        start = self.form.players[player].start
        return self.strategies[player][start[infoset] : start[infoset + 1]].tolist()

    def action_probabilities(self, state: Any, player_id: int | None = None) -> dict[int, float]:
        return self.form.source.play(self, state, player_id)


def ask_everywhere(form: SequenceForm, played: Any, player: int, view: str) -> Array:
    """A single policy's strategy, by asking it at each of the player's sets."""
    if is_openspiel_policy(played):
        return read_strategy(played, form.states(player))

    def label(first: int, row: int) -> str:
        state = state_after(form.game, form.source.history(player, first + row))
        return repr(state.information_state_string())

    own, first = form.players[player], 0
    strategy = np.ones(own.sequences)
    with progress.track(f"Asking player {player}'s policy", own.infosets) as advance:
        for tensors, legal in form.source.batches(form, player, view, None):
            answer = ask(played, player, tensors, legal, partial(label, first))
            last = first + len(answer)
            strategy[own.start[first] : own.start[last]] = answer[legal[:, : answer.shape[1]]]
            first = last
            advance(len(answer))
    return strategy
