"""Real downloads. The other modules test the same behaviour on made-up rows."""

import numpy as np
import pandas as pd
import pytest

import baseball_spiel
from baseball_spiel.formats.catalog import load_kernel, load_run_expectancy
from baseball_spiel.game.loading import load_baseball
from baseball_spiel.model.rules import PLAYERS
from baseball_spiel.pitches.classify import MOVES, read_pitches
from baseball_spiel.scouting.advice.request import read_request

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


@pytest.mark.parametrize(
    ("file", "pitches", "plate_appearances", "strikeouts"),
    [
        ("reexported_game", 123, 35, 16),
        ("untracked_strikeouts", 120, 35, 16),
        ("clock_strikeout", 82, 21, 4),
        ("stray_id", 123, 35, 16),
        ("id_changes_mid_game", 123, 35, 16),
        ("trumedia", 123, 35, 16),
    ],
)
@pytest.mark.filterwarnings("ignore::baseball_spiel.Notice")
def test_an_outing_matches_its_box_score(statcast, file, pitches, plate_appearances, strikeouts):
    path = statcast / f"cases/{file}.csv"
    found = baseball_spiel.plan(path, pitcher="Pat Hurler", game="python_baseball", samples=0)
    real = found.scouting.pitcher_results
    assert (found.evidence.pitcher_pitches, real.plate_appearances) == (pitches, plate_appearances)
    assert real.strikeout == pytest.approx(strikeouts / plate_appearances)


def test_softball(statcast):
    with pytest.raises(baseball_spiel.InputError, match="is softball"):
        baseball_spiel.plan(statcast / "cases/softball.csv", pitcher="Pat Hurler")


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


@pytest.mark.parametrize(
    ("files", "options", "expected"),
    [
        ("kershaw", {}, {"pitcher_id": 477132}),
        ("league judge", {"batter": "Aaron Judge"}, {"batter_id": 592450}),
        ("judge league", {"batter": "Aaron Judge"}, {"batter_id": 592450}),
        ("ohtani_pitching ohtani_batting", {"pitcher": "Ohtani"}, {"pitcher_id": 660271}),
        (
            "only_pitcher_id only_batter_id",
            {"pitcher": 579328, "batter": 595777},
            {"pitcher_pitches": 12, "batter_pitches": 12},
        ),
        ("sabrmetrics sabrmetrics", {"pitcher": 477132}, {"rows_used": 120}),
        ("trackman_game", {"pitcher": 1001}, {"rows_used": 261, "pitcher_pitches": 103}),
        (
            "no_pitches_in_dates",
            {"pitcher": "Chris Sale", "start": "2025-07-01"},
            "no pitches in those dates",
        ),
        ("shared_key shared_key", {}, {"rows_used": 268}),
        # Every row that has a type, whether or not it has the batter's side.
        ("id_sometimes_blank", {"pitcher": "Pat Hurler"}, {"pitcher_pitches": 266}),
        ("hand_undefined", {"pitcher": "Pat Hurler"}, {"pitcher_pitches": 98}),
        ("league", {"batter": "Aaron Judge"}, "name only pitchers"),
        ("names", {"pitcher": "Matt Boyd"}, "nearest: Matthew Boyd"),
    ],
)
@pytest.mark.filterwarnings("ignore::baseball_spiel.Notice")
def test_the_cases(statcast, files, options, expected):
    paths = [statcast / "cases" / f"{name}.csv" for name in files.split()]
    options = {"pitcher": None, "batter": None} | options
    game = load_baseball("python_mlb_baseball")
    if isinstance(expected, str):
        with pytest.raises(baseball_spiel.InputError, match=expected):
            read_request(game, paths, **options)
    else:
        assert expected.items() <= read_request(game, paths, **options).evidence.to_dict().items()


