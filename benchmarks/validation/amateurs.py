"""A real league outside MLB: its average players against its own strikeouts and walks."""

import numpy as np

from baseball_spiel.numerics.arrays import Array
from baseball_spiel.pitches.classify import read_pitches
from baseball_spiel.pitches.rows import Rows, games_of
from baseball_spiel.scouting.advice.request import read_request
from baseball_spiel.scouting.advice.split import splits_of
from benchmarks.measure import Finding
from benchmarks.validation.study import (
    NEEDS,
    RATES,
    Report,
    Study,
    Table,
    odd_and_even_games,
    real_rates,
)


def _forecast(study: Study, rows: Rows | None) -> Array:
    splits = splits_of(read_request(study.bundled, rows, None, None))
    return sum(s.share * np.array([s.forecast.outcomes[name] for name in RATES]) for s in splits)


def _luck(rows: Rows) -> Array:
    """The root mean square gap between the real rates of two random halves of the games."""
    game = np.unique(games_of(rows["key"]), return_inverse=True)[1]
    random = np.random.default_rng(0)
    halves = (random.permutation(game.max() + 1)[game] % 2 == 0 for _ in range(500))
    gaps = [real_rates(rows.where(half))[0] - real_rates(rows.where(~half))[0] for half in halves]
    return np.sqrt(np.mean(np.square(gaps), axis=0))


def amateurs(study: Study) -> Report:
    if study.amateur is None:
        return Report({}, [])
    rows = read_pitches(study.amateur, NEEDS)
    (odd, even), real = odd_and_even_games(rows), real_rates(rows)[0]
    errors = {
        "Error of MLB's league": _forecast(study, None) - real,
        "Error of the league fitted to all games": (of_all_games := _forecast(study, rows) - real),
        "Fitted to the odd games: error on the even ones": _forecast(study, odd)
        - real_rates(even)[0],
        "The odd games' own rates: error on the even ones": real_rates(odd)[0]
        - real_rates(even)[0],
    }
    cells = [["What happened", *(f"{rate:.1%}" for rate in real)]]
    cells += [[name, *(f"{100 * each:+.1f}" for each in error)] for name, error in errors.items()]
    cells.append(
        ["Luck: the usual gap between two halves", *(f"{100 * gap:.1f}" for gap in _luck(rows))]
    )
    worst = 100 * np.abs(of_all_games).max()
    return Report(
        {"amateurs": Table([f"{len(rows):,} pitches", "Strikeouts", "Walks"], cells)},
        [
            Finding(
                "An amateur league's worst error",
                f"{worst:.2f} points",
                "at most 0.7",
                worst <= 0.7,
            )
        ],
    )
