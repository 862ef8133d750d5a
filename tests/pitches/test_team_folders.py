"""A team's whole folder: other units, odd files, stray labels, and rows that lack a hand."""

import gzip
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from baseball_spiel import InputError, Notice, plan, plan_lineup
from baseball_spiel.game.loading import load_baseball
from baseball_spiel.pitches.classify import HANDED, MOVES, read_pitches
from baseball_spiel.pitches.columns import FLIGHT, _batter_in
from baseball_spiel.pitches.names import a_letter_apart
from baseball_spiel.scouting.advice.request import read_request, read_requests
from baseball_spiel.scouting.players.sides import notes_on
from tests.synthetic import ACE, FIRST_GAME, SLUGGER, as_trackman

pytestmark = pytest.mark.filterwarnings("ignore::baseball_spiel.Notice")
MLB = "python_mlb_baseball(max_fouls=1)"
METRIC = {"PlateLocSide": 0.3048, "PlateLocHeight": 0.3048, "RelSide": 0.3048} | (
    {"RelSpeed": 1.609344, "HorzBreak": 2.54, "InducedVertBreak": 2.54}
)


@pytest.fixture(scope="module")
def games(few_games):
    """Three games of the Owls against the Foxes, which are too few to be a league."""
    own = few_games[few_games["game_pk"] < FIRST_GAME + 3].reset_index(drop=True)
    return as_trackman(own).assign(
        BatterTeam=np.where(own["batter"] % 4 < 2, "Foxes 2031", "Owls 2031"),
        PitcherTeam="Owls 2031",
        RelSide=np.where(own["p_throws"] == "R", 1.8, -2.1),
        RelSpeed=80.0,
        HorzBreak=9.0,
        InducedVertBreak=16.0,
    )


@pytest.fixture(scope="module")
def hurler(games):
    """One right-hander with no id throws them all."""
    return games.assign(Pitcher="Hurler, Pat", PitcherId=None, PitcherThrows="Right", RelSide=1.8)


def _metric(rows, columns=tuple(METRIC)):
    return rows.assign(**{column: rows[column] * METRIC[column] for column in columns})


def _request(rows, pitcher="Pat Hurler", batter=None, game=MLB):
    return read_request(load_baseball(game), rows, pitcher, batter)


def _notes(request, role=0):
    return " ".join(notes_on(request.league.rows, request.sides[role], role))


@pytest.mark.parametrize("which", ["all", "one game", "heights alone", "five rows", "children"])
def test_metric_rows_are_converted(games, which):
    feet = {
        "heights alone": games.drop(columns=["RelSpeed", "HorzBreak"]),
        "five rows": games[:5],
        "children": games.assign(RelSpeed=50.0, HorzBreak=4.0, InducedVertBreak=12.0),
    }.get(which, games)
    metric = _metric(feet, [column for column in METRIC if column in feet])
    if which == "one game":
        metric = metric.where(feet["GameID"] == feet["GameID"][0], feet)
    with pytest.warns(Notice, match="metres, km/h and centimetres"):
        found = read_pitches(metric, HANDED)
    expected = read_pitches(feet, HANDED)
    for name in ("x", "z", "release_pos_x", *FLIGHT):
        assert found[name] == pytest.approx(expected[name], abs=1e-4, nan_ok=True)


@pytest.mark.parametrize("column", ["PlateLocHeight", "RelSpeed", "inches"])
def test_unclear_units_are_refused_or_their_game_is_dropped(games, column):
    inches = games.assign(PlateLocHeight=12 * games["PlateLocHeight"])
    odd = inches if column == "inches" else _metric(games, [column])
    with pytest.raises(InputError, match="fit neither feet nor metres"):
        read_pitches(odd, MOVES)
    first = games["GameID"] == games["GameID"][0]
    assert read_pitches(odd.where(first, games), MOVES).dropped == {"units": first.sum()}


@pytest.mark.parametrize("form", ["csv", "parquet", "frame"])
def test_a_row_with_anything_in_any_column_is_counted(games, form):
    charted = pd.DataFrame({"Remarks": ["charted by eye"] * 7 + [None] * 3})
    rows = pd.concat([games, charted], ignore_index=True)
    if form != "frame":
        getattr(rows, f"to_{form}")(path := f"rows.{form}", index=False)
    with pytest.warns(Notice, match="7 rows of .* have no PitchCall"):
        found = read_pitches(rows if form == "frame" else path, MOVES)
    assert (found.rows_read, found.dropped) == (len(games) + 7, {"no_pitch": 7})


@pytest.mark.parametrize(("tag", "name"), [("Screwball", "screwball"), ("Eephus", "eephus pitch")])
def test_rare_pitches_are_read(hurler, tag, name):
    request = _request(
        hurler.replace({"TaggedPitchType": {"ChangeUp": tag}}).drop(columns="AutoPitchType")
    )
    assert request.pitch_names["changeup"] == name


