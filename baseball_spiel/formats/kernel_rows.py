"""A kernel as rows of probabilities: the shape of a typed CSV, and of the rows in a JSON kernel."""

import math
import unicodedata
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from baseball_spiel.errors import InputError, unknown
from baseball_spiel.formats.delimited import as_number, as_word, is_missing
from baseball_spiel.model.kernel import FIRST_PITCH, Kernel
from baseball_spiel.model.rules import ACTIONS, OUTCOMES, REAL_BALLS, REAL_STRIKES
from baseball_spiel.numerics.arrays import Array

REQUIRED = ("pitch", "batter_action", *OUTCOMES[:7])
CONTEXT = ("balls", "strikes", "previous")
OPTIONAL = (*OUTCOMES[7:], *CONTEXT)
ROUNDING = 0.01 + 1e-12
MAX_PITCHES = 200
MAX_COUNT = 12


class _Row(NamedTuple):
    where: str
    pitch: str
    action: int
    balls: int | None  # None: the row holds wherever no more specific row does
    strikes: int | None
    previous: str | None
    probabilities: Array

    @property
    def context(self) -> tuple[int | None, int | None, str | None]:
        return self.balls, self.strikes, self.previous


def _count(where: str, cells: Mapping[str, str], column: str) -> int | None:
    text = cells.get(column, "")
    if is_missing(text):
        return None
    number = as_number(text)
    if not (number.is_integer() and 0 <= number < MAX_COUNT):
        raise InputError(f"{where}: {column} is {text!r}. Give 0 to {MAX_COUNT - 1}, or nothing.")
    return int(number)


def _probabilities(where: str, cells: Mapping[str, str]) -> Array:
    numbers = []
    for outcome in OUTCOMES:
        text = cells.get(outcome, "" if outcome in REQUIRED else "0")
        number = as_number(text)
        if math.isnan(number) or number < 0:
            fault = "missing" if is_missing(text) else "negative" if number < 0 else "not a number"
            raise InputError(
                f"{where}: the probability of {outcome} is {fault} ({text!r}). "
                "Give a number from 0 to 1."
            )
        numbers.append(number)
    total = math.fsum(numbers)
    if abs(total - 1) > ROUNDING:
        raise InputError(f"{where}: the probabilities sum to {total:.6g}. Make them sum to 1.")
    return np.array(numbers) / total


def _parse(where: str, cells: Mapping[str, str]) -> _Row:
    pitch, action = cells["pitch"], as_word(cells["batter_action"])
    if not pitch or any(unicodedata.category(character) == "Cc" for character in pitch):
        raise InputError(f"{where}: the pitch is {pitch!r}. Name it, in plain text on one line.")
    if action not in ACTIONS:
        raise InputError(f"{where}: {unknown('batter_action', action, ACTIONS)}")
    where = f"{where} ({pitch}, {action})"
    balls, strikes = (_count(where, cells, column) for column in CONTEXT[:2])
    previous = cells.get("previous") or None
    probabilities = _probabilities(where, cells)
    return _Row(where, pitch, ACTIONS.index(action), balls, strikes, previous, probabilities)


def _axis_length(given: list[int | None], real: int) -> int:
    numbers = [number for number in given if number is not None]
    if not numbers:
        return 1
    return max(max(numbers) + 1, real if None in given else 2)


def kernel_from_rows(source: str, table: Iterable[tuple[str, Mapping[str, str]]]) -> Kernel:
    rows = [_parse(where, cells) for where, cells in table]
    pitches = tuple(dict.fromkeys(row.pitch for row in rows))
    if not 0 < len(pitches) <= MAX_PITCHES:
        raise InputError(f"{source} has {len(pitches)} pitches. Give 1 to {MAX_PITCHES}.")
    previous = (FIRST_PITCH, *pitches) if any(row.previous for row in rows) else (FIRST_PITCH,)
    shape = (
        _axis_length([row.balls for row in rows], REAL_BALLS),
        _axis_length([row.strikes for row in rows], REAL_STRIKES),
        len(previous),
        len(pitches),
        len(ACTIONS),
    )
    probabilities = np.zeros((*shape, len(OUTCOMES)))
    blanks = np.full(shape, len(CONTEXT) + 1)
    for row in sorted(rows, key=lambda row: -row.context.count(None)):
        if row.previous not in (None, *previous):
            raise InputError(f"{row.where}: {unknown('previous pitch', row.previous, previous)}")
        after = None if row.previous is None else previous.index(row.previous)
        context = (slice(None) if at is None else at for at in (row.balls, row.strikes, after))
        place = (*context, pitches.index(row.pitch), row.action)
        if np.any(blanks[place] == row.context.count(None)):
            raise InputError(f"{row.where} repeats or overlaps an earlier row. Keep one.")
        probabilities[place], blanks[place] = row.probabilities, row.context.count(None)
    if len(absent := np.argwhere(blanks > len(CONTEXT))):
        balls, strikes, after, pitch, action = absent[0]
        labels = (f"balls={balls}", f"strikes={strikes}", f"previous={previous[after]}")
        named = [label for label, length in zip(labels, shape, strict=False) if length > 1]
        wanted = ", ".join([pitches[pitch], ACTIONS[action], *named])
        raise InputError(f"{source} has no row for {wanted}. Add it.")
    return Kernel(pitches, probabilities[:, :, :, :, None], previous=previous)


def rows_of(kernel: Kernel) -> list[dict[str, Any]]:
    """Returns the rows that `kernel_from_rows` reads, for a kernel without cues."""
    table = kernel.probabilities[:, :, :, :, 0]
    rows = []
    for place in np.ndindex(table.shape[:-1]):
        balls, strikes, after, pitch, action = place
        context = zip(CONTEXT, (balls, strikes, kernel.previous[after]), table.shape, strict=False)
        rows.append(
            {"pitch": kernel.pitches[pitch], "batter_action": ACTIONS[action]}
            | {column: value for column, value, length in context if length > 1}
            | dict(zip(OUTCOMES, table[place].tolist(), strict=True))
        )
    return rows
