"""Run-expectancy tables: CSV with the columns bases, outs and runs."""

import math

from baseball_spiel.errors import InputError
from baseball_spiel.formats.atomic import PathLike, write_atomically
from baseball_spiel.formats.delimited import as_number, typed_rows
from baseball_spiel.model.base_out import (
    BASE_OUT_STATES,
    BaseOutState,
    RunExpectancy,
    checked_base_out,
)

FORMAT_VERSION = 1


def parse_run_expectancy(raw: bytes, source: str) -> RunExpectancy:
    table: dict[BaseOutState, float] = {}
    columns = ("bases", "outs", "runs")
    for where, row in typed_rows(raw, source, columns, ["format_version"]):
        if as_number(row.get("format_version", "")) > FORMAT_VERSION:
            raise InputError(f"{source} was written by a newer release. Upgrade baseball_spiel.")
        bases, outs, runs = (as_number(row[column]) for column in columns)
        if not (bases.is_integer() and outs.is_integer()):
            raise InputError(
                f"{where}: bases and outs must be whole numbers (13 is first and third), "
                f"not {row['bases']!r} and {row['outs']!r}."
            )
        try:
            base_out = checked_base_out(int(bases), int(outs))
        except InputError as error:
            raise InputError(f"{where}: {error}") from None
        if math.isnan(runs) or runs < 0:
            raise InputError(f"{where}: runs is {row['runs']!r}. Give a number of 0 or more.")
        if table.setdefault(base_out, runs) != runs:
            raise InputError(f"{where} gives {base_out} a second value. Keep one.")
    if missing := [base_out for base_out in BASE_OUT_STATES if base_out not in table]:
        raise InputError(
            f"{source} has no row for bases={missing[0].bases}, outs={missing[0].outs} "
            f"({len(missing)} missing in all). Give all 24 base-out states."
        )
    return table


def write_run_expectancy(table: RunExpectancy, path: PathLike) -> None:
    rows = (
        f"{base_out.bases},{base_out.outs},{table[base_out]:.10g},{FORMAT_VERSION}\n"
        for base_out in BASE_OUT_STATES
    )
    write_atomically(path, "bases,outs,runs,format_version\n" + "".join(rows))
