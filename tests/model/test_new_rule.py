"""A new rule of the count needs no change outside the rule table.

Under this one a first-pitch foul costs two strikes, so one count is reached after different numbers
of pitches.
"""

from dataclasses import replace

import numpy as np
import pytest
from open_spiel.python.policy import UniformRandomPolicy

from baseball_spiel import load_game, search, solve, solve_subgames, summarize, verify
from baseball_spiel.game import parameters
from baseball_spiel.model.rules import FOUL, STRIKE, Count, make_rules
from tests.support import CARDS, FOULS, Network, all_states, openspiel_exploitability

SHAPE = {"balls": 1, "strikes": 3, "max_fouls": 1}


@pytest.fixture
def doubled():
    return [FOUL]


@pytest.fixture(autouse=True)
def _a_first_pitch_can_cost_two_strikes(monkeypatch, doubled):
    def with_the_rule(*limits):
        rules = make_rules(*limits)
        next_count = rules.next_count.copy()
        if Count(0, 2) in rules.counts:
            next_count[0, doubled] = rules.counts.index(Count(0, 2))
        return replace(rules, next_count=next_count)

    monkeypatch.setattr(parameters, "make_rules", with_the_rule)


def test_a_card_games_outcomes_sum_to_one():
    found = summarize(Network(), game=load_game(CARDS, **SHAPE))
    assert sum(found.outcomes.values()) == pytest.approx(1)
    assert found.game.model.utilities @ [*found.outcomes.values()] == pytest.approx(found.value)


@pytest.mark.slow
def test_verify_passes_on_a_card_game():
    assert verify(load_game(CARDS, **SHAPE)).passed


def test_search_and_a_depth_follow_the_table():
    game = load_game(CARDS, **SHAPE)
    assert openspiel_exploitability(search(game, iterations=1000)) < 1e-4
    asked = set()

    def leaf_values(count, beliefs):
        asked.add(count)
        return np.zeros((len(beliefs), 3)), np.zeros((len(beliefs), 2))

    solve_subgames(game, (0, 0), np.ones((1, 3, 2)), iterations=1, depth=2, leaf_values=leaf_values)
    assert asked == {(0, 2, 0), (0, 2, 1)}


@pytest.mark.parametrize("doubled", [[FOUL, STRIKE]])
def test_a_policy_that_is_asked_once_for_each_count_gets_a_real_history_of_each():
    game, asked = load_game(FOULS, strikes=3, max_fouls=0), set()

    class Recording(UniformRandomPolicy):
        def action_probabilities(self, state, player_id=None):
            asked.add(state.observation_string())
            return super().action_probabilities(state)

    solve(game, "quantal", anchor=Recording(game))
    decisions = (state for state in all_states(game) if state.is_player_node())
    assert asked == {state.observation_string() for state in decisions}
