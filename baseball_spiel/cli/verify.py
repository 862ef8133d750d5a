"""Check the solvers against each other, against OpenSpiel and against the dual identity."""

from argparse import ArgumentParser, Namespace
from collections import Counter
from collections.abc import Iterator
from typing import Any

import baseball_spiel
from baseball_spiel.cli import flags as shared
from baseball_spiel.cli.terminal import emit
from baseball_spiel.game.loading import load_game
from baseball_spiel.runtime.progress import tell


def add_flags(parser: ArgumentParser) -> None:
    shared.add_game(parser)
    shared.add_format(parser)
    parser.add_argument("--seed", type=int, default=0, help="for the random opponents")
    parser.add_argument(
        "--thorough",
        action="store_true",
        help="also run what is slow on a large game: the whole LP",
    )


def _tables(checks: list[dict[str, Any]]) -> Iterator[Any]:
    from baseball_spiel.report.cells import table

    def cells(check: dict[str, Any]) -> list[str]:
        numbers = ("-" if check[k] is None else f"{check[k]:.1e}" for k in ("error", "tolerance"))
        return [check["name"], check["status"], *numbers, check["detail"]]

    yield table(["<Check", "Result", "Largest\nerror", "Limit", "<Detail"], map(cells, checks))
    statuses = Counter(check["status"] for check in checks)
    yield ", ".join(f"{statuses[status]} {status}" for status in ("passed", "failed", "skipped"))


def run(flags: Namespace) -> int:
    game = load_game(flags.game, **shared.overrides(flags))
    found = baseball_spiel.verify(game, seed=flags.seed, thorough=flags.thorough)
    report = found.to_dict()
    emit(flags.format, report, report["checks"], lambda: _tables(report["checks"]))
    if all(check.status == "skipped" for check in found.checks):
        tell("Nothing could be checked, for the reasons listed. Give a smaller game.")
    return 0 if found.passed else 1
