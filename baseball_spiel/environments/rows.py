"""Where each row of a `BatchEnvironment` stands, and how a move changes that."""

from typing import Any

import numpy as np

from baseball_spiel.environments.baseball import BaseballTables, drawn
from baseball_spiel.environments.listed import ListedTables
from baseball_spiel.environments.numbering import Numbering
from baseball_spiel.environments.step import Step
from baseball_spiel.errors import InputError
from baseball_spiel.game.layout import Layout
from baseball_spiel.game.position import DECISION, PITCH, Cycle, Position
from baseball_spiel.model.rules import ACTIONS, BATTER, NONE, PITCHER, PLAYERS
from baseball_spiel.numerics.arrays import Array


class BaseballRows:
    """Rows of baseball.

    A finished one starts again with the next pitch, so all have the same mover.
    """

    def __init__(
        self, layout: Layout, size: int, numbering: Numbering | None, pays_expected: bool
    ) -> None:
        self._model, self._layout, self._size = layout.model, layout, size
        self._tables, self._numbering = BaseballTables.of(layout.model), numbering
        self._pays_expected, self._recalls = pays_expected, layout.sights[PITCHER].perfect_recall

    def start(self, random: np.random.Generator) -> None:
        self._player: int = PITCHER
        self._count, self._previous, self._thrown, self._history = np.zeros((4, self._size), int)
        self._pitch, self._cue = np.full((2, self._size), NONE)
        kept = self._model.size.longest if self._recalls else 1
        self._past = np.full((kept, len(Cycle._fields), self._size), NONE, np.int16)
        self._cards = np.zeros((len(PLAYERS), self._size), np.intp)
        self._deal(np.ones(self._size, bool), random)

    def _deal(self, rows: Array, random: np.random.Generator) -> None:
        if self._model.deck:
            for player, held in enumerate(self._cards):
                # Even chances are drawn as whole numbers, so that a seed deals what it always has.
                prior = self._model.prior(player)
                chances = prior if np.ptp(prior) else None
                held[rows] = random.choice(len(prior), np.count_nonzero(rows), p=chances)

    def require_legal(self, moves: Array) -> None:
        choices = len((self._model.kernel.pitches, ACTIONS)[self._player])
        if len(illegal := np.flatnonzero((moves < 0) | (moves >= choices))):
            raise InputError(
                f"Action {moves[illegal[0]]} in row {illegal[0]} is illegal for the "
                f"{PLAYERS[self._player]}. Give 0 to {choices - 1}, as step.legal shows."
            )

    def play(self, moves: Array, random: np.random.Generator) -> tuple[Array, Array]:
        """Returns [row, player] of rewards, and which rows are done."""
        tables, draws = self._tables, random.random(self._size)
        runs, done = np.zeros(self._size), np.zeros(self._size, bool)
        if self._player == PITCHER:
            self._pitch, self._cue = moves, tables.cue(self._count, self._previous, moves, draws)
        else:
            cell = self._count, self._previous, self._pitch, self._cue, moves
            bounds = tables.outcome_bounds_of(self._cards if self._model.deck else (0, 0), *cell)
            outcome = drawn(bounds, draws)
            if self._pays_expected:
                runs = tables.expected_runs(self._count, bounds)
            else:
                runs = tables.payoffs[self._count, outcome]
            done = self._finish_pitch(moves, outcome)
            self._deal(done, random)
        self._player = 1 - self._player
        return np.column_stack([0.0 - runs, runs]), done

    def _finish_pitch(self, action: Array, outcome: Array) -> Array:
        moves = self._pitch, self._cue, action, outcome
        cycle = np.array([self._count, *moves])
        self._past[self._thrown if self._recalls else 0, :, np.arange(self._size)] = cycle.T
        reached = self._tables.next_count[self._count, outcome]
        done = reached == NONE
        if self._numbering:
            child = self._numbering.child(self._history, self._count, self._previous, *moves)
            self._history = np.where(done, 0, child)
        self._past[: self._thrown.max() + 1, :, done] = NONE
        self._count = np.where(done, 0, reached)
        self._previous = np.where(done, 0, self._tables.context_after[self._pitch])
        self._thrown = np.where(done, 0, self._thrown + 1)
        return done

    def _index(self) -> Array | None:
        if not self._numbering:
            return None
        card = self._cards[self._player]
        parts = self._numbering.place(self._player, self._history, card, self._cue)
        return np.stack(parts, axis=1, dtype=np.intp)

    def shown(self, rewards: Array, done: Array) -> Step:
        past: Any = self._past[: self._thrown.max()]
        fields: dict[str, Any] = {"count_index": self._count, "cards": self._cards}
        if self._player == BATTER:
            fields["cue"] = self._cue
        phase = PITCH if self._player == PITCHER else DECISION
        at = Position(phase, cycles=tuple(Cycle(*cycle) for cycle in past), **fields)
        return Step(
            np.full(self._size, self._player),
            self._layout.tensors(self._player, at, self._size),
            self._layout.legal(self._player, self._size),
            rewards,
            done,
            self._index(),
        )

    @classmethod
    def of_older_pickle(cls, state: dict[str, Any]) -> "BaseballRows":
        """Returns the rows of an environment of version 0.4 or earlier, which have no index."""
        rows = cls(state["_layout"], state["size"], numbering=None, pays_expected=False)
        rows._cards = state.get("_cards", np.zeros((len(PLAYERS), state["size"]), np.intp))
        for name in ("_player", "_count", "_previous", "_thrown", "_pitch", "_cue", "_past"):
            setattr(rows, name, state[name])
        return rows


class ListedRows:
    """Rows of any other game, each at a node of its tables."""

    def __init__(self, tables: ListedTables, size: int) -> None:
        self._tables, self._size, self._halvings = tables, size, tables.halvings()

    def start(self, random: np.random.Generator) -> None:
        self._node = self._tables.first_node(random.random(self._size), self._halvings)

    def require_legal(self, moves: Array) -> None:
        sets, rank = self._tables.set_of[self._node], self._tables.rank
        exists = (moves >= 0) & (moves < rank.shape[1])
        is_legal = exists & (rank[sets, np.where(exists, moves, 0)] != NONE)
        if not is_legal.all():
            row = is_legal.argmin()
            raise InputError(
                f"Action {moves[row]} in row {row} is illegal for player "
                f"{self._tables.player[sets[row]]}. Give one that step.legal shows."
            )

    def play(self, moves: Array, random: np.random.Generator) -> tuple[Array, Array]:
        """Returns [row, player] of rewards, and which rows are done."""
        tables = self._tables
        move = tables.first_move[self._node] + tables.rank[tables.set_of[self._node], moves]
        branch = tables.branch(move, random.random(self._size), self._halvings.move)
        self._node = tables.reached[branch]
        done = self._node == NONE
        self._node[done] = tables.first_node(random.random(done.sum()), self._halvings)
        return tables.returns[branch], done

    def shown(self, rewards: Array, done: Array) -> Step:
        return self._tables.shown(self._node, rewards, done)
