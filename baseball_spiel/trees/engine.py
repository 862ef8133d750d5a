"""What an engine does. Each keeps a player's *strategy* in an array of its own layout."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, ClassVar, Protocol

import numpy as np
import pyspiel

from baseball_spiel.efg.variants import Variant
from baseball_spiel.numerics.arrays import Array
from baseball_spiel.numerics.certificate import Score
from baseball_spiel.numerics.payoff_range import PayoffRange
from baseball_spiel.policies.checks import checked_weights
from baseball_spiel.policies.policy import Pair, Policy
from baseball_spiel.policies.sets import Sets

if TYPE_CHECKING:  # it loads Numba, which the count's engine does not need
    from baseball_spiel.efg.restriction import Restriction
    from baseball_spiel.efg.sequence_form import SequenceForm
    from baseball_spiel.efg.treeplex import Treeplex


class Engine(ABC):
    """A game in a form that is enough to score a policy, and to store it."""

    name: ClassVar[str]  # of its layout, in a policy file and in a race
    game: pyspiel.Game

    @abstractmethod
    def strategy_shape(self, player: int) -> tuple[int, ...]: ...

    @abstractmethod
    def strategy(self, policy: Policy, player: int) -> Array:
        """Returns the player's strategy.

        It may be the policy's own array, and so must not be changed.
        """

    @abstractmethod
    def policy(self, strategies: Pair) -> Policy: ...

    @abstractmethod
    def certify(self, strategies: Pair) -> Score:
        """Scores the strategies alone, by both best responses in double precision."""

    def strategies(self, policy: Policy) -> Pair:
        return [self.strategy(policy, player) for player in range(2)]

    def exploitability(self, strategies: Pair) -> float:
        return self.certify(strategies).exploitability

    @abstractmethod
    def checked_strategy(self, player: int, given: Any, name: str) -> Array:
        """Returns a strategy that came from outside, or raises an `InputError` about its `name`."""

    def checked(self, strategies: Pair) -> Pair:
        """Returns the strategies from a file or from another process, if they are sound."""
        return [
            self.checked_strategy(player, strategy, f"Player {player}'s strategy")
            for player, strategy in zip(range(2), strategies, strict=True)
        ]


class FusedCFR(Protocol):
    """An engine's own compiled CFR."""

    iterations: int

    @property
    def is_atomic(self) -> bool:
        """Whether iterating is one compiled call, which Ctrl-C cannot cut short."""

    def iterate(self, iterations: int) -> None: ...

    def current(self) -> Pair: ...

    def average(self) -> Pair:
        """Returns the average strategies, which may change when the solver runs on."""

    def restart(self, averaging_power: float) -> None:
        """Goes on from the average, with each set's regrets as large as they were."""


class TreeEngine(Engine):
    """An engine that lists every set.

    `GameTree` says what a table is, and what these methods give.
    """

    form: "SequenceForm"  # the public tree builds it only if asked
    payoffs: PayoffRange
    precision: Any = np.float64  # that its CFR works in

    @abstractmethod
    def table_shape(self, player: int) -> tuple[int, ...]: ...

    @abstractmethod
    def legal(self, player: int) -> Array: ...

    @abstractmethod
    def table_of(self, player: int, strategy: Array) -> Array:
        """Returns a new table of probabilities."""

    @abstractmethod
    def strategy_of(self, player: int, table: Array) -> Array:
        """Returns the strategy that plays in proportion to the table's weights.

        It may be that same array.
        """

    @abstractmethod
    def in_set_order(self, table: Array) -> Array:
        """Returns the table as [set, axis 1], with the sets ordered as in the sequence form."""

    @abstractmethod
    def index_of(self, player: int, sets: Array) -> Array:
        """Returns [set, 1 or 2]: where those sets of the sequence form are in a table."""

    @abstractmethod
    def response_value(self, player: int, others: Array) -> float: ...

    @abstractmethod
    def action_values(
        self, player: int, others: Array, strategy: Array | None = None, out: Array | None = None
    ) -> Array:
        """Returns each action's counterfactual value.

        If the player has no strategy, he goes on with his best response.
        """

    @abstractmethod
    def leaf_payoffs(self, player: int, others: Array) -> Array:
        """Returns a table of what each of the player's sequences earns at the leaves."""

    @abstractmethod
    def reach(self, player: int, strategy: Array, out: Array | None = None) -> Array: ...

    @abstractmethod
    def reach_weights(self, player: int, others: Array, out: Array | None = None) -> Array: ...

    @abstractmethod
    def parents(self, player: int) -> tuple[Array, Array]: ...

    @abstractmethod
    def levels(self, player: int) -> list[Array]: ...

    @abstractmethod
    def index(self, state: Any, player: int) -> Any: ...

    @abstractmethod
    def state_at(self, player: int, place: int, *card: int) -> pyspiel.State: ...

    @abstractmethod
    def batches(self, player: int) -> Iterator[Sets]:
        """Yields the player's sets, in the order of the sequence form."""

    @abstractmethod
    def nonzeros(self) -> int:
        """Returns the number of non-zeros in the payoff matrix."""

    @abstractmethod
    def treeplex(self, player: int) -> "Treeplex":
        """Returns the player's sets and sequences, numbered as in the sequence form."""

    @abstractmethod
    def plan(self, player: int, strategy: Array) -> Array:
        """Returns the player's realization plan, by the sequence form's sequences."""

    @abstractmethod
    def times_matrix(self, player: int, others_plan: Array) -> Array:
        """Returns A y for player 1, and -A'x for player 0."""

    @abstractmethod
    def restricted(self, player: int, allowed: Array) -> "Restriction":
        """Returns the game in which the player takes only the actions in the table `allowed`."""

    @abstractmethod
    def response_table(
        self, player: int, others: Array, out: Array | None = None
    ) -> tuple[float, Array]:
        """Returns the value of the player's best response, and a table of each action's under it.

        The payoffs are as in a restricted game: zero-sum, and without what no choice can change.
        """

    @abstractmethod
    def cfr(self, weights: Variant) -> FusedCFR: ...

    def checked_table(
        self, player: int, given: Any, name: str, precision: Any = np.float64
    ) -> Array:
        """Returns a user's table, with every row at a size that is safe in that `precision`."""
        return checked_weights(given, self.table_shape(player), name, precision)

    def certify_apart(self, strategies: Pair) -> Score:
        """Certifies without the payoff matrix, where the game has another way."""
        return self.certify(strategies)

    @abstractmethod
    def sequences(self, player: int) -> int: ...

    def entries(self) -> int:
        """Returns the size of the whole game's linear program."""
        return self.nonzeros() + sum(self.sets(p) + self.sequences(p) for p in range(2))

    def sets(self, player: int) -> int:
        places, _, *cards = self.table_shape(player)
        return places * int(np.prod(cards))
