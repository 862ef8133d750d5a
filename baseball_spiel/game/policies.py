"""OpenSpiel policies that work out a strategy when asked, and so never enumerate the tree."""

from collections.abc import Callable
from typing import Any

from open_spiel.python import policy

from baseball_spiel.arrays import Array
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.game.position import DECISION, PITCH, Position
from baseball_spiel.model.plate_appearance import PlateAppearance
from baseball_spiel.model.rules import BATTER, PITCHER, SWING, TAKE


class NodePolicy(policy.Policy):
    """Plays `mix[node, pitch]` and `swing[node, cue]` at the node that `find` gives a position."""

    _by_state = False  # whether a node is a (count, previous), and not a history

    def __init__(
        self,
        game: BaseballGame,
        find: Callable[[Position], int],
        mix: Array,
        swing: Array,
        by_state: bool = False,
    ) -> None:
        super().__init__(game, [PITCHER, BATTER])
        self._find, self._mix, self._swing = find, mix, swing
        self._by_state = by_state

    def by_state_of(self, model: PlateAppearance) -> tuple[Array, Array] | None:
        """The mix and the swing rates as [count, previous, ...], if they are that for `model`."""
        ours, theirs = (
            (m.rules.counts, m.kernel.previous, m.kernel.pitches, m.kernel.cues)
            for m in (self.game.model, model)
        )
        if not self._by_state or ours != theirs:
            return None
        shape = len(model.rules.counts), len(model.kernel.previous), -1
        return self._mix.reshape(shape), self._swing.reshape(shape)

    def by_history_of(self, game: BaseballGame) -> tuple[Array, Array] | None:
        """The same as [node, ...], if it was solved on this game's own tree."""
        tree = getattr(self._find, "__self__", None)
        if tree is None or tree.history_kernel or str(self.game) != str(game):
            return None
        return self._mix, self._swing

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
