"""Backward induction over every history of the explicit tree."""

import numpy as np

from baseball_spiel.numerics.arrays import Array
from baseball_spiel.runtime import progress
from baseball_spiel.trees.explicit.histories import HistoryTree
from baseball_spiel.trees.induction.by_count import Profile
from baseball_spiel.trees.induction.local_games import solve_local_games


def induct(tree: HistoryTree) -> tuple[Profile, Array]:
    """Returns an equilibrium of every subgame, and each node's value."""
    pitches, cues, _ = tree.cell_shape
    values, unit = np.zeros(len(tree)), tree.model.working_unit
    mix, swing = np.empty((len(tree), pitches)), np.empty((len(tree), cues))
    with progress.track("Solving each history", len(tree)) as advance:
        for depth, level in reversed(list(enumerate(tree.levels))):
            values[level], mix[level], swing[level] = solve_local_games(
                tree.matrices(depth, values) / unit
            )
            values[level] *= unit
            advance(level.stop - level.start)
    return Profile(mix, swing), values
