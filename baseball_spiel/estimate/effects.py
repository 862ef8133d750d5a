"""Partial pooling: how a group's outcomes differ from a kernel's, on the log-odds scale.

A group is a player, a pair of hands or a previous pitch. Its effect on each outcome has a part
shared by all pitch families and a part for each. A player's may also vary with the location and
the strikes. Swings and takes are fitted apart.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse

from baseball_spiel.estimate.pooling import Pooled, pool
from baseball_spiel.estimate.settings import settings_of
from baseball_spiel.model import zone
from baseball_spiel.model.kernel import Kernel
from baseball_spiel.model.repertoire import BY_TYPE
from baseball_spiel.model.rules import ACTIONS, OUTCOMES, POSSIBLE, REAL_BALLS, REAL_STRIKES
from baseball_spiel.model.surface import SITUATIONS, features, tilted
from baseball_spiel.model.variants import Variants
from baseball_spiel.numerics.arrays import Array
from baseball_spiel.pitches.rows import Rows


class Baseline(NamedTuple):
    """A kernel's prediction for each pitch: `table[state[row], action[row]]` is by outcome."""

    table: Array
    state: Array

    def tilted(self, rows: Rows, effects: Array) -> "Baseline":
        """Returns the baseline with a further [row, outcome] of log odds.

        That costs a table row for each pitch.
        """
        return Baseline.by_row(tilted(self.table[self.state, rows["action"]], effects))

    @classmethod
    def by_row(cls, chances: Array) -> "Baseline":
        """Returns the baseline of chances [row, outcome], each for the action that its row had."""
        table = np.broadcast_to(chances[:, None], (len(chances), len(ACTIONS), len(OUTCOMES)))
        return cls(table, np.arange(len(chances)))

    def log_losses(self, rows: Rows) -> Array:
        return -np.log(self.table[self.state, rows["action"], rows["outcome"]])


class Effects(NamedTuple):
    by_action: list[Pooled]
    families: int

    def log_odds(self, random: np.random.Generator | None = None) -> tuple[Array, Array]:
        """Returns the effects by family and by situation.

        Each is [group, family or situation, action, outcome].
        """
        terms = _by_action([pooled.drawn(random) for pooled in self.by_action])
        return terms[:, :1] + terms[:, 1 : 1 + self.families], terms[:, 1 + self.families :]

    @property
    def variances(self) -> Array:
        """The effects' variances, as [term, action, outcome].

        The terms are the shared one, that by family, and then each situation's.
        """
        return _by_action([pooled.variances[None] for pooled in self.by_action])[0]


def _by_action(parts: list[Array]) -> Array:
    """Joins each action's [group, (term, possible outcome)] into [group, term, action, outcome]."""
    split = [
        p.reshape(len(p), -1, possible.sum()) for p, possible in zip(parts, POSSIBLE, strict=True)
    ]
    joined = np.zeros((*split[0].shape[:2], *POSSIBLE.shape))
    joined[..., POSSIBLE] = np.concatenate(split, axis=-1)
    return joined


def _by_setting(variants: Variants, rows: Rows) -> Baseline:
    """Returns the baseline in which each row has its own hands and season."""
    settings, index = settings_of(rows)
    design, chances = features(BY_TYPE.features), np.zeros((len(rows), len(OUTCOMES)))
    for number, setting in enumerate(settings):
        coefficients, here = variants.surface(setting).coefficients, np.flatnonzero(index == number)
        for kind, action in np.ndindex(coefficients.shape[:2]):
            chosen = here[(rows["type"][here] == kind) & (rows["action"][here] == action)]
            at = design[rows["balls"][chosen], rows["strikes"][chosen], rows["cell"][chosen]]
            chances[chosen] = tilted(POSSIBLE[action], at @ coefficients[kind, action])
    return Baseline.by_row(chances)


def baseline_of(kernel: Kernel, rows: Rows) -> Baseline:
    """Returns the baseline of a fitted kernel that has all its pitches.

    An unknown previous pitch counts as none.
    """
    if kernel.variants:
        return _by_setting(kernel.variants, rows)
    where: tuple[Array, ...]
    if kernel.surface:
        table = kernel.surface.outcomes().transpose(3, 4, 0, 1, 5, 2, 6)
        where, previous = (rows["family"], rows["cell"]), rows["after_family"]
    else:
        table = kernel.probabilities[:, :, :, :, 0]
        where, previous = (rows["pitch"],), rows["after_pitch"]
    table = np.broadcast_to(table, (REAL_BALLS, REAL_STRIKES, *table.shape[2:]))
    place = (rows["balls"], rows["strikes"], previous, *where)
    state = np.ravel_multi_index(place, table.shape[:-2], mode="clip")
    return Baseline(table.reshape(-1, *POSSIBLE.shape), state)


