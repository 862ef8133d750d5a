"""Values, costs and leaks, against OpenSpiel's best response."""

from collections import defaultdict

import numpy as np
import pytest
from open_spiel.python.algorithms.best_response import BestResponsePolicy
from open_spiel.python.algorithms.expected_game_score import policy_value

import baseball_spiel
from baseball_spiel.evaluation import choices as module
from baseball_spiel.evaluation.choices import choices_in
from baseball_spiel.evaluation.routes import board_key
from baseball_spiel.policies.given import as_policy
from baseball_spiel.trees import limits
from tests.support import (
    CARDS,
    CUES,
    CUES_AND_FOULS,
    FOULS,
    HIDDEN,
    REMATCH,
    SEQUENCING,
    TINY,
    all_states,
    network,
    reach_of,
)

UNEVEN = CARDS.replace("(", "(pitcher_prior=5:1:2,")
WINS = FOULS.replace("(", "(base_running=mlb_2024,payoff=wins,inning=9,")
CASES = [(UNEVEN, "information_state"), (REMATCH, "information_state")] + [
    (game, view)
    for game in (WINS, CUES, CUES_AND_FOULS, SEQUENCING)
    for view in ("observation", "information_state")
]


def _explored(game, view):
    return choices_in(baseball_spiel.load_game(game), as_policy(network, view))


def _own_reach(policy, state, player):
    at, reach = state.get_game().new_initial_state(), 1.0
    for move in state.history():
        reach *= policy.action_probabilities(at)[move] if at.current_player() == player else 1
        at.apply_action(move)
    return reach


def _by_openspiel(game, policy, player):
    """For each information set: a state, the actions' values and the leak."""
    response = BestResponsePolicy(game, player, policy)
    for members in response.infosets.values():
        state, weight = members[0][0], sum(reach for _, reach in members)
        played = policy.action_probabilities(state)
        values = [sum(r * response.q_value(s, a) for s, r in members) / weight for a in played]
        cost = max(values) - np.dot(values, list(played.values()))
        yield state, values, cost * weight * _own_reach(policy, state, player)


@pytest.mark.parametrize(("game", "view"), CASES)
def test_values_and_leaks_are_openspiels(game, view):
    found = _explored(game, view)
    assert found.is_by_count == (view == "observation")

    def spot(at, player):
        past = at.count_index if found.is_by_count else at.cycles
        return past, at.cards[player], max(at.cue, 0)

    for player in range(2):
        leaks = defaultdict(float)
        for state, values, leak in _by_openspiel(found.game, found.policy, player):
            at = state.position
            ours = found.values(player, at, len(at.cycles), [max(at.cue, 0)])[at.cards[player]]
            assert ours[0] == pytest.approx(values, abs=1e-11)
            leaks[spot(at, player)] += leak
        listed = found.largest_leaks(player)
        large = [
            leak for leak in leaks.values() if leak > 1e-6 * found.game.model.payoff_range.unit
        ]
        gains = [leak.gain for leak in listed]
        assert gains == pytest.approx(sorted(large, reverse=True)[:20], abs=1e-11)
        assert gains == pytest.approx([leaks[spot(at, player)] for _, at in listed], abs=1e-11)
        assert found.total_leak(player) == pytest.approx(sum(leaks.values()), abs=1e-11)
    assert found.total_leak(0) + found.total_leak(1) == pytest.approx(
        2 * found.score.exploitability
    )


