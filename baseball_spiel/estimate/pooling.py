"""Partial pooling: the one loop behind every estimate that is shrunk toward its league.

Each group has coefficients that are Gaussian around 0, and those of one part share a variance.
Newton's method finds the likeliest coefficients. Variances that are not given maximise the
approximate marginal likelihood, by MacKay's updates between the steps.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import sparse

from baseball_spiel.arrays import Array
from baseball_spiel.errors import notify

MOST_STEPS = 300
_TOLERANCE = 1e-3  # of a step in a coefficient, or in a part's standard deviation
_FIRST_VARIANCE, _LEAST_VARIANCE = 0.02, 1e-8

# From [group, coefficient] to the log likelihood's gradient and its information matrices.
Slopes = Callable[[Array], tuple[Array, Array]]


class Pooled(NamedTuple):
    coefficients: Array  # [group, coefficient]
    covariance: Array  # [group, coefficient, coefficient]
    variances: Array  # [part]
    converged: bool
    steps: int


def summing(cell: Array, cells: int) -> sparse.csr_array:
    """The matrix that adds rows up by their cell."""
    return sparse.csr_array((np.ones(len(cell)), (cell, np.arange(len(cell)))), (cells, len(cell)))


def pool(
    slopes: Slopes, groups: int, part: Array, variances: Array | None = None, most: float = np.inf
) -> Pooled:
    """`part` numbers each coefficient's variance, and `most` caps those that are estimated.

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
        stride, last = np.where(turned, stride / 2, stride), step
        coefficients += stride * step / np.maximum(np.abs(step).max(axis=1, keepdims=True), 1)
        moved = np.abs(step).max()
        if variances is None:
            learnt = (1 - np.diagonal(covariance, axis1=1, axis2=2) / prior).sum(axis=0)
            freedom = np.maximum(np.bincount(part, learnt), 1e-9)
            squares = np.bincount(part, (coefficients**2).sum(axis=0))
            before, spread = spread, np.minimum(squares / freedom, most)
            moved = max(moved, np.abs(np.sqrt(spread) - np.sqrt(before)).max())
        if moved < _TOLERANCE:
            return Pooled(coefficients, covariance, spread, True, steps)
    notify(
        f"A pooled fit did not converge in {MOST_STEPS} steps, so its figures are rough. Check "
        "the rows for wrong locations or labels, or give more of them."
    )
    return Pooled(coefficients, covariance, spread, False, MOST_STEPS)
