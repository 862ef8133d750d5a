"""What a pitcher can throw in a model with aims: his pitch types, and where he may aim each."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from baseball_spiel.model import zone
from baseball_spiel.numerics.arrays import Array

# What a pitch can look like to the batter.
FAMILIES = ("fastball", "breaking", "offspeed")
FAMILY_OF_TYPE = {
    "four_seam": "fastball",
    "sinker": "fastball",
    "cutter": "fastball",
    "slider": "breaking",
    "sweeper": "breaking",
    "curveball": "breaking",
    "changeup": "offspeed",
    "splitter": "offspeed",
}
TYPES = tuple(FAMILY_OF_TYPE)


@dataclass(frozen=True)
class Repertoire:
    name: str  # in kernel files, and of the column that holds each pitch's index into `types`
    types: tuple[str, ...]
    aims: tuple[str, ...]
    features: int  # how many of `surface.features()` its outcomes depend on

    @cached_property
    def pitches(self) -> tuple[str, ...]:
        return tuple(f"{kind}_{aim}" for kind in self.types for aim in self.aims)

    @property
    def family(self) -> Array:
        """Each type's index into FAMILIES."""
        return np.array([FAMILIES.index(FAMILY_OF_TYPE.get(kind, kind)) for kind in self.types])

    @property
    def targets(self) -> Array:
        """Each aim's place in feet, as [aim, sideways or in height]."""
        return np.array([zone.TARGETS[aim] for aim in self.aims])


BY_FAMILY = Repertoire("family", FAMILIES, tuple(zone.AIMS), 41)
BY_TYPE = Repertoire("type", TYPES, tuple(zone.TYPE_AIMS), 48)
REPERTOIRES = {repertoire.name: repertoire for repertoire in (BY_FAMILY, BY_TYPE)}
