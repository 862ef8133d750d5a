"""Saddle points of the game played on one pitch, in batches.

`payoffs[game, pitch, cue, action]` is P(cue | pitch) times the batter's payoff. With one cue it
is an n x 2 matrix, each pitch is a line over the swing rate, and no LP is needed.

Payoffs come scaled to about 1, and are equal within `TIED_PAYOFFS`. Where there are several saddle
points, the rule is:
- The pitcher throws one pitch if one is optimal alone, else two; the earliest listed win a tie.
- The batter's swing rate is the best against the pitches on which his choice matters, and he
  takes if it matters on none.
With several cues the saddle point is the vertex that HiGHS's dual simplex ends on.
"""

from collections.abc import Callable
from functools import cache

import numpy as np

from baseball_spiel.model.rules import SWING, TAKE
from baseball_spiel.numerics.arrays import Array, normalized
from baseball_spiel.numerics.ties import TIED_PAYOFFS
from baseball_spiel.runtime.compiling import compiled

# Below this many games, loading Numba takes longer than running the loop in Python.
COMPILE_FROM = 2_000


def _solve_matrices(payoffs: Array, values: Array, mixes: Array, swings: Array) -> None:
    games, pitches, _ = payoffs.shape
    for game in range(games):
        value, first, second, share = np.inf, 0, 0, 1.0
        for pitch in range(pitches):
            worst = max(payoffs[game, pitch, SWING], payoffs[game, pitch, TAKE])
            if worst < value - TIED_PAYOFFS:
                value, first, second = worst, pitch, pitch
        # The batter's peak is where the lowest rising line meets the lowest falling one.
        swing = 0.0
        for rising in range(pitches):
            rising_take = payoffs[game, rising, TAKE]
            rise = payoffs[game, rising, SWING] - rising_take
            if rise <= TIED_PAYOFFS:
                continue
            earliest_crossing = 1.0
            for falling in range(pitches):
                falling_take = payoffs[game, falling, TAKE]
                fall = falling_take - payoffs[game, falling, SWING]
                if fall <= TIED_PAYOFFS:
                    continue
                earliest_crossing = min(
                    earliest_crossing, (falling_take - rising_take) / (rise + fall)
                )
                weight = fall / (rise + fall)
                crossing_value = weight * rising_take + (1 - weight) * falling_take
                if crossing_value < value - TIED_PAYOFFS:
                    value, first, second, share = crossing_value, rising, falling, weight
            swing = max(swing, earliest_crossing)
        is_pure = min(swing, 1 - swing) <= TIED_PAYOFFS
        values[game], swings[game] = value, round(swing) if is_pure else swing
        mixes[game, second] = 1 - share
        mixes[game, first] = share


@cache
def _compiled() -> Callable[..., None]:
    return compiled(_solve_matrices)


def _solve_programs(payoffs: Array, values: Array, mixes: Array, swings: Array) -> None:
    """Solves each game as an LP: max v subject to v <= each pitch's payoff.

    The multipliers are the pitcher's mix.
    """
    from baseball_spiel.efg.highs import Highs  # only games with cues load HiGHS

    _, pitches, cues, _ = payoffs.shape
    highs = Highs(presolve="off")
    cost = np.append(np.zeros(cues), -1.0)
    bounds = np.append(np.zeros(cues), -np.inf), np.append(np.ones(cues), np.inf)
    for game, payoff in enumerate(payoffs):
        taking, gain = payoff[..., TAKE].sum(axis=1), payoff[..., SWING] - payoff[..., TAKE]
        matrix = np.column_stack([-gain, np.ones(pitches)])
        solution, duals = highs.minimize(cost, matrix, (np.full(pitches, -np.inf), taking), bounds)
        values[game], swings[game] = solution[-1], np.clip(solution[:-1], 0, 1) + 0.0
        mixes[game] = normalized(np.maximum(-duals, 0) + 0.0)


def solve_local_games(payoffs: Array) -> tuple[Array, Array, Array]:
    """Solves games [..., pitch, cue, action].

    It returns the values [...], the mixes [..., pitch] and the swing rates [..., cue].
    """
    *batch, pitches, cues, actions = payoffs.shape
    flat = np.ascontiguousarray(payoffs, dtype=float).reshape(-1, pitches, cues, actions)
    values, mixes = np.empty(len(flat)), np.zeros((len(flat), pitches))
    swings = np.empty((len(flat), cues))
    if cues > 1:
        _solve_programs(flat, values, mixes, swings)
    else:
        solve = _compiled() if len(flat) >= COMPILE_FROM else _solve_matrices
        solve(flat.reshape(-1, pitches, actions), values, mixes, swings.reshape(-1))
    return values.reshape(batch), mixes.reshape(*batch, pitches), swings.reshape(*batch, cues)
