"""How often intervals hold the truth, for pitches simulated from known players.

A known player is one draw from the fit of a real one, so they differ as real players do.
"""

import numpy as np
import pandas as pd

from baseball_spiel.model.rules import PLAYERS
from baseball_spiel.numerics.arrays import Array
from baseball_spiel.scouting.advice.results import LEVEL, Interval
from baseball_spiel.scouting.advice.split import Split
from baseball_spiel.scouting.advice.worths import worths_of
from baseball_spiel.scouting.players.player import Draw
from baseball_spiel.scouting.players.simulation import Opponents, simulate
from baseball_spiel.solvers import count_state
from benchmarks.measure import Finding
from benchmarks.validation.study import Report, Study, Table, regulars, splits_for

SIZES, PLAYERS_IN_A_ROLE, SAMPLES = (50, 500, 3_000), 80, 39


def _pitches(split: Split, truth: Draw, how_many: int, random: np.random.Generator) -> pd.DataFrame:
    """In Statcast's columns. Both players have the id 1."""
    league, names = split.league, split.model.kernel.pitches
    play = league.habits_of(split.sides, names, truth)
    play = play.among(league.kernel.places_of(names), len(league.kernel.pitches))
    pair = Opponents(
        league.surface_of(split.sides, truth), play, *(side.hand for side in split.sides)
    )
    return simulate([pair], np.zeros(how_many, int), random)[:how_many].assign(pitcher=1, batter=1)


def _held(study: Study, role: str, number: int) -> Array:
    """Returns how a player's intervals fare against right-handers, as [size, figure].

    Three figures say whether the intervals of the value, the strikeouts and the walks hold the
    truth. The last is the share of draws above his own walks.
    """
    random, rows = np.random.default_rng(number), study.season
    (real,) = splits_for(study.bundled, rows.where(rows[role] == number), role, number, "R")
    truth = Draw((number, 0))
    model = real.model_if(truth)
    true, held = worths_of(model, count_state.habits_of(model)).forecast, []
    for size in SIZES:
        (split,) = splits_for(study.bundled, _pitches(real, truth, size, random), role, 1, "R")
        drawn = [
            split.worths_if(draw).forecast for draw in split.request.draws(SAMPLES, number + size)
        ]
        intervals = zip(map(Interval.of, np.transpose(drawn)), true, strict=True)
        above = np.mean(np.array(drawn)[:, 2] > split.worths.forecast[2])
        held.append([*(each.low <= figure <= each.high for each, figure in intervals), above])
    return np.array(held)


def coverage(study: Study) -> Report:
    held = []
    for role in PLAYERS:
        ids = np.random.default_rng(0).permutation(regulars(study.season, role, 100))
        held.append([_held(study, role, int(number)) for number in ids[:PLAYERS_IN_A_ROLE]])
    rows, findings = [], []
    for size, is_held in zip(SIZES, np.moveaxis(held, 2, 0), strict=True):  # [role, player, figure]
        is_held, above = is_held[..., :3], is_held[..., 3]
        shares = (
            is_held.mean(),
            *is_held.mean(axis=(0, 1)),
            *is_held.mean(axis=(1, 2)),
            above.mean(),
        )
        rows.append([f"{size:,}", *(f"{share:.0%}" for share in shares)])
        what = f"{LEVEL:.0%} intervals that hold the truth, from {size:,} pitches"
        findings.append(Finding(what, f"{shares[0]:.1%}", "85 to 95%", 0.85 <= shares[0] <= 0.95))
    headers = [
        "Pitches",
        "All",
        "Runs",
        "Strikeouts",
        "Walks",
        "Pitchers",
        "Batters",
        "Draws that walk more",
    ]
    return Report({"coverage": Table(headers, rows)}, findings)
