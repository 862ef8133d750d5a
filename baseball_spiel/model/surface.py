"""Models with aims: control error, noisy cues, and outcomes smooth in location.

    P(cue, outcome | aim, type, action) = sum over cells of
        P(cell | type, aim) * P(cue | type, cell) * P(outcome | cell, type, count, action)

A cue is the family that the pitch looks like, and a band of distance from the zone. The landing
cell is summed out, which leaves an ordinary kernel.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from baseball_spiel.model import zone
from baseball_spiel.model.repertoire import BY_FAMILY, FAMILIES, Repertoire
from baseball_spiel.model.rules import POSSIBLE, REAL_BALLS, REAL_STRIKES
from baseball_spiel.numerics.arrays import Array, normalized

BANDS = ("heart", "in_zone", "on_the_edge", "just_off", "off", "way_off")
BAND_EDGES = (-0.5, -0.25, 0.0, 0.25, 0.5)  # feet outside the zone, as it looks to the batter
CUES = tuple(f"{family}_{band}" for family in FAMILIES for band in BANDS)
# The places in `features` of those that a player's own outcomes vary with.
SITUATIONS = {"distance": 1, "away": 7, "height": 8, "two_strikes": 38}
COUNT_FEATURES = (0, 34, 35, 36, 37, 38)  # the constant, and what balls and strikes add to it


@cache
def features(how_many: int = BY_FAMILY.features) -> Array:
    """Returns the outcome model's features, as [balls, strikes, cell, feature].

    Stored coefficients depend on this list, so add at its end.
    """
    distance = np.minimum(zone.CELL_DISTANCE, 1.5)
    centres = (-1.6, -0.8, 0.0, 0.8, 1.6)
    of_location = [
        np.ones(zone.CELLS),
        distance,
        # Bends near the edge, where the umpire's call flips within inches.
        *(np.maximum(distance - knot, 0) for knot in (-0.3, -0.1, 0.1, 0.3, 0.6)),
        zone.CELL_X,
        zone.CELL_Z,
        *(
            np.exp(-((zone.CELL_X - x) ** 2 + (zone.CELL_Z - z) ** 2) / (2 * 0.6**2))
            for x in centres
            for z in centres
        ),
    ]
    balls, strikes, _ = np.ogrid[:REAL_BALLS, :REAL_STRIKES, :1]
    of_count = [
        *(balls == ball for ball in (1, 2, 3)),
        *(strikes == strike for strike in (1, 2)),
        *((strikes == strike) * distance for strike in (1, 2)),
    ]
    # How generous the umpire is at each edge of the zone, and at each count.
    edge = np.exp(-(zone.CELL_DISTANCE**2) / (2 * 0.2**2))
    beside = np.abs(zone.CELL_X) - zone.HALF_WIDTH > np.abs(zone.CELL_Z) - zone.HALF_HEIGHT
    of_edge = [
        *(edge * beside * (sign * zone.CELL_X > 0) for sign in (-1, 1)),
        *(edge * ~beside * (sign * zone.CELL_Z > 0) for sign in (-1, 1)),
        *((strikes == strike) * edge for strike in (1, 2)),
        balls / 3 * edge,
    ]
    return np.stack(np.broadcast_arrays(*[*of_location, *of_count, *of_edge][:how_many]), axis=-1)


def tilted(probabilities: Array, effects: Array) -> Array:
    """Returns outcome probabilities with `effects` added to their log odds. Zeros stay zero."""
    weights = probabilities * np.exp(effects)
    return weights / np.einsum("...o->...", weights)[..., None]  # o: outcome; faster than `sum`


def confusion(accuracy: float) -> Array:
    """Returns the chances [family, family seen].

    A misread pitch looks like either other family alike.
    """
    mistake = (1 - accuracy) / (len(FAMILIES) - 1)
    return np.where(np.eye(len(FAMILIES), dtype=bool), accuracy, mistake)


class Perception(NamedTuple):
    """How well a batter sees. The fields are those of `Surface`."""

    location_noise: float
    family_accuracy: float
    illusions: Array


@lru_cache(maxsize=128)
def _bands(noise: float, away: float, up: float) -> Array:
    """Returns the chances [cell, band] of how far off a pitch looks, if displaced by these feet."""
    distances = zone.distance_outside(zone.CELL_X + away, zone.CELL_Z + up)
    distances, of_cell = np.unique(distances, return_inverse=True)
    margins = (distances[:, None] - BAND_EDGES) / (max(noise, 1e-9) * math.sqrt(2))
    below = np.reshape(list(map(math.erfc, margins.ravel().tolist())), margins.shape) / 2
    return np.diff(below, prepend=0.0, append=1.0)[of_cell]


@lru_cache(maxsize=4)
def _design(how_many: int, step: int) -> Array:
    """Returns the features as [feature, (balls, strikes, cell)], on the grid `zone.every(step)`."""
    on_grid = features(how_many) if step == 1 else features(how_many)[:, :, zone.every(step)]
    return np.ascontiguousarray(on_grid.reshape(-1, how_many).T, precision_of(step))


def precision_of(step: int) -> type:
    """Returns the precision to work in on that grid.

    A coarse one errs far more than single precision does.
    """
    return np.float64 if step == 1 else np.float32


def squared_miss(sideways: Array, vertical: Array, tilt: Array | float) -> Array:
    """Returns a miss's squared Mahalanobis distance.

    The miss is in standard deviations, and its two axes correlate at `tilt`.
    """
    return (sideways**2 + vertical**2 - 2 * tilt * sideways * vertical) / (1 - tilt**2)


def miss_density(squares: Array, tail: float) -> Array:
    """Returns a miss's density, but for a constant.

    It is Student's with 1 / `tail` degrees of freedom, or at 0 the Gaussian.
    """
    if not tail:
        return np.exp(-squares / 2)
    return (1 + squares / (1 / tail - 2)) ** (-1 - 0.5 / tail)


@dataclass(frozen=True, eq=False)
class Surface:
    control: Array  # [type, sideways or in height]: standard deviation of the miss, in feet
    location_noise: float  # standard deviation of the distance that the batter sees, in feet
    family_accuracy: float  # probability that the batter reads the family correctly
    coefficients: Array  # [type, action, feature, outcome]: log odds
    effects: Array  # [previous, type, action, outcome]: log odds added by sequencing or players
    repertoire: Repertoire = BY_FAMILY
    tilt: tuple[float, ...] = (0.0,) * len(FAMILIES)  # [type]: how missing away and high correlate
    # [type, family seen, away or up]: feet by which a pitch looks displaced, as the batter expects
    # another movement. None: it never does.
    illusions: Array | None = None
    tail: float = 0.0  # how much commoner wild pitches are than in a Gaussian; see `miss_density`

    def with_errors_scaled(self, control: float, perception: float) -> "Surface":
        guessing = 1 / len(FAMILIES)
        return replace(
            self,
            control=self.control * control,
            location_noise=self.location_noise * perception,
            family_accuracy=max(1 - (1 - self.family_accuracy) * perception, guessing),
        )

    def landing(self, kinds: Sequence[int] | None = None, step: int = 1) -> Array:
        """Returns where a pitch of `kinds` arrives on every `step`th cell, as [type, aim, cell]."""
        cells, (x, z) = zone.every(step), self.repertoire.targets.T[:, :, None]
        least, chosen = step * zone.CELL_SIZE / 10, slice(None) if kinds is None else list(kinds)
        sideways, vertical = np.maximum(self.control[chosen], least).T[:, :, None, None]
        misses = (zone.CELL_X[cells] - x) / sideways, (zone.CELL_Z[cells] - z) / vertical
        parts = *misses, np.array(self.tilt)[chosen, None, None]
        squares = squared_miss(*(part.astype(precision_of(step), copy=False) for part in parts))
        return normalized(miss_density(squares, self.tail))

    def _displacements(self, kind: int) -> list[tuple[float, float]]:
        """Returns how far a pitch of that type seems to be displaced, by the family seen."""
        if self.illusions is None:
            return [(0.0, 0.0)] * len(FAMILIES)
        return [(away, up) for away, up in self.illusions[kind].tolist()]

    def cues(self) -> Array:
        """Returns the chance of each cue, as [type, cell, cue]."""
        bands = [
            [_bands(self.location_noise, *displaced) for displaced in self._displacements(kind)]
            for kind in range(len(self.repertoire.types))
        ]
        looks = confusion(self.family_accuracy)[self.repertoire.family]
        return np.concatenate(np.swapaxes(looks[:, :, None, None] * bands, 0, 1), axis=-1)

    def outcomes(self) -> Array:
        """Returns the outcomes' chances at a known location.

        They are [previous, type, action, balls, strikes, cell, outcome].
        """
        chances = np.zeros((*self.effects.shape, REAL_BALLS, REAL_STRIKES, zone.CELLS))
        for kind in range(len(self.repertoire.types)):
            chances[:, kind, POSSIBLE] = self.possible_outcomes(kind).reshape(
                len(chances), -1, *chances.shape[-3:]
            )
        return np.moveaxis(chances, 3, -1)

    def possible_outcomes(self, kind: int, step: int = 1) -> Array:
        """Returns one type's outcomes, in a shape that has long inner loops.

        That is [previous, possible (action, outcome), (balls, strikes, cell)].
        """
        design, parts = _design(self.repertoire.features, step), []
        for action, possible in enumerate(POSSIBLE):
            odds = self.coefficients[kind, action][:, possible].T.astype(design.dtype) @ design
            shifts = np.exp(self.effects[:, kind, action][:, possible, None]).astype(design.dtype)
            odds = np.exp(odds, out=odds) * shifts
            parts.append(np.divide(odds, odds.sum(axis=1, keepdims=True), out=odds))
        return np.concatenate(parts, axis=1)

    def kernel_array(self, kinds: Sequence[int] | None = None) -> Array:
        """Returns a kernel's array, [balls, strikes, previous, pitch, cue, action, outcome].

        A pitch is a (type, aim).

        `kinds` limits it to some types.
        """
        kinds = range(len(self.repertoire.types)) if kinds is None else kinds
        landing, counts = self.landing(kinds), (len(self.effects), REAL_BALLS, REAL_STRIKES)
        joint: Array = np.zeros(
            (POSSIBLE.size, *counts, len(kinds), len(FAMILIES), landing.shape[1], len(BANDS))
        )
        possible, looks = np.flatnonzero(POSSIBLE), confusion(self.family_accuracy)
        for place, kind in enumerate(kinds):
            family, summed = self.repertoire.family[kind], {}
            outcomes = self.possible_outcomes(kind).swapaxes(0, 1).reshape(-1, zone.CELLS)
            for seen, displaced in enumerate(self._displacements(kind)):
                if displaced not in summed:
                    bands = _bands(self.location_noise, *displaced)
                    arrives = (landing[place].T[:, :, None] * bands[:, None]).reshape(
                        zone.CELLS, -1
                    )
                    summed[displaced] = (outcomes @ arrives).reshape(-1, *counts, *joint.shape[-2:])
                joint[possible, :, :, :, place, seen] = looks[family, seen] * summed[displaced]
        # From [(action, outcome), previous, balls, strikes, type, family seen, aim, band].
        joint = joint.transpose(2, 3, 1, 4, 6, 5, 7, 0).astype(float, order="C")
        return joint.reshape(*joint.shape[:3], -1, len(CUES), *POSSIBLE.shape)
