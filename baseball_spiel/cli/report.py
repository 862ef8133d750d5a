"""Write one self-contained HTML page for a game or a matchup."""

import tempfile
from argparse import ArgumentParser, Namespace
from pathlib import Path

import baseball_spiel
from baseball_spiel.cli import flags as shared
from baseball_spiel.cli.matchup import DEFAULT_GAME, matchup_from
from baseball_spiel.cli.terminal import emit
from baseball_spiel.game.loading import load_baseball


def add_flags(parser: ArgumentParser) -> None:
    shared.add_players(parser)
    shared.add_game(parser, None, f"default python_baseball, or {DEFAULT_GAME} for a matchup")
    shared.add_format(parser)
    parser.add_argument("--out", default="report.html", help="the page (default report.html)")
    shared.add_method(parser)
    parser.add_argument("--path", help="also draw the strategies along PITCH:ACTION:OUTCOME,...")


def run(flags: Namespace) -> None:
    from baseball_spiel.reporting import check_destination

    check_destination(flags.out)
    with tempfile.TemporaryDirectory() as folder:
        if flags.files or flags.pitcher or flags.batter:
            subject = matchup_from(flags, Path(folder, "matchup.json"))
        else:
            subject = load_baseball(flags.game or "python_baseball", **shared.overrides(flags))
        baseball_spiel.write_report(subject, flags.out, **shared.given(flags, "method", "path"))
    written = {"out": flags.out}
    emit(flags.format, written, [written], lambda: [f"Wrote {flags.out}"])
