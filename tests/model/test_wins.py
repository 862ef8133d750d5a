"""Base running and win expectancy, against simulated games."""

from unittest.mock import Mock

import numpy as np
import pyspiel
import pytest

import baseball_spiel
from baseball_spiel import BatchEnvironment, InputError, Notice, solve, verify, win_expectancy
from baseball_spiel.formats.catalog import load_base_running
from baseball_spiel.model.base_out import BASE_OUT_STATES, BaseOutState
from baseball_spiel.model.base_running import THREE_OUTS, index_of
from baseball_spiel.model.rules import RESULTS
from tests.support import CUES, TINY, TOY, openspiel_exploitability, play

GAMES = 60_000
WINS = "python_baseball(base_running=mlb_2024,payoff=wins,{})"


def _runs_in_half(random, base_out, games=GAMES):
    running = load_base_running("mlb_2024")
    chain = np.einsum("e,renk->rnk", running.results, running.transitions).reshape(24, -1).cumsum(1)
    at, runs = np.full(games, index_of(base_out)), np.zeros(games, int)
    while len(live := np.flatnonzero(at < THREE_OUTS)):
        at[live], scored = np.divmod((random.random((len(live), 1)) < chain[at[live]]).argmax(1), 5)
        runs[live] += scored
    return runs


@pytest.mark.parametrize("base_out", [BaseOutState(0, 0), BaseOutState(123, 1)])
def test_run_expectancy_is_the_mean_of_simulated_innings(base_out):
    runs, running = _runs_in_half(np.random.default_rng(0), base_out), load_base_running("mlb_2024")
    assert running.run_expectancy[base_out] == pytest.approx(
        runs.mean(), abs=4 * runs.std() / GAMES**0.5
    )
    assert running.runs_to_come[index_of(base_out), :4] == pytest.approx(
        np.bincount(runs)[:4] / GAMES, abs=0.008
    )


@pytest.mark.parametrize(
    ("inning", "half", "lead", "base_out"),
    [
        (7, "top", -1, BaseOutState(13, 1)),
        (9, "top", 0, BaseOutState(0, 2)),
        (9, "bottom", -1, BaseOutState(2, 0)),
        (11, "top", 1, BaseOutState(2, 0)),
    ],
)
def test_win_expectancy_is_the_share_of_simulated_games_won(inning, half, lead, base_out):
    random, away = np.random.default_rng(0), half == "top"
    expected = win_expectancy(inning, half, lead, *base_out)
    home_lead, wins = np.full(GAMES // 2, -lead if away else lead), 0
    while len(home_lead):
        runs = _runs_in_half(random, base_out, len(home_lead))
        home_lead = home_lead - runs if half == "top" else home_lead + runs
        over = (inning >= 9) & ((home_lead > 0) if half == "top" else (home_lead != 0))
        wins, home_lead = wins + np.sum((home_lead[over] < 0) == away), home_lead[~over]
        inning, half = (inning, "bottom") if half == "top" else (inning + 1, "top")
        base_out = BaseOutState(2 if inning > 9 else 0, 0)
    assert expected == pytest.approx(wins / (GAMES // 2), abs=0.01)


def test_equal_teams_start_even_and_a_finished_game_is_sure():
    assert [win_expectancy(), win_expectancy(10, "top", 0, bases=2)] == pytest.approx([0.5, 0.5])
    assert win_expectancy(9, "bottom", 1) == 1


def test_a_walk_off_pays_all_that_was_missing():
    state = play(
        WINS.format("inning=9,half=bottom,bases=3,outs=2"), "fastball_top", "swing", "home_run"
    )
    assert state.returns()[1] == pytest.approx(1 - win_expectancy(9, "bottom", 0, 3, 2))


def test_real_base_running_has_sacrifice_flies_and_brings_its_own_run_expectancy():
    out = RESULTS.index("out")
    paper, real = (
        pyspiel.load_game(f"python_baseball(bases=3,outs=1{more})")
        for more in ("", ",base_running=mlb_2024")
    )
    assert paper.model.utilities[out] == pytest.approx(-0.6, abs=0.02)
    # The runner scores on about half of these outs, and is otherwise left with two outs.
    runs = real.model.run_expectancy
    by_hand = (1 + runs[0, 2] + runs[3, 2]) / 2 - runs[3, 1]
    assert real.model.utilities[out] == pytest.approx(by_hand, abs=0.04)
    assert real.get_parameters()["run_expectancy"] == "fixed_point"
    for base_out in BASE_OUT_STATES:
        assert real.changed(
            **base_out._asdict()
        ).model.utilities @ real.model.base_running.results == pytest.approx(0, abs=1e-12)
    kept = pyspiel.load_game("python_baseball(base_running=mlb_2024,run_expectancy=tango_mean)")
    assert kept.model.run_expectancy == pyspiel.load_game(TINY).model.run_expectancy


@pytest.mark.parametrize("lead", [-1, 9])
@pytest.mark.parametrize("method", ["count_state", "history_tree", "lp"])
def test_wins_are_solved_exactly_however_little_is_at_stake(method, lead):
    found = solve(CUES.replace("(", f"(payoff=wins,inning=8,lead={lead},"), method)
    assert found.to_dict()["unit"] == "wins"
    assert openspiel_exploitability(found) < 1e-8 * found.game.max_utility()


@pytest.mark.parametrize("situation", ["inning=9,half=bottom,lead=1", "inning=9,lead=-40"])
def test_a_decided_game_says_so_and_divides_by_nothing(situation, run):
    with pytest.warns(Notice, match="decided"):
        game = pyspiel.load_game(TOY.replace("(", f"(payoff=wins,{situation},"))
    with np.errstate(all="raise", under="ignore"):
        for method in ("count_state", "history_tree", "lp", "cfr", "quantal"):
            assert solve(game, method).value == 0
        assert verify(game).passed and not BatchEnvironment(game, 2).reset().rewards.any()
    done = run("solve", f"--game={game}")
    assert "every action is worth the same" in done.out and "wins for the batter" in done.out


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"inning": 0}, "from 1 to 50"),
        ({"inning": 1.5}, "whole number"),
        ({"half": "middle"}, "Choose from: top, bottom"),
        ({"lead": 99}, "from -50 to 50"),
        ({"bases": 4}, "Choose from: 0"),
        ({"base_running": "absent"}, "Choose from: mlb_2024, paper"),
    ],
)
def test_bad_situations(options, message):
    with pytest.raises(InputError, match=message):
        win_expectancy(**options)


def test_cfrs_default_stop_follows_the_stakes_in_wins_and_not_in_runs(monkeypatch):
    game = "cards_tiny(payoff=wins,base_running=mlb_2024,inning=9,half=bottom,lead=-6,outs=2)"
    first = baseball_spiel.solve(game).rows[0].pitch_mix
    assert list(first.values()) == pytest.approx([0.02, 0.50, 0.48], abs=0.01)
    monkeypatch.setattr(baseball_spiel.CFRSolver, "run", run := Mock(return_value=0.0))
    baseball_spiel.solve("python_tiny_baseball(bases=123)", "cfr")
    run.assert_called_once_with(target_exploitability=1e-4, time_limit=600, iterations=None)
