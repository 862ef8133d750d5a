"""Benchmark results, and their two stored formats: JSON, and CSV with a row per checkpoint."""

import csv
import io
import json
import platform
from dataclasses import asdict, dataclass, field, fields
from importlib import metadata
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple, get_args, get_origin

import psutil

from baseball_spiel.arguments import (
    file_path,
)
from baseball_spiel.errors import InputError, notify
from baseball_spiel.formats import spreadsheet
from baseball_spiel.formats.atomic import PathLike, check_writable, write_atomically
from baseball_spiel.formats.delimited import decode
from baseball_spiel.runtime.cores import usable_cores
from baseball_spiel.version import __version__

FORMAT = "baseball_spiel.benchmark"
FORMAT_VERSION = 3
DEFAULT_SECONDS = 2.0
DEFAULT_SPACING = 0.15
_LIBRARIES = ("open_spiel", "numpy", "scipy", "numba", "highspy", "piqp", "clarabel", "LiteEFG")


class Limits(NamedTuple):
    time_limit: float | None  # seconds on the solver's clock
    iteration_limit: int | None
    setup_limit: float  # seconds for each step that is off the clock
    memory_limit_mb: float
    target_exploitability: float
    spacing: float  # each checkpoint comes this share of the iterations later than the last
    sample_limit: int | None = None  # players' decisions, as the solver counts them


@dataclass(frozen=True)
class Point:
    """One checkpoint of a run."""

    iterations: int
    seconds: float
    exploitability: float
    value_error: float | None
    samples: int | None = None  # None if the solver counts none
    cpu_seconds: float | None = None  # on the clock too, and summed over its threads


@dataclass(kw_only=True)
class Run:
    """One entrant on one instance, filled in as the race goes."""

    instance: str
    game: str
    solver: str
    status: str
    detail: str
    information_sets_0: int | None  # None, like the next two, for a tree too large to list
    information_sets_1: int | None
    nonzeros: int | None
    seed: int
    exact_value: float | None
    time_limit: float | None
    setup_limit: float
    memory_limit_mb: float
    target_exploitability: float
    compile_seconds: float | None = None
    tree_seconds: float | None = None
    setup_seconds: float | None = None
    peak_memory_mb: float | None = None
    arguments: dict[str, Any]
    iteration_limit: int | None
    spacing: float
    version: str  # the package's
    environment: dict[str, str]
    sample_limit: int | None = None
    trace: list[Point] = field(default_factory=list)

    def to_dict(self) -> dict[str, Any]:
        return _with_last_point(asdict(self), FORMAT_VERSION)


# The version that brought each field of a run or of a point, where that is not the first.
_SINCE = dict.fromkeys(("arguments", "iteration_limit", "spacing", "version", "environment"), 2)
_SINCE |= dict.fromkeys(("sample_limit", "samples", "cpu_seconds"), 3)


def _stored_fields(record: type, version: int) -> dict[str, Any]:
    """Returns the type, less `None`, of each field that a format version stores."""
    stored = (f for f in fields(record) if f.name != "trace" and _SINCE.get(f.name, 1) <= version)
    return {
        f.name: dict if get_origin(f.type) is dict else (get_args(f.type) or [f.type])[0]
        for f in stored
    }


def _column_order(name: str) -> float:
    return 1.5 if name == "environment" else _SINCE.get(name, 1)  # which version 1 had as its last


def _version_of(run: dict[str, Any]) -> int:
    return max(_SINCE.get(name, 1) for name in run)


def _with_last_point(run: dict[str, Any], version: int) -> dict[str, Any]:
    trace = run.pop("trace")
    last = trace[-1] if trace else dict.fromkeys(_stored_fields(Point, version))
    return run | last | {"trace": trace}


def _processor() -> str:
    described = Path("/proc/cpuinfo")
    for line in described.read_text().splitlines() if described.exists() else ():
        if line.startswith("model name"):
            return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()


def describe_environment() -> dict[str, str]:
    versions = {"baseball_spiel": __version__}
    for library in _LIBRARIES:
        try:
            versions[library] = metadata.version(library)
        except metadata.PackageNotFoundError:
            versions[library] = "not installed"
    return {
        "processor": _processor(),
        "cores": str(usable_cores()),
        "memory_gb": f"{psutil.virtual_memory().total / 2**30:.0f}",
        "system": platform.system(),
        "python": platform.python_version(),
    } | versions


def check_destination(path: PathLike) -> None:
    if check_writable(path).suffix.lower() not in (".json", ".csv"):
        raise InputError(f"Cannot tell the format of {path}. End its name in .json or .csv.")


