import numpy as np
import pyspiel
import pytest

import baseball_spiel
from baseball_spiel.formats import catalog
from baseball_spiel.model import zone
from baseball_spiel.model.rules import POSSIBLE, SWING, TAKE
from baseball_spiel.model.surface import BAND_EDGES, BANDS

REALISTIC = "python_realistic_baseball"


@pytest.mark.parametrize("name", catalog.bundled("kernel"))
def test_bundled_kernels_are_probabilities(name):
    probabilities = catalog.load_kernel(name).probabilities
    by_cue = probabilities.sum(axis=-1)
    assert probabilities.min() >= 0
    assert np.allclose(by_cue.sum(axis=-2), 1, rtol=0, atol=1e-12)
    assert np.allclose(by_cue[..., SWING], by_cue[..., TAKE], rtol=0, atol=1e-12)
    # The paper's kernel lets a take become a single, and is kept as published.
    assert probabilities[..., ~POSSIBLE].any() == (name == "paper")


def test_summing_out_the_landing_spot_matches_simulated_pitches():
    kernel, random = catalog.load_kernel("mlb_2024_realistic"), np.random.default_rng(0)
    surface, throws = kernel.surface, 400_000
    x, z = random.normal(zone.AIMS["low_and_away"], surface.control[1], (throws, 2)).T
    looks = zone.distance_outside(x, z) + random.normal(0, surface.location_noise, throws)
    outcomes = surface.outcomes()[0, 1, TAKE, 1, 2, zone.cell_of(x, z)]
    simulated = np.zeros((len(BANDS), outcomes.shape[1]))
    np.add.at(simulated, np.digitize(looks, BAND_EDGES), outcomes / throws)
    summed = kernel.probabilities[1, 2, 0, kernel.pitches.index("breaking_low_and_away"), :, TAKE]
    by_family_seen = summed.reshape(3, len(BANDS), -1)
    assert by_family_seen.sum(axis=0) == pytest.approx(simulated, abs=0.003)
    assert by_family_seen[1].sum() == pytest.approx(surface.family_accuracy)


def test_wildness_gives_walks_and_better_eyes_help_the_batter():
    fitted, wild, sharp = (
        baseball_spiel.solve(f"{REALISTIC}({setting})")
        for setting in ("", "control_error=120", "perception_error=50")
    )
    assert wild.outcomes["walk"] > fitted.outcomes["walk"]
    assert sharp.value > fitted.value


@pytest.mark.parametrize("percent", [0, 300])
def test_extreme_errors_still_solve(percent):
    game = pyspiel.load_game(REALISTIC, {"control_error": percent, "perception_error": percent})
    assert baseball_spiel.solve(game).exploitability < 1e-8
