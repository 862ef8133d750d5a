"""Compiling inner loops with Numba, behind a cache on disk that cannot go stale.

Numba checks only the file of the cached function, though the compiled code also holds functions
and constants from other files. It names a cache after its function. So each loop's name here ends
in a digest of all the source that it could use, and other source never finds that cache.
"""

import ast
import contextlib
import hashlib
import time
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from types import FunctionType
from typing import Any

import numpy as np

_PACKAGE = Path(__file__).parents[1]
_IMPORTED_AT = time.time()


def _imported_by(file: Path) -> Iterator[Path]:
    """Yields the package's files that `file` imports at its top level."""
    for statement in ast.parse(file.read_bytes()).body:
        prefix = f"{statement.module}." if isinstance(statement, ast.ImportFrom) else ""
        for alias in statement.names if isinstance(statement, ast.Import | ast.ImportFrom) else ():
            top, *parts = (prefix + alias.name).split(".")
            modules = (_PACKAGE / f"{'/'.join(module)}.py" for module in (parts, parts[:-1]))
            yield from filter(Path.is_file, modules) if top == _PACKAGE.name else ()


@cache
def _digest(file: Path, libraries: str) -> str | None:
    """Returns a digest of the file and all that it imports.

    It is None if Python may have read an older one of them.
    """
    files = list(dict.fromkeys([file, Path(__file__)]))
    for each in files:  # it grows as imports are met
        files += sorted(set(_imported_by(each)).difference(files))
    if any(_IMPORTED_AT < each.stat().st_mtime <= time.time() for each in files):
        return None
    source = b"\0".join([libraries.encode(), *map(Path.read_bytes, files)])
    return hashlib.sha256(source).hexdigest()[:16]


def compiled(loop: Callable[..., Any]) -> Any:
    """Returns the loop as Numba compiles it, with a cache on disk where one can be kept."""
    import numba  # a plain `solve` must not load it

    from baseball_spiel.runtime.loop_cache import LoopCache

    named = FunctionType(loop.__code__, loop.__globals__, None, loop.__defaults__, loop.__closure__)
    dispatcher: Any = numba.njit(nogil=True, error_model="numpy")(named)
    # A read-only install may have no folder for a cache, and a frozen one has no source.
    with contextlib.suppress(RuntimeError, OSError):
        if digest := _digest(Path(loop.__code__.co_filename), numba.__version__ + np.__version__):
            named.__qualname__ += f"_{digest}"
            dispatcher._cache = LoopCache(named)  # which is all that Numba's cache=True does
    return dispatcher
