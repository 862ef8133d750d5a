"""Recognising a file that is not a full pitch-by-pitch download, and saying what it is."""

import math
from collections.abc import Sequence

import numpy as np

from baseball_spiel.arrays import Array
from baseball_spiel.errors import InputError, notify
from baseball_spiel.pitches.columns import ABSENT, KNOWN, RUNNERS, TAKES, code_of
from baseball_spiel.pitches.sources import Source

CUT_OFF_SIZES = (25_000, 30_000, 40_000)
_RIGHT_DOWNLOAD = (
    "On Baseball Savant's Statcast Search, take the pitch-by-pitch download "
    "(Download Data as CSV), or use `baseball-spiel fetch`."
)
_OTHER_SYSTEMS = {
    "TrackMan": {"taggedpitchtype", "pitchcall", "platelocheight"},
    "PITCHf/x": {"px", "pz", "start_speed"},
    "Rapsodo": {"strike_zone_side", "strike_zone_height"},
}
# A share this unlikely under every plausible rate means a filter, not chance.
_SURPRISE = math.log(1e6)


def require_columns(source: Source, required: Sequence[str]) -> None:
    has = set(source.columns)
    missing = [name for name in dict.fromkeys(required) if name not in has]
    if not missing:
        return
    lacks = f"lacks the column{'s' * (len(missing) > 1)} {', '.join(missing)}"
    systems = [system for system, marks in _OTHER_SYSTEMS.items() if marks & has]
    if has & {"total_pitches", "pitch_percent"}:
        fault = "is a summary with one row per player, not one per pitch"
    elif systems:
        fault = f"looks like a {systems[0]} file, not a Statcast one: it {lacks}"
    elif not any(has):
        fault = "is empty"
    elif len(has & KNOWN) < 2:
        fault = f"is not a Statcast file: it {lacks}"
    elif set(missing) & {*RUNNERS, "bat_score", "post_bat_score"}:
        fault = f"has no runners or no scores: it {lacks}"
    else:
        fault = lacks
    raise InputError(f"{source.name} {fault}. {_RIGHT_DOWNLOAD}")


def _beyond(marked: Array, most: float) -> bool:
    """Whether the marked share is implausibly far above `most`, by Chernoff's bound."""
    total, share = len(marked), float(marked.mean())
    if share <= most:
        return False
    rest = (1 - share) * math.log((1 - share) / (1 - most)) if share < 1 else 0.0
    return total * (share * math.log(share / most) + rest) > _SURPRISE


def _filter_in(description: Array, events: Array) -> str | None:
    in_play = description >= code_of("description", "hit_into_play")
    swings = description >= len(TAKES)
    hits = in_play & (events >= 0)
    balls = description <= code_of("description", "blocked_ball")
    # Each limit is far beyond any real player's rate.
    signs = {
        "hits": (hits, 0.3),
        "balls in play": (in_play, 0.45),
        "swings": (swings, 0.85),
        "takes": (~swings, 0.85),
        "last pitches of plate appearances": (events != ABSENT, 0.6),
        "strikes": (~balls, 0.95),
        "pitches that were not put in play": (~in_play, 0.98),
    }
    for kind, (marked, most) in signs.items():
        if _beyond(marked, most):
            return f"{marked.mean():.0%} of its pitches are {kind}"
    return None


def screen_rows(source: Source, arrays: dict[str, Array]) -> None:
    rows = len(arrays["key"]) + source.malformed_rows
    if rows in CUT_OFF_SIZES:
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
        return
    description, events = arrays["description"][known], arrays["events"][known]
    if found := _filter_in(description, events):
        raise InputError(
            f"{source.name} is a filtered search: {found}, so a fit would be nonsense. "
            "Download every pitch, with no filter on results."
        )
    in_play = description >= code_of("description", "hit_into_play")
    if np.count_nonzero(in_play) > 5 and (events[in_play] == ABSENT).all():
        raise InputError(
            f"The events column of {source.name} is empty, so hits cannot be told from outs. "
            f"{_RIGHT_DOWNLOAD}"
        )
