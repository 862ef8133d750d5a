"""Linux's control groups, by which a container limits memory and processor time."""

import os
from collections.abc import Iterator
from pathlib import Path

_MOUNT = Path("/sys/fs/cgroup")
_MEMBERSHIP = Path("/proc/self/cgroup")


def _version_1_mount(controllers: str, controller: str) -> Path:
    """Returns a controller's folder.

    Some kernels list `cpuacct,cpu` for one that is named `cpu,cpuacct`, or just `cpu`.
    """
    names = controllers, ",".join(sorted(controllers.split(","))), controller
    return next(filter(os.path.isdir, (_MOUNT / name for name in names)), _MOUNT / controller)


def groups_limiting(controller: str) -> Iterator[tuple[int, Path]]:
    """Yields the version and the folder of this process's group, and of each group above it.

    A folder need not exist, as a container sees only its own part of the tree.
    """
    try:
        lines = _MEMBERSHIP.read_text(errors="replace").splitlines()
    except OSError:  # another system, or a sandbox
        return
    for line in lines:
        _, controllers, group = line.split(":", 2)
        innermost = Path(group.lstrip("/"))
        if not controllers:
            yield from ((2, _MOUNT / part) for part in (innermost, *innermost.parents))
        elif controller in controllers.split(","):
            mount = _version_1_mount(controllers, controller)
            yield from ((1, mount / part) for part in (innermost, *innermost.parents))
