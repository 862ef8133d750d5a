"""Our policies for baseball. They answer in any baseball game to which they carry over.

A player's *table* is [place, action, card]. The place is a history, or a count and a context. In
a game with cues, which has no cards, the batter's last axis is the cue. He plays in proportion to
the numbers along the actions, and uniformly where all are 0.
"""

from abc import abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from baseball_spiel.errors import InputError, brief, notify
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.game.position import MOVERS, Cycle, Position
from baseball_spiel.model.plate_appearance import PlateAppearance
from baseball_spiel.model.rules import BATTER, NONE, PITCHER, both_actions
from baseball_spiel.numerics.arrays import Array, shares
from baseball_spiel.policies.baseball_sets import BaseballSets, Histories, Line, by_history
from baseball_spiel.policies.checks import checked_row
from baseball_spiel.policies.given import TABLES, carried_over
from baseball_spiel.policies.policy import Pair, Policy
from baseball_spiel.policies.sets import Sets, state_after
from baseball_spiel.policies.translation import (
    Translation,
    baseball_in,
    translation,
    untransferable,
)

_RULED_OUT = "its game's kernel rules out a history of this one"


def tables_of(mix: Array, swing: Array) -> Pair:
    """Returns both players' tables, from the mix [..., pitch] and the swing rates [..., cue]."""
    return mix[..., None], both_actions(swing).swapaxes(-1, -2)


class AllHistories(Histories):
    """Every history of a game."""

    model: PlateAppearance
    by_level: Array | None  # the histories, shortest first; None if a history kernel grew them

    @abstractmethod
    def child(self, histories: Any, cycle: Cycle) -> Any:
        """Returns where a pitch leads from one history or many, or NONE where it cannot happen."""

    def find(self, at: Position) -> int:
        """Returns the history at which the position's current pitch starts."""
        history = 0
        for cycle in at.cycles:
            if (history := self.child(history, cycle)) == NONE:
                raise InputError("The solved tree lacks this history: its kernel rules it out.")
        return int(history)


class BaseballPolicy(Policy):
    game: BaseballGame
    tables: Pair

    @abstractmethod
    def _place(self, at: Position) -> Any:
        """Returns this policy's row for a position of the game that it was made for."""

    @abstractmethod
    def _weights(self, sets: BaseballSets, reading: Translation, columns: Array) -> Array:
        """Returns the play as [node, card, its own game's action].

        `columns[node, card]` index a table's last axis.
        """

    @property
    @abstractmethod
    def _batter_recalls(self) -> bool:
        """Whether the batter goes by more than the count and the cue."""

    def answer(self, sets: Sets) -> Array:
        if not isinstance(sets, BaseballSets):
            return super().answer(sets)
        reading = translation(self.game.model, sets.game.model)
        columns = np.array([reading.cards(sets.player)])
        if sets.player == BATTER:
            columns = columns + reading.cues(sets.cues)[:, None]
            is_hidden = reading.source.reveal_pitches and not reading.target.reveal_pitches
            if is_hidden and self._batter_recalls:
                raise untransferable("its batter goes by past pitches, which this game hides")
        played = shares(self._weights(sets, reading, columns), axis=-1)
        return (played if sets.player == BATTER else reading.mix(played)).ravel()

    def action_probabilities(self, state: Any, player_id: int | None = None) -> dict[int, float]:
        if (game := baseball_in(state.get_game())) is None:
            raise untransferable(f"it plays baseball, not {brief(state.get_game())}")
        at = game.referee.position_of(state)
        if (player := MOVERS.get(at.phase)) is None or player_id not in (None, player):
            return {}
        card, cue = at.cards[player], max(at.cue, 0)
        if not translation(self.game.model, game.model).is_needless:
            sets = Line(at).sets(game, player, len(at.cycles), [cue])
            return dict(enumerate(self.answer(sets).reshape(sets.shape)[0, card].tolist()))
        weights = self.tables[player][self._place(at)][:, card + cue].tolist()
        total = sum(weights)
        return dict(enumerate(w / total if total else 1 / len(weights) for w in weights))


