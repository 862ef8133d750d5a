"""Write a small simulated season, to try the other commands on."""

from argparse import ArgumentParser, Namespace

from baseball_spiel.cli import flags as shared
from baseball_spiel.cli.terminal import emit
from baseball_spiel.errors import InputError
from baseball_spiel.formats.atomic import check_writable, write_atomically


def add_flags(parser: ArgumentParser) -> None:
    parser.add_argument("--out", default="sample.csv", help="the file (default sample.csv)")
    shared.add_format(parser)


def run(flags: Namespace) -> None:
    from baseball_spiel.scouting.players.sample import TEAMS, sample_season

    path = check_writable(flags.out)
    if path.suffix.lower() != ".csv":
        raise InputError(f"Cannot write a CSV file to {flags.out}. End its name in .csv.")
    if path.exists() and path.stat().st_size:
        with path.open("rb") as stream:
            if b"simulated" not in stream.readline(10_000):
                raise InputError(f"{flags.out} may hold real pitches. Give another name.")
    rows = sample_season()
    write_atomically(path, rows.to_csv(index=False))
    written = {"out": flags.out, "pitches": len(rows), "simulated": True}
    summary = (
        f"Wrote {len(rows):,} simulated pitches to {flags.out}. The teams are {', '.join(TEAMS)}, "
        'with players such as "Owls Starter 1", "Owls Reliever 1" and "Foxes Batter 1".'
    )
    emit(flags.format, written, [written], lambda: [summary])
