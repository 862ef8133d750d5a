"""One entrant's process. It reports on standard output, and waits while it is being scored."""

import math
import os
import pickle
import random
import sys
import sysconfig
import time
import traceback
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pyspiel

from baseball_spiel.arguments import INFORMATION_STATE, as_float
from baseball_spiel.benchmarking import entrants
from baseball_spiel.benchmarking.handover import Handover
from baseball_spiel.benchmarking.portable import PortableGame
from baseball_spiel.benchmarking.results import Limits
from baseball_spiel.errors import InputError, TooLargeError
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.numerics.arrays import Array
from baseball_spiel.policies.given import as_policy
from baseball_spiel.policies.policy import Pair, Policy
from baseball_spiel.policies.sets import StateSets, state_after
from baseball_spiel.runtime.processes import join_parent
from baseball_spiel.trees.choice import scoring_engine
from baseball_spiel.trees.sparse import SparseEngine

_STATES_PER_BATCH = 1_000
STAGES = ("compile_seconds", "tree_seconds", "setup_seconds")

Ask = Callable[..., Any]


class _Reader:
    """Turns a policy into an engine's name and its strategies, for the scorer."""

    def __init__(self, ask: Ask, game: pyspiel.Game) -> None:
        self._ask, self._game = ask, game
        self._solved: Any = game  # and once that has been built, its sequence form

    @cached_property
    def _histories(self) -> list[list[list[int]]]:
        return self._ask("histories")

    def _by_state(self, policy: Policy, player: int) -> Array:
        """Returns the player's strategy by asking at each state.

        To enumerate the game here would add our memory to the entrant's.
        """
        answers = [np.ones(1)]
        for first in range(0, len(self._histories[player]), _STATES_PER_BATCH):
            histories = self._histories[player][first : first + _STATES_PER_BATCH]
            states = [state_after(self._game, moves) for moves in histories]
            answers.append(policy.answer(StateSets(self._game, player, states)))
        return np.concatenate(answers)

    def read(self, played: Any, view: str) -> tuple[str, Pair]:
        policy = as_policy(played, view)
        members = [member for player in range(2) for _, member in policy.members(player)]
        is_asked_by_state = len(members) == 2 and all(
            member.is_asked_by_state for member in members
        )
        if is_asked_by_state and not isinstance(self._game, BaseballGame):
            return SparseEngine.name, list(map(self._by_state, members, range(2)))
        engine = scoring_engine(self._solved, policy)
        self._solved = engine.form if isinstance(engine, SparseEngine) else self._solved
        return engine.name, engine.strategies(policy)


def _cpu_seconds() -> float:
    """Returns the time of all threads, and of the child processes that have ended."""
    times = os.times()
    return time.process_time() + times.children_user + times.children_system


def _wait_for_jax() -> None:
    """Waits for JAX's work. JAX returns before that is done, which would leave it off the clock."""
    if jax := sys.modules.get("jax"):
        jax.block_until_ready(jax.live_arrays())


def _samples_of(solver: Any) -> int | None:
    """Returns None if `samples` is no count, as a solver may keep anything under that name."""
    samples: Any = getattr(solver, "samples", None)
    number = as_float(samples.item() if getattr(samples, "shape", None) == () else samples)
    return int(number) if number >= 0 and number.is_integer() else None


class _Clock:
    """Runs a solver from one checkpoint to the next, and keeps what it has used."""

    def __init__(self, solver: Any, limits: Limits) -> None:
        self._solver, self._limits = solver, limits
        self.iterations, self.seconds, self.cpu_seconds, self.is_finished = 0, 0.0, 0.0, False

    def run_to_checkpoint(self) -> None:
        solver, limits, clock = self._solver, self._limits, time.perf_counter
        step, iterations = solver.evaluate_and_update_policy, self.iterations
        checkpoint = iterations + max(int(iterations * limits.spacing), 1)
        checkpoint = min(checkpoint, limits.iteration_limit or checkpoint)
        most_samples, cpu_started, started = limits.sample_limit, _cpu_seconds(), clock()
        deadline = started + (limits.time_limit or math.inf) - self.seconds
        try:
            while iterations < checkpoint:
                iterations += 1
                step()
                if clock() >= deadline or (most_samples and solver.samples >= most_samples):
                    break
        except StopIteration:
            self.is_finished = True
        _wait_for_jax()
        self.iterations, self.seconds = iterations, self.seconds + clock() - started
        self.cpu_seconds += _cpu_seconds() - cpu_started


def _race(
    ask: Ask, name: str, arguments: bytes, portable: PortableGame, seed: int, handover: Handover
) -> None:
    random.seed(seed)
    np.random.seed(seed)
    game = portable.load()
    stages, solver = entrants.stages_of(name, game, seed, pickle.loads(arguments)), None
    for stage in STAGES:
        started = time.perf_counter()
        solver = next(stages)
        ask("stage", stage, time.perf_counter() - started)
    assert solver is not None
    limits = ask("limits", _samples_of(solver) is not None)
    used, reader = _Clock(solver, limits), _Reader(ask, game)
    while True:  # the referee ends the process
        ask("solving", used.seconds)
        used.run_to_checkpoint()
        ask("reading")
        spent = {
            "iterations": used.iterations,
            "seconds": used.seconds,
            "samples": _samples_of(solver),
            "cpu_seconds": used.cpu_seconds,
        }
        view = getattr(solver, "view", INFORMATION_STATE)
        layout, strategies = reader.read(solver.average_policy(), view)
        parcels = handover.packed(strategies)
        del strategies
        ask("checkpoint", spent, layout, parcels, used.is_finished)


def _described(error: BaseException) -> str:
    """Describes the error, with its last line in the user's own files, or else in his libraries."""
    places = [(f.filename, f.lineno) for f in traceback.extract_tb(error.__traceback__)]
    if isinstance(error, SyntaxError) and error.filename:
        places.append((error.filename, error.lineno))
    ours = f"{Path(__file__).parents[1]}{os.sep}", "<"
    installed = tuple(sysconfig.get_path(kind) for kind in ("stdlib", "purelib", "platlib"))
    theirs = [(Path(file), line) for file, line in places if not file.startswith(ours)]
    text = (str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}")[
        :500
    ]
    if not theirs:
        return text
    file, line = max(reversed(theirs), key=lambda place: not str(place[0]).startswith(installed))
    # Results are shared, so they show no more of the machine than they need.
    shown = file.relative_to(Path.cwd()) if file.is_relative_to(Path.cwd()) else file.name
    return f"{shown}, line {line}: {text}"


def main() -> None:
    reports = join_parent()
    sys.path.append(os.getcwd())  # for my_module:MySolver, and last, so that it hides nothing

    def ask(*message: Any) -> Any:
        pickle.dump(message, reports, protocol=5)  # which writes an array without copying it
        reports.flush()
        return pickle.load(sys.stdin.buffer)

    job = ask("job")
    try:
        _race(ask, *job)
    except MemoryError:
        ask("failed", "out_of_memory", "An allocation failed.")
    except Exception as error:
        # Ours refuse a game that is not for them. Bad arguments are the user's mistake.
        is_refusal = entrants.is_ours(job[0]) and isinstance(
            error, TooLargeError if pickle.loads(job[1]) else InputError
        )
        ask("failed", "skipped" if is_refusal else "crashed", _described(error))


if __name__ == "__main__":
    main()
