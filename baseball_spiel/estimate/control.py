"""How far pitches miss their aim, measured where pitchers aim at about the same spot each time.

Whatever spread is left in their aims counts as error, so each figure is an upper bound.
"""

import numpy as np

from baseball_spiel.errors import notify
from baseball_spiel.formats.catalog import load_kernel, load_variants
from baseball_spiel.model.repertoire import BY_TYPE, FAMILIES, TYPES
from baseball_spiel.model.surface import squared_miss
from baseball_spiel.numerics.arrays import Array
from baseball_spiel.pitches.columns import code_of
from baseball_spiel.pitches.rows import Rows

# With fewer pitches than this behind an estimate, the league's makes up the rest.
ENOUGH = 200
_ENOUGH_FOR_THE_TAIL = 3_000


def fit_control(rows: Rows) -> Array:
    """Returns the spread of four-seamers at 3-0 in feet, as [family, sideways or in height].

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


def _misses(rows: Rows) -> tuple[Array, Array]:
    """Returns each pitch's miss [row, axis] from the mean of its like, and its degrees of freedom.

    Alike are one pitcher's pitches of one type to one side, with as many strikes.
    Sideways is toward the glove side, so that the tilt has one sign for every pair of hands.
    """
    keys = np.column_stack(
        [np.nan_to_num(rows["pitcher"]), rows["type"], rows["stand"], rows["strikes"]]
    )
    group = np.unique(keys, axis=0, return_inverse=True)[1].ravel()
    sizes = np.bincount(group)[group]
    spots = np.where(rows["stand"] == rows["p_throws"], rows["x"], -rows["x"]), rows["z"]
    centred = [axis - np.bincount(group, axis)[group] / sizes for axis in spots]
    return np.column_stack(centred), 1 - 1 / sizes


def fit_control_by_type(rows: Rows) -> tuple[Array, tuple[float, ...], float]:
    """Fits control within pitchers, at 3-0 and 3-1.

    It returns the spread [type, axis], the same-handed tilt [type] and the tail.

    Each type is pooled toward its family, and a family with few pitches toward the league's.
    """
    rows = rows.where((rows["balls"] == 3) & (rows["strikes"] < 2))
    missed, freedom = _misses(rows)
    products = freedom, *(missed**2).T, missed.prod(axis=1)
    sums = np.column_stack([np.bincount(rows["type"], part, len(TYPES)) for part in products])
    family = (BY_TYPE.family[:, None] == BY_TYPE.family) @ sums
    if (short := np.maximum(ENOUGH - family[:, :1], 0)).any():
        notify("Small sample: few pitches at 3-0 and 3-1, so control is partly the league's.")
        league = load_variants().shared
        shared = np.array(league.tilt) * league.control.prod(axis=1)
        family = family + short * np.column_stack([np.ones(len(TYPES)), league.control**2, shared])
    pooled = sums + ENOUGH * family / family[:, :1]
    spread = np.sqrt(pooled[:, 1:3] / pooled[:, :1])
    tilt = pooled[:, 3] / pooled[:, 0] / spread.prod(axis=1)
    sideways, vertical = (missed / spread[rows["type"]]).T
    squares = squared_miss(sideways, vertical, tilt[rows["type"]])
    # A miss from the mean of only two or three pitches has lost its shape.
    return spread, tuple(tilt.tolist()), _tail(squares[freedom > 0.7] / freedom[freedom > 0.7])


def _tail(squares: Array) -> float:
    """Returns the misses' tail, from their kurtosis.

    At v degrees of freedom that is (v - 2) / (v - 4) times the Gaussian's.
    """
    if len(squares) < _ENOUGH_FOR_THE_TAIL:
        return load_variants().shared.tail
    excess = max(float(np.mean(squares**2) / np.mean(squares) ** 2) / 2 - 1, 0.0)
    return excess / (2 + 4 * excess)
