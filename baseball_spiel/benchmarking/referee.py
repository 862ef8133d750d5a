"""Running one entrant in a process of its own, under limits, and scoring what it reports."""

import math
import os
import pickle
import tempfile
import time
from pathlib import Path
from typing import IO, Any

import psutil

from baseball_spiel.benchmarking.entrants import EXACT
from baseball_spiel.benchmarking.entry import Entry
from baseball_spiel.benchmarking.handover import Handover
from baseball_spiel.benchmarking.ladder import Instance
from baseball_spiel.benchmarking.results import DEFAULT_SECONDS, Limits, Point, Run
from baseball_spiel.errors import InputError
from baseball_spiel.policies.policy import Pair
from baseball_spiel.runtime.processes import WATCH_SECONDS, Child

_CENSUS_SECONDS = 0.25  # finding a process's children reads the whole process table
_MEGABYTE = 2**20


class _Ended(Exception):
    """The end of a run. It carries the run's status and its explanation."""


class _Worker(Child):
    def __init__(self, log: IO[bytes], memory_limit_mb: float) -> None:
        super().__init__("baseball_spiel.benchmarking.worker", stderr=log)
        self._log, self._memory_limit_mb, self.peak_mb = log, memory_limit_mb, 0.0
        self._next_look = self._next_census = 0.0
        self._watched: list[psutil.Process] = []

    def _watch_memory(self) -> None:
        if (now := time.monotonic()) < self._next_look:
            return
        self._next_look = now + WATCH_SECONDS
        try:
            if now >= self._next_census:
                self._watched, self._next_census = self.family(), now + _CENSUS_SECONDS
            used = sum(process.memory_info().rss for process in self._watched)
            self.peak_mb = max(self.peak_mb, used / _MEGABYTE)
        except psutil.Error:  # one of them has ended
            self._next_census = now
        if self.peak_mb > self._memory_limit_mb:
            raise _Ended("out_of_memory", f"It passed {self._memory_limit_mb:,.0f} MB.")

    def report(self, patience: float, doing: str) -> tuple[Any, ...]:
        """Returns the worker's next report, or raises `_Ended` with the reason that none came."""
        try:
            return self.receive(patience, self._watch_memory)
        except TimeoutError:
            raise _Ended("timed_out", f"It was still {doing} after {patience:.3g} s.") from None
        except EOFError:
            self._log.seek(max(self._log.seek(0, os.SEEK_END) - 300, 0))
            last = self._log.read().decode(errors="replace").strip().rpartition("\n")[2]
            why = f"It exited with code {self.process.wait()}. {last}".strip()
            raise _Ended("crashed", why) from None


def _scored(
    instance: Instance, run: Run, layout: str, strategies: Pair
) -> tuple[float, float | None]:
    """Returns the exploitability, and the error in the value where the exact one is known."""
    engine = instance.engine(layout)
    try:
        strategies = engine.checked(strategies)
    except InputError as error:
        raise _Ended("crashed", str(error)) from error
    if run.exact_value is None:
        return engine.exploitability(strategies), None
    found = engine.certify(strategies)
    return found.exploitability, abs(found.value - run.exact_value)


def _ending(name: str, limits: Limits, point: Point, is_finished: bool) -> str:
    """Returns the run's status if it ends at this checkpoint, and else empty."""
    endings = {
        "solved": name in EXACT,
        "reached_target": point.exploitability <= limits.target_exploitability,
        "finished": is_finished,
        "used_its_samples": (point.samples or 0) >= (limits.sample_limit or math.inf),
        "used_its_iterations": point.iterations == limits.iteration_limit,
        "used_its_time": point.seconds >= (limits.time_limit or math.inf),
    }
    return next((status for status, holds in endings.items() if holds), "")


def _without_samples(limits: Limits, run: Run) -> Limits:
    """Returns the limits of a solver that counts no samples, and notes them in its run."""
    if limits.sample_limit and not (limits.time_limit or limits.iteration_limit):
        run.time_limit = DEFAULT_SECONDS
        run.detail = (
            f"It keeps no count in an attribute `samples`, so it got {DEFAULT_SECONDS:g} s."
        )
    run.sample_limit = None
    return limits._replace(time_limit=run.time_limit, sample_limit=None)


def _follow(
    worker: _Worker, instance: Instance, entry: Entry, limits: Limits, run: Run, folder: Path
) -> None:
    patience, doing, handover = limits.setup_limit, "setting up", Handover(folder)
    while True:
        kind, *content = worker.report(patience, doing)
        reply: Any = True
        if kind == "failed":
            raise _Ended(*content)
        if kind == "job":
            # The worker unpickles the arguments where it can report that it cannot.
            reply = entry.name, pickle.dumps(entry.arguments), instance.portable, run.seed, handover
        elif kind == "limits":
            (counts_samples,) = content
            reply = limits = limits if counts_samples else _without_samples(limits, run)
        elif kind == "stage":
            setattr(run, *content)
        elif kind == "solving":
            # An iteration that is under way at the limit gets as long again to finish.
            patience, doing = (
                2 * (limits.time_limit or math.inf) - content[0] + 1,
                "in one iteration",
            )
        elif kind == "reading":
            patience, doing = limits.setup_limit, "giving its policy"
        elif kind == "histories":
            reply = [[state.history() for state in instance.form.states(p)] for p in range(2)]
        else:
            spent, layout, parcels, is_finished = content
            gap, error = _scored(instance, run, layout, handover.unpacked(parcels))
            run.trace.append(Point(exploitability=gap, value_error=error, **spent))
            if status := _ending(entry.name, limits, run.trace[-1], is_finished):
                raise _Ended(status, run.detail if status == "used_its_time" else "")
        worker.send(reply)


def supervise(instance: Instance, entry: Entry, limits: Limits, run: Run) -> None:
    """Fills in `run` as it goes, so that whatever stops the entrant loses nothing."""
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder,
        tempfile.TemporaryFile() as log,
        _Worker(log, limits.memory_limit_mb) as worker,
    ):
        try:
            _follow(worker, instance, entry, limits, run, Path(folder))
        except _Ended as ending:
            run.status, run.detail = ending.args
        finally:
            run.peak_memory_mb = worker.peak_mb
