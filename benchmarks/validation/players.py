"""Forecasts and plans for real players. It also rewrites the package's figure for promises paid."""

import json
from dataclasses import asdict
from typing import NamedTuple

import numpy as np

from baseball_spiel.advice.adjustment import Adjustment
from baseball_spiel.advice.plan import DEFAULT_CHANGE, PAID
from baseball_spiel.advice.request import read_request
from baseball_spiel.advice.results import LEVEL, Interval, Paid
from baseball_spiel.advice.split import Split, splits_of
from baseball_spiel.arrays import Array, normalized, ratio
from baseball_spiel.formats.atomic import write_atomically
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.game.loading import load_baseball
from baseball_spiel.model.repertoire import BY_TYPE, TYPES
from baseball_spiel.model.rules import NONE, REAL_STRIKES, both_actions
from baseball_spiel.pitches.classify import read_pitches
from baseball_spiel.pitches.read import PITCHES_PER_KEY, Rows
from baseball_spiel.solvers import count_state
from baseball_spiel.solvers.solution import Solution
from benchmarks.measure import verdict
from benchmarks.validation.study import NEEDS, RATES, Study, Table, real_rates, results_of_rows

FEWEST_APPEARANCES = 200, 100  # in the fitted and in the judged months
HALVED_PITCHERS = 50
DEALT_APPEARANCES = 4_000
_THREE_AND_O = 3 * REAL_STRIKES


def _regulars(study: Study, role: str) -> list[int]:
    """The busiest first."""
    seen = [
        dict(
            zip(
                *np.unique(rows[role][results_of_rows(rows) != NONE], return_counts=True),
                strict=True,
            )
        )
        for rows in (study.fitted, study.judged)
    ]
    enough = [
        n
        for n in seen[0]
        if all(s.get(n, 0) >= least for s, least in zip(seen, FEWEST_APPEARANCES, strict=True))
    ]
    return [int(number) for number in sorted(enough, key=lambda n: -seen[0][n])]


def _splits(
    game: BaseballGame, rows: Rows, pitcher: int | None = None, batter: int | None = None
) -> list[Split]:
    return splits_of(read_request(game, rows, pitcher, batter))


def _forecast(splits: list[Split]) -> Array:
    return sum(split.share * split.worths.forecast[1:] for split in splits)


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
        values = count_state.evaluate(model, split.habits)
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


def _regressed(rates: Array, appearances: Array) -> Array:
    """Each player's own rates, pulled to the mean by their noise's share of the spread."""
    mean = np.average(rates, 0, appearances)
    noise = mean * (1 - mean) / appearances[:, None]
    spread = np.maximum(rates.var(axis=0) - noise.mean(axis=0), 0)
    return mean + (rates - mean) * spread / (spread + noise)


def _forecasts(study: Study, role: str, plans: _Plans) -> list[list[str]]:
    game, forecasts, halves = study.game("mlb"), [], []
    for number in _regulars(study, role):
        fitted, judged = (rows.where(rows[role] == number) for rows in (study.fitted, study.judged))
        splits = _splits(game, fitted, **{role: number})
        forecasts.append(_forecast(splits))
        halves.append([[*real_rates(rows)[0], real_rates(rows)[1]] for rows in (fitted, judged)])
        if role == "pitcher":
            _look_at(_planned(splits), judged, plans)
    before, after = np.swapaxes(halves, 0, 1)
    ours, plain = (
        np.sqrt(((guess - after[:, :2]) ** 2).mean(axis=0))
        for guess in (np.array(forecasts), _regressed(before[:, :2], before[:, 2]))
    )
    return [
        [
            f"{len(halves)} {role}s' {name}s: error at most 1.1 times their regressed rates'",
            f"{own / other:.2f} ({100 * own:.2f} against {100 * other:.2f} points)",
            verdict(own <= 1.1 * other),
        ]
        for name, own, other in zip(RATES, ours, plain, strict=True)
    ]


