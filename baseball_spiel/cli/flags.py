"""Flags that several commands share."""

from argparse import ArgumentParser, Namespace
from typing import Any

from baseball_spiel.game.parameters import parameter_value
from baseball_spiel.solvers.methods import METHODS

_PARAMETER_HELP = {
    "balls": "balls for a walk",
    "strikes": "strikes for a strikeout",
    "pitches": "all, or names joined by +",
    "kernel": "a bundled name or a path",
    "run_expectancy": "a bundled name, a path, or fixed_point for that of the base running",
    "bases": "the occupied bases: 0, 1, 2, 3, 12, 13, 23 or 123",
    "outs": "0, 1 or 2",
    "max_fouls": "two-strike fouls that are replayed",
    "reveal_pitches": "true or false: whether the batter learns past pitches",
    "control_error": "the pitcher's miss, in percent of the fitted one",
    "perception_error": "the batter's noise, in percent of the fitted one",
    "base_running": "paper, a bundled name or a path",
    "payoff": "runs or wins",
    "inning": "for wins: from 1",
    "half": "for wins: top or bottom",
    "lead": "for wins: the batting side's lead, negative if behind",
    "postseason": "for wins: true if extra innings start with the bases empty",
    "pitcher_hand": "R or L; also for rows whose pitcher has no hand",
    "batter_side": "likewise",
    "deck": "for python_bayesian_baseball: a bundled name or a path",
    "pitcher_cards": "for python_bayesian_baseball: 1 to 16",
    "batter_cards": "likewise",
    "pitcher_prior": "for python_bayesian_baseball: a weight for each card, as in 7:1:1:1",
    "batter_prior": "likewise",
    "meetings": "for python_bayesian_baseball: plate appearances with the same cards, 1 to 10",
    "season": "2024, 2025 or 2026: whose strike zone and league",
}


def share(text: str) -> float:
    """Reads a share, which is written as 0.15 or as 15%."""
    return float(text[:-1]) / 100 if text.endswith("%") else float(text)


def add_format(parser: ArgumentParser) -> None:
    parser.add_argument("--format", choices=("table", "json", "csv"), default="table")


def add_method(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--method", help=f"{', '.join(METHODS)} (default count_state where it applies, else cfr)"
    )


def add_game(
    parser: ArgumentParser, default: str | None = "python_baseball", note: str = ""
) -> None:
    group = parser.add_argument_group("the game; each parameter overrides --game")
    group.add_argument(
        "--game",
        default=default,
        help=note or f"a game string or a rung of the ladder (default {default})",
    )
    for name in _PARAMETER_HELP:
        is_switch = parameter_value(name, "true") is True
        alone: dict[str, Any] = {"nargs": "?", "const": "true"} if is_switch else {}
        group.add_argument(f"--{name}", metavar="VALUE", help=_PARAMETER_HELP[name], **alone)


def overrides(flags: Namespace) -> dict[str, Any]:
    return {
        name: parameter_value(name, text) for name, text in given(flags, *_PARAMETER_HELP).items()
    }


def given(flags: Namespace, *names: str) -> dict[str, Any]:
    """Returns the flags that were set, so that the library's defaults hold for the rest."""
    return {name: getattr(flags, name) for name in names if getattr(flags, name) is not None}


def add_rows(parser: ArgumentParser, how_many: str) -> None:
    parser.add_argument(
        "files",
        nargs=how_many,
        metavar="FILE",
        help="Statcast, TrackMan, Yakkertech or TruMedia files, or folders",
    )
    parser.add_argument("--start", help="the first day to use, as YYYY-MM-DD")
    parser.add_argument("--end", help="the last day to use")
    parser.add_argument("--spring", action="store_true", help="keep spring and exhibition games")


def row_filters(flags: Namespace) -> dict[str, Any]:
    return given(flags, "start", "end", "spring")


def add_players(parser: ArgumentParser, lineup: bool = False) -> None:
    add_rows(parser, "*")
    parser.add_argument("--pitcher", help="an id, a name, or L or R")
    if lineup:
        parser.add_argument("--batter", action="append", help="likewise; up to 15 for a line-up")
        parser.add_argument("--opponent", metavar="TEAM", help="a line-up of nine of its batters")
        parser.add_argument(
            "--lineup",
            choices=("busiest", "latest"),
            default="busiest",
            help="those who bat most (default), or its latest starters against that hand",
        )
    else:
        parser.add_argument("--batter", help="likewise")
    parser.add_argument("--samples", type=int, help="draws for intervals (default 100; 0 for none)")
    parser.add_argument("--seed", type=int)


def player_options(flags: Namespace) -> dict[str, Any]:
    return given(flags, "pitcher", "batter", "samples", "seed") | row_filters(flags)
