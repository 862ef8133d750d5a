"""Which rows repeat a pitch.

Statcast's key is a pitch's own id. Other systems' counters are typed by a scorer and often repeat,
so there a pitch is known by its id, and without one by its counters, its place and its call.
"""

import numpy as np

from baseball_spiel.arrays import Array
from baseball_spiel.pitches.columns import COORDINATES, COUNT
from baseball_spiel.pitches.rows import NO_KEY, Rows

_SAME_PLACE = 0.1  # feet: a second export may round or correct a location


def _as_before(*columns: Array) -> Array:
    return np.append(False, np.all([own[1:] == own[:-1] for own in columns], axis=0))


def _by_id(rows: Rows) -> Array:
    """An id that was given to pitches in different places is no id."""
    order = np.argsort(rows["pitch_id"], kind="stable")
    again = _as_before(rows["pitch_id"][order])
    starts, group = np.flatnonzero(~again), np.cumsum(~again) - 1
    for feet in (rows[name][order] for name in COORDINATES):
        spread = np.fmax.reduceat(feet, starts) - np.fmin.reduceat(feet, starts)
        again &= ~(spread > _SAME_PLACE)[group]
    return again[np.argsort(order)]


def _by_content(rows: Rows) -> Array:
    """Rows that differ in their ids are never one pitch."""
    ids, names = rows["pitch_id"], (*COORDINATES, *COUNT, "description")
    measured = (np.nan_to_num(rows[n], nan=-99).round(2) for n in names if n in rows.arrays)
    content = [rows["key"], *measured]
    order = np.lexsort([ids, *content])  # those with no id come last
    alike = _as_before(*(column[order] for column in content))
    by_counters = np.isnan(ids[order]) & (rows["key"][order] != NO_KEY)
    return (alike & (_as_before(ids[order]) | by_counters))[np.argsort(order)]


def repeats(rows: Rows) -> Array:
    """Marks all but one row of each pitch. The rows are in the order of their keys."""
    marked = _as_before(rows["key"]) & (rows["key"] != NO_KEY)
    if (own := rows["outside_mlb"]).any() and set(COORDINATES) <= set(rows.arrays):
        theirs = rows.where(own)
        again = _by_id(theirs)
        again[~again] = _by_content(theirs.where(~again))
        marked[own] = again
    return marked
