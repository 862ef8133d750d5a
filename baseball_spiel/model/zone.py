"""The plate's geometry, in feet from the middle of an average batter's zone.

`x` grows away from the batter and `z` upward. Locations are snapped to a grid of cells.
"""

from functools import cache

import numpy as np

from baseball_spiel.numerics.arrays import Array

AVERAGE_TOP, AVERAGE_BOTTOM = 3.41, 1.60
BALL_RADIUS = 0.12
# A pitch that touches the zone is in it.
HALF_WIDTH = 17 / 24 + BALL_RADIUS
HALF_HEIGHT = (AVERAGE_TOP - AVERAGE_BOTTOM) / 2 + BALL_RADIUS

STATCAST_ZONES = 13

CELL_SIZE = 0.1
_CELLS_FROM_MIDDLE = 32
_AXIS = np.arange(-_CELLS_FROM_MIDDLE, _CELLS_FROM_MIDDLE + 1) * CELL_SIZE
CELL_X, CELL_Z = (axis.ravel() for axis in np.meshgrid(_AXIS, _AXIS, indexing="ij"))
CELLS = len(CELL_X)

# The paper's four locations, and where a picture draws them.
LOCATIONS = {"bottom": (0.0, -0.68), "middle": (0.0, 0.0), "top": (0.0, 0.68), "chase": (1.2, -1.4)}

# The middles of the zone's ninths, then spots about a third of a foot outside it.
AIMS = {
    "up_and_in": (-0.55, 0.68),
    "up": (0.0, 0.68),
    "up_and_away": (0.55, 0.68),
    "inside": (-0.55, 0.0),
    "down_the_middle": (0.0, 0.0),
    "away": (0.55, 0.0),
    "low_and_in": (-0.55, -0.68),
    "low": (0.0, -0.68),
    "low_and_away": (0.55, -0.68),
    "above_the_zone": (0.0, 1.36),
    "off_the_plate_in": (-1.15, 0.0),
    "off_the_plate_away": (1.15, 0.0),
    "below_and_in": (-0.9, -1.36),
    "below_the_zone": (0.0, -1.36),
    "below_and_away": (0.9, -1.36),
}

# The same spots under shorter names, and four more outside the zone.
TYPE_AIMS = {
    "up_in": AIMS["up_and_in"],
    "up": AIMS["up"],
    "up_away": AIMS["up_and_away"],
    "in": AIMS["inside"],
    "middle": AIMS["down_the_middle"],
    "away": AIMS["away"],
    "down_in": AIMS["low_and_in"],
    "down": AIMS["low"],
    "down_away": AIMS["low_and_away"],
    "above_in": (-0.9, 1.36),
    "above": AIMS["above_the_zone"],
    "above_away": (0.9, 1.36),
    "off_in": AIMS["off_the_plate_in"],
    "off_away": AIMS["off_the_plate_away"],
    "off_down_in": (-1.35, -0.68),
    "off_down_away": (1.35, -0.68),
    "below_in": AIMS["below_and_in"],
    "below": AIMS["below_the_zone"],
    "below_away": AIMS["below_and_away"],
}
TARGETS = AIMS | TYPE_AIMS | LOCATIONS


def distance_outside(x: Array, z: Array) -> Array:
    """Returns the feet from the zone's edge, which are negative inside it."""
    sideways, vertical = np.abs(x) - HALF_WIDTH, np.abs(z) - HALF_HEIGHT
    outside = np.hypot(np.maximum(sideways, 0), np.maximum(vertical, 0))
    return outside + np.minimum(np.maximum(sideways, vertical), 0)


CELL_DISTANCE = distance_outside(CELL_X, CELL_Z)


def statcast_zone(x: Array, z: Array) -> Array:
    """Returns each place's zone, from 0: the ninths, and then the quarters outside.

    Rows go down, and `x` along each.
    """
    column, row = (
        np.digitize(feet, [-half / 3, half / 3])
        for feet, half in ((x, HALF_WIDTH), (-z, HALF_HEIGHT))
    )
    return np.where(distance_outside(x, z) <= 0, 3 * row + column, 9 + 2 * (z < 0) + (x > 0))


@cache
def every(step: int) -> Array:
    """Returns the cells of a grid that is `step` times coarser."""
    column, row = (place - _CELLS_FROM_MIDDLE for place in np.divmod(np.arange(CELLS), len(_AXIS)))
    return np.flatnonzero((column % step == 0) & (row % step == 0))


def cell_of(x: Array, z: Array) -> Array:
    """Returns the nearest cell. Wild pitches land in the border cells."""
    limit = _CELLS_FROM_MIDDLE
    column, row = (np.clip(np.rint(feet / CELL_SIZE), -limit, limit) + limit for feet in (x, z))
    return (column * len(_AXIS) + row).astype(np.int32)
