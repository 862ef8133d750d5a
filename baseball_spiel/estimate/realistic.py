"""Fitting the realistic model: control, perception, and outcomes smooth in location."""

import numpy as np
from scipy import optimize, special

from baseball_spiel import progress
from baseball_spiel.arrays import Array
from baseball_spiel.errors import notify
from baseball_spiel.estimate import perception
from baseball_spiel.estimate.control import fit_control
from baseball_spiel.estimate.play import cue_given_cell
from baseball_spiel.formats.catalog import load_kernel
from baseball_spiel.model import zone
from baseball_spiel.model.kernel import Kernel
from baseball_spiel.model.rules import ACTIONS, OUTCOMES, POSSIBLE, both_actions
from baseball_spiel.model.surface import FAMILIES, Surface, features
from baseball_spiel.pitches.classify import BY_COUNT, tally
from baseball_spiel.pitches.read import Rows

# A sample smaller than this is filled up to it with league pitches.
ENOUGH = 50_000
# The prior standard deviation of each coefficient. It matters only where pitches are scarce.
_PRIOR_SPREAD = 5.0


def _fit_outcomes(design: Array, counts: Array, start: Array | None) -> Array:
    """Penalised multinomial logit: [row, feature] and [row, outcome] -> [feature, outcome]."""
    shape, totals = (design.shape[1], counts.shape[1]), counts.sum(axis=1, keepdims=True)

    def loss(flat: Array) -> tuple[float, Array]:
        logs = special.log_softmax(design @ flat.reshape(shape), axis=1)
        gradient = design.T @ (totals * np.exp(logs) - counts)
        prior = flat / _PRIOR_SPREAD**2
        return flat @ prior / 2 - (counts * logs).sum(), gradient.ravel() + prior

    def curvature(flat: Array) -> Array:
        shares = special.softmax(design @ flat.reshape(shape), axis=1)
        hessian = np.empty((*shape, *shape))
        for one, other in zip(*np.triu_indices(shape[1]), strict=True):
            weights = totals[:, 0] * shares[:, one] * ((one == other) - shares[:, other])
            hessian[:, one, :, other] = hessian[:, other, :, one] = (design.T * weights) @ design
        return hessian.reshape(flat.size, -1) + np.eye(flat.size) / _PRIOR_SPREAD**2

    if start is None:
        start = np.zeros(shape)
        start[0] = np.log((counts.sum(axis=0) + 1) / (totals.sum() + 1))
    options = {"gtol": 1e-3, "initial_trust_radius": 10.0}
    best = optimize.minimize(
        loss, start.ravel(), jac=True, hess=curvature, method="trust-exact", options=options
    )
    return best.x.reshape(shape)


def _league_pitches(kernel: Kernel, pitches: float) -> Array:
    """The expected tallies of this many pitches by a fitted league."""
    assert kernel.surface and kernel.league
    surface, play = kernel.surface, kernel.league.play
    thrown = pitches * play.pitch_mix * (play.pitches_seen / play.pitches_seen.sum())[..., None]
    aimed = thrown.reshape(*thrown.shape[:2], len(FAMILIES), -1)
    arriving = np.einsum("bsfi,fic->bsfc", aimed, surface.landing())
    actions = both_actions(np.einsum("fcq,bsq->bsfc", cue_given_cell(surface), play.swing_by_cue))
    return np.einsum("bsfc,bsfca,fabsco->bsfcao", arriving, actions, surface.outcomes()[0])


def fit_surface(rows: Rows) -> Surface:
    sizes = {"family": len(FAMILIES), "cell": zone.CELLS, "action": len(ACTIONS)}
    tallies = tally(rows, **BY_COUNT, **sizes, outcome=len(OUTCOMES)).astype(float)
    seeing, prior = np.array(perception.fit_perception(tallies.sum(axis=(0, -1)))), None
    if len(rows) < ENOUGH:
        notify(
            f"Small sample: {len(rows):,} pitches, so the fit is shrunk toward the 2024 league "
            f"by filling it up to {ENOUGH:,}."
        )
        league, share = load_kernel("mlb_2024_realistic"), len(rows) / ENOUGH
        prior = league.surface
        assert prior
        tallies += _league_pitches(league, ENOUGH - len(rows))
        usual = np.array([prior.location_noise, prior.family_accuracy])
        seeing = share * seeing + (1 - share) * usual
    design = features()
    coefficients = np.zeros((len(FAMILIES), len(ACTIONS), design.shape[-1], len(OUTCOMES)))
    with progress.track("Fitting outcomes by location", len(FAMILIES) * len(ACTIONS)) as advance:
        for family, action in np.ndindex(coefficients.shape[:2]):
            counts = tallies[:, :, family, :, action][..., POSSIBLE[action]]
            seen = counts.sum(axis=-1) > 1e-4
            start = prior.coefficients[family, action][:, POSSIBLE[action]] if prior else None
            fitted = _fit_outcomes(design[seen], counts[seen], start)
            coefficients[family, action][:, POSSIBLE[action]] = fitted
            advance(1)
    noise, accuracy = seeing.tolist()
    effects = np.zeros((1, len(FAMILIES), *POSSIBLE.shape))
    return Surface(fit_control(rows), noise, accuracy, coefficients, effects)
