"""What `BatchEnvironment` alone does. `test_play.py` has what it shares with JAX's."""

import pickle
import sys

import numpy as np
import pyspiel
import pytest

from baseball_spiel import BatchEnvironment, InputError, TooLargeError, jax_environment
from tests.support import CARDS, TINY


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
    monkeypatch.setattr("baseball_spiel.runtime.memory.free_bytes", lambda: 10**8)
    with pytest.raises(TooLargeError, match="Give a smaller size"):
        BatchEnvironment("python_baseball", 10**6)


@pytest.mark.parametrize("wrong", [0, 3, -1])
def test_an_illegal_action_in_another_game_changes_nothing(wrong):
    env = BatchEnvironment("leduc_poker", 20)
    twin, calls = pickle.loads(pickle.dumps(env)), np.ones(20, int)
    with pytest.raises(InputError, match=f"Action {wrong} in row 7 is illegal for player 0"):
        env.step(np.where(np.arange(20) == 7, wrong, calls))  # nobody may fold to no bet
    for _ in range(5):
        assert np.array_equal(env.step(calls).tensors, twin.step(calls).tensors)


def test_rows_of_another_game_come_to_differ_in_their_mover():
    env = BatchEnvironment("kuhn_poker", 2)
    env.step([0, 0])
    step = env.step([0, 1])  # a second check ends the play, and a bet does not
    assert step.done.tolist() == [True, False]
    assert env.step([0, 0]).player.tolist() == [1, 0]


@pytest.mark.parametrize(
    ("game", "options", "message"),
    [
        ("tic_tac_toe", {}, 'no information_state tensor .* Give view="observation"'),
        ("efg_game(filename=kuhn.efg)", {"view": "observation"}, "no observation tensor"),
        ("kuhn_poker(players=3)", {}, "3 players"),
        ("kuhn_poker", {"rewards": "expected"}, "no baseball game"),
        (TINY, {"rewards": "mean"}, "sampled"),
    ],
)
def test_what_cannot_be_stepped_is_refused(game, options, message, saved):
    saved(pyspiel.get_kuhn_poker_efg_data(), "kuhn.efg")
    with pytest.raises(InputError, match=message):
        BatchEnvironment(game, **options)


def test_a_game_with_no_tensor_at_all_is_sent_to_game_tree():
    with pytest.raises(InputError, match="Use game_tree"):
        BatchEnvironment("coordinated_mp")


def test_the_absence_of_jax_is_explained(monkeypatch):
    monkeypatch.setitem(sys.modules, "jax", None)
    with pytest.raises(InputError, match=r'pip install "\.\[jax\]"'):
        jax_environment(TINY)
