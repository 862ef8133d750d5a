"""OpenSpiel policies that work out a strategy when asked, and so never enumerate the tree.

They answer at the states of any baseball game to which they carry over.
"""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from open_spiel.python import policy

from baseball_spiel.arrays import Array
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.game.position import DECISION, PITCH, Position
from baseball_spiel.game.translation import Translation, baseball_in, translation, untransferable
from baseball_spiel.model.plate_appearance import PlateAppearance
from baseball_spiel.model.rules import BATTER, NONE, PITCHER, both_actions

# From a player and a position of the policy's own game to his actions' probabilities.
RowAt = Callable[[int, Position], Sequence[float]]
_MOVERS = {PITCH: PITCHER, DECISION: BATTER}


def _decision(
    own: BaseballGame, state: Any, player: int | None
) -> tuple[Translation, Position] | None:
    """None where it is not `player`'s turn."""
    if (game := baseball_in(state.get_game())) is None:
        raise untransferable(f"it plays baseball, not {state.get_game()}")
    at = game.referee.position_of(state)
    if at.phase not in _MOVERS or player not in (None, _MOVERS[at.phase]):
        return None
    return translation(own.model, game.model), at


def _require_sight(reading: Translation) -> None:
    """For a batter whose play depends on past pitches."""
    if reading.source.reveal_pitches and not reading.target.reveal_pitches:
        raise untransferable("its batter goes by past pitches, which this game hides")


def play_by_history(
    own: BaseballGame, row_at: RowAt, state: Any, player: int | None, recalls_pitches: bool = True
) -> dict[int, float]:
    """`action_probabilities` for a policy of the game `own` that may depend on all that is past."""
    if (decision := _decision(own, state, player)) is None:
        return {}
    reading, at = decision
    mover = _MOVERS[at.phase]
    if reading.is_needless:
        return dict(enumerate(row_at(mover, at)))
    if unknown := [past.pitch for past in at.cycles if reading.pitches[past.pitch] == NONE]:
        if mover == BATTER:
            raise reading.unknown_pitch(unknown[0])
        return dict.fromkeys(range(len(reading.pitches)), 1 / len(reading.pitches))  # unreached
    card = reading.card(mover, at.cards[mover])
    there = reading.past(at)._replace(cards=(card, 0) if mover == PITCHER else (0, card))
    if mover == PITCHER:
        return dict(enumerate(reading.mix(np.array(row_at(mover, there))).tolist()))
    if recalls_pitches:
        _require_sight(reading)
    return dict(enumerate(row_at(mover, there._replace(phase=DECISION, cue=reading.cue(at.cue)))))


class NodePolicy(policy.Policy):
    """Plays `mix[node, pitch]` and `swing[node, cue]` at the node that `find` gives a position.

    A node is a history if `find` is a tree's method, and else a (count, previous).
    """

    def __init__(
        self, game: BaseballGame, find: Callable[[Position], int], mix: Array, swing: Array
    ) -> None:
        super().__init__(game, [PITCHER, BATTER])
        self._find, self._mix, self._swing = find, mix, swing

    @property
    def _tree(self) -> Any:
        return getattr(self._find, "__self__", None)

    @property
    def plays_by_history(self) -> bool:
        return self._tree is not None

    @cached_property
    def _batter_recalls(self) -> bool:
        """Whether he goes by more than the count and the cue."""
        contexts = len(self.game.model.kernel.previous)
        counts = self._tree.nodes.count if self._tree else np.arange(len(self._swing)) // contexts
        _, first, group = np.unique(counts, return_index=True, return_inverse=True)
        return not np.allclose(self._swing, self._swing[first[group]], rtol=0, atol=1e-9)

    def by_state_in(
        self, model: PlateAppearance, player: int, counts: Array, memories: Array
    ) -> Array:
        """The mix [row, pitch] or the swing rates [row, cue], if it does not play by history.

        All indices are `model`'s. A memory is 0 at first, and else 1 + the previous pitch.
        """
        reading = translation(self.game.model, model)
        known = np.zeros(len(model.rules.counts), int)
        for count in np.flatnonzero(np.bincount(counts)).tolist():
            known[count] = reading.count(count)
        contexts = np.take(reading.contexts, memories)
        nodes = known[counts] * len(self.game.model.kernel.previous) + np.maximum(contexts, 0)
        if player == PITCHER:  # who never gets to a context that he lacks
            return reading.mix(self._mix[nodes])
        if self._batter_recalls:
            _require_sight(reading)
            if contexts.min() == NONE:
                raise reading.unknown_pitch(memories[contexts.argmin()] - 1)
        return self._swing[nodes][:, [reading.cue(cue) for cue in range(len(model.kernel.cues))]]

    def by_history_in(self, model: PlateAppearance, player: int) -> Array | None:
        """The same by node of `model`'s tree, if it was solved on that tree."""
        if self._tree and not self._tree.history_kernel and model.has_tree_of(self.game.model):
            return (self._mix, self._swing)[player]
        return None

    def _row(self, player: int, at: Position) -> list[float]:
        if player == PITCHER:
            return self._mix[self._find(at)].tolist()
        swing = float(self._swing[self._find(at), at.cue])
        return [swing, 1 - swing]

    def action_probabilities(self, state: Any, player_id: int | None = None) -> dict[int, float]:
        if self._tree:
            return play_by_history(self.game, self._row, state, player_id, self._batter_recalls)
        if (decision := _decision(self.game, state, player_id)) is None:
            return {}
        reading, at = decision
        mover = _MOVERS[at.phase]
        if reading.is_needless:
            return dict(enumerate(self._row(mover, at)))
        where = np.array([[at.count_index], [1 + at.cycles[-1].pitch if at.cycles else 0]])
        (row,) = self.by_state_in(reading.target, mover, *where)
        return dict(enumerate((row if mover == PITCHER else both_actions(row[at.cue])).tolist()))
