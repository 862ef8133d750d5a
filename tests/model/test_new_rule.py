"""A new rule of the count needs no change outside the rule table.

Under this one a foul costs two strikes, so one count is reached after different numbers of pitches.
"""

from dataclasses import replace

import numpy as np
import pytest

from baseball_spiel import load_game, score, search, solve, solve_subgames, summarize, verify
from baseball_spiel.game import parameters
from baseball_spiel.model.rules import FOUL, Count, make_rules
from tests.support import CARDS, FOULS, Network, OneAtATime, openspiel_exploitability

SHAPE = {"balls": 1, "strikes": 3, "max_fouls": 1}


@pytest.fixture(autouse=True)
def _fouls_cost_two_strikes(monkeypatch):
    def with_the_rule(*limits):
        rules = make_rules(*limits)
        next_count = rules.next_count.copy()
        if Count(0, 2) in rules.counts:
            next_count[0, FOUL] = rules.counts.index(Count(0, 2))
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


def test_a_policy_that_is_asked_about_one_history_for_each_count_gets_real_ones():
    game = load_game(FOULS, **SHAPE)
    anchor = OneAtATime(game, lambda _, __, legal: legal / legal.sum(), "observation")
    anchored, uniform = (solve(game, "quantal", anchor=each) for each in (anchor, "uniform"))
    assert anchored.value == pytest.approx(uniform.value) == score(game, uniform.policy).value
