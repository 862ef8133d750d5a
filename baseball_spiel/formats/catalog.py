"""Finding a kernel, deck or table by its bundled name or its path, and knowing it by content."""

import hashlib
import os
import pickle
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from functools import cache, cached_property, lru_cache
from pathlib import Path
from typing import Any
from weakref import WeakValueDictionary

from baseball_spiel.errors import InputError, notify, unknown
from baseball_spiel.formats.atomic import PathLike
from baseball_spiel.formats.base_running import parse_base_running
from baseball_spiel.formats.deck_file import parse_deck
from baseball_spiel.formats.delimited import read_small_file
from baseball_spiel.formats.kernel_file import kernel_text, parse_kernel
from baseball_spiel.formats.run_expectancy import parse_run_expectancy
from baseball_spiel.model.base_out import RunExpectancy
from baseball_spiel.model.base_running import PAPER_TRANSITIONS, BaseRunning
from baseball_spiel.model.kernel import Kernel
from baseball_spiel.model.league import League
from baseball_spiel.model.variants import Variants

DATA = Path(__file__).parent.parent / "data"
PARSERS: dict[str, Callable[[bytes, str], Any]] = {
    "kernel": parse_kernel,
    "run_expectancy": parse_run_expectancy,
    "base_running": parse_base_running,
    "deck": parse_deck,
}
# Names that a parameter takes in place of a file.
WORDS = dict.fromkeys(PARSERS, ()) | {
    "run_expectancy": ("fixed_point",),
    "base_running": ("paper",),
}
MLB_KERNEL, MLB_BASE_RUNNING = "mlb_types", "mlb_2024"
FORECAST_KERNEL = "mlb_forecast"  # the league that advice starts from


def _hash(content: bytes, digits: int) -> str:
    return hashlib.sha256(content).hexdigest()[:digits]


def _place(kind: str, path: Path) -> str:
    return f"{kind}.{_hash(os.fsencode(path), 4)}."


@dataclass(frozen=True, eq=False)
class StoredFile:
    """A file as it was when it was read. A pickle of it carries the content."""

    kind: str
    path: Path
    content: bytes = field(repr=False)

    @cached_property
    def digest(self) -> str:
        """The digest of the file's content and place, which says nothing about any other file."""
        return _place(self.kind, self.path) + _hash(self.content, 12)

    @cached_property
    def parsed(self) -> Any:
        return PARSERS[self.kind](self.content, str(self.path))

    def __reduce__(self) -> tuple[Any, ...]:
        return hold, (self.kind, str(self.path), self.content)


@dataclass(frozen=True, eq=False)
class UnsavedKernel:
    """A kernel that was made in memory. A game's `kernel` parameter names it by its digest."""

    digest: str
    parsed: Any
    path: None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickled_kernel, (self.digest, kernel_text(self.parsed).encode())


GameFile = StoredFile | UnsavedKernel
_UNSAVED = "kernel.unsaved."
_held: WeakValueDictionary[str, Any] = WeakValueDictionary()


def hold_kernel(kernel: Kernel) -> UnsavedKernel:
    """Holds a kernel in memory. While the result is alive, `find` gives it for its digest."""
    digest = _UNSAVED + _hash(pickle.dumps(kernel.league) + kernel.probabilities.tobytes(), 12)
    return _held.setdefault(digest, UnsavedKernel(digest, kernel))


def _unpickled_kernel(digest: str, content: bytes) -> UnsavedKernel:
    return _held.setdefault(digest, UnsavedKernel(digest, parse_kernel(content, digest)))


def hold(kind: str, path: PathLike, content: bytes) -> StoredFile:
    """Holds a file's content.

    While the result is alive, `find` gives it for its digest, whatever is on the disk.
    """
    file = StoredFile(kind, Path(path), content)
    return _held.setdefault(file.digest, file)


def bundled(kind: str) -> dict[str, Path]:
    """Returns the bundled files of one of the kinds in PARSERS, by name."""
    return {path.stem: path for path in sorted((DATA / kind).glob("[!.]*"))}


def locate(kind: str, name: PathLike) -> Path:
    choices = bundled(kind)
    if name in choices:
        return choices[str(name)]
    path = os.path.expanduser(name)
    if not os.path.isfile(path):
        raise unknown(
            kind, str(name), [*choices, *WORDS[kind]], "; or give the path of a file that exists"
        )
    return Path(path).absolute()


@lru_cache(maxsize=16)
def _read_once(kind: str, path: Path, version: tuple[int, ...]) -> StoredFile:
    return hold(kind, path, read_small_file(path))


def _on_disk(kind: str, name: PathLike) -> StoredFile:
    # OpenSpiel loads the game again for each state that it deserialises.
    path = locate(kind, name)
    status = path.stat()
    return _read_once(
        kind, path, (status.st_ino, status.st_mtime_ns, status.st_ctime_ns, status.st_size)
    )


def find(kind: str, name: PathLike, digests: Collection[str] = ()) -> GameFile:
    """Returns the named file.

    If one of `digests` is of this path, the content is the one that it names.
    """
    if str(name).startswith(_UNSAVED):
        if (unsaved := _held.get(str(name))) is None:
            raise InputError(
                "This game's kernel was made by `plan` and never saved. Give `plan` a file as "
                "`out`, or pickle the game, which carries its kernel."
            )
        return unsaved
    expected = next((d for d in digests if d.startswith(_place(kind, Path(name)))), None)
    if expected is None:
        return _on_disk(kind, name)
    held = _held.get(expected)
    if held and not os.path.isfile(name):
        return held
    if (current := _on_disk(kind, name)).digest == expected:
        return current
    if held is None:
        raise InputError(
            f"{name} has changed since this game was made from it. Put the old file back, or "
            "load the game without its `digests` parameter to use the new one."
        )
    notify(f"{name} has changed since this game was made from it. The game keeps the old content.")
    return held


def load_kernel(name: PathLike) -> Kernel:
    return find("kernel", name).parsed


def load_run_expectancy(name: PathLike) -> RunExpectancy:
    return find("run_expectancy", name).parsed


def load_base_running(name: PathLike) -> BaseRunning:
    """Returns the named base running.

    `paper` is the paper's rules, with results as common as in the 2024 league.
    """
    return _papers_base_running() if name == "paper" else find("base_running", name).parsed


@cache
def _papers_base_running() -> BaseRunning:
    return BaseRunning(PAPER_TRANSITIONS, load_base_running(MLB_BASE_RUNNING).results)


def load_variants() -> Variants:
    """Returns the bundled league by hands and season."""
    variants = load_kernel(FORECAST_KERNEL).variants
    assert variants is not None
    return variants


def league_of(kernel: Kernel) -> League:
    """Returns the players that a kernel was fitted to, or else the 2024 league."""
    league = kernel.league or load_kernel("mlb_2024").league
    assert league is not None
    return league
