"""Run expectancy from Statcast rows: the mean runs from a plate appearance to the inning's end."""

from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from baseball_spiel.errors import InputError, notify
from baseball_spiel.formats.atomic import PathLike
from baseball_spiel.formats.catalog import load_run_expectancy
from baseball_spiel.formats.run_expectancy import write_run_expectancy
from baseball_spiel.model.base_out import BASE_OUT_STATES, BASES, OUTS, BaseOutState
from baseball_spiel.model.rules import NONE
from baseball_spiel.numerics.arrays import Array
from baseball_spiel.pitches.columns import KEY, RUNNERS, SITUATION
from baseball_spiel.pitches.files import Needs
from baseball_spiel.pitches.read import Date, read_rows
from baseball_spiel.pitches.rows import NO_KEY, PITCHES_PER_KEY, Account, Rows

NEEDS = Needs((*KEY, *SITUATION))
# The ninth inning and later ones can end early, and start with a runner on second.
LAST_INNING = 8
# A base-out state with fewer plate appearances is filled up to this from the league.
ENOUGH = 100


@dataclass(frozen=True, eq=False)
class RunExpectancyFit:
    runs: dict[BaseOutState, float]  # keyed by (bases, outs)
    plate_appearances: dict[BaseOutState, int]
    _account: Account = field(repr=False)

    def __setstate__(self, state: dict[str, Any]) -> None:
        kept = state["_account"]  # version 0.1 pickled a dictionary
        vars(self).update(state, _account=Account(**kept) if isinstance(kept, dict) else kept)

    def save(self, path: PathLike) -> None:
        """Writes the file that the game's `run_expectancy` parameter takes."""
        write_run_expectancy(self.runs, path)

    def to_dict(self) -> dict[str, Any]:
        seen = self.plate_appearances
        base_outs = [
            r._asdict() | {"runs": self.runs[r], "plate_appearances": seen[r]}
            for r in BASE_OUT_STATES
        ]
        return asdict(self._account) | {"records": base_outs}


def base_outs_of(rows: Rows) -> Array:
    """Returns each row's index into BASE_OUT_STATES; NONE if its outs are missing."""
    digits = np.zeros(len(rows), np.int16)
    for base, column in enumerate(RUNNERS, start=1):
        digits = np.where(rows[column] > 0, digits * 10 + base, digits)
    index = np.searchsorted(BASES, digits) * len(OUTS) + rows["outs_when_up"]
    return np.where(np.isin(rows["outs_when_up"], OUTS), index, NONE).astype(np.int8)


def starts_of(values: Array) -> Array:
    """Marks the first of each run of equal values."""
    return np.append(True, values[1:] != values[:-1])[: len(values)]


def _half_innings(rows: Rows) -> tuple[Array, Array]:
    """Returns whether each row's half-inning is whole, and the batting side's score at its end."""
    appearance = rows["key"] // PITCHES_PER_KEY
    half = (
        appearance // PITCHES_PER_KEY * 1_000
        + rows["inning"].astype(int) * 2
        + rows["inning_topbot"]
    )
    first = np.flatnonzero(starts_of(half))
    last = np.append(first[1:], len(rows)) - 1
    # An intentional walk can leave no row, so plate appearances may skip a number or two.
    next_follows = np.append(np.diff(half[first]) == 1, False)
    jumps = np.append(np.diff(appearance), 0)
    whole = (
        next_follows & (base_outs_of(rows)[first] == 0) & (np.maximum.reduceat(jumps, first) <= 3)
    )
    lengths = last - first + 1
    return np.repeat(whole, lengths), np.repeat(rows["post_bat_score"][last], lengths)


def tabulate(rows: Rows) -> RunExpectancyFit:
    numbers = rows["inning"] + rows["bat_score"] + rows["post_bat_score"]
    unreadable = (rows["key"] == NO_KEY) | np.isnan(numbers) | (rows["inning_topbot"] < 0)
    rows.drop({"missing_situation": unreadable | (base_outs_of(rows) == NONE)})
    if len(rows):
        whole, rows.arrays["final_score"] = _half_innings(rows)
        rows.drop({"after_the_eighth": rows["inning"] > LAST_INNING, "partial_half_inning": ~whole})
    if not len(rows):
        raise InputError(
            "Run expectancy needs complete half-innings, and these rows hold none. "
            "Download whole games, not one player's or one team's pitches."
        )
    first = starts_of(rows["key"] // PITCHES_PER_KEY)
    base_out, runs = base_outs_of(rows)[first], (rows["final_score"] - rows["bat_score"])[first]
    seen, total = (np.bincount(base_out, weights, len(BASE_OUT_STATES)) for weights in (None, runs))
    if (short := np.maximum(ENOUGH - seen, 0)).any():
        notify(
            f"Small sample: {np.count_nonzero(short)} base-out states have fewer than {ENOUGH} "
            "plate appearances, so they are shrunk toward the 2024 league."
        )
        league = load_run_expectancy("mlb_2024")
        total = total + short * [league[base_out] for base_out in BASE_OUT_STATES]
    by_base_out = (
        dict(zip(BASE_OUT_STATES, v.tolist(), strict=True)) for v in (total / (seen + short), seen)
    )
    return RunExpectancyFit(next(by_base_out), next(by_base_out), rows.account())


def fit_run_expectancy(
    pitches: Any, *, start: Date = None, end: Date = None, spring: bool = False
) -> RunExpectancyFit:
    """The mean runs to the end of complete half-innings 1 to 8, at each of the 24 base-out states.

    The arguments are as for `fit`. The result has `runs[bases, outs]`, `plate_appearances` and
    `save(path)`, which writes the file that a game's `run_expectancy` parameter takes.
    """
    return tabulate(read_rows(pitches, NEEDS, start, end, spring))
