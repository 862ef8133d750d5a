"""Which rows repeat a pitch.

Statcast's key is a pitch's own id. Other systems' counters are typed by a scorer and often repeat,
so there a pitch is known by its id, and without one by its counters, its place and its call. A
game that is exported again can get new ids, and is known by having several pitches twice.
"""

import numpy as np

from baseball_spiel.numerics.arrays import Array
from baseball_spiel.pitches.columns import COORDINATES, COUNT
from baseball_spiel.pitches.rows import NO_KEY, PITCHES_PER_KEY, Rows, games_of

_SAME_PLACE = 0.1  # feet: a second export may round or correct a location
_FEWEST_TWINS = 3  # fewer pitches of a game can agree by chance


def _as_before(*columns: Array) -> Array:
    return np.append(False, np.all([column[1:] == column[:-1] for column in columns], axis=0))


def _by_id(rows: Rows) -> Array:
    """Marks the rows that repeat an id.

    An id that was given to pitches in different places is no id.
    """
    order = np.argsort(rows["pitch_id"], kind="stable")
    again = _as_before(rows["pitch_id"][order])
    starts, group = np.flatnonzero(~again), np.cumsum(~again) - 1
    for feet in (rows[name][order] for name in COORDINATES):
        spread = np.fmax.reduceat(feet, starts) - np.fmin.reduceat(feet, starts)
        again &= ~(spread > _SAME_PLACE)[group]
    return again[np.argsort(order)]


def _by_content(rows: Rows) -> Array:
    """Marks the rows that repeat another's content, unless the two have different ids."""
    ids, names = rows["pitch_id"], (*COORDINATES, *COUNT, "description")
    measured = (np.nan_to_num(rows[n], nan=-99).round(2) for n in names if n in rows.arrays)
    content = [rows["key"], *measured]
    order = np.lexsort([ids, *content])  # those with no id come last
    alike = _as_before(*(column[order] for column in content))
    by_counters = np.isnan(ids[order]) & (rows["key"][order] != NO_KEY)
    return (alike & (_as_before(ids[order]) | by_counters))[np.argsort(order)]


def _totals(marked: Array, by: list[Array]) -> Array:
    """Returns, for each row, how many marked rows agree with it in the columns `by`."""
    group = np.unique(np.column_stack(by), axis=0, return_inverse=True)[1].ravel()
    return np.bincount(group, marked)[group]


def _twins(rows: Rows, occasion: Array, is_day: bool) -> Array:
    """Marks the second copies of pitches within each game or day, where there are several.

    A day can have so many games that some places agree by chance. So there the speeds must agree
    too, and the several must be of one pitcher, between the same two games.
    """
    is_tracked, keys = ~np.isnan(rows["plate_x"] + rows["plate_z"]), rows["key"]
    # The batter and the call stand in for missing counters and a missing place.
    counters = np.where(keys == NO_KEY, -2 - rows["batter_name"], keys % PITCHES_PER_KEY**2)
    untracked = (np.where(is_tracked, 0, rows[n]) for n in ("batter_name", "description"))
    places = (rows[name].round(2) for name in (*COORDINATES, *COUNT) if name in rows.arrays)
    speeds = [rows["release_speed"].round(1)] if is_day else []
    parts = counters, *untracked, *places, *speeds
    content = [*(np.nan_to_num(part, nan=-99) for part in parts), occasion]
    order = np.lexsort(content)
    again = _as_before(*(column[order] for column in content))[np.argsort(order)]
    games = games_of(keys)
    outing = [occasion, games, rows["pitcher_name"]] if is_day else [occasion]
    first_copys_game = np.roll(games[order], 1)[np.argsort(order)]
    twins = _totals(again & is_tracked, by=[*outing, first_copys_game] if is_day else outing)
    return again & (twins >= np.clip(_totals(is_tracked, by=outing) / 2, 1, _FEWEST_TWINS))


def exported_again(rows: Rows, among: Array) -> Array:
    """Marks the rows that repeat a pitch of the same game or day, whatever their ids."""
    marked = np.zeros(len(rows), bool)
    if "description" not in rows.arrays or not rows["outside_mlb"].any():
        return marked
    games = np.where(rows["key"] == NO_KEY, np.nan, games_of(rows["key"]))
    for occasion, is_day in (games, False), (rows["day"], True):
        if (left := among & ~marked & rows["outside_mlb"] & ~np.isnan(occasion)).any():
            marked[left] = _twins(rows.where(left), occasion[left], is_day)
    return marked


def repeats(rows: Rows) -> Array:
    """Marks all but one row of each pitch. The rows are in the order of their keys."""
    marked = _as_before(rows["key"]) & (rows["key"] != NO_KEY)
    if (outside_mlb := rows["outside_mlb"]).any() and set(COORDINATES) <= set(rows.arrays):
        theirs = rows.where(outside_mlb)
        again = _by_id(theirs)
        again[~again] = _by_content(theirs.where(~again))
        marked[outside_mlb] = again
    return marked