def family_in(kernel: Kernel, rows: Rows) -> Array:
    """Returns each row's index into `kernel.families`."""
    surface = kernel.surface
    return rows[surface.repertoire.name] if surface else rows["pitch"] // len(zone.LOCATIONS)


def situations_of(rows: Rows) -> Array:
    """Returns how far each row is in each situation, as [row, situation]."""
    design = features(BY_TYPE.features)[..., list(SITUATIONS.values())]
    return design[rows["balls"], rows["strikes"], rows["cell"]]


def _scattered(places: Array, values: Array, size: int) -> sparse.csr_array:
    """Returns a sparse [row, size], from each row's few places and their values."""
    starts = np.arange(len(places) + 1) * math.prod(places.shape[1:])
    return sparse.csr_array((values.ravel(), places.ravel(), starts), (len(places), size))


def fit_action(
    chances: Array,
    counts: Array,
    cell: Array,
    shape: tuple[int, int],
    variances: Array | None,
    situations: Array | None = None,
) -> Pooled:
    """Fits one action's effects to [row, outcome] arrays.

    Each row belongs to a (group, family) cell.
    """
    (groups, families), outcomes, (group, family) = shape, counts.shape[1], divmod(cell, shape[1])
    situations = np.empty((len(cell), 0)) if situations is None else situations
    # A group's terms are the shared one, each family's and each situation's.
    kinds = np.array([0, *[1] * families, *range(2, 2 + situations.shape[1])])
    terms, part = len(kinds), (kinds[:, None] * outcomes + np.arange(outcomes)).ravel()
    used = np.tile(np.flatnonzero(np.diff(kinds, prepend=-1)), (len(cell), 1))
    used[:, 1] += family
    values = np.column_stack([np.ones((len(cell), 2)), situations])
    places = group[:, None] * terms + used
    design = _scattered(places, values, groups * terms)
    products = values[:, :, None] * values[:, None]
    pairs = _scattered(places[:, :, None] * terms + used[:, None], products, groups * terms**2).T
    totals, (one, other) = counts.sum(axis=1, keepdims=True), np.triu_indices(outcomes)

    def slopes(coefficients: Array) -> tuple[Array, Array]:
        shares = tilted(chances, design @ coefficients.reshape(-1, outcomes))
        expected = totals * shares
        blocks = np.empty((groups * terms**2, outcomes, outcomes))
        summed = pairs @ (expected[:, one] * ((one == other) - shares[:, other]))
        blocks[:, one, other] = blocks[:, other, one] = summed
        information = blocks.reshape(groups, terms, terms, outcomes, outcomes).swapaxes(2, 3)
        gradient = design.T @ (counts - expected)
        return gradient.reshape(groups, -1), information.reshape(groups, len(part), -1)

    return pool(slopes, groups, part, None if variances is None else variances.ravel())


def fit_effects(
    rows: Rows,
    baseline: Baseline,
    group: Array,
    family: Array,
    shape: tuple[int, int],
    variances: Array | None = None,
    situations: Array | None = None,
) -> Effects:
    """Fits each group's effects on the baseline.

    `shape` is (groups, families), and a negative group leaves the row out.

    Without `variances`, they are estimated too. Rows with one state have the same `situations`.
    """
    fitted = []
    for action, possible in enumerate(POSSIBLE):
        chosen = np.flatnonzero((rows["action"] == action) & (group >= 0))
        cells = group[chosen].astype(np.int64) * shape[1] + family[chosen]
        keys = cells * len(baseline.table) + baseline.state[chosen]
        keys, first, row = np.unique(keys, return_index=True, return_inverse=True)
        cell, state = np.divmod(keys, len(baseline.table))
        counts = np.zeros((len(keys), len(OUTCOMES)))
        np.add.at(counts, (row, rows["outcome"][chosen]), 1)
        given = None if variances is None else variances[:, action][:, possible]
        seen = baseline.table[state, action][:, possible], counts[:, possible]
        there = None if situations is None else situations[chosen[first]]
        fitted.append(fit_action(*seen, cell, shape, given, there))
    return Effects(fitted, shape[1])
