"""How well batters see a pitch, estimated from real swing decisions."""

import numpy as np
from scipy import optimize, special

from baseball_spiel.arrays import Array
from baseball_spiel.model import zone
from baseball_spiel.model.rules import REAL_STRIKES, SWING, TAKE
from baseball_spiel.model.surface import FAMILIES, confusion

# Keeps a freak swing or take from dominating the likelihood.
_LAPSE = 1e-3


def fit_perception(decisions: Array) -> tuple[float, float]:
    """[strikes, family, cell, action] tallies -> the location noise and the family accuracy.

    By maximum likelihood. A batter who is ready to swing does so when the pitch looks nearer
    than his limit. Noise blurs that edge. If he takes the pitch for another family he expects
    that family's drop, which is what makes him chase breaking balls in the dirt.
    """
    seen = decisions.sum(axis=(0, 1, 3)) > 0
    decisions = decisions[:, :, seen] / decisions.sum()
    x, z = zone.CELL_X[seen], zone.CELL_Z[seen]

    def loss(parameters: Array) -> float:
        noise, accuracy, lift, *drops = parameters[: 2 + len(FAMILIES)]
        limit, ready = parameters[2 + len(FAMILIES) :].reshape(2, REAL_STRIKES, 1, 1)
        drop = np.array([0, *drops])
        expected = zone.distance_outside(x, z + lift + np.subtract.outer(drop, drop)[..., None])
        tempted = special.ndtr((limit[..., None] - expected) / noise)
        swing = ready * np.einsum("fg,sfgc->sfc", confusion(accuracy), tempted)
        swing = _LAPSE + (1 - 2 * _LAPSE) * swing
        likelihood = decisions[..., SWING] * np.log(swing) + decisions[..., TAKE] * np.log1p(-swing)
        return -float(likelihood.sum())

    start, least, most = np.array(
        [
            (0.4, 0.05, 2),  # noise
            (0.7, 1 / len(FAMILIES), 1),  # accuracy
            (0, -1, 1),  # lift: batters like the ball a little higher or lower than the middle
            *[(0.8, 0, 3)] * (len(FAMILIES) - 1),  # drops, relative to a fastball
            *[(0, -2, 2)] * REAL_STRIKES,  # limits
            *[(0.8, 0, 1)] * REAL_STRIKES,  # readiness
        ]
    ).T
    bounds = optimize.Bounds(least, most)
    best = optimize.minimize(loss, start, bounds=bounds, options={"ftol": 1e-13, "gtol": 1e-7})
    return float(best.x[0]), float(best.x[1])
