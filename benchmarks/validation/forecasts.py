"""Forecasts of real players' strikeouts and walks, against their own regressed rates."""

import numpy as np

from baseball_spiel.game.game import BaseballGame
from baseball_spiel.model.rules import PLAYERS
from baseball_spiel.numerics.arrays import Array
from baseball_spiel.pitches.classify import read_pitches
from baseball_spiel.pitches.rows import Rows
from benchmarks.measure import Finding
from benchmarks.validation.study import (
    NEEDS,
    RATES,
    Report,
    Study,
    Table,
    real_rates,
    regulars,
    splits_for,
)

REGULAR, SEEN_IN_JUNE = 400, 60  # plate appearances


def _forecasts(game: BaseballGame, rows: Rows, role: str, ids: list[int]) -> Array:
    """[player, rate], against the hands that he faced."""
    by_player = (splits_for(game, rows.where(rows[role] == n), role, n) for n in ids)
    return np.array([sum(s.share * s.worths.forecast[1:] for s in splits) for splits in by_player])


def _real(rows: Rows, role: str, ids: list[int]) -> tuple[Array, Array]:
    rates, appearances = zip(*(real_rates(rows.where(rows[role] == n)) for n in ids), strict=True)
    return np.array(rates), np.array(appearances)


def _regressed(rates: Array, appearances: Array) -> Array:
    """Each player's own rates, pulled to the mean by their noise's share of the spread."""
    mean = np.average(rates, 0, appearances)
    noise = mean * (1 - mean) / appearances[:, None]
    spread = np.maximum(rates.var(axis=0) - noise.mean(axis=0), 0)
    return mean + (rates - mean) * spread / (spread + noise)


def _points_between(one: Array, other: Array) -> Array:
    return 100 * np.sqrt(((one - other) ** 2).mean(axis=0))


def _judge(report: Report, label: str, ours: Array, regressed: Array, real: Array) -> None:
    errors = _points_between(ours, real), _points_between(regressed, real)
    report.tables["later"].rows.append([label, *(f"{e:.2f}" for e in np.transpose(errors).flat)])
    for name, ratio in zip(RATES, errors[0] / errors[1], strict=True):
        what = f"{label}, {name}s: error over the regressed rates'"
        report.findings.append(Finding(what, f"{ratio:.3f}", "at most 1.03", ratio <= 1.03))


def _whole_season(study: Study, june: Rows, role: str, report: Report) -> None:
    ids = regulars(study.season, role, REGULAR)
    regressed, label = _regressed(*_real(study.season, role, ids)), f"{len(ids)} {role}s"
    ours, raw = (
        _forecasts(g, study.season, role, ids) for g in (study.bundled, study.uncalibrated)
    )
    gaps = _points_between(ours, regressed)
    cells = (f"{gap:.2f}" for gap in (*gaps, *_points_between(raw, regressed)))
    report.tables["same_season"].rows.append([label, *cells])
    for name, gap in zip(RATES, gaps, strict=True):
        what = f"{label}, {name}s: points from the regressed rates"
        report.findings.append(Finding(what, f"{gap:.2f}", "at most 1.2", gap <= 1.2))
    seen = np.isin(ids, regulars(june, role, SEEN_IN_JUNE))
    real = _real(june, role, np.array(ids)[seen].tolist())[0]
    _judge(report, f"{seen.sum()} {role}s in June 2025", ours[seen], regressed[seen], real)


def forecasts(study: Study) -> Report:
    later = ["", "Strikeouts", "Regressed rate", "Walks", "Regressed rate"]
    same = ["", "Strikeouts", "Walks", "Strikeouts, uncalibrated", "Walks, uncalibrated"]
    report = Report({"later": Table(later, []), "same_season": Table(same, [])}, [])
    june = read_pitches(study.later, NEEDS, start="2025-06-01", end="2025-06-30")
    for role in PLAYERS:
        ids = study.steady(role)
        _judge(
            report,
            f"{len(ids)} {role}s in August and September",
            _forecasts(study.game("mlb"), study.fitted, role, ids),
            _regressed(*_real(study.fitted, role, ids)),
            _real(study.judged, role, ids)[0],
        )
    for role in PLAYERS:
        _whole_season(study, june, role, report)
    return report
