"""Start and Finish against their plan, the draws' centre, and the hitters' sheet."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from baseball_spiel import InputError, plan, plan_lineup, write_report
from baseball_spiel.game.loading import load_baseball
from baseball_spiel.model import zone
from baseball_spiel.model.kernel import family_of, target_of
from baseball_spiel.scouting.advice.nudges import cue_groups, regions_of
from baseball_spiel.scouting.advice.request import read_request
from baseball_spiel.scouting.advice.split import splits_of
from baseball_spiel.scouting.advice.strike_zone import PLACES, RULE_BOOK, StrikeZone
from baseball_spiel.scouting.pages import hitters_tables
from baseball_spiel.scouting.players.sample import sample_season
from tests.synthetic import ACE, SLUGGER

pytestmark = pytest.mark.filterwarnings("ignore::baseball_spiel.Notice")
MLB = "python_mlb_baseball(max_fouls=1)"
_MEANS = {
    "up": lambda x, z, inside: z > 0,
    "down": lambda x, z, inside: z < 0,
    "in": lambda x, z, inside: x < 0,
    "inside": lambda x, z, inside: x < 0,
    "away": lambda x, z, inside: x > 0,
    "ZONE": lambda x, z, inside: inside,
    "OUT": lambda x, z, inside: not inside,
}


def _pitches(pairing, kind, words):
    """Those that the words mean, read afresh."""
    for phrase, word in {
        "for a strike": "ZONE",
        "in the zone": "ZONE",
        "out of the zone": "OUT",
        "off the plate": "OUT",
        " and": "",
    }.items():
        words = words.replace(phrase, word)
    called, found = pairing.strike_zone.inside, set()
    for pitch in pairing.plan.rows[0].pitch_mix:
        x, z = np.array(target_of(pitch))
        if family_of(pitch) == kind and all(
            _MEANS[w](x, z, called[zone.cell_of(x, z)]) for w in words.split()
        ):
            found.add(pitch)
    return found


def _check_calls(found):
    """Returns how many calls and changes it set against each other."""
    compared = 0
    for pairing in found.pairings:
        for call, places in ((pairing.start, [0]), (pairing.finish, [2, 5, 8])):
            usual, planned = (
                [own.rows[at] for at in places] for own in (pairing.forecast, pairing.plan)
            )
            assert call.pitches
            for kind, words in call.pitches:
                named, weights = (
                    _pitches(pairing, kind, words),
                    [row.pitches_thrown for row in usual],
                )
                before, after = (
                    np.average(
                        [sum(row.pitch_mix[p] for p in named) for row in rows], weights=weights
                    )
                    for rows in (usual, planned)
                )
                assert (
                    after > before - 1e-8
                    and f"{found.pitch_names[kind]} {words}" in call.text.lower()
                )
                assert f"{after:.0%}" in call.text
                for change in found.changes:
                    is_his = change.opponent_hand == pairing.batter_side and change.own_hand in (
                        None,
                        pairing.pitcher_hand,
                    )
                    if (
                        is_his
                        and change.pitch == kind
                        and set(change.counts) & set(map(str, usual))
                    ):
                        changed, compared = _pitches(pairing, kind, change.where), compared + 1
                        if change.planned > change.usual:
                            assert named & changed, (call, change)
                        else:
                            assert (
                                not named <= changed
                                if words == "in the zone"
                                else not named & changed
                            ), (call, change)
    return compared


def _mix(pairing, play, counts):
    """Returns each pitch's share at those counts, as often as the forecast gets to them."""
    places = [at for at, row in enumerate(play.rows) if str(row) in counts]
    weights = [pairing.forecast.rows[at].pitches_thrown for at in places]
    return pd.DataFrame([play.rows[at].pitch_mix for at in places]).T @ weights / sum(weights)


def _place_of(pairing, pitch):
    return PLACES[pairing.strike_zone.places[zone.cell_of(*np.array(target_of(pitch)))]]


