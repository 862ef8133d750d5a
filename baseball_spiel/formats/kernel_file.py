"""Kernel files: the JSON that `fit` and `matchup` write, or a CSV typed by hand."""

import json
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from baseball_spiel.arrays import Array
from baseball_spiel.errors import InputError
from baseball_spiel.formats import kernel_rows
from baseball_spiel.formats.atomic import PathLike, write_atomically
from baseball_spiel.formats.delimited import check_code_page, decode, typed_rows
from baseball_spiel.model.kernel import ZONE_PITCHES, Kernel
from baseball_spiel.model.league import League, Play, Pooling
from baseball_spiel.model.rules import POSSIBLE, REAL_BALLS, REAL_STRIKES
from baseball_spiel.model.surface import FAMILIES, Surface, features

FORMAT = "baseball_spiel.kernel"
FORMAT_VERSION = 1
_COUNTS = (REAL_BALLS, REAL_STRIKES)


def parse_kernel(raw: bytes, source: str) -> Kernel:
    text = decode(raw)
    if not text.lstrip().startswith("{"):
        rows = list(typed_rows(raw, source, kernel_rows.REQUIRED, kernel_rows.OPTIONAL))
        check_code_page(raw, source, [cells["pitch"] for _, cells in rows])
        return kernel_rows.kernel_from_rows(source, rows)
    try:
        kernel = _from_document(source, json.loads(text))
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        fault = f"it lacks {error}" if isinstance(error, KeyError) else str(error)
        raise InputError(f"The kernel {source} is damaged: {fault}. Fit it again.") from error
    check_code_page(raw, source, kernel.pitches)
    return kernel


def write_kernel(kernel: Kernel, path: PathLike) -> None:
    write_atomically(path, kernel_text(kernel))


def kernel_text(kernel: Kernel) -> str:
    document: dict[str, Any] = {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "provenance": kernel.provenance,
        "pitches": kernel.pitches,
    }
    if not kernel.surface:
        document["rows"] = kernel_rows.rows_of(kernel)
    for name in ("surface", "league", "pooling"):
        if part := getattr(kernel, name):
            document[name] = asdict(part)
    if kernel.tallies is not None:
        document["tallies"] = kernel.tallies
    return _laid_out(document) + "\n"


def _laid_out(value: Any, indent: str = "") -> str:
    """JSON with a line for each field and each row, so that files can be read and compared."""
    inner = indent + " "
    if isinstance(value, dict) and value:
        lines = (f"{inner}{json.dumps(k)}: {_laid_out(v, inner)}" for k, v in value.items())
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return "[\n" + ",\n".join(inner + json.dumps(row) for row in value) + f"\n{indent}]"
    return json.dumps(value, default=lambda array: array.tolist(), allow_nan=False)


def _array(part: dict[str, Any], name: str, *shape: int, least: float = -np.inf) -> Array:
    array = np.array(part[name], dtype=float)
    if array.shape != shape or not np.all(np.isfinite(array) & (array >= least)):
        raise ValueError(f"{name} has the wrong shape or an impossible number")
    return array


def _surface(part: dict[str, Any]) -> Surface:
    actions, outcomes = POSSIBLE.shape
    contexts = 1 if len(part["effects"]) == 1 else 1 + len(FAMILIES)
    return Surface(
        _array(part, "control", len(FAMILIES), 2, least=0),
        float(_array(part, "location_noise", least=0)),
        float(_array(part, "family_accuracy", least=0)),
        _array(part, "coefficients", len(FAMILIES), actions, features().shape[-1], outcomes),
        _array(part, "effects", contexts, len(FAMILIES), actions, outcomes),
    )


def _league(part: dict[str, Any], kernel: Kernel) -> League:
    play = part["play"]
    return League(
        {name: float(rate) for name, rate in part["rates"].items()},
        Play(
            _array(play, "pitches_seen", *_COUNTS, least=0),
            _array(play, "swing", *_COUNTS, least=0),
            _array(play, "pitch_mix", *_COUNTS, len(kernel.pitches), least=0),
            _array(play, "swing_by_cue", *_COUNTS, len(kernel.cues), least=0),
        ),
    )


def _pooling(part: dict[str, Any], kernel: Kernel) -> Pooling:
    return Pooling(
        _array(part, "platoon", 2, 2, len(kernel.families), *POSSIBLE.shape),
        _array(part, "player_variance", 2, *POSSIBLE.shape, least=0),
        _array(part, "family_variance", 2, *POSSIBLE.shape, least=0),
    )


def _from_document(source: str, document: dict[str, Any]) -> Kernel:
    if document.get("format") != FORMAT:
        raise InputError(f"{source} is not a kernel. Give the file that `fit --out` wrote.")
    if document["format_version"] != FORMAT_VERSION:
        raise InputError(
            f"{source} has kernel format version {document['format_version']!r}, and this "
            f"release reads version {FORMAT_VERSION}. Upgrade baseball_spiel."
        )
    if "surface" in document:
        with np.errstate(all="ignore"):
            kernel = Kernel.from_surface(_surface(document["surface"]))
        if not np.all(kernel.probabilities >= 0):
            raise ValueError("its surface does not give probabilities")
    else:
        table = (
            (f"{source}, row {number}", {column: str(cell) for column, cell in row.items()})
            for number, row in enumerate(document["rows"], start=1)
        )
        kernel = kernel_rows.kernel_from_rows(source, table)
    kernel = kernel.select(document["pitches"])
    tallies = None
    if "tallies" in document:
        counts = (1, 1) if len(document["tallies"]) == 1 else _COUNTS
        shape = (*counts, len(ZONE_PITCHES), *POSSIBLE.shape)
        tallies = _array(document, "tallies", *shape, least=0).astype(int)
    return replace(
        kernel,
        provenance=dict(document["provenance"]),
        league=_league(document["league"], kernel) if "league" in document else None,
        pooling=_pooling(document["pooling"], kernel) if "pooling" in document else None,
        tallies=tallies,
    )
