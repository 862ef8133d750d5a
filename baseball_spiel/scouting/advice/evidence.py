"""What the rows show before any model: arsenals, locations, swings and results."""

from dataclasses import asdict, dataclass, field, fields, replace
from typing import Any

import numpy as np

from baseball_spiel.model import zone
from baseball_spiel.model.league import HANDS
from baseball_spiel.model.repertoire import TYPES
from baseball_spiel.model.rules import (
    BALL,
    BATTER,
    HIT_BY_PITCH,
    NONE,
    OUT,
    PITCHER,
    PLAYERS,
    STRIKE,
    SWING,
)
from baseball_spiel.numerics.arrays import Array
from baseball_spiel.pitches.classify import BY_COUNT, tally
from baseball_spiel.pitches.columns import ENDINGS, FLIGHT
from baseball_spiel.pitches.names import HAND_COLUMNS
from baseball_spiel.pitches.roster import Side
from baseball_spiel.pitches.rows import Rows
from baseball_spiel.scouting.advice.strike_zone import StrikeZone
from baseball_spiel.scouting.players.sides import Sides, rows_behind

_PITCHES_FOR_A_SPLIT = 400  # with fewer against the pitcher's hand, a batter's maps have both
_INCHES = 12
# By ending, and last for NONE: an at bat's bases, or NaN if it is no at bat.
_BASES = np.array([1, 2, 3, 4, 0, 0, *[np.nan] * (len(ENDINGS) - 5)])


@dataclass(frozen=True)
class Tally:
    """A mean or a rate, and how many numbers it rests on. With none it is None."""

    value: float | None
    of: int

    @classmethod
    def mean(cls, numbers: Array) -> "Tally":
        known = numbers[~np.isnan(numbers)]
        return cls(float(known.mean(dtype=float)) if len(known) else None, len(known))


_NONE = Tally(None, 0)


@dataclass(frozen=True)
class Thrown:
    """The pitches of one type that a pitcher threw."""

    pitch: str
    pitches: int
    usage: float
    speed: Tally  # mph
    arm_side_break: Tally  # inches
    vertical_break: Tally  # inches, without gravity
    whiff: Tally  # of swings
    spots: Array = field(repr=False, compare=False)  # [pitch, axis]: feet, from the catcher's side
    # Older pickles have these defaults.
    strike: Tally = _NONE  # of pitches: all but balls and hit batters
    strikeouts: int = 0
    average: Tally = _NONE  # hits, and then bases, for each at bat that it ended
    slugging: Tally = _NONE
    by_count: tuple[int, ...] = ()  # pitches at 0-0, 0-1, 0-2, 1-0 and so on


@dataclass(frozen=True)
class Seen:
    """The pitches of one type that a batter saw. The fields are those of `Thrown`."""

    pitch: str
    pitches: int
    whiff: Tally
    strikeouts: int
    average: Tally
    slugging: Tally

    @classmethod
    def of(cls, thrown: Thrown) -> "Seen":
        return cls(*(getattr(thrown, each.name) for each in fields(cls)))


@dataclass(frozen=True)
class Results:
    plate_appearances: int
    strikeout: float
    walk: float
    home_run: float


@dataclass(frozen=True)
class ZoneMaps:
    """A batter's rates, each by zone from the catcher's side."""

    pitcher_hand: str | None  # None: against both
    swing: list[Tally]  # of pitches
    whiff: list[Tally]  # of swings
    damage: list[Tally]  # bases for each ball in play


