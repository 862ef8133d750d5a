"""Equilibria against the league, each weighted by how often the 24 records occur."""

from dataclasses import replace

import numpy as np

from baseball_spiel.analysis.rates import COMPARED, at_every_record, rates_of, spelled_rate
from baseball_spiel.arrays import normalized
from baseball_spiel.game.game import BaseballGame, load_baseball
from baseball_spiel.model.base_running import result_utilities
from baseball_spiel.model.records import RECORDS
from baseball_spiel.model.rules import REAL_BALLS, REAL_STRIKES, SWING
from benchmarks.measure import verdict
from benchmarks.validation.study import Study, Table

_COUNTS = [f"{balls}-{strikes}" for balls, strikes in np.ndindex(REAL_BALLS, REAL_STRIKES)]
_PER_PITCH = ("zone_rate", "fastball_share")


def _weighted(study: Study, game: BaseballGame) -> dict[str, float]:
    solutions, shares = at_every_record(game), study.record_shares
    rates = [rates_of(solution) | {"value": solution.value} for solution in solutions]
    thrown, swings = (
        np.array([solution.counts[column] for solution in solutions])
        for column in ("pitches_thrown", "swing")
    )
    thrown = thrown * shares[:, None]
    figures = {
        name: np.average(
            [rate[name] for rate in rates],
            weights=thrown.sum(axis=1) if name in _PER_PITCH else shares,
        )
        for name in rates[0]
    }
    figures["exploitability"] = max(solution.exploitability for solution in solutions)
    return figures | dict(zip(_COUNTS, np.average(swings, 0, thrown), strict=True))


def _league(study: Study) -> dict[str, float]:
    table = study.game(study.realistic).model.run_expectancy
    utilities = [result_utilities(record, table) for record in RECORDS]
    swings = normalized(study.tallies.sum(axis=(2, 4)))[..., SWING].ravel()
    value = np.average(utilities, weights=study.endings)
    return study.league | {"value": value} | dict(zip(_COUNTS, swings, strict=True))


def _headline(figures: dict[str, float]) -> list[str]:
    return [*(spelled_rate(name, figures[name]) for name in COMPARED), f"{figures['value']:+.3f}"]


def beside_league(study: Study) -> dict[str, Table]:
    paper = load_baseball("python_baseball", kernel="paper", run_expectancy="tango_mean")
    league, realistic = _league(study), _weighted(study, study.game(study.realistic))
    columns = {
        "League": league,
        "Paper's model, its kernel": _weighted(study, paper),
        "Paper's model, refitted": _weighted(study, study.game(study.zones)),
        "Realistic": realistic,
    }
    labels = [*COMPARED.values(), "Value, runs", *(f"Swings at {count}" for count in _COUNTS)]
    cells = [
        [*_headline(figures), *(f"{figures[count]:.0%}" for count in _COUNTS)]
        for figures in columns.values()
    ]
    off = {name: 100 * (realistic[name] - league[name]) for name in ("strikeout", "walk")}
    value, exploitability = realistic["value"], realistic["exploitability"]
    targets = [
        *(
            [f"{COMPARED[name]} within 3 points", f"{points:+.1f}", verdict(abs(points) <= 3)]
            for name, points in off.items()
        ),
        ["Value within 0.02 runs of zero", f"{value:+.3f}", verdict(abs(value) <= 0.02)],
        ["Exploitability below 1e-8", f"{exploitability:.0e}", verdict(exploitability < 1e-8)],
    ]
    return {
        "equilibrium": Table(["", *columns], [list(r) for r in zip(labels, *cells, strict=True)]),
        "targets": Table(["Target for the realistic model", "Measured", ""], targets),
    }


def sensitivity(study: Study) -> dict[str, Table]:
    kernel, surface = study.realistic, study.realistic.surface
    games = {"As fitted": study.game(kernel)}
    for name in ("control_error", "perception_error"):
        for percent in (70, 90, 110, 130):
            games[f"`{name}={percent}`"] = study.game(kernel, **{name: percent})
    wilder = replace(surface, control=surface.control * [[1], [1.1], [1.1]])
    games["Non-fastballs miss by 10% more"] = study.game(kernel.with_surface(wilder))
    rows = [[label, *_headline(_weighted(study, game))] for label, game in games.items()]
    estimates = [
        ["Control, sideways", f"{surface.control[0, 0]:.2f} ft"],
        ["Control, in height", f"{surface.control[0, 1]:.2f} ft"],
        ["Noise in the location seen", f"{surface.location_noise:.2f} ft"],
        ["Family read correctly", f"{surface.family_accuracy:.0%}"],
        ["Pitches fitted", f"{len(study.fitted):,}"],
        ["Pitches held out", f"{len(study.judged):,}"],
    ]
    return {
        "estimates": Table(["", "March to July"], estimates),
        "sensitivity": Table(["", *COMPARED.values(), "Value"], rows),
    }
