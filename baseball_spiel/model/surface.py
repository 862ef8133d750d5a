"""The realistic model: aims, control error, noisy cues, and outcomes smooth in location.

    P(cue, outcome | aim, family, action) =
        P(family seen | family) * sum over cells of
        P(cell | family, aim) * P(band seen | cell) * P(outcome | cell, family, count, action)

The landing cell is summed out, which leaves an ordinary kernel.
"""

import math
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from baseball_spiel.arrays import Array, normalized
from baseball_spiel.model import zone
from baseball_spiel.model.rules import POSSIBLE, REAL_BALLS, REAL_STRIKES

FAMILIES = ("fastball", "breaking", "offspeed")
BANDS = ("heart", "in_zone", "on_the_edge", "just_off", "off", "way_off")
BAND_EDGES = (-0.5, -0.25, 0.0, 0.25, 0.5)  # feet outside the zone, as it looks to the batter
CUES = tuple(f"{family}_{band}" for family in FAMILIES for band in BANDS)


@cache
def features() -> Array:
    """[balls, strikes, cell, feature]. Stored coefficients depend on this exact list."""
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
    return np.stack(np.broadcast_arrays(*of_location, *of_count), axis=-1)


def tilted(probabilities: Array, effects: Array) -> Array:
    """Outcome probabilities with `effects` added to their log odds. Zeros stay zero."""
    weights = probabilities * np.exp(effects)
    return weights / np.einsum("...o->...", weights)[..., None]


def confusion(accuracy: float) -> Array:
    """[family, family seen]: a misread pitch looks like either other family alike."""
    mistake = (1 - accuracy) / (len(FAMILIES) - 1)
    return np.where(np.eye(len(FAMILIES), dtype=bool), accuracy, mistake)


@dataclass(frozen=True, eq=False)
class Surface:
    control: Array  # [family, sideways or in height]: standard deviation of the miss, in feet
    location_noise: float  # standard deviation of the distance that the batter sees, in feet
    family_accuracy: float  # probability that the batter reads the family correctly
    coefficients: Array  # [family, action, feature, outcome]: log odds
    effects: Array  # [previous, family, action, outcome]: log odds added by sequencing or players

    def with_errors_scaled(self, control: float, perception: float) -> "Surface":
        guessing = 1 / len(FAMILIES)
        return replace(
            self,
            control=self.control * control,
            location_noise=self.location_noise * perception,
            family_accuracy=max(1 - (1 - self.family_accuracy) * perception, guessing),
        )

    def landing(self) -> Array:
        """[family, aim, cell]: where a pitch arrives."""
        x, z = np.array(list(zone.AIMS.values())).T[:, :, None]
        sideways, vertical = np.maximum(self.control, zone.CELL_SIZE / 10).T[:, :, None, None]
        misses = ((zone.CELL_X - x) / sideways) ** 2 + ((zone.CELL_Z - z) / vertical) ** 2
        return normalized(np.exp(-misses / 2))

    def bands(self) -> Array:
        """[cell, band]: how far from the zone it looks."""
        distances, of_cell = np.unique(zone.CELL_DISTANCE, return_inverse=True)
        spread = max(self.location_noise, 1e-9) * math.sqrt(2)
        below = np.vectorize(math.erfc)((distances[:, None] - BAND_EDGES) / spread) / 2
        return np.diff(below, prepend=0.0, append=1.0)[of_cell]

    def outcomes(self) -> Array:
        """[previous, family, action, balls, strikes, cell, outcome], for a known location."""
        return np.moveaxis(self._outcomes(), 3, -1)

    def _outcomes(self) -> Array:
        # Outcomes come before cells here, so that NumPy's inner loops are long.
        design = features()
        by_row = design.reshape(-1, design.shape[-1]).T
        weights = np.zeros((*self.effects.shape, by_row.shape[1]))
        for action, possible in enumerate(POSSIBLE):
            odds = np.exp(self.coefficients[:, action][..., possible].swapaxes(1, 2) @ by_row)
            odds = odds * np.exp(self.effects[:, :, action][..., possible, None])
            weights[:, :, action, possible] = odds / odds.sum(axis=2, keepdims=True)
        return weights.reshape(*self.effects.shape, *design.shape[:-1])

    def kernel_array(self) -> Array:
        """[balls, strikes, previous, pitch, cue, action, outcome], pitch being (family, aim)."""
        seen = np.einsum("fic,cd->fcid", self.landing(), self.bands())
        outcomes = self._outcomes()
        by_family = outcomes.reshape(*outcomes.shape[:2], -1, zone.CELLS)
        summed = by_family @ seen.reshape(len(FAMILIES), zone.CELLS, -1)
        summed = summed.reshape(*outcomes.shape[:-1], *seen.shape[2:])
        joint = np.einsum("vfaobsid,fg->bsvfigdao", summed, confusion(self.family_accuracy))
        return joint.reshape(*joint.shape[:3], -1, len(CUES), *POSSIBLE.shape)
