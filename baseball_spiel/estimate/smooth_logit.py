"""Penalised multinomial logits of the outcome on features of the location and the count."""

from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from baseball_spiel.arrays import Array

# The prior standard deviation of each coefficient. It matters only where pitches are scarce.
_PRIOR_SPREAD = 5.0
_LEAST_VARIANCE, _MOST_VARIANCE = 1e-6, 0.25
_NEWTON_STEPS, _VARIANCE_STEPS = 3, 12


class Sample(NamedTuple):
    design: Array  # [row, feature]
    counts: Array  # [row, outcome]
    offset: Array | float = 0.0  # [row, outcome]: the log odds that the coefficients add to

    def logs(self, coefficients: Array) -> Array:
        return special.log_softmax(self.offset + self.design @ coefficients, axis=1)

    def gradient(self, logs: Array) -> Array:
        """Of the log likelihood, flattened."""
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
    """[row, feature] and [row, outcome] -> [feature, outcome]."""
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


def _likeliest_variances(gradients: Array, informations: Array, outcomes: int) -> Array:
    """[coefficient]: one variance for the constant terms, and one for the rest.

    By MacKay's updates of the marginal likelihood, taken to be quadratic around no shift.
    """
    part = (np.arange(gradients.shape[1]) >= outcomes).astype(int)
    variances = np.full(len(part), 0.01)
    for _ in range(_VARIANCE_STEPS):
        covariances = np.linalg.inv(informations + np.diag(1 / variances))
        squares = ((covariances @ gradients[..., None]) ** 2).sum(axis=(0, 2))
        learnt = (1 - np.diagonal(covariances, axis1=1, axis2=2) / variances).sum(axis=0)
        by_part = np.bincount(part, squares) / np.maximum(np.bincount(part, learnt), 1e-9)
        variances = by_part.clip(_LEAST_VARIANCE, _MOST_VARIANCE)[part]
    return variances


def fit_shifts(samples: list[Sample], free_constants: bool = False) -> Array:
    """[sample, feature, outcome]: each one's shift from its offset, pooled toward none.

    The strength of the pooling comes from how much the samples really differ from their offsets.
    With `free_constants`, each sample keeps its own overall rate of every outcome.
    """
    shifts = np.zeros((len(samples), samples[0].design.shape[1], samples[0].counts.shape[1]))
    for number in range(_NEWTON_STEPS):
        logs = [sample.logs(shift) for sample, shift in zip(samples, shifts, strict=True)]
        gradients = [sample.gradient(each) for sample, each in zip(samples, logs, strict=True)]
        informations = [
            sample.information(each) for sample, each in zip(samples, logs, strict=True)
        ]
        if number == 0:
            variance = _likeliest_variances(
                np.array(gradients), np.array(informations), shifts.shape[2]
            )
            if free_constants:
                variance[: shifts.shape[2]] = _MOST_VARIANCE
        for shift, gradient, information in zip(shifts, gradients, informations, strict=True):
            precision = information + np.diag(1 / variance)
            step = np.linalg.solve(precision, gradient - shift.ravel() / variance)
            shift += step.reshape(shift.shape) / max(np.abs(step).max(), 1)
    return shifts
