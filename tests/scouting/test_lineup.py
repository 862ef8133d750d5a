import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import special

from baseball_spiel import InputError, TooLargeError, plan, plan_lineup
from baseball_spiel.game.loading import load_baseball
from baseball_spiel.scouting.advice import split as splitting
from baseball_spiel.scouting.advice.request import read_request
from baseball_spiel.scouting.players.mlb_league import MlbLeague
from baseball_spiel.scouting.players.player import Draw
from baseball_spiel.scouting.players.sample import sample_season
from tests.synthetic import ACE, SLUGGER

pytestmark = pytest.mark.filterwarnings("ignore::baseball_spiel.Notice")
QUICK = {"game": "python_mlb_baseball(max_fouls=1)", "pitcher": ACE, "samples": 20}
ANYONE, FLAILER, ROOKIE = SLUGGER + 2, SLUGGER + 4, SLUGGER + 6


@pytest.fixture(scope="module")
def rows(league):
    """Three right-handers: one like any, one who misses every slider, and one hardly seen."""
    own = league[(league["pitcher"] == ACE) | league["batter"].isin([ANYONE, FLAILER, ROOKIE])]
    own = own.drop(own.index[own["batter"] == ROOKIE][30:])
    missed = own.eval(f"batter == {FLAILER} and pitch_type == 'SL'")
    return own.assign(
        description=own["description"].mask(missed, "swinging_strike"),
        events=own["events"].mask(missed),
        release_speed=np.where(own["pitch_type"] == "FF", 95.0, 85.0),
        pfx_x=-0.5,
        pfx_z=1.25,
    )


@pytest.fixture(scope="module")
def lineup(rows):
    fitted, fit = [], MlbLeague._fit
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(
            MlbLeague, "_fit", lambda own, role, *rest: fitted.append(role) or fit(own, role, *rest)
        )
        found = plan_lineup(rows, batters=[ANYONE, FLAILER, ROOKIE, "R"], **QUICK)
    assert fitted == [0, 1, 1, 1]
    return found


def test_each_plan_is_the_one_that_plan_gives(rows, lineup):
    report = json.loads(json.dumps(lineup.to_dict(), allow_nan=False))
    assert [own["batter_id"] for own in report["plans"]] == [ANYONE, FLAILER, ROOKIE, None]
    alone = json.dumps(plan(rows, batter=FLAILER, **QUICK).to_dict())
    but_for_rounding = json.loads(alone, parse_float=lambda text: pytest.approx(float(text), 1e-9))
    assert report["plans"][1] == but_for_rounding
    assert report["plans"][0]["nash"]["exploitability"] < 1e-9


def test_lines_differ_where_the_batters_do_and_say_when_little_is_known(lineup):
    plain, flailer, rookie, usual = (own.pairings[0] for own in lineup.plans)
    assert not plain.start.own and plain.start.pitches == usual.start.pitches
    for name in ("start", "finish"):
        his, thin, anyones = (getattr(own, name) for own in (flailer, rookie, usual))
        assert his.own and "More than to others: slider" in his.apart
        assert not anyones.own and not anyones.apart
        assert thin.text.startswith(f"Too little to go on ({thin.pitches_seen} ")
        assert not thin.own and 0 < thin.pitches_seen < 20
        assert all(getattr(own.usual, name) == anyones for own in (plain, flailer, rookie))
    assert "(average" in flailer.finish.text


def test_the_evidence_is_what_the_rows_show(rows, lineup):
    seen = lineup.plans[0].pairings[0].scouting
    sliders = rows.query(f"pitcher == {ACE} and stand == 'R' and pitch_type == 'SL'")
    swings = sliders[~sliders["description"].isin(["ball", "called_strike", "hit_by_pitch"])]
    (slider,) = (own for own in seen.arsenal if own.pitch == "slider")
    assert (slider.pitches, slider.whiff.of) == (len(sliders), len(swings))
    assert slider.whiff.value == pytest.approx((swings["description"] == "swinging_strike").mean())
    assert [own.value for own in (slider.speed, slider.arm_side_break, slider.vertical_break)] == [
        85,
        6,
        15,
    ]
    ended = sliders["events"].dropna()
    at_bats = ended[~ended.isin(["walk", "hit_by_pitch"])]
    bases = at_bats.map({"single": 1, "double": 2, "triple": 3, "home_run": 4}).fillna(0)
    assert (slider.average.of, slider.strikeouts) == (len(at_bats), (ended == "strikeout").sum())
    assert [slider.average.value, slider.slugging.value, 1 - slider.strike.value] == pytest.approx(
        [
            (bases > 0).mean(),
            bases.mean(),
            sliders["description"].isin(["ball", "hit_by_pitch"]).mean(),
        ]
    )
    assert slider.by_count[5] == len(sliders.query("balls == 1 and strikes == 2"))
    his = rows.query(f"batter == {ANYONE} and p_throws == 'R'")
    results = his["events"].dropna()
    assert seen.batter_results.plate_appearances == len(results)
    assert seen.batter_results.strikeout == pytest.approx((results == "strikeout").mean())
    in_play = his[his["description"] == "hit_into_play"]
    bases = in_play["events"].map({"single": 1, "double": 2, "triple": 3, "home_run": 4}).fillna(0)
    assert sum((own.value or 0) * own.of for own in seen.batter_maps.damage) == pytest.approx(
        bases.sum()
    )


