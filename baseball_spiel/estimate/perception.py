"""How well batters see a pitch, estimated from real swing decisions by maximum likelihood.

A batter who is ready to swing does so when the pitch looks nearer than his limit. Noise blurs that
edge. He expects the movement of the family that he takes the pitch for, so he sees it displaced by
the difference: that is what makes him chase sliders away and sinkers in.
"""

from typing import Any

import numpy as np
from scipy import optimize, special

from baseball_spiel.model import zone
from baseball_spiel.model.repertoire import BY_FAMILY, FAMILIES, Repertoire
from baseball_spiel.model.rules import REAL_STRIKES
from baseball_spiel.model.surface import Perception, confusion
from baseball_spiel.numerics.arrays import Array

# Keeps a freak swing or take from dominating the likelihood.
_LAPSE = 1e-3
_NUDGE = 1e-6  # feet, for the slope of the distance from the zone


def _illusion_basis(repertoire: Repertoire) -> Array:
    """Returns the basis of illusions, as [type, family seen, parameter].

    It has a displacement of all pitches, and then each type's movement.

    Movement is relative to the first type's, and a family's is the mean of its types'.
    """
    members = repertoire.family == np.arange(len(FAMILIES))[:, None]
    basis = np.eye(len(repertoire.types))[:, None] - members / members.sum(axis=1, keepdims=True)
    basis[..., 0] = 1
    return basis


def fit_perception(decisions: Array, repertoire: Repertoire = BY_FAMILY) -> Perception:
    """Fits the batter's perception to [strikes, type, cell, action] tallies.

    Whole families move only downward.
    """
    strikes, kind, cell = np.nonzero(decisions.sum(axis=-1))
    swings, takes = decisions[strikes, kind, cell].T / decisions.sum()
    family, basis = repertoire.family[kind], _illusion_basis(repertoire)
    spots, types = np.array([zone.CELL_X[cell], zone.CELL_Z[cell]])[..., None], basis.shape[-1]
    of_type = np.eye(types)[:, kind]
    reading = (confusion(1.0) - confusion(0.0))[family]  # the slope of a look's chance in accuracy

    def illusions(parameters: Array) -> Array:
        return basis @ parameters[2 : 2 + 2 * types].reshape(2, types).T

    def loss(parameters: Array) -> tuple[float, Array]:
        noise, looks = parameters[0], confusion(parameters[1])[family]
        limit, ready = parameters[2 + 2 * types :].reshape(2, REAL_STRIKES)[:, strikes]
        x, z = spots + np.moveaxis(illusions(parameters)[kind], -1, 0)
        distance = zone.distance_outside(x, z)
        margin = (limit[:, None] - distance) / noise
        tempted = special.ndtr(margin)
        drawn = (looks * tempted).sum(axis=1)
        swing = _LAPSE + (1 - 2 * _LAPSE) * ready * drawn
        by_swing = (1 - 2 * _LAPSE) * (takes / (1 - swing) - swings / swing)
        density = np.exp(-(margin**2) / 2) / np.sqrt(2 * np.pi)
        by_limit = (by_swing * ready)[:, None] * looks * density / noise
        nudged = zone.distance_outside(x + _NUDGE, z), zone.distance_outside(x, z + _NUDGE)
        by_type = (of_type @ (by_limit * (distance - d) / _NUDGE) for d in nudged)
        gradient: list[Any] = [
            [-(by_limit * margin).sum(), by_swing * ready @ (reading * tempted).sum(axis=1)],
            *(np.tensordot(slopes, basis, 2) for slopes in by_type),
            *(np.bincount(strikes, s, REAL_STRIKES) for s in (by_limit.sum(1), by_swing * drawn)),
        ]
        return -float(swings @ np.log(swing) + takes @ np.log1p(-swing)), np.concatenate(gradient)

    sideways = 0 if repertoire == BY_FAMILY else 2
    start, least, most = np.array(
        [
            (0.4, 0.05, 2),  # noise
            (0.7, 1 / len(FAMILIES), 1),  # accuracy
            *[(0, -sideways, sideways)] * types,
            (0, -1, 1),  # batters like the ball a little higher or lower than the middle
            *[(0.8 if each else 0.0, 0, 3) for each in repertoire.family[1:]],  # drops
            *[(0, -2, 2)] * REAL_STRIKES,  # limits
            *[(0.8, 0, 1)] * REAL_STRIKES,  # readiness
        ]
    ).T
    bounds, options = optimize.Bounds(least, most), {"ftol": 1e-13, "gtol": 1e-7}
    best = optimize.minimize(loss, start, jac=True, bounds=bounds, options=options).x
    return Perception(float(best[0]), float(best[1]), illusions(best))
