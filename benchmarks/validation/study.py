"""The two halves of the season, and everything fitted to the first."""

import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import baseball_spiel
from baseball_spiel.arrays import Array, normalized
from baseball_spiel.estimate.fit import fit_kernel
from baseball_spiel.estimate.play import league_rates
from baseball_spiel.estimate.run_expectancy import records_of
from baseball_spiel.formats.kernel_file import write_kernel
from baseball_spiel.game.game import BaseballGame, load_baseball
from baseball_spiel.model.kernel import Kernel
from baseball_spiel.model.records import RECORDS
from baseball_spiel.model.rules import NONE, REAL_BALLS, REAL_STRIKES, make_rules
from baseball_spiel.pitches.classify import BY_COUNT, LOCATED, read_pitches, tally
from baseball_spiel.pitches.columns import KEY, PLAYER_IDS, RUNNERS

LAST_FITTED, FIRST_JUDGED = "2024-07-31", "2024-08-01"
_NEEDS = LOCATED.plus((*KEY, *PLAYER_IDS, "p_throws", *RUNNERS, "outs_when_up"))


@dataclass
class Table:
    headers: list[str]
    rows: list[list[str]]

    def __str__(self) -> str:
        rule = ["---", *["---:"] * (len(self.headers) - 1)]
        return "\n".join(f"| {' | '.join(row)} |" for row in (self.headers, rule, *self.rows))


class Study:
    def __init__(self, season: Path, folder: Path) -> None:
        self.fitted = read_pitches(season, _NEEDS, end=LAST_FITTED)
        self.judged = read_pitches(season, _NEEDS, start=FIRST_JUDGED)
        self.zones = fit_kernel(self.fitted, "zones", "interaction", pooling=True)
        self.realistic = fit_kernel(self.fitted, "realistic", "", pooling=True)
        self._folder, self._run_expectancy = folder, folder / "runs.csv"
        baseball_spiel.fit_run_expectancy(season, end=LAST_FITTED).save(self._run_expectancy)
        self.tallies = tally(self.judged, **BY_COUNT, pitch=8, action=2, outcome=9)
        self.league = league_rates(self.tallies)
        self.endings = self._endings()
        self.record_shares = normalized(self.endings.sum(axis=1))

    def _endings(self) -> Array:
        """[record, result]: the judged plate appearances."""
        rules, rows = make_rules(REAL_BALLS, REAL_STRIKES, max_fouls=1), self.judged
        results = rules.result[[not count.fouls for count in rules.counts]]
        result = results[rows["balls"] * REAL_STRIKES + rows["strikes"], rows["outcome"]]
        endings, ended = np.zeros((len(RECORDS), results.max() + 1)), result != NONE
        np.add.at(endings, (records_of(rows)[ended], result[ended]), 1)
        return endings

    def game(self, kernel: Kernel, **parameters: int) -> BaseballGame:
        path = Path(tempfile.mkdtemp(dir=self._folder), "kernel.json")
        write_kernel(kernel, path)
        name = "python_realistic_baseball" if kernel.surface else "python_baseball"
        files = {"kernel": str(path), "run_expectancy": str(self._run_expectancy)}
        return load_baseball(name, **files, **parameters)
