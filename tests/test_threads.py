"""Calls that only read give the right answer when several threads make them at once."""

import os
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import numpy as np
import pytest

from baseball_spiel import CFRSolver, best_response, errors, game_tree, load_game, score
from baseball_spiel.game import gambit
from baseball_spiel.trees.public import loop, traversal
from tests.support import CARDS, ROOT, Network, all_states


@pytest.fixture(autouse=True)
def _share_even_small_trees(monkeypatch):
    monkeypatch.setattr(traversal, "WORK_PER_THREAD", 1)


def _readers():
    """Pairs of calls on one object, whose results differ."""
    tree, solver = game_tree(CARDS, threads=2), CFRSolver(CARDS, threads=2)
    solver.run(iterations=5)
    first, second = (tree.tables(Network(seed)) for seed in range(2))
    return {
        "action values": [lambda t=t: tree.action_values(0, t) for t in (first, second)],
        "counterfactual values": [
            lambda average=average: solver.counterfactual_values(1, average=average)
            for average in (True, False)
        ],
    }


@pytest.mark.parametrize("name", ["action values", "counterfactual values"])
def test_a_whole_call_may_come_between_the_passes_of_another(monkeypatch, name):
    interrupted, intruder = _readers()[name]
    expected, honest, waiting = interrupted(), loop.traverse, [intruder]

    def traverse(*arguments):
        is_last_pass, has_record = arguments[-2][1], len(arguments[-1])
        if is_last_pass and has_record and waiting:
            waiting.pop()()
        return honest(*arguments)

    monkeypatch.setattr(loop, "traverse", traverse)
    assert np.array_equal(interrupted(), expected) and not waiting


def test_many_threads_get_what_one_does():
    game, kuhn = load_game(CARDS), game_tree("kuhn_poker")
    listed = load_game(ROOT / "tests/gambit/inner_reuse.efg")
    calls = [call for pair in _readers().values() for call in pair] + [
        lambda: score(game, Network(1), threads=2).exploitability,
        lambda: best_response(game, 1, Network(2), threads=2).counterfactual_values,
        lambda: kuhn.action_values(0, kuhn.tables(Network())),
        lambda: [s.information_state_tensor() for s in all_states(listed) if s.is_player_node()],
    ]
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda call: call(), calls * 8))
    assert all(map(np.array_equal, found, [call() for call in calls] * 8))


@pytest.mark.parametrize(
    ("silencing", "setting"),
    [
        (errors.ignoring_warnings, lambda: list(warnings.filters)),
        (gambit._quietly, lambda: os.fstat(2)[:3]),
    ],
)
def test_two_threads_do_not_leave_the_process_silenced(silencing, setting):
    """Without the lock, the second enters before the first leaves, and leaves last."""
    before, both_inside, first_left = setting(), threading.Barrier(2), threading.Event()

    def second():
        with silencing(), suppress(threading.BrokenBarrierError):
            both_inside.wait()
            first_left.wait()

    with ThreadPoolExecutor(1) as pool:
        with silencing(), suppress(threading.BrokenBarrierError):
            pool.submit(second)
            both_inside.wait(timeout=0.2)
        first_left.set()
    assert setting() == before
