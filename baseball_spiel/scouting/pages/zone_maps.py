"""The shapes of maps on the strike zone, as the catcher sees it. Units are feet, and y is down."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import contourpy
import numpy as np

from baseball_spiel.model import zone
from baseball_spiel.model.kernel import target_of
from baseball_spiel.numerics.arrays import Array
from baseball_spiel.report.cells import average
from baseball_spiel.scouting.advice.evidence import Tally
from baseball_spiel.scouting.advice.strike_zone import RULE_BOOK, StrikeZone

FEWEST_FOR_A_RATE, FEWEST_FOR_A_SHAPE = 5, 20
SHARES_INSIDE = (0.75, 0.5, 0.25)  # of the pitches, for each outline
_GRID = np.linspace(-4, 4, 65)
_MARGIN = 0.62  # the width of the band that stands for all that is outside the zone


class Patch(NamedTuple):
    outline: str  # an SVG path
    heat: float  # from 0 to 1
    x: float = 0.0  # where its text goes
    y: float = 0.0
    text: str = ""
    sample: str = ""


def _path(*loops: Sequence[Sequence[float]] | Array) -> str:
    return "".join("M" + " ".join(f"{x:.2f},{y:.2f}" for x, y in loop) + "Z" for loop in loops)


def _box(x: float, y: float, width: float, height: float) -> str:
    corners = (-1, -1), (1, -1), (1, 1), (-1, 1)
    return _path([(x + across * width / 2, y + down * height / 2) for across, down in corners])


def density(spots: Array) -> list[Patch]:
    """Returns the smallest areas that hold each of SHARES_INSIDE; with few pitches, each one."""
    if len(spots) < FEWEST_FOR_A_SHAPE:
        return [Patch(_box(x, -z, 0.2, 0.2), 0.8) for x, z in spots.clip(-1.9, 1.9)]
    width = 0.7 * len(spots) ** (-1 / 6)  # Scott's rule, for a usual spread of pitches
    across, down = (
        np.exp(-(((_GRID[:, None] - coordinate) / width) ** 2) / 2)
        for coordinate in (spots.clip(-3, 3) * (1, -1)).T
    )
    smoothed = down @ across.T
    smoothed[[0, -1]] = smoothed[:, [0, -1]] = 0  # so that every outline closes
    heights = np.sort(smoothed.ravel())[::-1]
    levels = heights[np.searchsorted(np.cumsum(heights) / heights.sum(), SHARES_INSIDE)]
    contours = contourpy.contour_generator(_GRID, _GRID, smoothed)
    return [
        Patch(_path(*map(np.asarray, contours.lines(level))), heat)
        for level, heat in zip(levels, (0.2, 0.5, 0.9), strict=True)
    ]


def outline(called: StrikeZone, batter_side: str | None) -> str:
    return _path(called.outline(batter_side) * (1, -1))


def aims(
    mix: Mapping[str, float], batter_side: str | None, called: StrikeZone = RULE_BOOK
) -> list[Patch]:
    """Returns a box at each aim of one type's pitches. The darkest has the most."""
    most = max(max(mix.values()), 1e-12)
    targets = ((target_of(pitch), share / most) for pitch, share in mix.items())
    return [
        Patch(_box(x, -z, 0.53, 0.66), heat)
        for at, heat in targets
        if at and heat > 0.05
        for x, z in [called.from_the_catchers_side(np.array(at), batter_side)]
    ]


def _zone_shapes() -> list[tuple[str, float, float]]:
    """Returns each zone's outline and its text's place, in the order of `zone.statcast_zone`."""
    w, h = zone.HALF_WIDTH, zone.HALF_HEIGHT
    middles = [
        ((column - 1) * 2 * w / 3, (row - 1) * 2 * h / 3) for row, column in np.ndindex(3, 3)
    ]
    shapes = [(_box(x, y, 2 * w / 3, 2 * h / 3), x, y) for x, y in middles]
    far_x, far_y = w + _MARGIN, h + _MARGIN
    quarter = np.array([(0, h), (0, far_y), (far_x, far_y), (far_x, 0), (w, 0), (w, h)])
    for down, across in ((-1, -1), (-1, 1), (1, -1), (1, 1)):
        corner = across * (far_x - 0.4), down * (far_y - _MARGIN / 2)
        shapes.append((_path(quarter * (across, down)), *corner))
    return shapes


def rates(by_zone: Sequence[Tally], darkest: float, as_average: bool = False) -> list[Patch]:
    """Returns a patch for each zone, with a percentage, or with `as_average` a batting average."""
    patches = []
    for (outline, x, y), tally in zip(_zone_shapes(), by_zone, strict=True):
        text, heat = "-", 0.0
        if tally.value is not None and tally.of >= FEWEST_FOR_A_RATE:
            text = average(tally.value)[:4] if as_average else f"{100 * tally.value:.0f}"
            heat = min(tally.value / darkest, 1)
        patches.append(Patch(outline, heat, x, y, text, str(tally.of)))
    return patches