def _check_chases_and_warnings(found):
    """The chase pitch is the plan's, and nothing is called or mapped where it must not go."""
    for pairing in found.pairings:
        assert (pairing.put_away.counts, pairing.two_two.counts) == (("0-2", "1-2"), ("2-2",))
        for call in (pairing.start, pairing.finish, pairing.put_away, pairing.two_two):
            usual, planned = (
                _mix(pairing, p, call.counts) for p in (pairing.forecast, pairing.plan)
            )
            for kind, words in call.pitches:
                named = sorted(_pitches(pairing, kind, words))
                assert f"{planned[named].sum():.0%}" in call.text
                if planned[named].sum() < usual[named].sum() - 0.02:
                    assert f"{words}, but less often" in call.text
                if found.change:
                    assert _place_of(pairing, planned[named].idxmax()) != pairing.worst_miss
        planned = _mix(pairing, pairing.plan, ("0-2", "1-2"))
        outside = sum(s for pitch, s in planned.items() if _place_of(pairing, pitch) in PLACES[9:])
        if outside > 0.25:
            assert any(words.endswith("out of the zone") for _, words in pairing.put_away.pitches)
            assert f"{outside:.0%} off the plate" in pairing.put_away.text
        for counts in ("0-0",), ("0-2", "1-2"), ("2-2",), ("3-2",):
            planned = _mix(pairing, pairing.plan, counts)
            for kind, shares in planned.groupby(family_of):
                if (
                    shares.max() > 0.06
                    and _place_of(pairing, shares.idxmax()) == pairing.worst_miss
                ):
                    assert kind in pairing.miss.aimed_there


@pytest.fixture(scope="module")
def simulated():
    return sample_season(rounds=3)


def _with_any_players(rows, examples):
    compared = []

    @settings(max_examples=examples)
    @given(
        st.sampled_from(sorted(set(rows["pitcher"]))),
        st.sampled_from(sorted(set(rows["batter"]))),
        st.sampled_from([0.05, 0.15, 0.3]),
    )
    def check(pitcher, batter, change):
        own = rows[(rows["pitcher"] == pitcher) | (rows["batter"] == batter)]
        found = plan(own, pitcher=pitcher, batter=batter, change=change, game=MLB, samples=5)
        compared.append(_check_calls(found))
        _check_chases_and_warnings(found)

    check()
    assert sum(compared) >= examples / 4


@pytest.mark.parametrize("examples", [4, pytest.param(30, marks=pytest.mark.slow)])
def test_calls_agree_with_the_plan_for_simulated_players(simulated, examples):
    _with_any_players(simulated, examples)


def test_the_samples_slider_is_not_called_where_it_must_not_miss(simulated):
    his = simulated["pitcher_name"].eq("Owls Starter 1") | simulated["batter_name"].eq(
        "Foxes Batter 1"
    )
    found = plan(
        simulated[his], pitcher="Owls Starter 1", batter="Foxes Batter 1", game=MLB, samples=0
    )
    assert "low over the middle" in found.pairings[0].start.spots
    _check_chases_and_warnings(found)


def test_calls_agree_with_the_plan_for_real_players(statcast):
    _with_any_players(pd.read_parquet(statcast / "2026_june.parquet"), 40)
    for team in ("Herons", "Owls"):
        path = statcast / "cases/amateur_league.csv.gz"
        lineup = plan_lineup(path, pitcher="Dov Dunwell", opponent=team, game=MLB, samples=5)
        assert sum(map(_check_calls, lineup.plans))


@pytest.mark.parametrize("game", ["python_baseball", "python_realistic_baseball(max_fouls=1)", MLB])
def test_calls_agree_with_the_plan_with_no_player(game):
    found = plan(batter="L", game=game)
    assert all(own.start.pitches and own.finish.pitches for own in found.pairings)
    if game == MLB:
        _check_calls(found)


def test_draws_walk_as_often_as_the_estimate(league):
    own = league[league["pitcher"] == ACE][:400]
    (split,) = splits_of(read_request(load_baseball(MLB, kernel="mlb_forecast"), own, ACE, "R"))
    walks = np.array([split.worths_if(draw).forecast[2] for draw in split.request.draws(300, 0)])
    assert np.mean(walks > split.worths.forecast[2]) == pytest.approx(0.5, abs=0.09)


