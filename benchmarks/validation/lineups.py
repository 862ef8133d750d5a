"""The league that is fitted to a user's rows, and two named players together."""

from dataclasses import replace

import numpy as np
from scipy import special

from baseball_spiel.model.league import HANDS
from baseball_spiel.model.rules import PLAYERS
from baseball_spiel.numerics.arrays import Array
from baseball_spiel.pitches.classify import read_pitches
from baseball_spiel.scouting.advice.request import read_request
from baseball_spiel.scouting.advice.split import Split, splits_of
from benchmarks.measure import Finding
from benchmarks.validation.study import (
    NEEDS,
    RATES,
    Report,
    Study,
    Table,
    odd_and_even_games,
    real_rates,
    regulars,
)

PAIRS = 60


def _rates(split: Split) -> Array:
    return np.array([split.forecast.outcomes[name] for name in RATES])


def _points(errors: Array) -> str:
    return ", ".join(f"{100 * error:+.2f}" for error in errors)


def _own_league(study: Study) -> Report:
    june = read_pitches(study.later, NEEDS, start="2026-06-01", end="2026-06-30")
    odd, even = odd_and_even_games(june)
    game = study.bundled.changed(season=2026)
    bundled, whole, half = (
        {tuple(side.hand for side in split.sides): _rates(split) for split in splits_of(request)}
        for request in (read_request(game, rows, None, None) for rows in (None, june, odd))
    )
    table, worst = [], 0.0
    for hands in np.ndindex(2, 2):
        real, unseen = (
            real_rates(rows.where((rows["p_throws"] == hands[0]) & (rows["stand"] == hands[1])))[0]
            for rows in (june, even)
        )
        errors = (
            bundled[hands] - real,
            whole[hands] - real,
            bundled[hands] - unseen,
            half[hands] - unseen,
        )
        name = "{}HP to {}HB".format(*(HANDS[hand] for hand in hands))
        table.append([name, ", ".join(f"{rate:.1%}" for rate in real), *map(_points, errors)])
        worst = max(worst, 100 * np.abs(errors[1]).max())
    headers = [
        "Strikeouts, walks",
        "In June 2026",
        "Bundled",
        "Fitted to the month",
        "Even games: bundled",
        "Fitted to the odd ones",
    ]
    what = "Average players' worst error on June 2026, given that month"
    return Report(
        {"own_league": Table(headers, table)},
        [Finding(what, f"{worst:.2f} points", "at most 0.5", worst <= 0.5)],
    )


def _against_log5(study: Study, pitcher: int, batter: int) -> Array:
    """The forecast's gap from Bill James's rule, which adds the two players' log odds."""
    rows = study.season.where(
        (study.season["pitcher"] == pitcher) | (study.season["batter"] == batter)
    )
    (both,) = splits_of(read_request(study.bundled, rows, pitcher, batter))
    anyone = [side._replace(rows=None, key=None) for side in both.sides]
    his, theirs, average = (
        special.logit(_rates(Split(replace(both.request, sides=sides), sides, 1.0)))
        for sides in ((both.sides[0], anyone[1]), (anyone[0], both.sides[1]), anyone)
    )
    return _rates(both) - special.expit(his + theirs - average)


def lineups(study: Study) -> Report:
    random, report = np.random.default_rng(0), _own_league(study)
    ids = (
        random.permutation(regulars(study.season, role, 400))[:PAIRS].tolist() for role in PLAYERS
    )
    gaps = np.array([_against_log5(study, *pair) for pair in zip(*ids, strict=True)])
    figures = {"Mean": gaps.mean(axis=0), "Root mean square": np.sqrt((gaps**2).mean(axis=0))}
    rows = [[name, *(f"{100 * gap:.2f}" for gap in by_rate)] for name, by_rate in figures.items()]
    report.tables["pairs"] = Table([f"{len(gaps)} pairs of regulars", "Strikeouts", "Walks"], rows)
    return report
