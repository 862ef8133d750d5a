import numpy as np
import pyspiel
import pytest
from open_spiel.python.algorithms.best_response import BestResponsePolicy

import baseball_spiel
from baseball_spiel import InputError, Notice, matchup
from baseball_spiel.estimate.effects import baseline_of, fit_effects
from baseball_spiel.evaluation import count_figures
from baseball_spiel.formats.catalog import load_kernel
from baseball_spiel.model.rules import HOME_RUN, OUT, STRIKE, SWING, TAKE
from baseball_spiel.pitches.classify import MOVES, read_pitches
from baseball_spiel.scouting.advice import observed
from baseball_spiel.solvers import count_state
from tests import synthetic
from tests.support import CUES, FOULS
from tests.synthetic import ACE, SLUGGER

pytestmark = pytest.mark.filterwarnings("ignore:Small sample")


@pytest.fixture(scope="module")
def game(league, tmp_path_factory):
    """The made-up league as the prior."""
    path = tmp_path_factory.mktemp("prior") / "league.json"
    baseball_spiel.fit(league, pooling=True).save(path)
    return pyspiel.load_game("python_baseball", {"kernel": str(path)})


def _on_swings(game, outcome):
    return game.model.kernel.probabilities[..., SWING, outcome].mean()


def test_players_move_the_kernel_their_own_way(league, game):
    ace = matchup(league, pitcher=ACE, game=game, samples=0).solution
    slugger = matchup(league, batter=SLUGGER, game=game, samples=0).solution
    assert _on_swings(ace.game, STRIKE) > _on_swings(game, STRIKE) + 0.05
    assert _on_swings(slugger.game, HOME_RUN) > _on_swings(game, HOME_RUN)
    assert ace.value < baseball_spiel.solve(game).value < slugger.value


def test_a_players_kernel_beats_the_leagues_on_new_games(league, game):
    own = matchup(league, pitcher=ACE, game=game, samples=0).solution.game
    later = synthetic.games(80, seed=1).query(f"pitcher == {ACE}")
    rows = read_pitches(later, MOVES)
    losses = [baseline_of(g.model.kernel, rows).log_losses(rows) for g in (own, game)]
    possible = np.isfinite(losses[1])
    assert losses[0][possible].mean() < losses[1][possible].mean()


def test_fewer_pitches_give_more_shrinkage_and_wider_intervals(league, game):
    own = league[league["pitcher"] == ACE]
    with pytest.warns(Notice, match="Small sample: 30 pitches"):
        few = matchup(own[:30], pitcher=ACE, game=game, samples=60)
    many = matchup(own, pitcher=ACE, game=game, samples=60)
    assert _on_swings(few.solution.game, STRIKE) < _on_swings(many.solution.game, STRIKE)
    wide, narrow = (found.to_dict()["intervals"]["value"] for found in (few, many))
    assert narrow["low"] < many.solution.value < narrow["high"]
    assert narrow["high"] - narrow["low"] < wide["high"] - wide["low"]


def test_one_players_download_gives_a_kernel_of_his_arsenal(league):
    found = matchup(league[league["pitcher"] == ACE], pitcher="ace nunez", batter="L", samples=3)
    report = found.to_dict()
    assert (found.pitcher, report["arsenal"]) == ("Núñez, Ace", ["fastball", "breaking"])
    assert not any(pitch.startswith("offspeed") for pitch in report["counts"][0]["pitch_mix"])
    assert set(report["intervals"]["counts"][0]["pitcher_gaps"]["fastball_up"]) == {"low", "high"}
    saved = pyspiel.load_game("python_realistic_baseball", {"kernel": report["kernel"]})
    assert baseball_spiel.solve(saved).to_dict().items() <= report.items()


@pytest.mark.parametrize("game", ["python_realistic_baseball", "python_baseball"])
def test_hands_alone_need_no_file_and_keep_the_platoon_effect(game):
    found = {h + s: matchup(pitcher=h, batter=s, game=game).solution for h in "RL" for s in "RL"}
    assert found["LL"].value - found["LR"].value == pytest.approx(-0.020, abs=0.01)
    assert found["RL"].value - found["RR"].value == pytest.approx(0.015, abs=0.01)
    assert found["LL"].outcomes["home_run"] < found["LR"].outcomes["home_run"]


@pytest.mark.parametrize("game", ["python_realistic_baseball", "python_baseball"])
def test_each_row_is_measured_against_its_own_season(league, game):
    # Fewer strikes are called in 2026, so the same calls then say more for the pitcher.
    rows = league[league["pitcher"] == ACE]
    later = rows.assign(
        game_date="2026-05-01", plate_z=rows["plate_z"] - 0.08, sz_top=3.22, sz_bot=1.625
    )
    kernels = [
        matchup(r, pitcher=ACE, game=game, samples=0).solution.game.model.kernel
        for r in (rows, later)
    ]
    before, after = (kernel.probabilities[..., TAKE, STRIKE].mean() for kernel in kernels)
    assert after > before * 1.003


