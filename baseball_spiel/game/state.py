"""The OpenSpiel state."""

import json
from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

import pyspiel

from baseball_spiel.errors import InputError, brief
from baseball_spiel.game import structs
from baseball_spiel.game.layout import Sight
from baseball_spiel.game.observer import describe
from baseball_spiel.game.position import (
    CUE,
    DEALS,
    DECISION,
    FIRST_CUE_MOVE,
    OUTCOME,
    OVER,
    PITCH,
    Position,
)
from baseball_spiel.game.resampling import resampled_card, resampled_pitches
from baseball_spiel.model.rules import BATTER, NONE, PITCHER, PLAYERS

GivenMove: TypeAlias = pyspiel.ActionStruct | Mapping[str, Any] | str
_CHANCE, _TERMINAL = int(pyspiel.PlayerId.CHANCE), int(pyspiel.PlayerId.TERMINAL)
_PLAYER_BY_PHASE = (PITCHER, _CHANCE, BATTER, _CHANCE, _TERMINAL, _CHANCE, _CHANCE)
_EVERYTHING = Sight(perfect_recall=True, public=True, private=True, cards=(PITCHER, BATTER))


class BaseballState(pyspiel.State):
    """A state of the game.

    It holds only a `Position`: the model stays on the game, so clones are cheap.
    """

    position = Position()

    def current_player(self) -> int:
        return _PLAYER_BY_PHASE[self.position.phase]

    def is_terminal(self) -> bool:
        return self.position.phase == OVER

    def _legal_actions(self, player: int) -> list[int]:
        return self.get_game().referee.legal_moves[player]

    def chance_outcomes(self) -> list[tuple[int, float]]:
        if self.current_player() != _CHANCE:  # the next outcome's odds would give the pitch away
            raise pyspiel.SpielError("chance_outcomes() needs a chance node. Ask is_chance_node().")
        return list(self.get_game().referee.chance_moves(self.position))

    # The next five only save the trip through C++, which costs more than the answer.

    def is_chance_node(self) -> bool:
        return _PLAYER_BY_PHASE[self.position.phase] == _CHANCE

    def legal_actions(self, player: int | None = None) -> list[int]:
        mover = _PLAYER_BY_PHASE[self.position.phase]
        if mover == _CHANCE:
            return [move for move, _ in self.chance_outcomes()]
        if mover == _TERMINAL or player not in (None, mover):
            return []
        return list(self._legal_actions(mover))

    def rewards(self) -> list[float]:
        return self.returns()

    def information_state_tensor(self, player: int | None = None) -> list[float]:
        return self._tensor("information_state", player)

    def observation_tensor(self, player: int | None = None) -> list[float]:
        return self._tensor("observation", player)

    def _tensor(self, view: str, player: int | None) -> list[float]:
        player = self.current_player() if player is None else player
        if player not in (PITCHER, BATTER):
            raise pyspiel.SpielError(f"Player {player} has no tensor. Give player 0 or 1.")
        layout = self.get_game().layouts[view]
        tensor = [0.0] * layout.size
        for place in layout.ones(player, self.position):
            tensor[place] = 1.0
        return tensor

    def resample_from_infostate(self, player: int, sampler: Callable[[], float]) -> "BaseballState":
        """Returns a state that `player` cannot tell from this one.

        `sampler` gives numbers in [0, 1).
        """
        game, moves, at, other = self.get_game(), self.history(), self.position, 1 - player
        if game.model.deck and at.cards[other] != NONE:
            moves[other] = resampled_card(game.model, at, other, sampler)
        if player == BATTER:
            places = [n for n, step in enumerate(self.full_history()) if step.player == PITCHER]
            for place, pitch in zip(
                places, resampled_pitches(game.model, at, sampler), strict=True
            ):
                moves[place] = pitch
        state = game.new_initial_state()
        for move in moves:
            state.apply_action(move)
        return state

    def _apply_action(self, action: int) -> None:
        self.position = self.get_game().referee.after(self.position, action)

    def _phase_of(self, player: int, action: int) -> int:
        """Returns the phase in which the move is made.

        OpenSpiel also asks about moves that are not legal now.
        """
        if player != _CHANCE:
            return (PITCH, DECISION)[player]
        if self.position.phase in DEALS:
            return self.position.phase
        if action < FIRST_CUE_MOVE:
            return OUTCOME
        return CUE if self.get_game().referee.has_cues else DEALS[PITCHER]

    def _action_to_string(self, player: int, action: int) -> str:
        if action == pyspiel.INVALID_ACTION:
            return "no move"
        phase = self._phase_of(player, action)
        (name,) = structs.move_struct(self.get_game().model, phase, action).values()
        return f"card {name}" if phase in DEALS else f"looks like {name}" if phase == CUE else name

    def returns(self) -> list[float]:
        if self.position.phase != OVER:
            return [0.0, 0.0]
        runs = self.get_game().referee.payoff(self.position)
        return [-runs, runs]

    def _to_struct(self) -> structs.Struct:
        return structs.position_struct(self.get_game().model, self.position, _EVERYTHING)

    def _to_observation_struct(self, player: int) -> structs.Struct:
        if player not in (PITCHER, BATTER):
            raise pyspiel.SpielError(f"Player {player} has no observation. Give player 0 or 1.")
        layout = self.get_game().layouts["observation"]
        seen = structs.position_struct(layout.model, self.position, layout.sights[player])
        return seen | {"player": PLAYERS[player]}

    def _action_to_struct(self, player: int, action: int) -> structs.Struct:
        return structs.move_struct(self.get_game().model, self._phase_of(player, action), action)

    def _struct_to_actions(self, struct: structs.Struct) -> list[int]:
        """Returns the struct's action, or OpenSpiel's invalid action if it is illegal here."""
        player, moves = self.current_player(), self.legal_actions()
        named = [move for move in moves if self._action_to_struct(player, move) == struct]
        return named or [pyspiel.INVALID_ACTION]

    def struct_to_actions(self, move: GivenMove) -> list[int]:
        return self._struct_to_actions(structs.parsed_move(move))

    def validate_action_struct(self, move: GivenMove) -> pyspiel.Status:
        if self.struct_to_actions(move) != [pyspiel.INVALID_ACTION]:
            return pyspiel.ok_status()
        player = self.current_player()
        legal = [json.dumps(self._action_to_struct(player, each)) for each in self.legal_actions()]
        remedy = f"Give one of: {brief(', '.join(legal))}." if legal else "Play is over."
        given = move.to_json() if isinstance(move, pyspiel.SpielStruct) else move
        return pyspiel.error_status(f"Illegal action: {brief(given)} is no move here. {remedy}")

    def apply_action_struct(self, move: GivenMove) -> pyspiel.Status:
        """Plays a move that is given as a struct, as its dictionary or as its JSON.

        As in OpenSpiel, a move that is not legal changes nothing, and the status says why.
        """
        if (status := self.validate_action_struct(move)).ok():
            self.apply_action(self.struct_to_actions(move)[0])
        return status

    def _restore(self, stored: pyspiel.StateStruct | Mapping[str, Any] | str) -> None:
        """Plays from the start to the state that `to_struct`, `to_dict` or `to_json` gave."""
        remedy = "Give the to_struct(), to_dict() or to_json() of a state of this game."
        try:
            text = stored.to_json() if isinstance(stored, pyspiel.SpielStruct) else stored
            struct = json.loads(text) if isinstance(text, str) else dict(text)
            moves = list(structs.moves_in(struct))
        except (ValueError, LookupError, TypeError, AttributeError) as error:
            raise InputError(f"This is no state's struct ({error!r}). {remedy}") from error
        for move in moves:
            if (action := self._struct_to_actions(move)[0]) == pyspiel.INVALID_ACTION:
                raise InputError(f"{move} is not a legal move after '{self}'. {remedy}")
            self.apply_action(action)
        reached = self._to_struct()
        if wrong := [key for key in struct if key not in reached or struct[key] != reached[key]]:
            raise InputError(f"The state's moves do not lead to its {wrong[0]}. {remedy}")

    def __str__(self) -> str:
        return describe(self.get_game().model, self.position, _EVERYTHING)
