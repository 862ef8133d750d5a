"""What the terminal's tables are made of."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from rich import box
from rich.console import RenderableType
from rich.table import Table

from baseball_spiel.report import wording

CountDicts = Sequence[Mapping[str, Any]]
Shown = Iterator[RenderableType]
TextTable = tuple[list[str], list[list[str]]]  # headers as `table` takes them, then rows
_MOST_PITCHES = 8


def table(headers: Sequence[str], rows: Iterable[Sequence[str]]) -> Table:
    """Returns a table for the terminal.

    A header that starts with < marks a column of words, and the others hold numbers.
    """
    made = Table(box=box.SIMPLE_HEAD, pad_edge=False, padding=0, show_edge=True)
    for header in headers:
        words = header.startswith("<")
        made.add_column(
            header.lstrip("<"),
            justify="left" if words else "right",
            overflow="fold",
            no_wrap=not words,
        )
    for row in rows:
        made.add_row(*row)
    return made


def cell(number: float | None, spec: str) -> str:
    return "-" if number is None else format(number, spec)


def average(number: float | None) -> str:
    """Writes the number as a batting average is written."""
    return cell(number, ".3f").removeprefix("0")


def mix_lines(mix: Mapping[str, float]) -> str:
    shown = wording.thrown(mix)
    if len(shown) > _MOST_PITCHES:
        shown = shown[: _MOST_PITCHES - 1]
        shown.append(("others", sum(mix.values()) - sum(share for _, share in shown)))
    return "\n".join(f"{share:4.0%} {pitch}" for pitch, share in shown)
