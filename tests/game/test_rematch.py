"""The card game with several meetings, as OpenSpiel sees it."""

import pickle

import numpy as np
import pyspiel
import pytest
from open_spiel.python.observation import make_observation
from open_spiel.python.policy import UniformRandomPolicy

import baseball_spiel
from baseball_spiel import BatchEnvironment, InputError, TooLargeError, load_game
from baseball_spiel.arguments import VIEWS
from tests.support import CARD_GAME, CARDS, REMATCH, Network, all_states, play

REAL = f"{CARD_GAME}(meetings=3)"
A_SINGLE = "card 2", "card 1", "offspeed_chase", "take", "ball", "fastball_top", "swing", "single"


@pytest.mark.parametrize("game", [REMATCH, REAL, f"{CARD_GAME}(meetings=10,max_fouls=2,bases=123)"])
def test_openspiels_api_test_passes(game):
    pyspiel.random_sim_test(pyspiel.load_game(game), num_sims=3, serialize=True, verbose=False)


def test_one_meeting_is_the_released_game():
    assert str(load_game(CARDS, meetings=1)) == str(load_game(CARDS))
    assert "meeting" not in str(load_game(CARDS))
    assert {len(count) for count in load_game(REMATCH, meetings=1).model.rules.counts} == {3}


def test_a_result_leads_to_the_next_meeting_and_all_are_paid_at_the_end():
    state = play(REMATCH, *A_SINGLE)
    assert state.information_state_string(1) == (
        "batter | batter's card 1 | bases empty, no outs | meeting 1 | 0-0: offspeed_chase, take, "
        "ball | 1-0: fastball_top, swing, single | meeting 2 | 0-0"
    )
    assert state.observation_string(0) == (
        "pitcher | pitcher's card 2 | bases empty, no outs | after fastball_top | meeting 2 | 0-0"
    )
    assert state.returns() == [0, 0] and state.to_dict()["meeting"] == 2
    for kind in (None, pyspiel.IIGObservationType(perfect_recall=True)):
        (observer := make_observation(state.get_game(), kind)).set_from(state, 1)
        assert observer.dict["meeting"].tolist() == [0, 1]
    homer = "fastball_top", "swing", "home_run"
    alone = play(CARDS, *A_SINGLE).returns()[1], play(CARDS, *A_SINGLE[:2], *homer).returns()[1]
    assert play(REMATCH, *A_SINGLE, *homer).returns() == pytest.approx([-sum(alone), sum(alone)])
    assert pickle.loads(pickle.dumps(state)).history() == state.history()


def test_strings_and_tensors_tell_the_same_sets_apart_and_the_bounds_are_tight():
    game, sets, returns = load_game(REMATCH, pitcher_prior="1:1", pitcher_cards=2), set(), set()
    for state in all_states(game):
        if state.is_player_node():
            sets.add((state.information_state_string(), tuple(state.information_state_tensor())))
        returns.add(state.returns()[1])
    assert len(sets) == len(dict(sets)) == len({tensor for _, tensor in sets})
    assert max(returns) == game.max_utility() and min(returns) == game.model.payoff_range.low


@pytest.mark.parametrize("view", VIEWS)
def test_a_batch_pays_each_meeting_as_it_ends_and_shows_the_states_tensors(view):
    env, random = BatchEnvironment(REAL, 6, view), np.random.default_rng(0)
    step, paid, finished = env.reset(), np.zeros(env.size), 0

    def dealt(row):
        pitchers, batters = env._rows._cards[:, row]
        return env.game.new_initial_state().child(pitchers).child(batters)

    states = [dealt(row) for row in range(env.size)]
    for _ in range(60):
        moves = (random.random(step.legal.shape) * step.legal).argmax(axis=1)
        step = env.step(moves)
        paid += step.rewards[:, 1]
        for row, move in enumerate(moves):
            state = states[row].child(move)
            fitting = (
                [state.child(o) for o in state.legal_actions()]
                if state.is_chance_node()
                else [state]
            )
            fitting = [s for s in fitting if s.is_terminal() == step.done[row]]
            fitting = [
                s
                for s in fitting
                if env.game.referee.payoff(s.position) == pytest.approx(paid[row])
            ]
            if step.done[row]:
                assert fitting
                fitting, paid[row], finished = [dealt(row)], 0, finished + 1
            tensor = step.tensors[row].tolist()
            states[row] = next(s for s in fitting if getattr(s, f"{view}_tensor")() == tensor)
    assert finished > env.size


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"payoff": "wins"}, "do not add up"),
        ({"meetings": 0}, "1 to 10"),
        ({"meetings": 11}, "1 to 10"),
    ],
)
def test_what_is_refused(parameters, message):
    with pytest.raises(InputError, match=message):
        load_game(REMATCH, **parameters)


LISTING = {
    "solve": baseball_spiel.solve,
    "lp": baseball_spiel.solve_lp,
    "double oracle": baseball_spiel.solve_double_oracle,
    "CFRSolver": baseball_spiel.CFRSolver,
    "game_tree": baseball_spiel.game_tree,
    "sequence_form": baseball_spiel.sequence_form,
    "search": baseball_spiel.search,
    "benchmark": baseball_spiel.benchmark,
    "score": lambda game: baseball_spiel.score(game, Network(), "observation"),
    "best_response": lambda game: baseball_spiel.best_response(game, 0, Network()),
    "information_states": lambda game: baseball_spiel.information_states(game, 0),
    "summarize": lambda game: baseball_spiel.summarize(UniformRandomPolicy(load_game(game))),
    "save_policy": lambda game: baseball_spiel.save_policy(Network(), "policy.npz", game=game),
}


@pytest.mark.parametrize("name", LISTING)
def test_whatever_lists_the_tree_refuses_real_counts_and_says_what_fits(name):
    with pytest.raises(TooLargeError, match=r"1\.3e22 histories.*rematch_small and rematch_medium"):
        LISTING[name](REAL)


def test_the_refusal_counts_the_meetings_that_fit(monkeypatch):
    monkeypatch.setattr("baseball_spiel.runtime.memory.free_bytes", lambda: 8 * 10**9)
    with pytest.raises(TooLargeError, match="meetings=2 fits"):
        baseball_spiel.solve("rematch_small(meetings=5)")
    assert {check.status for check in baseball_spiel.verify(REAL).checks} == {"skipped"}
