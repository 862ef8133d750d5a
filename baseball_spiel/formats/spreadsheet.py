"""CSV that a spreadsheet opens without running anything in it."""

import csv
import io
from collections.abc import Iterable, Mapping
from typing import Any

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "'")


def _as_text(cell: Any) -> Any:
    risky = isinstance(cell, str) and cell.lstrip(" ").startswith(_FORMULA_STARTS)
    return f"'{cell}" if risky else cell


def _line(cells: Iterable[Any]) -> str:
    # The writer quotes a carriage return only when its line end has one.
    stream = io.StringIO()
    csv.writer(stream, lineterminator="\r\n").writerow(map(_as_text, cells))
    return stream.getvalue().removesuffix("\r\n") + "\n"


def from_text(cell: str) -> str:
    """Undoes the apostrophe that `to_csv` puts before what looks like a formula."""
    return cell.removeprefix("'")


def flattened(row: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Returns the row with its nested keys joined by dots."""
    flat: dict[str, Any] = {}
    for key, value in row.items():
        name = f"{prefix}{key}"
        flat |= flattened(value, f"{name}.") if isinstance(value, Mapping) else {name: value}
    return flat


def to_csv(rows: Iterable[Mapping[str, Any]]) -> str:
    flat = [flattened(row) for row in rows]
    columns = list(dict.fromkeys(column for row in flat for column in row))
    return "".join(map(_line, [columns, *(map(row.get, columns) for row in flat)]))
