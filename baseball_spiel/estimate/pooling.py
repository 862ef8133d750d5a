"""Partial pooling: the one loop behind every estimate that is shrunk toward its league.

Each group has coefficients that are Gaussian around 0, and those of one part share a variance.
Newton's method finds the likeliest coefficients. Variances that are not given maximise the
approximate marginal likelihood, by MacKay's updates between the steps.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from baseball_spiel.errors import notify
from baseball_spiel.numerics.arrays import Array

MOST_STEPS = 300
# Of a step, in standard errors, and of the change in a part's standard deviation.
_STEP_TOLERANCE, _SPREAD_TOLERANCE = 0.02, 1e-3
_FIRST_VARIANCE, _LEAST_VARIANCE = 0.02, 1e-8

# From [group, coefficient] to the log likelihood's gradient and its information matrices.
Slopes = Callable[[Array], tuple[Array, Array]]


@dataclass(frozen=True, eq=False)
class Pooled:
    coefficients: Array  # [group, coefficient]
    covariance: Array  # [group, coefficient, coefficient]
    variances: Array  # [part]
    converged: bool
    steps: int

    @cached_property
    def _root(self) -> Array:
        return np.linalg.cholesky(self.covariance)

    def drawn(self, random: np.random.Generator | None) -> Array:
        """Returns coefficients from Laplace's approximate posterior, or with None the likeliest."""
        if random is None:
            return self.coefficients
        noise = random.standard_normal((*self.coefficients.shape, 1))
        return self.coefficients + (self._root @ noise)[..., 0]


def pool(
    slopes: Slopes, groups: int, part: Array, variances: Array | None = None, most: float = np.inf
) -> Pooled:
    """Fits each group's coefficients under a Gaussian prior.

    `part` numbers each coefficient's variance, and `most` caps those that are estimated.

    It warns if it does not converge.
    """
    coefficients, last = np.zeros((2, groups, len(part)))
    spread = np.full(part.max() + 1, _FIRST_VARIANCE) if variances is None else variances
    stride = np.ones((groups, 1))
    for steps in range(1, MOST_STEPS + 1):
        prior = np.maximum(spread, _LEAST_VARIANCE)[part]
        gradient, information = slopes(coefficients)
        covariance = np.linalg.inv(information + np.diag(1 / prior))
        step = (covariance @ (gradient - coefficients / prior)[..., None])[..., 0]
        # Where the information is only approximate, full steps can swing to and fro for ever.
        turned = (step * last).sum(axis=1, keepdims=True) < -0.5 * (last**2).sum(1, keepdims=True)
        stride, last = np.where(turned, stride / 2, np.minimum(1.1 * stride, 1)), step
        step = stride * step / np.maximum(np.abs(step).max(axis=1, keepdims=True), 1)
        coefficients += step
        unknown = np.diagonal(covariance, axis1=1, axis2=2)
        settled = (step**2 < _STEP_TOLERANCE**2 * np.maximum(unknown, 1e-4)).all()
        if variances is None:
            learnt = (1 - unknown / prior).sum(axis=0)
            freedom = np.maximum(np.bincount(part, learnt), 1e-9)
            squares = np.bincount(part, (coefficients**2).sum(axis=0))
            before, spread = spread, np.minimum(squares / freedom, most)
            settled &= np.abs(np.sqrt(spread) - np.sqrt(before)).max() < _SPREAD_TOLERANCE
        if settled:
            return Pooled(coefficients, covariance, spread, True, steps)
    notify(
        f"A pooled fit did not converge in {MOST_STEPS} steps, so its figures are rough. Check "
        "the rows for wrong locations or labels, or give more of them."
    )
    return Pooled(coefficients, covariance, spread, False, MOST_STEPS)
