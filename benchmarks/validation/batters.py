"""Whether what the model takes to be special to a batter shows in his later pitches.

It also rewrites the package's figures for that, which the pages quote.
"""

import json
from dataclasses import asdict

import numpy as np

from baseball_spiel.estimate.cells import SWINGS, TAKES
from baseball_spiel.formats.atomic import write_atomically
from baseball_spiel.model.rules import POSSIBLE, REAL_STRIKES
from baseball_spiel.numerics.arrays import Array, ratio
from baseball_spiel.pitches.rows import Rows
from baseball_spiel.scouting.advice.planning import REPEATED, average_players
from baseball_spiel.scouting.advice.results import Interval, Repeated
from baseball_spiel.scouting.advice.split import Split
from baseball_spiel.scouting.players.player import Draw
from benchmarks.measure import Finding
from benchmarks.validation.study import Report, Study, Table, splits_for

_MOVE = np.cumsum(POSSIBLE).reshape(POSSIBLE.shape) - 1  # [action, outcome]


def _expected(split: Split, rows: Rows, worth: Array) -> Array:
    """Each row's run value in the model, given its type, its place and its count."""
    cells, play = split.cells(Draw())
    count = rows["balls"] * REAL_STRIKES + rows["strikes"]
    swings = cells.played(play)[1][rows["type"], count, rows["cell"]]
    by_move = cells.outcomes[rows["type"], :, count, rows["cell"]] * worth[count]
    return swings * by_move[:, SWINGS].sum(axis=1) + (1 - swings) * by_move[:, TAKES].sum(axis=1)


def _later_pitches(study: Study, number: int, averages: dict) -> Array:
    """[row, 4]: its predicted and its real run value over an average batter's, its type and place.

    A ball or a strike is worth what it is to an average batter, in the model and in the rows alike.
    """
    fitted, judged = (rows.where(rows["batter"] == number) for rows in (study.fitted, study.judged))
    found = []
    for split in splits_for(study.game("mlb"), fitted, "batter", number):
        hands = tuple(side.hand for side in split.sides)
        if hands not in averages:
            (average,) = average_players([split])
            at = average.by_cell
            averages[hands] = average, at.by_move / at.thrown[:, None]
        average, worth = averages[hands]
        rows = judged.where((judged["p_throws"] == hands[0]) & (judged["stand"] == hands[1]))
        real = worth[
            rows["balls"] * REAL_STRIKES + rows["strikes"], _MOVE[rows["action"], rows["outcome"]]
        ]
        usual, places = _expected(average, rows, worth), average.strike_zone.places[rows["cell"]]
        found.append([_expected(split, rows, worth) - usual, real - usual, rows["type"], places])
    return np.hstack(found).T


def _means(numbers: Array, group: Array) -> Array:
    return ratio(np.bincount(group, numbers), np.bincount(group))[group]


def _repeated(
    by: str, batter: Array, kind: Array, predicted: Array, real: Array
) -> tuple[Repeated, float]:
    """The slope of real values on predicted ones, and the spread of the latter.

    Each batter's own level is taken out, and so is what all batters share in that kind of pitch.
    """
    special = _means(predicted, batter * (kind.max() + 1) + kind)
    for group in (batter, kind) * 20:
        special, real = special - _means(special, group), real - _means(real, group)
    sums = np.column_stack([np.bincount(batter, special * other) for other in (real, special)])
    drawn = sums[np.random.default_rng(0).integers(len(sums), size=(2_000, len(sums)))].sum(axis=1)
    interval = Interval.of(drawn[:, 0] / drawn[:, 1])
    shares = (
        round(float(each), 2)
        for each in (sums[:, 0].sum() / sums[:, 1].sum(), interval.low, interval.high)
    )
    return Repeated(by, *shares, len(sums)), float(special.std())


def batters(study: Study) -> Report:
    averages: dict = {}
    by_batter = [_later_pitches(study, number, averages) for number in study.steady("batter")]
    batter = np.repeat(range(len(by_batter)), [len(his_rows) for his_rows in by_batter])
    predicted, real, *kinds = np.vstack(by_batter).T
    found = [
        _repeated(by, batter, kind.astype(int), predicted, real)
        for by, kind in zip(("pitch type", "place"), kinds, strict=True)
    ]
    write_atomically(REPEATED, json.dumps([asdict(each) for each, _ in found]) + "\n")
    rows = [
        [
            f"By {each.by}",
            f"{100 * spread:.2f}",
            f"{each.share:.0%}",
            f"{each.low:.0%} to {each.high:.0%}",
        ]
        for each, spread in found
    ]
    headers = [
        f"{len(by_batter)} batters, {len(batter):,} later pitches",
        "Predicted difference, runs per 100 pitches",
        "Share that showed",
        "90% interval",
    ]
    findings = [
        Finding(f"Batters' differences that showed. {row[0]}", f"{row[2]} ({row[3]})")
        for row in rows
    ]
    return Report({"batters": Table(headers, rows)}, findings)
