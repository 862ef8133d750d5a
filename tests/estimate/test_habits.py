from dataclasses import replace

import numpy as np
import pytest

from baseball_spiel import solve
from baseball_spiel.estimate import habits
from baseball_spiel.estimate.calibration import fit_calibration
from baseball_spiel.estimate.settings import assign_seasons
from baseball_spiel.formats.catalog import load_variants
from baseball_spiel.model import zone
from baseball_spiel.model.leanings import SHAPES, Leanings
from baseball_spiel.model.repertoire import BY_TYPE, TYPES
from baseball_spiel.model.rules import RESULTS, SWING, results_by_count
from baseball_spiel.model.surface import miss_density, squared_miss
from baseball_spiel.model.variants import Setting
from baseball_spiel.pitches.classify import HANDED, read_pitches


@pytest.fixture(scope="module")
def rows(league):
    rows = read_pitches(league.query("p_throws == 'R' and stand == 'L'"), HANDED)
    assign_seasons(rows, 2024)
    return rows


def _log_likelihoods(name, leaning, rows):
    """From the game's own surface and play, as a player's style changes them."""
    variants, setting, traits = load_variants(), Setting(0, 1), leaning[:-2]
    leanings = replace(Leanings.none(), **{name: np.broadcast_to(traits, SHAPES[name])})
    play = leanings.applied_to(variants.league(setting, calibrated=name == "aims").play, 1)
    errors, count, kind = np.exp(leaning[-2:]), (rows["balls"], rows["strikes"]), rows["type"]
    if name == "swings":
        surface = habits.Style(leanings, 1, *errors).applied_to(variants.surface(setting))
        swing = (surface.cues()[kind, rows["cell"]] * play.swing_by_cue[count]).sum(axis=1)
        return np.log(np.where(rows["action"] == SWING, swing, 1 - swing))
    surface = habits.Style(leanings, errors, 1, 1).applied_to(variants.surface(setting))
    aims, control = (
        play.pitch_mix.reshape(4, 3, len(TYPES), -1)[*count, kind],
        surface.control[kind],
    )
    misses = (np.column_stack([rows["x"], rows["z"]])[:, None] - BY_TYPE.targets) / control[:, None]
    squares = squared_miss(misses[..., 0], misses[..., 1], np.array(surface.tilt)[kind, None])
    density = miss_density(squares, surface.tail) / control.prod(axis=1)[:, None]
    return np.log((aims * density).sum(axis=1) / aims.sum(axis=1))


@pytest.mark.parametrize("name", ["aims", "swings"])
def test_scores_are_the_slopes_of_the_games_own_likelihood(rows, name):
    rows = rows.where(np.arange(len(rows)) < 200)
    at = np.random.default_rng(0).normal(0, 0.2, SHAPES[name][-1] + 2)
    habit = habits._habits(load_variants(), rows, np.ones(len(TYPES)))[name]
    slopes = [
        (_log_likelihoods(name, at + nudge, rows) - _log_likelihoods(name, at - nudge, rows)) / 2e-5
        for nudge in 1e-5 * np.eye(len(at))
    ]
    assert pytest.approx(np.array(slopes), abs=2e-3) == habit.scores(np.tile(at, (len(rows), 1))).T


def test_calibration_gives_the_rows_their_own_swings_in_and_out_of_the_zone(rows):
    def first_pitches(variants):
        surface, play = variants.surface(Setting(0, 1)), variants.league(Setting(0, 1)).play
        arrive = np.einsum("ti,tix->tx", play.pitch_mix[0, 0].reshape(8, -1), surface.landing())
        swung = (arrive * (surface.cues() @ play.swing_by_cue[0, 0])).sum(axis=0)
        return np.array([swung[inside].sum(), swung[~inside].sum()])

    inside, usual = zone.CELL_DISTANCE <= 0, load_variants()
    season = replace(usual.seasons[2024], calibration=fit_calibration(usual, rows, 2024, None))
    first = rows.where(rows["balls"] + rows["strikes"] == 0)
    real = [np.mean((first["action"] == SWING) & (inside[first["cell"]] == i)) for i in (1, 0)]
    assert first_pitches(replace(usual, seasons={2024: season})) == pytest.approx(real, abs=0.02)
    assert np.abs(first_pitches(usual) - real).max() > 0.05


@pytest.mark.parametrize(("hand", "side"), list(np.ndindex(2, 2)))
def test_average_players_strike_out_and_walk_as_the_fitted_season_did(hand, side):
    seen = load_variants().tallies[hand, side].sum(axis=(2, 3)).reshape(12, -1)
    ended = results_by_count() >= 0
    real = np.bincount(results_by_count()[ended], seen[ended]) / seen[ended].sum()
    hands = f"pitcher_hand={'RL'[hand]},batter_side={'RL'[side]}"
    found = solve(f"python_mlb_baseball(kernel=mlb_forecast,{hands})", "habits").outcomes
    for name in ("strikeout", "walk"):
        assert found[name] == pytest.approx(real[RESULTS.index(name)], abs=0.003)
