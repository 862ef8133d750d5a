"""The limits of an iterative run, when to check them, and holding Ctrl-C back."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from baseball_spiel.errors import InputError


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


def next_check_after(iterations: int, excess: float) -> int:
    """A check costs a few iterations. So checks thin out as the run grows, and those are left out
    that would fail even if a gap of `excess` times the target fell as 1 / iterations ** 4.
    """
    hopeless_until = iterations * min(excess**0.25, 2)
    while (iterations := iterations + 10 + iterations // 20) < hopeless_until:
        pass
    return iterations
