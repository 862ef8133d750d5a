"""Files that a scorer typed: repeated counters, blank ids, missing hands and automatic tags."""

import re

import numpy as np
import pandas as pd
import pytest

from baseball_spiel import InputError, Notice, fit
from baseball_spiel.game.loading import load_baseball
from baseball_spiel.model.rules import STRIKE, SWING
from baseball_spiel.pitches.classify import HANDED, MOVES, read_pitches
from baseball_spiel.scouting.advice.request import read_request, read_requests
from baseball_spiel.scouting.players.sides import notes_on
from tests.synthetic import ACE, SLUGGER, as_trackman

pytestmark = pytest.mark.filterwarnings("ignore::baseball_spiel.Notice")


@pytest.fixture(scope="module")
def typed(league):
    """A right-hander's first 240 pitches, with nothing wrong."""
    own = league[league["pitcher"] == ACE][:240].reset_index(drop=True)
    ids = [f"pitch-{number}" for number in range(len(own))]
    rows = as_trackman(own).assign(Pitcher="Hurler, Pat", PitcherId=1001, PitchUID=ids)
    tags = own["pitch_type"].map({"FF": "Fastball", "SL": "Slider"})
    return rows.assign(TaggedPitchType=tags, RelSpeed=np.where(tags == "Slider", 68.0, 78.0))


