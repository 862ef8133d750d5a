"""The sequence form of a two-player zero-sum game with perfect recall.

x is player 1's plan and y player 0's: E x = e, F y = f. Player 1 gets x'A y, and player 0 the
negative, plus the constant if the game is constant-sum.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple, Protocol

import numpy as np
import pyspiel
from scipy import sparse

from baseball_spiel.arguments import INFORMATION_STATE
from baseball_spiel.efg.treeplex import Treeplex
from baseball_spiel.errors import InputError
from baseball_spiel.numerics.arrays import Array
from baseball_spiel.numerics.certificate import Score
from baseball_spiel.numerics.payoff_range import PayoffRange
from baseball_spiel.policies.checks import check_player, checked_probabilities, non_negative, shaped
from baseball_spiel.policies.given import as_policy
from baseball_spiel.policies.policy import Pair, Policy
from baseball_spiel.policies.sets import Sets


class ChanceWeights(NamedTuple):
    """Chance's probabilities alone, summed over nodes."""

    leaves: sparse.csr_array  # shaped like A
    infosets: Sequence[sparse.csr_array]  # by player: [own set, opponent's sequence]


class Source(Protocol):
    """What ties a form's arrays back to its game. It is asked only when needed."""

    @property
    def changes_the_game(self) -> bool:
        """Whether the arrays are of another game than the form's `game`."""

    def history(self, player: int, infoset: int) -> list[int]:
        """Returns the moves to one state in the information set."""

    def infoset_of(self, state: Any, player: int) -> int: ...

    def batches(self, form: "SequenceForm", player: int) -> Iterator[Sets]:
        """Yields all of the player's sets, in order."""

    def policy(self, form: "SequenceForm", strategies: Pair) -> Policy:
        """Returns the strategies as a policy that answers at states, even of a related game."""

    def chance_weights(self) -> ChanceWeights: ...

    def certify(self, form: "SequenceForm", strategies: Pair) -> Score | None:
        """Scores the strategies by best responses that do not read A.

        It is None if the game has none.
        """


def _strategy_of_plan(sets: Treeplex, given: Any, name: str) -> Array:
    plan = shaped(given, (sets.sequences,), name).astype(float, copy=False)
    largest = sets.spread(sets.greatest(plan), plan[0])
    # An LP rounds at the size of the plan's first entry, even at sets that the plan never reaches.
    plan = non_negative(plan, np.maximum(largest, plan[0]), name)
    if not plan.any():
        raise InputError(f"{name} is all 0. Give one whose first entry is 1.")
    return sets.strategy(np.ldexp(plan, -np.frexp(largest)[1]))  # so that no set's sum overflows


