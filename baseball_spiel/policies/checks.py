"""Checks on the numbers that a user's policy or solver gives, so that none is scored unseen."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pyspiel

from baseball_spiel.arguments import (
    is_among,
    refusal,
)
from baseball_spiel.errors import InputError
from baseball_spiel.numerics.arrays import Array

# A float32 softmax is off by about 1e-7 for each action.
ROUNDING = 1e-5
_REMEDY = "Give probabilities that sum to 1 over the legal actions."


def _rounding(rows: Array) -> Array:
    """Returns how far from 1 each row's sum may be.

    Half precision shows in the numbers themselves.
    """
    with np.errstate(over="ignore"):
        single = rows.astype(np.float32)
        is_float16 = (rows.astype(np.float16) == rows).all(axis=1)
    is_bfloat16 = ((single == rows) & (single.view(np.uint32) & 0xFFFF == 0)).all(axis=1)
    return np.select([is_bfloat16, is_float16], [2.0**-6, 2.0**-9], ROUNDING)


def _fault(row: Array, illegal_weight: float) -> str:
    if not np.isfinite(row).all():
        return "NaN or an infinite number"
    if row.min() < -ROUNDING:
        return "a negative probability"
    if not illegal_weight <= ROUNDING:
        return "weight on an illegal action"
    return f"a row that sums to {row.sum(dtype=float):.6g}"


def _bad_row(row: Array, illegal_weight: float, where: str) -> InputError:
    shown = np.array2string(row, precision=4, threshold=12, separator=", ", max_line_width=999)
    return InputError(
        f"The policy gives {_fault(row, illegal_weight)} at {where}: {shown}. {_REMEDY}"
    )


def no_entry(where: str) -> InputError:
    return InputError(f"The policy has no entry for {where!r}. Give one of this game.")


def checked_row(
    ask: Callable[[Any], Mapping[int, float]], state: pyspiel.State, player: int
) -> list[float]:
    """Returns the probabilities of a state's legal actions, from an `action_probabilities`."""
    try:
        given = dict(ask(state))
    except KeyError as error:
        raise no_entry(state.information_state_string(player)) from error
    row = [float(given.pop(action, 0.0)) for action in state.legal_actions(player)]
    off, stray = abs(sum(row) - 1), float(sum(map(abs, given.values())))
    sums_to_1 = off <= ROUNDING or off <= _rounding(np.array([row]))[0]
    if not (min(row) >= -ROUNDING and sums_to_1 and stray <= ROUNDING):
        raise _bad_row(
            np.array([*row, *given.values()]), stray, repr(state.information_state_string(player))
        )
    if min(row) < 0:
        row = [max(share, 0.0) for share in row]
    total = sum(row)
    return [share / total for share in row]


def as_numbers(given: Any, name: str) -> Array:
    """Returns an array of whatever NumPy can read, or of a PyTorch tensor."""
    if hasattr(given, "detach"):  # PyTorch refuses to convert what it may differentiate
        given = given.detach().cpu()
        given = given.float() if "bfloat16" in str(given.dtype) else given
    try:
        numbers = np.asarray(given)
        if numbers.dtype.kind == "c":
            raise TypeError("they are complex")
        return numbers if numbers.dtype.kind == "f" else numbers.astype(float)
    except (TypeError, ValueError, RuntimeError) as error:
        raise InputError(f"{name} is no array of numbers ({error}). Give a NumPy array.") from error


def checked_rows(returned: Any, player: int, legal: Array, name_row: Callable[[int], str]) -> Array:
    """Returns the `legal` actions' probabilities, end to end, from what a function `returned`."""
    width = int(np.flatnonzero(legal.any(axis=0))[-1]) + 1
    given = as_numbers(returned, "What the policy returned")
    if given.shape != legal.shape:
        raise InputError(
            f"The policy returned the shape {given.shape} for player {player}. Return that of "
            f"`legal`, {legal.shape}: a row for each tensor, and a column for each distinct action."
        )
    kept = np.maximum(given[:, :width], 0, dtype=float) * legal[:, :width]
    totals = kept @ np.ones(width)
    # What is not kept is negative, illegal or NaN, and may be no more than rounding.
    stray = (
        np.abs(given) @ np.ones(legal.shape[1], np.promote_types(given.dtype, np.float32)) - totals
    )
    off = np.abs(totals - 1)
    allowed = ROUNDING if off.max() <= ROUNDING else _rounding(np.ascontiguousarray(given))
    if not (sound := (off <= allowed) & (stray <= ROUNDING)).all():
        row = int(sound.argmin())
        raise _bad_row(given[row], float(np.abs(given[row, ~legal[row]]).sum()), name_row(row))
    kept /= totals[:, None]
    return kept.ravel() if legal[:, :width].all() else kept[legal[:, :width]]


def shaped(given: Any, shape: tuple[int, ...], name: str) -> Array:
    """Returns the numbers as a contiguous array in single or double precision."""
    numbers = as_numbers(given, name)
    if numbers.shape != shape:
        raise InputError(f"{name} has the shape {numbers.shape}. Give the shape {shape}.")
    return np.ascontiguousarray(numbers, np.float32 if numbers.dtype == "f4" else float)


def non_negative(numbers: Array, size: Array | float, name: str) -> Array:
    """Returns the numbers with 0 for any that is negative by mere rounding, as an LP's may be.

    Rounding is judged against `size`. Any other negative number is refused, and so is NaN.
    """
    least, most = numbers.min(initial=0), numbers.max(initial=0)
    if not np.isfinite([least, most]).all():
        fault = "NaN or an infinite number"
    elif least == 0:
        return numbers
    elif (numbers >= -ROUNDING * size).all():
        return np.maximum(numbers, 0)
    else:
        fault = "a negative number"
    raise InputError(
        f"{name} holds {fault}, as if its solver had diverged. Give numbers of 0 or more."
    )


def checked_probabilities(
    given: Any, shape: tuple[int, ...], name: str, totals_of: Callable[[Array], Array]
) -> Array:
    """Returns the probabilities, if each of the sums that `totals_of` gives is 1."""
    probabilities = non_negative(shaped(given, shape, name), 1.0, name)
    is_bounded = probabilities.max(initial=0) <= 1 + ROUNDING
    if not (is_bounded and np.allclose(totals_of(probabilities), 1, atol=1e-6, rtol=0)):
        raise InputError(f"{name} has probabilities that do not sum to 1.")
    return probabilities


def safe_sizes(precision: Any) -> tuple[float, float]:
    """Returns how small and how large a row may be, if a reach is to be divided by its sum."""
    least = math.sqrt(np.finfo(precision).tiny)
    return least, 1 / least


def checked_weights(
    given: Any, shape: tuple[int, ...], name: str, precision: Any = np.float64
) -> Array:
    """Returns a table in proportion to which a player plays. Each row lies along axis 1.

    A row that would overflow or vanish in the working `precision` is scaled by a power of two,
    which keeps its proportions to the last bit.
    """
    weights = shaped(given, shape, name)
    largest = weights.max(axis=1, keepdims=True, initial=0)
    weights = non_negative(weights, largest, name)
    least, most = np.array(safe_sizes(precision))
    is_extreme = (largest > most) | ((largest > 0) & (largest < least))
    if not is_extreme.any():
        return weights
    return np.ldexp(weights, np.where(is_extreme, -np.frexp(largest)[1], 0))


def check_player(player: int) -> int:
    if not is_among(player, (0, 1)):
        raise refusal("player", player, "0 (the pitcher) or 1 (the batter)")
    return int(player)
