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

from baseball_spiel.benchmarking import entrants
from baseball_spiel.benchmarking.portable import PortableGame
from baseball_spiel.benchmarking.results import Limits
from baseball_spiel.efg.policy_reading import read_strategy, state_after
from baseball_spiel.errors import InputError, TooLargeError
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.processes import join_parent
from baseball_spiel.solvers import limits
from baseball_spiel.solvers.foreign import suited
from baseball_spiel.solvers.observation import observed_play
from baseball_spiel.views import INFORMATION_STATE, checked_view

STAGES = ("compile_seconds", "tree_seconds", "setup_seconds")

Ask = Callable[..., Any]


class _Reader:
    """Turns a policy into arrays for the scorer.

    Others' OpenSpiel policies are read without our compiled code, if that can be helped, or their
    memory would count ours.
    """

    def __init__(self, ask: Ask, game: pyspiel.Game) -> None:
        self._ask, self._game = ask, game

    @cached_property
    def _histories(self) -> list[list[list[int]]]:
        return self._ask("histories")

    @cached_property
    def _form(self) -> Any:
        from baseball_spiel.solvers.any_game import sequence_form

        return sequence_form(self._game)

    def read(self, played: Any, view: str) -> Any:
        game = self._game
        is_theirs = hasattr(played, "action_probabilities") and not hasattr(
            played, "plays_by_history"
        )
        if isinstance(game, BaseballGame):
            if play := observed_play(game, played, view):
                return play
            limits.require_listable(game.model)
            if limits.walks(game.model) and not (
                is_theirs and limits.fits(game.model, "sequence_form")
            ):
                from baseball_spiel.solvers.public_tree.reading import read_policy

                return read_policy(game, played, view).tables
            played = suited(played, game)
        if is_theirs:
            tree = played.game if isinstance(played, entrants.OnTree) else game
            states = ((state_after(tree, moves) for moves in own) for own in self._histories)
            return [read_strategy(played, own) for own in states]
        form: Any = getattr(played, "form", None)
        form = form if getattr(form, "game", None) is game else self._form
        return [form.strategy_of(played, player, view) for player in range(2)]


def _race(
    ask: Ask, name: str, arguments: bytes, portable: PortableGame, rules: Limits, seed: int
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
    step, clock, reader = solver.evaluate_and_update_policy, time.perf_counter, _Reader(ask, game)
    iterations, seconds, is_finished = 0, 0.0, False
    while True:  # the referee ends the process
        ask("solving", seconds)
        checkpoint = iterations + max(int(iterations * rules.spacing), 1)
        checkpoint = min(checkpoint, rules.iteration_limit or checkpoint)
        started = now = clock()
        deadline = started + (rules.time_limit or math.inf) - seconds
        try:
            while iterations < checkpoint and now < deadline:
                iterations += 1
                step()
                now = clock()
        except StopIteration:
            now, is_finished = clock(), True
        seconds += now - started
        ask("reading")
        view = checked_view(getattr(solver, "view", INFORMATION_STATE))
        ask(
            "checkpoint",
            iterations,
            seconds,
            reader.read(solver.average_policy(), view),
            is_finished,
        )


def _described(error: BaseException) -> str:
    """With the last line that it passed in the user's own files, or else in his libraries."""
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
