"""Find the equilibrium of one pitcher and one batter. For advice, use plan."""

from argparse import ArgumentParser, Namespace
from typing import Any

import baseball_spiel
from baseball_spiel.cli import flags as shared
from baseball_spiel.cli.terminal import emit
from baseball_spiel.game.loading import load_baseball

DEFAULT_GAME = "python_realistic_baseball"


def add_flags(parser: ArgumentParser) -> None:
    shared.add_players(parser)
    shared.add_game(parser, DEFAULT_GAME)
    shared.add_format(parser)
    parser.add_argument("--out", help="where to save the kernel (default: matchup_*.json)")


def matchup_from(flags: Namespace, out: Any) -> Any:
    game = load_baseball(flags.game or DEFAULT_GAME, **shared.overrides(flags))
    options = shared.player_options(flags)
    return baseball_spiel.matchup(flags.files or None, game=game, out=out, **options)


def run(flags: Namespace) -> None:
    from baseball_spiel.scouting.pages.matchup_tables import matchup_tables

    found = matchup_from(flags, flags.out)
    report, base_out = found.to_dict(), str(found.solution.game.model.base_out)
    observed = {(row["balls"], row["strikes"]): row for row in report["observed"]["counts"]}
    rows = (
        {"pitcher": found.pitcher, "batter": found.batter}
        | row
        | {"observed": observed[row["balls"], row["strikes"]]}
        | ({"interval": report["intervals"]["counts"][index]} if report["intervals"] else {})
        for index, row in enumerate(report["counts"])
    )
    emit(flags.format, report, rows, lambda: matchup_tables(report, base_out))
