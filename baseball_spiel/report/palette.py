"""Colours, and where the aims of a pitch mix are drawn.

The families' colours are Okabe and Ito's, and the types' those that Baseball Savant made customary.
"""

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import NamedTuple

from baseball_spiel.model.kernel import family_of, target_of
from baseball_spiel.report.wording import thrown

FAMILY_COLOURS = {"fastball": "#D55E00", "breaking": "#0072B2", "offspeed": "#009E73"} | {
    "four_seam": "#D22D49",
    "sinker": "#FE9D00",
    "cutter": "#933F2C",
    "slider": "#EEE716",
    "sweeper": "#DDB33A",
    "curveball": "#00D1ED",
    "changeup": "#1DBE3A",
    "splitter": "#3BACAC",
}
OTHER_COLOURS = ("#CC79A7", "#E69F00", "#56B4E9", "#8C6D31", "#6A51A3")
SWING_COLOUR = "#555555"


class Mark(NamedTuple):
    """A disc on the strike zone, in feet. Its area is the pitch's share."""

    pitch: str
    share: float
    x: float
    z: float
    radius: float
    colour: str


def family_colours(pitches: Sequence[str]) -> dict[str, str]:
    spare = cycle(OTHER_COLOURS)
    families = dict.fromkeys(map(family_of, pitches))
    return {family: FAMILY_COLOURS.get(family) or next(spare) for family in families}


def marks_of(mix: Mapping[str, float]) -> list[Mark]:
    """Returns a mix's discs, largest first, so that a smaller one on top stays visible."""
    colours, marks = family_colours(list(mix)), []
    for pitch, share in thrown(mix):
        if target := target_of(pitch):
            family = family_of(pitch)
            nudge = min(0.12, 0.4 / len(colours)) * (
                list(colours).index(family) - (len(colours) - 1) / 2
            )
            radius = 0.06 + 0.42 * share**0.5
            marks.append(Mark(pitch, share, target[0] + nudge, target[1], radius, colours[family]))
    return marks
