"""What every engine does. Each keeps a player's *strategy* in an array of its own layout."""

from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np
import pyspiel

from baseball_spiel.arrays import Array
from baseball_spiel.certificate import Score
from baseball_spiel.errors import InputError
from baseball_spiel.policies.checks import checked_weights
from baseball_spiel.policies.policy import Pair, Policy


class Engine(ABC):
    """Enough to score a policy, and to store it."""

    name: ClassVar[str]  # of its layout, in a policy file and in a race
    game: pyspiel.Game

    @abstractmethod
    def strategy_shape(self, player: int) -> tuple[int, ...]: ...

    @abstractmethod
    def strategy(self, policy: Policy, player: int) -> Array:
        """It may be the policy's own array, and so must not be changed."""

    @abstractmethod
    def policy(self, strategies: Pair) -> Policy: ...

    @abstractmethod
    def certify(self, strategies: Pair) -> Score:
        """From the strategies alone, by both best responses in double precision."""

    def strategies(self, policy: Policy) -> Pair:
        return [self.strategy(policy, player) for player in range(2)]

    def exploitability(self, strategies: Pair) -> float:
        return self.certify(strategies).exploitability

    def _totals(self, strategy: Array, player: int) -> Array:
        """The sums that must be 1. There are none where a player plays in proportion."""
        return np.ones(0)

    def checked(self, strategies: Pair) -> Pair:
        """For those from a file or from another process."""
        found = []
        for player, strategy in zip(range(2), strategies, strict=True):
            name = f"Player {player}'s strategy"
            found.append(checked_weights(strategy, self.strategy_shape(player), name))
            if not np.allclose(self._totals(found[-1], player), 1, atol=1e-6, rtol=0):
                raise InputError(f"{name} has probabilities that do not sum to 1.")
        return found
