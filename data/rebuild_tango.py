"""Splits the published table of Tom Tango's run expectancy into the five bundled ones."""

import csv
from pathlib import Path
from statistics import fmean

from baseball_spiel.formats.catalog import DATA
from baseball_spiel.formats.run_expectancy import write_run_expectancy
from baseball_spiel.model.base_out import BASE_OUT_STATES, BaseOutState


def main() -> None:
    with (Path(__file__).parent / "published" / "run_expectancy.csv").open() as stream:
        rows = {
            BaseOutState(int(r.pop("bases")), int(r.pop("outs"))): r for r in csv.DictReader(stream)
        }
    eras = list(rows[BASE_OUT_STATES[0]])
    for name, averaged in {"tango_mean": eras, **{era: [era] for era in eras}}.items():
        table = {
            base_out: fmean(float(row[era]) for era in averaged) for base_out, row in rows.items()
        }
        write_run_expectancy(table, DATA / "run_expectancy" / f"{name}.csv")


if __name__ == "__main__":
    main()
