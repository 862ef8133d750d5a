import numpy as np
import pytest
from statsmodels.discrete.discrete_model import MNLogit

import baseball_spiel
from baseball_spiel import InputError, Notice, fit
from baseball_spiel.estimate import logit
from baseball_spiel.estimate.effects import baseline_of
from baseball_spiel.formats.catalog import load_kernel
from baseball_spiel.model.rules import FOUL, POSSIBLE, STRIKE, SWING
from baseball_spiel.numerics.arrays import normalized
from baseball_spiel.pitches.classify import LOCATED, read_pitches
from tests import synthetic


def _kernel(rows, **options):
    fit(rows, **options).save("fitted.json")
    return load_kernel("fitted.json")


@pytest.mark.parametrize("specification", logit.SPECIFICATIONS)
def test_the_fit_on_tallies_is_mnlogit_on_rows(specification):
    shape = (2, 2, 8) if specification == "by_count" else (1, 1, 8)
    tallies = np.random.default_rng(0).integers(1, 25, (*shape, *POSSIBLE.shape)) * POSSIBLE
    fitted = logit.fit_logit(tallies, specification)
    for action, possible in enumerate(POSSIBLE):
        counts = tallies[..., action, possible]
        balls, strikes, pitch, outcome = (
            np.indices(counts.shape).reshape(4, -1).repeat(counts.ravel(), axis=1)
        )
        design = {
            "interaction": [np.eye(8)[pitch]],
            "additive": [np.eye(4)[pitch % 4], pitch[:, None] // 4],
            "by_count": [np.eye(8)[pitch], np.eye(4)[2 * balls + strikes, 1:]],
        }[specification]
        expected = MNLogit(outcome, np.hstack(design)).fit(disp=False).predict()
        found = fitted[balls, strikes, pitch, action][:, possible]
        assert np.abs(found - expected).max() < 1e-7


@pytest.mark.parametrize("specification", logit.SPECIFICATIONS)
def test_an_empty_cell_does_not_derail_it(league, specification):
    rows = league[(league["zone"] > 3) & (league["events"] != "triple")]
    with pytest.warns(Notice, match="shrunk toward the 2024 league"):
        probabilities = _kernel(rows, specification=specification).probabilities
    assert np.allclose(probabilities.sum(axis=-1), 1)
    assert not probabilities[..., ~POSSIBLE].any()
    assert probabilities[..., STRIKE].min() > 0


def test_a_large_sample_gives_its_own_frequencies(league):
    fitted = fit(league)
    fitted.save("fitted.json")
    swung = league[league["description"].isin(["swinging_strike", "foul", "hit_into_play"])]
    assert (fitted.rows_used, fitted.swings, fitted.dropped) == (len(league), len(swung), {})
    kernel, chased = load_kernel("fitted.json"), swung.query("pitch_type == 'FF' and zone > 9")
    found = kernel.probabilities[0, 0, 0, kernel.pitches.index("fastball_chase"), 0, SWING, FOUL]
    assert found == pytest.approx((chased["description"] == "foul").mean(), abs=1e-8)
    strikeouts = league["events"].value_counts(normalize=True)["strikeout"]
    assert kernel.league.rates["strikeout"] == pytest.approx(strikeouts)
    assert baseball_spiel.solve("python_baseball(kernel=fitted.json)").exploitability < 1e-12


def test_a_small_sample_stays_near_the_league(few_games):
    with pytest.warns(Notice, match="Small sample"):
        kernel = _kernel(few_games[:60][["pitch_type", "description", "events", "zone"]])
    assert np.abs(kernel.probabilities - load_kernel("mlb_2024").probabilities).max() < 0.03


def test_sequencing_finds_a_planted_effect_and_shrinks_away_a_missing_one(league):
    def repeat_effect(rows):
        kernel = _kernel(rows, sequencing=True)
        whiffs = kernel.probabilities[0, 0, :, 3, 0, SWING, STRIKE]
        after = dict(zip(kernel.previous, whiffs, strict=True))
        return after["offspeed_chase"] - after["fastball_chase"]

    shuffled = league.assign(pitch_type=np.random.default_rng(0).permutation(league["pitch_type"]))
    assert repeat_effect(league) > 0.1
    assert abs(repeat_effect(shuffled)) < 0.02


@pytest.mark.slow
def test_the_realistic_fit_recovers_what_made_the_rows(league):
    kernel = _kernel(league, model="realistic", sequencing=True)
    surface = kernel.surface
    assert surface.control[0] == pytest.approx(synthetic.CONTROL, abs=0.05)
    assert surface.location_noise == pytest.approx(synthetic.LOCATION_NOISE, abs=0.03)
    unseen = read_pitches(synthetic.games(30, seed=1), LOCATED)
    game = "python_realistic_baseball(kernel=fitted.json)"
    assert baseball_spiel.solve(game).exploitability < 1e-8
    own, other = kernel, load_kernel("mlb_2024_realistic")
    losses = [baseline_of(k, unseen).log_losses(unseen).mean() for k in (own, other)]
    assert losses[0] < losses[1]


@pytest.mark.slow
def test_a_small_realistic_fit_is_mostly_the_league(few_games):
    with pytest.warns(Notice, match="Small sample"):
        kernel = _kernel(few_games[:100], model="realistic")
    league = load_kernel("mlb_2024_realistic")
    outcomes = [normalized(k.probabilities.sum(axis=4)) for k in (kernel, league)]
    assert np.abs(outcomes[0] - outcomes[1]).max() < 0.03
    assert kernel.surface.location_noise == pytest.approx(league.surface.location_noise, abs=0.05)
    assert kernel.surface.family_accuracy == pytest.approx(league.surface.family_accuracy, abs=0.05)


def test_pooling_learns_who_differs_in_what(league):
    pitchers, batters = _kernel(league, pooling=True).pooling.player_variance[:, SWING]
    assert pitchers[STRIKE] > 5 * batters[STRIKE]


@pytest.mark.parametrize(
    ("options", "without", "message"),
    [
        ({"model": "neural"}, [], "Choose from: zones, realistic"),
        ({"specification": "cubic"}, [], "Choose from: interaction"),
        ({"model": "realistic", "specification": "additive"}, [], "option of the model zones"),
        ({"model": "realistic"}, ["plate_z", "stand"], "lacks the columns plate_z, stand"),
        ({"sequencing": True}, ["pitch_number"], "lacks the column pitch_number"),
        ({"start": "April"}, [], "YYYY-MM-DD"),
        ({"start": "2024-05-02", "end": "2024-05-01"}, [], "Swap them"),
    ],
)
def test_bad_requests(few_games, options, without, message):
    with pytest.raises(InputError, match=message):
        fit(few_games.drop(columns=without), **options)
