"""Habits followed to each landing cell, which answers questions about them without a kernel.

In shapes, "count" is flattened, and a "move" is a possible pair of an action and an outcome.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy import special

from baseball_spiel.model import zone
from baseball_spiel.model.league import Play
from baseball_spiel.model.repertoire import FAMILIES
from baseball_spiel.model.rules import POSSIBLE, REAL_BALLS, REAL_STRIKES, SWING
from baseball_spiel.model.surface import BAND_EDGES, BANDS, Surface, confusion, precision_of
from baseball_spiel.numerics.arrays import Array

COUNTS = REAL_BALLS * REAL_STRIKES
ACTION_OF_MOVE, OUTCOME_OF_MOVE = np.nonzero(POSSIBLE)
SWINGS, TAKES = slice(POSSIBLE[SWING].sum()), slice(POSSIBLE[SWING].sum(), None)  # of the moves


class Cells:
    """A surface's pitches by the cell where they arrive.

    It must have illusions and no sequencing, and `kinds` limits it to some types.

    A `step` above 1 is a quick, coarse grid.
    """

    def __init__(self, surface: Surface, kinds: Sequence[int], step: int = 1) -> None:
        assert surface.illusions is not None
        self._surface, self._kinds, self._step = surface, list(kinds), step
        self._precision = precision_of(step)
        self.landing = surface.landing(kinds, step)  # [type, aim, cell]
        cells, (away, up) = zone.every(step), surface.illusions[self._kinds].T[..., None]
        distance = zone.distance_outside(zone.CELL_X[cells] + away, zone.CELL_Z[cells] + up)
        margins = np.reshape(BAND_EDGES, (-1, 1)) - distance.swapaxes(0, 1)[:, :, None]
        below: Array = np.ones((len(kinds), len(FAMILIES), len(BANDS), len(cells)), self._precision)
        below[:, :, :-1] = special.ndtr(margins / max(surface.location_noise, 1e-9))
        below[:, :, 1:] -= below[:, :, :-1].copy()
        below *= confusion(surface.family_accuracy)[
            surface.repertoire.family[self._kinds], :, None, None
        ]
        self.cues = below.reshape(len(kinds), -1, len(cells))  # [type, cue, cell]

    @cached_property
    def outcomes(self) -> Array:
        """Each move's chance given its action, as [type, move, count, cell]."""
        by_kind = [self._surface.possible_outcomes(kind, self._step)[0] for kind in self._kinds]
        return np.reshape(by_kind, (len(by_kind), len(ACTION_OF_MOVE), COUNTS, -1))

    def played(self, play: Play) -> tuple[Array, Array]:
        """Returns the chance that a pitch arrives, and that the batter then swings.

        Both are [type, count, cell].
        """
        mix = play.pitch_mix.reshape(COUNTS, len(self._kinds), -1).swapaxes(0, 1)
        rates = play.swing_by_cue.reshape(COUNTS, -1)
        return np.asarray(mix, self._precision) @ self.landing, np.asarray(
            rates, self._precision
        ) @ self.cues

    def moves(self, arrives: Array, swings: Array) -> Array:
        """Returns the chance of each [count, move], from what `played` gives."""
        swung = arrives * swings
        # t: type, m: move, k: count, x: cell
        by_action = (
            np.einsum("tmkx,tkx->km", self.outcomes[:, of_action], chance)
            for of_action, chance in ((SWINGS, swung), (TAKES, arrives - swung))
        )
        return np.hstack(list(by_action)).astype(float)
