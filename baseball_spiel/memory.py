"""How much more memory this process may use."""

from collections.abc import Iterator

import psutil

from baseball_spiel.control_groups import groups_limiting

# By the version of control groups.
_FILES = {
    1: ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
    2: ("memory.max", "memory.current", "inactive_file"),
}
_NOT_WORTH_ASKING = 10**6  # bytes; asking takes longer than work of this size


def _room_in_containers() -> Iterator[int]:
    for version, folder in groups_limiting("memory"):
        limit, usage, reclaimable = _FILES[version]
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
