"""Benchmark results, and their two stored formats: JSON, and CSV with a row per checkpoint."""

import csv
import io
import json
import os
import platform
from dataclasses import asdict, dataclass, field, fields
from importlib import metadata
from itertools import groupby
from pathlib import Path
from typing import Any, get_args

import psutil

from baseball_spiel.errors import InputError
from baseball_spiel.formats import spreadsheet
from baseball_spiel.formats.atomic import PathLike, check_writable, write_atomically
from baseball_spiel.formats.delimited import decode

FORMAT = "baseball_spiel.benchmark"
FORMAT_VERSION = 1
_LIBRARIES = (
    *("baseball_spiel", "open_spiel", "numpy", "scipy"),
    *("numba", "highspy", "piqp", "LiteEFG"),
)


@dataclass(frozen=True)
class Point:
    """One checkpoint."""

    iterations: int
    seconds: float
    exploitability: float
    value_error: float | None


@dataclass(kw_only=True)
class Run:
    """One entrant on one instance, filled in as the race goes."""

    instance: str
    game: str
    solver: str
    status: str
    detail: str
    information_sets_0: int
    information_sets_1: int
    nonzeros: int
    seed: int
    exact_value: float | None
    time_limit: float
    setup_limit: float
    memory_limit_mb: float
    target_exploitability: float
    compile_seconds: float | None = None
    tree_seconds: float | None = None
    setup_seconds: float | None = None
    peak_memory_mb: float | None = None
    trace: list[Point] = field(default_factory=list)

    def to_dict(self) -> dict[str, Any]:
        return _with_last_point(asdict(self))


def _kinds(record: type) -> dict[str, Any]:
    """Each stored field's type, less `None`."""
    return {f.name: (get_args(f.type) or [f.type])[0] for f in fields(record) if f.name != "trace"}


POINT_FIELDS, RUN_FIELDS = _kinds(Point), _kinds(Run)


def _with_last_point(run: dict[str, Any]) -> dict[str, Any]:
    trace = run.pop("trace")
    return run | (trace[-1] if trace else dict.fromkeys(POINT_FIELDS)) | {"trace": trace}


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
    """`runs` are as stored: the keys of a `Run`, and those of its last checkpoint."""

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
    """Opens the JSON or CSV file at `path` that a benchmark stored, as `benchmark` returned it."""
    try:
        text = decode(Path(path).expanduser().read_bytes())
        document = json.loads(text) if text.lstrip().startswith("{") else _document_of_csv(text)
        if (version := document["format_version"]) != FORMAT_VERSION:
            raise InputError(f"{path} has format version {version}. Upgrade baseball_spiel.")
        runs = []
        for run in document["runs"]:
            trace = [_typed(point, POINT_FIELDS) for point in run["trace"]]
            runs.append(_with_last_point(_typed(run, RUN_FIELDS) | {"trace": trace}))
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
