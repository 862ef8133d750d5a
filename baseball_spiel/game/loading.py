"""From every way of naming a game to the game."""

import importlib
import os
import re
from typing import Any, Protocol, TypeAlias

import pyspiel

from baseball_spiel.arguments import (
    file_path,
    plain,
)
from baseball_spiel.errors import InputError, brief, unknown
from baseball_spiel.game import gambit
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.game.ladder import LADDER
from baseball_spiel.game.parameters import DEFAULTS, check_types, overridden, parameter_value


class Form(Protocol):
    """The type of a `SequenceForm`, which is itself slow to import."""

    def whole_game(self) -> pyspiel.Game: ...


AnyGame: TypeAlias = str | os.PathLike[str] | pyspiel.Game | Form


def parse_game(text: str) -> tuple[str, dict[str, Any]]:
    """Returns the name and parameters in a game string, which may start with a rung's name."""
    name, bracket, inside = text.strip().partition("(")
    if name not in (*LADDER, *pyspiel.registered_names()):
        importlib.import_module("open_spiel.python.games")  # registers OpenSpiel's Python games
    if name not in (*LADDER, *pyspiel.registered_names()):
        others = "; verify and benchmark take other OpenSpiel games, and .efg and .nfg files"
        known = [*DEFAULTS, *LADDER] if name.startswith("python") else [*LADDER, *DEFAULTS]
        raise unknown("game", name, known, others)
    if name not in (*DEFAULTS, *LADDER):
        return text, {}
    settings = [part.partition("=") for part in inside[:-1].split(",") if part.strip()]
    if bracket and not (inside.endswith(")") and all(equals for _, equals, _ in settings)):
        raise InputError(
            f"Cannot read the game {brief(text)!r}. Write it as {name}(bases=13,outs=1)."
        )
    name, of_the_rung = parse_game(LADDER[name]) if name in LADDER else (name, {})
    return name, of_the_rung | {k.strip(): parameter_value(k.strip(), v) for k, _, v in settings}


def _from_text(text: str, overrides: dict[str, Any]) -> pyspiel.Game:
    if path := gambit.file_named_by(text):
        return gambit.load_file(path)
    name, parameters = parse_game(text)
    if name in DEFAULTS:
        check_types(name, parameters | overrides)
        return BaseballGame(name, overridden(parameters, overrides), parameters | overrides)
    try:
        loaded = pyspiel.load_game(name)
    except (pyspiel.SpielError, ValueError, IndexError) as error:
        raise InputError(f"OpenSpiel cannot load {brief(name)}: {brief(error)}") from error
    return gambit.as_its_file_says(loaded)


def _as_parameter(key: str, given: Any) -> Any:
    """Returns the value in a type that OpenSpiel takes. A path never names a bundled file."""
    return str(file_path(key, given).absolute()) if isinstance(given, os.PathLike) else plain(given)


def load_game(game: AnyGame, **parameters: Any) -> pyspiel.Game:
    """Like `pyspiel.load_game`, for every form in which this package takes a game.

    That is a game, its string, the name of a rung such as `cards_medium`, the path of a Gambit
    .efg or .nfg file, or a `SequenceForm`. `parameters` override those of a baseball game.
    """
    parameters = {key: _as_parameter(key, value) for key, value in parameters.items()}
    if isinstance(game, str | os.PathLike):
        loaded = _from_text(str(os.fspath(game)), parameters)
    elif isinstance(game, BaseballGame):
        loaded = game.changed(**parameters) if parameters else game
    elif isinstance(game, pyspiel.Game):
        loaded = gambit.as_its_file_says(game)
    elif callable(getattr(type(game), "whole_game", None)):  # a policy's is a property
        loaded = load_game(game.whole_game(), **parameters)
    else:
        its_game = " Its own game is its attribute `game`." if hasattr(game, "game") else ""
        raise InputError(
            f"A {type(game).__name__} is no game. Give an OpenSpiel game or its string, a rung's "
            f"name, or the path of an .efg or .nfg file.{its_game}"
        )
    if parameters and not isinstance(loaded, BaseballGame):
        raise InputError(
            f"{brief(loaded)} is not a baseball game. Leave out {', '.join(parameters)}."
        )
    return loaded


def load_baseball(game: AnyGame, **parameters: Any) -> BaseballGame:
    loaded = load_game(game, **parameters)
    if not isinstance(loaded, BaseballGame):
        raise InputError(
            f"{brief(game if isinstance(game, str) else loaded)} is not a baseball game. Choose "
            f"from: {', '.join(DEFAULTS)}. Other games work with verify, benchmark, CFRSolver and "
            "solve_lp."
        )
    return loaded


def files_of(game: pyspiel.Game) -> list[str]:
    """Returns the paths that a game was read from."""
    if isinstance(game, BaseballGame):
        return [str(file.path) for file in game.files.values() if file.path]
    return re.findall(r"filename=([^,()]+)", str(game))
