"""How often intervals hold the truth, for pitches simulated from known players.

A known player is one draw from the fit of a real one, so they differ as real players do.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from baseball_spiel.advice.moves import worths_of
from baseball_spiel.advice.results import LEVEL, Interval
from baseball_spiel.advice.split import Split
from baseball_spiel.arrays import Array
from baseball_spiel.model import zone
from baseball_spiel.model.league import HANDS
from baseball_spiel.model.repertoire import BY_TYPE
from baseball_spiel.model.rules import OUTCOMES, PLAYERS, SWING, TAKE
from baseball_spiel.players.player import Draw
from baseball_spiel.solvers import count_state
from benchmarks.measure import Finding
from benchmarks.validation.study import Report, Study, Table, regulars, splits_for

SIZES, PLAYERS_IN_A_ROLE, SAMPLES = (50, 500, 3_000), 80, 39
_CODES = np.array(["FF", "SI", "FC", "SL", "ST", "CU", "CH", "FS"])
_CALLS = {"ball": "ball", "foul": "foul", "hit_by_pitch": "hit_by_pitch"}


def _pick(random: np.random.Generator, chances: Array) -> int:
    return int(random.choice(len(chances), p=chances / chances.sum()))


def _pitches(split: Split, truth: Draw, how_many: int, random: np.random.Generator) -> pd.DataFrame:
    """In Statcast's columns. Both players have the id 1."""
    surface = split.league.surface_of(split.sides, truth)
    names = split.model.kernel.pitches
    play = split.league.habits_of(split.sides, names, truth)
    landing, cues, outcomes = surface.landing(), surface.cues(), surface.outcomes()[0]
    hand, side = (HANDS[each.hand] for each in split.sides)
    balls, strikes, rows = 0, 0, []
    for _ in range(how_many):
        pitch = BY_TYPE.pitches.index(names[_pick(random, play.pitch_mix[balls, strikes])])
        kind, aim = divmod(pitch, len(BY_TYPE.aims))
        cell = _pick(random, landing[kind, aim])
        swung = random.random() < cues[kind, cell] @ play.swing_by_cue[balls, strikes]
        outcome = OUTCOMES[
            _pick(random, outcomes[kind, SWING if swung else TAKE, balls, strikes, cell])
        ]
        calls = _CALLS | {"strike": "swinging_strike" if swung else "called_strike"}
        rows.append(
            {
                "pitch_type": _CODES[kind],
                "description": calls.get(outcome, "hit_into_play"),
                "events": None if outcome in calls else outcome.replace("out", "field_out"),
                "plate_x": zone.CELL_X[cell] * (1 if side == "R" else -1),
                "plate_z": zone.CELL_Z[cell] + (zone.AVERAGE_TOP + zone.AVERAGE_BOTTOM) / 2,
                "balls": balls,
                "strikes": strikes,
            }
        )
        balls += outcome == "ball"
        strikes += outcome == "strike" or (outcome == "foul" and strikes < 2)
        if balls == 4 or strikes == 3 or outcome not in ("ball", "strike", "foul"):
            balls = strikes = 0
    return pd.DataFrame(rows).assign(p_throws=hand, stand=side, pitcher=1, batter=1)


def _held(study: Study, role: str, number: int) -> Array:
    """[size, value or strikeouts or walks], against right-handers."""
    random, rows = np.random.default_rng(number), study.season
    (real,) = splits_for(study.bundled, rows.where(rows[role] == number), role, number, "R")
    truth = Draw(random)
    model = replace(real.model, kernel=real.league.kernel_of(real.sides, truth))
    true, held = worths_of(model, count_state.habits_of(model)).forecast, []
    for size in SIZES:
        (split,) = splits_for(study.bundled, _pitches(real, truth, size, random), role, 1, "R")
        drawn = [split.worths_if(Draw(random)).forecast for _ in range(SAMPLES)]
        intervals = zip(map(Interval.of, np.transpose(drawn)), true, strict=True)
        held.append([interval.low <= figure <= interval.high for interval, figure in intervals])
    return np.array(held)


def coverage(study: Study) -> Report:
    held = []
    for role in PLAYERS:
        ids = np.random.default_rng(0).permutation(regulars(study.season, role, 100))
        held.append([_held(study, role, int(number)) for number in ids[:PLAYERS_IN_A_ROLE]])
    rows, findings = [], []
    for size, own in zip(SIZES, np.moveaxis(held, 2, 0), strict=True):  # [role, player, figure]
        shares = own.mean(), *own.mean(axis=(0, 1)), *own.mean(axis=(1, 2))
        rows.append([f"{size:,}", *(f"{share:.0%}" for share in shares)])
        what = f"{LEVEL:.0%} intervals that hold the truth, from {size:,} pitches"
        findings.append(Finding(what, f"{shares[0]:.1%}", "85 to 95%", 0.85 <= shares[0] <= 0.95))
    headers = ["Pitches", "All", "Runs", "Strikeouts", "Walks", "Pitchers", "Batters"]
    return Report({"coverage": Table(headers, rows)}, findings)
