import gc
import json
import os
import pickle

import numpy as np
import pandas as pd
import pyspiel
import pytest

from baseball_spiel import InputError, Notice, plan, score, solve
from baseball_spiel.estimate.habits import Habits
from baseball_spiel.game.loading import load_baseball
from baseball_spiel.model import zone
from baseball_spiel.model.kernel import family_of, target_of
from baseball_spiel.model.leanings import Leanings
from baseball_spiel.model.rules import STRIKE, SWING
from baseball_spiel.scouting.advice.request import read_request
from baseball_spiel.scouting.advice.split import splits_of
from tests.synthetic import ACE, SLUGGER

pytestmark = pytest.mark.filterwarnings("ignore:Small sample", "ignore:The files' only")
QUICK = "python_mlb_baseball(max_fouls=2)"


@pytest.fixture(scope="module")
def ace(league):
    return league[league["pitcher"] == ACE]


@pytest.fixture(scope="module")
def found(ace):
    return plan(ace, pitcher=ACE, game=QUICK, samples=20)


def _mix(rows):
    return np.array([list(row.pitch_mix.values()) for row in rows])


def _split(rows, pitcher=ACE, batter="R"):
    (split,) = splits_of(
        read_request(load_baseball(QUICK, kernel="mlb_forecast"), rows, pitcher, batter)
    )
    return split


def _share(rows, kind):
    return np.array(
        [sum(s for p, s in row.pitch_mix.items() if family_of(p) == kind) for row in rows]
    )


def test_the_plan_changes_the_share_asked_for_with_his_own_pitches(found):
    assert found.arsenal == ("four_seam", "slider") and found.change == pytest.approx(
        0.15, abs=1e-3
    )
    changed = thrown = 0
    for pairing in found.pairings:
        assert {family_of(pitch) for pitch in pairing.plan.rows[0].pitch_mix} == set(found.arsenal)
        pitches = pairing.share * pairing.plan.counts["pitches_thrown"]
        changed += (
            pitches @ np.abs(_mix(pairing.plan.rows) - _mix(pairing.forecast.rows)).sum(axis=1) / 2
        )
        thrown += pitches.sum()
        again = solve(pairing.plan.game, "quantal", temperature=found.temperature, anchor="habits")
        assert again.value == pytest.approx(pairing.plan.value, abs=1e-12)
    assert changed / thrown == pytest.approx(0.15, abs=3e-3)


def test_the_gain_is_that_of_the_pitchers_plan_against_the_batters_habits(found):
    class Joined:
        def __init__(self, *policies):
            self.policies = policies

        def action_probabilities(self, state):
            return self.policies[state.current_player()].action_probabilities(state)

    gains = [
        p.share
        * (
            p.forecast.value
            - score(p.plan.game, Joined(p.plan.policy, p.forecast.policy), "observation").value
        )
        for p in found.pairings
    ]
    assert found.gains.pitcher_per_100 == pytest.approx(100 * sum(gains)) and sum(gains) > 0
    hands = [plan(pitcher="R", batter=side, game=QUICK).gains.pitcher_per_100 for side in "RL"]
    assert min(hands) * 0.9 < found.gains.league_pitcher_per_100 < max(hands) * 1.1


def test_few_pitches_give_a_wider_interval(ace, found):
    few = plan(ace[:40], pitcher=ACE, batter="L", game=QUICK, samples=30)
    wide, narrow = (np.ptp(list(vars(each.intervals.value).values())) for each in (few, found))
    assert wide > narrow


def test_the_json_is_the_mixture_of_its_pairings(found):
    report = json.loads(json.dumps(found.to_dict(), allow_nan=False))
    assert {"pitcher", "batter", "rows_read", "rows_used", "dropped"} <= set(report)
    assert {"change", "temperature"} <= set(report["plan"]) and report["nash"][
        "exploitability"
    ] < 1e-9
    for style in ("forecast", "plan", "nash"):
        walks = sum(p["share"] * p[style]["outcomes"]["walk"] for p in report["pairings"])
        assert report[style]["outcomes"]["walk"] == pytest.approx(walks)
        assert report[style]["counts"][0]["value"] == pytest.approx(report[style]["value"])
        assert sum(report[style]["counts"][5]["pitch_mix"].values()) == pytest.approx(1)
    assert (
        report["forecast"]["outcomes"]["strikeout"]
        > report["league"]["outcomes"]["strikeout"] + 0.03
    )


