"""Forecast a pitcher against a batter, and say what each should change."""

from argparse import ArgumentParser, Namespace

import baseball_spiel
from baseball_spiel.cli import flags as shared
from baseball_spiel.cli.terminal import emit, tell
from baseball_spiel.formats.atomic import refuse_overwriting
from baseball_spiel.game.loading import load_baseball


def add_flags(parser: ArgumentParser) -> None:
    shared.add_players(parser)
    parser.add_argument(
        "--change", type=shared.share, help="the share of pitches that may differ (default 0.15)"
    )
    parser.add_argument("--report", metavar="FILE", help="also write the page to this .html file")
    parser.add_argument("--out", help="also save the players' kernel in this file")
    shared.add_game(parser, "python_mlb_baseball")
    shared.add_format(parser)


def run(flags: Namespace) -> None:
    from baseball_spiel.report.plan_tables import plan_tables

    if flags.report:
        from baseball_spiel.report.page import check_destination

        check_destination(flags.report)
        refuse_overwriting(flags.report, filter(None, [flags.out]))
    game = load_baseball(flags.game, **shared.overrides(flags))
    options = shared.player_options(flags) | shared.given(flags, "change", "out")
    found = baseball_spiel.plan(flags.files or None, game=game, **options)
    if flags.report:
        baseball_spiel.write_report(found, flags.report)
        tell(f"Wrote {flags.report}")
    report = found.to_dict()
    rows = (
        {"pitcher": found.pitcher, "batter": found.batter, "play": style}
        | {key: pairing[key] for key in ("pitcher_hand", "batter_side")}
        | row
        for pairing in report["pairings"]
        for style in ("forecast", "plan", "nash")
        for row in pairing[style]["counts"]
    )
    emit(flags.format, report, rows, lambda: plan_tables(found))