@pytest.mark.parametrize(
    ("file", "named"),
    [("sliders_only", "pitch type"), ("two_strikes_only", "count"), ("in_zone_only", "zone")],
)
@pytest.mark.filterwarnings("error:.*filter")
def test_real_filters_are_named(statcast, file, named):
    with pytest.raises(
        (baseball_spiel.Notice, baseball_spiel.InputError), match=f"filter on the {named}"
    ):
        baseball_spiel.fit(statcast / "cases" / f"{file}.csv")


@pytest.mark.filterwarnings("ignore::baseball_spiel.Notice")
def test_the_amateurs_and_the_knuckleballer(statcast):
    def planned(name, **options):
        return baseball_spiel.plan(statcast / "cases" / f"{name}.csv", batter="R", **options)

    fitted = baseball_spiel.fit(statcast / "cases" / "shared_key.csv")
    assert (fitted.rows_used, fitted.swings) == (268, 124)
    for name, pitch in (("auto_changeup", "fastball"), ("knuckleball", "knuckleball")):
        found = planned(name, samples=0)
        said = " ".join([*found.notes["pitcher"], *(change.text for change in found.changes)])
        assert pitch in said and "changeup" not in said
    walks = planned("amateur_walks", change=0).intervals.walk
    assert walks.low < 4 / 86 < walks.high < 0.115 and walks.high > 2 * walks.low
    game = planned("trackman_game", pitcher=1001, change=0)
    assert game.intervals.walk.high < 4 * game.outlook("forecast").outcomes["walk"] < 0.2


def _planned(statcast, name, **options):
    (path,) = (statcast / "cases").glob(f"{name}.csv*")
    return baseball_spiel.plan(path, **{"samples": 0} | options)


@pytest.mark.filterwarnings("ignore::baseball_spiel.Notice")
def test_files_as_teams_keep_them(statcast):
    metric, feet = (
        _planned(statcast, name, pitcher=1001, batter="R").outlook("forecast").outcomes
        for name in ("trackman_metric", "trackman_game")
    )
    assert metric == pytest.approx(feet, abs=1e-4)
    charted = baseball_spiel.fit(statcast / "cases/charted_rows_vanish.csv")
    assert (charted.rows_read, charted.dropped) == (300, {"no_pitch": 270})
    for name, pitches in (("team_year_dragged", 364), ("batter_side_undefined", 373)):
        arsenal = _planned(statcast, name, pitcher="Pat Hurler").scouting.arsenal
        assert sum(own.pitches for own in arsenal) == pitches
    found = _planned(statcast, "hand_from_release", pitcher="Pat Hurler")
    assert {own.pitcher_hand for own in found.pairings} == {"R"}
    found = _planned(statcast, "aaa_names_in_des", pitcher="Davis Daniel", batter=666165)
    assert found.batter == "Blake Sabol" and "no MLB teams" in found.notes["files"][0]


@pytest.mark.filterwarnings("ignore::baseball_spiel.Notice")
def test_a_real_amateur_league_is_matched_and_its_zone_is_used(statcast):
    outcomes = _planned(statcast, "amateur_league").outlook("forecast").outcomes
    assert [outcomes["strikeout"], outcomes["walk"]] == pytest.approx([0.191, 0.135], abs=0.007)
    (own,) = _planned(statcast, "amateur_league", pitcher="Dov Dunwell", batter="R").pairings
    assert own.start.pitches[0] == ("four_seam", "away for a strike")
    assert own.strike_zone.outline("R")[:, 0].max() > 17 / 24 + 8 / 12


def test_every_batter_of_a_real_month_is_named(statcast):
    month, plays = (pd.read_parquet(statcast / f"2026_june{end}.parquet") for end in ("", "_teams"))
    rows = read_pitches(month.merge(plays), MOVES.plus((), (*PLAYERS, "player_name", "des")))
    names = rows.directory.names[1]
    assert set(names) == set(month["batter"]) and len(set(names.values())) > 0.99 * len(names)
    assert (names[660271], names[665489]) == ("Shohei Ohtani", "Vladimir Guerrero Jr.")
