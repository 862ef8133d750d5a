from collections import Counter

import numpy as np
import pyspiel
import pytest
from open_spiel.python.algorithms import ismcts, mcts

from baseball_spiel import BatchEnvironment, InputError, TooLargeError, score
from baseball_spiel.views import VIEWS
from tests.support import (
    CARDS,
    CUES,
    HIDDEN,
    HIDDEN_CUES,
    REMATCH,
    SMALL_GAMES,
    TINY,
    Network,
    all_states,
    play,
)

GAMES = SMALL_GAMES | {"realistic": "python_realistic_baseball(bases=13)", "cards": CARDS}


def _drawn(random, probabilities):
    return (random.random((len(probabilities), 1)) < probabilities.cumsum(axis=1)).argmax(axis=1)


def _after_chance(state):
    if not state.is_chance_node():
        return [state]
    return [end for move in state.legal_actions() for end in _after_chance(state.child(move))]


@pytest.mark.parametrize("view", VIEWS)
@pytest.mark.parametrize("name", GAMES)
def test_each_row_follows_an_openspiel_state_move_for_move(name, view):
    env, random = BatchEnvironment(GAMES[name], 5, view, seed=1), np.random.default_rng(0)
    tensor, start = getattr(pyspiel.State, f"{view}_tensor"), env.game.new_initial_state
    # A row's chance moves are not shown, so it is followed by every state that fits.
    step, rows, finished = env.reset(), [_after_chance(start()) for _ in range(env.size)], 0
    for _ in range(40):
        for row, states in enumerate(rows):
            rows[row] = [
                state
                for state in states
                if state.current_player() == step.player[row]
                and tensor(state) == step.tensors[row].tolist()
                and state.legal_actions_mask() == step.legal[row].tolist()
            ][:2]
            assert rows[row]
        moves = _drawn(random, Network()(0, step.tensors, step.legal))
        step = env.step(moves)
        for row, move in enumerate(moves):
            reached = [end for state in rows[row] for end in _after_chance(state.child(move))]
            reached = [s for s in reached if s.is_terminal() == step.done[row]]
            assert step.rewards[row].tolist() in [state.returns() for state in reached]
            finished += step.done[row]
            rows[row] = _after_chance(start()) if step.done[row] else reached
    assert finished > env.size


@pytest.mark.parametrize(
    "game", [HIDDEN, CARDS, REMATCH, "python_realistic_baseball(bases=123,outs=2)"]
)
def test_sampled_returns_average_to_the_exact_value(game):
    env, random = BatchEnvironment(game, 20_000, "observation"), np.random.default_rng(0)
    step, runs, over = env.reset(), np.zeros(env.size), np.zeros(env.size, bool)
    while not over.all():
        step = env.step(_drawn(random, Network()(0, step.tensors, step.legal)))
        runs, over = runs + step.rewards[:, 1] * ~over, over | step.done
    exact = score(game, Network(), "observation").value
    assert runs.mean() == pytest.approx(exact, abs=4 * runs.std() / env.size**0.5)


def test_a_seed_repeats_and_an_illegal_action_changes_nothing():
    first, second, other = (BatchEnvironment(TINY, 50, seed=seed) for seed in (3, 3, 4))
    for env in (first, second, other):
        env.step(np.full(50, 2))
    for moves, message in (
        (np.arange(50), "Action 2 in row 2 is illegal for the batter"),
        (np.full(50, -1), "Action -1"),
        (np.zeros(50), "Give 50 whole numbers"),
        ([0], "Give 50 whole numbers"),
    ):
        with pytest.raises(InputError, match=message):
            first.step(moves)
    rewards = [env.step(np.zeros(50, int)).rewards.tolist() for env in (first, second, other)]
    assert rewards[0] == rewards[1] != rewards[2]


def test_bad_sizes():
    with pytest.raises(InputError, match="size is 0"):
        BatchEnvironment(TINY, 0)
    with pytest.raises(TooLargeError, match="at most"):
        BatchEnvironment(TINY, 10**9)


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


def test_a_reset_with_a_seed_plays_as_a_new_environment_does():
    def trace(env, **seed):
        first = env.reset(**seed).tensors
        return first.tolist(), [env.step(np.zeros(9, int)).rewards.tolist() for _ in range(6)]

    used = BatchEnvironment(CARDS, 9, seed=1)
    assert trace(used) != trace(used, seed=5) == trace(BatchEnvironment(CARDS, 9, seed=5))
    assert trace(used) != trace(used, seed=5)
    with pytest.raises(InputError, match="seed is -1"):
        used.reset(seed=-1)


def test_a_size_that_the_free_memory_cannot_hold_is_refused(monkeypatch):
    monkeypatch.setattr("baseball_spiel.memory.free_bytes", lambda: 10**8)
    with pytest.raises(TooLargeError, match="Give a smaller size"):
        BatchEnvironment("python_baseball", 10**6)
