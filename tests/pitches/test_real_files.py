"""Real downloads. The other modules test the same behaviour on made-up rows."""

import numpy as np
import pytest

import baseball_spiel
from baseball_spiel.formats.catalog import load_kernel, load_run_expectancy

pytestmark = pytest.mark.filterwarnings("ignore:Small sample")
SEASON = "2024_regular_season.parquet"


@pytest.mark.parametrize(
    ("file", "counts"),
    [
        ("savant_one_game.csv", (114, 114, 56)),
        ("savant_2020_raw.csv", (2_507, 2_507, 1_177)),
        ("pybaseball_2020.csv", (2_507, 2_507, 1_177)),
        ("r_league_2024-04-01.csv", (4_171, 4_170, 1_992)),
        ("excel_resaved_2017.csv", (3_436, 3_395, 1_412)),
        ("one_pitcher_2025.csv.gz", (3_152, 3_152, 1_734)),
    ],
)
def test_row_counts(statcast, file, counts):
    fitted = baseball_spiel.fit(statcast / "files" / file)
    assert (fitted.rows_read, fitted.rows_used, fitted.swings) == counts
    assert fitted.rows_read == fitted.rows_used + sum(fitted.dropped.values())


def test_a_file_without_zones(statcast):
    with pytest.warns(baseball_spiel.Notice, match="coordinates"):
        assert baseball_spiel.fit(statcast / "files/tabs_without_zone.txt").rows_read == 21_286


@pytest.mark.parametrize(
    ("file", "reason"),
    [("home_runs_only.csv", "filtered search"), ("player_summary.csv", "one row per player")],
)
def test_wrong_downloads(statcast, file, reason):
    with pytest.raises(baseball_spiel.InputError, match=reason):
        baseball_spiel.fit(statcast / "files" / file)


@pytest.mark.parametrize(
    ("name", "dates", "counts", "value"),
    [
        ("mlb_2024", {}, (709_510, 707_316, 339_362), -0.11166),
        (
            "mlb_2024_april",
            {"start": "2024-04-01", "end": "2024-04-30"},
            (116_374, 116_339, 54_763),
            -0.11163,
        ),
    ],
)
def test_the_season_gives_the_bundled_kernels(statcast, name, dates, counts, value):
    fitted = baseball_spiel.fit(statcast / SEASON, **dates)
    in_dates = fitted.rows_read - fitted.dropped.get("outside_dates", 0)
    assert (in_dates, fitted.rows_used, fitted.swings) == counts
    fitted.save("fitted.json")
    found = baseball_spiel.solve("python_baseball(kernel=fitted.json)").value
    assert found == pytest.approx(value, abs=1e-5)
    assert np.allclose(load_kernel("fitted.json").probabilities, load_kernel(name).probabilities)


def test_the_season_gives_the_bundled_run_expectancy(statcast):
    fitted = baseball_spiel.fit_run_expectancy(statcast / SEASON)
    assert fitted.runs == pytest.approx(load_run_expectancy("mlb_2024"))
