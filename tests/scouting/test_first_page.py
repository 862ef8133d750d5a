"""A line-up's first page: real results, the pitches behind each line, and who bats."""

from dataclasses import replace

import numpy as np
import pytest
import threadpoolctl

from baseball_spiel import InputError, plan, plan_lineup
from baseball_spiel.game.loading import load_baseball
from baseball_spiel.scouting.advice.planning import Planner
from baseball_spiel.scouting.advice.request import read_requests
from baseball_spiel.scouting.pages import call_lines, plan_tables, scouting_tables
from tests.synthetic import ACE, SLUGGER, as_trackman

pytestmark = pytest.mark.filterwarnings("ignore::baseball_spiel.Notice")
QUICK = {"game": "python_baseball", "samples": 0}
MLB = {"game": "python_mlb_baseball(max_fouls=1)", "samples": 0}


@pytest.fixture(scope="module")
def outing(league):
    return league[league["pitcher"] == ACE][:400].reset_index(drop=True)


def _results(rows):
    return plan(rows, pitcher=ACE, **QUICK).scouting.pitcher_results


@pytest.mark.parametrize("vendor", ["statcast", "trackman", "trackman with KorBB"])
@pytest.mark.parametrize("loss", ["untracked", "untagged", "automatic"])
def test_real_results_keep_what_the_model_drops(outing, vendor, loss):
    lost = outing["events"].isin(["strikeout", "walk"]) & (outing.index % 2 == 0)
    side = np.where(outing["events"] == "walk", "ball", "strike")
    if vendor == "statcast":
        rows, calls = outing, {"description": np.char.add("automatic_", side)}
        cells = {"untracked": {"zone": None}, "untagged": {"pitch_type": None}, "automatic": calls}
    else:
        rows, calls = as_trackman(outing), {"PitchCall": np.char.add("Automatic", side)}
        if "KorBB" in vendor:
            scored = outing["events"].map({"strikeout": "Strikeout", "walk": "Walk"})
            rows, calls = rows.assign(KorBB=scored), {"PitchCall": "Undefined"}
        untagged = {"TaggedPitchType": None, "AutoPitchType": None}
        cells = {"untracked": {"PlateLocSide": None}, "untagged": untagged, "automatic": calls}
    rows = rows.assign(**{name: rows[name].mask(lost, cell) for name, cell in cells[loss].items()})
    found, events = plan(rows, pitcher=ACE, **QUICK), outing["events"].dropna()
    real = found.scouting.pitcher_results
    assert found.evidence.pitcher_pitches == len(outing) - lost.sum() < 390
    assert real.plate_appearances == len(events)
    assert [real.strikeout, real.walk] == pytest.approx(
        [(events == name).mean() for name in ("strikeout", "walk")]
    )
    said = f"{len(events)} plate appearances, {(events == 'strikeout').sum()} strikeouts"
    assert said in scouting_tables.results_sentence(found)


def test_a_count_that_lags_and_a_runners_out_end_nothing(outing):
    rows, goes_on = as_trackman(outing), outing["events"].isna() & (outing.index < 390)
    lagging = rows.assign(Strikes=rows["Strikes"].mask(goes_on & (rows["Strikes"] == 1), 2))
    caught = rows.assign(PlayResult=rows["PlayResult"].mask(goes_on & (outing.index < 60), "Out"))
    assert _results(lagging) == _results(caught) == _results(outing)


def test_an_error_is_no_hit_and_a_sacrifice_no_at_bat(outing):
    events = outing["events"].replace({"single": "field_error", "field_out": "sac_fly"})
    arsenal = plan(outing.assign(events=events), pitcher=ACE, **QUICK).scouting.arsenal
    hits = events.isin(["double", "triple", "home_run"]).sum()
    assert sum(each.average.value * each.average.of for each in arsenal) == pytest.approx(hits)
    at_bats = hits + events.isin(["field_error", "strikeout"]).sum()
    assert sum(each.average.of for each in arsenal) == at_bats


def test_the_page_gives_the_dates_and_says_when_many_rows_were_dropped(outing):
    rows = outing.assign(game_date=np.where(outing.index < 9, "2024-04-09", "2024-05-02"))
    found = plan(rows.assign(zone=rows["zone"].mask(rows.index < 40)), pitcher=ACE, **QUICK)
    assert "(9 April to 2 May 2024)" in plan_tables.setting_of(found)
    assert "40 of Ace Núñez's 400 pitches were dropped (40 for zone)" in found.notes["pitcher"][1]
    narrowed = plan(rows, pitcher=ACE, start="2024-05-01", **QUICK)
    assert "(2 May 2024)" in plan_tables.setting_of(narrowed)
    assert "dropped" not in " ".join(narrowed.notes["pitcher"])


def test_a_batter_has_his_results_by_type_of_pitch(league):
    rows = league[league["batter"] == SLUGGER][:300]
    by_type = plan(rows, pitcher="R", batter=SLUGGER, **QUICK).pairings[0].scouting.batter_by_type
    (seen,), sliders = (s for s in by_type if s.pitch == "slider"), rows[rows["pitch_type"] == "SL"]
    assert (seen.pitches, seen.strikeouts) == (len(sliders), sum(sliders["events"] == "strikeout"))


@pytest.fixture(scope="module")
def no_full_counts(league):
    rows = league[(league["pitcher"] == ACE) & (league["balls"] + league["strikes"] < 5)][:900]
    return rows, plan(rows, batter="R", **MLB)


