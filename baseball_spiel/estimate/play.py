"""What real players did, in a kernel's terms.

Aims and cues are not recorded. They are taken to be the mix of aims, and the swing rates by cue,
under which the recorded locations and swings are likeliest (found by expectation maximisation).
"""

import numpy as np

from baseball_spiel.arrays import Array, normalized, ratio
from baseball_spiel.model import zone
from baseball_spiel.model.kernel import AIMED_PITCHES, ZONE_PITCHES, Kernel
from baseball_spiel.model.league import Play
from baseball_spiel.model.rules import (
    ACTIONS,
    NONE,
    REAL_BALLS,
    REAL_STRIKES,
    RESULTS,
    SWING,
    both_actions,
    make_rules,
)
from baseball_spiel.model.surface import FAMILIES, Surface, confusion
from baseball_spiel.pitches.classify import BY_COUNT, CHASE, tally
from baseball_spiel.pitches.read import Rows

_STEPS = 200
# The league's play counts as this many pitches at each count. Without it a few pitches would
# look like an extreme strategy, which a best response could then seem to punish.
PRIOR_PITCHES = 50


def cue_given_cell(surface: Surface) -> Array:
    """[family, cell, cue]."""
    joint = np.einsum("fg,cd->fcgd", confusion(surface.family_accuracy), surface.bands())
    return joint.reshape(len(FAMILIES), zone.CELLS, -1)


def _aims(arrivals: Array, landing: Array, prior: Array) -> Array:
    """[count, family, cell] tallies -> [count, family, aim] tallies, the prior's included."""
    arrivals, prior = arrivals.swapaxes(0, 1), prior.swapaxes(0, 1)
    aims = np.ones(prior.shape)
    for _ in range(_STEPS):
        aims = aims * (ratio(arrivals, aims @ landing) @ landing.swapaxes(1, 2)) + prior
    return aims.swapaxes(0, 1)


def _swing_by_cue(decisions: Array, cues: Array, prior: Array) -> Array:
    """[count, action, place] tallies and [place, cue] -> [count, cue]."""
    rates = np.full(prior.shape, 0.5)
    for _ in range(_STEPS):
        expected = rates * (ratio(decisions, rates @ cues.T) @ cues) + prior
        rates = ratio(expected, expected.sum(axis=1, keepdims=True), 0.5)
    return rates[:, SWING]


def observed_play(kernel: Kernel, rows: Rows, league: Play | None = None) -> Play:
    """Play with all of a fitted model's pitches, shrunk toward `league` if that is given."""
    counts = REAL_BALLS * REAL_STRIKES
    names = AIMED_PITCHES if kernel.surface else ZONE_PITCHES
    mix, swings = np.zeros((counts, len(names))), np.zeros((counts, len(ACTIONS), len(kernel.cues)))
    if league:
        mix[:, [names.index(name) for name in kernel.pitches]] = league.pitch_mix.reshape(
            counts, -1
        )
        swings = both_actions(league.swing_by_cue).reshape(counts, -1, len(ACTIONS)).swapaxes(1, 2)
        mix, swings = mix * PRIOR_PITCHES, swings * PRIOR_PITCHES / len(kernel.cues)
    if kernel.surface:
        sizes = {"action": len(ACTIONS), "family": len(FAMILIES), "cell": zone.CELLS}
        table = tally(rows, **BY_COUNT, **sizes).reshape(counts, *sizes.values())
        seen = table.any(axis=(0, 1, 2))
        table, cues = table[..., seen], cue_given_cell(kernel.surface)[:, seen]
        landing = kernel.surface.landing()[..., seen]
        mix = _aims(table.sum(axis=1), landing, mix.reshape(counts, len(FAMILIES), -1))
        decisions = table.reshape(counts, len(ACTIONS), -1)
        by_cue = _swing_by_cue(decisions, cues.reshape(-1, len(kernel.cues)), swings)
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


def league_rates(tallies: Array) -> dict[str, float]:
    """From [balls, strikes, pitch, action, outcome] tallies."""
    rules = make_rules(REAL_BALLS, REAL_STRIKES, max_fouls=1)
    results = rules.result[[not count.fouls for count in rules.counts]]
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
