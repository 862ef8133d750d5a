"""Fitting the realistic model: control, perception, and outcomes smooth in location."""

import numpy as np

from baseball_spiel.errors import notify
from baseball_spiel.estimate import perception
from baseball_spiel.estimate.control import fit_control
from baseball_spiel.estimate.smooth_logit import fit_logit_surface
from baseball_spiel.formats.catalog import load_kernel
from baseball_spiel.model import zone
from baseball_spiel.model.kernel import Kernel
from baseball_spiel.model.repertoire import FAMILIES
from baseball_spiel.model.rules import ACTIONS, OUTCOMES, POSSIBLE, both_actions
from baseball_spiel.model.surface import Surface, features
from baseball_spiel.numerics.arrays import Array
from baseball_spiel.pitches.classify import BY_COUNT, tally
from baseball_spiel.pitches.rows import Rows
from baseball_spiel.runtime import progress

# A sample smaller than this is filled up to it with league pitches.
ENOUGH = 50_000


def league_pitches(kernel: Kernel, pitches: float) -> Array:
    """Returns a fitted league's expected tallies.

    They are [balls, strikes, family, cell, action, outcome].
    """
    assert kernel.surface and kernel.league
    surface, play = kernel.surface, kernel.league.play
    thrown = pitches * play.pitch_mix * (play.pitches_seen / play.pitches_seen.sum())[..., None]
    aimed = thrown.reshape(*thrown.shape[:2], len(FAMILIES), -1)
    # b: balls, s: strikes, f: family, i: aim, c: cell, q: cue, a: action, o: outcome
    arriving = np.einsum("bsfi,fic->bsfc", aimed, surface.landing())
    actions = both_actions(np.einsum("fcq,bsq->bsfc", surface.cues(), play.swing_by_cue))
    return np.einsum("bsfc,bsfca,fabsco->bsfcao", arriving, actions, surface.outcomes()[0])


def fit_surface(rows: Rows) -> Surface:
    sizes = {"family": len(FAMILIES), "cell": zone.CELLS, "action": len(ACTIONS)}
    tallies = tally(rows, **BY_COUNT, **sizes, outcome=len(OUTCOMES)).astype(float)
    # This model keeps the noise and the accuracy, and leaves out the drops fitted beside them.
    seeing, prior = np.array(perception.fit_perception(tallies.sum(axis=(0, -1)))[:2]), None
    if len(rows) < ENOUGH:
        notify(
            f"Small sample: {len(rows):,} pitches, so the fit is shrunk toward the 2024 league "
            f"by filling it up to {ENOUGH:,}."
        )
        league, share = load_kernel("mlb_2024_realistic"), len(rows) / ENOUGH
        prior = league.surface
        assert prior
        tallies += league_pitches(league, ENOUGH - len(rows))
        usual = np.array([prior.location_noise, prior.family_accuracy])
        seeing = share * seeing + (1 - share) * usual
    design = features()
    coefficients = np.zeros((len(FAMILIES), len(ACTIONS), design.shape[-1], len(OUTCOMES)))
    with progress.track("Fitting outcomes by location", len(FAMILIES) * len(ACTIONS)) as advance:
        for family, action in np.ndindex(coefficients.shape[:2]):
            counts = tallies[:, :, family, :, action][..., POSSIBLE[action]]
            seen = counts.sum(axis=-1) > 1e-4
            start = prior.coefficients[family, action][:, POSSIBLE[action]] if prior else None
            fitted = fit_logit_surface(design[seen], counts[seen], start)
            coefficients[family, action][:, POSSIBLE[action]] = fitted
            advance(1)
    noise, accuracy = seeing.tolist()
    effects = np.zeros((1, len(FAMILIES), *POSSIBLE.shape))
    return Surface(fit_control(rows), noise, accuracy, coefficients, effects)
