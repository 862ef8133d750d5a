"""Names, filters and other systems' files, on made-up rows."""

import warnings

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import baseball_spiel
from baseball_spiel import InputError, Notice
from baseball_spiel.game.loading import load_baseball
from baseball_spiel.pitches.classify import HANDED, MOVES, read_pitches
from baseball_spiel.scouting.advice.request import read_request
from tests.synthetic import ACE, SLUGGER, as_trackman

pytestmark = pytest.mark.filterwarnings("ignore:Small sample", "ignore:The files' only")
NEEDS = HANDED.plus(("pitcher", "batter"))


def _evidence(files, pitcher=None, batter=None, **filters):
    return read_request(
        load_baseball("python_baseball"), files, pitcher, batter, **filters
    ).evidence


@pytest.fixture(scope="module")
def ace(league):
    return league[league["pitcher"] == ACE]


@pytest.fixture(scope="module")
def slugger(league):
    return league[league["batter"] == SLUGGER].assign(player_name="Slugger, Big")


@pytest.mark.parametrize("pitches", [4, 1_000])
@pytest.mark.parametrize("order", [1, -1])
def test_a_name_resolves_in_any_order_of_overlapping_files(league, slugger, order, pitches):
    found = _evidence([league[:6_000], slugger[:pitches]][::order], "Ace Nunez", "big slugger")
    assert (found.pitcher_id, found.batter_id, found.batter) == (ACE, SLUGGER, "Slugger, Big")


def test_a_name_resolves_only_in_the_role_asked_for(few_games, slugger):
    with pytest.raises(InputError, match="name only pitchers"):
        _evidence(few_games, batter="Big Slugger")
    with pytest.raises(InputError, match="name Big Slugger only as a batter"):
        _evidence([few_games, slugger], pitcher="Big Slugger")
    with pytest.raises(InputError, match="not clearly one batter"):
        _evidence(slugger[:1], batter="Big Slugger")


@pytest.mark.parametrize("joined", [False, True])
def test_a_two_way_player(ace, slugger, joined):
    files = [ace, slugger.query(f"pitcher != {ACE}").assign(batter=ACE, player_name="Núñez, Ace")]
    found = _evidence(pd.concat(files) if joined else files, "Nunez", "Nunez")
    assert (found.pitcher_id, found.batter_id, found.pitcher_pitches) == (ACE, ACE, len(ace))


def test_namesakes_are_listed_and_a_short_first_name_is_suggested_first(league):
    names = {
        ACE: "Boyd, Matthew",
        ACE + 3: "Gage, Matt",
        ACE + 4: "Smith, Will",
        ACE + 5: "Smith, Will",
    }
    rows = league.assign(player_name=league["pitcher"].map(names).fillna(league["player_name"]))
    with pytest.raises(InputError, match=rf"The nearest: Matthew Boyd \({ACE}\); Matt Gage"):
        _evidence(rows, "Matt Boyd")
    with pytest.raises(InputError, match=rf"Will Smith \({ACE + 4}\); Will Smith \({ACE + 5}\)"):
        _evidence(rows, "Will Smith")


def test_a_files_only_player_is_used_with_a_notice(ace, slugger):
    with pytest.warns(Notice, match="only pitcher is Ace Núñez"):
        assert _evidence(ace).pitcher_id == ACE
    with pytest.warns(Notice, match="only batter is Big Slugger"):
        assert _evidence(slugger).batter_id == SLUGGER


def test_each_file_needs_only_its_own_players_column(ace, slugger):
    files = [ace.drop(columns=["batter", "game_pk"]), slugger.drop(columns=["pitcher", "game_pk"])]
    for given in ((ACE, SLUGGER), ("Ace Nunez", "Slugger")):
        with pytest.warns(Notice, match="count twice"):
            found = _evidence(files, *given)
        assert (found.pitcher_pitches, found.batter_pitches) == (len(ace), len(slugger))
    assert _evidence(ace.drop(columns=["pitcher", "batter"]), "Nunez").pitcher_pitches == len(ace)
    with pytest.raises(InputError, match="lacks the column batter"):
        _evidence(files[0], batter=SLUGGER)


@pytest.mark.parametrize("given", ["Ace Nunez", ACE])
def test_a_player_without_pitches_in_the_dates(few_games, given):
    rows = few_games.assign(
        game_date=np.where(few_games["pitcher"] == ACE, "2024-04-01", "2024-05-01")
    )
    with pytest.raises(InputError, match="Ace Núñez has no pitches in those dates"):
        _evidence(rows, given, start="2024-04-15")


@pytest.mark.parametrize("lobs", [{"pitch_type": "EP"}, {"release_speed": 61.0}])
def test_a_position_player_is_flagged(ace, lobs):
    with pytest.warns(Notice, match="position player"):
        assert _evidence(ace[:20].assign(**lobs), ACE).position_player
    assert not _evidence(ace.assign(release_speed=84.0), ACE).position_player