def test_his_habits_are_his_own_by_count_and_side(ace):
    rows = ace.assign(
        pitch_type=ace["pitch_type"].mask(ace.eval("strikes == 2 and stand == 'L'"), "SL")
    )
    left, right = (_share(_split(rows, batter=side).forecast.rows, "slider") for side in "LR")
    assert (
        left[2::3].mean() > 0.7 and left[0] < 0.6 and right[2::3].mean() < left[2::3].mean() - 0.1
    )


def test_his_control_and_his_aim_are_his_own(ace):
    usual = _split(ace)
    precise = _split(ace.assign(plate_x=0.6 * ace["plate_x"], plate_z=1 + 0.6 * ace["plate_z"]))
    assert (precise.model.kernel.surface.control < 0.85 * usual.model.kernel.surface.control).all()
    high = _split(ace.assign(plate_z=ace["plate_z"] + 0.5))
    heights = [
        _mix(c.forecast.rows)[0] @ [target_of(p)[1] for p in c.model.kernel.pitches]
        for c in (usual, high)
    ]
    assert heights[1] - heights[0] == pytest.approx(0.5, abs=0.2)


def test_a_switch_hitters_habits_come_from_the_side_that_he_will_bat_from(league):
    rows = league[league["batter"] == SLUGGER]
    lefty = rows["p_throws"] == "L"
    taken = ~lefty & (rows["pitch_number"] == 1)
    rows = rows.assign(
        stand=np.where(lefty, "R", "L"),
        description=rows["description"].mask(taken, "called_strike"),
    )
    against = {hand: _split(rows, hand, SLUGGER) for hand in "RL"}
    assert [c.game.get_parameters()["batter_side"] for c in against.values()] == ["L", "R"]
    assert against["R"].forecast.rows[0].swing < against["L"].forecast.rows[0].swing - 0.1


def test_the_season_is_the_rows_unless_the_game_sets_one(ace):
    later = ace[:300].assign(game_date="2025-05-01")
    chosen = QUICK.replace(")", ",season=2024)")
    games = QUICK, chosen, pyspiel.load_game(chosen)
    seasons = [read_request(load_baseball(game), later, ACE, "R").league.season for game in games]
    assert seasons == [2025, 2024, 2024]


def test_with_no_players_it_is_the_whole_league_unless_the_game_has_hands():
    league = plan(game=QUICK.replace("2", "9"), change=0)
    assert len(league.pairings) == 4
    assert league.outlook("forecast").outcomes["walk"] == pytest.approx(0.081, abs=0.003)
    for form in (str, pyspiel.load_game):
        found = plan(game=form(QUICK.replace(")", ",batter_side=R)")), change=0)
        assert [(p.pitcher_hand, p.batter_side) for p in found.pairings] == [("R", "R"), ("L", "R")]


def test_a_batter_has_his_own_eye(league):
    """Two batters who swing as often: one at strikes alone, and one whatever comes."""
    rows = league[league["batter"] <= SLUGGER + 2].assign(batter=SLUGGER, stand="R", events=None)
    strikes = (rows["zone"] < 10).to_numpy()
    walks = []
    for swung in (strikes, np.random.default_rng(0).permutation(strikes)):
        calls = np.where(swung, "foul", np.where(strikes, "called_strike", "ball"))
        own = rows.assign(description=calls, events=None)[rows["events"].isna()]
        real = league[league["batter"] == SLUGGER].assign(stand="R").query("events == events")
        split = _split(pd.concat([own, real]).drop(columns="game_pk"), "R", SLUGGER)
        walks.append((split.forecast.outcomes["walk"], split.model.kernel.surface.location_noise))
    (keen, sharp), (blind, blurred) = walks
    assert keen > 2 * blind and sharp < 0.6 * blurred


@pytest.mark.parametrize(("role", "number"), [("pitcher", ACE), ("batter", SLUGGER)])
def test_either_player_has_his_own_two_strike_results(league, role, number):
    rows = league[league[role] == number]
    spoiled = rows.eval(
        "strikes == 2 and description == 'swinging_strike' and pitch_number % 4 > 0"
    )
    tough = rows.assign(
        description=rows["description"].mask(spoiled, "foul"), events=rows["events"].mask(spoiled)
    )
    given = (number, "R") if role == "pitcher" else ("R", number)
    usual, own = (
        _split(each, *given).model.kernel.probabilities[..., SWING, STRIKE].mean(axis=(0, 2, 3, 4))
        for each in (rows, tough)
    )
    assert own[2] / usual[2] < own[0] / usual[0] - 0.05


