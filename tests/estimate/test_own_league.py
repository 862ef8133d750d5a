import numpy as np
import pandas as pd
import pytest

from baseball_spiel import Notice, plan
from baseball_spiel.estimate.own_league import is_league
from baseball_spiel.game.loading import load_baseball
from baseball_spiel.model import zone
from baseball_spiel.model.rules import STRIKE, TAKE
from baseball_spiel.model.variants import Setting
from baseball_spiel.pitches.classify import HANDED, read_pitches
from baseball_spiel.scouting.advice.request import read_request
from baseball_spiel.scouting.advice.split import splits_of
from tests import synthetic
from tests.synthetic import ACE, SLUGGER, as_trackman

pytestmark = pytest.mark.filterwarnings("ignore::baseball_spiel.Notice")
GAME = "python_mlb_baseball(kernel=mlb_forecast)"
RATES = "strikeout", "walk", "home_run"


@pytest.fixture(scope="module")
def amateurs():
    return synthetic.games(60, seed=1, amateur=True)


def _real(rows):
    return rows["events"].value_counts(normalize=True)[list(RATES)].to_numpy()


def _forecast(request):
    return sum(
        s.share * np.array([s.forecast.outcomes[r] for r in RATES]) for s in splits_of(request)
    )


def _called_off_the_plate(surface):
    """A fastball taken at 0-0, a foot from the middle."""
    return surface.outcomes()[
        0, 0, TAKE, 0, 0, zone.cell_of(np.array([-1, 1]), np.zeros(2)), STRIKE
    ].mean()


@pytest.mark.slow
def test_a_league_with_a_wider_zone_and_no_power_is_learnt(amateurs):
    """The rows come from a process that shares nothing with the model."""
    own, mlb = (
        read_request(load_baseball(GAME), rows, "R", "R") for rows in (as_trackman(amateurs), None)
    )
    real = _real(amateurs.query("p_throws == 'R' and stand == 'R'"))
    assert own.league.own_pitches == {2024: len(amateurs)}
    within = [0.015, 0.015, 0.005]
    assert (np.abs(_forecast(own) - real) < within).all()
    assert (np.abs(_forecast(mlb) - real) > within).all()
    wide, usual = (_called_off_the_plate(r.league.variants.surface(Setting())) for r in (own, mlb))
    assert wide > 0.85 and usual < 0.3


@pytest.mark.parametrize(
    ("query", "in_mlb", "outside"),
    [
        ("game_pk < 700030", True, True),
        ("game_pk < 700003", False, False),
        (f"pitcher == {ACE}", False, False),
        (f"batter == {SLUGGER}", False, False),
        (f"batter < {SLUGGER + 3} or pitcher == {ACE}", False, False),
        (f"pitcher < {ACE + 12}", False, True),
        ("strikes == 2", False, False),
    ],
)
def test_what_stands_for_a_league(league, query, in_mlb, outside):
    rows = league[: 60_000 if "<" not in query else 20_000].query(query)
    rows = rows.assign(batter=rows["batter"] + 100 * (rows["game_pk"] % 3) * ("pitcher <" in query))
    needs = HANDED.plus(("pitcher", "batter"))
    assert [is_league(read_pitches(own, needs)) for own in (rows, as_trackman(rows))] == [
        in_mlb,
        outside,
    ]


def test_one_amateurs_file_leaves_the_league_alone_and_widens_his_prior(amateurs):
    own = amateurs[amateurs["pitcher"] == ACE + 4]
    options = {"pitcher": ACE + 4, "batter": "R", "change": 0, "samples": 40}
    in_mlb, outside = (plan(rows, **options) for rows in (own, as_trackman(own)))
    assert outside.league_pitches == 0 and outside.league.outcomes == in_mlb.league.outcomes
    narrow, wide = (p.intervals.value.high - p.intervals.value.low for p in (in_mlb, outside))
    usual, his = (
        _called_off_the_plate(p.pairings[0].forecast.game.model.kernel.surface)
        for p in (in_mlb, outside)
    )
    assert wide > 1.2 * narrow and his > usual + 0.2


def test_two_amateurs_do_not_count_their_league_twice(amateurs):
    own = amateurs.query(f"pitcher == {ACE + 4} or batter == {SLUGGER + 4}")
    request = read_request(load_baseball(GAME), as_trackman(own), ACE + 4, SLUGGER + 4)
    assert 0.7 < _called_off_the_plate(splits_of(request)[0].kernel.surface) < 0.92  # the league's


def test_june_2026_is_followed(statcast):
    rows = pd.read_parquet(statcast / "2026_june.parquet")
    request = read_request(load_baseball(GAME), rows, "R", "L")
    assert _forecast(request)[:2] == pytest.approx([0.2155, 0.0956], abs=0.005)


@pytest.mark.slow
def test_two_leagues_at_once_draw_a_notice(league, amateurs):
    league[:1_500].to_csv("mlb.csv")
    as_trackman(amateurs[:1_000]).to_csv("ours.csv")
    with pytest.warns(Notice, match="1,500 of MLB's pitches and 1,000 of another league's"):
        read_request(load_baseball(GAME), ["mlb.csv", "ours.csv"], "R", "R")


@pytest.fixture(scope="module")
def wild():
    """Amateurs who miss by 40% more, in TrackMan's columns."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(synthetic, "CONTROL", tuple(1.4 * each for each in synthetic.CONTROL))
        rows = synthetic.games(40, seed=2, amateur=True)
    return rows, synthetic.as_trackman(rows)


@pytest.mark.slow
def test_a_wild_league_has_its_own_control_and_a_tracker_askew_changes_only_the_pictures(wild):
    rows, typed = wild
    game = load_baseball("python_mlb_baseball(kernel=mlb_forecast)")
    straight = read_request(game, typed, None, None)
    assert straight.league.variants.season(2024).miss.min() > 1.2
    assert _forecast(straight)[:2] == pytest.approx(_real(rows)[:2], abs=0.01)
    with pytest.warns(Notice, match="centre 6 inches to the catcher's left"):
        askew = read_request(
            game, typed.assign(PlateLocSide=typed["PlateLocSide"] + 0.5), None, None
        )
    assert _forecast(askew) == pytest.approx(_forecast(straight), abs=0.003)
    for request, middle in ((straight, 0), (askew, -0.5)):
        for split in splits_of(request):
            across = split.strike_zone.outline("RL"[split.sides[1].hand])[:, 0]
            half = 0.828 + synthetic.WIDER_ZONE
            assert [across.min(), across.max()] == pytest.approx(
                [middle - half, middle + half], abs=0.12
            )
