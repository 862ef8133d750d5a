"""Results go to standard output; progress and notices go to standard error."""

import functools
import json
import re
import sys
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from baseball_spiel import progress
from baseball_spiel.errors import Notice
from baseball_spiel.formats.spreadsheet import to_csv

INTERRUPTED = 130  # the exit status after Ctrl-C
_UNWRAPPED_WIDTH = 130
# A name from a file must not be able to steer the terminal.
_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def tell(message: str) -> None:
    print(_CONTROL.sub(" ", message), file=sys.stderr)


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
            console.print(
                _CONTROL.sub(" ", part) if words else part, soft_wrap=words and bool(width)
            )


class _Bars:
    """Bars on a terminal. They are started on first use, as most commands need none."""

    def __init__(self) -> None:
        self._bars: Any = None

    @contextmanager
    def __call__(self, description: str, total: float | None) -> Iterator[progress.Advance]:
        from rich import progress as rich
        from rich.console import Console

        if self._bars is None:
            status = rich.TextColumn("{task.fields[status]}", markup=False)
            columns = (*rich.Progress.get_default_columns()[:3], rich.TimeElapsedColumn(), status)
            self._bars = rich.Progress(
                *columns, console=Console(stderr=True), transient=True, redirect_stdout=False
            )
        if not self._bars.tasks:
            self._bars.start()
        task = self._bars.add_task(description, total=total, status="")
        try:
            yield lambda amount, status="": self._bars.update(task, advance=amount, status=status)
        finally:
            self._bars.remove_task(task)
            if not self._bars.tasks:
                self._bars.stop()


@contextmanager
def _lines(description: str, total: float | None) -> Iterator[progress.Advance]:
    """For a log: a line when work has taken a second, then one every ten."""
    done, latest, finished = 0.0, "", threading.Event()

    def report() -> None:
        wait = 1.0
        while not finished.wait(wait):
            share = f"{min(done / total, 1):.0%}" if total else ""
            tell(" ".join(filter(None, (f"{description}...", share, latest))))
            wait = 10.0

    def advance(amount: float, status: str = "") -> None:
        nonlocal done, latest
        done, latest = done + amount, status

    threading.Thread(target=report, daemon=True).start()
    try:
        yield advance
    finally:
        finished.set()


@contextmanager
def attached() -> Iterator[None]:
    """Shows the library's progress and notices while it is open."""
    token = progress.display.set(_Bars() if sys.stderr.isatty() else _lines)
    with warnings.catch_warnings():
        warnings.simplefilter("always", Notice)
        tell_once = functools.cache(tell)
        warnings.showwarning = lambda message, *_, **__: tell_once(f"Notice: {message}")
        try:
            yield
        finally:
            progress.display.reset(token)
