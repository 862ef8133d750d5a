"""Results go to standard output; progress and notices go to standard error."""

import functools
import json
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from baseball_spiel.errors import InputError, Notice
from baseball_spiel.formats.atomic import NotSaved
from baseball_spiel.formats.spreadsheet import to_csv
from baseball_spiel.runtime import progress
from baseball_spiel.runtime.progress import harmless, tell

INTERRUPTED = 130  # the exit status after Ctrl-C
_UNWRAPPED_WIDTH = 130


def emit(
    chosen: str,
    document: Any,
    rows: Iterable[Mapping[str, Any]],
    tables: Callable[[], Iterable[Any]],
) -> None:
    """Prints a result in the format `chosen`."""
    if chosen == "json":
        print(json.dumps(document, indent=1, allow_nan=False))
    elif chosen == "csv":
        print(to_csv(rows), end="")
    else:
        from rich.console import Console

        width = None if sys.stdout.isatty() else _UNWRAPPED_WIDTH
        console = Console(markup=False, emoji=False, highlight=False, width=width)
        for part in tables():
            words = isinstance(part, str)
            console.print(harmless(part) if words else part, soft_wrap=words and bool(width))


@contextmanager
def attached() -> Iterator[None]:
    """Shows the library's progress and notices while it is open.

    A save that failed is raised as an error at the end, after the result has been printed.
    """
    tell_once = functools.cache(tell)
    unsaved: list[str] = []

    def show(message: Warning | str, *_: object, **__: object) -> None:
        if isinstance(message, NotSaved):
            unsaved.append(str(message))
        else:
            tell_once(f"Notice: {message}")

    with progress.shown(), warnings.catch_warnings():
        warnings.simplefilter("always", Notice)
        warnings.showwarning = show
        yield
    if unsaved:
        raise InputError(" ".join(unsaved))
