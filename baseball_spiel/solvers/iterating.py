"""The limits of an iterative run, when to check them, and holding Ctrl-C back."""

import math
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from baseball_spiel.arguments import (
    as_float,
    positive_number,
    whole_number,
)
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


class Stops(NamedTuple):
    """The limits of a run, which stops at the first. Each is None if it was not given."""

    target_exploitability: float | None
    time_limit: float | None
    iterations: int | None


def checked_stops(
    target_exploitability: Any = None, time_limit: Any = None, iterations: Any = None
) -> Stops:
    def number(name: str, given: Any) -> float | None:
        return None if given is None else positive_number(name, given, may_be_infinite=True)

    if target_exploitability is None and time_limit is None and iterations is None:
        raise InputError("Give a positive target_exploitability, time_limit or iterations.")
    is_endless = iterations is None or as_float(iterations) == math.inf
    return Stops(
        number("target_exploitability", target_exploitability),
        number("time_limit", time_limit),
        None if is_endless else whole_number("iterations", iterations, least=1),
    )


def next_check_after(iterations: int, excess: float) -> int:
    """Returns the iteration of the next check.

    A check costs a few iterations, so checks thin out as the run grows. Those are left out that
    would fail even if a gap of `excess` times the target fell as 1 / iterations ** 4.
    """
    hopeless_until = iterations * min(excess**0.25, 2)
    while (iterations := iterations + 10 + iterations // 20) < hopeless_until:
        pass
    return iterations
