"""Penalised multinomial logits of the outcome on features of the location and the count."""

from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from baseball_spiel.estimate.pooling import pool
from baseball_spiel.numerics.arrays import Array

# The prior standard deviation of each coefficient. It matters only where pitches are scarce.
_PRIOR_SPREAD = 5.0
_MOST_VARIANCE = 0.25  # of a shift


class Sample(NamedTuple):
    design: Array  # [row, feature]
    counts: Array  # [row, outcome]
    offset: Array | float = 0.0  # [row, outcome]: the log odds that the coefficients add to

    def logs(self, coefficients: Array) -> Array:
        return special.log_softmax(self.offset + self.design @ coefficients, axis=1)

    def gradient(self, logs: Array) -> Array:
        """Returns the gradient of the log likelihood, flattened."""
        expected = self.counts.sum(axis=1, keepdims=True) * np.exp(logs)
        return (self.design.T @ (self.counts - expected)).ravel()

    def information(self, logs: Array) -> Array:
        shares, totals = np.exp(logs), self.counts.sum(axis=1)
        shape = self.design.shape[1], self.counts.shape[1]
        blocks = np.empty((*shape, *shape))
        for one, other in zip(*np.triu_indices(shape[1]), strict=True):
            weights = totals * shares[:, one] * ((one == other) - shares[:, other])
            block = (self.design.T * weights) @ self.design
            blocks[:, one, :, other] = blocks[:, other, :, one] = block
        return blocks.reshape(shape[0] * shape[1], -1)


def fit_logit_surface(design: Array, counts: Array, start: Array | None = None) -> Array:
    """Fits coefficients [feature, outcome] to a design [row, feature] and counts [row, outcome]."""
    sample, shape = Sample(design, counts), (design.shape[1], counts.shape[1])

    def loss(flat: Array) -> tuple[float, Array]:
        logs, prior = sample.logs(flat.reshape(shape)), flat / _PRIOR_SPREAD**2
        return flat @ prior / 2 - (counts * logs).sum(), prior - sample.gradient(logs)

    def curvature(flat: Array) -> Array:
        logs = sample.logs(flat.reshape(shape))
        return sample.information(logs) + np.eye(flat.size) / _PRIOR_SPREAD**2

    if start is None:
        start = np.zeros(shape)
        start[0] = np.log((counts.sum(axis=0) + 1) / (counts.sum() + 1))
    options = {"gtol": 1e-3, "initial_trust_radius": 10.0}
    best = optimize.minimize(
        loss, start.ravel(), jac=True, hess=curvature, method="trust-exact", options=options
    )
    return best.x.reshape(shape)


def fit_shifts(
    samples: list[Sample], free_constants: bool = False, most_variance: float = _MOST_VARIANCE
) -> Array:
    """Fits each sample's shift from its offset, pooled toward none, as [sample, feature, outcome].

    The strength of the pooling comes from how much the samples really differ from their offsets.
    With `free_constants`, each sample keeps its own overall rate of every outcome.
    """
    shape = len(samples), samples[0].design.shape[1], samples[0].counts.shape[1]
    part = (np.indices(shape[1:])[0] > 0).ravel().astype(int)  # the constant terms, and the rest

    def slopes(shifts: Array) -> tuple[Array, Array]:
        at = [(s, s.logs(shift)) for s, shift in zip(samples, shifts.reshape(shape), strict=True)]
        gradients = np.array([sample.gradient(logs) for sample, logs in at])
        return gradients, np.array([sample.information(logs) for sample, logs in at])

    # For the variances, the likelihood is taken to be quadratic around no shift, which is quick.
    gradient, information = slopes(np.zeros((len(samples), len(part))))

    def quadratic(shifts: Array) -> tuple[Array, Array]:
        return gradient - (information @ shifts[..., None])[..., 0], information

    variances = pool(quadratic, len(samples), part, most=most_variance).variances
    if free_constants:
        variances[0] = _MOST_VARIANCE
    return pool(slopes, len(samples), part, variances).coefficients.reshape(shape)
