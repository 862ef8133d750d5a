"""The exact value that a race's entrants are measured against, found within a time limit."""

import math
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from baseball_spiel.benchmarking.ladder import Instance
from baseball_spiel.benchmarking.portable import PortableGame
from baseball_spiel.benchmarking.rungs import figures_of
from baseball_spiel.efg import isolation
from baseball_spiel.errors import SolverError, TooLargeError, brief, notify
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.runtime import progress
from baseball_spiel.solvers.methods import solve
from baseball_spiel.solvers.programs import solve_double_oracle
from baseball_spiel.trees import limits

# A smaller game is solved in less time than a process takes to start.
_ISOLATED_FROM_NODES = 20_000
# With less time than this, a search on one of the largest games would only hold up the race.
_SECONDS_FOR_A_SLOW_GAME = 1_800


class _NeedsMoreTime(Exception):
    """The search was not begun, as it could not end within its limit."""


def _by_double_oracle(portable: PortableGame) -> float:
    """Returns the game's value, and runs in a child process.

    Each line that it prints is a status.
    """

    @contextmanager
    def printing(description: str, total: float | None) -> Iterator[progress.Advance]:
        print(description, file=sys.stderr)
        yield lambda amount, status="": print(status, file=sys.stderr) if status else None

    progress.display.set(printing)
    return solve_double_oracle(portable.load()).value


def solved_value(instance: Instance, time_limit: float = math.inf) -> float:
    game = instance.game
    if isinstance(game, BaseballGame) and game.model.splits_into_subgames:
        return solve(game).value
    if isinstance(game, BaseballGame):
        limits.require_fit(game.model, "double_oracle")
        if limits.is_slow_to_solve_exactly(game.model) and time_limit < _SECONDS_FOR_A_SLOW_GAME:
            raise _NeedsMoreTime
    if instance.nodes < _ISOLATED_FROM_NODES:
        return solve_double_oracle(instance.form).value
    with progress.track("Finding the exact value") as advance:
        return isolation.call(
            _by_double_oracle,
            lambda: (instance.portable,),
            lambda line: advance(0, line),
            time_limit,
        )


def exact_value(instance: Instance, time_limit: float) -> float | None:
    """Returns the game's value to player 1.

    If that cannot be had it is None, and a notice says why.
    """
    if stored := figures_of(str(instance.game)):
        return stored.exact_value
    try:
        return solved_value(instance, time_limit)
    except TimeoutError:
        cause = f"The search for it gave up after {time_limit:g} s. Raise setup_limit to find it."
    except _NeedsMoreTime:
        cause = f"Finding it takes long. Raise setup_limit to {_SECONDS_FOR_A_SLOW_GAME} to try."
    except TooLargeError as error:
        cause = str(error).rpartition(". Use ")[0] + "."  # the remedy is for someone solving it
    except SolverError as error:
        cause = f"The search for it failed: {error}"
    notify(
        f"{brief(instance.name)} is scored by exploitability alone, as it has no exact value. "
        f"{cause}"
    )
    return None
