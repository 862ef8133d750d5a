from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from baseball_spiel import Notice, plan
from baseball_spiel.evaluation import count_figures
from baseball_spiel.game.loading import load_baseball
from baseball_spiel.model import zone
from baseball_spiel.scouting.advice import split as splitting
from baseball_spiel.scouting.advice.calls import _Choices
from baseball_spiel.scouting.advice.changes import Case, best_changes
from baseball_spiel.scouting.advice.nudges import cue_groups, pitch_groups
from baseball_spiel.scouting.advice.planning import average_players
from baseball_spiel.scouting.advice.request import read_request
from baseball_spiel.scouting.advice.results import Interval
from baseball_spiel.scouting.advice.split import splits_of
from baseball_spiel.scouting.advice.strike_zone import RULE_BOOK
from baseball_spiel.scouting.advice.worths import Worths
from baseball_spiel.scouting.pages.plan_tables import change_lists, gain_sentences
from baseball_spiel.solvers import count_state
from tests.support import disturbed
from tests.synthetic import ACE

pytestmark = pytest.mark.filterwarnings("ignore:Small sample", "ignore:The files' only")
QUICK = {"game": "python_mlb_baseball(max_fouls=2)", "pitcher": ACE, "batter": "R"}


@pytest.fixture(scope="module")
def rows(league):
    """His sliders are hit out of the park."""
    own = league[league["pitcher"] <= ACE + 2].assign(pitcher=ACE)
    hit = own.eval("pitch_type == 'SL' and description == 'hit_into_play'")
    return own.assign(events=own["events"].mask(hit, "home_run"))


@pytest.fixture(scope="module")
def found(rows):
    return plan(rows, samples=19, **QUICK)


def _places(change):
    return [3 * int(count[0]) + int(count[2]) for count in change.counts]


def test_the_changes_are_few_ranked_and_never_overlap(found):
    for changes in (found.changes, found.batter_changes):
        worths, counts = [c.worth_per_100 for c in changes], [n for c in changes for n in c.counts]
        assert 2 <= len(changes) <= 5 and worths == sorted(worths, reverse=True)
        assert len(counts) == len(set(counts))
        for change in changes:
            assert change.interval.low < change.worth_per_100 < change.interval.high
            assert f"{change.balls}-{change.strikes}" in change.counts
            assert ", ".join(change.counts) in change.text and "_" not in change.text
            assert change.text.endswith(f"{change.usual:.0%} to {change.planned:.0%}")
    assert {len(c.counts) > 1 for c in found.changes + found.batter_changes} == {True, False}


def test_each_is_worth_what_making_it_alone_gains(found):
    (pairing,) = found.pairings
    model = pairing.forecast.game.model
    habits, thrown = count_state.habits_of(model), pairing.forecast.counts["pitches_thrown"]
    for change in found.changes:
        members, places = (
            pitch_groups(model.kernel, RULE_BOOK)[change.pitch, change.where],
            _places(change),
        )
        mix, there = habits.mix.copy(), np.isin(model.rules.board, places)
        usual = [list(row.pitch_mix.values()) @ members for row in pairing.forecast.rows]
        assert np.average(np.take(usual, places), 0, thrown[places]) == pytest.approx(change.usual)
        odds = change.planned / change.usual * (1 - change.usual) / (1 - change.planned)
        mix[there] *= np.where(members, odds, 1)
        moved = habits._replace(mix=mix / mix.sum(axis=-1, keepdims=True))
        gain = pairing.forecast.value - count_figures.evaluate(model, moved).values[0, 0]
        assert 100 * gain == pytest.approx(change.worth_per_100, rel=0.15)
    change = next(c for c in found.batter_changes if len(c.counts) == 1)
    seen = cue_groups(model.kernel, RULE_BOOK)[change.pitch, change.where]
    row = pairing.plan.rows[_places(change)[0]]
    shares = list(pairing.forecast.rows[_places(change)[0]].cue_share.values()) * seen
    assert np.average(list(row.swing_by_cue.values()), 0, shares) == pytest.approx(change.planned)


def test_what_his_pitches_show_is_supported_and_counted(found, rows):
    best = found.changes[0]
    assert best.supported and best.planned < best.usual and best.pitch == "slider"
    assert best.worth_per_100 > 3 * best.league_worth_per_100
    own = rows.query("pitch_type == 'SL' and stand == 'R'")
    names, spots = zip(*zone.TYPE_AIMS.items(), strict=True)
    kernel = found.pairings[0].plan.game.model.kernel
    members = dict(
        zip(kernel.pitches, pitch_groups(kernel, RULE_BOOK)["slider", best.where], strict=True)
    )
    such = [
        members[f"slider_{names[np.hypot(*(np.array(spots) - (x, z - 2.505)).T).argmin()]}"]
        for x, z, balls, strikes in own[["plate_x", "plate_z", "balls", "strikes"]].to_numpy()
        if f"{balls:.0f}-{strikes:.0f}" in best.counts
    ]
    assert best.pitches == pytest.approx(sum(such), abs=3) and best.pitches >= 20


def test_what_holds_for_anyone_is_set_apart(found):
    for change in found.changes + found.batter_changes:
        shown = change.interval.low > max(change.league_worth_per_100, 0) and change.pitches >= 20
        assert change.supported is shown and (shown or change.league_worth_per_100 > 0)
    lists = {each.label: each.changes for each in change_lists(found)[1][1]}
    anyones = [change for change in found.batter_changes if not change.supported]
    assert anyones and lists["True of the league as a whole"] == anyones


def test_a_sure_gain_is_not_supported_if_anyone_would_gain_more(rows, monkeypatch):
    monkeypatch.setattr(Interval, "of", lambda _: Interval(1e-9, 9.0))
    changes = plan(rows, samples=1, **QUICK).batter_changes
    supported = [change.league_worth_per_100 for change in changes if change.supported]
    assert max(supported) < 1e-9


