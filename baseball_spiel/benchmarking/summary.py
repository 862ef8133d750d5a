"""Runs that differ only in their seeds, as a median and a range."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from baseball_spiel.benchmarking.results import BenchmarkResults
from baseball_spiel.numerics.arrays import Array

StoredRun = Mapping[str, Any]
# An exact 0 has no place on a logarithmic axis.
_FLOOR = 1e-16
# A run that ended so has nothing left to do, and its last figure stands from then on.
_DONE = ("solved", "reached_target", "finished")
_COMPLETE = (*_DONE, "used_its_time", "used_its_iterations", "used_its_samples")


class Band(NamedTuple):
    places: Array
    least: Array
    median: Array
    most: Array


def by_instance(results: BenchmarkResults) -> list[list[StoredRun]]:
    """Groups the runs by their game, whatever it was called.

    Games made from data may share one string.
    """
    grouped: dict[tuple[Any, ...], list[StoredRun]] = {}
    for run in results.runs:
        sizes = run["information_sets_0"], run["information_sets_1"], run["nonzeros"]
        value = None if run["exact_value"] is None else float(f"{run['exact_value']:.7g}")
        has_no_data = run["game"].endswith(("()", "())"))
        grouped.setdefault((run["game"], *sizes, value if has_no_data else None), []).append(run)
    return list(grouped.values())


def by_solver(runs: Iterable[StoredRun]) -> dict[str, list[StoredRun]]:
    grouped: dict[str, list[StoredRun]] = {}
    for run in runs:
        grouped.setdefault(run["solver"], []).append(run)
    return grouped


class Pool(NamedTuple):
    """One solver's runs on one game that may share a median."""

    solver: str
    qualifier: str  # what tells it from the solver's other pools, and how a lone run was cut short
    runs: list[StoredRun]
    left_out: list[StoredRun]  # those with the same budget that were cut short, or never scored

    @property
    def label(self) -> str:
        return f"{self.solver} ({self.qualifier})" if self.qualifier else self.solver

    @property
    def is_cut_short(self) -> bool:
        return self.runs[0]["status"] not in _COMPLETE


def _budget(run: StoredRun) -> tuple[str, ...]:
    """Returns each limit at which the run would stop, in words."""
    seconds = run["time_limit"]
    iterations, samples = (
        run.get("iteration_limit"),
        run.get("sample_limit"),
    )  # older files lack them
    return (
        f"{seconds:g} s" if seconds else "",
        f"{iterations:,} iterations" if iterations else "",
        f"{samples:,} samples" if samples else "",
        f"target {run['target_exploitability']:g}",
    )


def ending_of(run: StoredRun) -> str:
    return f"seed {run['seed']}, {run['status'].replace('_', ' ')}"


def _solvers_pools(solver: str, runs: Sequence[StoredRun]) -> Iterator[Pool]:
    by_budget: dict[tuple[str, ...], list[StoredRun]] = {}
    for run in runs:
        by_budget.setdefault(_budget(run), []).append(run)
    differs = [len(set(limits)) > 1 for limits in zip(*by_budget, strict=True)]
    for budget, alike in by_budget.items():
        limits = list(filter(None, compress(budget, differs)))
        complete = [run for run in alike if run["status"] in _COMPLETE]
        cut_short = [run for run in alike if run["status"] not in _COMPLETE]
        if complete:
            yield Pool(solver, ", ".join(limits), complete, cut_short)
        else:
            scored = (run for run in cut_short if run["trace"])
            yield from (Pool(solver, ", ".join([*limits, ending_of(r)]), [r], []) for r in scored)


def pools_of(runs: Iterable[StoredRun]) -> list[Pool]:
    """Pools the runs on one game that have the same solver and budget, and that ran to their end.

    If no run with some budget ran to its end, each of them that was scored stands alone.
    """
    return [pool for named in by_solver(runs).items() for pool in _solvers_pools(*named)]


def counts_samples(run: StoredRun) -> bool:
    return bool(run.get("samples"))


def band(runs: Sequence[StoredRun], axis: str) -> Band:
    """Returns the exploitability against `axis`, where most runs have a figure.

    Each must have a trace.

    Between its checkpoints a run is taken to go straight on logarithmic axes.
    """
    points = (
        [[p[axis], p["exploitability"]] for p in run["trace"] if axis != "samples" or p[axis]]
        for run in runs
    )
    traces = [np.maximum(trace, _FLOOR) for trace in points]
    if len(runs) == 1:
        return Band(traces[0][:, 0], *[traces[0][:, 1]] * 3)
    traces = [np.log(trace) for trace in traces]
    places = np.unique(np.concatenate([trace[:, 0] for trace in traces]))
    figures = np.empty((len(runs), len(places)))
    for row, run, (along, gaps) in zip(figures, runs, map(np.transpose, traces), strict=True):
        afterwards = gaps[-1] if run["status"] in _DONE else np.nan
        row[:] = np.interp(places, along, gaps, left=np.nan, right=afterwards)
    shown = 2 * np.isfinite(figures).sum(axis=0) > len(runs)
    if all(len(trace) == 1 for trace in traces) or not shown.any():  # only their ends compare
        ends = np.exp([trace[-1] for trace in traces])
        return Band(np.median(ends[:, :1], axis=0), *np.quantile(ends[:, 1:], [0, 0.5, 1], axis=0))
    return Band(
        np.exp(places[shown]), *np.nanquantile(np.exp(figures[:, shown]), [0, 0.5, 1], axis=0)
    )


def seconds_to(run: StoredRun, target: float) -> float | None:
    """Returns the seconds at the first checkpoint that is no more exploitable than `target`."""
    return next((p["seconds"] for p in run["trace"] if p["exploitability"] <= target), None)


def median_seconds_to(runs: Sequence[StoredRun], target: float) -> float | None:
    """Returns the runs' median seconds to the target.

    One that never got there counts as the slowest.
    """
    times = (seconds_to(run, target) for run in runs)
    median = float(np.median([np.inf if seconds is None else seconds for seconds in times]))
    return median if median < np.inf else None
