"""`benchmark`: every entrant on every instance, with every seed."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict
from itertools import product
from typing import Any

import numpy as np
import psutil

from baseball_spiel.arguments import is_among, plain, positive_number, whole_number
from baseball_spiel.benchmarking import entrants, results
from baseball_spiel.benchmarking.entry import AnySolver, Entry, entry_of
from baseball_spiel.benchmarking.exact_value import exact_value
from baseball_spiel.benchmarking.ladder import Instance
from baseball_spiel.benchmarking.referee import supervise
from baseball_spiel.benchmarking.results import DEFAULT_SECONDS, DEFAULT_SPACING, Limits
from baseball_spiel.efg import openspiel_lp
from baseball_spiel.efg.sizes import MAX_ENUMERATED_NODES
from baseball_spiel.errors import InputError, TooLargeError, notify, spelled
from baseball_spiel.formats.atomic import PathLike, keeping_the_result, refuse_overwriting
from baseball_spiel.game.loading import AnyGame, files_of
from baseball_spiel.runtime import progress
from baseball_spiel.trees.limits import excess
from baseball_spiel.version import __version__

DEFAULT_SOLVERS = ("lp", "openspiel_lp", "cfr", "cfr+", "dcfr", "pcfr+", "openspiel_cpp_cfr+")


def _reason_to_skip(instance: Instance, solver: str) -> str:
    if not entrants.is_installed(solver):
        return "LiteEFG is not installed. Install baseball_spiel[bench]."
    if not instance.is_listable and ":" not in solver and solver not in ("count_state", "uniform"):
        model = instance.game.model
        return (
            f"The tree has {spelled(model.size.cells)} cells; listing it {excess(model, 'score')}."
        )
    lists_the_tree = solver in entrants.OTHERS and solver != "openspiel_outcome_mccfr"
    if lists_the_tree and instance.nodes > MAX_ENUMERATED_NODES:
        return f"It is scored state by state, on at most {MAX_ENUMERATED_NODES:,} nodes."
    if solver == "openspiel_lp" and max(instance.form.A.shape) > openspiel_lp.MAX_SEQUENCES:
        return f"Its dense LP takes at most {openspiel_lp.MAX_SEQUENCES:,} sequences."
    return openspiel_lp.obstacle(instance.form.game) if solver == "openspiel_lp" else ""


def _as_list(given: Any) -> list[Any]:
    given = plain(given)
    return list(given) if isinstance(given, list | tuple | range | np.ndarray) else [given]


def _entries(solvers: Any) -> list[Entry]:
    everyone = [*entrants.OURS, *entrants.OTHERS]
    named = (everyone if is_among(solver, ["all"]) else [solver] for solver in _as_list(solvers))
    entries = (entry_of(solver) for some in named for solver in some)
    return list({str(entry): entry for entry in entries}.values())


def _seeds(given: Any) -> list[int]:
    seeds = (whole_number("seed", seed, most=2**31 - 1) for seed in _as_list(given))
    return list(dict.fromkeys(seeds))


def _require_a_runner(instances: list[Instance], entries: list[Entry]) -> None:
    for instance in instances:
        if not instance.is_listable and all(_reason_to_skip(instance, e.name) for e in entries):
            raise TooLargeError(
                f"None of these solvers takes {instance.name}. {_reason_to_skip(instance, 'cfr')} "
                'Give count_state, a solver of your own with view="observation", or a smaller game.'
            )


def benchmark(
    games: AnyGame | Sequence[AnyGame] = "tiny",
    solvers: AnySolver | Sequence[AnySolver] = DEFAULT_SOLVERS,
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    samples: int | None = None,
    setup_limit: float = 300.0,
    memory_limit_mb: float | None = None,
    target_exploitability: float = 1e-12,
    spacing: float = DEFAULT_SPACING,
    seed: int | Sequence[int] = 0,
    out: PathLike | None = None,
) -> results.BenchmarkResults:
    """Races solvers on games, with each run in a process of its own.

    A run stops at the first of its limits. With no `time_limit`, `iterations` or `samples` it gets
    2 s. After Ctrl-C the runs so far are returned, the last with the status "interrupted".

    Args:
        games: One game or a list of them. A game is an OpenSpiel game or its string, a rung's name
            such as "cards_medium", the path of a Gambit .efg or .nfg file, or a `SequenceForm`.
        solvers: One solver or a list of them. A solver is a name from
            `baseball-spiel benchmark --list`, "all", or a class with OpenSpiel's two solver
            methods, which may be named as "module:Class". Give it arguments as
            "module:Class(lr=0.1)", or by `functools.partial`.
        time_limit: The most seconds of solving in a run.
        iterations: The most iterations in a run.
        samples: The most samples in a run. A sample is one player's decision, and a solver counts
            its own in an attribute `samples`.
        setup_limit: The most seconds for each step that is off the clock, such as building the
            solver or finding the game's exact value.
        memory_limit_mb: The most memory that a run may use. The default is half of the machine's.
        target_exploitability: A run stops once its policy is no more exploitable than this.
        spacing: How far apart the checkpoints are, as a share of the iterations so far.
        seed: One seed or a list of them. Each solver runs once for each.
        out: A .json or .csv file, which is written again after every run.

    Returns:
        A `BenchmarkResults`. A solver that crashes or runs out of time gets that as its status.

    Raises:
        InputError: A game or a solver is unknown, a limit is unsound, or `out` cannot be written.

    Examples:
        >>> import baseball_spiel
        >>> race = baseball_spiel.benchmark("kuhn_poker", "cfr+", iterations=50)
        >>> (run,) = race.runs
        >>> run["status"], run["exploitability"] < 0.01
        ('used_its_iterations', True)
    """
    if time_limit is None and iterations is None and samples is None:
        time_limit = DEFAULT_SECONDS
    if memory_limit_mb is None:
        memory_limit_mb = psutil.virtual_memory().total // 2**21
    limits = Limits(
        None if time_limit is None else positive_number("time_limit", time_limit),
        None if iterations is None else whole_number("iterations", iterations, least=1),
        positive_number("setup_limit", setup_limit),
        positive_number("memory_limit_mb", memory_limit_mb),
        positive_number("target_exploitability", target_exploitability),
        positive_number("spacing", spacing),
        None if samples is None else whole_number("samples", samples, least=1),
    )
    if out is not None:
        results.check_destination(out)
    seeds, entries = _seeds(seed), _entries(solvers)
    instances = [g if isinstance(g, Instance) else Instance.of(g) for g in _as_list(games)]
    if not (entries and instances and seeds):
        raise InputError("There is nothing to race. Give at least one game, solver and seed.")
    _require_a_runner(instances, entries)
    if out is not None:
        refuse_overwriting(out, [path for each in instances for path in files_of(each.game)])
    environment = results.describe_environment()
    shared: dict[str, Any] = {
        **limits._asdict(),
        "version": __version__,
        "environment": environment,
    }
    runs: list[results.Run] = []

    def so_far() -> results.BenchmarkResults:
        return results.BenchmarkResults(environment, [run.to_dict() for run in runs])

    try:
        with progress.track("Benchmarking", len(instances) * len(entries) * len(seeds)) as advance:
            for instance in instances:
                setting = asdict(instance.describe()) | shared
                setting["exact_value"] = exact_value(instance, limits.setup_limit)
                # Seed by seed, so that a machine whose speed drifts favours no solver.
                for each_seed, entry in product(seeds, entries):
                    reason = _reason_to_skip(instance, entry.name)
                    run = results.Run(
                        solver=str(entry),
                        arguments=entry.recorded(),
                        seed=each_seed,
                        status="skipped" if reason else "interrupted",
                        detail=reason,
                        **setting,
                    )
                    runs.append(run)
                    if not reason:
                        supervise(instance, entry, limits, run)
                    if out is not None:
                        with suppress(InputError):  # the race goes on, and the last save says why
                            so_far().save(out)
                    advance(1)
                instance.release()
    except KeyboardInterrupt:
        if not runs:
            raise
        notify("Interrupted. The runs so far are kept.")
    if out is not None:
        with keeping_the_result():
            so_far().save(out)
    return so_far()
