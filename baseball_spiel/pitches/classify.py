"""From a Statcast row to a move in the game."""

from dataclasses import replace
from typing import Any

import numpy as np

from baseball_spiel.errors import InputError, notify
from baseball_spiel.model import zone
from baseball_spiel.model.repertoire import TYPES
from baseball_spiel.model.rules import (
    NONE,
    OUT,
    OUTCOMES,
    REAL_BALLS,
    REAL_STRIKES,
    results_by_count,
)
from baseball_spiel.numerics.arrays import Array
from baseball_spiel.pitches import columns
from baseball_spiel.pitches.columns import COORDINATES, COUNT, ZONE_EDGES, code_of
from baseball_spiel.pitches.files import Needs
from baseball_spiel.pitches.read import Date, read_rows
from baseball_spiel.pitches.rows import NO_KEY, SUSPECT_LOSS, Rows
from baseball_spiel.pitches.scorebook import scorebook_of

MOVES = Needs(("pitch_type", "description", "events", "zone"), (*COUNT, "stand", "p_throws"))
LOCATED = MOVES.plus((*COUNT, *COORDINATES, "stand"), ZONE_EDGES)
HANDED = LOCATED.plus(("p_throws",))._replace(both_hands=True)
BY_COUNT = {"balls": REAL_BALLS, "strikes": REAL_STRIKES}
# From this year Statcast sets the zone's edges by the batter's height. These are their averages.
_NEW_FRAME_FROM, _NEW_TOP, _NEW_BOTTOM = 2026, 3.22, 1.625
# It also measures at the middle of the plate, where a pitch is lower than at its front. In feet,
# by type: a four-seamer's and a curveball's are measured, and the rest interpolated.
_FALL_TO_THE_MIDDLE = np.array([0.06, 0.08, 0.08, 0.1, 0.1, 0.13, 0.1, 0.1])

BOTTOM, MIDDLE, TOP, CHASE = range(len(zone.LOCATIONS))
_LOCATION_OF_ZONE = np.array([NONE, *np.repeat([TOP, MIDDLE, BOTTOM], 3), NONE, *[CHASE] * 4])


def _lookup(values: list[int], otherwise: int) -> Array:
    """Returns a table indexed by code; the two negative codes land on `otherwise`."""
    return np.array([*values, otherwise, otherwise], np.int8)


_FAMILY = _lookup([n for n, codes in enumerate(columns.PITCH_TYPES.values()) for _ in codes], NONE)
_TYPE_OF_CODE = {c: TYPES.index(name) for name, codes in columns.TYPE_CODES.items() for c in codes}
_TYPE = _lookup([_TYPE_OF_CODE[code] for code in columns.VOCABULARY["pitch_type"]], NONE)
_OUTCOME = _lookup([OUTCOMES.index(o) for o in (columns.TAKES | columns.SWINGS).values()], NONE)
_IN_PLAY = _lookup(
    [OUTCOMES.index(columns.HITS.get(e, "out")) for e in columns.VOCABULARY["events"]], OUT
)


def _height(rows: Rows) -> tuple[Array, Array]:
    """Returns the feet above the middle of the zone, stretched to `model.zone`'s, and the stretch.

    The zone is that of the row's own batter and season.
    """
    top, bottom = (rows.arrays.get(name, np.full(len(rows), np.nan)) for name in ZONE_EDGES)
    new, measured = rows["year"] >= _NEW_FRAME_FROM, top - bottom > 0.5
    top = np.where(measured, top, np.where(new, _NEW_TOP, zone.AVERAGE_TOP).astype("f"))
    bottom = np.where(measured, bottom, np.where(new, _NEW_BOTTOM, zone.AVERAGE_BOTTOM).astype("f"))
    # The new zone is much smaller, so there the ball's own size is kept out of the stretch.
    ball = new * np.float32(2 * zone.BALL_RADIUS)
    stretch = (zone.AVERAGE_TOP - zone.AVERAGE_BOTTOM + ball) / (top - bottom + ball)
    return (rows["plate_z"] - (top + bottom) / 2) * stretch, stretch


def in_zone_of_2024(rows: Rows) -> Rows:
    """Returns the located rows as 2024 measured them, for kernels that know no other zone."""
    stretch = 2 * zone.HALF_HEIGHT / (_NEW_TOP - _NEW_BOTTOM + 2 * zone.BALL_RADIUS)
    rise = (_NEW_TOP + _NEW_BOTTOM - zone.AVERAGE_TOP - zone.AVERAGE_BOTTOM) / 2
    then = rows["z"] / stretch + rise + _FALL_TO_THE_MIDDLE[rows["type"]]
    height = np.where(rows["year"] >= _NEW_FRAME_FROM, then, rows["z"])
    return replace(
        rows, arrays=rows.arrays | {"z": height, "cell": zone.cell_of(rows["x"], height)}
    )


def _locations(rows: Rows, height: Array | None) -> Array:
    numbers = rows.arrays.get("zone", np.full(len(rows), np.nan))
    known = np.isin(numbers, np.arange(len(_LOCATION_OF_ZONE)))
    locations = _LOCATION_OF_ZONE.astype(np.int8)[np.where(known, numbers, 0).astype(np.int8)]
    if height is None:
        return locations
    sideways = np.abs(rows["plate_x"])
    inside = (sideways <= zone.HALF_WIDTH) & (np.abs(height) <= zone.HALF_HEIGHT)
    third = np.digitize(height, [-zone.HALF_HEIGHT / 3, zone.HALF_HEIGHT / 3]).astype(np.int8)
    stands_in = rows["lacks_zone"] & ~np.isnan(sideways + height)
    return np.where(stands_in, np.where(inside, third, CHASE), locations)