@dataclass(frozen=True)
class BenchmarkResults:
    """The runs of a race, which `benchmark` and `load_benchmark` return.

    Attributes:
        environment: The machine and the libraries' versions, by name.
        runs: A dictionary for each run. It has the `game`, the `solver`, the `seed`, the limits and
            the `status`. Its `trace` lists the checkpoints, each with its `seconds` and
            `exploitability`, and the last one's figures are also keys of the run.
    """

    environment: dict[str, str]
    runs: list[dict[str, Any]]

    @property
    def _format_version(self) -> int:
        """The version to store. Older results keep theirs until they are merged with newer ones."""
        return min(map(_version_of, self.runs), default=FORMAT_VERSION)

    def to_dict(self) -> dict[str, Any]:
        """Gathers the results.

        Returns:
            What a .json file of them holds.
        """
        stamp = {"format": FORMAT, "format_version": self._format_version}
        return stamp | {"environment": self.environment, "runs": self.runs}

    def rows(self) -> list[dict[str, Any]]:
        """Flattens the runs into rows that `pandas.DataFrame` takes.

        Returns:
            A dictionary for each checkpoint, or one for a run that has none.
        """
        version = self._format_version
        of_runs, of_points = _stored_fields(Run, version), _stored_fields(Point, version)

        def row(number: int, run: dict[str, Any], point: dict[str, Any]) -> dict[str, Any]:
            cells = {"run": number} | {name: run[name] for name in of_runs} | point
            cells["format_version"] = version
            cells["environment"] = run.get("environment", self.environment)
            if "arguments" in cells:
                cells["arguments"] = json.dumps(cells["arguments"])
            # Each version's columns come after the last one's, so that none of those moves.
            return dict(sorted(cells.items(), key=lambda cell: _column_order(cell[0])))

        return [
            row(number, run, point)
            for number, run in enumerate(self.runs)
            for point in run["trace"] or [dict.fromkeys(of_points)]
        ]

    def save(self, path: PathLike) -> None:
        """Writes the results, which `load_benchmark` reads again.

        Args:
            path: A .json or .csv file.

        Raises:
            InputError: The file cannot be written, or has another ending.
        """
        check_destination(path)
        as_csv = Path(path).suffix.lower() == ".csv"
        text = spreadsheet.to_csv(self.rows()) if as_csv else json.dumps(self.to_dict(), indent=1)
        write_atomically(path, text)


def _typed(row: dict[str, Any], kinds: dict[str, type]) -> dict[str, Any]:
    return {
        name: kind(row[name]) if kind is str or row[name] not in ("", None) else None
        for name, kind in kinds.items()
    }


def _shared_environment(runs: list[dict[str, Any]]) -> dict[str, str]:
    """Returns the runs' environment. Where they differ, each value is listed."""
    values: dict[str, dict[str, None]] = {}
    for run in runs:
        for name, value in run["environment"].items():
            values.setdefault(name, {})[value] = None
    return {name: " | ".join(found) for name, found in values.items()}


def _run_of_csv(rows: list[dict[str, str]]) -> dict[str, Any]:
    first, prefix = rows[0], "environment."
    environment = {
        k.removeprefix(prefix): v for k, v in first.items() if k.startswith(prefix) and v
    }
    return first | {
        "environment": environment,
        "arguments": json.loads(first.get("arguments", "{}")),
        "trace": [row for row in rows if row["iterations"]],
    }


def _document_of_csv(text: str) -> dict[str, Any]:
    reader = csv.DictReader(io.StringIO(text, newline=""))
    rows = [{name: spreadsheet.from_text(cell) for name, cell in row.items()} for row in reader]
    # A spreadsheet may have sorted them by something else.
    rows.sort(key=lambda row: (int(row["run"]), int(row["iterations"] or 0)))
    runs = [_run_of_csv(list(points)) for _, points in groupby(rows, lambda row: row["run"])]
    version = int(rows[0]["format_version"])
    return {"format_version": version, "environment": _shared_environment(runs), "runs": runs}


def _read(path: PathLike) -> BenchmarkResults:
    file = file_path("path", path)
    try:
        text = decode(file.read_bytes())
        document = json.loads(text) if text.lstrip().startswith("{") else _document_of_csv(text)
        if (version := document["format_version"]) not in range(1, FORMAT_VERSION + 1):
            raise InputError(f"{path} has format version {version}. Upgrade baseball_spiel.")
        runs, of_runs, of_points = [], _stored_fields(Run, version), _stored_fields(Point, version)
        for run in document["runs"]:
            trace = [_typed(point, of_points) for point in run["trace"]]
            runs.append(_with_last_point(_typed(run, of_runs) | {"trace": trace}, version))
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


def _upgraded(results: BenchmarkResults, version: int) -> list[dict[str, Any]]:
    """Returns the runs with every field of that format version, which is 2 or later."""
    of_version_1 = {
        "arguments": {},
        "spacing": DEFAULT_SPACING,
        "version": results.environment.get("baseball_spiel", ""),
        "environment": results.environment,
    }
    unknown = dict.fromkeys(_stored_fields(Point, version))
    missing = dict.fromkeys(_stored_fields(Run, version)) | of_version_1
    return [
        _with_last_point(missing | run | {"trace": [unknown | p for p in run["trace"]]}, version)
        for run in results.runs
    ]


def load_benchmark(
    path: PathLike | BenchmarkResults, *more: PathLike | BenchmarkResults
) -> BenchmarkResults:
    """Reads the results that `benchmark` stored, and merges several into one.

    Args:
        path: A .json or .csv file of results.
        *more: More files, or results, to merge with it. Each run keeps its own `environment`.

    Returns:
        A `BenchmarkResults`.

    Raises:
        InputError: A file cannot be read, or does not hold results.

    Examples:
        >>> import baseball_spiel
        >>> race = baseball_spiel.benchmark("kuhn_poker", "cfr+", iterations=50)
        >>> race.save("race.json")
        >>> baseball_spiel.load_benchmark("race.json").runs[0]["solver"]
        'cfr+'
    """
    parts = [each if isinstance(each, BenchmarkResults) else _read(each) for each in (path, *more)]
    if not more:
        return parts[0]
    version = max(2, *(part._format_version for part in parts))
    listed = [run for part in parts for run in _upgraded(part, version)]
    runs = list({json.dumps(run, sort_keys=True): run for run in listed}.values())
    if repeated := len(listed) - len(runs):
        notify(f"{repeated} of the {len(listed)} runs are copies of others, and count once.")
    if (
        len(
            {(run["environment"].get("processor"), run["environment"].get("cores")) for run in runs}
        )
        > 1
    ):
        notify("These runs are from different machines. Compare them by iterations, not seconds.")
    return BenchmarkResults(_shared_environment(runs), runs)
