"""Many plate appearances at once, from the same rule table as the OpenSpiel state."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from baseball_spiel import memory
from baseball_spiel.arguments import (
    whole_number,
)
from baseball_spiel.arrays import Array, ratio
from baseball_spiel.errors import InputError, TooLargeError
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.game.layout import Layout
from baseball_spiel.game.loading import AnyGame, load_baseball
from baseball_spiel.game.position import DECISION, PITCH, Cycle, Position
from baseball_spiel.model.plate_appearance import PlateAppearance
from baseball_spiel.model.rules import ACTIONS, BATTER, NONE, PITCHER, PLAYERS

MAX_TENSOR_BYTES = 2 * 10**9
_BYTES_PER_ROW = 300  # beside the tensors: its position, and the draws of chance


@dataclass(frozen=True, eq=False)
class Step:
    """Where a row is `done`, `rewards` ends one play of the game and the rest starts the next."""

    player: Array  # [row]: who moves next
    tensors: Array  # [row, size], float32: what he sees
    legal: Array  # [row, action], bool
    rewards: Array  # [row, player]
    done: Array  # [row], bool


def _cumulative(weights: Array) -> Array:
    sums = weights.cumsum(axis=-1)
    return ratio(sums, sums[..., -1:])


def _generator(seed: int | None) -> np.random.Generator:
    if seed is not None:
        seed = whole_number("seed", seed)
    # A stream of its own, or chance would echo a caller who draws actions from the same seed.
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(2**31,)))


class BatchEnvironment:
    """`size` plate appearances of a baseball game, stepped together with chance drawn inside.

    `reset()` and `step(actions)` return a step with `player[n]`, `tensors[n, size]`,
    `legal[n, actions]`, `rewards[n, 2]` and `done[n]`. The tensors are the mover's
    `information_state_tensor`, or his `observation_tensor` with `view="observation"`. A finished
    row starts again at once, with new cards if the game has any, so all rows have the same mover:
    the pitcher, then the batter. The same `seed` and actions give the same steps. In a rematch,
    each meeting is paid as it ends, and a row is `done` after the last.
    """

    def __init__(
        self,
        game: AnyGame,
        size: int = 4096,
        view: str = "information_state",
        seed: int | None = 0,
    ) -> None:
        self.size: int = whole_number("size", size, least=1)
        self._random: np.random.Generator = _generator(seed)
        self.game: BaseballGame = load_baseball(game)
        self.view = view
        model: PlateAppearance = self.game.model
        self._model: PlateAppearance = model
        self._layout: Layout = Layout.of_view(model, view)
        if self.size > (most := MAX_TENSOR_BYTES // (4 * self._layout.size)):
            raise TooLargeError(
                f"One step's tensors would pass {MAX_TENSOR_BYTES // 10**9} GB. Give a size of at "
                f"most {most:,}."
            )
        # The caller still holds one step while the next is made.
        if shortage := memory.shortage(self.size * (8 * self._layout.size + _BYTES_PER_ROW)):
            raise TooLargeError(f"Stepping {self.size:,} rows {shortage}. Give a smaller size.")
        self._cues: Array = _cumulative(model.cue_probabilities)
        self._outcomes: Array = _cumulative(model.tables)
        self._board: Array = model.rules.board
        self._context_after: Array = model.kernel.context_after
        self._payoffs: Array = model.rules.payoffs(model.utilities)
        self._recalls: bool = self._layout.sights[PITCHER].perfect_recall
        self._start_all()

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "_cards" not in state:  # pickled by version 0.2
            state["_cards"] = np.zeros((len(PLAYERS), state["size"]), np.intp)
            state["_outcomes"] = state["_outcomes"][None, None]
        vars(self).update(state)

    def _start_all(self) -> None:
        self._player: int = PITCHER
        self._count: Array = np.zeros(self.size, np.intp)
        self._previous: Array = np.zeros(self.size, np.intp)
        self._thrown: Array = np.zeros(self.size, np.intp)
        self._pitch: Array = np.full(self.size, NONE)
        self._cue: Array = np.full(self.size, NONE)
        kept = self._model.size.longest if self._recalls else 1
        self._past = np.full((kept, len(Cycle._fields), self.size), NONE, np.int16)
        self._cards: Array = np.zeros((len(PLAYERS), self.size), np.intp)
        self._deal(np.ones(self.size, bool))

    def _deal(self, rows: Array) -> None:
        if self._model.deck:
            for player, held in enumerate(self._cards):
                # Even chances are drawn as whole numbers, so that a seed deals what it always has.
                prior = self._model.prior(player)
                chances = prior if np.ptp(prior) else None
                held[rows] = self._random.choice(len(prior), np.count_nonzero(rows), p=chances)

    def reset(self, seed: int | None = None) -> Step:
        """Starts every row at 0-0. With no `seed`, the random numbers go on from where they were.

        With one, play is that of a new environment with that seed, after its first `reset()`.
        """
        if seed is not None:
            self._random = _generator(seed)
            self._start_all()
        self._start_all()
        return self._step(np.zeros(self.size), np.zeros(self.size, bool))

    def step(self, actions: Any) -> Step:
        """Plays one action in each row. An illegal one raises `InputError` and changes nothing."""
        moves, runs, done = self._checked(actions), np.zeros(self.size), np.zeros(self.size, bool)
        where = self._board[self._count], self._previous
        if self._player == PITCHER:
            self._pitch, self._cue = moves, self._draw(self._cues[*where, moves])
        else:
            deal = self._cards if self._model.deck else (0, 0)
            outcome = self._draw(self._outcomes[*deal, *where, self._pitch, self._cue, moves])
            runs, done = self._payoffs[self._count, outcome], self._finish_pitch(moves, outcome)
        self._player = 1 - self._player
        return self._step(runs, done)

    def _checked(self, actions: Any) -> Array:
        try:
            moves = np.asarray(actions)
        except (ValueError, TypeError):  # it is ragged
            moves = np.array(None)
        if moves.shape != (self.size,) or moves.dtype.kind not in "iu":
            raise InputError(
                f"actions has the shape {moves.shape} and the type {moves.dtype}. "
                f"Give {self.size:,} whole numbers, one for each row."
            )
        choices = len((self._model.kernel.pitches, ACTIONS)[self._player])
        if len(illegal := np.flatnonzero((moves < 0) | (moves >= choices))):
            raise InputError(
                f"Action {moves[illegal[0]]} in row {illegal[0]} is illegal for the "
                f"{PLAYERS[self._player]}. Give 0 to {choices - 1}, as step.legal shows."
            )
        return moves.astype(np.intp)

    def _draw(self, bounds: Array) -> Array:
        return (self._random.random((self.size, 1)) < bounds).argmax(axis=1)

    def _finish_pitch(self, action: Array, outcome: Array) -> Array:
        cycle = np.array([self._count, self._pitch, self._cue, action, outcome])
        self._past[self._thrown if self._recalls else 0, :, np.arange(self.size)] = cycle.T
        reached = self._model.rules.next_count[self._count, outcome]
        done = reached == NONE
        self._past[: self._thrown.max() + 1, :, done] = NONE
        self._count = np.where(done, 0, reached)
        self._previous = np.where(done, 0, self._context_after[self._pitch])
        self._thrown = np.where(done, 0, self._thrown + 1)
        self._deal(done)
        return done

    def _step(self, runs: Array, done: Array) -> Step:
        past: Any = self._past[: self._thrown.max()]
        fields: dict[str, Any] = {"count_index": self._count, "cards": self._cards}
        if self._player == BATTER:
            fields["cue"] = self._cue
        phase = PITCH if self._player == PITCHER else DECISION
        at = Position(phase, cycles=tuple(Cycle(*cycle) for cycle in past), **fields)
        return Step(
            np.full(self.size, self._player),
            self._layout.tensors(self._player, at, self.size),
            self._layout.legal(self._player, self.size),
            np.column_stack([0.0 - runs, runs]),
            done,
        )
