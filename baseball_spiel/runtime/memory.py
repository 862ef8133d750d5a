"""How much more memory this process may use."""

from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import psutil

from baseball_spiel.runtime.control_groups import groups_limiting


class _GroupFiles(NamedTuple):
    limits: tuple[str, ...]
    usage: str
    # Lines of memory.stat. Linux drops the cached pages of files before it runs out of memory,
    # whether they were read once (inactive) or more often (active).
    reclaimable: tuple[str, ...]


# By the version of control groups. Past memory.high a process is not killed, but all but stopped.
_FILES = {
    1: _GroupFiles(
        ("memory.limit_in_bytes",),
        "memory.usage_in_bytes",
        ("total_inactive_file", "total_active_file"),
    ),
    2: _GroupFiles(
        ("memory.max", "memory.high"), "memory.current", ("inactive_file", "active_file")
    ),
}
_NOT_WORTH_ASKING = 10**6  # bytes; asking takes longer than work of this size


def _words_in(file: Path) -> list[str]:
    try:
        return file.read_text(errors="replace").split()
    except OSError:  # no such group here
        return []


def _room_in_containers() -> Iterator[int]:
    for version, folder in groups_limiting("memory"):
        files = _FILES[version]
        words = (word for name in files.limits for word in _words_in(folder / name))
        if not (limits := [int(word) for word in words if word.isdecimal()]):  # none, or "max"
            continue
        used = sum(map(int, _words_in(folder / files.usage)))
        statistics = dict(pairwise(_words_in(folder / "memory.stat")))
        cached = sum(int(statistics.get(name, 0)) for name in files.reclaimable)
        yield min(limits) - max(used - cached, 0)


def _room_in_address_space() -> Iterator[int]:
    if hasattr(psutil, "RLIMIT_AS"):
        process = psutil.Process()
        limit, _ = process.rlimit(psutil.RLIMIT_AS)
        if limit != psutil.RLIM_INFINITY:
            yield limit - process.memory_info().vms


def free_bytes() -> int:
    """Returns the least of what the machine, a container's limit and `ulimit -v` leave."""
    rooms = [psutil.virtual_memory().available, *_room_in_containers(), *_room_in_address_space()]
    return max(min(rooms), 0)


def shortage(needed: int) -> str:
    """Says why so many bytes cannot be had. The text is empty if they are free."""
    if needed <= _NOT_WORTH_ASKING or needed <= (free := free_bytes()):
        return ""
    amount = f"about {needed / 1e9:,.1f} GB" if needed < 10**15 else "over a million GB"
    return f"needs {amount} of memory, and at most {free / 1e9:,.1f} GB is free"
