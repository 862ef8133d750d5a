"""Forecast a pitcher against a batter or a line-up, and say what each should change."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterable
from functools import partial
from typing import TYPE_CHECKING, Any

import baseball_spiel
from baseball_spiel.cli import flags as shared
from baseball_spiel.cli.terminal import emit
from baseball_spiel.formats.atomic import keeping_the_result, refuse_overwriting
from baseball_spiel.game.loading import files_of, load_baseball
from baseball_spiel.runtime.progress import tell

if TYPE_CHECKING:
    from baseball_spiel.scouting.advice.results import Lineup, Plan


def add_flags(parser: ArgumentParser) -> None:
    shared.add_players(parser, lineup=True)
    parser.add_argument(
        "--change", type=shared.share, help="the share of pitches that may differ (default 0.15)"
    )
    parser.add_argument("--report", metavar="FILE", help="also write the page to this .html file")
    parser.add_argument(
        "--report_for",
        choices=("pitcher", "hitters"),
        default="pitcher",
        help="hitters: one sheet on the pitcher, for those who will face him",
    )
    parser.add_argument("--out", help="also save the players' kernel in this file")
    shared.add_game(parser, "python_mlb_baseball")
    shared.add_format(parser)


def _show(
    flags: Namespace,
    found: "Plan | Lineup",
    plans: "list[Plan]",
    tables: Callable[[], Iterable[Any]],
) -> None:
    if flags.report_for == "hitters":
        from baseball_spiel.scouting.pages.hitters_tables import hitters_tables

        tables = partial(hitters_tables, plans)
    if flags.report:
        with keeping_the_result():
            baseball_spiel.write_report(found, flags.report, report_for=flags.report_for)
            tell(f"Wrote {flags.report}")
    rows = (
        {"pitcher": plan.pitcher, "batter": plan.batter, "play": style}
        | {"pitcher_hand": pairing.pitcher_hand, "batter_side": pairing.batter_side}
        | row
        for plan in plans
        for pairing in plan.pairings
        for style in ("forecast", "plan", "nash")
        for row in pairing.figures(style)["counts"]
    )
    # The tables do without Nash play, which takes a solve for each batter.
    emit(flags.format, flags.format == "json" and found.to_dict(), rows, tables)


def run(flags: Namespace) -> None:
    from baseball_spiel.scouting.pages.plan_tables import plan_tables
    from baseball_spiel.scouting.pages.scouting_tables import lineup_tables

    game = load_baseball(flags.game, **shared.overrides(flags))
    if flags.report:
        from baseball_spiel.reporting import check_destination

        check_destination(flags.report)
        refuse_overwriting(flags.report, filter(None, [flags.out, *files_of(game)]))
    options = shared.player_options(flags) | shared.given(flags, "change", "out")
    files, batters = flags.files or None, options.pop("batter", [])
    if len(batters) > 1 or flags.opponent is not None or flags.lineup == "latest":
        lineup = baseball_spiel.plan_lineup(
            files,
            batters=batters,
            opponent=flags.opponent,
            lineup=flags.lineup,
            game=game,
            **options,
        )
        _show(flags, lineup, lineup.plans, lambda: lineup_tables(lineup))
    else:
        plan = baseball_spiel.plan(files, batter=next(iter(batters), None), game=game, **options)
        _show(flags, plan, [plan], lambda: plan_tables(plan))
