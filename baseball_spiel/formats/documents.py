"""What the JSON formats share: a stamp with their version, their layout, and their faults."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from baseball_spiel.errors import InputError
from baseball_spiel.numerics.arrays import Array

Part = dict[str, Any]


def stamp(kind: str, version: int) -> Part:
    return {"format": f"baseball_spiel.{kind}", "format_version": version}


def check_stamp(document: Part, kind: str, newest: int, source: str, command: str) -> None:
    if document.get("format") != stamp(kind, newest)["format"]:
        raise InputError(f"{source} is not a {kind}. Give the file that `{command}` wrote.")
    if not isinstance(document["format_version"], int | float):
        raise ValueError("its format_version is no number")
    if document["format_version"] not in range(1, newest + 1):
        raise InputError(
            f"{source} has {kind} format version {document['format_version']!r}, and this "
            f"release reads up to version {newest}. Upgrade baseball_spiel."
        )


@contextmanager
def reading(kind: str, source: str) -> Iterator[None]:
    """Turns whatever a damaged document raises into one error."""
    try:
        yield
    except InputError:
        raise
    except (
        ValueError,
        LookupError,
        TypeError,
        AttributeError,
        OverflowError,
        RecursionError,
    ) as error:
        fault = f"it lacks {error}" if isinstance(error, KeyError) else str(error)
        raise InputError(f"The {kind} {source} is damaged: {fault}. Fit it again.") from error


def array(part: Part, name: str, *shape: int, least: float = -np.inf) -> Array:
    try:
        numbers = np.array(part[name], dtype=float)
    except ValueError:  # ragged, or text
        numbers = np.array(np.nan)
    if numbers.shape != shape or not np.all(np.isfinite(numbers) & (numbers >= least)):
        raise ValueError(f"{name} has the wrong shape or an impossible number")
    return numbers


def laid_out(value: Any, indent: str = "") -> str:
    """Returns JSON with a line for each field and each row, so that files are easy to compare."""
    inner = indent + " "
    if isinstance(value, dict) and value:
        lines = (f"{inner}{json.dumps(str(k))}: {laid_out(v, inner)}" for k, v in value.items())
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return "[\n" + ",\n".join(inner + json.dumps(row) for row in value) + f"\n{indent}]"
    return json.dumps(value, default=lambda array: array.tolist(), allow_nan=False)
