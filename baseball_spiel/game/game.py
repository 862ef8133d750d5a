"""The OpenSpiel game. The registered games are this one class with different defaults."""

from collections.abc import Collection, Mapping
from functools import cached_property, partial
from typing import Any

import pyspiel

from baseball_spiel.arguments import VIEWS
from baseball_spiel.errors import InputError
from baseball_spiel.game.layout import Layout
from baseball_spiel.game.observer import BaseballObserver
from baseball_spiel.game.parameters import (
    DEFAULTS,
    build_model,
    given_to_openspiel,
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
    """A plate appearance or a rematch. Player 0 is the pitcher and player 1 the batter."""

    def __init__(
        self, name: str, params: Mapping[str, Any], given: Collection[str] | None = None
    ) -> None:
        """Builds the game.

        `given` names the parameters that the user chose, even if he chose their defaults.
        """
        if given is None:  # as in older pickles
            given = {key for key, value in params.items() if value != DEFAULTS[name][key]}
            given |= {"season"} if "kernel" in given else set()
        model, parameters, files = build_model(name, params, given)
        referee = Referee(model)
        largest = max(abs(referee.utilities[result]) for result in model.size.results)
        largest *= model.rules.meetings
        info = pyspiel.GameInfo(
            num_distinct_actions=max(len(model.kernel.pitches), len(ACTIONS)),
            max_chance_outcomes=max(
                FIRST_CUE_MOVE + (len(model.kernel.cues) if referee.has_cues else 0), *model.cards
            ),
            num_players=2,
            min_utility=-largest,
            max_utility=largest,
            utility_sum=0.0,
            max_game_length=2 * model.size.longest,
        )
        super().__init__(_game_type(name), info, in_game_string(name, parameters, files))
        self.files = files
        self.given = set(given)
        self.model = model
        self.referee = referee

    def get_parameters(self) -> dict[str, Any]:
        """Returns all of the parameters, also those that `str(game)` leaves out."""
        return DEFAULTS[self.get_type().short_name] | super().get_parameters()

    @cached_property
    def layouts(self) -> dict[str, Layout]:
        return {view: Layout.of_view(self.model, view) for view in VIEWS}

    def new_initial_state(
        self, state: pyspiel.StateStruct | Mapping[str, Any] | str | None = None
    ) -> BaseballState:
        """Returns the start of the game, or a `state` from `to_struct`, `to_dict` or `to_json`."""
        made = BaseballState(self)
        if self.model.deck:
            made.position = self.referee.start
        if state is not None:
            made._restore(state)
        return made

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
        users_files = [file for file in self.files.values() if file.digest in parameters["digests"]]
        return _unpickled, (self.get_type().short_name, parameters, users_files, self.given)

    def shortened(self, **most: int) -> "BaseballGame":
        """Returns the game with one meeting, and with each of those parameters at most so large."""
        given = self.get_parameters()
        most = most | {"meetings": 1}
        return self.changed(**{key: min(given[key], most[key]) for key in most if key in given})

    def changed(self, **parameters: Any) -> "BaseballGame":
        name, settings = self.get_type().short_name, overridden(self.get_parameters(), parameters)
        return BaseballGame(name, settings, self.given | set(parameters))


def _unpickled(
    name: str, parameters: dict[str, Any], files: list[Any], given: set[str] | None = None
) -> BaseballGame:
    """Builds a pickled game again.

    While `files` are alive, it finds their content by its digests.
    """
    return BaseballGame(name, parameters, given)


def _for_openspiel(name: str, filled: dict[str, Any]) -> BaseballGame:
    return BaseballGame(name, filled, given_to_openspiel(name, filled))


def register() -> None:
    for name in DEFAULTS:
        factory: Any = partial(_for_openspiel, name)
        # OpenSpiel drops its reference after Python has shut down, when freeing would abort.
        factory.kept_alive = factory
        pyspiel.register_game(_game_type(name), factory)
