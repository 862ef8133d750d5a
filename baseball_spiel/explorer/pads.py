"""The pitches laid out as the strike zone, with one *pad* for each type of pitch."""

from collections.abc import Sequence
from typing import NamedTuple

from baseball_spiel.model.kernel import aim_of, family_of, target_of
from baseball_spiel.numerics.arrays import Array
from baseball_spiel.numerics.ties import largest_first
from baseball_spiel.report import palette

_GRID = 0.58, 0.68  # feet to a column and to a row


class Key(NamedTuple):
    """One pitch on its pad."""

    number: int
    aim: str
    column: int  # of five, of which the middle three are the zone
    row: int


class Pad(NamedTuple):
    kind: str
    colour: str
    keys: list[Key]

    @property
    def numbers(self) -> list[int]:
        return [key.number for key in self.keys]


def pads_of(pitches: Sequence[str]) -> list[Pad]:
    """Returns no pads if any pitch's name gives it no place to itself."""
    colours = palette.family_colours(pitches)
    pads = {kind: Pad(kind, colour, []) for kind, colour in colours.items()}
    for number, pitch in enumerate(pitches):
        keys, target = pads[family_of(pitch)].keys, target_of(pitch)
        place = target and (3 + round(target[0] / _GRID[0]), 3 - round(target[1] / _GRID[1]))
        if not place or place in [(key.column, key.row) for key in keys]:
            return []
        keys.append(Key(number, aim_of(pitch), *place))
    return list(pads.values())


def commonest_first(pads: Sequence[Pad], mix: Array) -> list[Pad]:
    return largest_first(pads, lambda pad: mix[pad.numbers].sum())
