from collections import defaultdict
from itertools import product

import pyspiel
import pytest
from open_spiel.python.observation import make_observation

from tests.support import CUES, HIDDEN, SMALL_GAMES, TINY, all_states, play, slow_unless

PRIVATE = pyspiel.PrivateInfoType


def _observer(game, recall, public=True, private=PRIVATE.SINGLE_PLAYER):
    kind = pyspiel.IIGObservationType(public, recall, private)
    return make_observation(game, kind)


def _seen(observer, state, player):
    observer.set_from(state, player)
    return observer.string_from(state, player), observer.tensor.tobytes()


def _without_secrets(state, revealed):
    """The history with every pitch that the batter may not know blanked out."""
    steps = state.full_history()
    pitches = [at for at, step in enumerate(steps) if step.player == 0]
    in_flight = not state.is_terminal() and state.current_player() != 0
    secret = pitches[-1:] * in_flight if revealed else pitches
    return tuple(None if at in secret else step.action for at, step in enumerate(steps))


@pytest.mark.parametrize(
    "name", slow_unless(["tiny", "hidden"], ["tiny", "cues", "hidden", "hidden_cues"])
)
def test_the_batter_never_sees_a_secret_pitch(name):
    game = pyspiel.load_game(SMALL_GAMES[name])
    views = [
        (_observer(game, recall, public, private), player)
        for recall in (True, False)
        for public, private, player in (
            (True, PRIVATE.SINGLE_PLAYER, 1),
            (False, PRIVATE.SINGLE_PLAYER, 1),
            (True, PRIVATE.NONE, 0),
        )
    ]
    groups = defaultdict(list)
    for state in all_states(game):
        through_openspiel = (
            state.information_state_string(1),
            state.observation_string(1),
            *state.information_state_tensor(1),
            *state.observation_tensor(1),
        )
        seen = through_openspiel, *(_seen(observer, state, player) for observer, player in views)
        groups[_without_secrets(state, game.model.reveal_pitches)].append(seen)
    assert max(map(len, groups.values())) > 1
    assert all(len(set(alike)) == 1 for alike in groups.values())
    # He does see all the rest, in the string and in the tensor.
    for part in range(2):
        assert len({alike[0][1][part] for alike in groups.values()}) == len(groups)


@pytest.mark.parametrize("game", [TINY, HIDDEN, CUES])
def test_the_pitcher_sees_everything(game):
    game = pyspiel.load_game(game)
    observer = _observer(game, recall=True)
    strings, tensors = zip(*(_seen(observer, state, 0) for state in all_states(game)), strict=True)
    assert len(set(strings)) == len(set(tensors)) == game.model.size.nodes


def test_strings_read_like_baseball():
    state = play(f"{TINY}(bases=13,outs=1)", "offspeed_chase", "take", "ball", "fastball_bottom")
    base_out, past = "runners on first and third, one out", "0-0: offspeed_chase, take, ball"
    pitcher, batter = (state.information_state_string(player) for player in range(2))
    assert pitcher == f"pitcher | {base_out} | {past} | 1-0: fastball_bottom"
    assert batter == f"batter | {base_out} | {past} | 1-0: pitch"
    assert state.observation_string(1) == f"batter | {base_out} | after offspeed_chase | 1-0: pitch"


def test_tensor_pieces_have_names():
    state = play(f"{TINY}(bases=13,outs=1)", "offspeed_chase", "take", "ball", "fastball_bottom")
    observer = _observer(state.get_game(), recall=True)
    observer.set_from(state, 0)
    expected = {"bases": [1, 0, 1], "balls": [0, 1, 0], "strikes": [1, 0], "pitch": [1, 0, 0]}
    assert {name: observer.dict[name].tolist() for name in expected} == expected
    assert observer.dict["past_pitches"][0].tolist() == [0, 0, 1]


def test_a_view_of_all_private_information_shows_the_pitch_to_both():
    state = play(TINY, "offspeed_chase")
    for recall, player in product((True, False), range(2)):
        observer = _observer(state.get_game(), recall, False, PRIVATE.ALL_PLAYERS)
        assert _seen(observer, state, player)[0] == "offspeed_chase"
        assert observer.dict["pitch"].tolist() == [0, 0, 1]
