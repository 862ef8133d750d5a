"""The season and its two halves, and everything fitted to the first."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from baseball_spiel.estimate.fit import fit_kernel
from baseball_spiel.estimate.run_expectancy import base_outs_of
from baseball_spiel.estimate.settings import assign_seasons
from baseball_spiel.formats.catalog import FORECAST_KERNEL, load_kernel
from baseball_spiel.formats.kernel_file import write_kernel
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.game.loading import load_baseball
from baseball_spiel.model.base_out import BASE_OUT_STATES
from baseball_spiel.model.kernel import Kernel
from baseball_spiel.model.rules import NONE, RESULTS
from baseball_spiel.model.variants import DEFAULT_SEASON
from baseball_spiel.numerics.arrays import Array
from baseball_spiel.pitches.classify import HANDED, read_pitches, results_of
from baseball_spiel.pitches.columns import KEY, PLAYER_IDS, RUNNERS
from baseball_spiel.pitches.rows import Rows, games_of
from baseball_spiel.scouting.advice.request import read_request
from baseball_spiel.scouting.advice.split import Split, splits_of
from benchmarks.measure import Finding

LAST_FITTED, FIRST_JUDGED = "2024-07-31", "2024-08-01"
NEEDS = HANDED.plus((*KEY, *PLAYER_IDS), (*RUNNERS, "outs_when_up", "release_speed"))
MLB = "python_mlb_baseball"
RATES = ("strikeout", "walk")


@dataclass
class Table:
    headers: list[str]
    rows: list[list[str]]

    def __str__(self) -> str:
        rule = ["---", *["---:"] * (len(self.headers) - 1)]
        return "\n".join(f"| {' | '.join(row)} |" for row in (self.headers, rule, *self.rows))


class Report(NamedTuple):
    tables: dict[str, Table]  # for the page
    findings: list[Finding]  # against targets, which the page does not state


def real_rates(rows: Rows) -> tuple[Array, int]:
    """RATES, and the number of plate appearances."""
    results = results_of(rows)
    results = results[results != NONE]
    return np.array([np.mean(results == RESULTS.index(name)) for name in RATES]), len(results)


def regulars(rows: Rows, role: str, fewest: int) -> list[int]:
    """The ids of those with that many plate appearances, the busiest first."""
    ids, seen = np.unique(rows[role][results_of(rows) != NONE], return_counts=True)
    return [int(ids[n]) for n in np.argsort(-seen, kind="stable") if seen[n] >= fewest]


def splits_for(
    game: BaseballGame, rows: Any, role: str, number: int, opponent: str | None = None
) -> list[Split]:
    given = (number, opponent) if role == "pitcher" else (opponent, number)
    return splits_of(read_request(game, rows, *given))


def odd_and_even_games(rows: Rows) -> tuple[Rows, Rows]:
    game = np.unique(games_of(rows["key"]), return_inverse=True)[1]
    return rows.where(game % 2 == 0), rows.where(game % 2 == 1)


class Study:
    """`folder` keeps the kernels that are made from the season."""

    def __init__(self, season: Path, later: list[Path], folder: Path, amateur: Path | None) -> None:
        self.later, self._folder, self.amateur = later, folder, amateur
        self.season = read_pitches(season, NEEDS)
        self.fitted = read_pitches(season, NEEDS, end=LAST_FITTED)
        self.judged = read_pitches(season, NEEDS, start=FIRST_JUDGED)
        self.bundled = load_baseball(MLB, kernel=FORECAST_KERNEL, season=DEFAULT_SEASON)
        for rows in (self.season, self.fitted, self.judged):
            assign_seasons(rows, DEFAULT_SEASON)

    def game(self, model: str) -> BaseballGame:
        """`model` is realistic or mlb."""
        if not (path := self._folder / f"{model}.json").exists():
            write_kernel(fit_kernel(self.fitted, model, "", pooling=model == "mlb"), path)
        return load_baseball(f"python_{model}_baseball", kernel=str(path))

    @cached_property
    def uncalibrated(self) -> BaseballGame:
        """The bundled game without the last step of its fit."""
        kernel, path = load_kernel(FORECAST_KERNEL), self._folder / "uncalibrated.json"
        seasons = {
            year: replace(season, calibration=0 * season.calibration)
            for year, season in kernel.variants.seasons.items()
        }
        write_kernel(replace(kernel, variants=replace(kernel.variants, seasons=seasons)), path)
        return self.bundled.changed(kernel=str(path))

    def steady(self, role: str) -> list[int]:
        """Those with 200 plate appearances in the fitted months and 100 in the judged ones."""
        judged = regulars(self.judged, role, 100)
        return [number for number in regulars(self.fitted, role, 200) if number in judged]

    def kernel(self, model: str) -> Kernel:
        return load_kernel(self.game(model).files["kernel"].path)

    @cached_property
    def base_out_shares(self) -> Array:
        """How often a plate appearance of the season ended at each base-out state."""
        ended = [base_outs_of(r)[results_of(r) != NONE] for r in (self.fitted, self.judged)]
        seen = np.bincount(np.concatenate(ended), minlength=len(BASE_OUT_STATES))
        return seen / seen.sum()
