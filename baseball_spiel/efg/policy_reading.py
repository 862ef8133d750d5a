"""Reading any policy into flat arrays, without loading the compiled solvers.

A policy is OpenSpiel's kind, or a function on batches:
    policy(player, tensors[n, size], legal[n, actions]) -> probabilities[n, actions]
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import pyspiel

from baseball_spiel.arrays import Array
from baseball_spiel.errors import InputError

BatchPolicy = Callable[[int, Array, Array], Any]
Batches = Iterator[tuple[Array, Array]]  # tensors and legal actions, of the sets in their order

# A float32 softmax is off by about 1e-7 for each action.
ROUNDING = 1e-5
_MOST_ROWS, _MOST_FLOATS = 8_192, 2_000_000
_REMEDY = "Give probabilities that sum to 1 over the legal actions."


def is_openspiel_policy(played: Any) -> bool:
    if not (hasattr(played, "action_probabilities") or callable(played)):
        raise InputError(
            f"A {type(played).__name__} is no policy. Give an OpenSpiel policy, a function "
            "policy(player, tensors, legal), a Population, or a pair of them."
        )
    return hasattr(played, "action_probabilities")


def rows_per_batch(tensor_size: int, wanted: int | None = None) -> int:
    return wanted or max(min(_MOST_ROWS, _MOST_FLOATS // max(tensor_size, 1)), 1)


def state_after(game: pyspiel.Game, moves: Sequence[int]) -> pyspiel.State:
    state = game.new_initial_state()
    for move in moves:
        state.apply_action(move)
    return state


def _rounding(rows: Array) -> Array:
    """[row]: how far from 1 its sum may be. Half precision shows in the numbers themselves."""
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


def read_row(played: Any, state: pyspiel.State) -> list[float]:
    """An OpenSpiel policy's probabilities of a state's legal actions."""
    try:
        given = dict(played.action_probabilities(state))
    except KeyError as error:
        raise no_entry(state.information_state_string()) from error
    row = [float(given.pop(action, 0.0)) for action in state.legal_actions()]
    off, stray = abs(sum(row) - 1), float(sum(map(abs, given.values())))
    sums_to_1 = off <= ROUNDING or off <= _rounding(np.array([row]))[0]
    if not (min(row) >= -ROUNDING and sums_to_1 and stray <= ROUNDING):
        raise _bad_row(
            np.array([*row, *given.values()]), stray, repr(state.information_state_string())
        )
    if min(row) < 0:
        row = [max(share, 0.0) for share in row]
    total = sum(row)
    return [share / total for share in row]


def read_strategy(played: Any, states: Iterable[pyspiel.State]) -> Array:
    """An OpenSpiel policy's probabilities at one state per information set, as a strategy."""
    strategy = [1.0]
    for state in states:
        strategy += read_row(played, state)
    return np.array(strategy)


def ask(
    played: BatchPolicy, player: int, tensors: Array, legal: Array, name_row: Callable[[int], str]
) -> Array:
    """A function's checked answer as [row, action], cut to the last action that is ever legal."""
    width = int(np.flatnonzero(legal.any(axis=0))[-1]) + 1
    returned = played(player, tensors, legal.copy())
    if hasattr(returned, "detach"):  # PyTorch refuses to convert what it may differentiate
        returned = returned.detach().cpu()
        returned = returned.float() if "bfloat16" in str(returned.dtype) else returned
    try:
        given = np.asarray(returned)
        given = given if given.dtype.kind == "f" else given.astype(float)
    except (TypeError, ValueError) as error:
        raise InputError(f"The policy returned no array of numbers ({error}). {_REMEDY}") from error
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
    return kept / totals[:, None]
