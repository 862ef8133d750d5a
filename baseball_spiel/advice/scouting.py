"""What the rows show before any model: arsenals, locations, swings and results."""

from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np

from baseball_spiel.arrays import Array
from baseball_spiel.model import zone
from baseball_spiel.model.league import HANDS
from baseball_spiel.model.repertoire import TYPES
from baseball_spiel.model.rules import (
    BATTER,
    HOME_RUN,
    NONE,
    OUT,
    PITCHER,
    RESULTS,
    STRIKE,
    SWING,
)
from baseball_spiel.pitches.classify import results_of
from baseball_spiel.pitches.columns import FLIGHT
from baseball_spiel.pitches.rows import Rows
from baseball_spiel.players.sides import Sides, rows_behind

_PITCHES_FOR_A_SPLIT = 400  # with fewer against the pitcher's hand, a batter's maps have both
_INCHES = 12


@dataclass(frozen=True)
class Tally:
    """A mean or a rate, and how many it rests on. With none it is None."""

    value: float | None
    of: int

    @classmethod
    def mean(cls, numbers: Array) -> "Tally":
        known = numbers[~np.isnan(numbers)]
        return cls(float(known.mean(dtype=float)) if len(known) else None, len(known))


@dataclass(frozen=True)
class Thrown:
    """One type of a pitcher's."""

    pitch: str
    pitches: int
    usage: float
    speed: Tally  # mph
    arm_side_break: Tally  # inches
    vertical_break: Tally  # inches, without gravity
    whiff: Tally  # of swings
    spots: Array = field(repr=False, compare=False)  # [pitch, axis]: feet, from the catcher's side


@dataclass(frozen=True)
class Results:
    plate_appearances: int
    strikeout: float
    walk: float
    home_run: float


@dataclass(frozen=True)
class ZoneMaps:
    """A batter's, each by zone from the catcher's side."""

    pitcher_hand: str | None  # None: against both
    swing: list[Tally]  # of pitches
    whiff: list[Tally]  # of swings
    damage: list[Tally]  # bases for each ball in play


@dataclass(frozen=True)
class Scouting:
    """A part is empty or None if nobody is named for it, or the files lack its columns."""

    arsenal: list[Thrown] = field(default_factory=list)
    pitcher_results: Results | None = None
    batter_results: Results | None = None
    batter_maps: ZoneMaps | None = None

    def to_dict(self) -> dict[str, Any]:
        return asdict(self, dict_factory=lambda parts: {k: v for k, v in parts if k != "spots"})


def _spots(rows: Rows) -> Array:
    if "x" not in rows.arrays:
        return np.empty((0, 2))
    return np.column_stack([np.where(rows["stand"] == 1, -rows["x"], rows["x"]), rows["z"]])


def _whiffs(rows: Rows) -> Array:
    return np.where(rows["action"] == SWING, rows["outcome"] == STRIKE, np.nan)


def _thrown(kind: str, rows: Rows, total: int) -> Thrown:
    speed, across, up = (rows.arrays.get(name, np.full(len(rows), np.nan)) for name in FLIGHT)
    to_the_arm = np.select([rows["p_throws"] == 0, rows["p_throws"] == 1], [-1, 1], np.nan)
    flight = np.where(speed > 0, speed, np.nan), _INCHES * across * to_the_arm, _INCHES * up
    speeds, runs, rises = map(Tally.mean, flight)
    whiffs = Tally.mean(_whiffs(rows))
    return Thrown(kind, len(rows), len(rows) / total, speeds, runs, rises, whiffs, _spots(rows))


def _arsenal(rows: Rows) -> list[Thrown]:
    kinds, thrown = np.unique(rows["type"], return_counts=True)
    commonest_first = kinds[np.argsort(-thrown, kind="stable")]
    return [_thrown(TYPES[k], rows.where(rows["type"] == k), len(rows)) for k in commonest_first]


def _results(rows: Rows) -> Results | None:
    if not len(ended := (results := results_of(rows))[results != NONE]):
        return None
    rates = (float(np.mean(ended == RESULTS.index(n))) for n in ("strikeout", "walk", "home_run"))
    return Results(len(ended), *rates)


def _maps(rows: Rows, hand: int | None) -> ZoneMaps | None:
    if "x" not in rows.arrays or not len(rows):
        return None
    zones, outcome = zone.statcast_zone(*_spots(rows).T), rows["outcome"]
    bases = np.select([outcome <= HOME_RUN, outcome == OUT], [outcome + 1, 0], np.nan)
    maps = (
        [Tally.mean(numbers[zones == number]) for number in range(zone.STATCAST_ZONES)]
        for numbers in ((rows["action"] == SWING) * 1.0, _whiffs(rows), bases)
    )
    return ZoneMaps(None if hand is None else HANDS[hand], *maps)


def batters_rows(rows: Rows, sides: Sides) -> tuple[Rows, int | None]:
    """A named batter's against the pitcher's hand, and that hand; if those are few, all of his."""
    if len(split := rows_behind(rows, sides, BATTER)) >= _PITCHES_FOR_A_SPLIT:
        return split, sides[PITCHER].hand
    return rows_behind(rows, (sides[PITCHER]._replace(hand=None), sides[BATTER]), BATTER), None


def scout(rows: Rows | None, sides: Sides, by_hands: bool = True) -> Scouting:
    """`by_hands` keeps each player's pitches to those against the other's hand."""
    found, (pitcher, batter) = Scouting(), sides
    if rows is not None and pitcher.rows is not None:
        own = rows_behind(rows, sides, PITCHER) if by_hands else rows.where(pitcher.rows)
        found = Scouting(_arsenal(own), _results(own))
    if rows is not None and batter.rows is not None:
        own, hand = batters_rows(rows, sides) if by_hands else (rows.where(batter.rows), None)
        found = replace(found, batter_results=_results(own), batter_maps=_maps(own, hand))
    return found
