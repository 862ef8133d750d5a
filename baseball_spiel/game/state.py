"""The OpenSpiel state."""

import pyspiel

from baseball_spiel.game.observer import View, describe
from baseball_spiel.game.position import FIRST_CUE_MOVE, OVER, Position
from baseball_spiel.model.rules import ACTIONS, BATTER, OUTCOMES, PITCHER

_CHANCE, _TERMINAL = int(pyspiel.PlayerId.CHANCE), int(pyspiel.PlayerId.TERMINAL)
_PLAYER_BY_PHASE = (PITCHER, _CHANCE, BATTER, _CHANCE, _TERMINAL)
_EVERYTHING = View(perfect_recall=True, public=True, private=True)


class BaseballState(pyspiel.State):
    """Holds only a `Position`: the model stays on the game, so clones are cheap."""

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

    def _apply_action(self, action: int) -> None:
        self.position = self.get_game().referee.after(self.position, action)

    def _action_to_string(self, player: int, action: int) -> str:
        kernel = self.get_game().model.kernel
        if player != _CHANCE:
            return (kernel.pitches, ACTIONS)[player][action]
        if action < FIRST_CUE_MOVE:
            return OUTCOMES[action]
        return f"looks like {kernel.cues[action - FIRST_CUE_MOVE]}"

    def returns(self) -> list[float]:
        if self.position.phase != OVER:
            return [0.0, 0.0]
        runs = self.get_game().referee.utilities[self.position.result]
        return [-runs, runs]

    def __str__(self) -> str:
        return describe(self.get_game().model, self.position, _EVERYTHING)