def test_draws_of_a_player_spread_as_his_pitches_warrant(league, game):
    rows = read_pitches(league[league["pitcher"] == ACE], MOVES)
    cells = np.zeros(len(rows), int), np.zeros(len(rows), int), (1, 1)
    fitted = fit_effects(rows, baseline_of(game.model.kernel, rows), *cells, np.ones((2, 2, 9)))
    random = np.random.default_rng(0)
    drawn = np.array([fitted.log_odds(random)[0][0, 0, SWING] for _ in range(400)])
    whiffs, outs = (
        ((rows["action"] == SWING) & (rows["outcome"] == o)).sum() for o in (STRIKE, OUT)
    )
    # The textbook error of a log odds ratio.
    error = np.sqrt(1 / whiffs + 1 / outs)
    assert np.std(drawn[:, STRIKE] - drawn[:, OUT]) == pytest.approx(error, rel=0.1)


def test_both_players_pitches_are_counted_and_a_switch_hitter_bats_from_one_side(league):
    is_slugger, lefty = league["batter"] == SLUGGER, league["p_throws"] == "L"
    rows = league.assign(stand=league["stand"].mask(is_slugger, np.where(lefty, "R", "L")))
    report = matchup(rows, pitcher=ACE, batter=SLUGGER, game="python_baseball", samples=0).to_dict()
    first, row = rows["pitch_number"] == 1, report["observed"]["counts"][0]
    assert row["pitches_seen"] == (first & is_slugger & ~lefty).sum()
    assert (
        row["pitcher_pitches_seen"]
        == (first & (rows["pitcher"] == ACE) & (rows["stand"] == "L")).sum()
    )
    assert report["batter_pitches"] == (is_slugger & ~lefty).sum()


def test_with_no_player_it_judges_the_league(league):
    report = matchup(league, game="python_baseball").to_dict()
    first = league[league["pitch_number"] == 1]
    swings = first["description"].isin(["swinging_strike", "foul", "hit_into_play"])
    row = report["observed"]["counts"][0]
    assert (row["pitches_seen"], row["swing"]) == (len(first), pytest.approx(swings.mean()))
    assert report["value"] == pytest.approx(baseball_spiel.solve("python_baseball").value)
    assert report["intervals"] is None


@pytest.mark.parametrize("name", [FOULS, CUES])
def test_gains_are_those_of_openspiels_best_response(name):
    game = pyspiel.load_game(name)
    model, play = game.model, game.model.kernel.league.play
    play = type(play)(**vars(play) | {"pitch_mix": np.full(play.pitch_mix.shape, 0.5)})
    played = count_figures.solution_of(game, model, count_state.habits_of(model, play))
    found = observed.compare(model, play, baseball_spiel.solve(game).value).to_dict()
    for player, (who, sign) in enumerate((("pitcher", -1), ("batter", 1))):
        best = BestResponsePolicy(game, player, played.policy).value(game.new_initial_state())
        assert found[f"{who}_gain_per_100"] == pytest.approx(100 * (best - sign * played.value))
        assert found[f"{who}_gain_over_equilibrium_per_100"] >= 0
        assert min(row[f"{who}_cost_per_100"] for row in found["counts"]) > -1e-12


def test_inferred_aims_and_cues_explain_the_leagues_swings():
    kernel = load_kernel("mlb_2024_realistic")
    play, cues = kernel.league.play, kernel.probabilities[:, :, 0, :, :, SWING].sum(axis=-1)
    implied = np.einsum("bsp,bspc,bsc->bs", play.pitch_mix, cues, play.swing_by_cue)
    assert np.abs(implied - play.swing).max() < 0.05


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"pitcher": "Twin"}, "fits several players"),
        ({"pitcher": "Nunes, Ace"}, "The nearest: Ace Núñez"),
        ({"pitcher": 42}, "No pitcher in these files has the id 42"),
        ({"batter": "Ace Nunez"}, "player_name gives the pitcher"),
        ({"game": "python_tiny_baseball"}, "starts from a league kernel"),
        ({"samples": -1}, "samples is -1. Give a whole number from 0"),
    ],
)
def test_bad_requests(league, options, message):
    with pytest.raises(InputError, match=message):
        matchup(league, **options)


def test_a_named_player_needs_a_file():
    with pytest.raises(InputError, match="Give a Statcast file"):
        matchup(pitcher=ACE)