def _later(rows, **cells):
    """With other cells in the later half of the games."""
    later = rows["GameID"] > sorted(rows["GameID"])[len(rows) // 2]
    rows = rows.astype(object)
    for column, value in cells.items():
        rows.loc[later, column] = value
    return rows, int(later.sum())


def _request(rows, pitcher="Pat Hurler", batter=None, game="python_mlb_baseball", **filters):
    return read_request(load_baseball(game), rows, pitcher, batter, **filters)


def _notes(request):
    return " ".join(notes_on(request.league.rows, request.sides[0], 0))


@pytest.mark.parametrize("ids", ["own", "none", "some", "one for all"])
def test_repeated_counters_lose_nothing_and_a_second_copy_adds_nothing(typed, ids):
    own = typed["PitchUID"]
    given = {"own": own, "none": None, "some": own.where(own.index % 2 > 0), "one for all": "0"}
    rows = typed.assign(PitchUID=given[ids], PAofInning=1, PitchofPA=1, Inning=1)
    assert not read_pitches(rows, MOVES).dropped
    assert read_pitches([rows, rows[::-1]], MOVES).dropped == {"duplicate": len(rows)}


def test_a_pitch_is_its_id_whatever_else_changes(typed):
    corrected = typed.assign(GameID="other", PlateLocSide=typed["PlateLocSide"] + 0.03)
    renamed = corrected.rename(columns={"PitchUID": "PitchUUID"})
    for again in (corrected, renamed, typed.drop(columns="PitchUID")):
        assert len(read_pitches([again, typed], MOVES)) == len(typed)
    twins = typed.assign(
        PitchUID=typed["PitchUID"] + "b", PlateLocSide=typed["PlateLocSide"] + 0.03
    )
    same_ids = typed.assign(PlateLocHeight=typed["PlateLocHeight"] + 0.5)
    for other in (twins, same_ids):
        assert len(read_pitches([other, typed], MOVES)) == 2 * len(typed)


@pytest.mark.parametrize(
    ("cells", "said"),
    [
        ({"PitcherId": None}, "no id"),
        ({"PitcherId": 0}, "no id"),
        ({"PitcherId": 1002}, "id 1002"),
        ({"Pitcher": "Hurler, Patrick"}, '"Hurler, Patrick"'),
        ({"Pitcher": "Pat Hurler", "PitcherId": None}, '"Pat Hurler"'),
        ({"Pitcher": "HURLER ,pat", "PitcherId": 1002}, '"HURLER ,pat"'),
        ({"Pitcher": "Pat  Hur ler", "PitcherId": None, "PitcherTeam": "owls "}, "Hur ler"),
        ({"PitcherTeam": "Foxes", "Pitcher": "Hurler, P."}, '"Hurler, P."'),
    ],
)
def test_one_player_stays_one_and_the_joining_is_told(typed, cells, said):
    rows, _ = _later(typed.assign(PitcherTeam="Owls"), **cells)
    for given in ("pat hurler", 1001, cells.get("PitcherId") or cells.get("Pitcher") or None):
        request = _request(rows, given)
        assert request.evidence.pitcher_pitches == len(typed) and said in _notes(request)
    assert "taken to be one" not in _notes(_request(typed))


@pytest.mark.parametrize(
    "changes",
    [{}, {"GameID": "again"}, {"Date": None}, {"RelSpeed": None}, {"PitchCall": "BallCalled"}],
)
def test_a_game_that_is_exported_again_counts_once(typed, changes):
    game = typed.assign(GameID="one", PlateLocSide=typed["PlateLocSide"].mask(typed.index == 7))
    again = game.assign(PitchUID=game["PitchUID"] + "b")
    again = again.assign(**{c: again[c].mask(again.index > 200, v) for c, v in changes.items()})
    with pytest.warns(Notice, match="240 rows repeat other pitches"):
        found = read_pitches([game, again], MOVES)
    assert found.dropped["duplicate"] == 240 and "exported twice" in found.origin.notes[0]


def test_pitches_that_agree_by_chance_or_on_another_day_both_count(typed):
    game = typed.assign(GameID="one")
    twins = game[:2].assign(PitchUID=["a", "b"])
    next_day = game.assign(GameID="two", Date="3/15/2026", PitchUID=game["PitchUID"] + "b")
    scattered = next_day.assign(Date=game["Date"], PlateLocSide=game["PlateLocSide"] + 1)
    scattered["GameID"] = np.resize(["a", "b", "c", "d"], len(game))
    scattered.loc[:3, "PlateLocSide"] = game["PlateLocSide"]
    for other in (twins, next_day, scattered):
        assert not read_pitches([game, other], MOVES).dropped


@pytest.mark.parametrize("strays", [2, 30])
def test_a_team_mates_id_on_some_rows_splits_nobody(typed, strays):
    rows = typed.assign(GameID="one")
    rows.loc[180:, ["Pitcher", "PitcherId"]] = "Other, Lee", 1002
    rows.loc[: strays - 1, "PitcherId"] = 1002
    found = [_request(rows, given) for given in ("Pat Hurler", 1001, 1002)]
    assert [each.evidence.pitcher_pitches for each in found] == [180, 180, 60]
    assert f"another's id 1002 ({strays} rows)" in _notes(found[0])


@pytest.mark.parametrize(("side", "pitches"), [(1.6, 240), (2.6, 120)])
def test_two_ids_in_a_game_are_one_pitcher_if_he_lets_go_alike(typed, side, pitches):
    rows = typed.assign(GameID="one", RelSide=1.5)
    rows.loc[120:, ["PitcherId", "RelSide"]] = 1002, side
    assert _request(rows, 1001).evidence.pitcher_pitches == pitches


@pytest.mark.parametrize(("innings", "pitches"), [([1, 2, 3, 4], 80), ([1, 3, 2, 4], 40)])
def test_two_ids_in_a_game_are_one_batter_unless_both_are_in_the_order(typed, innings, pitches):
    rows = typed[:80].assign(GameID="one", Batter="Bat, Al", BatterSide="Left")
    rows = rows.assign(Inning=np.repeat(innings, 20), BatterId=np.repeat([7, 8], 40))
    assert _request(rows, batter=7).evidence.batter_pitches == pitches


def test_an_unknown_id_gets_names_where_the_files_have_no_ids(typed):
    with pytest.raises(InputError, match=r"the commonest: Pat Hurler\)"):
        _request(typed.assign(PitcherId=None), 5)


@pytest.mark.parametrize(
    "cells",
    [
        {"System": "V3 - Softball"},
        {"TaggedPitchType": np.resize(["Riseball", "Changeup", "Fastball"], 240)},
        {"RelSide": 0.7, "RelHeight": 1.7, "RelSpeed": 64},
    ],
)
def test_softball_is_refused_alone_and_dropped_among_baseball(typed, cells):
    softball = typed.assign(GameID="softball", PitchUID=None, Date="4/20/2026", **cells)
    with pytest.raises(InputError, match="is softball"):
        _request(softball)
    request = _request(pd.concat([typed, softball]))
    assert request.evidence.account.dropped == {"softball": 240}
    assert "240 for softball" in request.league.rows.origin.notes[0]


@pytest.mark.parametrize(
    "cells",
    [
        {"RelSide": 2.8, "RelHeight": 1.7, "RelSpeed": 70},
        {"RelSide": 0.7, "RelHeight": 4.5, "RelSpeed": 50},
        {"TaggedPitchType": ["Riseball"] + ["Fastball", "Slider"] * 119 + ["Dropball"]},
    ],
)
def test_a_submariner_a_child_and_a_stray_tag_are_baseball(typed, cells):
    assert "softball" not in read_pitches(typed.assign(GameID="one", **cells), MOVES).dropped


def test_fit_tells_of_the_joining_too(typed):
    rows = pd.concat([_later(typed, PitcherId=None)[0]] * 3).assign(Batter="A B", BatterId=1)
    with pytest.warns(Notice, match="Pat Hurler is taken to be one pitcher: id 1001"):
        fit(rows, model="deck")


@pytest.mark.parametrize(
    "cells",
    [
        {"PitcherId": 1002, "PitcherThrows": "Left"},
        {"PitcherId": 1002, "PitcherTeam": "Foxes"},
        {"PitcherId": 1002, "GameID": "20260314-Park-700000"},
        {"PitcherId": None, "PitcherTeam": "Foxes"},
        {"PitcherId": None, "PitcherTeam": None, "PitcherThrows": "Left"},
    ],
)
def test_namesakes_stay_apart_and_each_can_be_asked_for(typed, cells):
    rows, later = _later(typed.assign(PitcherTeam="Owls"), **cells)
    rows.loc[0, "GameID"] = "20260314-Park-700000"
    with pytest.raises(InputError, match=r"several players.*1001: Owls, right-handed") as refused:
        _request(rows)
    offered = re.findall(r"Pat Hurler \(.*?\)", str(refused.value))
    found = [_request(rows, given).evidence.pitcher_pitches for given in (1001, *offered)]
    assert found == [len(rows) - later, len(rows) - later, later]
    assert set(re.findall(r"\d{4,}", str(refused.value))) <= set(map(str, rows["PitcherId"]))


@pytest.mark.parametrize(
    "cells", [{"Pitcher": "Quinn, Lee"}, {"Pitcher": "Pat, Hurler", "PitcherId": None}]
)
def test_another_name_is_another_player(typed, cells):
    rows, later = _later(typed, **cells)
    assert _request(rows, cells["Pitcher"]).evidence.pitcher_pitches == later
    assert _request(rows).evidence.pitcher_pitches == len(rows) - later


def test_a_blank_statcast_id_is_that_of_his_name(league):
    own = league[league["pitcher"] == ACE]
    rows = own.assign(pitcher=own["pitcher"].where(own["balls"] > 0))
    assert _request(rows, "Ace Nunez").evidence.pitcher_pitches == len(own)


def test_a_hand_comes_from_his_other_rows_before_the_flag(few_games):
    clean = few_games.assign(
        stand=few_games["stand"].mask(
            few_games["batter"] == SLUGGER, few_games["p_throws"].map({"R": "L", "L": "R"})
        )
    )
    rows, first = as_trackman(clean), clean["pitch_number"] == 1
    rows = rows.assign(
        PitcherThrows=rows["PitcherThrows"].where(first, "Undefined"),
        BatterSide=rows["BatterSide"].where(first).mask(clean["batter"] == SLUGGER, "Switch"),
    )
    for unsure in (rows, rows.assign(BatterSide=as_trackman(clean)["BatterSide"].where(first))):
        found, expected = (
            read_pitches(r, HANDED._replace(hands=(1, 1))) for r in (unsure, as_trackman(clean))
        )
        assert all((found[name] == expected[name]).all() for name in ("p_throws", "stand", "x"))


@pytest.mark.parametrize("missing", ["cells", "column"])
@pytest.mark.parametrize(
    ("column", "flag"), [("PitcherThrows", "pitcher_hand"), ("BatterSide", "batter_side")]
)
def test_without_a_hand_the_message_names_the_column_and_the_flag(typed, column, flag, missing):
    rows = (
        typed.assign(**{column: "Undefined"}) if missing == "cells" else typed.drop(columns=column)
    )
    with pytest.raises(InputError, match=f"{column}. Fill it in, or give {flag}"):
        _request(rows)
    with pytest.warns(Notice, match=f"240 rows have no {column}.*taken to be L"):
        request = _request(rows, game=f"python_mlb_baseball({flag}=L)")
    assert request.evidence.pitcher_pitches == len(rows)
    assert {sides[flag == "batter_side"].hand for sides, _ in request.splits()} == {1}


@pytest.mark.parametrize(
    ("cells", "said"),
    [
        ({"PitcherThrows": "Undefined"}, "for PitcherThrows. Fill it in"),
        ({"PlateLocSide": None}, "for PlateLocSide or PlateLocHeight"),
        ({"PitchCall": "Undefined"}, "for PitchCall"),
    ],
)
def test_a_player_with_no_usable_pitch_is_told_why(typed, cells, said):
    rows, later = _later(typed, Pitcher="Quinn, Lee", PitcherId=7, **cells)
    with pytest.raises(
        InputError, match=f"Lee Quinn has no pitches that can be used.*{later} {said}"
    ):
        _request(rows, "Lee Quinn")


def test_a_missing_column_has_its_own_name(typed):
    with pytest.raises(InputError, match=r"lacks the column Balls\. Export the whole game"):
        _request(typed.drop(columns="Balls"))
    with pytest.raises(InputError, match="lacks the column Date"):
        _request(typed.drop(columns="Date"), start="2026-01-01")


def test_foul_tips_speed_and_movement_are_read(typed):
    rows = typed.assign(HorzBreak=12.0, InducedVertBreak=18.0)
    rows = rows.assign(PitchCall=rows["PitchCall"].replace("StrikeSwinging", "FoulTip"))
    found = read_pitches(rows, MOVES)
    missed = (found["action"] == SWING) & (found["outcome"] == STRIKE)
    assert missed.sum() == (rows["PitchCall"] == "FoulTip").sum() > 0
    assert set(found["release_speed"]) == {68, 78}
    assert (set(found["pfx_x"]), set(found["pfx_z"])) == ({-1}, {1.5})


def _automatic(typed, hard="Changeup", faster=0):
    tags = np.where(typed["RelSpeed"] > 70, hard, "Curveball")
    return typed.assign(
        TaggedPitchType="Undefined", AutoPitchType=tags, RelSpeed=typed["RelSpeed"] + faster
    )


@pytest.mark.parametrize(("hard", "faster"), [("Changeup", 0), ("Curveball", -6), ("Splitter", 12)])
def test_an_automatic_tag_at_his_fastballs_speed_is_a_fastball(typed, hard, faster):
    request = _request(_automatic(typed, hard, faster))
    assert request.league.arsenal(request.sides) == ("four_seam", "curveball")
    assert request.pitch_names["four_seam"] == "fastball" and not request.evidence.position_player
    fastballs = (typed["RelSpeed"] > 70).sum()
    assert (
        f"{fastballs} had a slower pitch's tag at a fastball's speed (about {78 + faster} mph)"
        in _notes(request)
    )


def test_it_takes_the_name_of_the_fastball_that_he_is_known_to_throw(typed):
    request = _request(_automatic(typed, np.where(typed.index % 2, "Sinker", "Changeup")))
    assert request.league.arsenal(request.sides) == ("sinker", "curveball")


@pytest.mark.parametrize("why", ["a scorer's tag", "MLB speed", "its own break", "no speeds"])
def test_other_tags_stand(typed, why):
    other = typed.index % 4 == 0
    rows = _automatic(typed, np.where(other, "Changeup", "Four-Seam"), 15 * (why == "MLB speed"))
    changes = {
        "a scorer's tag": {"TaggedPitchType": rows["AutoPitchType"].where(other)},
        "its own break": {"HorzBreak": np.where(other, 19, 6), "InducedVertBreak": 12},
        "no speeds": {"RelSpeed": None},
    }
    request = _request(rows.assign(**changes.get(why, {})))
    assert "changeup" in request.league.arsenal(request.sides)
    assert ("none was checked" if why == "no speeds" else "No pitch was renamed") in _notes(request)


@pytest.mark.parametrize(
    ("tags", "kind", "name"),
    [
        (["KN"], "changeup", "knuckleball"),
        (["CH", "KN", "KN"], "changeup", "knuckleball/changeup"),
        (["FO"], "splitter", "forkball"),
        (["SV"] + ["ST"] * 9, "sweeper", "sweeper"),
        (["KC", "KC", "CU"], "curveball", "knuckle curve"),
    ],
)
def test_a_pitch_has_the_name_that_he_knows(league, tags, kind, name):
    own = league[league["pitcher"] == ACE]
    tagged = own["pitch_type"].where(own["pitch_type"] == "FF", np.resize(tags, len(own)))
    request = _request(own.assign(pitch_type=tagged), ACE)
    assert request.pitch_names[kind] == name
    assert ("little to go on for Ace Núñez's knuckleball" in _notes(request)) == ("KN" in tags)


@pytest.mark.parametrize("form", ["statcast", "trackman"])
def test_an_opponent_is_its_nine_who_bat_most(few_games, form):
    rows, top = (
        few_games.assign(home_team="Owls", away_team="River Foxes"),
        few_games["inning_topbot"] == "Top",
    )
    turns = rows[top & (rows["pitch_number"] == 1)]["batter"].value_counts()
    if form == "trackman":
        rows = as_trackman(rows).assign(BatterTeam=np.where(top, "River Foxes", "Owls"))
        rows = rows.assign(Batter="B" + rows["BatterId"].astype(str))
    game = load_baseball("python_baseball")
    requests = read_requests(game, rows, "R", [], "foxes")
    assert [turns[r.evidence.batter_id] for r in requests] == list(turns[:9])
    assert requests[0].batters.team == "River Foxes"
    with pytest.raises(InputError, match=r"Unknown opponent 'Bears'.*Owls, River Foxes"):
        read_requests(game, rows, "R", [], "Bears")
    with pytest.raises(InputError, match="name no teams"):
        read_requests(game, few_games, "R", [], "Owls")
