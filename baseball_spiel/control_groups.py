"""Linux's control groups, by which a container limits memory and processor time."""

from collections.abc import Iterator
from pathlib import Path

_MOUNT = Path("/sys/fs/cgroup")
_MEMBERSHIP = Path("/proc/self/cgroup")


def groups_limiting(controller: str) -> Iterator[tuple[int, Path]]:
    """The version and the folder of this process's group, and of each group above it.

    A folder need not exist, as a container sees only its own part of the tree.
    """
    try:
        lines = _MEMBERSHIP.read_text(errors="replace").splitlines()
    except OSError:  # another system, or a sandbox
        return
    for line in lines:
        _, controllers, group = line.split(":", 2)
        if not controllers or controller in controllers.split(","):
            own, version = Path(group.lstrip("/")), 1 if controllers else 2
            yield from ((version, _MOUNT / controllers / part) for part in (own, *own.parents))
