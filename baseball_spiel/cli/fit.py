"""Fit a kernel, a deck, a run-expectancy table or base running to pitches."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from typing import Any

import baseball_spiel
from baseball_spiel.cli import flags as shared
from baseball_spiel.cli.terminal import emit
from baseball_spiel.errors import InputError
from baseball_spiel.formats.atomic import keeping_the_result

_KERNEL_OPTIONS = ("specification", "sequencing", "pooling")
_USAGE = {
    "zones": "--kernel",
    "realistic": "--game=python_realistic_baseball --kernel",
    "mlb": "--game=python_mlb_baseball --kernel",
    "deck": "--game=python_bayesian_baseball --deck",
    "run_expectancy": "--run_expectancy",
    "base_running": "--base_running",
}


def add_flags(parser: ArgumentParser) -> None:
    shared.add_rows(parser, "+")
    shared.add_format(parser)
    parser.add_argument("--out", help="where to save it: KERNEL.json, DECK.json or TABLE.csv")
    parser.add_argument("--model", choices=tuple(_USAGE), default="zones")
    parser.add_argument(
        "--specification", help="for zones: interaction (default), additive or by_count"
    )
    parser.add_argument("--sequencing", action="store_true", help="depend on the previous pitch")
    parser.add_argument("--pooling", action="store_true", help="also measure how players differ")


def _tables(report: dict[str, Any], ending: str) -> Iterator[Any]:
    from baseball_spiel.report.cells import table

    counted = {"Rows read": report["rows_read"], "Rows used": report["rows_used"]}
    counted |= {"Swings": report["swings"]} if "swings" in report else {}
    counted |= {f"Dropped: {reason}": rows for reason, rows in report["dropped"].items()}
    yield table(["<", "Rows"], ([name, f"{rows:,}"] for name, rows in counted.items()))
    if base_outs := report.get("records"):
        specs = {"bases": "", "outs": "", "runs": ".3f", "plate_appearances": ","}
        cells = ([format(row[name], spec) for name, spec in specs.items()] for row in base_outs)
        yield table(["Bases", "Outs", "Runs", "Plate appearances"], cells)
    yield ending


def run(flags: Namespace) -> None:
    options, filters = shared.given(flags, *_KERNEL_OPTIONS), shared.row_filters(flags)
    fitted: Any
    if flags.model not in ("run_expectancy", "base_running"):
        fitted = baseball_spiel.fit(flags.files, model=flags.model, **options, **filters)
    elif used := [name for name, value in options.items() if value]:
        raise InputError(f"--{used[0]} is for kernels, not for {flags.model}. Leave it out.")
    else:
        fitted = getattr(baseball_spiel, f"fit_{flags.model}")(flags.files, **filters)
    ending = "Not saved." if flags.out else "Not saved: add --out to keep it."
    if flags.out:
        with keeping_the_result():
            fitted.save(flags.out)
            ending = f"Saved. Use it with {_USAGE[flags.model]}={flags.out}"
    report = fitted.to_dict()
    rows = report.get("records", [report])
    emit(flags.format, report, rows, lambda: _tables(report, ending))
