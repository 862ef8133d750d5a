"""Benchmark results, and their two stored formats: JSON, and CSV with a row per checkpoint."""

import csv
import io
import json
import os
import platform
from dataclasses import dataclass
from importlib import metadata
from itertools import groupby
from pathlib import Path
from typing import Any

import psutil

from baseball_spiel.errors import InputError
from baseball_spiel.formats import spreadsheet
from baseball_spiel.formats.atomic import PathLike, check_writable, write_atomically
from baseball_spiel.formats.delimited import decode

FORMAT = "baseball_spiel.benchmark"
FORMAT_VERSION = 1
POINT_FIELDS: dict[str, type] = {
    "iterations": int,
    "seconds": float,
    "exploitability": float,
    "value_error": float,
}
RUN_FIELDS: dict[str, type] = {
    **dict.fromkeys(("instance", "game", "solver", "status", "detail"), str),
    **dict.fromkeys(("information_sets_0", "information_sets_1", "nonzeros", "seed"), int),
    **dict.fromkeys(("exact_value", "time_limit", "setup_limit", "memory_limit_mb"), float),
    **dict.fromkeys(("target_exploitability", "compile_seconds", "tree_seconds"), float),
    **dict.fromkeys(("setup_seconds", "peak_memory_mb"), float),
}
_LIBRARIES = ("baseball_spiel", "open_spiel", "numpy", "scipy", "numba", "highspy", "LiteEFG")


def _processor() -> str:
    described = Path("/proc/cpuinfo")
    for line in described.read_text().splitlines() if described.exists() else ():
        if line.startswith("model name"):
            return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()


def describe_environment() -> dict[str, str]:
    versions = {}
    for library in _LIBRARIES:
        try:
            versions[library] = metadata.version(library)
        except metadata.PackageNotFoundError:
            versions[library] = "not installed"
    return {
        "processor": _processor(),
        "cores": str(os.cpu_count()),
        "memory_gb": f"{psutil.virtual_memory().total / 2**30:.0f}",
        "system": platform.system(),
        "python": platform.python_version(),
    } | versions


def check_destination(path: PathLike) -> None:
    if check_writable(path).suffix.lower() not in (".json", ".csv"):
        raise InputError(f"Cannot tell the format of {path}. End its name in .json or .csv.")


@dataclass(frozen=True)
class BenchmarkResults:
    """Each run holds its last checkpoint's figures, and all checkpoints under `trace`."""

    environment: dict[str, str]
    runs: list[dict[str, Any]]

    def to_dict(self) -> dict[str, Any]:
        stamp = {"format": FORMAT, "format_version": FORMAT_VERSION}
        return stamp | {"environment": self.environment, "runs": self.runs}

    def rows(self) -> list[dict[str, Any]]:
        """One per checkpoint, or one for a run that has none. `pandas.DataFrame` takes them."""
        return [
            {"run": number}
            | {name: run[name] for name in RUN_FIELDS}
            | point
            | {"format_version": FORMAT_VERSION, "environment": self.environment}
            for number, run in enumerate(self.runs)
            for point in run["trace"] or [dict.fromkeys(POINT_FIELDS)]
        ]

    def save(self, path: PathLike) -> None:
        check_destination(path)
        as_csv = Path(path).suffix.lower() == ".csv"
        text = spreadsheet.to_csv(self.rows()) if as_csv else json.dumps(self.to_dict(), indent=1)
        write_atomically(path, text)


def _typed(row: dict[str, Any], kinds: dict[str, type]) -> dict[str, Any]:
    return {
        name: kind(row[name]) if kind is str or row[name] not in ("", None) else None
        for name, kind in kinds.items()
    }


def _document_of_csv(text: str) -> dict[str, Any]:
    reader = csv.DictReader(io.StringIO(text, newline=""))
    rows = [{name: spreadsheet.from_text(cell) for name, cell in row.items()} for row in reader]
    runs = [list(points) for _, points in groupby(rows, lambda row: row["run"])]
    named = (name.partition("environment.") for name in rows[0])
    return {
        "format_version": int(rows[0]["format_version"]),
        "environment": {name: rows[0][prefix + name] for _, prefix, name in named if prefix},
        "runs": [run[0] | {"trace": [row for row in run if row["iterations"]]} for run in runs],
    }


def load_benchmark(path: PathLike) -> BenchmarkResults:
    """Opens the JSON or CSV that a benchmark stored."""
    try:
        text = decode(Path(path).expanduser().read_bytes())
        document = json.loads(text) if text.lstrip().startswith("{") else _document_of_csv(text)
        if (version := document["format_version"]) != FORMAT_VERSION:
            raise InputError(f"{path} has format version {version}. Upgrade baseball_spiel.")
        runs = []
        for run in document["runs"]:
            trace = [_typed(point, POINT_FIELDS) for point in run["trace"]]
            last = trace[-1] if trace else dict.fromkeys(POINT_FIELDS)
            runs.append(_typed(run, RUN_FIELDS) | last | {"trace": trace})
        return BenchmarkResults(dict(document["environment"]), runs)
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from error
    except (ValueError, LookupError, TypeError, AttributeError, csv.Error) as error:
        raise InputError(
            f"{path} does not hold benchmark results as they were stored ({error!r}). "
            "Give the unedited file that `benchmark --out` wrote."
        ) from error
