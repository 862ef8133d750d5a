"""Drawing what a player has not seen, given all that he has: the other's card, and pitches.

A state does not know the players' policies. So a choice says nothing about its player's card, and
each pitch is taken to be as likely as any other before the cues and outcomes are seen.
"""

from collections.abc import Callable

import numpy as np

from baseball_spiel.game.position import Position
from baseball_spiel.model.plate_appearance import PlateAppearance
from baseball_spiel.model.rules import NONE
from baseball_spiel.numerics.arrays import Array


def _draw(weights: Array, sampler: Callable[[], float]) -> int:
    bounds = np.cumsum(weights)
    return int(np.searchsorted(bounds / bounds[-1], sampler(), side="right"))


def deal_odds(model: PlateAppearance, at: Position) -> Array:
    """Returns the chance of each [pitcher's card, batter's card], given the outcomes alone."""
    odds, board = model.deal, model.rules.board
    for count, pitch, cue, action, outcome in at.cycles:
        odds *= model.tables[:, :, board[count], 0, pitch, cue, action, outcome]
        odds /= odds.max()
    return odds / odds.sum()


def resampled_card(
    model: PlateAppearance, at: Position, holder: int, sampler: Callable[[], float]
) -> int:
    # Before the batter has a card there is no outcome either, and any card stands for his.
    return _draw(deal_odds(model, at).take(at.cards[1 - holder], axis=1 - holder), sampler)


def _likelihoods(model: PlateAppearance, at: Position) -> list[Array]:
    """Returns each thrown pitch's chance of what the batter then saw, as [previous, pitch]."""
    board, pitches = model.rules.board, np.arange(len(model.kernel.pitches))
    seen = [
        model.tables[at.cards][board[count], :, :, cue, action, outcome]
        * (pitches == pitch if model.reveal_pitches else 1)
        for count, pitch, cue, action, outcome in at.cycles
    ]
    if at.pitch != NONE:
        by_cue = model.cue_probabilities[board[at.count_index]]
        seen.append(by_cue.sum(axis=-1) if at.cue == NONE else by_cue[..., at.cue])
    return seen


def resampled_pitches(
    model: PlateAppearance, at: Position, sampler: Callable[[], float]
) -> list[int]:
    context_after = model.kernel.context_after
    # From the last pitch back, each is weighted by how well it explains the later ones too.
    weights, later = [], np.ones(len(model.kernel.previous))
    for likelihood in reversed(_likelihoods(model, at)):
        weights.append(likelihood * later[context_after])
        later = weights[-1].sum(axis=1) / weights[-1].sum()
    pitches, context = [], 0
    for by_context in reversed(weights):
        pitches.append(_draw(by_context[context], sampler))
        context = context_after[pitches[-1]]
    return pitches
