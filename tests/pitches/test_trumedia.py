"""TruMedia's export, against the same pitches in Statcast's columns."""

import numpy as np
import pandas as pd
import pytest

from baseball_spiel import InputError, Notice, plan
from baseball_spiel.pitches.classify import HANDED, read_pitches
from baseball_spiel.pitches.columns import ENDINGS
from tests.synthetic import ACE

pytestmark = pytest.mark.filterwarnings("ignore::baseball_spiel.Notice")
_CALLS = {
    "ball": "Ball",
    "called_strike": "Strike Looking",
    "swinging_strike": "Strike Swinging",
    "foul": "Foul",
}
_EVENTS = {
    "single": "Single on a Line Drive",
    "double": "Double on a Fly Ball",
    "triple": "Triple on a Line Drive",
    "home_run": "Home Run on a 392.9 ft Fly Ball",
    "field_out": "Double Play",
    "walk": "Walk",
    "hit_by_pitch": "Hit By Pitch",
}


@pytest.fixture(scope="module")
def statcast_rows(league):
    return league[league["pitcher"] == ACE][:600].reset_index(drop=True)


@pytest.fixture(scope="module")
def export(statcast_rows):
    rows = statcast_rows
    results = rows["events"].map(_EVENTS).fillna(rows["description"].map(_CALLS))
    strikeouts = "Strikeout (" + results.str.removeprefix("Strike ") + ")"
    return pd.DataFrame(
        {
            "date": rows["game_date"] + " 01:00:00",
            "count": rows["balls"].astype(str) + "-" + rows["strikes"].astype(str),
            "PitchHand": rows["p_throws"],
            "BatterHand": rows["stand"],
            "Pitcher": "P. Hurler",
            "Batter": "B. No" + rows["batter"].astype(str),
            "PX": rows["plate_x"],
            "PZ": rows["plate_z"],
            "HorzBrk": 12.0,
            "type": rows["pitch_type"].map({"FF": "Fastball", "SL": "Slider"}),
            "pitchResult": results.mask(rows["events"] == "strikeout", strikeouts),
        }
    )


def test_it_gives_the_pitches_that_statcast_does(export, statcast_rows):
    found, expected = (read_pitches(rows, HANDED) for rows in (export, statcast_rows))
    for name in ("type", "action", "outcome", "balls", "strikes", "stand", "x", "z", "day"):
        assert found[name] == pytest.approx(expected[name], abs=1e-6)
    assert set(found["pfx_x"]) == {-1}
    assert read_pitches([export, export[::-1]], HANDED).dropped == {"duplicate": len(export)}


def test_a_full_name_finds_an_initial(export, statcast_rows):
    with pytest.warns(Notice, match="Pat Hurler is taken to be the files' P. Hurler"):
        found = plan(export, pitcher="Pat Hurler", game="python_baseball", samples=0)
    assert found.scouting.pitcher_results.plate_appearances == statcast_rows["events"].count()
    with pytest.raises(InputError, match="No pitcher in these files is called"):
        plan(export, pitcher="Lee Hurler", game="python_baseball", samples=0)


@pytest.mark.parametrize(
    ("spelling", "days_first"),
    [("%d-%b", False), ("%d-%b", True), ("%Y-%m-%d %H:%M:%S", False), ("%m/%d/%Y", False)],
)
def test_a_count_that_a_spreadsheet_made_a_date_is_read(export, spelling, days_first):
    def as_date(count):
        balls, strikes = map(int, count.split("-"))
        if not balls:
            return count
        if not strikes:
            return pd.Timestamp(2000, balls, 1).strftime(spelling.replace("%d-%b", "%b-00"))
        month, day = (strikes, balls) if days_first else (balls, strikes)
        return pd.Timestamp(2031, month, day).strftime(spelling)

    dated = export.assign(count=export["count"].map(as_date))
    found, expected = (read_pitches(rows, HANDED) for rows in (dated, export))
    assert all(np.array_equal(found[name], expected[name]) for name in ("balls", "strikes"))


@pytest.mark.parametrize(
    ("words", "ending"),
    [
        ("Fielder's Choice", "out"),
        ("Reached on Error on a Ground Ball", "out"),
        ("Foul Out", "out"),
        ("Triple Play", "out"),
        ("Sac Fly", "sacrifice"),
        ("Intentional Walk", "walk"),
        ("Catcher Interference", "interference"),
    ],
)
def test_other_results_end_a_plate_appearance(export, words, ending):
    rows = export.assign(pitchResult=export["pitchResult"].mask(export.index == 0, words))
    needs = HANDED._replace(scorebook=True)
    assert ENDINGS[read_pitches(rows, needs).scorebook["ending"][0]] == ending


def test_words_that_cannot_be_read_are_named_and_a_missing_column_too(export):
    rows = export.assign(pitchResult=export["pitchResult"].mask(export.index < 2, "Balk"))
    with pytest.warns(Notice, match='pitchResult cannot be read, so their 2 .*"Balk"'):
        assert read_pitches(rows, HANDED).dropped == {"description": 2}
    with pytest.raises(InputError, match="TruMedia export, but lacks PX"):
        read_pitches(export.drop(columns="PX"), HANDED)
