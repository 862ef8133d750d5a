"""What the real players behind a fitted kernel did, and how much they differ."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from baseball_spiel.numerics.arrays import Array

HANDS = ("R", "L")


@dataclass(frozen=True, eq=False)
class Play:
    """Observed play by count, and its estimate in the terms of one kernel."""

    pitches_seen: Array  # [balls, strikes]
    swing: Array  # [balls, strikes]
    pitch_mix: Array  # [balls, strikes, pitch]
    swing_by_cue: Array  # [balls, strikes, cue]

    def among(self, places: Sequence[int], pitches: int) -> "Play":
        """Returns the play among that many pitches.

        Its own are at `places`, and the rest are never thrown.
        """
        mix = np.zeros((*self.pitch_mix.shape[:2], pitches))
        mix[..., places] = self.pitch_mix
        return replace(self, pitch_mix=mix)


@dataclass(frozen=True, eq=False)
class Pooling:
    """The prior for one player's kernel. All figures are on the log-odds scale."""

    platoon: Array  # [pitcher's hand, batter's side, family, action, outcome]: effects
    player_variance: Array  # [player, action, outcome]: between players
    family_variance: Array  # [player, action, outcome]: between one player's pitch families


@dataclass(frozen=True, eq=False)
class League:
    rates: dict[str, float]  # strikeout, walk, pitches_per_plate_appearance, ...
    play: Play
