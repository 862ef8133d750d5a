"""Race solvers against the exact answer."""

import io
import os
import re
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Iterator
from typing import Any

import baseball_spiel
from baseball_spiel.cli import flags as shared
from baseball_spiel.cli.terminal import INTERRUPTED, emit
from baseball_spiel.errors import InputError, notify
from baseball_spiel.formats.atomic import check_writable, keeping_the_result, write_atomically
from baseball_spiel.game.loading import load_game
from baseball_spiel.runtime.progress import tell

_LIMITS = {
    "time_limit": "seconds of solving for each entrant (default 2, unless it has another budget)",
    "setup_limit": "seconds for each step that is off the clock (default 300)",
    "memory_limit_mb": "for each entrant (default: half of the machine's)",
    "target_exploitability": "an entrant stops when it gets there (default 1e-12)",
    "spacing": "the share of more iterations from one checkpoint to the next (default 0.15)",
}
_PICTURES = (".png", ".svg", ".pdf")


_OF_A_RACE = (*_LIMITS, "iterations", "samples", "seed")


def _seeds(text: str) -> list[int]:
    try:
        return [int(seed) for seed in text.split(",")]
    except ValueError:
        raise ArgumentTypeError(f"{text!r} is no list of whole numbers, such as 0,1,2") from None


def add_flags(parser: ArgumentParser) -> None:
    shared.add_game(parser, None, "rungs, game strings or Gambit files, with commas (default tiny)")
    shared.add_format(parser)
    parser.add_argument(
        "--solvers", help="names or my_module:MySolver(lr=0.1), with commas; or all"
    )
    for name, explanation in _LIMITS.items():
        parser.add_argument(f"--{name}", type=float, metavar="N", help=explanation)
    parser.add_argument("--iterations", type=int, metavar="N", help="for each entrant")
    parser.add_argument(
        "--samples", type=int, metavar="N", help="players' decisions, for each entrant that samples"
    )
    parser.add_argument("--seed", type=_seeds, help="one, or several with commas (default 0)")
    parser.add_argument("--out", help="keep the results in this .json or .csv file")
    parser.add_argument("--plot", help="draw convergence in this .png, .svg or .pdf file")
    parser.add_argument("--scaling", help="likewise, the time to 1e-3, 1e-6 and 1e-8 against size")
    parser.add_argument("--list", action="store_true", help="show the ladder and the solvers")
    parser.add_argument(
        "--load", help="show stored results instead of running; merge several, with commas"
    )


def _split(text: str) -> list[str]:
    """Splits the text at commas outside brackets, unless all of it is a file's name."""
    if os.path.isfile(os.path.expanduser(text)):
        return [text]
    parts, depth = [""], 0
    for token in re.findall(r"""(?<=[=(,\[ ])(?:'[^']*'|"[^"]*")|.""", text, re.DOTALL):
        depth += {"(": 1, ")": -1}.get(token, 0)
        if token == "," and depth <= 0:
            parts.append("")
        else:
            parts[-1] += token
    return [part.strip() for part in parts if part.strip()]


def stored_files(flags: Namespace) -> list[str]:
    return _split(getattr(flags, "load", None) or "")


def _load(flags: Namespace) -> Any:
    from baseball_spiel.benchmarking.results import check_destination

    if unused := shared.given(flags, "game", "solvers", *_OF_A_RACE) | shared.overrides(flags):
        notify(f"--load runs nothing, so it has no use for --{', --'.join(unused)}.")
    if flags.out:
        check_destination(flags.out)
    results = baseball_spiel.load_benchmark(*stored_files(flags) or [flags.load])
    if flags.out:
        with keeping_the_result():
            results.save(flags.out)
    return results


def _list_ladder(chosen: str) -> None:
    from baseball_spiel.benchmarking import entrants
    from baseball_spiel.benchmarking.rungs import FIGURES, LADDER
    from baseball_spiel.report.cells import table
    from baseball_spiel.report.convergence import value_of

    rungs: list[dict[str, Any]] = [
        {"instance": name, "game": str(load_game(game)), **FIGURES[name]._asdict()}
        for name, game in LADDER.items()
    ]
    sizes = ("information_sets_0", "information_sets_1", "nonzeros")

    def tables() -> Iterator[Any]:
        yield table(
            ["<Instance", "Pitcher's sets", "Batter's sets", "Non-zeros of A", "Value"],
            ([r["instance"], *(f"{r[s]:,}" for s in sizes), value_of(r)] for r in rungs),
        )
        yield f"Solvers: {', '.join([*entrants.OURS, *entrants.OTHERS])}"

    emit(chosen, rungs, rungs, tables)


def _race(flags: Namespace) -> Any:
    from baseball_spiel.benchmarking.ladder import Instance

    games = [Instance.of(name, **shared.overrides(flags)) for name in _split(flags.game or "tiny")]
    solvers: dict[str, Any] = {"solvers": _split(flags.solvers)} if flags.solvers else {}
    return baseball_spiel.benchmark(games, **solvers, **shared.given(flags, *_OF_A_RACE, "out"))


def run(flags: Namespace) -> int:
    from baseball_spiel.report.convergence import benchmark_tables, plot_convergence, plot_scaling

    if flags.list:
        _list_ladder(flags.format)
        return 0
    plots = [(flags.plot, plot_convergence), (flags.scaling, plot_scaling)]
    pictures: dict[str, Any] = {path: plot for path, plot in plots if path}
    for path in pictures:
        if check_writable(path).suffix.lower() not in _PICTURES:
            raise InputError(f"Cannot draw {path}. End its name in {', '.join(_PICTURES)}.")
    results = _load(flags) if flags.load else _race(flags)
    emit(flags.format, results.to_dict(), results.rows(), lambda: benchmark_tables(results))
    for path, plot in pictures.items():
        picture = io.BytesIO()
        plot(results).savefig(picture, format=path.rpartition(".")[2], dpi=110)
        with keeping_the_result():
            write_atomically(path, picture.getvalue())
    if not pictures and flags.format == "table":
        tell("Add --plot=convergence.png for the plot, and --out=results.json to keep the figures.")
    if flags.load:
        return 0
    crashes = {
        f"{run['solver']}: {run['detail']}": None
        for run in results.runs
        if run["status"] == "crashed"
    }
    for crash in crashes:
        tell(f"Error in {crash}")
    return INTERRUPTED if results.runs[-1]["status"] == "interrupted" else int(bool(crashes))