def outcomes_of(rows: Rows) -> Array:
    """Returns each row's index into OUTCOMES, or NONE."""
    outcome = _OUTCOME[rows["description"]]
    return np.where(outcome == OUT, _IN_PLAY[rows["events"]], outcome)


def classify(rows: Rows, needs: Needs) -> Rows:
    """Replaces Statcast's columns by the game's terms, and drops the rows that have none.

    Adds `family` (of three), `type` (of eight), `pitch` (of the paper's eight), `action`,
    `outcome` and `lacks_hand`; `after_family` and `after_pitch` (0 on a first pitch, else 1 + the
    previous one); and `x`, `z`, `stretch` and `cell` where coordinates are required.

    A count or a previous pitch that is not in the file is NONE.
    """
    arrays = rows.arrays
    height, stretch = _height(rows) if set(COORDINATES) <= set(arrays) else (None, None)
    family, locations = _FAMILY[rows["pitch_type"]], _locations(rows, height)
    outcome = outcomes_of(rows)
    if needs.scorebook:
        rows.scorebook = scorebook_of(
            rows, _OUTCOME[rows["description"]], _TYPE[rows["pitch_type"]]
        )
        arrays["ending"] = rows.scorebook["ending"]
    reasons = {
        "pitch_type": family == NONE,
        "description": outcome == NONE,
        "catcher_interference": rows["events"] == code_of("events", "catcher_interf"),
        "zone": locations == NONE,
    }
    counted = np.isin(rows["balls"], range(REAL_BALLS)) & np.isin(
        rows["strikes"], range(REAL_STRIKES)
    )
    reasons["count"] = ~counted & ~rows["lacks_count"]
    for name in COUNT:
        arrays[name] = np.where(counted, rows[name], NONE).astype(np.int8)
    keys = rows["key"]
    follows = np.append(False, (keys[1:] == keys[:-1] + 1) & (keys[:-1] != NO_KEY))
    follows = follows & np.roll((family != NONE) & (locations != NONE), 1)
    arrays |= {
        "family": family,
        "type": _TYPE[rows["pitch_type"]],
        "pitch": (family > 0) * np.int8(len(zone.LOCATIONS)) + locations,
        "action": (rows["description"] < len(columns.TAKES)).astype(np.int8),
        "outcome": outcome,
        "lacks_hand": np.zeros(len(rows), bool),
    }
    first = (rows["balls"] == 0) & (rows["strikes"] == 0)
    for name in ("family", "pitch"):
        previous = np.where(follows, np.roll(arrays[name], 1) + 1, NONE)
        arrays[f"after_{name}"] = np.where(first, 0, previous)
    if height is not None and stretch is not None and "plate_x" in needs.required:
        away = np.where(rows["stand"] == code_of("stand", "l"), -rows["plate_x"], rows["plate_x"])
        reasons["coordinates"] = np.isnan(away + height)
        hands = ("stand", "p_throws") if needs.both_hands else ("stand",)
        blank = {name: rows[name] < 0 for name in hands}
        arrays["lacks_hand"] = np.any(list(blank.values()), axis=0)
        if not needs.keeps_handless or np.any([arrays["lacks_hand"], *reasons.values()], 0).all():
            reasons |= blank
        arrays |= {"x": away, "z": height, "stretch": stretch}
        arrays["cell"] = zone.cell_of(np.nan_to_num(away), np.nan_to_num(height)).astype(np.int16)
    used = ("zone", "description", "events", "game_type", "lacks_zone", "lacks_count")
    for name in (*used, *COORDINATES, *ZONE_EDGES):
        arrays.pop(name, None)
    rows.drop(reasons)
    if not len(rows):
        raise InputError(f"No usable pitch is left. {rows.origin.losses(rows.dropped)}")
    for reason in reasons:
        if (lost := rows.dropped[reason]) > SUSPECT_LOSS * (len(rows) + lost):
            notify(
                f"{lost:,} rows were dropped for their {rows.origin.column(reason)}, which may "
                "bias the result."
            )
    return rows


def read_pitches(
    inputs: Any, needs: Needs, start: Date = None, end: Date = None, spring: bool = False
) -> Rows:
    return classify(read_rows(inputs, needs, start, end, spring), needs)


def results_of(rows: Rows) -> Array:
    """Returns each row's index into RESULTS, or NONE if the plate appearance went on."""
    return results_by_count()[rows["balls"] * REAL_STRIKES + rows["strikes"], rows["outcome"]]


def tally(rows: Rows, **sizes: int) -> Array:
    """Returns the number of rows at each combination of the named arrays. NONE leaves a row out."""
    flat, known = np.zeros(len(rows), np.int64), np.ones(len(rows), bool)
    for name, size in sizes.items():
        flat *= size
        flat += rows[name]
        known &= rows[name] >= 0
    shape = tuple(sizes.values())
    return np.bincount(flat[known], minlength=int(np.prod(shape))).reshape(shape)
