"""The two halves of the season, and everything fitted to the first."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from baseball_spiel.arrays import Array
from baseball_spiel.estimate.fit import fit_kernel
from baseball_spiel.estimate.run_expectancy import records_of
from baseball_spiel.estimate.settings import assign_seasons
from baseball_spiel.formats.catalog import load_kernel
from baseball_spiel.formats.kernel_file import write_kernel
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.game.loading import load_baseball
from baseball_spiel.model.kernel import Kernel
from baseball_spiel.model.records import RECORDS
from baseball_spiel.model.rules import NONE, REAL_STRIKES, RESULTS, results_by_count
from baseball_spiel.model.variants import SEASONS
from baseball_spiel.pitches.classify import HANDED, read_pitches
from baseball_spiel.pitches.columns import KEY, PLAYER_IDS, RUNNERS
from baseball_spiel.pitches.read import Rows

LAST_FITTED, FIRST_JUDGED = "2024-07-31", "2024-08-01"
NEEDS = HANDED.plus((*KEY, *PLAYER_IDS), (*RUNNERS, "outs_when_up", "release_speed"))
RATES = ("strikeout", "walk")


@dataclass
class Table:
    headers: list[str]
    rows: list[list[str]]

    def __str__(self) -> str:
        rule = ["---", *["---:"] * (len(self.headers) - 1)]
        return "\n".join(f"| {' | '.join(row)} |" for row in (self.headers, rule, *self.rows))


def results_of_rows(rows: Rows) -> Array:
    """[row]: its index into RESULTS, or NONE if the plate appearance went on."""
    return results_by_count()[rows["balls"] * REAL_STRIKES + rows["strikes"], rows["outcome"]]


def real_rates(rows: Rows) -> tuple[Array, int]:
    """RATES, and the number of plate appearances."""
    results = results_of_rows(rows)
    results = results[results != NONE]
    return np.array([np.mean(results == RESULTS.index(name)) for name in RATES]), len(results)


class Study:
    """`folder` keeps the kernels that are fitted to the first half."""

    def __init__(self, season: Path, later: list[Path], folder: Path) -> None:
        self.later, self._folder = later, folder
        self.fitted = read_pitches(season, NEEDS, end=LAST_FITTED)
        self.judged = read_pitches(season, NEEDS, start=FIRST_JUDGED)
        for rows in (self.fitted, self.judged):
            assign_seasons(rows, SEASONS[0])

    def game(self, model: str) -> BaseballGame:
        """`model` is realistic or mlb."""
        if not (path := self._folder / f"{model}.json").exists():
            write_kernel(fit_kernel(self.fitted, model, "", pooling=model == "mlb"), path)
        return load_baseball(f"python_{model}_baseball", kernel=str(path))

    def kernel(self, model: str) -> Kernel:
        return load_kernel(self.game(model).files["kernel"].path)

    @cached_property
    def record_shares(self) -> Array:
        """How often a plate appearance of the season ended at each record."""
        ended = [records_of(r)[results_of_rows(r) != NONE] for r in (self.fitted, self.judged)]
        seen = np.bincount(np.concatenate(ended), minlength=len(RECORDS))
        return seen / seen.sum()
