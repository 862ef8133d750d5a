"""Fitting outcomes by location in stages, each pooled toward the one before."""

from typing import Any

import numpy as np

from baseball_spiel.estimate.settings import settings_of
from baseball_spiel.estimate.smooth_logit import Sample, fit_logit_surface, fit_shifts
from baseball_spiel.model import zone
from baseball_spiel.model.repertoire import BY_TYPE, TYPES
from baseball_spiel.model.rules import ACTIONS, OUTCOMES, POSSIBLE, REAL_STRIKES
from baseball_spiel.model.surface import features
from baseball_spiel.model.variants import Variants
from baseball_spiel.numerics.arrays import Array
from baseball_spiel.pitches.rows import Rows

COEFFICIENTS = (len(ACTIONS), BY_TYPE.features, len(OUTCOMES))


class Stages:
    """A fit in stages. It holds each row's log odds so far, which the next stage adds to."""

    def __init__(self, rows: Rows, start: Variants | None) -> None:
        self.rows, self._design = rows, features(BY_TYPE.features).reshape(-1, BY_TYPE.features)
        count = rows["balls"].astype(np.int64) * REAL_STRIKES + rows["strikes"]
        self._place = count * zone.CELLS + rows["cell"]
        self._log_odds = np.zeros((len(rows), len(OUTCOMES)))
        self._alike = np.zeros(len(rows), np.int64)  # rows alike in this have equal coefficients
        if start:
            settings, index = settings_of(rows)
            by_setting = np.concatenate([start.surface(s).coefficients for s in settings])
            self._add(index * len(TYPES) + rows["type"], by_setting)

    def _add(self, group: Array, coefficients: Array) -> None:
        for number, action in np.ndindex(coefficients.shape[:2]):
            chosen = np.flatnonzero((group == number) & (self.rows["action"] == action))
            self._log_odds[chosen] += (
                self._design[self._place[chosen]] @ coefficients[number, action]
            )
        self._alike = np.unique(self._alike * len(coefficients) + group, return_inverse=True)[1]

    def _sample(self, marked: Array, action: int) -> Sample:
        chosen = np.flatnonzero(marked & (self.rows["action"] == action))
        keys = self._alike[chosen] * len(self._design) + self._place[chosen]
        _, first, index = np.unique(keys, return_index=True, return_inverse=True)
        counts = np.zeros((len(first), len(OUTCOMES)))
        np.add.at(counts, (index, self.rows["outcome"][chosen]), 1)
        possible, first = POSSIBLE[action], chosen[first]
        return Sample(
            self._design[self._place[first]],
            counts[:, possible],
            self._log_odds[first][:, possible],
        )

    def fit(self, group: Array, groups: int, pooled: bool = True, **pooling: Any) -> Array:
        """Fits the next stage, as [group, action, feature, outcome].

        The options of pooling go to `fit_shifts`.
        """
        coefficients = np.zeros((groups, *COEFFICIENTS))
        for action, possible in enumerate(POSSIBLE):
            samples = [self._sample(group == number, action) for number in range(groups)]
            fitted = (
                fit_shifts(samples, **pooling)
                if pooled
                else [fit_logit_surface(*s[:2]) for s in samples]
            )
            coefficients[:, action][..., possible] = fitted
        coefficients = coefficients.round(6)  # halves the file
        self._add(group, coefficients)
        return coefficients
