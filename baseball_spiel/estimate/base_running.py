"""Base running from real plays: P(next state, runs | base-out state, result).

A play starts from the state at a plate appearance's last pitch, so steals between pitches are no
part of it. A thin cell is pooled toward the same play with other numbers of outs, and that toward
the paper's rule; in a small sample, toward the 2024 league.
"""

from dataclasses import asdict, dataclass, field
from itertools import product
from typing import Any

import numpy as np

from baseball_spiel.errors import InputError, notify
from baseball_spiel.estimate.run_expectancy import base_outs_of, starts_of
from baseball_spiel.formats.atomic import PathLike
from baseball_spiel.formats.base_running import write_base_running
from baseball_spiel.formats.catalog import MLB_BASE_RUNNING, load_base_running
from baseball_spiel.model.base_out import BASE_OUT_STATES, BaseOutState
from baseball_spiel.model.base_running import (
    PAPER_TRANSITIONS,
    SHAPE,
    THREE_OUTS,
    BaseRunning,
    index_of,
)
from baseball_spiel.model.rules import NONE, REAL_BALLS, REAL_STRIKES, RESULTS, results_by_count
from baseball_spiel.numerics.arrays import Array, normalized
from baseball_spiel.pitches.classify import outcomes_of
from baseball_spiel.pitches.columns import COUNT, KEY, SITUATION
from baseball_spiel.pitches.files import Needs
from baseball_spiel.pitches.read import Date, read_rows
from baseball_spiel.pitches.rows import NO_KEY, PITCHES_PER_KEY, Account, Rows

NEEDS = Needs((*KEY, *SITUATION, *COUNT, "description", "events"))
POOLED_PLAYS = 10  # added to each cell
ENOUGH = 50_000  # plays; a sample with fewer is filled up to this from the league
_RUNNERS, _OUTS = np.array(
    [(len(r.runners), r.outs) for r in (*BASE_OUT_STATES, BaseOutState(0, 3))]
).T


@dataclass(frozen=True, eq=False)
class BaseRunningFit:
    """A table of where runners go, which `fit_base_running` returns.

    Attributes:
        plays: How many plays it rests on.
    """

    plays: int
    _running: BaseRunning = field(repr=False)
    _seen: Array = field(repr=False)  # [state]
    _account: Account = field(repr=False)

    @property
    def runs(self) -> dict[BaseOutState, float]:
        """The run expectancy that follows from the table, keyed by (bases, outs)."""
        return dict(self._running.run_expectancy)

    def save(self, path: PathLike) -> None:
        """Writes the file that a game's `base_running` parameter takes.

        Args:
            path: The file to write.

        Raises:
            InputError: The file cannot be written.
        """
        write_base_running(self._running, path)

    def to_dict(self) -> dict[str, Any]:
        """Gathers the run expectancy and the account of the rows.

        Returns:
            What `fit --model=base_running --format=json` prints.
        """
        base_outs = [
            base_out._asdict() | {"runs": runs, "plate_appearances": seen}
            for (base_out, runs), seen in zip(self.runs.items(), self._seen.tolist(), strict=True)
        ]
        return asdict(self._account) | {"records": base_outs}


def _keep_plays(rows: Rows) -> Array:
    """Leaves each plate appearance's last row, with its `base_out`, `result`, `after` and `runs`.

    Returns the tally of all results, as a game's last one has no next batter and is mostly an out.
    """
    numbers = rows["inning"] + rows["bat_score"] + rows["post_bat_score"]
    unreadable = (rows["key"] == NO_KEY) | np.isnan(numbers) | (rows["inning_topbot"] < 0)
    rows.drop({"missing_situation": unreadable | (base_outs_of(rows) == NONE)})
    appearance, base_out = rows["key"] // PITCHES_PER_KEY, base_outs_of(rows)
    half = (
        appearance // PITCHES_PER_KEY * 1_000
        + rows["inning"].astype(int) * 2
        + rows["inning_topbot"]
    )
    counted = np.isin(rows["balls"], range(REAL_BALLS)) & np.isin(
        rows["strikes"], range(REAL_STRIKES)
    )
    place = np.where(counted, rows["balls"] * REAL_STRIKES + rows["strikes"], 0).astype(int)
    outcome = outcomes_of(rows)
    result = np.where(counted & (outcome != NONE), results_by_count()[place, outcome], NONE)
    halves_on, runs = (
        np.roll(half, -1) - half,
        (rows["post_bat_score"] - rows["bat_score"]).astype(int),
    )
    after = np.where(halves_on == 0, np.roll(base_out, -1), THREE_OUTS)
    # At a half-inning's end the runners left on base are unaccounted for.
    left = _RUNNERS[base_out] + 1 - _RUNNERS[after] - (_OUTS[after] - _OUTS[base_out]) - runs
    adds_up = (
        (runs >= 0) & (_OUTS[after] >= _OUTS[base_out]) & np.where(halves_on, left >= 0, left == 0)
    )
    follows = (np.roll(appearance, -1) == appearance + 1) & np.isin(halves_on, (0, 1))
    rows.arrays |= {"base_out": base_out, "result": result, "after": after, "runs": runs}
    last = np.roll(starts_of(appearance), -1)
    rows.drop(
        {
            "not_a_last_pitch": ~last,
            "no_result": result == NONE,
            "no_next_batter": ~follows,
            "runners_do_not_add_up": ~adds_up,
        }
    )
    return np.bincount(result[last & (result != NONE)], minlength=len(RESULTS))


