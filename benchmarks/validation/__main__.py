"""Rewrites the tables of docs/validation.md from the 2024 season's pitches."""

import argparse
import re
import sys
import tempfile
from pathlib import Path

from baseball_spiel.errors import InputError
from baseball_spiel.formats.atomic import write_atomically
from benchmarks.validation import equilibrium, held_out
from benchmarks.validation.study import Study

PAGE = Path(__file__).parents[2] / "docs" / "validation.md"
PARTS = (
    equilibrium.beside_league,
    equilibrium.sensitivity,
    held_out.push_through,
    held_out.log_losses,
    held_out.players,
)
_MARKED_TABLE = re.compile(r"<!-- table: (\w+) -->\n(?:\|.*\n)*")


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.validation", description=__doc__)
    parser.add_argument("season", type=Path, help="a file or a folder; see data/README.md")
    with tempfile.TemporaryDirectory() as folder:
        try:
            study = Study(parser.parse_args().season, Path(folder))
        except InputError as error:
            parser.error(str(error))
        tables = {name: table for part in PARTS for name, table in part(study).items()}
    page = _MARKED_TABLE.sub(
        lambda found: f"<!-- table: {found[1]} -->\n{tables[found[1]]}\n",
        PAGE.read_text(encoding="utf-8"),
    )
    write_atomically(PAGE, page)
    print(f"Rewrote the tables of {PAGE}. Check that its words still fit them.")
    return int(any("missed" in str(table) for table in tables.values()))


if __name__ == "__main__":
    sys.exit(main())
