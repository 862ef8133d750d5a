"""How many threads to use."""

import math
import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from baseball_spiel.arguments import (
    whole_number,
)
from baseball_spiel.runtime.control_groups import groups_limiting

# By the version of control groups: the files that hold a quota of processor time, and its period.
_QUOTA_FILES = {1: ("cpu.cfs_quota_us", "cpu.cfs_period_us"), 2: ("cpu.max",)}
_chosen: ContextVar[int | None] = ContextVar("threads", default=None)


def _quotas() -> Iterator[float]:
    """Yields the control groups' quotas of processor time, in cores."""
    for version, folder in groups_limiting("cpu"):
        try:
            text = " ".join((folder / name).read_text() for name in _QUOTA_FILES[version])
            quota, period = map(int, text.split())
        except (OSError, ValueError):  # no such group here, or no quota
            continue
        if quota > 0:
            yield quota / period


def usable_cores() -> int:
    """Returns how many cores this process may run on, or what a container's quota keeps busy."""
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return math.ceil(min([allowed or 1, *_quotas()]))


def checked_threads(threads: int | None) -> int:
    """Returns the threads to use.

    They are as given, or as in the enclosing `using_threads`, or else one for each usable core.
    """
    if threads is None:
        return _chosen.get() or usable_cores()
    return whole_number("threads", threads, least=1)


@contextmanager
def using_threads(threads: int | None) -> Iterator[None]:
    """Sets the default for every solver and certificate that is made inside it."""
    token = _chosen.set(_chosen.get() if threads is None else checked_threads(threads))
    try:
        yield
    finally:
        _chosen.reset(token)


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Limits NumPy's and SciPy's matrix products to one thread inside it.

    A fit makes many small products. More threads gain little there, and on a busy machine each
    product waits for the thread that is not running.
    """
    import scipy.linalg  # noqa: F401  SciPy has its own BLAS, which must be loaded to be limited
    from threadpoolctl import threadpool_limits

    with threadpool_limits(1, user_api="blas"):
        yield
