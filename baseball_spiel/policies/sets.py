"""Batches of one player's information sets, which is what a policy is asked about."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

import numpy as np
import pyspiel

from baseball_spiel.errors import InputError, brief
from baseball_spiel.numerics.arrays import Array

_MOST_ROWS, _MOST_FLOATS = 8_192, 2_000_000  # in one call of a user's function


def state_after(game: pyspiel.Game, moves: Sequence[int]) -> pyspiel.State:
    state = game.new_initial_state()
    for move in moves:
        state.apply_action(move)
    return state


def is_simultaneous(game: Any) -> bool:
    at_once = pyspiel.GameType.Dynamics.SIMULTANEOUS
    return isinstance(game, pyspiel.Game) and game.get_type().dynamics == at_once


def by_name(shares: list[float], origin: Any, state: Any, player: int) -> dict[int, float]:
    """Returns the probabilities of the moves at `origin`, for their namesakes at `state`."""
    ours, theirs = (
        [each.action_to_string(player, move) for move in each.legal_actions(player)]
        for each in (origin, state)
    )
    if ours != theirs:
        named = dict(zip(ours, shares, strict=True))
        shares = [named.pop(name, 0.0) for name in theirs]
        if abs(sum(shares) - 1) > 1e-9:
            raise InputError(
                f"The policy chooses among {', '.join(ours)}, where this game has "
                f"{', '.join(theirs)}. Give a policy of this game."
            )
    return dict(zip(state.legal_actions(player), shares, strict=True))


def parts_of(length: int, size: int) -> Iterator[slice]:
    return (slice(first, first + size) for first in range(0, length, size))


def rows_per_call(tensor_size: int, wanted: int | None) -> int:
    return wanted or max(min(_MOST_ROWS, _MOST_FLOATS // max(tensor_size, 1)), 1)


class Sets(ABC):
    game: pyspiel.Game
    player: int

    @property
    def fixed_actions(self) -> int | None:
        """The number of actions, if every set is known to have the same ones."""
        return None

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def states(self) -> Iterator[pyspiel.State]:
        """Yields one state of each set."""

    @abstractmethod
    def tensors(self, view: str, rows: int | None = None) -> Iterator[tuple[Array, Array]]:
        """Yields the sets' tensors and legal actions, at most `rows` at a time."""

    def legal_actions(self) -> Array:
        """Returns each set's legal actions, end to end."""
        return np.concatenate([state.legal_actions(self.player) for state in self.states()])

    def label(self, row: int) -> str:
        return next(islice(self.states(), row, None)).information_state_string(self.player)

    def as_asked_by(self, made_for: pyspiel.Game | None) -> list["Sets"]:
        """Returns the forms in which to show the sets to a policy of that game, likeliest first."""
        return [self]


@dataclass(eq=False)
class StateSets(Sets):
    """Sets of any game, each given by one of its states."""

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
        rows = rows_per_call(getattr(self.game, f"{view}_tensor_size")(), rows)
        for states in (self.members[part] for part in parts_of(len(self), rows)):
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
