"""`jax_environment`, in a module that loads without JAX."""

import importlib.util
from typing import TYPE_CHECKING

from baseball_spiel.arguments import INFORMATION_STATE
from baseball_spiel.environments.setting import SAMPLED, Setting
from baseball_spiel.errors import InputError
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.game.loading import AnyGame

if TYPE_CHECKING:
    from baseball_spiel.environments.jax_plays import JaxEnvironment


def jax_environment(
    game: AnyGame, view: str = INFORMATION_STATE, *, rewards: str = SAMPLED
) -> "JaxEnvironment":
    """Returns one play of a game as two pure functions, which work under `jit`, `vmap` and `scan`.

    Args:
        game: A baseball game of any size, or another game that `game_tree` takes.
        view: Which of the mover's tensors a step has: "information_state" or "observation".
        rewards: "sampled" pays what happens. "expected", in baseball, pays each pitch its mean
            payoff, which keeps every policy's value and has less noise.

    Returns:
        A `JaxEnvironment`. `state, step = env.reset(key)` starts a play, and
        `state, step = env.step(state, action)` makes the mover's move.

    Raises:
        InputError: JAX is not installed, or the game has no sequence form or no such tensor.
        TooLargeError: The game is not baseball, and is too large to list.

    Examples:
        >>> import baseball_spiel, jax
        >>> env = baseball_spiel.jax_environment("cards_medium")
        >>> state, step = env.reset(jax.random.key(0))
        >>> state, step = jax.jit(env.step)(state, 2)
        >>> int(step.player), step.tensors.shape
        (1, (129,))
    """
    if not importlib.util.find_spec("jax"):
        raise InputError(
            'jax_environment needs JAX, which is not installed. Run pip install ".[jax]" in a '
            "clone, or use BatchEnvironment."
        )
    from baseball_spiel.environments import jax_plays

    setting = Setting.of(game, view, rewards)
    if isinstance(setting.game, BaseballGame):
        return jax_plays.BaseballPlays(setting)
    return jax_plays.ListedPlays(setting)
