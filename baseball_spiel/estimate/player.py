"""One player, pooled toward the league by how much players really differ."""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from baseball_spiel.arrays import Array
from baseball_spiel.errors import InputError
from baseball_spiel.estimate.effects import Baseline, Draw, family_in, fit_effects
from baseball_spiel.estimate.habits import Habits, fit_habits
from baseball_spiel.estimate.players import arsenals_of, with_platoon
from baseball_spiel.formats.catalog import MLB_KERNEL, load_kernel, load_variants
from baseball_spiel.model import zone
from baseball_spiel.model.kernel import Kernel
from baseball_spiel.model.league import Pooling
from baseball_spiel.model.leanings import Leanings
from baseball_spiel.model.repertoire import BY_TYPE
from baseball_spiel.model.rules import PITCHER
from baseball_spiel.model.surface import features
from baseball_spiel.pitches.read import NO_KEY, PITCHES_PER_KEY, Rows


class Shifts(NamedTuple):
    effects: Array  # [family or type, action, outcome]: log odds
    wildness: float  # his misses, as a multiple of the league's


def pooling_of(league: Kernel) -> Pooling:
    """The kernel's own, or else that of the bundled league with the same model."""
    if league.tallies is None or league.league is None:
        raise InputError(
            "A matchup or a plan starts from a league kernel fitted to pitches with counts. Use "
            f"mlb_2024, mlb_2024_realistic, {MLB_KERNEL}, or a file that `fit` wrote."
        )
    bundled = "mlb_2024_realistic" if league.surface else "mlb_2024"
    pooling = league.pooling or load_kernel(MLB_KERNEL if league.variants else bundled).pooling
    assert pooling is not None
    return pooling


def _season_effects(league: Kernel, season: int, rows: Rows) -> Array:
    """[row, outcome]: how each row's season differs from the kernel's, in log odds."""
    effects, seasons = (
        np.zeros((len(rows), league.probabilities.shape[-1])),
        load_variants().seasons,
    )
    for year in set(np.unique(rows["season"]).tolist()) - {season}:
        own, there, here = rows["season"] == year, seasons[year], seasons[season]
        action = rows["action"][own]
        if league.surface:
            at = features(BY_TYPE.features)[
                rows["balls"][own], rows["strikes"][own], rows["cell"][own]
            ]
            effects[own] = (at @ (there.coefficients - here.coefficients))[
                action, np.arange(len(at))
            ]
        else:
            location = rows["pitch"][own] % len(zone.LOCATIONS)
            effects[own] = (there.by_location - here.by_location)[location, action]
    return effects


class Player:
    """Each of his rows is measured against the league of its own hands and season.

    `league_season` is that of a kernel without seasons, if it is known. Such a kernel gives him
    shifts of the outcomes alone, and one with seasons also his control and his leanings.
    """

    def __init__(self, league: Kernel, league_season: int | None, role: int, rows: Rows) -> None:
        pooling, variants = pooling_of(league), league.variants
        self._league, self._role, self._rows = league, role, rows
        self._baseline: Baseline = with_platoon(league, pooling.platoon, rows)
        if not variants and league_season and (rows["season"] != league_season).any():
            self._baseline = self._baseline.tilted(
                rows, _season_effects(league, league_season, rows)
            )
        self._kind, self._everyone = family_in(league, rows), np.zeros(len(rows), int)
        self._variances = np.array([pooling.player_variance[role], pooling.family_variance[role]])
        keyed = rows["key"] != NO_KEY
        appearance = np.where(keyed, rows["key"] // PITCHES_PER_KEY, -1 - np.arange(len(rows)))
        self._appearance = np.unique(appearance, return_inverse=True)[1]
        self._throws = arsenals_of(self._kind, self._everyone, len(league.families))
        self.arsenal: tuple[str, ...] = tuple(np.array(league.families)[self._throws[0]].tolist())

    @cached_property
    def _habits(self) -> Habits:
        variants = self._league.variants
        assert variants
        prior = variants.prior or load_variants().prior
        assert prior
        variances = {name: by_role[self._role] for name, by_role in prior.items()}
        arsenal = self._throws if self._role == PITCHER else None
        return fit_habits(variants, self._rows, self._everyone, variances, arsenal)

    def _wildness(self, random: np.random.Generator | None) -> float:
        if self._role != PITCHER or not self._league.variants:
            return 1.0
        error = random.normal(0, self._habits.wildness_error[0]) if random else 0.0
        return float(np.exp(self._habits.wildness[0] + error))

    def shifts(self, random: np.random.Generator | None = None) -> Shifts:
        """The estimate, or with `random` a bootstrap sample of his plate appearances."""
        draw = None
        if random:
            size = self._appearance.max() + 1
            resampled = np.bincount(random.integers(size, size=size), minlength=size)
            draw = Draw(resampled[self._appearance], random)
        shape = (1, len(self._league.families))
        fitted = fit_effects(
            self._rows, self._baseline, self._everyone, self._kind, shape, self._variances, draw
        )
        return Shifts(fitted.log_odds[0], self._wildness(random))

    @cached_property
    def estimate(self) -> Shifts:
        return self.shifts()

    @cached_property
    def leanings(self) -> Leanings:
        """His own habits, and those that he brings out in his opponents."""
        (own,) = self._habits.leanings
        # The types that a batter saw say more about whom he faced than about him.
        return own if self._role == PITCHER else replace(own, usage=np.zeros_like(own.usage))
