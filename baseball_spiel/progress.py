"""Progress of long work. The library only announces it; the command line draws it."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from typing import Protocol


class Advance(Protocol):
    def __call__(self, amount: float, status: str = "", /) -> None:
        """Reports more work done, and perhaps a few words on where it stands."""


Display = Callable[[str, float | None], AbstractContextManager[Advance]]


@contextmanager
def _silent(description: str, total: float | None) -> Iterator[Advance]:
    yield lambda amount, status="": None


display: ContextVar[Display] = ContextVar("display", default=_silent)


def is_shown() -> bool:
    return display.get() is not _silent


def track(description: str, total: float | None = None) -> AbstractContextManager[Advance]:
    """A context whose value is called with each amount of work done."""
    return display.get()(description, total)