@dataclass(frozen=True)
class Scouting:
    """What the rows show of two players.

    A part is empty or None if nobody is named for it, or the files lack its columns.
    """

    arsenal: list[Thrown] = field(default_factory=list)
    pitcher_results: Results | None = None
    batter_results: Results | None = None
    batter_maps: ZoneMaps | None = None
    batter_by_type: tuple[Seen, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        return asdict(self, dict_factory=lambda parts: {k: v for k, v in parts if k != "spots"})


def _spots(rows: Rows) -> Array:
    if "x" not in rows.arrays:
        return np.empty((0, 2))
    across = np.where(rows["stand"] == 1, -rows["x"], rows["x"])
    return np.column_stack([across + rows.origin.offset, rows["z"]])


def _bases(rows: Rows) -> Array:
    """Returns the bases of each ball in play, and NaN for any other pitch."""
    return np.where(rows["outcome"] <= OUT, np.nan_to_num(_BASES[rows["ending"]]), np.nan)


def _whiffs(rows: Rows) -> Array:
    return np.where(rows["action"] == SWING, rows["outcome"] == STRIKE, np.nan)


def _thrown(kind: str, rows: Rows, endings: Array, total: int) -> Thrown:
    speed, across, up = (rows.arrays.get(name, np.full(len(rows), np.nan)) for name in FLIGHT)
    to_the_arm = np.select([rows["p_throws"] == 0, rows["p_throws"] == 1], [-1, 1], np.nan)
    flight = np.where(speed > 0, speed, np.nan), _INCHES * across * to_the_arm, _INCHES * up
    speeds, runs, rises = map(Tally.mean, flight)
    struck_out, bases = endings == ENDINGS.index("strikeout"), _BASES[endings]
    return Thrown(
        *(kind, len(rows), len(rows) / total, speeds, runs, rises),
        whiff=Tally.mean(_whiffs(rows)),
        spots=_spots(rows),
        strike=Tally.mean(1.0 - np.isin(rows["outcome"], (BALL, HIT_BY_PITCH))),
        strikeouts=int(struck_out.sum()),
        average=Tally.mean(np.sign(bases)),
        slugging=Tally.mean(bases),
        by_count=tuple(tally(rows, **BY_COUNT).ravel().tolist()),
    )


def _by_type(rows: Rows, book: Rows) -> list[Thrown]:
    kinds, thrown = np.unique(rows["type"], return_counts=True)
    return [
        _thrown(
            TYPES[k], rows.where(rows["type"] == k), book["ending"][book["type"] == k], len(rows)
        )
        for k in kinds[np.argsort(-thrown, kind="stable")]
    ]


def _results(book: Rows) -> Results | None:
    if not len(ended := book["ending"][book["ending"] != NONE]):
        return None
    rates = (float(np.mean(ended == ENDINGS.index(n))) for n in ("strikeout", "walk", "home_run"))
    return Results(len(ended), *rates)


def players_scorebook(rows: Rows, side: Side, role: int, faced: int | None = None) -> Rows:
    """Returns a named player's part of the scorebook, against the hand `faced` if that is given."""
    assert rows.scorebook is not None
    book = rows.scorebook.where(rows.scorebook[PLAYERS[role]] == side.key)
    if side.switches and side.hand is not None:
        book = book.where(book["stand"] != 1 - side.hand)
    return book if faced is None else book.where(book[HAND_COLUMNS[1 - role]] == faced)


def _maps(rows: Rows, hand: int | None, called: StrikeZone) -> ZoneMaps | None:
    if "x" not in rows.arrays or not len(rows):
        return None
    away, up = called.as_rule_book(rows["x"], rows["z"])
    zones = zone.statcast_zone(np.where(rows["stand"] == 1, -away, away), up)
    maps = (
        [Tally.mean(numbers[zones == number]) for number in range(zone.STATCAST_ZONES)]
        for numbers in ((rows["action"] == SWING) * 1.0, _whiffs(rows), _bases(rows))
    )
    return ZoneMaps(None if hand is None else HANDS[hand], *maps)


def batters_rows(rows: Rows, sides: Sides) -> tuple[Rows, int | None]:
    """Returns a named batter's rows against the pitcher's hand, and that hand.

    If those are few, it returns all of his.
    """
    if len(split := rows_behind(rows, sides, BATTER)) >= _PITCHES_FOR_A_SPLIT:
        return split, sides[PITCHER].hand
    his, side = sides[BATTER].rows, sides[BATTER].hand
    assert his is not None
    return rows.where(his if side is None else his & (rows["stand"] != 1 - side)), None


def scout(rows: Rows | None, sides: Sides, called: StrikeZone, by_hands: bool = True) -> Scouting:
    """Returns what the rows show.

    `by_hands` keeps each player's pitches to those against the other's hand.
    """
    found, (pitcher, batter) = Scouting(), sides
    if rows is None or rows.scorebook is None:
        return found
    if pitcher.rows is not None:
        thrown = rows_behind(rows, sides, PITCHER) if by_hands else rows.where(pitcher.rows)
        book = players_scorebook(rows, pitcher, PITCHER, batter.hand if by_hands else None)
        if by_hands and rows["lacks_hand"].any():  # as in `thrown`
            book = book.where(book["stand"] >= 0)
        found = Scouting(_by_type(thrown, book), _results(book))
    if batter.rows is not None:
        seen, hand = batters_rows(rows, sides) if by_hands else (rows.where(batter.rows), None)
        book = players_scorebook(rows, batter, BATTER, hand)
        found = replace(
            found,
            batter_results=_results(book),
            batter_maps=_maps(seen, hand, called),
            batter_by_type=tuple(map(Seen.of, _by_type(seen, book))),
        )
    return found
