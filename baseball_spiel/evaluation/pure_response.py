"""A best response that makes a sensible choice at every information set."""

import numpy as np

from baseball_spiel.numerics.arrays import Array
from baseball_spiel.numerics.ties import TIED_FIGURES
from baseball_spiel.trees.engine import TreeEngine

# Added to each of the other's probabilities, so that a set which he never leads to has values too.
_TREMBLE = 1e-15
_PLACES_PER_BATCH = 10_000


def pure_response(engine: TreeEngine, player: int, others: Array) -> Array:
    """Returns a table that is true at each set's best action. The first action wins a tie."""
    trembling = engine.table_of(1 - player, others)
    trembling += _TREMBLE * engine.legal(1 - player)
    _, values = engine.response_table(player, engine.strategy_of(1 - player, trembling))
    legal = np.broadcast_to(engine.legal(player), values.shape)
    chosen = np.zeros(values.shape, bool)
    for first in range(0, len(values), _PLACES_PER_BATCH):
        batch = slice(first, first + _PLACES_PER_BATCH)
        # With the actions first, NumPy reduces over them several times as fast.
        worth, is_legal = (np.ascontiguousarray(a[batch].swapaxes(0, 1)) for a in (values, legal))
        best = worth.max(axis=0, where=is_legal, initial=-np.inf)
        is_best = is_legal & (worth >= best - TIED_FIGURES * np.abs(worth).max(axis=0))
        is_taken = np.zeros(best.shape, bool)
        for action, is_good in enumerate(is_best):
            chosen[batch, action] = is_good & ~is_taken
            is_taken |= is_good
    return chosen
