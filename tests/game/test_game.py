import copy
import multiprocessing
import pickle
import re
from pathlib import Path

import pyspiel
import pytest

import baseball_spiel
from baseball_spiel.game.loading import load_game, parse_game
from baseball_spiel.model.base_out import BASE_OUT_STATES
from tests.support import (
    CARD_GAME,
    CARDS,
    ONE_CARD,
    SMALL_GAMES,
    TINY,
    TYPED_KERNEL,
    all_states,
    in_a_new_process,
    play,
)

GAMES = SMALL_GAMES | {
    "full": "python_baseball",
    "realistic": "python_realistic_baseball",
    "cards": CARDS,
    "one_card": ONE_CARD,
    "most_cards": f"{CARD_GAME}(pitcher_cards=16,batter_cards=16,max_fouls=3,payoff=wins)",
}


@pytest.mark.parametrize("name", GAMES)
def test_openspiels_simulation_test(name):
    game = pyspiel.load_game(GAMES[name])
    pyspiel.random_sim_test(game, num_sims=5, serialize=True, verbose=False)
    assert game.get_type().utility == pyspiel.GameType.Utility.ZERO_SUM


@pytest.mark.parametrize(
    ("name", "differing"),
    [
        ("python_baseball", (4, 3, "mlb_2024", "tango_2010_2015", 0)),
        (TINY, (3, 2, "paper", "tango_mean", 0)),
        ("python_realistic_baseball", (4, 3, "mlb_2024_realistic", "mlb_2024", 20)),
    ],
)
def test_defaults_never_change(name, differing):
    keys = ("balls", "strikes", "kernel", "run_expectancy", "max_fouls")
    three = "fastball_bottom+offspeed_bottom+offspeed_chase"
    game = pyspiel.load_game(name)
    assert parse_game(str(game))[1].items() <= game.get_parameters().items()
    assert parse_game(str(game))[1] == dict(zip(keys, differing, strict=True)) | {
        "pitches": three if name == TINY else "all",
        "bases": 0,
        "outs": 0,
        "reveal_pitches": True,
        "control_error": 100,
        "perception_error": 100,
    }


@pytest.mark.parametrize("name", [*SMALL_GAMES, "cards"])
def test_chance_has_no_empty_branch_and_states_read_differently(name):
    states = list(all_states(pyspiel.load_game(GAMES[name])))
    for state in (state for state in states if state.is_chance_node()):
        shares = [share for _, share in state.chance_outcomes()]
        assert min(shares) > 0
        assert sum(shares) == pytest.approx(1, abs=1e-12)
    assert len({str(state) for state in states}) == len(states)


@pytest.mark.parametrize("base_out", BASE_OUT_STATES[::5])
def test_bounds_are_reached(base_out):
    game = pyspiel.load_game(SMALL_GAMES["fouls"]).changed(**base_out._asdict())
    ends = [state for state in all_states(game) if state.is_terminal()]
    returns = [runs for state in ends for runs in state.returns()]
    assert (min(returns), max(returns)) == (game.min_utility(), game.max_utility())
    decisions = (sum(step.player >= 0 for step in state.full_history()) for state in ends)
    assert max(decisions) == game.max_game_length()


def test_a_home_run_pays_by_run_expectancy():
    state = play("python_baseball(bases=13,outs=1)", "fastball_top", "swing", "home_run")
    runs = 3 + 0.254 - 1.130
    assert state.returns() == pytest.approx([-runs, runs])


def test_an_illegal_move_is_refused():
    with pytest.raises(ValueError, match="not legal"):
        play("python_baseball", "fastball_top", "take").apply_action(0)


