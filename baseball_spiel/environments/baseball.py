"""A baseball game's rules and chances as lookup tables, which NumPy and JAX both step by.

Each method takes one play's numbers, or arrays of them by row. A *draw* is uniform on [0, 1).
"""

from typing import Any, NamedTuple

from baseball_spiel.model.plate_appearance import PlateAppearance
from baseball_spiel.numerics.arrays import Array, ratio


def cumulative(weights: Array) -> Array:
    """Returns the running share along the last axis, which ends at exactly 1."""
    sums = weights.cumsum(axis=-1)
    return ratio(sums, sums[..., -1:])


def drawn(bounds: Array, draw: Array) -> Array:
    """Returns the first place on the last axis whose cumulative probability is above the draw."""
    return (bounds <= draw[..., None]).sum(axis=-1)


class BaseballTables(NamedTuple):
    board: Array  # [count] -> its place on the scoreboard
    cue_bounds: Array  # [place on the scoreboard, previous, pitch, cue], cumulative
    outcome_bounds: Array  # `PlateAppearance.tables`, cumulative
    payoffs: Array  # [count, outcome], for the batter
    next_count: Array  # [count, outcome]
    context_after: Array  # [pitch] -> what the kernel then knows as the previous pitch

    @classmethod
    def of(cls, model: PlateAppearance) -> "BaseballTables":
        return cls(
            model.rules.board,
            cumulative(model.cue_probabilities),
            cumulative(model.tables),
            model.rules.payoffs(model.utilities),
            model.rules.next_count,
            model.kernel.context_after,
        )

    def cue(self, count: Array, previous: Array, pitch: Array, draw: Array) -> Array:
        return drawn(self.cue_bounds[self.board[count], previous, pitch], draw)

    def outcome_bounds_of(self, cards: Any, count: Array, previous: Array, *moves: Array) -> Array:
        """Returns [..., outcome] after the `moves`: a pitch, its cue and the batter's action."""
        return self.outcome_bounds[cards[0], cards[1], self.board[count], previous, *moves]

    def expected_runs(self, count: Array, bounds: Array) -> Array:
        """Returns the batter's mean payoff from a pitch whose outcomes have those `bounds`."""
        chances, payoffs = bounds[..., 1:] - bounds[..., :-1], self.payoffs[count]
        return bounds[..., 0] * payoffs[..., 0] + (chances * payoffs[..., 1:]).sum(axis=-1)
