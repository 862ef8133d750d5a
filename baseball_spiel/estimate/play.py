"""What real players did, in a kernel's terms.

Aims and cues are not recorded. They are taken to be the mix of aims, and the swing rates by cue,
under which the recorded locations and swings are likeliest (found by expectation maximisation).
"""

from dataclasses import replace

import numpy as np
from scipy import optimize

from baseball_spiel.model import zone
from baseball_spiel.model.kernel import ZONE_PITCHES, Kernel
from baseball_spiel.model.league import Play
from baseball_spiel.model.rules import (
    ACTIONS,
    NONE,
    OUTCOMES,
    REAL_BALLS,
    REAL_STRIKES,
    RESULTS,
    SWING,
    both_actions,
    results_by_count,
)
from baseball_spiel.model.surface import CUES, Surface
from baseball_spiel.numerics.arrays import Array, normalized, ratio
from baseball_spiel.pitches.classify import BY_COUNT, CHASE, tally
from baseball_spiel.pitches.rows import Rows

_STEPS = 200
# The league's play counts as this many pitches at each count. Without it a few pitches would
# look like an extreme strategy, which a best response could then seem to punish.
PRIOR_PITCHES = 50


def _aims(arrivals: Array, landing: Array, prior: Array) -> Array:
    """Infers tallies [count, family, aim] from tallies [count, family, cell].

    They include the prior's.
    """
    arrivals, prior = arrivals.swapaxes(0, 1), prior.swapaxes(0, 1)
    aims = np.ones(prior.shape)
    for _ in range(_STEPS):
        aims = aims * (ratio(arrivals, aims @ landing) @ landing.swapaxes(1, 2)) + prior
    return aims.swapaxes(0, 1)


def _swing_by_cue(decisions: Array, cues: Array, prior: Array) -> Array:
    """Infers swing rates [count, cue] from tallies [count, action, place] and cues [place, cue]."""
    rates = np.full(prior.shape, 0.5)
    for _ in range(_STEPS):
        expected = rates * (ratio(decisions, rates @ cues.T) @ cues) + prior
        rates = ratio(expected, expected.sum(axis=1, keepdims=True), 0.5)
    return rates[:, SWING]


def likeliest_noise(surface: Surface, decisions: Array) -> float:
    """Returns the batter's likeliest noise, given tallies [count, action, type, cell].

    The swing rate at each count and cue is free.

    A batter with one limit needs much noise to explain his swings. Batters differ in their limits,
    though, and the game lets a rate be anything, so its own likelihood asks for less.
    """
    thrown = decisions.any(axis=(0, 1))
    decisions = decisions[:, :, thrown]
    prior = np.full((len(decisions), len(ACTIONS), len(CUES)), 0.01)

    def loss(noise: float) -> float:
        cues = replace(surface, location_noise=noise).cues()[thrown]
        chances = both_actions(_swing_by_cue(decisions, cues, prior) @ cues.T)
        return -float((decisions * np.log(chances.swapaxes(1, 2))).sum())

    return float(optimize.minimize_scalar(loss, bounds=(0.1, 0.8), options={"xatol": 0.01}).x)


def observed_play(
    kernel: Kernel, rows: Rows, league: Play | None = None, strength: float = PRIOR_PITCHES
) -> Play:
    """Returns the rows' play, with all of a fitted model's pitches.

    At each count it adds `strength` of `league`'s.
    """
    counts = REAL_BALLS * REAL_STRIKES
    names = kernel.surface.repertoire.pitches if kernel.surface else ZONE_PITCHES
    mix, swings = np.zeros((counts, len(names))), np.zeros((counts, len(ACTIONS), len(kernel.cues)))
    if league:
        mix[:, [names.index(name) for name in kernel.pitches]] = league.pitch_mix.reshape(
            counts, -1
        )
        swings = both_actions(league.swing_by_cue).reshape(counts, -1, len(ACTIONS)).swapaxes(1, 2)
        mix, swings = mix * strength, swings * strength / len(kernel.cues)
    if kernel.surface:
        repertoire = kernel.surface.repertoire
        sizes = {"action": len(ACTIONS), repertoire.name: len(repertoire.types), "cell": zone.CELLS}
        table = tally(rows, **BY_COUNT, **sizes).reshape(counts, *sizes.values())
        seen = table.any(axis=(0, 1, 2))
        table, cues = table[..., seen], kernel.surface.cues()[:, seen]
        landing = kernel.surface.landing()[..., seen]
        mix = _aims(table.sum(axis=1), landing, mix.reshape(counts, len(repertoire.types), -1))
        thrown = table.any(axis=(0, 1))
        decisions = table[:, :, thrown]
        by_cue = _swing_by_cue(decisions, cues[thrown], swings)
    else:
        decisions = tally(rows, **BY_COUNT, action=len(ACTIONS), pitch=len(names))
        decisions = decisions.reshape(counts, len(ACTIONS), -1)
        mix = mix + decisions.sum(axis=1)
        by_cue = _swing_by_cue(decisions, np.ones((len(names), 1)), swings)
    by_action, shape = decisions.sum(axis=-1), (REAL_BALLS, REAL_STRIKES, -1)
    return Play(
        by_action.sum(axis=1).reshape(shape[:2]),
        normalized(by_action)[:, SWING].reshape(shape[:2]),
        normalized(mix.reshape(shape)),
        by_cue.reshape(shape),
    )


def moves_of(rows: Rows) -> Array:
    """Returns tallies [balls, strikes, pitch, action, outcome].

    One count stands for all if a row has none.
    """
    move = {"pitch": len(ZONE_PITCHES), "action": len(ACTIONS), "outcome": len(OUTCOMES)}
    if (rows["balls"] < 0).any():
        return tally(rows, **move)[None, None]
    return tally(rows, **BY_COUNT, **move)


def league_rates(tallies: Array) -> dict[str, float]:
    """Returns a league's rates by name, from tallies [balls, strikes, pitch, action, outcome]."""
    results = results_by_count()
    by_count = tallies.sum(axis=(2, 3)).reshape(results.shape)
    ended = np.bincount(results[results != NONE], by_count[results != NONE])
    appearances, pitches = max(ended.sum(), 1), tallies.sum()
    by_place = tallies.sum(axis=(0, 1, 3, 4)).reshape(-1, len(zone.LOCATIONS)) / pitches
    rates = dict(zip(RESULTS, ended / appearances, strict=True)) | {
        "pitches_per_plate_appearance": pitches / appearances,
        "zone_rate": 1 - by_place[:, CHASE].sum(),
        "fastball_share": by_place[0].sum(),
    }
    return {name: float(rate) for name, rate in rates.items()}