@pytest.mark.parametrize(
    ("query", "named"),
    [
        ("pitch_type == 'SL'", "pitch type, as it has only SL"),
        ("pitch_type == 'FF'", "pitch type, as it has only FF"),
        ("pitch_type != 'CH'", "pitch type, as it has only FF, SL"),
        ("strikes == 2", "count.*0-2, 1-2, 2-2, 3-2"),
        ("balls == 0 and strikes == 0", "count"),
        ("balls == 3 and strikes == 2", "count"),
        ("zone < 10", "zone.*in the strike zone"),
        ("zone > 10", "zone.*outside the strike zone"),
        ("zone in [7, 8, 9, 13, 14]", "zone.*not high"),
    ],
)
def test_a_filter_is_named(league, query, named):
    with (
        warnings.catch_warnings(),
        pytest.raises((Notice, InputError), match=f"filter on the {named}"),
    ):
        warnings.simplefilter("error")
        read_pitches(league[:9_000].query(query), MOVES)


def test_whole_downloads_draw_no_notice(league, ace, slugger):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        for rows in (league, ace, slugger, ace[:40]):
            assert len(read_pitches(rows, MOVES)) == len(rows)


@pytest.mark.parametrize("capped", [False, True])
def test_counts_after_the_pitch_are_refused(few_games, capped):
    balls = few_games["balls"] + (few_games["description"] == "ball")
    strikes = few_games["strikes"] + few_games["description"].str.contains("strike")
    after = few_games.assign(balls=balls.clip(0, 4 - capped), strikes=strikes.clip(0, 3 - capped))
    with pytest.raises(InputError, match="count after each pitch"):
        read_pitches(after.drop(columns="pitch_number") if capped else after, MOVES)


def test_another_schema_is_not_given_a_wrong_name():
    with pytest.raises(InputError, match="not a Statcast file") as refused:
        read_pitches(pd.DataFrame({"px": [0.1], "pz": [2.0], "balls": [0], "strikes": [0]}), MOVES)
    assert "PITCHf/x" not in str(refused.value)


def _assert_same(
    found,
    clean,
    names=("type", "action", "outcome", "balls", "strikes", "x", "z", "stand", "p_throws"),
):
    for name in names:
        np.testing.assert_allclose(found[name], clean[name], atol=1e-5, err_msg=name)


def test_sabrmetrics_names(few_games):
    renamed = {
        "pitcher": "pitcher_id",
        "batter": "batter_id",
        "player_name": "batter_name",
        "stand": "bat_side",
        "p_throws": "pitch_hand",
        "game_pk": "game_id",
        "sz_top": "strike_zone_top",
        "sz_bot": "strike_zone_bottom",
    }
    theirs = few_games.rename(columns=renamed)
    _assert_same(read_pitches([theirs, theirs], NEEDS), read_pitches(few_games, NEEDS))
    assert _evidence(theirs, "Ace Nunez").pitcher_id == ACE


@pytest.mark.parametrize("yakkertech", [False, True])
def test_trackman_and_yakkertech_give_the_same_pitches(few_games, yakkertech):
    game = few_games[few_games["game_pk"] == few_games["game_pk"].min()]
    as_trackman(game, yakkertech).to_csv("game.csv", index=False)
    with pytest.warns(Notice, match="no zone height.*prior is MLB's"):
        _assert_same(read_pitches(["game.csv"] * 2, NEEDS), read_pitches(game, NEEDS))
        found = _evidence("game.csv", game["player_name"].iloc[0], f"No{game['batter'].iloc[0]}")
    assert found.pitcher_pitches == (game["pitcher"] == game["pitcher"].iloc[0]).sum()
    assert found.batter_id == game["batter"].iloc[0]


@pytest.mark.filterwarnings("ignore:TrackMan")
def test_what_trackman_leaves_undefined_is_counted(few_games):
    rows = as_trackman(few_games).astype(object)
    for row, (column, word) in enumerate(
        [
            ("PitchCall", "BallIntentional"),
            ("TaggedPitchType", "Other"),
            ("BatterSide", "Undefined"),
            ("PlateLocSide", None),
        ]
    ):
        rows.loc[row, column] = word
    rows.loc[2, ["Batter", "BatterId"]] = "Pinch, Hitter", 7  # with no other row to give his side
    assert read_pitches(rows, NEEDS).dropped == {
        "description": 1,
        "pitch_type": 1,
        "stand": 1,
        "zone": 1,
    }


@pytest.mark.parametrize("kind", ["table", "batch", "polars", "lazy"])
def test_arrow_and_polars_are_read_as_pandas_is(few_games, kind):
    table = pa.Table.from_pandas(few_games).combine_chunks()
    if kind in ("polars", "lazy"):
        polars = pytest.importorskip("polars")
        table = polars.from_arrow(table).with_columns(
            polars.col("pitch_type").cast(polars.Categorical), polars.col("game_date").str.to_date()
        )
    given = table.to_batches()[0] if kind == "batch" else table.lazy() if kind == "lazy" else table
    _assert_same(
        read_pitches(given, NEEDS, start="2024-04-11"),
        read_pitches(few_games, NEEDS, start="2024-04-11"),
    )
    assert baseball_spiel.fit([given]).rows_used == len(few_games)
