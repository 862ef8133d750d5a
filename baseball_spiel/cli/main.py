"""`baseball-spiel COMMAND`. Exits 0 on success, 1 if a check or solver fails, 2 on bad input."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from itertools import pairwise
from typing import NoReturn

from absl import flags as absl_flags
from absl.flags import argparse_flags

import baseball_spiel
from baseball_spiel.cli import (
    benchmark,
    explore,
    fetch,
    fit,
    matchup,
    plan,
    report,
    sample,
    solve,
    terminal,
    verify,
)
from baseball_spiel.errors import InputError, SolverError
from baseball_spiel.formats.atomic import check_writable, refuse_overwriting
from baseball_spiel.runtime.processes import is_dead_pipe
from baseball_spiel.runtime.progress import tell

COMMANDS = (solve, explore, plan, fit, verify, benchmark, matchup, report, fetch, sample)


class _Parser(argparse_flags.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message[0].upper()}{message[1:]}. See `{self.prog} --help`.")


def _parser() -> argparse.ArgumentParser:
    # An empty set of absl flags still expands --flagfile.
    parser = _Parser(
        prog="baseball-spiel",
        description="The plate appearance as a game, solved exactly.",
        epilog="Every command also takes --flagfile=FILE, with one flag on each line.",
        inherited_absl_flags=absl_flags.FlagValues(),
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=baseball_spiel.__version__)
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for module in COMMANDS:
        command = commands.add_parser(
            module.__name__.rpartition(".")[2],
            help=module.__doc__,
            description=module.__doc__,
            inherited_absl_flags=None,
            allow_abbrev=False,
        )
        module.add_flags(command)
        command.set_defaults(run=module.run, command=command)
    return parser


def _parse(arguments: Sequence[str]) -> argparse.Namespace:
    try:
        flags, unknown = _parser().parse_known_args(list(arguments))
    except (absl_flags.Error, UnicodeDecodeError) as error:
        cause = str(error).removeprefix("ERROR:: ")
        raise InputError(f"{cause}. Give --flagfile a text file of flags.") from error
    if unknown:
        flags.command.error(f"unknown argument {unknown[0]}")
    return flags


def _check_destinations(flags: argparse.Namespace, arguments: Sequence[str]) -> None:
    """Refuses, before any work, a file that cannot be written or that is also an input.

    The commands themselves protect the files of their games.
    """
    named = vars(flags)
    inputs = [*named.get("files", ()), *benchmark.stored_files(flags)]
    for argument, following in pairwise([*arguments, ""]):
        flag, equals, value = argument.partition("=")
        if flag.lstrip("-") == "flagfile":
            inputs.append(value if equals else following)
    for out in filter(None, map(named.get, ("out", "plot", "scaling", "report"))):
        refuse_overwriting(check_writable(out), inputs)


def main(arguments: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    try:
        arguments = sys.argv[1:] if arguments is None else arguments
        flags = _parse(arguments)
        _check_destinations(flags, arguments)
        with terminal.attached():
            status = flags.run(flags)
        sys.stdout.flush()
    except (InputError, SolverError) as error:
        tell(f"Error: {error}")
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        tell("Interrupted.")
        return terminal.INTERRUPTED
    except OSError as error:
        if not is_dead_pipe(error):
            raise
        # As after `| head`. The flush at exit must not fail again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    return status or 0
