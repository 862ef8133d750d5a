"""The zone that a league's umpires call, which is what "in the zone" means in advice."""

from dataclasses import dataclass, field
from functools import cached_property

import contourpy
import numpy as np

from baseball_spiel.model import zone
from baseball_spiel.model.rules import POSSIBLE, STRIKE, TAKE
from baseball_spiel.model.surface import BAND_EDGES, BANDS, Surface, features, tilted
from baseball_spiel.numerics.arrays import Array

_HALVES = np.array([zone.HALF_WIDTH, zone.HALF_HEIGHT])
_NEAR = 0.2  # feet. With all edges so near the rule book's, maps keep Statcast's zones.
NINTHS = (
    *("up and in", "up over the middle", "up and away"),
    *("middle-in", "down the middle", "middle-away"),
    *("down and in", "low over the middle", "down and away"),
)
PLACES = (*NINTHS, "off the plate inside", "off the plate away", "below the zone", "above the zone")


@dataclass(frozen=True, eq=False)
class StrikeZone:
    """The called zone for one pair of hands, which is by default the rule book's.

    Places are as in `model.zone`.
    """

    # [cell]: above a half where a take is more often called a strike than not.
    called: Array = field(default_factory=lambda: 0.5 - zone.CELL_DISTANCE, repr=False)
    offset: float = 0.0  # as `Origin.offset`

    @classmethod
    def of(cls, league: Surface, offset: float) -> "StrikeZone":
        """Returns the zone that the league calls on a first-pitch fastball."""
        odds = features(league.repertoire.features)[0, 0] @ league.coefficients[0, TAKE]
        return cls(tilted(POSSIBLE[TAKE], odds)[:, STRIKE], offset)

    @property
    def inside(self) -> Array:
        """Whether each cell is in the zone."""
        return self.called > 0.5

    @cached_property
    def _outline(self) -> Array:
        axis = np.unique(zone.CELL_X)
        grid = np.pad(self.called.reshape(len(axis), -1).T[1:-1, 1:-1], 1)  # so that it closes
        loops = contourpy.contour_generator(axis, axis, grid).lines(0.5)
        return max(map(np.asarray, loops), key=np.size) if loops else RULE_BOOK._outline

    def from_the_catchers_side(self, places: Array, batter_side: str | None) -> Array:
        """Returns places [..., axis] as the catcher sees them, in the files' own feet."""
        return places * (-1 if batter_side == "L" else 1, 1) + (self.offset, 0)

    def outline(self, batter_side: str | None) -> Array:
        return self.from_the_catchers_side(self._outline, batter_side)

    def as_rule_book(self, x: Array, z: Array) -> Array:
        """Returns the places [axis, place], stretched so that this zone is the rule book's."""
        low, high = self._outline.min(axis=0), self._outline.max(axis=0)
        if np.abs([low + _HALVES, high - _HALVES]).max() < _NEAR:
            return np.array([x, z])
        return ((np.column_stack([x, z]) - (low + high) / 2) * 2 * _HALVES / (high - low)).T

    @cached_property
    def places(self) -> Array:
        """Each cell's index into PLACES."""
        x, z = self.as_rule_book(zone.CELL_X, zone.CELL_Z)
        ninths = zone.statcast_zone(x.clip(-0.5, 0.5), z.clip(-0.5, 0.5))
        is_wide = np.abs(x) - zone.HALF_WIDTH > np.abs(z) - zone.HALF_HEIGHT
        return np.where(self.inside, ninths, len(NINTHS) + np.where(is_wide, x > 0, 2 + (z > 0)))

    @cached_property
    def looks(self) -> dict[str, tuple[str, ...]]:
        """The batter's bands of distance, in words. The edge is the two on either side of it."""
        band = np.digitize(zone.CELL_DISTANCE, BAND_EDGES)
        strikes = np.count_nonzero(np.bincount(band, self.inside) > np.bincount(band) / 2)
        edge = min(max(int(strikes), 2), len(BANDS) - 2)
        return {
            "in the zone": BANDS[: edge - 1],
            "on the edge": BANDS[edge - 1 : edge + 1],
            "off the plate": BANDS[edge + 1 :],
        }


RULE_BOOK = StrikeZone()