@pytest.mark.parametrize("file", ["my (own), kernel=[2] 100%.csv", "13", "a%20b.csv", "né.csv"])
def test_a_game_survives_every_copy(saved, monkeypatch, file):
    saved(TYPED_KERNEL.replace("hook", '"12-6, (slow)"'), file)
    game = pyspiel.load_game("python_baseball", {"kernel": file, "bases": 13})
    game = game.changed(pitches="12-6, (slow)+heater")
    state, value = play(game, "heater", "take", "ball"), baseball_spiel.solve(game).value
    monkeypatch.chdir(Path.cwd().parent)
    stored, same = pyspiel.deserialize_game_and_state(pyspiel.serialize_game_and_state(game, state))
    copies = pickle.loads(pickle.dumps(game)), copy.deepcopy(game), pyspiel.load_game(str(game))
    assert [baseball_spiel.solve(other).value for other in (stored, *copies)] == [value] * 4
    for other in (same, pickle.loads(pickle.dumps(state)), copy.deepcopy(state)):
        assert str(other.child(0)) == str(state.child(0))


def test_a_game_crosses_to_a_spawned_process_and_back(saved):
    game = pyspiel.load_game("python_baseball", {"kernel": saved(TYPED_KERNEL, "a (b), c.csv")})
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        solution = pool.apply_async(baseball_spiel.solve, [game]).get(timeout=120)
    assert solution.to_dict() == baseball_spiel.solve(game).to_dict()


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ("pitches=fastbal_top", "Did you mean fastball_top? Choose from: fastball_bottom"),
        ("pitches=fastball_top+fastball_top", "listed twice"),
        ("kernel=mlb_2023", "Choose from: mlb_2024"),
        ("run_expectancy=tango", "tango_mean"),
        ("bases=31", "Choose from: 0, 1, 2, 3, 12, 13, 23, 123"),
        ("outs=3", "Choose from: 0, 1, 2"),
        ("balls=0", "from 1 to 12"),
        ("balls=5,kernel=mlb_2024_realistic", "at most 4"),
        ("control_error=90", "need a kernel with aims and cues"),
    ],
)
def test_a_bad_parameter_names_the_choices(settings, message):
    with pytest.raises(baseball_spiel.InputError, match=re.escape(message)):
        pyspiel.load_game(f"python_baseball({settings})")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("python_basebal", "Did you mean python_baseball"),
        ("python_baseball(bases=1-3)", "must be a whole number"),
        ("python_baseball(base=1)", "Did you mean bases"),
        ("python_baseball(bases=1", "Write it as"),
    ],
)
def test_a_bad_game_string_is_explained(text, message):
    with pytest.raises(baseball_spiel.InputError, match=message):
        load_game(text)


@pytest.mark.parametrize("moves", [[], ["fastball_top"], ["fastball_top", "swing", "out"]])
def test_only_a_chance_node_has_chance_outcomes(moves):
    with pytest.raises(pyspiel.SpielError, match="needs a chance node"):
        play("python_baseball", *moves).chance_outcomes()


def test_a_replaced_file_never_changes_a_game_silently(saved):
    game = pyspiel.load_game("python_baseball", {"kernel": saved(TYPED_KERNEL)})
    value = baseball_spiel.solve(game).value
    Path("kept.pickle").write_bytes(pickle.dumps(game))
    path = saved(TYPED_KERNEL.replace("0.8,0.2", "0.6,0.4"))
    with pytest.warns(baseball_spiel.Notice, match="has changed since"):
        assert baseball_spiel.solve(game.changed(outs=0)).value == value
    assert baseball_spiel.solve(game.changed(kernel=path)).value > value
    other = game.get_parameters() | {"kernel": "paper"}
    assert len(pyspiel.load_game("python_baseball", other).model.kernel.pitches) == 8
    later = in_a_new_process(
        "import baseball_spiel as b, pickle, os\n"
        f"try: b.solve({str(game)!r})\nexcept b.InputError as error: print(error)\n"
        f"os.remove({path!r}); print(b.solve(pickle.load(open('kept.pickle', 'rb'))).value)"
    )
    assert "Put the old file back" in later.stdout and str(value) in later.stdout