class CountPolicy(BaseballPolicy):
    """A policy whose tables start with [count, context].

    The context is the kernel's, or else the whole memory.
    """

    def __init__(self, game: BaseballGame, tables: Pair, by_memory: bool = False) -> None:
        super().__init__(game, [PITCHER, BATTER])
        self.tables, self.by_memory = tables, by_memory

    def goes_by_observation(self, model: PlateAppearance, player: int) -> bool:
        return True

    def _place(self, at: Position) -> tuple[int, int]:
        return at.count_index, at.memory if self.by_memory else at.previous

    @cached_property
    def _batter_recalls(self) -> bool:
        table = self.tables[BATTER]
        is_asked = table.any(axis=2, keepdims=True)
        least = table.min(axis=1, initial=1, where=is_asked)
        return bool((table.max(axis=1) - least).max() > 1e-9)

    def _weights(self, sets: BaseballSets, reading: Translation, columns: Array) -> Array:
        asked_at = sets.histories.counts_of(sets.nodes)
        counts = reading.counts(asked_at)
        memories = reading.recalled(sets.histories.memories_of(sets.nodes), asked_at)
        contexts = (reading.memories if self.by_memory else reading.contexts)[memories]
        if contexts.min() == NONE:  # after a pitch that it never throws
            if sets.player == BATTER and self._batter_recalls:
                raise reading.unknown_pitch(memories[contexts.argmin()] - 1)
            contexts = np.where(contexts == NONE, self._any_context[counts], contexts)
        return self.tables[sets.player][counts[:, None], contexts[:, None], :, columns]

    @property
    def _any_context(self) -> Array:
        """For each count, the first context for which there is play."""
        return self.tables[PITCHER].any(axis=(2, 3)).argmax(axis=1)


class _ByHistory(BaseballPolicy):
    @abstractmethod
    def _after(self, player: int, past: Sequence[Cycle], columns: Array, histories: int) -> Array:
        """Returns the `_weights` after pitches of its own game.

        A pitch whose outcome is NONE is skipped.
        """

    def _weights(self, sets: BaseballSets, reading: Translation, columns: Array) -> Array:
        past, unknown = reading.past(sets.histories.cycles_to(sets.nodes), len(sets.nodes))
        if sets.player == BATTER and unknown.max() != NONE:
            raise reading.unknown_pitch(unknown.max())
        # The pitcher never gets past a pitch that he lacks, so any play will do there.
        return self._after(sets.player, past, columns, len(sets.nodes))


class HistoryPolicy(_ByHistory):
    """A policy whose tables are by the histories of `tree`."""

    def __init__(self, game: BaseballGame, tree: AllHistories, tables: Pair) -> None:
        super().__init__(game, [PITCHER, BATTER])
        self.tree, self.tables = tree, tables

    def _place(self, at: Position) -> int:
        return self.tree.find(at)

    @cached_property
    def _batter_recalls(self) -> bool:
        played = shares(self.tables[BATTER])
        counts = self.tree.counts_of(np.arange(len(played)))
        _, first, group = np.unique(counts, return_index=True, return_inverse=True)
        return not np.allclose(played, played[first[group]], rtol=0, atol=1e-9)

    def _weights(self, sets: BaseballSets, reading: Translation, columns: Array) -> Array:
        if reading.has_same_histories and sets.ranks is not None and self.tree.by_level is not None:
            return self.tables[sets.player][self.tree.by_level[sets.ranks, None], :, columns]
        return super()._weights(sets, reading, columns)

    def _after(self, player: int, past: Sequence[Cycle], columns: Array, histories: int) -> Array:
        found = np.zeros(histories, int)
        for cycle in past:
            found = np.where(cycle.outcome == NONE, found, self.tree.child(found, cycle))
            if found.min() == NONE:
                raise untransferable(_RULED_OUT)
        return self.tables[player][found[:, None], :, columns]


class CarriedTable(_ByHistory):
    """One of OpenSpiel's tables, made for `game` and asked state by state about another."""

    _batter_recalls = True

    def __init__(self, game: BaseballGame, table: Any) -> None:
        super().__init__(game, [PITCHER, BATTER])
        self._table = table

    def _row(self, player: int, past: list[list[int]], column: int) -> list[float]:
        referee = self.game.referee
        card, cue = divmod(column, len(self.game.model.kernel.cues))
        try:
            moves = referee.moves_to(player, card, cue, [p for p in past if p[-1] != NONE])
            referee.replay(moves)
        except ValueError as error:
            raise untransferable(_RULED_OUT) from error
        state = state_after(self._table.game, moves)
        return checked_row(self._table.action_probabilities, state, player)

    def _after(self, player: int, past: Sequence[Cycle], columns: Array, histories: int) -> Array:
        columns = np.broadcast_to(columns, (histories, columns.shape[1]))
        rows = zip(by_history(past, histories), columns.tolist(), strict=True)
        return np.array(
            [[self._row(player, pitches, each) for each in cards] for pitches, cards in rows]
        )


@carried_over.register
def _carried_over(sets: BaseballSets, given: Any) -> Array | None:
    if str(made_for := baseball_in(given.game)) == str(sets.game):
        return None
    if not isinstance(given, TABLES):
        notify(
            f"This {type(given).__name__} was made for {brief(given.game)}. It is asked at the "
            f"states of {brief(sets.game)} as they are, so it must match their counts and pitches "
            "itself."
        )
        return None
    if made_for is None:
        raise untransferable(f"it plays {brief(given.game)}, not baseball")
    return CarriedTable(made_for, given).answer(sets)
