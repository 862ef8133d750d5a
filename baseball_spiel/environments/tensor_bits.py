"""A baseball tensor as a union of rows from tables, packed 32 places to a word.

The rows are read off `Layout`, by showing it one thing at a time. Compiled code unpacks bits
several times as fast as it scatters ones.
"""

from typing import Any, NamedTuple

import numpy as np

from baseball_spiel.game.layout import Layout
from baseball_spiel.game.position import DECISION, PITCH, Cycle, Position
from baseball_spiel.model.rules import ACTIONS, BATTER, NONE, OUTCOMES, PITCHER
from baseball_spiel.numerics.arrays import Array

WORD = 32
_NO_PITCH = Cycle(NONE, NONE, NONE, NONE, NONE)


class TensorBits(NamedTuple):
    """A game's tensors as bits.

    Each table ends in [player, word], for the tensor that he sees when he is to move.
    """

    by_count: Array  # [count, ...]
    by_card: Array  # [his card, ...]
    by_cue: Array  # [cue of the pitch in flight, ...]
    # For a finished pitch, each of [its number, value, ...]: its pitch, cue, action and outcome.
    by_past: list[Array]


def _tensors(layout: Layout, rows: int, **shown: Any) -> Array:
    """Returns [row, player, place], for positions that have nothing but the fields `shown`."""
    blank = Position(cards=(NONE, NONE))._replace(**shown)
    pitchers = layout.tensors(PITCHER, blank._replace(phase=PITCH, cue=NONE), rows)
    batters = layout.tensors(BATTER, blank._replace(phase=DECISION), rows)
    return np.stack([pitchers, batters], axis=1) > 0


def _packed(bits: Array) -> Array:
    whole_words = np.pad(bits, [(0, 0), (0, 0), (0, -bits.shape[-1] % WORD)])
    return np.packbits(whole_words, axis=-1, bitorder="little").view("<u4")


def tensor_bits(layout: Layout) -> TensorBits:
    model, blank = layout.model, _tensors(layout, 1)
    counts, cards = np.arange(len(model.rules.counts)), np.arange(max(model.cards))
    sizes = len(model.kernel.pitches), len(model.kernel.cues), len(ACTIONS), len(OUTCOMES)
    recalled = model.size.longest if layout.sights[PITCHER].perfect_recall else 1

    def added_by(rows: int, **shown: Any) -> Array:
        return _packed(_tensors(layout, rows, **shown) & ~blank)

    def added_by_past(field: str, size: int) -> Array:
        values: Any = np.arange(size)
        last = _NO_PITCH._replace(**{field: values})
        return np.array([added_by(size, cycles=(*[_NO_PITCH] * n, last)) for n in range(recalled)])

    return TensorBits(
        _packed(_tensors(layout, len(counts), count_index=counts)),
        added_by(len(cards), cards=(cards, cards)),
        added_by(len(model.kernel.cues), cue=np.arange(len(model.kernel.cues))),
        list(map(added_by_past, Cycle._fields[1:], sizes)),
    )
