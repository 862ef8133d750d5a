"""Backward induction over counts, for many kernels and base-out states at once."""

from collections.abc import Callable

import numpy as np

from baseball_spiel.model.rules import Rules
from baseball_spiel.numerics.arrays import Array
from baseball_spiel.trees.induction.local_games import solve_local_games

# From a count and its games [..., pitch, cue, action] to their values, mixes and swing rates.
LocalSolver = Callable[[int, Array], tuple[Array, Array, Array]]


def saddle_points(count: int, matrices: Array) -> tuple[Array, Array, Array]:
    return solve_local_games(matrices)


def backward_induction(
    rules: Rules,
    tables: Array,
    context_after: Array,
    utilities: Array,
    local: LocalSolver = saddle_points,
) -> tuple[Array, Array, Array]:
    """Solves every kernel at every base-out state at once.

    `tables` stacks `PlateAppearance.table` by kernel, and `utilities` is [base-out, result].
    Returns values [count, kernel, previous, base-out], and mixes and swings with one more axis.
    """
    kernels, _, contexts, pitches, cues, actions, outcomes = tables.shape
    payoffs, board = rules.payoffs(utilities), rules.board
    # The extra last count stays 0, and is what NONE points at.
    values = np.zeros((len(rules.counts) + 1, kernels, contexts, len(utilities)))
    mixes, swings = (np.empty((*values[1:].shape, width)) for width in (pitches, cues))
    for count in reversed(range(len(rules.counts))):
        worth = values[rules.next_count[count]].transpose(1, 2, 0, 3) + payoffs[:, count].T
        table = tables[:, board[count]].reshape(kernels, contexts, pitches, -1, outcomes)
        matrices = np.moveaxis(
            table @ worth[:, None, context_after if contexts > 1 else [0]], -1, 2
        )
        values[count], mixes[count], swings[count] = local(
            count, matrices.reshape(*matrices.shape[:-1], cues, actions)
        )
    return values[:-1], mixes, swings
