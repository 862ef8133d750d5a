"""`BatchEnvironment`: many plays of a game at once, in NumPy."""

from typing import Any

import numpy as np
import pyspiel

from baseball_spiel.arguments import INFORMATION_STATE, whole_number
from baseball_spiel.environments.rows import BaseballRows, ListedRows
from baseball_spiel.environments.setting import SAMPLED, Setting
from baseball_spiel.environments.step import Step
from baseball_spiel.errors import InputError, TooLargeError
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.game.loading import AnyGame
from baseball_spiel.numerics.arrays import Array
from baseball_spiel.runtime import memory

MAX_TENSOR_BYTES = 2 * 10**9
_BYTES_PER_ROW = 300  # beside the tensors: its position, and the draws of chance


def _generator(seed: int | None) -> np.random.Generator:
    if seed is not None:
        seed = whole_number("seed", seed)
    # A stream of its own, or chance would echo a caller who draws actions from the same seed.
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(2**31,)))


def _require_room(rows: int, tensor_size: int) -> None:
    if rows > (most := MAX_TENSOR_BYTES // (4 * max(tensor_size, 1))):
        raise TooLargeError(
            f"One step's tensors would pass {MAX_TENSOR_BYTES // 10**9} GB. Give a size of at "
            f"most {most:,}."
        )
    # The caller still holds one step while the next is made.
    if shortage := memory.shortage(rows * (8 * tensor_size + _BYTES_PER_ROW)):
        raise TooLargeError(f"Stepping {rows:,} rows {shortage}. Give a smaller size.")


class BatchEnvironment:
    """An environment that plays a game in many rows at once, and makes chance's moves itself.

    `reset` and `step` each return a `Step`, and a finished row starts again at once. In baseball
    all rows have the same mover: the pitcher, then the batter. Each plate appearance is paid as it
    ends, and a row is `done` after the last. In other games the rows' movers may differ, and a play
    is paid at its end.

    Args:
        game: A baseball game of any size, or another game that `game_tree` takes.
        size: The number of rows.
        view: Which of the mover's tensors a step has: "information_state" or "observation".
        seed: The same seed and actions give the same steps. None takes a fresh one.
        rewards: "sampled" pays what happens. "expected", in baseball, pays each pitch its mean
            payoff, which keeps every policy's value and has less noise.

    Attributes:
        game: The OpenSpiel game.
        size: The number of rows.
        view: Which tensors a step has.

    Raises:
        InputError: The game has no sequence form, or no tensor of that view.
        TooLargeError: The game is too large to list, or one step would not fit in memory.

    Examples:
        >>> import baseball_spiel
        >>> env = baseball_spiel.BatchEnvironment("kuhn_poker", size=3)
        >>> step = env.reset()
        >>> env.step(step.legal.argmax(axis=1)).player.tolist()
        [1, 1, 1]
    """

    def __init__(
        self,
        game: AnyGame,
        size: int = 4096,
        view: str = INFORMATION_STATE,
        seed: int | None = 0,
        *,
        rewards: str = SAMPLED,
    ) -> None:
        self.size: int = whole_number("size", size, least=1)
        self._random: np.random.Generator = _generator(seed)
        setting = Setting.of(game, view, rewards)
        self.game: pyspiel.Game = setting.game
        self.view = setting.view
        _require_room(self.size, getattr(self.game, f"{self.view}_tensor_size")())
        self._rows: BaseballRows | ListedRows
        if isinstance(self.game, BaseballGame):
            layout = self.game.layouts[self.view]
            self._rows = BaseballRows(layout, self.size, setting.numbering(), setting.pays_expected)
        else:
            self._rows = ListedRows(setting.listed(), self.size)
        self._rows.start(self._random)

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "_rows" not in state:
            kept = {name: state[name] for name in ("size", "game", "view", "_random")}
            state = kept | {"_rows": BaseballRows.of_older_pickle(state)}
        vars(self).update(state)

    def reset(self, seed: int | None = None) -> Step:
        """Starts a new play in every row.

        Args:
            seed: Play is then that of a new environment with this seed, after its first `reset()`.
                With None, the random numbers go on from where they were.

        Returns:
            The first `Step`.
        """
        if seed is not None:
            self._random = _generator(seed)
            self._rows.start(self._random)
        self._rows.start(self._random)
        return self._rows.shown(np.zeros((self.size, 2)), np.zeros(self.size, bool))

    def step(self, actions: Any) -> Step:
        """Plays one action in each row.

        Args:
            actions: One whole number for each row.

        Returns:
            The next `Step`.

        Raises:
            InputError: An action is illegal. Nothing has then changed.
        """
        moves = self._as_moves(actions)
        self._rows.require_legal(moves)
        return self._rows.shown(*self._rows.play(moves.astype(np.intp), self._random))

    def _as_moves(self, actions: Any) -> Array:
        try:
            moves = np.asarray(actions)
        except (ValueError, TypeError):  # it is ragged
            moves = np.array(None)
        if moves.shape != (self.size,) or moves.dtype.kind not in "iu":
            raise InputError(
                f"actions has the shape {moves.shape} and the type {moves.dtype}. "
                f"Give {self.size:,} whole numbers, one for each row."
            )
        return moves
