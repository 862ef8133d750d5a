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
    """A table of run expectancy, which `fit_run_expectancy` returns.

    Attributes:
        runs: The mean runs to the end of the half-inning, keyed by (bases, outs).
        plate_appearances: How many plate appearances began in each of those states.
    """

    runs: dict[BaseOutState, float]
    plate_appearances: dict[BaseOutState, int]
    _account: Account = field(repr=False)

    def __setstate__(self, state: dict[str, Any]) -> None:
        kept = state["_account"]  # version 0.1 pickled a dictionary
        vars(self).update(state, _account=Account(**kept) if isinstance(kept, dict) else kept)

    def save(self, path: PathLike) -> None:
        """Writes the file that a game's `run_expectancy` parameter takes.

        Args:
            path: The file to write.

        Raises:
            InputError: The file cannot be written.
        """
        write_run_expectancy(self.runs, path)

    def to_dict(self) -> dict[str, Any]:
        """Gathers the table and the account of its rows.

        Returns:
            What `fit --model=run_expectancy --format=json` prints.
        """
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
    """Fits the mean runs from each of the 24 base-out states to the end of the half-inning.

    It uses the complete halves of innings 1 to 8. A state with under 100 plate appearances is
    topped up from MLB's season of 2024, with a notice.

    Args:
        pitches: Statcast, TrackMan, Yakkertech or TruMedia pitches: a file, a folder or a data
            frame, or a list of them. They need the runners, the outs, the innings and the scores.
        start: The first day to use, as a date or as "YYYY-MM-DD".
        end: The last day to use.
        spring: Whether to keep spring training and exhibition games.

    Returns:
        A `RunExpectancyFit`, with `runs[bases, outs]`.

    Raises:
        InputError: The files cannot be read, lack a column, or have no usable pitch.
        TooLargeError: There are over 15 million rows.

    Examples:
        Here each side is out in order in the first inning of 200 games. The bottom halves are left
        out, because no later half shows that they are complete.

        >>> import baseball_spiel, pandas
        >>> rows = pandas.DataFrame(
        ...     {"game_pk": game, "at_bat_number": batter + 1, "outs_when_up": batter % 3}
        ...     | {"inning": 1, "inning_topbot": "Top" if batter < 3 else "Bot"}
        ...     for game in range(200)
        ...     for batter in range(6)
        ... ).assign(pitch_number=1, bat_score=0, post_bat_score=0)
        >>> fitted = baseball_spiel.fit_run_expectancy(rows.assign(on_1b=0, on_2b=0, on_3b=0))
        >>> fitted.runs[0, 0], fitted.plate_appearances[0, 0]
        (0.0, 200)
    """
    return tabulate(read_rows(pitches, NEEDS, start, end, spring))