def test_a_left_handers_map_is_from_the_catchers_side_too(league):
    own = league[league["batter"] == SLUGGER + 1][:300]
    seen = plan(own, **QUICK | {"pitcher": "R", "samples": 0, "change": 0}).pairings[0].scouting
    expected = own["zone"].value_counts().sort_index().tolist()  # from places before rounding
    assert [zone.of for zone in seen.batter_maps.swing] == pytest.approx(expected, abs=1)


@pytest.mark.parametrize(
    "settings", ["", ",balls=3,control_error=80,pitches=four_seam_up+slider_down+slider_in"]
)
def test_worths_by_cell_are_those_of_the_kernel(rows, settings, monkeypatch):
    monkeypatch.setattr(splitting, "_QUICK_STEP", 1)
    game = load_baseball(f"python_mlb_baseball(max_fouls=2{settings})")
    (split,) = splitting.splits_of(read_request(game, rows, ACE, "L"))
    for by_cell, exact in zip(split._quick_worths(Draw()), split.worths, strict=True):
        assert by_cell == pytest.approx(exact, abs=1e-12)


def test_two_players_together_are_near_log5(statcast):
    """Each was right alone, and together they walked 19% of the time."""
    season, pitcher, batter = (
        pd.read_parquet(statcast / "2024_regular_season.parquet"),
        607625,
        683002,
    )
    own, game = (
        season.query(f"pitcher == {pitcher} or batter == {batter}"),
        load_baseball("python_mlb_baseball(kernel=mlb_forecast)"),
    )
    both, first, second, neither = (
        splitting.splits_of(read_request(game, own, *sides))[0].forecast.outcomes["walk"]
        for sides in ((pitcher, batter), (pitcher, "L"), ("R", batter), ("R", "L"))
    )
    log5 = special.expit(special.logit([first, second, neither]) @ [1, 1, -1])
    assert both == pytest.approx(log5, abs=0.015)


@pytest.mark.parametrize(
    ("options", "error", "said"),
    [
        ({"batters": ["L"] * 16}, TooLargeError, "the limit is 15"),
        ({"batters": []}, InputError, "Give one of the two"),
        ({"batters": ["L"], "opponent": "Owls"}, InputError, "Give one of the two"),
        ({"batters": ["L"], "change": 2}, InputError, "Give a share"),
    ],
)
def test_a_bad_lineup_is_refused_before_any_file_is_read(options, error, said):
    with pytest.raises(error, match=said):
        plan_lineup("missing.csv", pitcher="R", **options)


def test_the_command_takes_batters_in_turn_and_saves_a_kernel_for_each(run):
    game = "--game=python_baseball"
    options = "plan", "--pitcher=R", "--batter=L", "--batter=R", game
    plans = run(*options, "--format=json", "--out=k.json").json["plans"]
    assert [(own["batter"], Path(own["kernel"]).name) for own in plans] == [
        ("left-handed batters", "k_1.json"),
        ("right-handed batters", "k_2.json"),
    ]
    assert len(run(*options, "--format=csv").out.splitlines()) == 1 + 2 * 3 * 12
    assert run(*options, "--report=lineup.html").out.count("Finish 0-2, 1-2: ") == 2
    assert run("plan", "--batter=L", game, "--format=json").json["batter"] == "left-handed batters"


def test_the_sample_is_like_mlb_is_labelled_and_replaces_no_real_file(run, saved):
    rows = sample_season(rounds=3)
    results = rows["events"].value_counts(normalize=True)
    assert results[["strikeout", "walk", "home_run"]].tolist() == pytest.approx(
        [0.226, 0.079, 0.03], abs=0.02
    )
    own = rows[rows["pitcher_name"] == "Owls Reliever 1"]
    assert set(own["pitch_type"]) == {"FF", "SL"}
    assert plan(own, batter="R", game="python_baseball", samples=0).to_dict()["simulated"]
    done = run("sample", f"--out={saved('pitch_type,zone', 'real.csv')}")
    assert done.status == 2 and "may hold real pitches" in done.err
