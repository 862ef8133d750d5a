"""Telling metric TrackMan files from those in feet. The columns have the same names in both."""

import numpy as np

from baseball_spiel.errors import InputError, notify
from baseball_spiel.numerics.arrays import Array
from baseball_spiel.pitches.columns import COORDINATES, RELEASE_POINT
from baseball_spiel.pitches.rows import games_of

_PER_METRIC_UNIT = {"release_speed": 1 / 1.609344, "pfx_x": 1 / 2.54, "pfx_z": 1 / 2.54} | (
    dict.fromkeys((*COORDINATES, *RELEASE_POINT), 1 / 0.3048)
)
_FEWEST = 20  # pitches, for a game to be judged by itself, or for a small figure to mean anything
_REMEDY = "Export it in feet, mph and inches, or in metres, km/h and centimetres."


def _is_metric(arrays: dict[str, Array], rows: Array) -> bool | None:
    """Says whether the rows are metric.

    It is None if the measures fit neither system, or disagree.
    """
    height, speed, across, up = (
        arrays[name][rows] if name in arrays else np.full(len(rows), np.nan)
        for name in ("plate_z", "release_speed", "pfx_x", "pfx_z")
    )
    measures = [measure[measure > 0] for measure in (height, speed, 12 * np.hypot(across, up))]
    high, fast, breaking = (
        np.quantile(measure, 0.9) if len(measure) else np.nan for measure in measures
    )
    metric = fast > 110 or breaking > 38 or (high < 1.6 and len(measures[0]) >= _FEWEST / 2)
    imperial = high > 2 or (breaking < 28 and len(measures[2]) >= _FEWEST)
    return None if (metric and imperial) or high > 8 else bool(metric)


def in_feet(name: str, arrays: dict[str, Array]) -> Array:
    """Converts metric rows, game by game, as files get joined. Marks the games that are unclear."""
    _, game, sizes = np.unique(games_of(arrays["key"]), False, True, True)
    order = np.argsort(game, kind="stable")
    whole = _is_metric(arrays, order)
    systems = [
        _is_metric(arrays, order[end - size : end]) if size >= _FEWEST else whole
        for size, end in zip(sizes, sizes.cumsum(), strict=True)
    ]
    metric, unclear = (
        np.array([system is each for system in systems], bool)[game] for each in (True, None)
    )
    cause = "The heights, speeds and breaks of {} fit neither feet nor metres. " + _REMEDY
    if len(game) and unclear.all():
        raise InputError(cause.format(name))
    if unclear.any():
        notify(cause.format(f"{unclear.sum():,} rows of {name}, which are dropped,"))
    if metric.any():
        which = "" if metric.all() else f" in {metric.sum():,} rows"
        notify(
            f"By its values, {name} has metres, km/h and centimetres{which}. They are converted."
        )
    for column in _PER_METRIC_UNIT.keys() & arrays.keys():
        arrays[column][metric] *= _PER_METRIC_UNIT[column]
    return unclear
