"""Pitches drawn from known players, in Statcast's columns."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from baseball_spiel.model import zone
from baseball_spiel.model.league import HANDS, Play
from baseball_spiel.model.repertoire import BY_TYPE, TYPES
from baseball_spiel.model.rules import (
    BALL,
    FOUL,
    NONE,
    OUTCOMES,
    POSSIBLE,
    REAL_STRIKES,
    RESULTS,
    STRIKE,
    SWING,
    TAKE,
    results_by_count,
)
from baseball_spiel.model.surface import BAND_EDGES, BANDS, Surface, confusion, features, tilted
from baseball_spiel.numerics.arrays import Array
from baseball_spiel.pitches.columns import TYPE_CODES

_CODES = np.array([TYPE_CODES[kind][0].upper() for kind in TYPES])
_CALLS = np.array(
    [o if o in ("ball", "foul", "hit_by_pitch") else "hit_into_play" for o in OUTCOMES]
)
_EVENTS = np.array([*("field_out" if result == "out" else result for result in RESULTS), None])


class Opponents(NamedTuple):
    """A pitcher and a batter. `play` has all of the league's pitches."""

    surface: Surface
    play: Play
    pitcher_hand: int
    batter_side: int


def _pick(random: np.random.Generator, chances: Array) -> Array:
    """Returns one choice for each row."""
    totals = chances.cumsum(axis=1)
    return (totals <= random.random((len(totals), 1)) * totals[:, -1:]).sum(axis=1)


class _Pitching:
    """The pairs' arrays side by side, so that all plate appearances take a pitch at once."""

    def __init__(self, pairs: Sequence[Opponents], random: np.random.Generator) -> None:
        self._random, surfaces = random, [pair.surface for pair in pairs]
        self._mix = np.array([pair.play.pitch_mix for pair in pairs])
        self._swing = np.array([pair.play.swing_by_cue for pair in pairs])
        self._control, self._tilt = (
            np.array([s.control for s in surfaces]),
            np.array([s.tilt for s in surfaces]),
        )
        self._noise, self._tail = np.array([s.location_noise for s in surfaces]), surfaces[0].tail
        self._looks = np.array([confusion(s.family_accuracy) for s in surfaces])
        self._illusions = np.array([s.illusions for s in surfaces])
        self._coefficients = np.array([s.coefficients for s in surfaces])
        self._effects = np.array([s.effects[0] for s in surfaces])

    def _landing(self, pair: Array, kind: Array, aim: Array) -> Array:
        """Returns where each pitch arrives, as [pitch, axis].

        It misses as `miss_density` has it.
        """
        (first, second), tilt = self._random.standard_normal((2, len(pair))), self._tilt[pair, kind]
        miss = np.column_stack([first, tilt * first + np.sqrt(1 - tilt**2) * second])
        if self._tail:
            freedom = 1 / self._tail
            miss *= np.sqrt((freedom - 2) / self._random.chisquare(freedom, (len(pair), 1)))
        return BY_TYPE.targets[aim] + miss * self._control[pair, kind]

    def throw(self, pair: Array, balls: Array, strikes: Array) -> dict[str, Array]:
        random = self._random
        kind, aim = np.divmod(_pick(random, self._mix[pair, balls, strikes]), len(BY_TYPE.aims))
        spot = self._landing(pair, kind, aim)
        family = _pick(random, self._looks[pair, BY_TYPE.family[kind]])
        seems = zone.distance_outside(*(spot + self._illusions[pair, kind, family]).T)
        cue = family * len(BANDS) + np.digitize(random.normal(seems, self._noise[pair]), BAND_EDGES)
        swung = random.random(len(pair)) < self._swing[pair, balls, strikes, cue]
        chosen, at = (
            (pair, kind, np.where(swung, SWING, TAKE)),
            features(BY_TYPE.features)[balls, strikes, zone.cell_of(*spot.T)],
        )
        odds = (at[:, None] @ self._coefficients[chosen])[:, 0] + self._effects[chosen]
        outcome = _pick(random, tilted(POSSIBLE[chosen[-1]], odds))
        return {"type": kind, "x": spot[:, 0], "z": spot[:, 1], "swung": swung, "outcome": outcome}


def simulate(pairs: Sequence[Opponents], turns: Array, random: np.random.Generator) -> pd.DataFrame:
    """Simulates plate appearances.

    `turns` has each one's index into `pairs`, and the rows are indexed by turn.
    """
    pitching, thrown = _Pitching(pairs, random), list[pd.DataFrame]()
    turn, (balls, strikes) = np.arange(len(turns)), np.zeros((2, len(turns)), int)
    while len(turn):
        pitch = pitching.throw(turns[turn], balls, strikes)
        outcome = pitch["outcome"]
        result = results_by_count()[balls * REAL_STRIKES + strikes, outcome]
        count = {"balls": balls, "strikes": strikes, "pitch_number": len(thrown) + 1}
        thrown.append(pd.DataFrame(pitch | count | {"result": result}, index=turn))
        # Where play goes on, a foul is the only strike that the count can have no room for.
        strikes = np.minimum(strikes + np.isin(outcome, (STRIKE, FOUL)), REAL_STRIKES - 1)
        turn, balls, strikes = (
            by_turn[result == NONE] for by_turn in (turn, balls + (outcome == BALL), strikes)
        )
    rows = pd.concat(thrown).sort_index(kind="stable")
    hands, sides = np.array([pair[2:] for pair in pairs])[turns[rows.index]].T
    strike = np.where(rows["swung"], "swinging_strike", "called_strike")
    return rows[["balls", "strikes", "pitch_number"]].assign(
        pitch_type=_CODES[rows["type"]],
        description=np.where(rows["outcome"] == STRIKE, strike, _CALLS[rows["outcome"]]),
        events=_EVENTS[rows["result"]],
        plate_x=(rows["x"] * (1 - 2 * sides)).round(2),
        plate_z=(rows["z"] + (zone.AVERAGE_TOP + zone.AVERAGE_BOTTOM) / 2).round(2),
        p_throws=np.array(HANDS)[hands],
        stand=np.array(HANDS)[sides],
    )
