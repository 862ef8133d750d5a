"""`benchmark`: every entrant on every instance."""

import math
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import psutil
import pyspiel

from baseball_spiel import progress
from baseball_spiel.benchmarking import entrants, results
from baseball_spiel.benchmarking.ladder import Instance
from baseball_spiel.benchmarking.referee import Limits, supervise
from baseball_spiel.efg import openspiel_lp
from baseball_spiel.efg.walk import MAX_WALKED_NODES
from baseball_spiel.errors import InputError, notify
from baseball_spiel.formats.atomic import PathLike, refuse_overwriting
from baseball_spiel.game.game import files_of

DEFAULT_SOLVERS = ("lp", "openspiel_lp", "cfr", "cfr+", "dcfr", "pcfr+", "openspiel_cpp_cfr+")
# These answer state by state, which takes minutes a checkpoint on a larger tree.
_ASKED_BY_STATE = (*entrants.OTHERS, "count_state", "history_tree")


def _reason_to_skip(instance: Instance, solver: str) -> str:
    if not entrants.is_installed(solver):
        return "LiteEFG is not installed. Install baseball_spiel[bench]."
    if solver in _ASKED_BY_STATE and instance.nodes > MAX_WALKED_NODES:
        return f"It is scored state by state, on at most {MAX_WALKED_NODES:,} nodes."
    if solver == "openspiel_lp" and max(instance.form.A.shape) > openspiel_lp.MAX_SEQUENCES:
        return f"Its dense LP takes at most {openspiel_lp.MAX_SEQUENCES:,} sequences."
    return openspiel_lp.obstacle(instance.form.game) if solver == "openspiel_lp" else ""


def _as_list(given: Any) -> list[Any]:
    return list(given) if isinstance(given, list | tuple) else [given]


def _solver_names(solvers: Any) -> list[str]:
    everyone = [*entrants.OURS, *entrants.OTHERS]
    named = (everyone if solver == "all" else [solver] for solver in _as_list(solvers))
    return list(dict.fromkeys(entrants.checked_name(name) for some in named for name in some))


def benchmark(
    games: "str | pyspiel.Game | Sequence[str | pyspiel.Game]" = "tiny",
    solvers: str | type | Sequence[str | type] = DEFAULT_SOLVERS,
    *,
    time_limit: float = 2.0,
    setup_limit: float = 300.0,
    memory_limit_mb: float | None = None,
    target_exploitability: float = 1e-12,
    seed: int = 0,
    out: PathLike | None = None,
) -> results.BenchmarkResults:
    """Races solvers on rungs of the ladder or on other games, each in a process of its own.

    A game is a rung's name, a game string or a game. A solver is a name from `benchmark --list`,
    `all`, or a class (or `module:Class`) with OpenSpiel's two solver methods. Each has `time_limit`
    seconds of solving and `setup_limit` for each step off the clock, and stops early at
    `target_exploitability`. The result has `runs`, `rows()` and `save(path)`.

    `out` is rewritten after every run. On an interrupt the runs so far are returned, the last
    with the status `interrupted`. The memory limit defaults to half of the machine's.
    """
    if memory_limit_mb is None:
        memory_limit_mb = psutil.virtual_memory().total // 2**21
    limits = Limits(time_limit, setup_limit, memory_limit_mb, target_exploitability, seed)
    for name, limit in limits._asdict().items():
        if name != "seed" and not 0 < limit < math.inf:
            raise InputError(f"{name} is {limit}. Give a positive number.")
    if not 0 <= seed < 2**31:
        raise InputError(f"seed is {seed}. Give a number from 0 to {2**31 - 1}.")
    if out is not None:
        results.check_destination(out)
    names = _solver_names(solvers)
    instances = [g if isinstance(g, Instance) else Instance.of(g) for g in _as_list(games)]
    if not (names and instances):
        raise InputError("There is nothing to race. Give at least one game and one solver.")
    if out is not None:
        refuse_overwriting(out, [path for each in instances for path in files_of(each.game)])
    environment = results.describe_environment()
    runs: list[results.Run] = []

    def so_far() -> results.BenchmarkResults:
        found = results.BenchmarkResults(environment, [run.to_dict() for run in runs])
        if out is not None:
            found.save(out)
        return found

    try:
        with progress.track("Benchmarking", len(instances) * len(names)) as advance:
            for instance in instances:
                setting = asdict(instance.describe()) | limits._asdict()
                for name in names:
                    reason = _reason_to_skip(instance, name)
                    status = "skipped" if reason else "interrupted"
                    runs.append(results.Run(solver=name, status=status, detail=reason, **setting))
                    if not reason:
                        supervise(instance, limits, runs[-1])
                    so_far()
                    advance(1)
                instance.release()
    except KeyboardInterrupt:
        if not runs:
            raise
        notify("Interrupted. The runs so far are kept.")
    return so_far()
