"""Running one entrant in a process of its own, under limits, and scoring what it reports."""

import contextlib
import math
import os
import pickle
import queue
import tempfile
import threading
import time
from typing import IO, Any

import numpy as np
import psutil

from baseball_spiel.benchmarking.entrants import EXACT
from baseball_spiel.benchmarking.entry import Entry
from baseball_spiel.benchmarking.ladder import Instance
from baseball_spiel.benchmarking.results import Limits, Point, Run
from baseball_spiel.certificate import Score
from baseball_spiel.efg.sequence_form import Pair, SequencePolicy
from baseball_spiel.processes import Child
from baseball_spiel.solvers.observation import ObservedPlay, score_by_recursion
from baseball_spiel.solvers.scoring import score

_POLL_SECONDS = 0.02
_CENSUS_SECONDS = 0.25  # finding a process's children reads the whole process table
_MEGABYTE = 2**20
_NO_POLICY = "Its policy is not a set of probabilities for this game."


class _Ended(Exception):
    """Carries the run's status and its explanation."""


class _Worker(Child):
    def __init__(self, log: IO[bytes], memory_limit_mb: float) -> None:
        super().__init__("baseball_spiel.benchmarking.worker", stderr=log)
        self._log, self._memory_limit_mb, self.peak_mb = log, memory_limit_mb, 0.0
        self._messages: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._next_look = self._next_census = 0.0
        self._watched: list[psutil.Process] = []
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self) -> None:
        # A message that a death cuts short can fail to load in many ways.
        with self.process.stdout as stream, contextlib.suppress(Exception):
            while True:
                self._messages.put(pickle.load(stream))
        self._messages.put(None)

    def _watch_memory(self) -> None:
        if (now := time.monotonic()) < self._next_look:
            return
        self._next_look = now + _POLL_SECONDS
        try:
            if now >= self._next_census:
                self._watched, self._next_census = self.family(), now + _CENSUS_SECONDS
            used = sum(process.memory_info().rss for process in self._watched)
            self.peak_mb = max(self.peak_mb, used / _MEGABYTE)
        except psutil.Error:  # one of them has ended
            self._next_census = now
        if self.peak_mb > self._memory_limit_mb:
            raise _Ended("out_of_memory", f"It passed {self._memory_limit_mb:,.0f} MB.")

    def receive(self, patience: float, doing: str) -> tuple[Any, ...]:
        deadline = time.monotonic() + patience
        while time.monotonic() < deadline:
            self._watch_memory()
            try:
                message = self._messages.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                continue
            if message is None:
                self._log.seek(max(self._log.seek(0, os.SEEK_END) - 300, 0))
                last = self._log.read().decode(errors="replace").strip().rpartition("\n")[2]
                raise _Ended(
                    "crashed", f"It exited with code {self.process.wait()}. {last}".strip()
                )
            return message
        raise _Ended("timed_out", f"It was still {doing} after {patience:.3g} s.")


def _score_strategies(instance: Instance, strategies: Pair) -> Score:
    for own, strategy in zip(instance.form.players, strategies, strict=True):
        fits = np.shape(strategy) == (own.sequences,) and strategy.min() >= -1e-9
        if not (fits and np.allclose(own.totals(strategy), 1, atol=1e-6, rtol=0)):
            raise _Ended("crashed", _NO_POLICY)
    return score(instance.form, SequencePolicy(instance.form, strategies))


def _score_tables(instance: Instance, tables: Pair) -> Score:
    for player, table in enumerate(tables):
        fits = table.shape == instance.judge.tree.table_shape(player)
        if not (fits and table.min() >= 0 and table.max() < np.inf):
            raise _Ended("crashed", _NO_POLICY)
    return instance.judge.certify(tables)


def _checkpoint(
    instance: Instance, run: Run, iterations: int, seconds: float, played: Any
) -> Point:
    """`played` is play by observation, a sequence form's strategies, or a public tree's tables."""
    if isinstance(played, ObservedPlay):
        found = score_by_recursion(instance.game.model, played)
    else:
        found = (_score_strategies if np.ndim(played[0]) == 1 else _score_tables)(instance, played)
    error = None if run.exact_value is None else abs(found.value - run.exact_value)
    return Point(iterations, seconds, found.exploitability, error)


def _ending(name: str, limits: Limits, point: Point, is_finished: bool) -> str:
    """The run's status if it ends at this checkpoint, and else empty."""
    endings = {
        "solved": name in EXACT,
        "reached_target": point.exploitability <= limits.target_exploitability,
        "finished": is_finished,
        "used_its_iterations": point.iterations == limits.iteration_limit,
        "used_its_time": point.seconds >= (limits.time_limit or math.inf),
    }
    return next((status for status, holds in endings.items() if holds), "")


def _follow(worker: _Worker, instance: Instance, entry: Entry, limits: Limits, run: Run) -> None:
    patience, doing = limits.setup_limit, "setting up"
    while True:
        kind, *content = worker.receive(patience, doing)
        reply: Any = True
        if kind == "failed":
            raise _Ended(*content)
        if kind == "job":
            # The worker unpickles the arguments where it can report that it cannot.
            reply = entry.name, pickle.dumps(entry.arguments), instance.portable, limits, run.seed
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
            form = instance.form
            sets = (range(own.infosets) for own in form.players)
            reply = [[form.source.history(p, v) for v in own] for p, own in enumerate(sets)]
        else:
            run.trace.append(_checkpoint(instance, run, *content[:-1]))
            if status := _ending(entry.name, limits, run.trace[-1], is_finished=content[-1]):
                raise _Ended(status, "")
        worker.send(reply)


def supervise(instance: Instance, entry: Entry, limits: Limits, run: Run) -> None:
    """Fills in `run` as it goes, so that whatever stops the entrant loses nothing."""
    with tempfile.TemporaryFile() as log, _Worker(log, limits.memory_limit_mb) as worker:
        try:
            _follow(worker, instance, entry, limits, run)
        except _Ended as ending:
            run.status, run.detail = ending.args
        finally:
            run.peak_memory_mb = worker.peak_mb
