"""States, observations and moves as OpenSpiel's structs."""

import json
from collections import defaultdict

import pyspiel
import pytest

from baseball_spiel import InputError
from tests.support import CARD_GAME, CUES_AND_FOULS, REMATCH, TINY, all_states, play

_TWO = "pitches=fastball_top+offspeed_chase"
GAMES = {
    "cards": f"{CARD_GAME}(pitcher_cards=2,batter_cards=2,balls=2,strikes=1,{_TWO})",
    "hidden": f"python_baseball(balls=1,strikes=2,reveal_pitches=false,{_TWO})",
    "cues_and_fouls": CUES_AND_FOULS,
    "rematch": REMATCH,
}


def _some_states(game):
    states = list(all_states(game))
    return states[:: 1 + len(states) // 500]


@pytest.mark.parametrize("name", GAMES)
def test_a_state_comes_back_from_its_json_and_each_move_from_its_struct(name):
    game = pyspiel.load_game(GAMES[name])
    for state in _some_states(game):
        assert game.new_initial_state(state.to_json()).history() == state.history()
        for move in state.legal_actions()[-2:]:
            assert state.struct_to_actions(state.action_to_struct(move)) == [move]


@pytest.mark.parametrize("player", [0, 1])
@pytest.mark.parametrize("name", GAMES)
def test_an_observation_tells_what_its_tensor_does_and_no_more(name, player):
    structs, tensors = defaultdict(set), defaultdict(set)
    for state in _some_states(pyspiel.load_game(GAMES[name])):
        struct = state.to_observation_struct(player).to_json()
        tensor = tuple(state.observation_tensor(player))
        structs[tensor].add(struct)
        tensors[struct].add(tensor)
    assert {len(own) for own in (*structs.values(), *tensors.values())} == {1}


def test_they_read_like_baseball_and_keep_the_secrets():
    game = pyspiel.load_game(f"{CARD_GAME}(bases=13,outs=1)")
    state = play(game, "card 3", "card 2", "offspeed_chase", "take", "ball", "fastball_top")
    public = {"current_player": "batter", "bases": 13, "outs": 1, "balls": 1, "strikes": 0}
    public |= {"fouls": 0, "cue": None, "action": None, "result": None}
    secrets = {"pitch": "fastball_top", "pitcher_card": 3, "batter_card": 2}
    past = {"pitch": "offspeed_chase", "cue": None, "action": "take", "outcome": "ball"}
    assert json.loads(state.to_json()) == public | secrets | {"past_pitches": [past]}
    seen = public | secrets | {"previous_pitch": "offspeed_chase"}
    pitchers, batters = (state.to_observation_struct(player).to_dict() for player in range(2))
    assert pitchers == seen | {"player": "pitcher", "batter_card": None}
    assert batters == seen | {"player": "batter", "pitch": None, "pitcher_card": None}
    for stored in (state.to_dict(), state.to_struct()):
        assert pyspiel.Game.new_initial_state(game, stored).history() == state.history()
    assert state.action_to_struct(0).to_dict() == {"action": "swing"}
    with pytest.raises(pyspiel.SpielError, match="Give player 0 or 1"):
        state.child(0).to_observation_struct()


def test_a_move_out_of_turn_is_refused():
    state = play(TINY)
    pitch = state.action_to_struct(0)
    assert state.apply_action_struct(pitch).ok()
    refused = state.apply_action_struct(pitch)  # whose number is a swing's too
    assert not refused.ok() and "no move" in refused.to_string() and state.history() == [0]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"pitch": "knuckleball"}, "not a legal move"),
        ({"balls": 2}, "do not lead to its balls"),
        ({"bases": 123}, "do not lead to its bases"),
        ({"ball": 1}, "do not lead to its ball"),
        ({"past_pitches": 3}, "no state's struct"),
    ],
)
def test_a_struct_that_is_no_state_of_the_game_is_refused(changes, message):
    state = play(TINY, "offspeed_chase", "take", "ball")
    with pytest.raises(InputError, match=message):
        state.get_game().new_initial_state(state.to_dict() | changes)


@pytest.mark.parametrize("spelt", [dict, json.dumps])
@pytest.mark.parametrize("name", GAMES)
def test_a_move_is_played_from_its_dictionary_or_its_json(name, spelt):
    for state in _some_states(pyspiel.load_game(GAMES[name]))[::5]:
        for move in state.legal_actions()[-1:]:
            given, expected = spelt(state.action_to_struct(move).to_dict()), str(state.child(move))
            assert state.struct_to_actions(given) == [move]
            assert state.validate_action_struct(given).ok() and str(state) != expected
            assert state.apply_action_struct(given).ok() and str(state) == expected


@pytest.mark.parametrize(
    "move", [{"action": "swing"}, '{"pitch": "knuckleball"}', "{", "[]", 0, {}]
)
def test_what_is_no_legal_move_changes_nothing_and_the_status_lists_the_moves(move):
    state = play(TINY)
    refused = state.apply_action_struct(move)
    assert not refused.ok() and '{"pitch": "offspeed_chase"}' in refused.message()
    assert state.history() == []
