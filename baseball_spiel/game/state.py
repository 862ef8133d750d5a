"""The OpenSpiel state."""

from collections.abc import Callable

import pyspiel

from baseball_spiel.game.layout import Sight
from baseball_spiel.game.observer import describe
from baseball_spiel.game.position import DEALS, FIRST_CUE_MOVE, OVER, Position
from baseball_spiel.game.resampling import resampled_card, resampled_pitches
from baseball_spiel.model.rules import ACTIONS, BATTER, NONE, OUTCOMES, PITCHER

_CHANCE, _TERMINAL = int(pyspiel.PlayerId.CHANCE), int(pyspiel.PlayerId.TERMINAL)
_PLAYER_BY_PHASE = (PITCHER, _CHANCE, BATTER, _CHANCE, _TERMINAL, _CHANCE, _CHANCE)
_EVERYTHING = Sight(perfect_recall=True, public=True, private=True, cards=(PITCHER, BATTER))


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
        """A state that `player` cannot tell from this one. `sampler` gives numbers in [0, 1)."""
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

    def _action_to_string(self, player: int, action: int) -> str:
        kernel = self.get_game().model.kernel
        if player != _CHANCE:
            return (kernel.pitches, ACTIONS)[player][action]
        if self.position.phase in DEALS or (action >= FIRST_CUE_MOVE and len(kernel.cues) == 1):
            return f"card {action}"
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
