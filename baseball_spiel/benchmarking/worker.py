"""One entrant's process. It reports on standard output, and waits while it is being scored."""

import pickle
import random
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from baseball_spiel.benchmarking import entrants
from baseball_spiel.benchmarking.portable import PortableGame
from baseball_spiel.efg.isolation import leave_with_parent, private_output
from baseball_spiel.efg.policy_reading import is_openspiel_policy, read_strategy, state_after
from baseball_spiel.errors import InputError
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.game.layout import checked_view
from baseball_spiel.solvers import limits

STAGES = ("compile_seconds", "tree_seconds", "setup_seconds")
# Each checkpoint comes this much later than the last.
_SPACING = 0.15

Ask = Callable[..., Any]


def _is_read_as_tables(game: Any, played: Any) -> bool:
    """Others' OpenSpiel policies are not, if it can be helped: their memory would count ours."""
    if not (isinstance(game, BaseballGame) and limits.walks(game.model)):
        return False
    is_theirs = is_openspiel_policy(played) and not hasattr(played, "strategy_in")
    return not (is_theirs and limits.fits(game.model, "sequence_form"))


def _race(ask: Ask, name: str, portable: PortableGame, seed: int, time_limit: float) -> None:
    random.seed(seed)
    np.random.seed(seed)
    game = portable.load()
    stages, solver = entrants.stages_of(name, game, seed), None
    for stage in STAGES:
        started = time.perf_counter()
        solver = next(stages)
        ask("stage", stage, time.perf_counter() - started)
    assert solver is not None
    step, clock = solver.evaluate_and_update_policy, time.perf_counter
    iterations, seconds, going = 0, 0.0, True
    histories = form = None
    while going:
        ask("solving", seconds)
        checkpoint = iterations + max(int(iterations * _SPACING), 1)
        started = now = clock()
        deadline = started + time_limit - seconds
        while iterations < checkpoint and now < deadline:
            step()
            iterations, now = iterations + 1, clock()
        seconds += now - started
        ask("reading")
        played = solver.average_policy()
        view = getattr(solver, "view", "information_state")
        if _is_read_as_tables(game, played):
            from baseball_spiel.solvers.public_tree.reading import read_policy

            strategies = read_policy(game, played, checked_view(view)).tables
        elif type(played).__name__ == "SequencePolicy":  # importing the class would load Numba
            strategies = played.strategies
        elif not is_openspiel_policy(played):
            from baseball_spiel.solvers import any_game, scoring  # loads Numba

            form = form or any_game.sequence_form(game)
            strategies = scoring.strategies_of(form, played, checked_view(view))
        else:
            histories = histories or ask("histories")
            tree = played.game if isinstance(played, entrants.OnTree) else game
            states = ((state_after(tree, moves) for moves in own) for own in histories)
            strategies = [read_strategy(played, own) for own in states]
        going = ask("checkpoint", iterations, seconds, strategies)
        del played, strategies


def main() -> None:
    reports = private_output()
    leave_with_parent()

    def ask(*message: Any) -> Any:
        pickle.dump(message, reports, protocol=5)  # which writes an array without copying it
        reports.flush()
        return pickle.load(sys.stdin.buffer)

    sys.path[:], *job = ask("job")
    try:
        _race(ask, *job)
    except MemoryError:
        ask("failed", "out_of_memory", "An allocation failed.")
    except InputError as error:
        ours = entrants.is_ours(job[0])
        ask("failed", "skipped" if ours else "crashed", str(error))
    except Exception as error:
        ask("failed", "crashed", f"{type(error).__name__}: {error}"[:500])


if __name__ == "__main__":
    main()