def _with_other_outs(plays: Array) -> Array:
    """Returns each cell's stand-ins.

    Those are plays with the same bases and result at other outs, moved to its own outs.
    """
    moved = np.zeros(SHAPE)
    for (target, base_out), (other, source) in product(enumerate(BASE_OUT_STATES), repeat=2):
        if base_out.bases != source.bases or target == other:
            continue
        # A play that ended an inning does not show where the runners would have gone.
        for reached, after in enumerate(BASE_OUT_STATES):
            if (outs := base_out.outs + after.outs - source.outs) >= 3:
                moved[target, :, THREE_OUTS, 0] += plays[other, :, reached].sum(axis=-1)
            elif outs >= base_out.outs:
                moved[target, :, index_of(BaseOutState(after.bases, outs))] += plays[
                    other, :, reached
                ]
    return moved


def _shares(weights: Array) -> Array:
    return weights / weights.sum(axis=(2, 3), keepdims=True)


def fit_base_running(
    pitches: Any, *, start: Date = None, end: Date = None, spring: bool = False
) -> BaseRunningFit:
    """Fits where runners go after each result of a plate appearance.

    With under 50,000 plays, the table is topped up from MLB's season of 2024, with a notice.

    Args:
        pitches: Statcast, TrackMan, Yakkertech or TruMedia pitches: a file, a folder or a data
            frame, or a list of them. They must be whole games, with the runners and the scores.
        start: The first day to use, as a date or as "YYYY-MM-DD".
        end: The last day to use.
        spring: Whether to keep spring training and exhibition games.

    Returns:
        A `BaseRunningFit`, which can `save` the file that a game takes.

    Raises:
        InputError: The files cannot be read, lack a column, or have no usable pitch.
        TooLargeError: There are over 15 million rows.

    Examples:
        Here each side hits a single and a home run in the first inning, and then makes three outs.

        >>> import baseball_spiel, pandas
        >>> half = pandas.DataFrame({
        ...     "events": ["single", "home_run", "field_out", "field_out", "field_out"],
        ...     "on_1b": [None, 1, None, None, None],
        ...     "outs_when_up": [0, 0, 0, 1, 2],
        ...     "bat_score": [0, 0, 2, 2, 2],
        ...     "post_bat_score": [0, 2, 2, 2, 2],
        ... }).assign(game_pk=1, inning=1, pitch_number=1, on_2b=None, on_3b=None)
        >>> rows = pandas.concat(half.assign(inning_topbot=side) for side in ("Top", "Bot"))
        >>> rows = rows.assign(at_bat_number=range(1, 11), balls=0, strikes=0)
        >>> fitted = baseball_spiel.fit_base_running(rows.assign(description="hit_into_play"))
        >>> fitted.plays  # the last batter has no next one, who would show where the runners went
        9
    """
    rows = read_rows(pitches, NEEDS, start, end, spring)
    results = _keep_plays(rows)
    # In one batter's or one pitcher's rows, the plays that have a next batter are not typical.
    if (
        len(rows) <= 5 * rows.dropped["no_next_batter"]
        or not rows["runs"].any()
        or not _RUNNERS[rows["base_out"]].any()
    ):
        raise InputError(
            "Base running needs whole games with their runners and scores, and these rows lack "
            "them. Download every pitch of some games, with on_1b to on_3b and the scores."
        )
    plays = np.zeros(SHAPE)
    np.add.at(plays, tuple(rows[name] for name in ("base_out", "result", "after", "runs")), 1)
    prior = _shares(_with_other_outs(plays) + PAPER_TRANSITIONS)
    if (short := ENOUGH - len(rows)) > 0:
        notify(f"Small sample: {len(rows):,} plays, so they are shrunk toward the 2024 league.")
        league = load_base_running(MLB_BASE_RUNNING)
        prior, results = league.transitions, results + short * league.results
    running = BaseRunning(_shares(plays + POOLED_PLAYS * prior), normalized(results))
    return BaseRunningFit(len(rows), running, plays.sum(axis=(1, 2, 3)).astype(int), rows.account())
