"""How far pitches miss their aim, estimated where every pitcher aims at about the same spot."""

import numpy as np

from baseball_spiel.arrays import Array
from baseball_spiel.errors import notify
from baseball_spiel.formats.catalog import load_kernel
from baseball_spiel.model.surface import FAMILIES
from baseball_spiel.pitches.columns import code_of
from baseball_spiel.pitches.read import Rows

# With fewer pitches than this behind an estimate, the league's makes up the rest.
ENOUGH = 200


def fit_control(rows: Rows) -> Array:
    """[family, sideways or in height]: the spread of four-seamers at 3-0, in feet.

    Other pitches are too rare at 3-0 to measure, so every family gets the same.
    """
    must_strike = (rows["balls"] == 3) & (rows["strikes"] == 0)
    chosen = must_strike & (rows["pitch_type"] == code_of("pitch_type", "ff"))
    spots = np.array([rows[axis][chosen] for axis in ("x", "z")], float)
    freedom = max(spots.shape[1] - 1, 0)
    variance = np.tile(spots.var(axis=1, ddof=1) if freedom else np.zeros(2), (len(FAMILIES), 1))
    if freedom < ENOUGH:
        notify(
            f"Small sample: {chosen.sum()} four-seamers at 3-0, so control is partly the league's."
        )
        league = load_kernel("mlb_2024_realistic").surface
        assert league
        variance = (freedom * variance + (ENOUGH - freedom) * league.control**2) / ENOUGH
    return np.sqrt(variance)
