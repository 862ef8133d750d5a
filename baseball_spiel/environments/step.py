"""What an environment returns after each move."""

from dataclasses import dataclass

from baseball_spiel.numerics.arrays import Array


@dataclass(frozen=True, eq=False)
class Step:
    """Where a row is `done`, `rewards` ends one play of the game and the rest starts the next.

    A step of the JAX environment is of one play, and so has no row axis.
    """

    player: Array  # [row]: who moves next
    tensors: Array  # [row, size], float32: what he sees
    legal: Array  # [row, action], bool
    rewards: Array  # [row, player]
    done: Array  # [row], bool
    # [row, 1 or 2]: the place of his information set in `game_tree`'s tables, and any card.
    # It is None if the tree is too large to list.
    index: Array | None = None
