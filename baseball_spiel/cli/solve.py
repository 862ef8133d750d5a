"""Find an equilibrium: what to throw and when to swing."""

import re
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Iterator
from dataclasses import fields
from typing import Any

import baseball_spiel
from baseball_spiel.cli import flags as shared
from baseball_spiel.cli.terminal import INTERRUPTED, emit
from baseball_spiel.efg.sizes import BACKENDS
from baseball_spiel.efg.variants import CFR_VARIANTS
from baseball_spiel.errors import InputError, notify
from baseball_spiel.evaluation.path import check_path, path_rows
from baseball_spiel.formats.atomic import keeping_the_result
from baseball_spiel.game.loading import load_baseball
from baseball_spiel.runtime.progress import tell
from baseball_spiel.solvers.methods import at_every_base_out, solve
from baseball_spiel.solvers.options import Options


def _pair(text: str) -> tuple[int, int]:
    if not re.fullmatch(r"\s*\d+\s*,\s*\d+\s*", text):
        raise ArgumentTypeError(f"{text!r} is not two cards' numbers, such as 0,3")
    pitcher, batter = map(int, text.split(","))
    return pitcher, batter


def add_flags(parser: ArgumentParser) -> None:
    shared.add_game(parser)
    shared.add_format(parser)
    shared.add_method(parser)
    parser.add_argument("--all_records", action="store_true", help="solve all 24 bases and outs")
    parser.add_argument("--path", help="also show the strategies along PITCH:ACTION:OUTCOME,...")
    parser.add_argument(
        "--cards", type=_pair, metavar="I,J", help="for --path: the pitcher's card and the batter's"
    )
    parser.add_argument("--threads", type=int, metavar="N", help="at most (default: every core)")
    parser.add_argument("--out", metavar="FILE.npz", help="save the policy, for load_policy")
    cfr = parser.add_argument_group("for --method=cfr")
    cfr.add_argument("--variant", help=", ".join(CFR_VARIANTS))
    cfr.add_argument("--target_exploitability", type=float, metavar="GAP", help="in runs or wins")
    cfr.add_argument("--time_limit", type=float, metavar="SECONDS")
    cfr.add_argument("--iterations", type=int)
    cfr.add_argument("--averaging_power", type=float, metavar="P", help="iteration t counts t^P")
    cfr.add_argument("--restart", action="store_true", default=None, help="pays below about 1e-5")
    lp = parser.add_argument_group("for --method=lp")
    lp.add_argument("--backend", help=", ".join(BACKENDS))
    quantal = parser.add_argument_group("for --method=quantal")
    quantal.add_argument("--temperature", type=float, help="in the payoff's unit (default 0.02)")
    quantal.add_argument("--anchor", help="uniform (default), or habits for the league's")


def run(flags: Namespace) -> int:
    game = load_baseball(flags.game, **shared.overrides(flags))
    options = shared.given(flags, "method", "threads", *(option.name for option in fields(Options)))
    if flags.all_records and shared.given(flags, "bases", "outs"):
        notify("--all_records solves every bases and outs, so it has no use for --bases or --outs.")
    if flags.path:
        check_path(game, flags.path, flags.cards)
    elif flags.cards:
        raise InputError("--cards says who was dealt along a path. Add --path, or leave it out.")
    if flags.out and flags.all_records:
        raise InputError("A policy file is of one game. Leave out --all_records, or --out.")
    if flags.out:
        from baseball_spiel.trees.policy_file import check_destination  # which loads Numba

        check_destination(flags.out, game)
    solutions = (
        at_every_base_out(game, **options) if flags.all_records else [solve(game, **options)]
    )
    if flags.out:
        with keeping_the_result():
            baseball_spiel.save_policy(solutions[0].policy, flags.out)
            tell(f"Saved the policy to {flags.out}.")
    reports = [
        solution.to_dict()
        | (
            {"path": path_rows(solution.game, solution.policy, flags.path, flags.cards)}
            if flags.path
            else {}
        )
        for solution in solutions
    ]

    def tables() -> Iterator[Any]:
        from baseball_spiel.report import tables

        yield from (
            tables.base_out_tables(solutions)
            if flags.all_records
            else tables.solution_tables(solutions[0])
        )
        for solution, report in zip(solutions, reports, strict=True):
            if flags.path:
                yield from tables.path_tables(report["path"], solution.game.model)

    rows = (
        {"bases": report["bases"], "outs": report["outs"]} | row
        for solution, report in zip(solutions, reports, strict=True)
        for row in (report["path"] if flags.path else [*report["counts"], *solution._card_rows()])
    )
    emit(flags.format, reports if flags.all_records else reports[0], rows, tables)
    return INTERRUPTED if solutions[0].interrupted else 0
