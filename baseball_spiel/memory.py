"""How much more memory this process may use."""

from collections.abc import Iterator
from pathlib import Path

import psutil

_CGROUPS = Path("/sys/fs/cgroup")
_MEMBERSHIP = Path("/proc/self/cgroup")
# By the controllers that a line of _MEMBERSHIP names: version 2 names none.
_FILES = {
    "": ("memory.max", "memory.current", "inactive_file"),
    "memory": ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
}
_NOT_WORTH_ASKING = 10**6  # bytes; asking takes longer than work of this size


def _room_in_containers() -> Iterator[int]:
    """Under the limit of this process's control group, and of each group above it."""
    for line in _MEMBERSHIP.read_text().splitlines() if _MEMBERSHIP.exists() else ():
        _, controller, group = line.split(":", 2)
        if controller not in _FILES:
            continue
        limit, usage, reclaimable = _FILES[controller]
        own = Path(group.lstrip("/"))
        for folder in (_CGROUPS / controller / part for part in (own, *own.parents)):
            try:
                room = int((folder / limit).read_text()) - int((folder / usage).read_text())
                words = (folder / "memory.stat").read_text().split()
                yield room + int(words[words.index(reclaimable) + 1])
            except (OSError, ValueError):  # no such group here, or no limit
                continue


def _room_in_address_space() -> Iterator[int]:
    if hasattr(psutil, "RLIMIT_AS"):
        process = psutil.Process()
        limit, _ = process.rlimit(psutil.RLIMIT_AS)
        if limit != psutil.RLIM_INFINITY:
            yield limit - process.memory_info().vms


def free_bytes() -> int:
    """The least of what the machine, a container's limit and `ulimit -v` leave."""
    rooms = [psutil.virtual_memory().available, *_room_in_containers(), *_room_in_address_space()]
    return max(min(rooms), 0)


def shortage(needed: int) -> str:
    """Empty if so many bytes are free, and else the words for why not."""
    if needed <= _NOT_WORTH_ASKING or needed <= (free := free_bytes()):
        return ""
    amount = f"about {needed / 1e9:,.1f} GB" if needed < 10**15 else "over a million GB"
    return f"needs {amount} of memory, and at most {free / 1e9:,.1f} GB is free"
