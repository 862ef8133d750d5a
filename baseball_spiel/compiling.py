"""Compiling inner loops with Numba."""

from collections.abc import Callable
from typing import Any

import numba


def compiled(loop: Callable[..., Any]) -> Any:
    """Cached on disk where there is a folder to write to, and else compiled in each process."""
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
    try:
        return numba.njit(cache=True, **options)(loop)
    except RuntimeError:  # a read-only install with no home folder
        return numba.njit(**options)(loop)
