"""The kernel: P(cue, outcome | count, previous pitch, pitch, batter action), as one array."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

import numpy as np

from baseball_spiel.errors import InputError, unknown
from baseball_spiel.model import zone
from baseball_spiel.model.league import League, Pooling
from baseball_spiel.model.surface import CUES, Surface, tilted
from baseball_spiel.model.variants import Setting, Variants
from baseball_spiel.numerics.arrays import Array

NO_CUE = "none"
FIRST_PITCH = "none"
ZONE_FAMILIES = ("fastball", "offspeed")
ZONE_PITCHES = tuple(f"{family}_{place}" for family in ZONE_FAMILIES for place in zone.LOCATIONS)


@dataclass(frozen=True, eq=False)
class Kernel:
    """A game's `probabilities`, as [balls, strikes, previous, pitch, cue, action, outcome].

    Each of the first three axes has length 1 when the kernel does not depend on it.
    `previous` names the contexts: FIRST_PITCH, then pitches or whole families.
    """

    pitches: tuple[str, ...]
    probabilities: Array
    cues: tuple[str, ...] = (NO_CUE,)
    previous: tuple[str, ...] = (FIRST_PITCH,)
    surface: Surface | None = None
    league: League | None = None
    pooling: Pooling | None = None
    provenance: dict[str, Any] = field(default_factory=dict)
    tallies: Array | None = None  # [balls, strikes, pitch, action, outcome], by zone pitch
    variants: Variants | None = None  # if it depends on the hands and the season

    @classmethod
    def from_surface(cls, surface: Surface, types: Collection[str] | None = None) -> "Kernel":
        """Returns a surface's kernel, with every aim of `types`, or of all types."""
        names = surface.repertoire.types
        kinds = [kind for kind, name in enumerate(names) if types is None or name in types]
        pitches = (p for p in surface.repertoire.pitches if types is None or family_of(p) in types)
        previous = (FIRST_PITCH, *names)[: len(surface.effects)]
        return cls(tuple(pitches), surface.kernel_array(kinds), CUES, previous, surface)

    @classmethod
    def from_variants(cls, variants: Variants, setting: Setting, **parts: Any) -> "Kernel":
        kernel = cls.from_surface(variants.surface(setting))
        return replace(kernel, league=variants.league(setting), variants=variants, **parts)

    def at(self, setting: Setting) -> "Kernel":
        """Returns the kernel of a file as it is for these hands and this season."""
        return self if self.variants is None or setting == Setting() else _at(self, setting)

    @property
    def latest_season(self) -> int | None:
        """The latest season in its `variants` that its own rows are from, if that is known."""
        years = self.provenance.get("seasons") or self.provenance.get("season")
        year = years[-1] if isinstance(years, list) else years
        return (
            self.variants.nearest(year) if self.variants and isinstance(year, int | float) else None
        )

    @property
    def has_sequencing(self) -> bool:
        return len(self.previous) > 1

    @property
    def families(self) -> tuple[str, ...]:
        """The pitch families of a fitted kernel, or its types where it tells those apart."""
        return self.surface.repertoire.types if self.surface else ZONE_FAMILIES

    @property
    def context_after(self) -> Array:
        """For each pitch, the `previous` context that the next pitch is thrown in."""
        if not self.has_sequencing:
            return np.zeros(len(self.pitches), dtype=int)
        names = [family_of(pitch) if self.surface else pitch for pitch in self.pitches]
        return np.array([self.previous.index(name) for name in names])

    def places_of(self, pitches: Sequence[str]) -> list[int]:
        places = {pitch: place for place, pitch in enumerate(self.pitches)}
        return [places[pitch] for pitch in pitches]

    def select(self, pitches: Sequence[str]) -> "Kernel":
        """Returns the kernel of a pitcher who has only these pitches, in this order."""
        for pitch in pitches:
            if pitch not in self.pitches:
                raise unknown("pitch", pitch, self.pitches, "; join names with +, or say all")
            if pitches.count(pitch) > 1:
                raise InputError(f"The pitch {pitch} is listed twice. Name each pitch once.")
        kept = self.places_of(pitches)
        contexts = sorted({0, *self.context_after[kept]})
        league = self.league
        if league:
            play = replace(league.play, pitch_mix=league.play.pitch_mix[..., kept])
            league = replace(league, play=play)
        return replace(
            self,
            pitches=tuple(pitches),
            probabilities=self.probabilities[:, :, contexts][:, :, :, kept],
            previous=tuple(self.previous[context] for context in contexts),
            league=league,
        )

    def with_surface(self, surface: Surface) -> "Kernel":
        rebuilt = Kernel.from_surface(surface, set(map(family_of, self.pitches))).select(
            self.pitches
        )
        return replace(
            self, surface=surface, probabilities=rebuilt.probabilities, previous=rebuilt.previous
        )

    def with_effects(self, effects: Array) -> "Kernel":
        """Adds log odds [family, action, outcome] to a fitted kernel."""
        if self.surface:
            return self.with_surface(replace(self.surface, effects=self.surface.effects + effects))
        by_pitch = effects[[self.families.index(family_of(pitch)) for pitch in self.pitches]]
        return replace(self, probabilities=tilted(self.probabilities, by_pitch[:, None]))


@lru_cache(maxsize=8)
def _at(kernel: Kernel, setting: Setting) -> Kernel:
    assert kernel.variants
    kept = {name: getattr(kernel, name) for name in ("pooling", "provenance", "tallies")}
    return Kernel.from_variants(kernel.variants, setting, **kept)


def family_of(pitch: str) -> str:
    """Returns the family or the type that a pitch's name starts with."""
    return "four_seam" if pitch.startswith("four_seam_") else pitch.partition("_")[0]


def aim_of(pitch: str) -> str:
    return pitch[len(family_of(pitch)) + 1 :]


def target_of(pitch: str) -> tuple[float, float] | None:
    """Returns where a pitch is aimed, if its name says so."""
    return zone.TARGETS.get(aim_of(pitch))
