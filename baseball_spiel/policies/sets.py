"""Batches of one player's information sets, which is what a policy is asked about.

A *memory* is 0 before the first pitch, and else 1 + the previous pitch.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

import numpy as np
import pyspiel

from baseball_spiel.arrays import Array
from baseball_spiel.errors import InputError, brief
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.game.position import DECISION, PITCH, Cycle, Position
from baseball_spiel.model.rules import NONE, PITCHER
from baseball_spiel.views import OBSERVATION

SETS_PER_BATCH = 32_768
_MOST_ROWS, _MOST_FLOATS = 8_192, 2_000_000  # in one call of a user's function


def state_after(game: pyspiel.Game, moves: Sequence[int]) -> pyspiel.State:
    state = game.new_initial_state()
    for move in moves:
        state.apply_action(move)
    return state


def is_simultaneous(game: Any) -> bool:
    at_once = pyspiel.GameType.Dynamics.SIMULTANEOUS
    return isinstance(game, pyspiel.Game) and game.get_type().dynamics == at_once


def _parts(length: int, size: int) -> Iterator[slice]:
    return (slice(first, first + size) for first in range(0, length, size))


def _rows_per_call(tensor_size: int, wanted: int | None) -> int:
    return wanted or max(min(_MOST_ROWS, _MOST_FLOATS // max(tensor_size, 1)), 1)


class Sets(ABC):
    game: pyspiel.Game
    player: int

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def states(self) -> Iterator[pyspiel.State]:
        """One state of each set."""

    @abstractmethod
    def tensors(self, view: str, rows: int | None = None) -> Iterator[tuple[Array, Array]]:
        """The sets' tensors and legal actions, at most `rows` at a time."""

    def legal_actions(self) -> Array:
        """Each set's, end to end."""
        return np.concatenate([state.legal_actions(self.player) for state in self.states()])

    def label(self, row: int) -> str:
        return next(islice(self.states(), row, None)).information_state_string(self.player)

    def as_asked_by(self, made_for: pyspiel.Game | None) -> list["Sets"]:
        """The forms in which to show the sets to a policy of that game, the likeliest first."""
        return [self]


@dataclass(eq=False)
class StateSets(Sets):
    """Of any game, each given by one of its states."""

    game: pyspiel.Game
    player: int
    members: Sequence[pyspiel.State]
    simultaneous: pyspiel.Game | None = None  # the game as the user gave it, if not in turns

    def __len__(self) -> int:
        return len(self.members)

    def states(self) -> Iterator[pyspiel.State]:
        return iter(self.members)

    def tensors(self, view: str, rows: int | None = None) -> Iterator[tuple[Array, Array]]:
        if self.simultaneous:
            yield from self._at_once().tensors(view, rows)
            return
        if not getattr(self.game.get_type(), f"provides_{view}_tensor"):
            raise InputError(
                f"{brief(self.game)} has no {view} tensor. Give the other view, or an "
                "OpenSpiel policy."
            )
        rows = _rows_per_call(getattr(self.game, f"{view}_tensor_size")(), rows)
        for states in (self.members[part] for part in _parts(len(self), rows)):
            tensors = [getattr(state, f"{view}_tensor")(self.player) for state in states]
            legal = [state.legal_actions_mask(self.player) for state in states]
            yield np.array(tensors, np.float32), np.array(legal, bool)

    def _at_once(self) -> "StateSets":
        states = [state.simultaneous_game_state() for state in self.members]
        return StateSets(self.simultaneous or self.game, self.player, states)

    def as_asked_by(self, made_for: pyspiel.Game | None) -> list[Sets]:
        in_turns = replace(self, simultaneous=None)
        if made_for is None:
            return [self._at_once(), in_turns] if self.simultaneous else [self]
        is_wrapped = "turn_based" in self.game.get_type().short_name
        return [self._at_once() if is_wrapped and is_simultaneous(made_for) else in_turns]


class Histories(ABC):
    """Numbered histories of a plate appearance, each the start of a pitch. 0 is the root."""

    @property
    @abstractmethod
    def parent(self) -> Array:
        """[history]."""

    @abstractmethod
    def counts_of(self, histories: Array) -> Array: ...

    @abstractmethod
    def cycle_into(self, histories: Array) -> Cycle:
        """The last pitch of each, with an array in each field but the count."""

    def memories_of(self, histories: Array) -> Array:
        return np.where(histories, 1 + self.cycle_into(histories).pitch, 0)

    def lengths_of(self, histories: Array) -> Array:
        """Returns the number of pitches in each history."""
        lengths = np.zeros(len(histories), int)
        while histories.any():
            lengths += histories != 0
            histories = np.where(histories, self.parent[histories], 0)
        return lengths

    def cycles_to(self, histories: Array) -> tuple[Cycle, ...]:
        """All the pitches of histories that are equally long."""
        cycles = []
        while histories[0]:
            cycles.append(self.cycle_into(histories))
            histories = self.parent[histories]
        return tuple(reversed(cycles))


