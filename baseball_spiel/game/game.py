"""The OpenSpiel game. The registered games are this one class with different defaults."""

import importlib
import re
from collections.abc import Mapping
from functools import cached_property, partial
from typing import Any

import pyspiel

from baseball_spiel.errors import InputError, unknown
from baseball_spiel.game.layout import VIEWS, Layout
from baseball_spiel.game.observer import BaseballObserver
from baseball_spiel.game.parameters import (
    CARD_GAME,
    DEFAULTS,
    build_model,
    check_types,
    in_game_string,
    overridden,
)
from baseball_spiel.game.position import FIRST_CUE_MOVE, Referee
from baseball_spiel.game.state import BaseballState
from baseball_spiel.model.rules import ACTIONS


def _game_type(name: str) -> pyspiel.GameType:
    return pyspiel.GameType(
        short_name=name,
        long_name=name.replace("_", " ").title(),
        dynamics=pyspiel.GameType.Dynamics.SEQUENTIAL,
        chance_mode=pyspiel.GameType.ChanceMode.EXPLICIT_STOCHASTIC,
        information=pyspiel.GameType.Information.IMPERFECT_INFORMATION,
        utility=pyspiel.GameType.Utility.ZERO_SUM,
        reward_model=pyspiel.GameType.RewardModel.TERMINAL,
        max_num_players=2,
        min_num_players=2,
        provides_information_state_string=True,
        provides_information_state_tensor=True,
        provides_observation_string=True,
        provides_observation_tensor=True,
        provides_factored_observation_string=True,
        parameter_specification=DEFAULTS[name],
    )


class BaseballGame(pyspiel.Game):
    """A plate appearance. Player 0 is the pitcher and player 1 the batter."""

    def __init__(self, name: str, params: Mapping[str, Any] | None = None) -> None:
        model, parameters, files = build_model(name, params or {})
        referee = Referee(model)
        largest = max(abs(referee.utilities[result]) for result in model.size.results)
        info = pyspiel.GameInfo(
            num_distinct_actions=max(len(model.kernel.pitches), len(ACTIONS)),
            max_chance_outcomes=max(
                FIRST_CUE_MOVE + len(model.kernel.cues) * referee.has_cues, *model.cards
            ),
            num_players=2,
            min_utility=-largest,
            max_utility=largest,
            utility_sum=0.0,
            max_game_length=2 * model.size.longest,
        )
        super().__init__(_game_type(name), info, in_game_string(name, parameters))
        self.files = files
        # OpenSpiel fills in the defaults, so only `load` knows of a parameter set to its default.
        self.given = {key for key, value in (params or {}).items() if value != DEFAULTS[name][key]}
        self.model = model
        self.referee = referee

    def get_parameters(self) -> dict[str, Any]:
        """All of them, also those that `str(game)` leaves out."""
        return DEFAULTS[self.get_type().short_name] | super().get_parameters()

    @cached_property
    def layouts(self) -> dict[str, Layout]:
        return {view: Layout.of_view(self.model, view) for view in VIEWS}

    def new_initial_state(self) -> BaseballState:
        state = BaseballState(self)
        if self.model.deck:
            state.position = self.referee.start
        return state

    def make_py_observer(
        self,
        iig_obs_type: pyspiel.IIGObservationType | None = None,
        params: Mapping[str, Any] | None = None,
    ) -> BaseballObserver:
        if isinstance(iig_obs_type, Mapping):  # OpenSpiel passes only `params` for the default view
            iig_obs_type, params = None, iig_obs_type
        if params:
            raise InputError(f"The observer takes no parameters. Leave out {dict(params)}.")
        kind = iig_obs_type or pyspiel.IIGObservationType(perfect_recall=False)
        return BaseballObserver(self.model, kind)

    def __reduce__(self) -> tuple[Any, ...]:
        # OpenSpiel's own pickling drops a Python game's attributes.
        parameters = self.get_parameters()
        own = [file for file in self.files.values() if file.digest in parameters["digests"]]
        return _unpickled, (self.get_type().short_name, parameters, own)

    def changed(self, **parameters: Any) -> "BaseballGame":
        return BaseballGame(
            self.get_type().short_name, overridden(self.get_parameters(), parameters)
        )


def _unpickled(name: str, parameters: dict[str, Any], files: list[Any]) -> BaseballGame:
    """While `files` are alive, the game finds their content by its digests."""
    return BaseballGame(name, parameters)


def register() -> None:
    for name in DEFAULTS:
        factory: Any = partial(BaseballGame, name)
        # OpenSpiel drops its reference after Python has shut down, when freeing would abort.
        factory.kept_alive = factory
        pyspiel.register_game(_game_type(name), factory)


def parse_game(text: str) -> tuple[str, dict[str, Any]]:
    """The name and parameters in an OpenSpiel game string."""
    name, bracket, inside = text.strip().partition("(")
    if name not in pyspiel.registered_names():
        importlib.import_module("open_spiel.python.games")  # registers OpenSpiel's Python games
    if name not in pyspiel.registered_names():
        raise unknown("game", name, DEFAULTS, "; verify and benchmark take other OpenSpiel games")
    if name not in DEFAULTS:
        return text, {}
    settings = [part.partition("=") for part in inside[:-1].split(",") if part.strip()]
    if bracket and not (inside.endswith(")") and all(equals for _, equals, _ in settings)):
        raise InputError(f"Cannot read the game {text!r}. Write it as {name}(bases=13,outs=1).")
    return name, {key.strip(): parameter_value(key.strip(), raw) for key, _, raw in settings}


def parameter_value(key: str, text: str) -> Any:
    """Typed by the parameter, not by its looks, so that a mistake gets our own message."""
    kind, text = type(DEFAULTS[CARD_GAME].get(key, "")), text.strip()
    if kind is bool:
        return {"true": True, "false": False}.get(text.lower(), text)
    return int(text) if kind is int and text.removeprefix("-").isdecimal() else text


def load(game: "str | pyspiel.Game", **overrides: Any) -> pyspiel.Game:
    """Like `pyspiel.load_game`, with one clear error for each mistake."""
    if not isinstance(game, str | pyspiel.Game):
        raise InputError(
            f"A {type(game).__name__} is no game. Give an OpenSpiel game or its string."
        )
    if not isinstance(game, str) and not overrides:
        return game
    name, parameters = parse_game(str(game))
    if name in DEFAULTS:
        check_types(name, parameters | overrides)
        loaded = BaseballGame(name, overridden(parameters, overrides))
        loaded.given |= set(overrides) | set(parameters if isinstance(game, str) else ())
        return loaded
    if overrides:
        raise InputError(f"{name} is not a baseball game. Leave out {', '.join(overrides)}.")
    try:
        return pyspiel.load_game(name)
    except (pyspiel.SpielError, ValueError, IndexError) as error:
        raise InputError(f"OpenSpiel cannot load {name}: {error}") from error


def files_of(game: pyspiel.Game) -> list[str]:
    """The paths that a game was read from."""
    if isinstance(game, BaseballGame):
        return [str(file.path) for file in game.files.values()]
    return re.findall(r"filename=([^,()]+)", str(game))


def load_baseball(game: "str | pyspiel.Game", **overrides: Any) -> BaseballGame:
    loaded = load(game, **overrides)
    if not isinstance(loaded, BaseballGame):
        raise InputError(
            f"{loaded} is not a baseball game. Choose from: {', '.join(DEFAULTS)}. Other games "
            "work with verify, benchmark, CFRSolver and solve_lp."
        )
    return loaded
