"""A smaller game, made of a form's arrays. It is for solving, and has no labels."""

from dataclasses import dataclass, replace

import numpy as np

from baseball_spiel.arrays import Array
from baseball_spiel.efg.sequence_form import SequenceForm
from baseball_spiel.efg.treeplex import Treeplex
from baseball_spiel.payoff_range import PayoffRange


@dataclass(frozen=True, eq=False)
class Restriction:
    form: SequenceForm  # zero-sum, with the whole game's centred payoffs
    player: int  # who is restricted
    sequences: tuple[Array, Array]  # by player: the whole game's number for each that is left

    def in_whole_game(
        self, whole: SequenceForm, player: int, strategy: Array, otherwise: Array | None = None
    ) -> Array:
        """The player's `strategy` at the sets that are left, and `otherwise` or uniform play."""
        own, kept = whole.players[player], self.sequences[player]
        is_left = np.zeros(own.infosets, bool)
        is_left[own.sets_of(kept[1:])] = True
        elsewhere = own.uniform() if otherwise is None else otherwise
        found = np.where(own.spread(is_left, True), 0.0, elsewhere)
        found[kept] = strategy
        return found


def likely(own: Treeplex, strategy: Array, least: float) -> Array:
    """[sequence]: whether its last action has more than that probability, or its set's most."""
    return (strategy > least) | own.likeliest(strategy)


def restricted(form: SequenceForm, player: int, allowed: Array) -> Restriction:
    """The game in which `player` takes only the `allowed[sequence]` actions, at least one a set.

    The other keeps all actions, at the sets where something is still at stake. So a strategy of
    `player`'s guarantees the same in both games.
    """
    own, other = form.players[player], form.players[1 - player]
    kept = np.flatnonzero(own.plan(allowed.astype(float)))
    matrix = form.centred_A[kept] if player == 1 else form.centred_A[:, kept]
    paid = np.bincount(matrix.indices, None, other.sequences) if player else np.diff(matrix.indptr)
    at_stake = other.back_up(paid.astype(float))[0] > 0
    at_stake[:1] = True  # a player has at least one set
    theirs = np.flatnonzero(other.spread(at_stake, True))
    matrix = matrix[:, theirs] if player == 1 else matrix[theirs]
    sequences = (theirs, kept) if player == 1 else (kept, theirs)
    players = form.players[0].only(sequences[0]), form.players[1].only(sequences[1])
    payoffs = PayoffRange(*(end - form.payoffs.offset for end in form.payoffs[:2]))
    smaller = replace(form, players=players, A=matrix, payoffs=payoffs, shifted=None)
    return Restriction(smaller, player, sequences)
