"""Recognising a file that is not a full pitch-by-pitch download, and saying what it is."""

from collections.abc import Sequence

import numpy as np

from baseball_spiel.errors import InputError, notify
from baseball_spiel.numerics.arrays import Array
from baseball_spiel.pitches import filters
from baseball_spiel.pitches.columns import ABSENT, KNOWN, RUNNERS, code_of
from baseball_spiel.pitches.names import HAND_COLUMNS
from baseball_spiel.pitches.rows import remedy_for
from baseball_spiel.pitches.source import PitchTable

CUT_OFF_SIZES = (25_000, 30_000, 40_000)
_RIGHT_DOWNLOAD = (
    "On Baseball Savant's Statcast Search, take the pitch-by-pitch download "
    "(Download Data as CSV), or use `baseball-spiel fetch`."
)
_RAPSODO = {"strike_zone_side", "strike_zone_height"}


def _remedy(source: PitchTable) -> str:
    return _RIGHT_DOWNLOAD if source.is_statcast else "Export the whole game, with all columns."


def require_columns(source: PitchTable, required: Sequence[str]) -> None:
    has = set(source.columns)
    missing = [name for name in dict.fromkeys(required) if name not in has]
    if not missing:
        return
    noun = "columns" if len(missing) > 1 else "column"
    lacks = f"lacks the {noun} {', '.join(map(source.column, missing))}"
    if set(missing) <= set(HAND_COLUMNS):
        raise InputError(f"{source.name} {lacks}. {'. '.join(map(remedy_for, missing))}.")
    if has & {"total_pitches", "pitch_percent"}:
        fault = "is a summary with one row per player, not one per pitch"
    elif has & _RAPSODO:
        fault = f"looks like a Rapsodo file, not a Statcast one: it {lacks}"
    elif not any(has):
        fault = "is empty"
    elif len(has & KNOWN) < 2 or not has & {"description", "plate_x", "bat_score"}:
        fault = f"is not a Statcast file, nor a TrackMan, Yakkertech or TruMedia one: it {lacks}"
    elif set(missing) & {*RUNNERS, "bat_score", "post_bat_score"}:
        fault = f"has no runners or no scores: it {lacks}"
    else:
        fault = lacks
    raise InputError(f"{source.name} {fault}. {_remedy(source)}")


def _counts_are_after_the_pitch(arrays: dict[str, Array]) -> bool:
    """Says whether counts were recorded after each pitch.

    Then no ball is ever thrown with no balls, and no strike called with no strikes.
    """
    if not {"balls", "strikes"} <= set(arrays):
        return False
    balls, strikes, description = arrays["balls"], arrays["strikes"], arrays["description"]
    counts_before = np.append(
        balls[description == code_of("description", "ball")],
        strikes[description == code_of("description", "called_strike")],
    )
    if len(counts_before) < 8 or np.mean(counts_before == 0) > 0.02:
        return False
    # A search for full counts looks the same, but has none of these.
    first = (arrays["key"] >= 0) & (arrays["key"] % 1_000 == 1)
    return bool((first | (balls + strikes == 0) | (balls == 4) | (strikes == 3)).any())


def screen_rows(source: PitchTable, arrays: dict[str, Array]) -> str:
    """Refuses what cannot be used. Returns why the rows look filtered; empty if they do not."""
    rows = len(arrays["key"]) + source.malformed_rows
    if rows in CUT_OFF_SIZES and source.is_statcast:
        notify(
            f"{source.name} has exactly {rows:,} rows, so Baseball Savant probably cut the "
            "download off. Download fewer days at a time, or use `baseball-spiel fetch`."
        )
    if source.malformed_rows > max(len(arrays["key"]), 1):
        raise InputError(
            f"Most rows of {source.name} have more or fewer cells than its header. If its numbers "
            "have decimal commas, separate the cells with semicolons."
        )
    if "description" not in arrays or not (known := arrays["description"] >= 0).any():
        return ""
    description, events = arrays["description"][known], arrays["events"][known]
    found = filters.by_pitch(arrays)
    if by_result := filters.by_result(description, events):
        raise InputError(
            f"{source.name} is a filtered search: {'; '.join([by_result, *found])}. A fit would "
            "be nonsense. Download every pitch, with no filter."
        )
    if _counts_are_after_the_pitch(arrays):
        raise InputError(
            f"{source.name} records the count after each pitch, and the model needs the one before "
            f"it. Shift {source.column('balls')} and {source.column('strikes')} down a row in each "
            f"plate appearance. {_remedy(source)}"
        )
    in_play = description >= code_of("description", "hit_into_play")
    if np.count_nonzero(in_play) > 5 and (events[in_play] == ABSENT).all():
        raise InputError(
            f"The {source.column('events')} column of {source.name} is empty, so hits cannot be "
            f"told from outs. {_remedy(source)}"
        )
    return f"{source.name} looks like a filtered search: {'; '.join(found)}." if found else ""
