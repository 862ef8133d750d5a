"""Base-running tables: CSV with a row for each way that a result can move the runners."""

import numpy as np

from baseball_spiel.errors import InputError, unknown
from baseball_spiel.formats.atomic import PathLike, write_atomically
from baseball_spiel.formats.delimited import as_number, as_word, typed_rows
from baseball_spiel.formats.kernel_rows import ROUNDING
from baseball_spiel.model.base_out import BASE_OUT_STATES, BaseOutState, checked_base_out
from baseball_spiel.model.base_running import SHAPE, THREE_OUTS, BaseRunning, index_of
from baseball_spiel.model.rules import RESULTS
from baseball_spiel.numerics.arrays import Array

FORMAT_VERSION = 1
_WHOLE = ("bases", "outs", "next_bases", "next_outs", "runs")
_SHARES = ("probability", "result_share")
COLUMNS = (*_WHOLE[:2], "result", *_WHOLE[2:], *_SHARES)


def _place(cells: dict[str, str]) -> tuple[int, int, int, int]:
    for column in _WHOLE:
        if not as_number(cells[column]).is_integer():
            raise InputError(f"{column} is {cells[column]!r}. Give a whole number.")
    bases, outs, next_bases, next_outs, runs = (int(as_number(cells[name])) for name in _WHOLE)
    if (result := as_word(cells["result"])) not in RESULTS:
        raise unknown("result", cells["result"], RESULTS)
    before = checked_base_out(bases, outs)
    after = BaseOutState(0, 3) if next_outs == 3 else checked_base_out(next_bases, next_outs)
    gone = len(before.runners) + 1 - len(after.runners) - (after.outs - outs) - runs
    if after.outs < outs or runs < 0 or gone < 0 or (gone and after.outs < 3):
        raise InputError("the runners, outs and runs do not add up. Account for each player once.")
    return index_of(before), RESULTS.index(result), index_of(after), runs


def _rescaled(source: str, shares: Array, what: str) -> Array:
    if not abs((total := shares.sum()) - 1) <= ROUNDING:
        raise InputError(f"{source}: {what} sum to {total:.6g}. Make them sum to 1.")
    return shares / total


def parse_base_running(raw: bytes, source: str) -> BaseRunning:
    transitions, results = np.zeros(SHAPE), np.full(len(RESULTS), np.nan)
    for where, cells in typed_rows(raw, source, COLUMNS, ["format_version"]):
        if as_number(cells.get("format_version", "")) > FORMAT_VERSION:
            raise InputError(f"{source} was written by a newer release. Upgrade baseball_spiel.")
        try:
            place = _place(cells)
        except InputError as error:
            raise InputError(f"{where}: {error}") from None
        chance, share = (as_number(cells[column]) for column in _SHARES)
        if not (0 <= chance <= 1 and 0 <= share <= 1):
            raise InputError(f"{where}: give probability and result_share as numbers from 0 to 1.")
        if transitions[place]:
            raise InputError(f"{where} repeats an earlier row. Keep one.")
        if abs(results[place[1]] - share) > 0:
            raise InputError(f"{where} gives its result a second result_share. Give it one.")
        transitions[place], results[place[1]] = chance, share
    for base_out, result in np.ndindex(SHAPE[:2]):
        what = f"the probabilities of {RESULTS[result]} with {BASE_OUT_STATES[base_out]}"
        transitions[base_out, result] = _rescaled(source, transitions[base_out, result], what)
    running = BaseRunning(transitions, _rescaled(source, results, "the results' shares"))
    going_on = np.tensordot(running.results, transitions.sum(axis=-1), (0, 1))[:, :THREE_OUTS]
    if np.abs(np.linalg.eigvals(going_on)).max() > 0.99:
        raise InputError(f"With {source} an inning hardly ever ends. Give outs a larger share.")
    return running


def write_base_running(running: BaseRunning, path: PathLike) -> None:
    lines = [",".join((*COLUMNS, "format_version"))]
    for place in np.argwhere(running.transitions).tolist():
        base_out, result, after, runs = place
        shares = (f"{s:.10g}" for s in (running.transitions[*place], running.results[result]))
        following = (*BASE_OUT_STATES, BaseOutState(0, 3))[after]
        cells = (
            *BASE_OUT_STATES[base_out],
            RESULTS[result],
            *following,
            runs,
            *shares,
            FORMAT_VERSION,
        )
        lines.append(",".join(map(str, cells)))
    write_atomically(path, "\n".join(lines) + "\n")