def _odd_file(kind, games):
    """Its bytes, and its rows."""
    other = games.assign(GameID="another")
    rows = {
        "a drill": other[other["Strikes"] == 2],
        "a mistyped header": other.rename(columns={"PitchCall": "PitchCal"}),
        "no count": other.drop(columns="Balls"),
        "batting practice": other[other["PitchCall"] == "InPlay"],
        "a roster": other[["Batter", "BatterSide"]],
        "no results": other.assign(PlayResult=None),
    }.get(kind)
    if rows is None:
        return gzip.compress(other.to_csv().encode())[:500] if kind == "cut short" else b"\0\1", 0
    return rows.to_csv(index=False).encode(), len(rows)


@pytest.mark.parametrize(
    "kind",
    [
        "a drill",
        "a mistyped header",
        "no count",
        "batting practice",
        "a roster",
        "no results",
        "cut short",
        "binary",
    ],
)
def test_an_odd_file_is_set_aside_by_name_and_counted(games, kind):
    Path("season").mkdir()
    games.to_csv("season/games.csv")
    content, rows = _odd_file(kind, games)
    Path("season/a_odd.csv").write_bytes(content)
    with pytest.warns(Notice, match=r"set aside.*a_odd\.csv"):
        found = read_pitches("season", HANDED)
    assert (len(found), found.rows_read) == (len(games), len(games) + rows)
    assert not found.origin.is_filtered and found.dropped["file_set_aside"] == rows
    if kind != "a drill":
        with pytest.raises(InputError, match=r"a_odd\.csv"):
            read_pitches("season/a_odd.csv", HANDED)
    with pytest.raises(InputError, match="no file or folder"):
        read_pitches(["season", "mistyped.csv"], HANDED)


def test_one_players_filtered_download_is_kept_and_says_what_it_costs(league):
    his, others = (league[(league["pitcher"] == ACE) == own] for own in (True, False))
    his = his[his["strikes"] == 2]
    with pytest.warns(Notice, match="filtered search.*no league is fitted"):
        request = _request([others[:2000], his], ACE)
    assert request.evidence.pitcher_pitches == len(his)


@pytest.mark.parametrize("slip", ["dragged", "a whole game dragged", "mistyped", "the other team"])
def test_a_stray_label_splits_neither_a_player_nor_a_team(hurler, slip):
    rows, slipped = hurler.assign(BatterId=None), (hurler["GameID"] == hurler["GameID"][0]).sum()
    slipped = {"a whole game dragged": slipped, "mistyped": 100}.get(slip, 5)
    for column in ("PitcherTeam", "BatterTeam"):
        for row in range(slipped):
            team = rows.loc[row, column]
            stray = {"mistyped": team.replace("s", "z"), "the other team": "Bears"}
            rows.loc[row, column] = stray.get(slip, f"{team[:-4]}{2032 + row}")
    assert _request(rows).evidence.pitcher_pitches == len(rows)
    if slip != "the other team":
        found, expected = (
            [r.evidence for r in read_requests(load_baseball(MLB), own, "R", [], "Foxes")]
            for own in (rows, hurler.assign(BatterId=None))
        )
        assert found == expected


@pytest.mark.parametrize("other", ["Foxes 2032", "Boxes 2031"])
def test_teams_with_like_names_and_their_own_players_stay_apart(games, other):
    rows = games.assign(BatterTeam=np.where(games["BatterId"] % 8, "Foxes 2031", other))
    requests = read_requests(load_baseball(MLB), rows, "R", [], other)
    assert {request.evidence.batter_id % 8 for request in requests} == {0}


@pytest.mark.parametrize(
    ("one", "other", "expected"),
    [
        *(("hurler", each, True) for each in ("hurlor", "hurer", "hurller", "hulrer", "urler")),
        *(("hurler", each, False) for each in ("hurler", "harlor", "hurl", "hurler2")),
        ("no1", "no2", False),
    ],
)
def test_a_letter_apart(one, other, expected):
    assert a_letter_apart(one, other) == a_letter_apart(other, one) == expected


@pytest.mark.parametrize("cells", [{}, {"PitcherThrows": "Left"}, {"PitcherTeam": "Bears"}])
def test_a_spelling_a_letter_off_is_pointed_out_for_one_team_and_hand(hurler, cells):
    rows = pd.concat([hurler[:500], hurler[500:].assign(Pitcher="Hurlor, Pat", **cells)])
    assert ("and Pat Hurlor (Owls 2031, right-handed" in _notes(_request(rows))) == (not cells)


