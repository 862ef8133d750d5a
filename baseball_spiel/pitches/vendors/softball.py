"""Telling softball's games from baseball's. The trackers write the same columns for both."""

import numpy as np

from baseball_spiel.errors import InputError, notify
from baseball_spiel.numerics.arrays import Array
from baseball_spiel.pitches.columns import RELEASE_POINT
from baseball_spiel.pitches.rows import games_of

_MARKED_SHARE, _FEWEST_MARKED = 0.1, 3  # with less, a softball tag is a scorer's slip
# A windmill pitch is let go beside the hip. A submariner's is as low, but much wider.
_WINDMILL_FEET = 1.6, 3.0  # sideways, and in height
_FASTEST_MPH, _WINDMILL_SHARE = 78, 0.8


def softball_rows(name: str, arrays: dict[str, Array]) -> Array:
    """Marks the rows of softball games, and raises `InputError` if the file has no others."""
    _, game, sizes = np.unique(games_of(arrays["key"]), False, True, True)
    marks, sideways, height, speed = (
        arrays.get(column, np.full(len(game), np.nan))
        for column in ("softball", *RELEASE_POINT, "release_speed")
    )
    is_windmill = (np.abs(sideways) < _WINDMILL_FEET[0]) & (height < _WINDMILL_FEET[1])
    marked, windmills, tracked = (
        np.bincount(game, each, len(sizes))
        for each in (marks > 0, is_windmill & (speed < _FASTEST_MPH), height > 0)
    )
    by_words = marked >= np.clip(_MARKED_SHARE * sizes, np.minimum(_FEWEST_MARKED, sizes), None)
    is_softball = (by_words | (windmills > _WINDMILL_SHARE * tracked + _FEWEST_MARKED))[game]
    sign = "its system or its pitches' names" if by_words.any() else "its underhand pitches"
    if len(game) and is_softball.all():
        raise InputError(
            f"{name} is softball, by {sign}. The model is of baseball's pitches, zone and "
            "distances, so it has no advice for softball. Give baseball games."
        )
    if is_softball.any():
        notify(f"{is_softball.sum():,} rows of {name} are softball, by {sign}, and are dropped.")
    return is_softball
