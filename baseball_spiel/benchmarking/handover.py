"""Passing an entrant's strategies to the scorer.

A pipe would take several times as long as scoring them. So large arrays go through files that both
processes map, and that stay in memory from one checkpoint to the next.
"""

from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from baseball_spiel.numerics.arrays import Array
from baseball_spiel.policies.policy import Pair

_MAPPED_FROM_BYTES = 1_000_000


class _InFile(NamedTuple):
    player: int
    dtype: str
    shape: tuple[int, ...]


@dataclass
class Handover:
    """Passes strategies from an entrant to its scorer, each of which has one for the `folder`.

    The entrant waits while it is being scored.
    """

    folder: Path
    _mapped: dict[_InFile, Array] = field(default_factory=dict)

    def _path(self, parcel: _InFile) -> Path:
        return self.folder / "_".join(map(str, (parcel.player, parcel.dtype, *parcel.shape)))

    def _array(self, parcel: _InFile) -> Array:
        if parcel not in self._mapped:
            mapped = np.memmap(self._path(parcel), parcel.dtype, "r+", shape=parcel.shape)
            self._mapped[parcel] = np.asarray(mapped)
        return self._mapped[parcel]

    def _packed(self, player: int, strategy: Array) -> Array | _InFile:
        if strategy.nbytes < _MAPPED_FROM_BYTES:
            return strategy
        if self._path(parcel := _InFile(player, strategy.dtype.name, strategy.shape)).exists():
            self._array(parcel)[...] = strategy
            return parcel
        try:  # written, as filling a mapped file on a full disk would kill the process
            strategy.tofile(self._path(parcel))
        except OSError:
            self._path(parcel).unlink(missing_ok=True)
            return strategy
        return parcel

    def packed(self, strategies: Pair) -> list[Array | _InFile]:
        return list(map(self._packed, range(2), strategies))

    def unpacked(self, parcels: list[Array | _InFile]) -> Pair:
        return [self._array(each) if isinstance(each, _InFile) else each for each in parcels]