def test_calibration_brings_a_nibblers_share_of_strikes_nearer_to_his_own(ace, monkeypatch):
    def modelled():
        split = _split(rows)
        lands = split.model.kernel.surface.landing()[[0, 3]][..., zone.CELL_DISTANCE <= 0]
        return split.play.pitch_mix[0, 0] @ lands.sum(axis=-1).ravel()

    missed = ace["plate_x"].abs().between(0.5, 0.85)
    rows = ace.assign(plate_x=ace["plate_x"].mask(missed, 0.9 * np.sign(ace["plate_x"])))
    real, calibrated = ((rows["zone"] < 10) & ~missed).mean(), modelled()
    monkeypatch.setattr(
        "baseball_spiel.scouting.players.mlb_league.calibration_for", lambda *_: Leanings.none()
    )
    assert abs(calibrated - real) < 0.8 * abs(modelled() - real)


def test_a_kernel_of_version_2_still_makes_plans(ace):
    game = load_baseball(QUICK, kernel="mlb_types")
    in_2026 = ace.assign(
        game_date="2026-05-01", plate_z=ace["plate_z"] - 0.08, sz_top=3.22, sz_bot=1.625
    )
    then, now = (
        plan(r, pitcher=ACE, batter="R", game=game, samples=0, change=0) for r in (ace, in_2026)
    )
    assert then.game.get_parameters()["kernel"] == "mlb_types" and now.season == 2026
    before, after = (each.pairings[0].forecast.game.model.kernel.surface for each in (then, now))
    assert after.control == pytest.approx(before.control, rel=0.04)


def test_a_batters_intervals_cover_his_habits_too(league, monkeypatch):
    def width():
        found = plan(rows, pitcher="R", batter=SLUGGER, game=QUICK, samples=19, change=0)
        return found.intervals.walk.high - found.intervals.walk.low

    rows, style = league[league["batter"] == SLUGGER][:100], Habits.style
    whole = width()
    monkeypatch.setattr(Habits, "style", lambda habits, random=None: style(habits))
    assert whole > 1.5 * width()


def test_it_writes_a_file_only_when_asked(ace):
    options = {"pitcher": ACE, "batter": "R", "game": QUICK, "samples": 0, "change": 0}
    found = plan(ace, **options).to_dict()
    assert not os.listdir() and found["plan"]["value"] == found["forecast"]["value"]
    plan(ace, out="ace.json", **options)
    saved = pyspiel.load_game("python_mlb_baseball", {"kernel": "ace.json", "max_fouls": 2})
    assert solve(saved, "habits").value == pytest.approx(found["forecast"]["value"])


def test_an_unsaved_game_is_kept_in_memory_and_travels_in_its_pickle(ace):
    forecast = _split(ace[:200]).forecast
    text, value, pickled = str(forecast.game), forecast.value, pickle.dumps(forecast.game)
    assert solve(pyspiel.load_game(text), "habits").value == value
    del forecast
    gc.collect()
    with pytest.raises(InputError, match="never saved"):
        load_baseball(text)
    assert solve(pickle.loads(pickled), "habits").value == pytest.approx(value, abs=1e-12)


def test_the_situation_and_a_decided_game(run):
    hands = "--pitcher=L", "--batter=R", "--max_fouls=0", "--payoff=wins", "--inning=9"
    done = run("plan", *hands, "--bases=13", "--change=10%")
    assert (
        "first and third" in done.out and "wins per 100" in done.out and "until 10% of" in done.out
    )
    done = run("plan", *hands, "--half=bottom", "--lead=2")
    assert done.status == 0 and "Nothing: the game is decided" in done.out


def test_a_game_without_hands_and_a_change_out_of_reach(ace):
    with pytest.warns(Notice, match="No plan changes more than"):
        found = plan(ace, pitcher=ACE, game="python_baseball", samples=3, change=0.99)
    assert len(found.pairings) == 1 and found.changes


@pytest.mark.parametrize("change", [-0.1, 15, float("nan"), "some"])
def test_a_bad_change(change):
    with pytest.raises(InputError, match="Give a share from 0"):
        plan(change=change)
