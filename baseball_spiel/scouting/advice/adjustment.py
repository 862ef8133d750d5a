"""How both players adjust: quantal play anchored on their habits.

Its temperature is the one that changes a given share of the pitches.
"""

import math
from collections.abc import Iterable, Sequence
from functools import cache

import numpy as np
from scipy import optimize

from baseball_spiel.evaluation import count_figures
from baseball_spiel.evaluation.solution import Solution
from baseball_spiel.model.plate_appearance import PlateAppearance
from baseball_spiel.numerics.arrays import Array
from baseball_spiel.scouting.advice.split import Split
from baseball_spiel.solvers import quantal
from baseball_spiel.trees.induction.by_count import Profile

# In units of half the payoffs' range.
_COLDEST, _USUAL, _WARMEST = 1e-4, 0.05, 1e6


def _changed(model: PlateAppearance, played: Profile, habits: Profile) -> Array:
    """Returns how many pitches of a plate appearance differ from the habit, and the total."""
    reach = count_figures.visits(model, played)[0]
    return np.array([(reach * np.abs(played.mix - habits.mix).sum(axis=-1)).sum() / 2, reach.sum()])


def _mean(splits: Sequence[Split], by_split: Iterable[Array]) -> Array:
    return np.array([split.share for split in splits]) @ list(by_split)


def _temperature(splits: Sequence[Split], change: float) -> float | None:
    """Returns the temperature that changes that share of pitches.

    It is None if nothing is to change, or nothing is at stake.
    """
    if change == 0 or splits[0].model.is_decided:
        return None
    unit = splits[0].model.payoff_range.unit

    @cache
    def excess(log_temperature: float) -> float:
        def quickly(model: PlateAppearance, habits: Profile) -> Array:
            played = quantal.quantal_play(model, unit * math.exp(log_temperature), habits)
            return _changed(model, played, habits)

        changed, thrown = _mean(splits, (quickly(s.quick, s.quick_habits) for s in splits))
        return float(changed / thrown - change)

    coldest, near, warmest = np.log([_COLDEST, _USUAL, _WARMEST]).tolist()
    step = math.copysign(0.7, excess(near))
    while excess(far := min(max(near + step, coldest), warmest)) * excess(near) > 0:
        if far == near:
            return unit * math.exp(far)
        near, step = far, 2 * step
    return unit * math.exp(optimize.brentq(excess, near, far, xtol=2e-3))


def _gains(split: Split, played: Profile) -> Array:
    usual, thrown, swung = (
        count_figures.evaluate(split.model, split.habits._replace(**changed_part)).values[0, 0]
        for changed_part in ({}, {"mix": played.mix}, {"swing": played.swing})
    )
    return np.array([usual - thrown, swung - usual])


class Adjustment:
    """Both players' plan.

    `gains` is by player: what he gains in a plate appearance if the other keeps his habits.
    """

    def __init__(self, splits: Sequence[Split], change: float) -> None:
        self.splits, self.temperature = splits, _temperature(splits, change)
        self._played = {
            split: quantal.quantal_play(split.model, self.temperature, split.habits)
            if self.temperature
            else split.habits
            for split in splits
        }
        played = self._played.items()
        changed, thrown = _mean(
            splits, (_changed(s.model, profile, s.habits) for s, profile in played)
        )
        self.change = float(changed / thrown)
        self.gains = _mean(splits, (_gains(split, profile) for split, profile in played))

    def solution(self, split: Split) -> Solution:
        if not self.temperature:
            return split.forecast
        played = self._played[split]
        return quantal.quantal_solution(split.game, played, self.temperature, split.habits)
