"""Download pitches from Baseball Savant, one day to a file."""

from argparse import ArgumentParser, Namespace

import baseball_spiel
from baseball_spiel.cli import flags as shared
from baseball_spiel.cli.terminal import emit


def add_flags(parser: ArgumentParser) -> None:
    parser.add_argument("--start", required=True, help="the first day, as YYYY-MM-DD")
    parser.add_argument("--end", required=True, help="the last day")
    parser.add_argument("--out", dest="folder", help="the folder (default data/raw)")
    parser.add_argument("--url", help="the search's address (default: Baseball Savant's)")
    parser.add_argument("--pause", type=float, help="seconds between requests (default 2)")
    parser.add_argument("--timeout", type=float, help="seconds for one request (default 120)")
    parser.add_argument("--retries", type=int, help="further tries for each day (default 4)")
    shared.add_format(parser)


def run(flags: Namespace) -> None:
    options = shared.given(flags, "folder", "url", "pause", "timeout", "retries")
    done = baseball_spiel.fetch(flags.start, flags.end, **options)
    doubtful = [str(day) for day in done.doubtful_days]
    report = done._asdict() | {"folder": str(done.folder), "doubtful_days": doubtful}
    summary = (
        f"Fetched {done.days_fetched} day(s) with {done.rows:,} pitches into {done.folder}; "
        f"{done.days_skipped} were already there."
    )
    if doubtful:
        summary += f" Empty, and to be asked for again: {', '.join(doubtful)}."
    row = report | {"doubtful_days": " ".join(doubtful)}
    emit(flags.format, report, [row], lambda: [summary])