def test_each_line_has_the_real_pitches_behind_it(no_full_counts):
    rows, found = no_full_counts
    (pairing,), thrown = found.pairings, rows[rows["stand"] == "R"]
    change = replace(pairing.usual.changes[0], counts=("3-2",))
    pairing = replace(pairing, usual=replace(pairing.usual, changes=[change]))
    lines = {line.label: line.evidence for line in call_lines.for_side(found, pairing)}
    late = thrown.query("strikes == 2 and balls < 2")
    kind = pairing.put_away.pitches[0][0]
    such = sum(late["pitch_type"] == {"four_seam": "FF", "slider": "SL"}[kind])
    assert lines["Finish 0-2, 1-2"].startswith(f"Real: {such} {found.pitch_names[kind]}s")
    assert lines["Finish 0-2, 1-2"].endswith(f" in {len(late)} pitches.")
    assert "no pitch" in lines["Change"] and "from the league" in lines["Change"]
    assert f"of {len(thrown)} pitches went there" in lines["Don't miss"] and all(lines.values())


def test_a_batters_row_says_where_not_to_miss_only_if_it_is_not_his_sides(no_full_counts):
    _, found = no_full_counts
    (same,) = found.pairings
    other = replace(same, worst_miss="up and in", miss=replace(same.miss, where="up and in"))
    labels = [[line.label for line in call_lines.batters_row(found, p)] for p in (same, other)]
    assert labels == [[""], ["Don't miss"]]


@pytest.fixture(scope="module")
def season(league):
    """Batters 1 to 9 start five games. Then 10 leads off in 9's place, and last a lefty pitches."""
    rows = league[(league["game_pk"] < league["game_pk"].min() + 9)]
    rows = rows[rows["inning_topbot"] == "Top"].assign(home_team="Owls", away_team="Foxes")
    game = rows["game_pk"] - rows["game_pk"].min()
    turn = rows.groupby("game_pk")["at_bat_number"].rank(method="dense").astype(int) - 1
    orders = np.array([[*range(1, 10)]] * 5 + [[10, *range(1, 9)]] * 3 + [[*range(8, 0, -1), 11]])
    batter = orders[game, turn % 9]
    return rows.assign(
        game_pk=-game % 9 + 1,  # as in MLB, a later game need not have a larger number
        batter=batter,
        batter_name=[f"No{number} Fox" for number in batter],
        stand="L",
        p_throws=np.where(game == 8, "L", "R"),
        pitcher=np.where(game == 8, 2, 1),
    ).drop(columns="player_name")


def _batters(rows, hand, lineup):
    game = load_baseball("python_baseball")
    return read_requests(game, rows, hand, [], "Foxes", lineup)[0].batters


def test_the_latest_lineup_is_that_against_his_hand_in_order(season):
    right, left = (_batters(season, hand, "latest") for hand in "RL")
    assert (right.players, left.players) == ([10, *range(1, 9)], [*range(8, 0, -1), 11])
    assert "against a right-hander, of 16 April 2024" in right.basis
    fallback = _batters(season[season["p_throws"] == "R"], "L", "latest")
    assert fallback.players == right.players and "none against a left-hander" in fallback.basis


def test_a_game_that_the_files_join_late_is_no_lineup(season):
    rows = season[(season["game_date"] != "2024-04-16") | (season["inning"] > 2)]
    assert str(_batters(rows, "R", "latest").date) == "2024-04-15"
    with pytest.raises(InputError, match="no game of Foxes with its date"):
        _batters(season.drop(columns="game_date"), "R", "latest")
    with pytest.raises(InputError, match="Give an opponent"):
        plan_lineup(season, batters=[1], lineup="latest")


def test_a_starter_with_no_usable_pitch_keeps_his_place(season):
    found = _batters(season.assign(zone=season["zone"].mask(season["batter"] == 2)), "R", "latest")
    assert found.players[:4] == [10, 1, "L", 3]
    assert "stands in at number 3. No2 Fox has no pitches" in found.left_out[0]


def test_the_busiest_are_labelled_and_recent_starters_named(season, run):
    season.to_csv("season.csv")
    flags = "plan", "season.csv", "--pitcher=R", "--opponent=Foxes", "--game=python_baseball"
    done = run(*flags, "--samples=0")
    assert "not a batting order" in done.out and "1. No" not in done.out
    assert "last 7 games: No10 Fox (3), No11 Fox (1)" in " ".join(done.err.split())
    assert "No9 Fox last batted on 13 April 2024" in done.err
    latest = run(*flags, "--samples=0", "--lineup=latest", "--format=json").json
    assert (latest["date"], latest["plans"][0]["batter"]) == ("2024-04-16", "No10 Fox")


def test_a_plan_takes_one_blas_thread_and_gives_the_others_back(monkeypatch):
    def threads():
        pools = threadpoolctl.threadpool_info()
        return {pool["num_threads"] for pool in pools if pool["user_api"] == "blas"}

    monkeypatch.setattr(Planner, "plan", lambda *_: threads())
    with threadpoolctl.threadpool_limits(2, user_api="blas"):
        if (before := threads()) <= {1}:
            pytest.skip("this NumPy's BLAS has no threads to limit")
        assert plan(**QUICK) == {1} and threads() == before
