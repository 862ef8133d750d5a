"""Real pitchers' plans. It also rewrites the package's figure for the gains that were borne out."""

import json
from dataclasses import asdict
from typing import NamedTuple

import numpy as np

from baseball_spiel.evaluation import count_figures
from baseball_spiel.evaluation.solution import Solution
from baseball_spiel.formats.atomic import write_atomically
from baseball_spiel.model.repertoire import BY_TYPE, TYPES
from baseball_spiel.model.rules import REAL_STRIKES, both_actions
from baseball_spiel.numerics.arrays import Array, normalized, ratio
from baseball_spiel.pitches.rows import Rows
from baseball_spiel.scouting.advice.adjustment import Adjustment
from baseball_spiel.scouting.advice.planning import PAID
from baseball_spiel.scouting.advice.results import DEFAULT_CHANGE, LEVEL, Interval, Paid
from baseball_spiel.scouting.advice.split import Split
from baseball_spiel.solvers import count_state
from benchmarks.measure import Finding
from benchmarks.validation.study import (
    Report,
    Study,
    Table,
    odd_and_even_games,
    real_rates,
    splits_for,
)

HALVED_PITCHERS = 50
_THREE_AND_O = 3 * REAL_STRIKES


def _planned(splits: list[Split]) -> Adjustment:
    return Adjustment(splits, DEFAULT_CHANGE)


def _mixes(solution: Solution) -> Array:
    """[count, type, aim], over all of the league's pitches."""
    mixes = [[row.pitch_mix.get(pitch, 0.0) for pitch in BY_TYPE.pitches] for row in solution.rows]
    return np.reshape(mixes, (len(mixes), len(TYPES), -1))


def _promised_and_paid(planned: Adjustment, judged: Rows) -> Array:
    """In runs over his held-out pitches, from reweighting their types as the plan would."""
    totals = np.zeros(2)
    for split in planned.splits:
        solution = planned.solution(split)
        rows, model = judged.where(judged["stand"] == split.sides[1].hand), split.model
        usual, plan = (_mixes(each) for each in (split.forecast, solution))
        worth = np.zeros((len(usual), len(BY_TYPE.pitches)))
        values = count_figures.evaluate(model, split.habits)
        first = np.flatnonzero([not count.fouls for count in model.rules.counts])
        kept = [BY_TYPE.pitches.index(pitch) for pitch in model.kernel.pitches]
        actions = both_actions(split.habits.swing[first])
        worth[:, kept] = (values.matrices[first, 0] * actions).sum(axis=(2, 3))
        by_type = ratio((usual * worth.reshape(usual.shape)).sum(axis=-1), usual.sum(axis=-1))
        after = np.append(values.values[:, 0], 0)[model.rules.next_count] + model.rules.payoffs(
            model.utilities
        )
        place, kind = rows["balls"] * REAL_STRIKES + rows["strikes"], rows["type"]
        known = usual.sum(axis=-1)[place, kind] > 0
        place, kind, outcome = place[known], kind[known], rows["outcome"][known]
        weight = ratio(plan.sum(axis=-1), usual.sum(axis=-1))[place, kind]
        extra = weight - ratio(np.bincount(place, weight, 12), np.bincount(place, None, 12))[place]
        totals -= extra @ by_type[place, kind], extra @ after[first[place], outcome]
    return totals


class _Plans(NamedTuple):
    lopsided: list[bool]  # by pitcher, side and count other than 3-0
    fastballs: list[float]  # planned at 3-0, by pitcher and side, where he throws them there
    runs: list[Array]  # promised and paid, by pitcher


def _look_at(planned: Adjustment, judged: Rows, plans: _Plans) -> None:
    fastball = BY_TYPE.family == 0
    for split in planned.splits:
        solution = planned.solution(split)
        usual, plan = _mixes(split.forecast), _mixes(solution)
        plans.lopsided.extend(np.delete(plan.max(axis=(1, 2)), _THREE_AND_O) > 0.8)
        if usual[_THREE_AND_O, fastball].sum() >= 0.7:
            plans.fastballs.append(plan[_THREE_AND_O, fastball].sum())
    plans.runs.append(_promised_and_paid(planned, judged))


def _odd_against_even(study: Study) -> Array:
    """The share of pitches to right-handers on which two halves' plans differ, and Nash play."""
    game, distances = study.game("mlb"), []
    for number in study.steady("pitcher")[:HALVED_PITCHERS]:
        halves = []
        for half in odd_and_even_games(study.fitted.where(study.fitted["pitcher"] == number)):
            (split,) = splits_for(game, half, "pitcher", number, "R")
            both = _planned([split]).solution(split), count_state.solve_count_state(split.game)
            halves.append([_mixes(solution) for solution in both])
        thrown = normalized(np.array([row.pitches_thrown for row in split.forecast.rows]))
        distances.append(np.abs(np.subtract(*halves)).sum(axis=(2, 3)) / 2 @ thrown)
    return np.mean(distances, axis=0)


def _paid(runs: Array, pitches: int) -> Paid:
    random = np.random.default_rng(0)
    sums = runs[random.integers(len(runs), size=(2_000, len(runs)))].sum(axis=1)
    interval = Interval.of(sums[:, 1] / sums[:, 0])
    shares = (
        round(share, 2)
        for share in (runs[:, 1].sum() / runs[:, 0].sum(), interval.low, interval.high)
    )
    return Paid(*shares, LEVEL, len(runs), pitches)


def plans(study: Study) -> Report:
    seen, ids = _Plans([], [], []), study.steady("pitcher")
    for number in ids:
        fitted, judged = (r.where(r["pitcher"] == number) for r in (study.fitted, study.judged))
        _look_at(_planned(splits_for(study.game("mlb"), fitted, "pitcher", number)), judged, seen)
    held_out = study.judged.where(np.isin(study.judged["pitcher"], ids))
    paid = _paid(np.array(seen.runs), len(held_out))
    write_atomically(PAID, json.dumps(asdict(paid)) + "\n")
    promised, real = 100 * np.sum(seen.runs, axis=0) / real_rates(held_out)[1]
    lopsided, fastballs = np.mean(seen.lopsided), min(seen.fastballs)
    differ, nash = _odd_against_even(study)
    findings = [
        Finding(
            "Counts with over 80% on one pitch and aim",
            f"{lopsided:.1%}",
            "under 10%",
            lopsided < 0.1,
        ),
        Finding(
            "Fewest fastballs planned at 3-0, where he throws 70% or more",
            f"{fastballs:.0%}",
            "at least 70%",
            fastballs >= 0.7,
        ),
        Finding(
            f"Pitches on which plans from odd and even games differ ({HALVED_PITCHERS} pitchers)",
            f"{differ:.0%}; for Nash play {nash:.0%}",
            "fewer than for Nash play",
            differ < nash,
        ),
        Finding(
            "Runs per 100 from the mix of types: in the model, and on later pitches",
            f"{promised:.2f} and {real:.2f}, which is {paid.share:.0%} "
            f"({paid.low:.0%} to {paid.high:.0%})",
        ),
    ]
    table = Table([f"{len(ids)} pitchers' plans", ""], [list(each[:2]) for each in findings])
    return Report({"plans": table}, findings)
