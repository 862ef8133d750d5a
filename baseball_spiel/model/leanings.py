"""How one player's, or one season's, habits lean away from the league's, in log odds."""

from dataclasses import dataclass, replace

import numpy as np

from baseball_spiel.model.league import Play
from baseball_spiel.model.repertoire import BY_TYPE, FAMILIES, TYPES
from baseball_spiel.model.rules import POSSIBLE, REAL_BALLS, REAL_STRIKES
from baseball_spiel.model.surface import BANDS, SITUATIONS
from baseball_spiel.numerics.arrays import Array, normalized, ratio

# [aim, trait]: how far away, how high, and how far from the middle.
AIM_TRAITS = np.column_stack([BY_TYPE.targets, (BY_TYPE.targets**2).sum(axis=1) - 1])
_LOOK, _BAND = np.indices((len(FAMILIES), len(BANDS))).reshape(2, -1)
# [cue, trait]: any pitch, how far out it looks, and looking like a breaking or an offspeed pitch.
CUE_TRAITS = np.column_stack([_BAND >= 0, (_BAND - _BAND.mean()) / 2.5, _LOOK == 1, _LOOK == 2])
# Whether the two hands are opposite, then the count.
SETTINGS = (2, REAL_BALLS, REAL_STRIKES)
SHAPES = {
    "usage": (*SETTINGS, len(TYPES)),
    "aims": (*SETTINGS, len(TYPES), AIM_TRAITS.shape[1]),
    "swings": (*SETTINGS, CUE_TRAITS.shape[1]),
}
# The shapes of the variances in the prior on players. `estimate.priors` gathers them.
PRIOR_PARTS = {
    "usage": (3,),
    "aims": (17,),
    "swings": (15,),
    "situations": (len(SITUATIONS), *POSSIBLE.shape),
    "shares": (2, 4),
}


def leaned_rates(rates: Array, log_odds: Array) -> Array:
    raised = rates * np.exp(log_odds)
    return raised / (raised + 1 - rates)


@dataclass(frozen=True, eq=False)
class Leanings:
    """How a player's habits differ from the league's, in log odds.

    Each array has its shape in SHAPES.
    """

    usage: Array
    aims: Array
    swings: Array

    @classmethod
    def none(cls) -> "Leanings":
        return cls(**{name: np.zeros(shape) for name, shape in SHAPES.items()})

    @classmethod
    def of_calibration(cls, calibration: Array) -> "Leanings":
        """Returns a calibration's leanings.

        It is [opposite, balls, strikes, aims' distance from the middle or a first cue trait].
        """
        leanings = cls.none()
        leanings.aims[..., -1], leanings.swings[..., :2] = (
            calibration[..., :1],
            calibration[..., 1:],
        )
        return leanings

    def plus(self, other: "Leanings", sign: float = 1.0) -> "Leanings":
        return Leanings(**{n: getattr(self, n) + sign * getattr(other, n) for n in SHAPES})

    def applied_to(self, play: Play, opposite: int) -> Play:
        """Returns the play with these leanings. `play` has all of BY_TYPE's pitches."""
        mix = play.pitch_mix.reshape(*SHAPES["usage"][1:], -1)
        usage = normalized(mix.sum(axis=-1) * np.exp(self.usage[opposite]))
        aims = mix * np.exp(self.aims[opposite] @ AIM_TRAITS.T)
        mix = usage[..., None] * ratio(aims, aims.sum(axis=-1, keepdims=True))
        return replace(
            play,
            pitch_mix=mix.reshape(play.pitch_mix.shape),
            swing_by_cue=leaned_rates(play.swing_by_cue, self.swings[opposite] @ CUE_TRAITS.T),
        )
