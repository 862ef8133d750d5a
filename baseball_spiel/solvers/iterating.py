"""Running an iterative solver to a limit, with progress, so that Ctrl-C leaves it whole."""

import math
import signal
import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager

from baseball_spiel import progress
from baseball_spiel.errors import InputError

# Ctrl-C waits for the iterations under way, so they are given about this many seconds at a time.
_LONGEST_CALL = 0.5
_SECONDS_BETWEEN_REPORTS = 5.0


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Holds Ctrl-C back until the block ends."""
    handler = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(handler):
        yield
        return
    held = []
    signal.signal(signal.SIGINT, lambda *received: held.append(received))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
        if held:
            handler(*held[0])


def check_limits(
    target_exploitability: float | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
) -> None:
    limits = [at for at in (target_exploitability, time_limit, iterations) if at is not None]
    if not limits or not all(limit > 0 for limit in limits):
        raise InputError("Give a positive target_exploitability, time_limit or iterations.")


def _next_check(iterations: int, excess: float) -> int:
    """A check costs a few iterations. So checks thin out as the run grows, and those are left out
    that would fail even if a gap of `excess` times the target fell as 1 / iterations ** 4.
    """
    hopeless_until = iterations * min(excess**0.25, 2)
    while (iterations := iterations + 10 + iterations // 20) < hopeless_until:
        pass
    return iterations


class Iterating(ABC):
    variant: str
    iterations: int

    @abstractmethod
    def _iterate(self, iterations: int) -> None: ...

    @abstractmethod
    def exploitability(self) -> float:
        """Of the average policy."""

    def run(
        self,
        *,
        target_exploitability: float | None = None,
        time_limit: float | None = None,
        iterations: int | None = None,
    ) -> float:
        """Iterates until the first of the given limits, and returns the exploitability.

        After Ctrl-C the solver is at the end of an iteration, and can be run on or pickled.
        """
        check_limits(target_exploitability, time_limit, iterations)
        clock = time.perf_counter
        deadline = clock() + (time_limit or math.inf)
        remaining, step, next_check, next_report, status = iterations or math.inf, 1, 0, 0.0, ""
        with progress.track(f"Running {self.variant}", iterations) as advance:
            while remaining and (started := clock()) < deadline:
                step = int(min(step, remaining))
                with uninterrupted():
                    self._iterate(step)
                remaining -= step
                pace = (clock() - started) / step
                is_due = bool(target_exploitability) and self.iterations >= next_check
                if is_due or (progress.is_shown() and clock() >= next_report):
                    gap = self.exploitability()
                    status = f"exploitability {gap:.2e} at iteration {self.iterations:,}"
                    next_report = clock() + max(_SECONDS_BETWEEN_REPORTS, 20 * pace)
                if is_due and target_exploitability:
                    if gap <= target_exploitability:
                        return gap
                    next_check = _next_check(self.iterations, gap / target_exploitability)
                advance(step, status)
                affordable = min(deadline - clock(), _LONGEST_CALL) / max(pace, 1e-9)
                due = next_check - self.iterations if target_exploitability else 2 * step
                step = max(int(min(due, affordable)), 1)
        return self.exploitability()
