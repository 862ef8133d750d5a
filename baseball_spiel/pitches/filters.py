"""Telling a filtered search from its rows. Each limit is far beyond any real player's rate."""

import math

import numpy as np

from baseball_spiel.model import zone
from baseball_spiel.numerics.arrays import Array
from baseball_spiel.pitches.columns import ABSENT, HITS, PITCH_TYPES, TAKES, VOCABULARY, code_of

# A share this unlikely under every plausible rate means a filter, not chance.
_SURPRISE = math.log(1e6)
_LEAST_SHARES = {"balls": (0.25, 0.15, 0.05, 0.015), "strikes": (0.25, 0.15, 0.1)}
_ZONES = {
    "in the strike zone": (range(1, 10), 0.8),
    "outside the strike zone": (range(11, 15), 0.8),
    "not low": ((1, 2, 3, 4, 5, 6, 11, 12), 0.92),
    "not high": ((4, 5, 6, 7, 8, 9, 13, 14), 0.95),
    "on one side of the plate": ((1, 2, 4, 5, 7, 8, 11, 13), 0.92),
    "on one side of it": ((2, 3, 5, 6, 8, 9, 12, 14), 0.92),
}


def _beyond(marked: Array, most: float) -> bool:
    """Says whether the marked share is implausibly far above `most`, by Chernoff's bound."""
    total, share = len(marked), float(marked.mean()) if len(marked) else 0.0
    if share <= most:
        return False
    rest = (1 - share) * math.log((1 - share) / (1 - most)) if share < 1 else 0.0
    return total * (share * math.log(share / most) + rest) > _SURPRISE


def by_result(description: Array, events: Array) -> str | None:
    in_play = description >= code_of("description", "hit_into_play")
    swings = description >= len(TAKES)
    hits = in_play & (events >= 0) & (events < len(HITS))
    balls = description <= code_of("description", "blocked_ball")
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


def _by_count(arrays: dict[str, Array]) -> str | None:
    if not set(_LEAST_SHARES) <= set(arrays):
        return None
    for name, shares in _LEAST_SHARES.items():
        numbers = arrays[name][arrays[name] >= 0]
        if any(_beyond(numbers != number, 1 - least) for number, least in enumerate(shares)):
            counts = np.unique(arrays["balls"] * 10 + arrays["strikes"])
            listed = ", ".join(
                f"{count // 10:.0f}-{count % 10:.0f}" for count in counts[counts >= 0]
            )
            return f"it has a filter on the count, as some are missing or rare (it has {listed})"
    return None


def _by_zone(arrays: dict[str, Array]) -> str | None:
    if "zone" in arrays:
        numbers = arrays["zone"][arrays["zone"] > 0]
    elif {"plate_x", "plate_z"} <= set(arrays):
        height = arrays["plate_z"] - (zone.AVERAGE_TOP + zone.AVERAGE_BOTTOM) / 2
        outside = zone.distance_outside(arrays["plate_x"], height)
        numbers = np.where(outside > 0, 11, 5)[~np.isnan(outside)]
    else:
        return None
    for where, (members, most) in list(_ZONES.items())[: None if "zone" in arrays else 2]:
        if _beyond(marked := np.isin(numbers, members), most):
            return f"it has a filter on the zone, as {marked.mean():.0%} of its pitches are {where}"
    return None


def _has_gaps(keys: Array) -> bool:
    """Says whether many pitches lack the one before them in their plate appearance."""
    later = keys[(keys >= 0) & (keys % 1_000 > 1)]
    return _beyond(~np.isin(later - 1, keys), 0.05)


def _by_type(arrays: dict[str, Array], has_gaps: bool) -> str | None:
    codes = arrays["pitch_type"][arrays["pitch_type"] >= 0]
    seen, fastball = np.unique(codes), codes < len(PITCH_TYPES["fastball"])
    # A league throws many types, so a file with gaps and few of them was cut down by type.
    if len(seen) and (
        (has_gaps and len(seen) <= 5)
        or (len(seen) == 1 and _beyond(codes == seen[0], 0.9))
        or _beyond(~fastball, 0.92)
    ):
        listed = ", ".join(VOCABULARY["pitch_type"][code].upper() for code in seen)
        return f"it has a filter on the pitch type, as it has only {listed}"
    return None


def by_pitch(arrays: dict[str, Array]) -> list[str]:
    """Returns the filters on the count, the zone and the pitch type, in words."""
    found = [sign for sign in (_by_count(arrays), _by_zone(arrays)) if sign]
    # A scorer's counters have gaps of their own, and an automatic tagger may see no fastball.
    unexplained = not found and not arrays["outside_mlb"].any() and _has_gaps(arrays["key"])
    automatic = np.any(arrays.get("automatic_tag", 0) > 0)
    if "pitch_type" in arrays and not automatic and (sign := _by_type(arrays, unexplained)):
        return [*found, sign]
    if unexplained:
        return ["a filter, perhaps on the pitch type, has left gaps in its plate appearances"]
    return found
