"""How many threads to use."""

import os

from baseball_spiel.errors import InputError


def checked_threads(threads: int | None) -> int:
    """As given, or else one for each core that this process may run on."""
    if threads is not None and threads < 1:
        raise InputError(f"threads is {threads}. Give 1 or more.")
    if threads is None and hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return threads or os.cpu_count() or 1
