"""The nudges that lead from habits to a plan, each worth what it alone would gain."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import special

from baseball_spiel.evaluation import figures
from baseball_spiel.evaluation.solution import Solution
from baseball_spiel.model import zone
from baseball_spiel.model.kernel import Kernel, aim_of, family_of, target_of
from baseball_spiel.model.leanings import leaned_rates
from baseball_spiel.model.repertoire import FAMILIES
from baseball_spiel.model.rules import BATTER, PITCHER
from baseball_spiel.numerics.arrays import Array, normalized, ratio
from baseball_spiel.scouting.advice.strike_zone import StrikeZone
from baseball_spiel.scouting.advice.worths import Worths

# A smaller nudge is nothing that a player could be asked for.
LEAST_NUDGE = 0.02
Groups = dict[tuple[str, str], Array]  # by (kind, where); an empty word is any


@dataclass(frozen=True, eq=False)
class Nudge:
    """A shift at some counts, to more or fewer of some pitches, or of swings at some cues.

    It shifts their log odds, so it can be made from any habits.
    """

    player: int
    places: list[int]
    kind: str  # a family or a type; empty for any
    where: str  # in words; empty for anywhere
    usual: float
    planned: float
    shift: Array  # [pitch or cue]

    def worth(self, worths: Worths) -> Array:
        """Returns what the nudge gains its player in one plate appearance."""
        mix, swing, by_pitch, by_swing = (part[..., self.places, :] for part in worths[:4])
        if self.player == PITCHER:
            return (by_pitch * (mix - normalized(mix * np.exp(self.shift)))).sum(axis=(-2, -1))
        return (by_swing * (leaned_rates(swing, self.shift) - swing)).sum(axis=(-2, -1))


def regions_of(kernel: Kernel, called: StrikeZone) -> dict[str, Array]:
    """Returns the pitches of each region, by its words.

    Aims are weakly identified one by one, so advice is about whole regions.
    """
    x, z = np.array([target_of(pitch) or (0.0, 0.0) for pitch in kernel.pitches]).T
    outside = ~called.inside[zone.cell_of(x, z)]
    regions = {"": np.ones(len(x), bool), "in the zone": ~outside, "off the plate": outside}
    if not kernel.surface:  # the paper's chase pitch has no direction
        return regions | {"up": ~outside & (z > 0), "down": ~outside & (z < 0)}
    heights, sides = {"up": z > 0, "down": z < 0}, {"in": x < 0, "away": x > 0}
    corners = {
        f"{h} and {s}": high & side for h, high in heights.items() for s, side in sides.items()
    }
    return regions | heights | {"inside": x < 0, "away": x > 0} | corners


def pitch_groups(kernel: Kernel, called: StrikeZone) -> Groups:
    kinds, regions = (
        np.array([family_of(pitch) for pitch in kernel.pitches]),
        regions_of(kernel, called),
    )
    return {(k, where): regions[where] & (kinds == k) for where in regions for k in kernel.families}


def cue_groups(kernel: Kernel, called: StrikeZone) -> Groups:
    """Returns groups of cues, by the family seen and where the pitch looks to be."""
    if len(kernel.cues) == 1:
        return {("", ""): np.ones(1, bool)}
    families, bands = np.array([(family_of(cue), aim_of(cue)) for cue in kernel.cues]).T
    seen = {"": True} | {family: families == family for family in FAMILIES}
    return {
        (f, where): np.isin(bands, look) & seen[f]
        for where, look in called.looks.items()
        for f in seen
    }


def swing_rates(row: figures.CountFigures) -> Array:
    return np.array(list((row.swing_by_cue or {"": row.swing}).values()))


def _cue_shares(row: figures.CountFigures) -> Array:
    return np.array(list((row.cue_share or {"": 1.0}).values()))


def mean_swing(usual: figures.CountFigures, rates: Array, group: Array) -> float:
    """Returns the mean swing rate over the cues of `group`, as often as they are usually seen."""
    seen = _cue_shares(usual) * group
    return float(ratio(seen @ rates, seen.sum()))


def _shift(rates: Array, weights: Array, wanted: float) -> float:
    """Returns the log odds that bring the weighted mean of `rates` to `wanted`."""
    shift = 0.0
    for _ in range(50):
        mean = (weights * leaned_rates(rates, np.array(shift))).sum()
        now, goal = special.logit(np.clip([mean, wanted], 1e-9, 1 - 1e-9))
        shift = np.clip(shift + goal - now, -30, 30)
        if abs(mean - wanted) < 1e-4:
            break
    return float(shift)


class Nudges:
    """One player's nudges, from the forecast to the plan."""

    def __init__(self, forecast: Solution, plan: Solution, player: int, called: StrikeZone) -> None:
        kernel, self.player = forecast.game.model.kernel, player
        self._thrown = np.array([row.pitches_thrown for row in forecast.rows])
        self._seen = np.array([_cue_shares(row) for row in forecast.rows])
        self._usual, self._planned = (
            np.array([swing_rates(r) if player else list(r.pitch_mix.values()) for r in play.rows])
            for play in (forecast, plan)
        )
        self.groups = (cue_groups if player else pitch_groups)(kernel, called)

    def at(self, places: list[int], kind: str, where: str) -> Iterator[Nudge]:
        """Yields the nudge, if it is large enough."""
        members, weights = self.groups[kind, where], self._thrown[places]
        before, after = self._usual[places], self._planned[places]
        if self.player == BATTER:
            weights = weights[:, None] * self._seen[places] * members
        else:
            before, after = before @ members, after @ members
        weights = ratio(weights, weights.sum())
        usual, planned = (float((weights * rates).sum()) for rates in (before, after))
        if abs(planned - usual) >= LEAST_NUDGE:
            shift = _shift(np.minimum(before, 1), weights, planned) * members
            yield Nudge(self.player, places, kind, where, usual, planned, shift)
