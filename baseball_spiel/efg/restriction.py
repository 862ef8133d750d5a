"""A smaller game, in which one player takes only some of his actions. It has no labels."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from baseball_spiel.efg.sequence_form import SequenceForm
from baseball_spiel.numerics.arrays import Array
from baseball_spiel.numerics.payoff_range import PayoffRange


class Restriction(NamedTuple):
    """A game in which one player has only some actions. He is player 0 of the zero-sum `form`.

    The other keeps all of his actions wherever something is still at stake. So a strategy of the
    restricted player's guarantees the same here as in the whole game.
    """

    form: SequenceForm
    # By the form's player: for each of his sequences but the empty one, its place in his flattened
    # table of the whole game.
    cells: tuple[Array, Array]


def centred(payoffs: PayoffRange, restricted_player: int) -> PayoffRange:
    """Returns the range of what the other player gets, less the offset that all payoffs share."""
    low, high = payoffs.low - payoffs.offset, payoffs.high - payoffs.offset
    return PayoffRange(-high, -low) if restricted_player == 1 else PayoffRange(low, high)


def restricted_form(form: SequenceForm, player: int, allowed: Array) -> Restriction:
    """Cuts the game out of its matrix. `allowed` is his table, with a true in each set."""
    sets, others_sets = form.players[player], form.players[1 - player]
    kept = np.flatnonzero(sets.plan(np.append(1.0, allowed[form.legal[player]])))
    matrix = -form.centred_A[kept].T.tocsr() if player == 1 else form.centred_A[:, kept]
    at_stake = others_sets.back_up(np.diff(matrix.indptr).astype(float))[0] > 0
    at_stake[:1] = True  # a player has at least one set
    others_kept = np.flatnonzero(others_sets.spread(at_stake, True))
    smaller = replace(
        form,
        players=(sets.only(kept), others_sets.only(others_kept)),
        A=matrix[others_kept],
        payoffs=centred(form.payoffs, player),
        shifted=None,
    )
    cells = np.flatnonzero(form.legal[player])[kept[1:] - 1]
    return Restriction(
        smaller, (cells, np.flatnonzero(form.legal[1 - player])[others_kept[1:] - 1])
    )
