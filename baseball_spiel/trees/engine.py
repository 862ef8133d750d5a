"""What an engine does that lists every information set."""

from abc import abstractmethod
from collections.abc import Iterator
from typing import Any, Protocol

import numpy as np
import pyspiel

from baseball_spiel.arrays import Array
from baseball_spiel.efg.sequence_form import SequenceForm
from baseball_spiel.efg.variants import Variant
from baseball_spiel.payoff_range import PayoffRange
from baseball_spiel.policies.policy import Pair
from baseball_spiel.policies.sets import Sets
from baseball_spiel.trees.scoring_engine import Engine


class FusedCFR(Protocol):
    """An engine's own compiled CFR."""

    iterations: int

    @property
    def is_atomic(self) -> bool:
        """Whether iterating is one compiled call, which Ctrl-C cannot cut short."""

    def iterate(self, iterations: int) -> None: ...

    def current(self) -> Pair: ...

    def average(self) -> Pair:
        """It may change when the solver runs on."""

    def restart(self, averaging_power: float) -> None:
        """Goes on from the average, with each set's regrets as large as they were."""


class TreeEngine(Engine):
    """`GameTree` says what a table is, and what most of these methods give."""

    form: SequenceForm  # the public tree builds it only if asked
    payoffs: PayoffRange
    precision: Any = np.float64  # that its CFR works in

    @abstractmethod
    def table_shape(self, player: int) -> tuple[int, ...]: ...

    @abstractmethod
    def legal(self, player: int) -> Array: ...

    @abstractmethod
    def table_of(self, player: int, strategy: Array) -> Array:
        """A new table of probabilities."""

    @abstractmethod
    def strategy_of(self, player: int, table: Array) -> Array:
        """From weights that he plays in proportion to. It may be that same array."""

    @abstractmethod
    def in_set_order(self, table: Array) -> Array:
        """As [set, axis 1], with the sets ordered as in the sequence form."""

    @abstractmethod
    def response_value(self, player: int, others: Array) -> float: ...

    @abstractmethod
    def action_values(
        self, player: int, others: Array, own: Array | None = None, out: Array | None = None
    ) -> Array:
        """With no strategy of his `own`, he goes on with his best response."""

    @abstractmethod
    def reach(self, player: int, own: Array, out: Array | None = None) -> Array: ...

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
        """In the order of the sequence form."""

    @abstractmethod
    def nonzeros(self) -> int:
        """Of the payoff matrix."""

    @abstractmethod
    def cfr(self, weights: Variant) -> FusedCFR: ...

    def sets(self, player: int) -> int:
        places, _, *cards = self.table_shape(player)
        return places * int(np.prod(cards))