@dataclass(frozen=True, eq=False)
class SequenceForm:
    """A game as sparse matrices, which `sequence_form` makes.

    A player's *sequence* is a list of his own moves, and his realization *plan* gives each
    sequence's probability. Player 1's plan is x and player 0's is y. They obey E x = e and F y = f,
    and player 1 gets x'A y. `infoset_labels` and `sequence_labels` name the rows and columns,
    `plan_of` and `policy_of` convert between plans and policies, and `exploitability` scores a
    policy. The other methods serve this package's solvers, and may change.

    Attributes:
        game: The OpenSpiel game, with any simultaneous moves made in turn.
        A: Chance's probability times player 1's payoff, summed over the leaves, as
            [player 1's sequence, player 0's].

    Examples:
        >>> import baseball_spiel
        >>> form = baseball_spiel.sequence_form("kuhn_poker")
        >>> exact = baseball_spiel.solve_lp(form)
        >>> round(float(exact.x @ form.A @ exact.y), 6)
        0.055556
        >>> form.exploitability(form.policy_of(exact.x, exact.y)) < 1e-9
        True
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
        """Returns the form's game, for a function that has no use for the form."""
        if self.source.changes_the_game:
            raise InputError(
                "This form was built with a history kernel, which its game lacks. Use it with "
                "solve_lp, CFRSolver, best_response or score."
            )
        return self.simultaneous or self.game

    @property
    def centred_A(self) -> sparse.csr_array:
        """The payoff matrix less any offset that all payoffs share. It has the same equilibria."""
        return self.A if self.shifted is None else self.shifted

    @property
    def entries(self) -> int:
        """The size of its linear program."""
        return self.A.nnz + sum(treeplex.sequences + treeplex.infosets for treeplex in self.players)

    @cached_property
    def E(self) -> sparse.csr_array:
        """The constraints on player 1's plan: a row for the root, and one for each of his sets."""
        return self.players[1].constraints()

    @cached_property
    def F(self) -> sparse.csr_array:
        """The constraints on player 0's plan: a row for the root, and one for each of his sets."""
        return self.players[0].constraints()

    @cached_property
    def chance(self) -> ChanceWeights:
        """Chance's probabilities alone, at the leaves and at each player's sets."""
        return self.source.chance_weights()

    def leaf_payoffs(self, player: int, opponent_plan: Array) -> Array:
        """Returns the player's payoff by his sequence: A y for player 1, and -A'x for player 0."""
        if player == 1:
            return self.A @ opponent_plan
        if self.payoffs.total:
            return (
                self.payoffs.total * (opponent_plan @ self.chance.leaves) - opponent_plan @ self.A
            )
        return -(opponent_plan @ self.A)

    def gradient(self, player: int, opponent_plan: Array) -> Array:
        """Returns `leaf_payoffs` as they are in the zero-sum game, less the offset."""
        return self.centred_A @ opponent_plan if player == 1 else -(opponent_plan @ self.centred_A)

    def states(self, player: int) -> Iterator[pyspiel.State]:
        """Yields one state of each information set, in order."""
        batches = self.source.batches(self, check_player(player))
        return (state for sets in batches for state in sets.states())

    @cached_property
    def legal(self) -> Pair:
        """Each player's legal actions as [set, action], up to the last action that he ever has."""
        found = []
        for player, treeplex in enumerate(self.players):
            actions = [sets.legal_actions() for sets in self.source.batches(self, player)]
            flat = np.concatenate([np.zeros(0, int), *actions])
            found.append(np.zeros((treeplex.infosets, flat.max(initial=0) + 1), bool))
            found[-1][np.repeat(np.arange(treeplex.infosets), treeplex.widths), flat] = True
            found[-1].flags.writeable = False
        return found

    def infoset_labels(self, player: int) -> list[str]:
        """Names a player's information sets.

        Args:
            player: 0 or 1.

        Returns:
            OpenSpiel's information-state strings, in the form's order.
        """
        return [state.information_state_string() for state in self.states(player)]

    def sequence_labels(self, player: int) -> list[str]:
        """Names a player's sequences.

        Args:
            player: 0 or 1.

        Returns:
            Each sequence as "information state -> last action". The first is the empty one, "".
        """
        player = check_player(player)
        return [""] + [
            f"{state.information_state_string()} -> {state.action_to_string(player, action)}"
            for state in self.states(player)
            for action in state.legal_actions()
        ]

    def strategy_of(self, played: Any, player: int, view: str = INFORMATION_STATE) -> Array:
        """Returns the probability that a policy gives the sequence's last action, as [sequence]."""
        treeplex, policy = self.players[player], as_policy(played, view)

        def read(member: Policy) -> Array:
            if isinstance(member, SequencePolicy) and member.form is self:
                return member.strategies[player]
            answers = member.answers(self.source.batches(self, player), treeplex.infosets)
            return np.concatenate([[1.0], *(answer for _, answer in answers)])

        found = policy.strategy_by(player, read, treeplex.plan)
        return treeplex.strategy(found) if policy.members(player)[1:] else found

    def plan_of(self, played: Any, player: int, view: str = INFORMATION_STATE) -> Array:
        """Converts a policy into one player's realization plan.

        Args:
            played: An OpenSpiel policy, a `Population`, a pair (player 0's policy, player 1's), or
                a function `policy(player, tensors[n, size], legal[n, actions])` that returns
                `probabilities[n, actions]`.
            player: 0 or 1.
            view: Which tensors a function gets, as up to 8,192 rows of float32: "information_state"
                or "observation".

        Returns:
            The probability of each of the player's sequences.

        Raises:
            InputError: The policy is of another game and does not carry over, or its answer has
                NaN, the wrong shape, weight on an illegal action or a row that does not sum to 1.
        """
        player = check_player(player)
        return self.players[player].plan(self.strategy_of(played, player, view))

    def policy_of(self, x: Array, y: Array) -> "SequencePolicy":
        """Converts two realization plans into a policy.

        Args:
            x: Player 1's plan.
            y: Player 0's plan.

        Returns:
            An OpenSpiel policy for both players.

        Raises:
            InputError: A plan is not finite, not of the right length, negative or all 0.
        """
        strategies = [
            _strategy_of_plan(treeplex, plan, f"The plan {name}")
            for treeplex, plan, name in zip(self.players, (y, x), "yx", strict=True)
        ]
        return SequencePolicy(self, strategies)

    def certify(self, strategies: Pair) -> Score:
        """Scores the strategies by each player's best response, from nothing but the strategies."""
        plans = [
            treeplex.plan(strategy)
            for treeplex, strategy in zip(self.players, strategies, strict=True)
        ]
        leaves = [self.gradient(player, plans[1 - player]) for player in range(2)]
        first, second = (float(self.players[p].back_up(leaves[p])[1][0]) for p in range(2))
        offset, total = self.payoffs.offset, self.payoffs.total
        return Score(
            float((plans[1] * leaves[1]).sum()) + offset,
            max((first + second) / 2, 0.0),
            (first + (total - offset), second + offset),
        )

    def certify_apart(self, strategies: Pair) -> Score:
        """Scores the strategies without A if the game allows, so that a wrong A cannot pass."""
        return self.source.certify(self, strategies) or self.certify(strategies)

    def score(self, strategies: Pair) -> tuple[float, float]:
        """Returns player 1's expected payoff, and the exploitability: half of NashConv."""
        sound = [
            checked_probabilities(
                strategy, (treeplex.sequences,), f"Player {player}'s strategy", treeplex.totals
            )
            for player, (treeplex, strategy) in enumerate(
                zip(self.players, strategies, strict=True)
            )
        ]
        found = self.certify(sound)
        return found.value, found.exploitability

    def exploitability(self, played: Any, view: str = INFORMATION_STATE) -> float:
        """Scores a policy by both best responses.

        Args:
            played: An OpenSpiel policy, a `Population`, a pair (player 0's policy, player 1's), or
                a function `policy(player, tensors[n, size], legal[n, actions])` that returns
                `probabilities[n, actions]`.
            view: Which tensors a function gets, as up to 8,192 rows of float32: "information_state"
                or "observation".

        Returns:
            What a best response gains, as the mean over the two players.

        Raises:
            InputError: The policy is of another game and does not carry over, or its answer has
                NaN, the wrong shape, weight on an illegal action or a row that does not sum to 1.
        """
        return self.score([self.strategy_of(played, player, view) for player in range(2)])[1]


class SequencePolicy(Policy):
    """A pair of a form's strategies."""

    def __init__(self, form: SequenceForm, strategies: Pair) -> None:
        super().__init__(form.game, [0, 1])
        self.form, self.strategies = form, strategies

    @property
    def whole_game(self) -> pyspiel.Game:
        return self.form.simultaneous or self.game

    @cached_property
    def _at_states(self) -> Policy:
        return self.form.source.policy(self.form, self.strategies)

    def answer(self, sets: Sets) -> Array:
        return self._at_states.answer(sets)

    def action_probabilities(self, state: Any, player_id: int | None = None) -> dict[int, float]:
        return self._at_states.action_probabilities(state, player_id)
