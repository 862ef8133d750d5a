"""The whole effect of a pair of hands, for a kernel that knows nothing of hands.

Much of it lies in where pitches go and which are chased, which such a kernel takes to be the same
for all. An effect measured at a given location misses that part. So this one is matched to each
pair's outcomes by family and action, wherever the pitches went.
"""

import numpy as np

from baseball_spiel.estimate.effects import Effects, fit_action
from baseball_spiel.estimate.realistic import league_pitches
from baseball_spiel.formats.catalog import load_variants
from baseball_spiel.model import zone
from baseball_spiel.model.kernel import ZONE_FAMILIES, Kernel
from baseball_spiel.model.rules import POSSIBLE, REAL_BALLS, REAL_STRIKES
from baseball_spiel.numerics.arrays import Array, normalized, ratio

_PRIOR_VARIANCE = 0.25  # wide: the tallies are a whole season's


def _usual_pitches(league: Kernel) -> Array:
    """Returns the league's expected pitches, as [count, family, place, action, outcome]."""
    assert league.tallies is not None
    if league.surface:
        expected = league_pitches(league, 1.0)[:, :, :, zone.every(2)]
    else:
        thrown = league.tallies.sum(axis=-1, keepdims=True)
        expected = thrown * league.probabilities[:, :, 0, :, 0]
    return expected.reshape(REAL_BALLS * REAL_STRIKES, len(league.families), -1, *POSSIBLE.shape)


def platoon_effects(league: Kernel, shares: Array) -> Array:
    """Returns the hands' effects in log odds, as [family, action, outcome].

    `shares` is [pitcher's hand, batter's side].
    """
    tallies = load_variants().tallies.reshape(4, REAL_BALLS * REAL_STRIKES, -1, *POSSIBLE.shape)
    if league.families == ZONE_FAMILIES:
        tallies = np.stack([tallies[:, :, 0], tallies[:, :, 1:].sum(axis=2)], axis=2)
    by_pair, everyone = tallies.sum(axis=(1, 2, 3, 4)), tallies.sum(axis=0)
    weighted = np.tensordot(shares.ravel() * (shares.ravel() @ by_pair) / by_pair, tallies, 1)
    thrown, usual = weighted.sum(axis=-1, keepdims=True), _usual_pitches(league)
    # How much commoner each outcome is than for all hands at the same counts.
    excess = ratio(weighted.sum(axis=0), (thrown * normalized(everyone)).sum(axis=0), 1.0)
    usual = usual * ratio(thrown, usual.sum(axis=(2, 4))[..., None])[:, :, None]
    wanted = normalized(usual.sum(axis=(0, 2)) * excess)
    fitted, family = [], np.indices(usual.shape[:3])[1].ravel()
    for action, possible in enumerate(POSSIBLE):
        places = usual[..., action, possible].reshape(len(family), -1)
        counts = places.sum(axis=1, keepdims=True) * wanted[family, action][:, possible]
        prior = np.full((2, possible.sum()), _PRIOR_VARIANCE)
        fitted.append(fit_action(normalized(places), counts, family, (1, len(wanted)), prior))
    return Effects(fitted, len(wanted)).log_odds()[0][0]
