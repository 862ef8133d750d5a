"""What an environment returns after each move."""

from dataclasses import dataclass

from baseball_spiel.numerics.arrays import Array


@dataclass(frozen=True, eq=False)
class Step:
    """What an environment shows after a move.

    Where a row is `done`, `rewards` ends one play of the game and the rest starts the next. A step
    of the JAX environment is of one play, and so has no row axis.

    Attributes:
        player: Who moves next, as [row].
        tensors: What he sees, as [row, size] in float32.
        legal: Which of his actions are legal, as [row, action].
        rewards: What each player was just paid, as [row, player].
        done: Whether the row's play has just ended, as [row].
        index: The place of his information set in `game_tree`'s tables, with his card where they
            have one, as [row, 1 or 2]. It is None if the tree is too large to list.
    """

    player: Array
    tensors: Array
    legal: Array
    rewards: Array
    done: Array
    index: Array | None = None