@pytest.mark.parametrize(("game", "view"), CASES)
def test_values_with_the_policys_play_afterwards_are_openspiels(game, view):
    found = _explored(game, view)
    for player in range(2):
        sets = BestResponsePolicy(found.game, player, found.policy).infosets
        for members in list(sets.values())[:: len(sets) // 6 + 1]:
            at, weights = members[0][0].position, [reach for _, reach in members]
            values = [
                [
                    policy_value(state.child(action), [found.policy] * 2)[player]
                    for action in state.legal_actions()
                ]
                for state, _ in members
            ]
            ours = found.values(player, at, len(at.cycles), [max(at.cue, 0)])[at.cards[player]]
            assert ours[1] == pytest.approx(np.average(values, axis=0, weights=weights), abs=1e-11)


def _ways_to_counts(found, picked):
    """Returns the chance of each history that arrives at a count, by the count on the board."""
    ways, counts = defaultdict(lambda: defaultdict(float)), found.game.model.rules.counts
    for state in all_states(found.game):
        at = state.position
        is_dealt = all(card in (None, dealt) for card, dealt in zip(picked, at.cards, strict=True))
        if state.current_player() == 0 and is_dealt:
            count = board_key(counts[at.count_index])
            if not at.cycles or board_key(counts[at.cycles[-1].count_before]) != count:
                ways[count][at.cycles] += reach_of(found.policy, state)
    return ways


@pytest.mark.parametrize(
    ("game", "view", "picked"),
    [(game, view, (None, None)) for game, view in CASES]
    + [(UNEVEN, "information_state", picked) for picked in [(2, None), (None, 1)]],
)
def test_a_route_has_the_counts_reach_and_the_likeliest_history(game, view, picked):
    found = _explored(game, view)
    routes, ways = found.routes(picked), _ways_to_counts(found, picked)
    assert routes.keys() == ways.keys()
    dealt = sum(ways[1, 0, 0].values())
    for count, route in routes.items():
        assert route.reach == pytest.approx(sum(ways[count].values()) / dealt)
        assert ways[count][route.end.cycles] == pytest.approx(max(ways[count].values()))


def test_an_equilibrium_has_no_leak_and_its_costs_are_the_solutions_gaps():
    solution = baseball_spiel.solve(f"{TINY}(outs=1)")
    found = choices_in(solution.game, solution.policy)
    assert found.largest_leaks(0) == found.largest_leaks(1) == []
    ((values,),) = found.values(0, solution.game.new_initial_state().position, 0)
    gaps = list(solution.counts["pitcher_gaps"][0].values())
    assert values.max() - values == pytest.approx(gaps, abs=1e-12) and max(gaps) > 1e-4


@pytest.mark.parametrize("game", [CARDS, FOULS])
def test_a_set_that_the_other_player_never_leads_to_has_values(game):
    def after_the_second_kind_of_pitch(share):
        def policy(player, tensors, legal):
            return np.tile([1 - share, share], (len(legal), 1))

        found = choices_in(baseball_spiel.load_game(game), as_policy(policy))
        referee, ball = found.game.referee, baseball_spiel.OUTCOMES.index("ball")
        return found.values(1, referee.replay([*referee.deal_moves(), 1, 1, ball]), 1)

    expected = after_the_second_kind_of_pitch(1e-9)
    assert after_the_second_kind_of_pitch(0) == pytest.approx(expected, abs=1e-7)
    assert np.abs(expected).max() > 0.01


def test_leaks_that_do_not_add_up_are_an_error(monkeypatch):
    honest = module._leaks
    monkeypatch.setattr(module, "_leaks", lambda *given: 1.01 * honest(*given))
    with pytest.raises(baseball_spiel.SolverError, match="pitcher's leaks add up to"):
        _explored(CARDS, "information_state")


def test_hidden_pitches_and_a_lack_of_memory_are_refused(monkeypatch):
    with pytest.raises(baseball_spiel.InputError, match="reveal_pitches=true"):
        _explored(HIDDEN, "information_state")
    to_score = limits._public_tree_bytes(baseball_spiel.load_game(CARDS).model, "score", False)
    monkeypatch.setattr("baseball_spiel.runtime.memory.free_bytes", lambda: to_score)
    with pytest.raises(baseball_spiel.TooLargeError, match="explore needs about"):
        _explored(CARDS, "information_state")