@pytest.mark.parametrize("game", [MLB, "python_realistic_baseball(max_fouls=1)"])
def test_a_row_without_the_batters_side_is_in_the_pitchers_totals_alone(hurler, game):
    blank, options = hurler["BatterId"] % 3 == 0, {"game": game, "samples": 0, "change": 0}
    rows = hurler.assign(BatterSide=hurler["BatterSide"].mask(blank, "Undefined"))
    found, whole, known = (plan(own, **options) for own in (rows, hurler, hurler[~blank]))
    assert found.scouting == whole.scouting and found.evidence == whole.evidence
    assert f"{blank.sum()} of Pat Hurler's pitches have no BatterSide" in " ".join(
        found.notes["pitcher"]
    )
    for ours, theirs in zip(found.pairings, known.pairings, strict=True):
        assert ours.scouting == theirs.scouting
        assert ours.forecast.value == pytest.approx(theirs.forecast.value, abs=1e-9)


def test_a_row_without_the_pitchers_hand_is_in_the_batters_maps(games):
    clean = games.drop(columns="RelSide").assign(Batter="Bat, Al", BatterId=1, BatterSide="Left")[
        :300
    ]
    rows = clean.assign(PitcherThrows=clean["PitcherThrows"].where(clean["PitcherId"] % 2 > 0))
    found, whole = (plan(own, pitcher="R", game=MLB, samples=0) for own in (rows, clean))
    assert found.scouting == whole.scouting
    assert found.pairings[0].scouting.batter_maps == whole.pairings[0].scouting.batter_maps


@pytest.mark.parametrize("missing", ["Both", None, "the column"])
def test_a_hand_comes_from_the_release(games, missing):
    rows = (
        games.drop(columns="PitcherThrows")
        if missing == "the column"
        else games.assign(PitcherThrows=missing)
    )
    assert (read_pitches(rows, HANDED)["p_throws"] == read_pitches(games, HANDED)["p_throws"]).all()
    lefty = games["PitcherId"][games["PitcherThrows"] == "Left"].iloc[0]
    assert "taken to be left-handed from RelSide" in _notes(_request(rows, lefty))
    with pytest.raises(InputError, match="PitcherThrows"):
        read_pitches(rows.assign(RelSide=np.resize([1.8, -1.8], len(rows))), HANDED)


@pytest.mark.parametrize("lacking", ["BatterSide", "PlateLocHeight", None])
def test_a_regular_who_is_left_out_is_named(games, lacking):
    foxes = games[(games["BatterTeam"] == "Foxes 2031") & (games["PitchofPA"] == 1)]
    turns = foxes["BatterId"].value_counts()
    rows = games.assign(
        **{lacking: games[lacking].mask(games["BatterId"] == turns.index[0])} if lacking else {}
    )
    lineup = plan_lineup(
        rows,
        pitcher="R",
        opponent="Foxes",
        game="python_realistic_baseball(max_fouls=0)",
        samples=0,
        change=0,
    )
    chosen, said = [own.evidence.batter_id for own in lineup.plans], " ".join(lineup.left_out)
    assert (turns.index[0] in chosen) == (not lacking) and (lacking or "ninth") in said
    for batter in turns.index[turns >= turns[chosen].min() / 2]:
        assert (batter in chosen) != (f"No{batter} Batter" in said)


@pytest.mark.parametrize(
    ("play", "batter"),
    [
        ("Al Bat strikes out swinging.", "Al Bat"),
        ("Al Bat Jr.  grounds out, second baseman Bo Mitt to first baseman Cy Bag.", "Al Bat Jr."),
        ("A.  J. de la Peña homers (3) on a fly ball.   Bo Run scores.", "A. J. de la Peña"),
        (
            "Bo Mitt challenged (pitch result), call on the field was upheld: Al Bat walks.",
            "Al Bat",
        ),
        ("Cy Arm intentionally walks Al Bat.   Bo Run to 2nd.", "Al Bat"),
        ("Cy Arm intentionally walks A.J. Bat Jr.", "A.J. Bat Jr."),
        ("Al Bat hit by pitch.", "Al Bat"),
        ("Bo Run caught stealing 2nd base, catcher Bo Mitt to shortstop Cy Bag.", ""),
        ("", ""),
    ],
)
def test_the_batter_in_a_play(play, batter):
    assert _batter_in(play) == batter


def test_des_names_the_batters_and_other_teams_are_told(few_games):
    own = few_games[:600]
    plays = ("Al No" + own["batter"].astype(str) + " flies out.").where(own["events"].notna())
    rows = own.assign(des=plays, home_team="NYY", away_team="AZ")
    request = _request(rows, "R", f"Al No{SLUGGER + 1}")
    assert request.evidence.batter_id == SLUGGER + 1 and not request.league.rows.origin.notes
    with pytest.warns(Notice, match=r"no MLB teams \(RNO, SAC"):
        _request(rows.assign(home_team="SAC", away_team="RNO"), "R")