def test_in_and_out_are_by_the_zone_that_is_called():
    wide = StrikeZone(0.5 - zone.distance_outside(zone.CELL_X / 1.55, zone.CELL_Z), offset=0.3)
    kernel = load_baseball(MLB).model.kernel
    gained = regions_of(kernel, wide)["in the zone"] & ~regions_of(kernel, RULE_BOOK)["in the zone"]
    assert {
        p.removeprefix("slider_") for p in np.array(kernel.pitches)[gained] if "slider" in p
    } == {"off_in", "off_away"}
    assert wide.outline("L")[:, 0].max() == pytest.approx(0.3 + 1.55 * zone.HALF_WIDTH, abs=0.01)
    at = zone.cell_of(np.array([1.1, 1.1, -1.6, 0]), np.array([0, -0.9, 0, 1.3]))
    assert [PLACES[n] for n in wide.places[at]] == [
        "middle-away",
        "down and away",
        "off the plate inside",
        "above the zone",
    ]
    assert PLACES[RULE_BOOK.places[at[0]]] == "off the plate away"
    assert zone.statcast_zone(*wide.as_rule_book(np.array([1.1]), np.array([0.0]))) == [5]
    larger = StrikeZone(0.8 - zone.CELL_DISTANCE)
    off = (
        cue_groups(kernel, each)["fastball", "off the plate"].sum() for each in (RULE_BOOK, larger)
    )
    assert list(off) == [2, 1]


@pytest.mark.parametrize(("sign", "side"), [(1, "away"), (-1, "in")])
def test_where_not_to_miss_is_where_he_does_damage(league, sign, side):
    own = league[(league["stand"] == "R") & (league["pitcher"] != ACE)][:4000].assign(
        batter=SLUGGER
    )
    in_play, is_hot = own["description"] == "hit_into_play", sign * own["plate_x"] > 0.2
    own = own.assign(events=own["events"].mask(in_play, np.where(is_hot, "double", "field_out")))
    found = plan(own, pitcher="R", batter=SLUGGER, game=MLB, samples=0, change=0)
    assert found.pairings[0].worst_miss.endswith(side)


def test_the_hitters_sheet_finds_a_tell_and_says_what_to_lay_off(league):
    own = league[league["pitcher"] == ACE]
    is_late = own["strikes"] == 2
    own = own.assign(
        pitch_type=np.where(is_late, "SL", "FF"), plate_z=own["plate_z"] - 0.7 * is_late
    )
    found = plan(own, batter="R", game=MLB, samples=0)
    (pairing,) = found.pairings
    said, seen = hitters_tables.predictability(found, pairing), own[own["stand"] == "R"]
    assert f"right {(seen['strikes'] < 2).mean():.0%} of the time" in said
    assert "makes that 100%" in said and "anything but a fastball at 0-2 (100% of" in said
    headers, (fastballs, _, pitches) = hitters_tables.usage_cells(found, pairing)
    assert fastballs[headers.index("0-2")] == "0" and pitches[1] == f"{len(seen):,}"
    late = [d for d in pairing.usual.decisions if d.pitch == "slider" and d.two_strikes]
    assert next(d.where for d in late if not d.swing) == "below the zone"
    assert all(d.where in PLACES[:9] for d in pairing.usual.decisions if d.swing)


def test_a_guess_does_not_see_its_own_pitch():
    one_at_each_count = np.array([[1, 1, 1, 0], [0, 0, 0, 1]])
    assert hitters_tables.guessed_right(one_at_each_count, np.array([3, 1])) == 0.75


@pytest.mark.parametrize(
    ("subject", "reader", "words"),
    [
        (None, "hitters", "Name him"),
        (None, "batters", "Unknown report_for"),
        ("tiny", "hitters", "from a plan"),
    ],
)
def test_a_hitters_sheet_needs_a_pitcher(subject, reader, words):
    subject = subject or plan(pitcher="R", batter="R", game="python_baseball")
    with pytest.raises(InputError, match=words):
        write_report(subject, "page.html", report_for=reader)