@dataclass(eq=False)
class BaseballSets(Sets):
    """Histories, each with a cue. There is a set for each of the player's cards.

    The histories are equally long, unless only their observations are asked for.
    """

    game: BaseballGame
    player: int
    histories: Histories
    nodes: Array
    cues: Array  # all 0 for the pitcher
    ranks: Array | None = None  # the nodes' places, level by level, if they are of the whole tree

    @property
    def shape(self) -> tuple[int, int, int]:
        """Of a policy's answer: [node, card, action]."""
        actions = len(self.game.referee.legal_moves[self.player])
        return len(self.nodes), self.game.model.cards[self.player], actions

    def __len__(self) -> int:
        return len(self.nodes) * self.shape[1]

    def legal_actions(self) -> Array:
        return np.tile(np.arange(self.shape[2]), len(self))

    def batches(self, sets: int = SETS_PER_BATCH) -> Iterator["BaseballSets"]:
        for part in _parts(len(self.nodes), max(sets // self.shape[1], 1)):
            ranks = None if self.ranks is None else self.ranks[part]
            yield replace(self, nodes=self.nodes[part], cues=self.cues[part], ranks=ranks)

    def label(self, row: int) -> str:
        node, card = divmod(row, self.shape[1])
        return Sets.label(replace(self, nodes=self.nodes[[node]], cues=self.cues[[node]]), card)

    def states(self) -> Iterator[pyspiel.State]:
        cycles, moves_to = self.histories.cycles_to(self.nodes), self.game.referee.moves_to
        for past, cue in zip(by_history(cycles, len(self.nodes)), self.cues.tolist(), strict=True):
            for card in range(self.shape[1]):
                yield state_after(self.game, moves_to(self.player, card, cue, past))

    def tensors(self, view: str, rows: int | None = None) -> Iterator[tuple[Array, Array]]:
        layout, player = self.game.layouts[view], self.player
        rows = _rows_per_call(layout.size, rows)
        for batch in self.batches(rows):
            tensors = layout.tensors_by_card(player, batch._position(view), len(batch.nodes))
            for part in _parts(len(tensors), rows):
                yield tensors[part], layout.legal(player, len(tensors[part]))

    def _position(self, view: str) -> Position:
        counts: Any = self.histories.counts_of(self.nodes)
        if view == OBSERVATION:  # which shows the previous pitch alone
            pitches: Any = self.histories.memories_of(self.nodes) - 1
            cycles: tuple[Cycle, ...] = (Cycle(NONE, pitches, NONE, NONE, NONE),)
        else:
            cycles = self.histories.cycles_to(self.nodes)
        if self.player == PITCHER:
            return Position(PITCH, counts, cycles=cycles)
        return Position(DECISION, counts, cue=self.cues, cycles=cycles)  # type: ignore[arg-type]


def by_history(cycles: Sequence[Cycle], histories: int) -> list[list[list[int]]]:
    """From cycles of arrays, to each history's list of (pitch, cue, action, outcome)."""
    fields = [np.broadcast_to(field, histories) for cycle in cycles for field in cycle[1:]]
    return np.reshape(fields, (len(cycles), 4, histories)).transpose(2, 0, 1).tolist()


class Line(Histories):
    """One line of play. History n is the start of its pitch number n, counted from 0."""

    def __init__(self, at: Position) -> None:
        self._counts = np.array([*(cycle.count_before for cycle in at.cycles), at.count_index])
        self._cycles = np.array([(NONE,) * len(Cycle._fields), *at.cycles])

    @property
    def parent(self) -> Array:
        return np.arange(len(self._counts)) - 1

    def counts_of(self, histories: Array) -> Array:
        return self._counts[histories]

    def cycle_into(self, histories: Array) -> Cycle:
        return Cycle(*self._cycles[histories].T)

    def sets(
        self, game: BaseballGame, player: int, thrown: int, cues: Sequence[int]
    ) -> BaseballSets:
        """The player's after so many pitches, with each of `cues`."""
        return BaseballSets(game, player, self, np.full(len(cues), thrown), np.array(cues))
