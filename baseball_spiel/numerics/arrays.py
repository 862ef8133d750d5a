"""The array type, and two quotients that are safe at zero."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def ratio(numerator: Array, denominator: Array, otherwise: Array | float = 0.0) -> Array:
    """Divides element by element, and gives `otherwise` where the denominator is not positive."""
    positive = denominator > 0
    return np.where(positive, numerator / np.where(positive, denominator, 1), otherwise)


def near_one(weights: Array) -> Array:
    """Scales finite weights by a power of two so that their sum cannot overflow."""
    return np.ldexp(weights, -np.frexp(weights.max())[1])


def normalized(weights: Array) -> Array:
    """Returns probabilities along the last axis, which are uniform where all weights are 0."""
    return ratio(weights, weights.sum(axis=-1, keepdims=True), 1 / weights.shape[-1])


def shares(weights: Array, axis: int = 1) -> Array:
    """Returns the weights `normalized`, in any precision, with negative numbers counted as 0."""
    found = np.maximum(weights, 0, dtype=float)
    found += ~found.any(axis=axis, keepdims=True)
    found /= found.sum(axis=axis, keepdims=True)
    return found