@pytest.mark.filterwarnings("ignore:.*filtered search")
def test_the_average_pitcher_that_he_is_measured_against_has_his_mix_of_types(rows):
    game = load_baseball(QUICK["game"])
    (split,) = splits_of(
        read_request(game, rows.query("pitch_type != 'FF' or balls == 3"), ACE, "R")
    )
    case = Case(split, split.forecast, *average_players([split]), None)
    his, anyones = (w.mix.reshape(12, -1, 19) for w in (split.worths, case.league_worths))
    assert anyones.sum(axis=-1) == pytest.approx(his.sum(axis=-1))
    assert np.abs(anyones - his).max() > 0.02


def test_supported_changes_come_before_larger_ones_that_are_not(found):
    def made(count, worth, supported, league):
        parts = {"worth_per_100": worth, "supported": supported, "league_worth_per_100": league}
        return replace(found.changes[0], counts=(count,), **parts)

    own, trifle = made("0-0", 0.2, True, 0), made("0-1", 0.01, True, 0)
    anyones, luck = made("1-0", 0.5, False, 0.6), made("1-1", 2, False, -1)
    assert best_changes([made("0-0", 1, False, 1), own, trifle, anyones, luck]) == [anyones, own]


@pytest.mark.parametrize("seed", range(8))
def test_of_two_ways_to_say_one_change_fewer_is_chosen(found, seed):
    worths = disturbed([0.3, 0.3], seed)
    more, fewer = (
        replace(found.changes[0], usual=usual, planned=1 - usual, worth_per_100=worth)
        for usual, worth in zip((0.4, 0.6), worths, strict=True)
    )
    assert best_changes([more, fewer]) == best_changes([fewer, more]) == [fewer]


@pytest.mark.parametrize(
    "game",
    [
        "python_baseball(pitches=fastball_top+offspeed_chase)",
        "python_mlb_baseball(max_fouls=0,pitches=slider_down_away+four_seam_up_in)",
    ],
)
@pytest.mark.filterwarnings("ignore:No plan changes")
def test_advice_reads_the_same_whatever_the_last_bits(monkeypatch, game):
    """With two pitches, so that every change and every call has a twin."""

    def advice(seed):
        def worths_of(*given):
            return Worths(*(disturbed(part, seed) for part in honest(*given)))

        monkeypatch.setattr(splitting, "worths_of", worths_of)
        found = plan(pitcher="R", batter="R", game=game)
        (pairing,) = found.pairings
        said = *found.changes, *found.batter_changes, pairing.start, pairing.finish
        return tuple(each.text for each in said)

    honest = splitting.worths_of
    (texts,) = {advice(seed) for seed in range(4)}
    assert any("fewer" in text for text in texts)


def test_a_call_among_places_with_one_share_is_the_first():
    shares = _Choices.__new__(_Choices)
    shares.allowed, shares._is_vague = np.ones(2, bool), np.zeros(2, bool)
    shares.keys = [("slider", "down for a strike"), ("slider", "away for a strike")]
    assert {shares.best(disturbed([0.3, 0.3], seed))[0] for seed in range(8)} == {0}


def test_a_few_pitches_support_nothing_and_promise_less(rows, found, monkeypatch):
    monkeypatch.setattr(Interval, "of", lambda _: Interval(9.0, 9.0))  # however sure the fit is
    with pytest.warns(Notice, match="with 14 pitches the plan changes 2.5% of them, not 15.0%"):
        few = plan(rows[:14], samples=1, **QUICK)
    assert few.batter_changes and not any(c.supported for c in few.changes + few.batter_changes)
    assert few.gains.pitcher_per_100 < found.gains.league_pitcher_per_100
    assert "bore out" in gain_sentences(found)[1] and "bore out" not in gain_sentences(few)[1]


def test_advice_for_one_hand_of_a_whole_league_names_the_hand():
    changes = plan(batter="L", game=QUICK["game"]).changes
    hands = {"R": "Right", "L": "Left"}
    assert all(c.text.startswith(f"{hands[c.own_hand]}-handed pitchers. ") for c in changes)
    assert {(c.pitches, c.supported, len(c.counts)) for c in changes} == {(None, None, 1)}


def test_an_interval_from_few_samples_holds_a_further_one_nine_times_in_ten():
    draws = np.random.default_rng(0).random((2_000, 19))
    assert np.mean([np.ptp(list(vars(Interval.of(d)).values())) for d in draws]) == pytest.approx(
        0.9, abs=0.01
    )


@pytest.mark.filterwarnings("ignore::baseball_spiel.Notice")
def test_real_players_who_were_misjudged(statcast):
    rows = pd.read_parquet(statcast / "2024_regular_season.parquet").query("batter == 665742")
    patient = plan(rows, pitcher="R", change=0, samples=19)  # he walked 17.9% of the time
    assert patient.intervals.walk.high > 0.155
    thin = plan(statcast / "cases/hand_undefined.csv", pitcher="Pat Hurler", samples=0)
    assert thin.gains.pitcher_per_100 < 0.9


@pytest.mark.filterwarnings("ignore:The model has little")
def test_a_knuckleball_is_advised_on_by_name_and_only_from_his_own_pitches(rows):
    thrown = rows.assign(pitch_type=rows["pitch_type"].replace("SL", "KN"))
    shown, unchecked = (plan(thrown, samples=samples, **QUICK).changes for samples in (19, 0))
    own = [change for change in shown if change.pitch == "changeup"]
    assert own and all("fewer knuckleballs" in change.text and change.supported for change in own)
    assert {change.pitch for change in unchecked} == {"four_seam"}
