"""OpenSpiel policies that work out a strategy when asked, and so never enumerate the tree."""

from collections.abc import Callable
from typing import Any

from open_spiel.python import policy

from baseball_spiel.arrays import Array
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.game.position import DECISION, PITCH, Position
from baseball_spiel.model.rules import BATTER, PITCHER, SWING, TAKE


class NodePolicy(policy.Policy):
    """Plays `mix[node, pitch]` and `swing[node, cue]` at the node that `find` gives a position."""

    def __init__(
        self, game: BaseballGame, find: Callable[[Position], int], mix: Array, swing: Array
    ) -> None:
        super().__init__(game, [PITCHER, BATTER])
        self._find, self._mix, self._swing = find, mix, swing

    def action_probabilities(self, state: Any, player_id: int | None = None) -> dict[int, float]:
        position = self.game.referee.position_of(state)
        mover = {PITCH: PITCHER, DECISION: BATTER}.get(position.phase)
        if mover is None or player_id not in (None, mover):
            return {}
        node = self._find(position)
        if mover == PITCHER:
            return dict(enumerate(self._mix[node].tolist()))
        swing = float(self._swing[node, position.cue])
        return {SWING: swing, TAKE: 1 - swing}