def _odd_against_even(study: Study) -> list[str]:
    """The share of pitches on which two halves' play differs, against right-handed batters."""
    game, distances = study.game("mlb"), []
    for number in _regulars(study, "pitcher")[:HALVED_PITCHERS]:
        rows, halves = study.fitted.where(study.fitted["pitcher"] == number), []
        odd = np.unique(rows["key"] // PITCHES_PER_KEY**2, return_inverse=True)[1] % 2
        for half in range(2):
            (split,) = _splits(game, rows.where(odd == half), number, "R")
            halves.append(
                [
                    _mixes(s)
                    for s in (
                        _planned([split]).solution(split),
                        count_state.solve_count_state(split.game),
                    )
                ]
            )
        thrown = normalized(np.array([row.pitches_thrown for row in split.forecast.rows]))
        distances.append(np.abs(np.subtract(*halves)).sum(axis=(2, 3)) / 2 @ thrown)
    plan, nash = np.mean(distances, axis=0)
    what = f"Plans from odd and even games differ less than Nash play ({HALVED_PITCHERS} pitchers)"
    return [what, f"{plan:.0%} of pitches against {nash:.0%}", verdict(plan < nash)]


def _average_players(study: Study) -> list[list[str]]:
    later, lines = read_pitches(study.later, NEEDS), []
    for year in np.unique(later["year"]).tolist():
        rows = later.where(later["year"] == year)
        appearance = np.unique(rows["key"] // PITCHES_PER_KEY, return_inverse=True)[1]
        dealt = (
            np.random.default_rng(0).permutation(appearance.max() + 1)[appearance]
            // DEALT_APPEARANCES
        )
        made_up = rows.where((dealt < 2) & (rows["p_throws"] == 0))
        which = dealt[(dealt < 2) & (rows["p_throws"] == 0)]
        # One hand of cards makes a right-hander, and the other a batter from each side.
        forecasts = []
        for side in range(2):
            own = made_up.where((which == 0) | (made_up["stand"] == side))
            is_pitchers = which[(which == 0) | (made_up["stand"] == side)] == 0
            own.arrays |= {
                "pitcher": np.where(is_pitchers, 1.0, 3.0),
                "batter": np.where(is_pitchers, 4.0, 2.0),
            }
            forecasts.append(_forecast(_splits(load_baseball("python_mlb_baseball"), own, 1, 2)))
        sides = np.bincount(made_up["stand"][results_of_rows(made_up) != NONE])
        off = 100 * (np.average(forecasts, 0, sides) - real_rates(rows)[0])
        what = f"Two average players of {year} within 1.5 points of its strikeouts and walks"
        lines.append([what, f"{off[0]:+.1f} and {off[1]:+.1f}", verdict(np.abs(off).max() <= 1.5)])
    return lines


def _paid(runs: Array, pitches: int) -> Paid:
    random = np.random.default_rng(0)
    sums = runs[random.integers(len(runs), size=(2_000, len(runs)))].sum(axis=1)
    interval = Interval.of(sums[:, 1] / sums[:, 0])
    shares = (
        round(share, 2)
        for share in (runs[:, 1].sum() / runs[:, 0].sum(), interval.low, interval.high)
    )
    return Paid(*shares, LEVEL, len(runs), pitches)


def players(study: Study) -> dict[str, Table]:
    plans = _Plans([], [], [])
    forecasts = [line for role in ("pitcher", "batter") for line in _forecasts(study, role, plans)]
    held_out = np.isin(study.judged["pitcher"], _regulars(study, "pitcher"))
    paid, appearances = (
        _paid(np.array(plans.runs), int(held_out.sum())),
        real_rates(study.judged.where(held_out))[1],
    )
    write_atomically(PAID, json.dumps(asdict(paid)) + "\n")
    promised, real = 100 * np.sum(plans.runs, axis=0) / appearances
    lopsided, fastballs = np.mean(plans.lopsided), np.array(plans.fastballs)
    lines = [
        [
            f"Under 10% of counts put over 80% on one pitch and aim ({paid.pitchers} pitchers)",
            f"{lopsided:.1%}",
            verdict(lopsided < 0.1),
        ],
        [
            "3-0 stays at least 70% fastballs where it was",
            f"{(fastballs >= 0.7).sum()} of {len(fastballs)}; least {fastballs.min():.0%}",
            verdict(fastballs.min() >= 0.7),
        ],
        _odd_against_even(study),
        *forecasts,
        *_average_players(study),
        [
            f"Promises paid: {real:.2f} of {promised:.2f} runs per 100",
            f"{paid.share:.0%} ({paid.low:.0%} to {paid.high:.0%})",
            "",
        ],
    ]
    return {"players": Table(["Target", "Measured", ""], lines)}
