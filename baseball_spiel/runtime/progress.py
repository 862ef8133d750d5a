"""Progress of long work. It is always announced, and drawn on standard error within `shown`."""

import re
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from typing import Any, Protocol

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def harmless(text: str) -> str:
    """Returns the text without control characters, so that a name cannot steer the terminal."""
    return _CONTROL.sub(" ", text)


def tell(message: str) -> None:
    print(harmless(message), file=sys.stderr)


class Advance(Protocol):
    def __call__(self, amount: float, status: str = "", /) -> None:
        """Reports more work done, and perhaps a few words on where it stands."""


Display = Callable[[str, float | None], AbstractContextManager[Advance]]


@contextmanager
def _silent(description: str, total: float | None) -> Iterator[Advance]:
    yield lambda amount, status="": None


class _Bars:
    """Progress bars on a terminal. They are started on first use, as most commands need none."""

    def __init__(self) -> None:
        self._bars: Any = None

    @contextmanager
    def __call__(self, description: str, total: float | None) -> Iterator[Advance]:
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
def _lines(description: str, total: float | None) -> Iterator[Advance]:
    """Reports progress to a log: a line when work has taken a second, and then one every ten."""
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


display: ContextVar[Display] = ContextVar("display", default=_silent)


def is_shown() -> bool:
    return display.get() is not _silent


@contextmanager
def shown() -> Iterator[None]:
    drawing: Display = _Bars() if sys.stderr.isatty() else _lines
    token = display.set(display.get() if is_shown() else drawing)
    try:
        yield
    finally:
        display.reset(token)


def track(description: str, total: float | None = None) -> AbstractContextManager[Advance]:
    """Returns a context whose value is called with each amount of work done."""
    return display.get()(description, total)
