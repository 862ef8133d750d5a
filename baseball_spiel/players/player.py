"""One player, pooled toward the league by how much players really differ."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from baseball_spiel.arrays import Array
from baseball_spiel.estimate.effects import Baseline, Draw, family_in, fit_effects
from baseball_spiel.estimate.habits import Habits
from baseball_spiel.model.kernel import Kernel
from baseball_spiel.pitches.read import NO_KEY, PITCHES_PER_KEY, Rows


class Traits(NamedTuple):
    effects: Array  # [family or type, action, outcome]: log odds
    wildness: float  # his misses, as a multiple of the league's


class Player:
    """`baseline` is what the league would have done with his rows."""

    def __init__(
        self, league: Kernel, rows: Rows, baseline: Baseline, variances: Array, arsenal: Array
    ) -> None:
        self.arsenal: tuple[str, ...] = tuple(np.array(league.families)[arsenal].tolist())
        self.habits: Habits | None = None
        self._rows, self._variances = rows, variances
        groups = np.zeros(len(rows), int), family_in(league, rows), (1, len(league.families))
        self._problem = (rows, baseline, *groups)

    def traits(self, random: np.random.Generator | None = None) -> Traits:
        """The estimate, or with `random` a bootstrap sample of his plate appearances."""
        draw, wildness = None, 0.0
        if random:
            keys = self._rows["key"]
            unique = np.where(keys != NO_KEY, keys // PITCHES_PER_KEY, -1 - np.arange(len(keys)))
            appearance = np.unique(unique, return_inverse=True)[1]
            size = appearance.max() + 1
            resampled = np.bincount(random.integers(size, size=size), minlength=size)
            draw = Draw(resampled[appearance], random)
        effects = fit_effects(*self._problem, self._variances, draw).log_odds[0]
        if self.habits and (wildness := self.habits.wildness[0]) and random:
            wildness += random.normal(0, self.habits.wildness_error[0])
        return Traits(effects, float(np.exp(wildness)))

    @cached_property
    def estimate(self) -> Traits:
        return self.traits()
