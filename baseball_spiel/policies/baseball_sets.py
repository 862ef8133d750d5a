"""Batches of a baseball player's information sets, given by their histories and not by states.

A *memory* is 0 before the first pitch, and else 1 + the previous pitch.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyspiel

from baseball_spiel.arguments import OBSERVATION
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.game.position import DECISION, PITCH, Cycle, Position
from baseball_spiel.model.rules import NONE, PITCHER
from baseball_spiel.numerics.arrays import Array
from baseball_spiel.policies.sets import Sets, parts_of, rows_per_call, state_after

SETS_PER_BATCH = 32_768


class Histories(ABC):
    """Numbered histories of a plate appearance, each the start of a pitch. 0 is the root."""

    @property
    @abstractmethod
    def parent(self) -> Array:
        """The history that each one follows."""

    @abstractmethod
    def counts_of(self, histories: Array) -> Array: ...

    @abstractmethod
    def cycle_into(self, histories: Array) -> Cycle:
        """Returns each history's last pitch, with an array in each field but the count."""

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
        """Returns all the pitches of histories that are equally long."""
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
        """The shape of a policy's answer: [node, card, action]."""
        actions = len(self.game.referee.legal_moves[self.player])
        return len(self.nodes), self.game.model.cards[self.player], actions

    @property
    def fixed_actions(self) -> int:
        return self.shape[2]

    def __len__(self) -> int:
        return len(self.nodes) * self.shape[1]

    def legal_actions(self) -> Array:
        return np.tile(np.arange(self.shape[2]), len(self))

    def batches(self, sets: int = SETS_PER_BATCH) -> Iterator["BaseballSets"]:
        for part in parts_of(len(self.nodes), max(sets // self.shape[1], 1)):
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
        rows = rows_per_call(layout.size, rows)
        for batch in self.batches(rows):
            tensors = layout.tensors_by_card(player, batch._position(view), len(batch.nodes))
            for part in parts_of(len(tensors), rows):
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
    """Turns cycles of arrays into each history's list of (pitch, cue, action, outcome)."""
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
        """Returns the player's sets after so many pitches, with each of `cues`."""
        return BaseballSets(game, player, self, np.full(len(cues), thrown), np.array(cues))
