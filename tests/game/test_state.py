from collections import Counter

import numpy as np
import pyspiel
import pytest
from open_spiel.python.algorithms import ismcts, mcts

from baseball_spiel.arguments import VIEWS
from tests.support import CUES, HIDDEN, HIDDEN_CUES, SMALL_GAMES, TINY, all_states, play


@pytest.mark.parametrize("name", ["fouls", "hidden_cues"])
def test_the_states_shortcuts_answer_as_openspiel_does(name):
    for state in all_states(pyspiel.load_game(SMALL_GAMES[name])):
        calls = [
            ("is_chance_node",),
            ("legal_actions",),
            ("legal_actions", 0),
            ("legal_actions", 1),
        ]
        calls += [(f"{view}_tensor", len(state.history()) % 2) for view in VIEWS]
        for method, *arguments in calls:
            assert getattr(state, method)(*arguments) == getattr(pyspiel.State, method)(
                state, *arguments
            )


@pytest.mark.parametrize(
    ("game", "moves"),
    [
        (
            HIDDEN,
            ["fastball_top", "take", "ball", "offspeed_chase", "swing", "strike", "fastball_top"],
        ),
        (HIDDEN_CUES, ["fastball_up", "looks like fastball_off", "take", "ball"]),
        (
            CUES,
            [
                "fastball_up",
                "looks like fastball_off",
                "take",
                "ball",
                "fastball_up",
                "looks like breaking_heart",
            ],
        ),
    ],
)
def test_resampling_draws_each_state_of_the_set_by_its_chance(game, moves):
    state, random = play(game, *moves), np.random.default_rng(0)
    chances = {(): 1.0}
    for other in all_states(state.get_game()):
        branches = (
            other.chance_outcomes()
            if other.is_chance_node()
            else [(m, 1) for m in other.legal_actions()]
        )
        chances |= {(*other.history(), m): chances[tuple(other.history())] * p for m, p in branches}
        if other.information_state_string(1) != state.information_state_string(1):
            del chances[tuple(other.history())]
    drawn = Counter(
        tuple(state.resample_from_infostate(1, random.random).history()) for _ in range(1_500)
    )
    assert set(drawn) <= set(chances) and len(drawn) > 1
    for history, chance in chances.items():
        assert drawn[history] / 1_500 == pytest.approx(chance / sum(chances.values()), abs=0.04)
    assert state.resample_from_infostate(0, random.random).history() == state.history()


def test_is_mcts_takes_a_sure_ball_four():
    chase = ["offspeed_chase", "take", "ball"]
    state, random = (
        play(f"{TINY}(pitches=offspeed_chase+fastball_chase)", *chase * 2, chase[0]),
        np.random.RandomState(0),
    )
    bot = ismcts.ISMCTSBot(
        state.get_game(),
        mcts.RandomRolloutEvaluator(1, random),
        1.0,
        200,
        random_state=random,
        final_policy_type=ismcts.ISMCTSFinalPolicyType.MAX_VISIT_COUNT,
    )
    assert state.action_to_string(1, bot.step(state)) == "take"
