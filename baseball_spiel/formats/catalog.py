"""Finding a kernel or run-expectancy table by its bundled name or its path."""

import os
from collections.abc import Callable
from functools import lru_cache
from pathlib import Path
from typing import Any

from baseball_spiel.errors import unknown
from baseball_spiel.formats.atomic import PathLike
from baseball_spiel.formats.kernel_file import read_kernel
from baseball_spiel.formats.run_expectancy import read_run_expectancy
from baseball_spiel.model.kernel import Kernel
from baseball_spiel.model.league import League
from baseball_spiel.model.records import RunExpectancy

DATA = Path(__file__).parent.parent / "data"


def bundled(kind: str) -> dict[str, Path]:
    """The bundled files of a kind, `kernel` or `run_expectancy`, by name."""
    return {path.stem: path for path in sorted((DATA / kind).glob("[!.]*"))}


def locate(kind: str, name: PathLike) -> Path:
    choices = bundled(kind)
    if name in choices:
        return choices[str(name)]
    path = os.path.expanduser(name)
    if not os.path.isfile(path):
        raise unknown(kind, str(name), choices, "; or give the path of a file that exists")
    return Path(path)


@lru_cache(maxsize=16)
def _read_once(reader: Callable[[Path], Any], path: Path, version: tuple[int, ...]) -> Any:
    return reader(path)


def _load(kind: str, name: PathLike, reader: Callable[[Path], Any]) -> Any:
    # OpenSpiel loads the game again for each state that it deserialises.
    path = locate(kind, name)
    status = path.stat()
    return _read_once(reader, path, (status.st_ino, status.st_mtime_ns, status.st_size))


def load_kernel(name: PathLike) -> Kernel:
    return _load("kernel", name, read_kernel)


def load_run_expectancy(name: PathLike) -> RunExpectancy:
    return _load("run_expectancy", name, read_run_expectancy)


def league_of(kernel: Kernel) -> League:
    """The players that a kernel was fitted to, or else the 2024 league."""
    league = kernel.league or load_kernel("mlb_2024").league
    assert league is not None
    return league
