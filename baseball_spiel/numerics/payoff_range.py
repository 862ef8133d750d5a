"""The range of a game's payoffs, which every tolerance is relative to."""

import sys
from typing import NamedTuple


class PayoffRange(NamedTuple):
    """Player 1's least and greatest payoff. Player 0 gets `total` less player 1's."""

    low: float = -1.0
    high: float = 1.0
    total: float = 0.0

    @property
    def unit(self) -> float:
        """Half the range, or 1 where every outcome pays the same."""
        return (self.high - self.low) / 2 or 1.0

    @property
    def offset(self) -> float:
        """The payoff in the range that is nearest to 0."""
        return min(max(self.low, 0.0), self.high)

    def tolerance(self, relative: float) -> float:
        """Returns a tolerance for values, which carry the rounding of the payoffs themselves."""
        largest = max(abs(self.low), abs(self.high), abs(self.total))
        return relative * self.unit + 64 * sys.float_info.epsilon * largest
