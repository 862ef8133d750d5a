"""Kernel files: the JSON that `fit` and `matchup` write, or a CSV typed by hand."""

import json
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from baseball_spiel.formats import kernel_parts as parts
from baseball_spiel.formats import kernel_rows
from baseball_spiel.formats.atomic import PathLike, write_atomically
from baseball_spiel.formats.delimited import check_code_page, decode, typed_rows
from baseball_spiel.formats.documents import array, check_stamp, laid_out, reading, stamp
from baseball_spiel.model.kernel import ZONE_PITCHES, Kernel, family_of
from baseball_spiel.model.repertoire import BY_FAMILY
from baseball_spiel.model.rules import POSSIBLE
from baseball_spiel.model.variants import Setting

# Version 2 adds pitch types and `variants`. In version 3 the seasons are any years, each with its
# own zone and calibration, and the prior has more parts. A kernel is written as the lowest it fits.
FORMAT_VERSION = 3


def parse_kernel(raw: bytes, source: str) -> Kernel:
    text = decode(raw)
    if not text.lstrip().startswith("{"):
        rows = list(typed_rows(raw, source, kernel_rows.REQUIRED, kernel_rows.OPTIONAL))
        check_code_page(raw, source, [cells["pitch"] for _, cells in rows])
        return kernel_rows.kernel_from_rows(source, rows)
    with reading("kernel", source):
        kernel = _from_document(source, json.loads(text))
    check_code_page(raw, source, kernel.pitches)
    return kernel


def write_kernel(kernel: Kernel, path: PathLike) -> None:
    write_atomically(path, kernel_text(kernel))


def kernel_text(kernel: Kernel) -> str:
    surface = kernel.variants.shared if kernel.variants else kernel.surface
    version = 2 if surface and surface.repertoire != BY_FAMILY else 1
    document: dict[str, Any] = {
        **stamp("kernel", 3 if kernel.variants and kernel.variants.own_zones else version),
        "provenance": kernel.provenance,
        "pitches": kernel.pitches,
    }
    if surface:
        document["surface"] = parts.surface_part(surface)
    else:
        document["rows"] = kernel_rows.rows_of(kernel)
    if kernel.variants:
        document["variants"] = parts.variants_part(kernel.variants)
    elif kernel.league:
        document["league"] = asdict(kernel.league)
    if kernel.pooling:
        document["pooling"] = asdict(kernel.pooling)
    if kernel.tallies is not None:
        document["tallies"] = kernel.tallies
    return laid_out(document) + "\n"


def _from_document(source: str, document: dict[str, Any]) -> Kernel:
    check_stamp(document, "kernel", FORMAT_VERSION, source, "fit --out")
    if "surface" in document:
        surface = parts.surface(document["surface"])
        with np.errstate(all="ignore"):
            if "variants" in document:
                kernel = Kernel.from_variants(
                    parts.variants(document["variants"], surface, document["format_version"]),
                    Setting(),
                )
            else:
                kernel = Kernel.from_surface(surface, set(map(family_of, document["pitches"])))
        if not np.all(kernel.probabilities >= 0):
            raise ValueError("its surface does not give probabilities")
    else:
        table = (
            (f"{source}, row {number}", {column: str(cell) for column, cell in row.items()})
            for number, row in enumerate(document["rows"], start=1)
        )
        kernel = kernel_rows.kernel_from_rows(source, table)
    if tuple(document["pitches"]) != kernel.pitches:
        if kernel.variants:
            raise ValueError("a kernel with variants lists every pitch")
        kernel = kernel.select(document["pitches"])
    tallies = None
    if "tallies" in document:
        counts = (1, 1) if len(document["tallies"]) == 1 else parts.COUNTS
        shape = (*counts, len(ZONE_PITCHES), *POSSIBLE.shape)
        tallies = array(document, "tallies", *shape, least=0).astype(int)
    return replace(
        kernel,
        provenance=dict(document["provenance"]),
        league=parts.league(document["league"], kernel) if "league" in document else kernel.league,
        pooling=parts.pooling(document["pooling"], kernel) if "pooling" in document else None,
        tallies=tallies,
    )
