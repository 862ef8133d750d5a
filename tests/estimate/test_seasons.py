import pickle

import numpy as np
import pandas as pd
import pyspiel
import pytest

from baseball_spiel import Notice, fit, plan
from baseball_spiel.estimate import mlb
from baseball_spiel.formats.catalog import load_kernel, locate
from baseball_spiel.model import zone
from baseball_spiel.pitches.classify import CHASE, HANDED, in_zone_of_2024, read_pitches

pytestmark = pytest.mark.filterwarnings("ignore:Small sample")
MLB = "python_mlb_baseball"


@pytest.mark.slow
def test_seasons_come_from_the_rows_and_the_latest_is_played(few_games, monkeypatch):
    monkeypatch.setattr(mlb, "ENOUGH_OF_A_SEASON", 500)
    later = few_games[:600].assign(game_date="2027-05-01", game_pk=few_games["game_pk"] + 99)
    fitted = fit(pd.concat([few_games.assign(game_date="2017-05-01"), later]), model="mlb")
    fitted.save("own.json")
    assert (fitted.to_dict()["season"], fitted.to_dict()["seasons"]) == (2017, [2017, 2027])
    assert list(load_kernel("own.json").variants.seasons) == [2017, 2027]
    options = {"kernel": "own.json", "max_fouls": 0}
    assert pyspiel.load_game(MLB, options).get_parameters()["season"] == 2027
    assert (
        plan(pitcher="R", batter="R", game=pyspiel.load_game(MLB, options), change=0).season == 2027
    )
    with pytest.warns(Notice, match="no fit of 2024, so the nearest is used: 2027"):
        chosen = pyspiel.load_game(MLB, options | {"season": 2024})
        for again in (pyspiel.load_game(str(chosen)), pickle.loads(pickle.dumps(chosen))):
            assert again.get_parameters()["season"] == 2024


def test_a_year_that_was_saved_again_with_a_decimal_point(saved):
    text = locate("kernel", "mlb_forecast").read_text().replace("2025, 2026]", "2025.0, 2026.0]")
    assert "2026.0" in text and load_kernel(saved(text, "own.json")).latest_season == 2026


@pytest.mark.parametrize(
    "dated", [{"game_date": "4/5/2026"}, {"game_date": None, "game_year": 2026}]
)
def test_a_pitch_of_2026_that_grazes_its_zone_is_on_the_edge(few_games, dated):
    heights = [1.625 - zone.BALL_RADIUS, 3.22 + zone.BALL_RADIUS]
    new = few_games[:2].assign(plate_z=heights, sz_top=3.22, sz_bot=1.625, **dated)
    assert read_pitches(new, HANDED)["z"] == pytest.approx([-zone.HALF_HEIGHT, zone.HALF_HEIGHT])


@pytest.mark.parametrize(("code", "fall"), [("FF", 0.06), ("CU", 0.13)])
def test_for_an_older_kernel_a_pitch_is_moved_back_by_its_own_fall(few_games, code, fall):
    rows = few_games[:200].assign(pitch_type=code)
    new = rows.assign(
        plate_z=rows["plate_z"] - fall, sz_top=3.22, sz_bot=1.625, game_date="2026-05-01"
    )
    with pytest.warns(Notice, match="filter"):
        then, now = (read_pitches(each, HANDED) for each in (rows, new))
    assert in_zone_of_2024(now)["z"] == pytest.approx(then["z"], abs=1e-5)
    assert np.array_equal(in_zone_of_2024(then)["z"], then["z"])


def test_the_zone_of_2026_is_savants(statcast):
    rows = read_pitches(statcast / "2026_june.parquet", HANDED)
    ours = zone.distance_outside(rows["x"], rows["z"]) <= 0
    assert np.mean(ours != (rows["pitch"] % len(zone.LOCATIONS) != CHASE)) < 0.005
