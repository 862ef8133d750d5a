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
    """Returns the OpenSpiel game for any form in which this package takes one.

    The baseball games are "python_tiny_baseball" (the paper's reduced game), "python_baseball" (its
    full game), "python_realistic_baseball" (with aims that miss, and a batter who sees),
    "python_mlb_baseball" (with eight types of pitch, hands and seasons) and
    "python_bayesian_baseball" (with secret cards). Their defaults differ, and a game's
    `get_parameters()` shows them.

    Args:
        game: An OpenSpiel game or its string, a rung's name such as "cards_medium", the path of a
            Gambit .efg or .nfg file, or a `SequenceForm`.
        **parameters: Values that override those of a baseball game. They are listed below.

    Keyword Args:
        balls (int): How many balls make a walk, from 1 to 12.
        strikes (int): How many strikes make a strikeout, from 1 to 12.
        max_fouls (int): How many fouls with two strikes leave the count unchanged, from 0 to 100.
        pitches (str): The pitches that may be thrown: "all", or their names joined by "+".
        bases (int): The occupied bases: 0, 1, 2, 3, 12, 13, 23 or 123.
        outs (int): 0, 1 or 2.
        kernel (str): The outcome probabilities: a bundled name, or the path of a file from `fit`.
        run_expectancy (str): The runs expected from each base-out state: a bundled name,
            "fixed_point", or a path.
        base_running (str): Where runners go after each result: "paper", a bundled name, or a path.
        reveal_pitches (bool): Whether the batter learns which pitch it was, once it is over.
        control_error (int): How far the pitcher misses his aim, in percent of the fitted miss.
        perception_error (int): The same for the batter's eye. Both need a kernel with cues.
        pitcher_hand (str): "R" or "L". It needs a kernel with hands, as do the next two.
        batter_side (str): "R" or "L".
        season (int): The season whose strike zone and level of play are used.
        payoff (str): "runs", or "wins" for the change in the batting side's chance of winning.
        inning (int): With wins, the inning.
        half (str): With wins, "top" or "bottom".
        lead (int): With wins, the batting side's lead, which is negative if it trails.
        postseason (bool): With wins, whether extra innings start with the bases empty.
        deck (str): With cards, the bundled deck's name, or the path of one from `fit`.
        pitcher_cards (int): With cards, how many the pitcher may be dealt, from 1 to 16.
        batter_cards (int): With cards, how many the batter may be dealt.
        pitcher_prior (str): With cards, "uniform", or his cards' weights, such as "7:1:1:1".
        batter_prior (str): With cards, the same for the batter.
        meetings (int): With cards, how many plate appearances the two play with the same cards.
        digests (str): What a stored game knows of your files' contents. The game sets it itself.

    Returns:
        The `pyspiel.Game`. In baseball, player 0 is the pitcher and player 1 the batter.

    Raises:
        InputError: The game or a parameter is unknown, a value is out of range, or a file cannot be
            read.

    Examples:
        >>> import baseball_spiel
        >>> game = baseball_spiel.load_game("cards_tiny", bases=13, outs=1)
        >>> game.get_type().short_name, game.get_parameters()["outs"]
        ('python_bayesian_baseball', 1)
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
