"""Partial pooling: how a group's outcomes differ from a kernel's, on the log-odds scale.

A group is a player, a pair of hands or a previous pitch. Its effect on each outcome has a part
shared by all pitch families and a part for each, both Gaussian around no effect. Swings and
takes are fitted apart.
"""

from typing import NamedTuple

import numpy as np

from baseball_spiel.arrays import Array
from baseball_spiel.estimate.pooling import pool, summing
from baseball_spiel.estimate.settings import settings_of
from baseball_spiel.model import zone
from baseball_spiel.model.kernel import Kernel
from baseball_spiel.model.repertoire import BY_TYPE
from baseball_spiel.model.rules import ACTIONS, OUTCOMES, POSSIBLE, REAL_BALLS, REAL_STRIKES
from baseball_spiel.model.surface import features, tilted
from baseball_spiel.model.variants import Variants
from baseball_spiel.pitches.read import Rows


class Baseline(NamedTuple):
    """A kernel's prediction for each pitch: `table[state[row], action[row]]` is by outcome."""

    table: Array
    state: Array

    def tilted(self, rows: Rows, effects: Array) -> "Baseline":
        """With a further [row, outcome] of log odds. It costs a table row for each pitch."""
        return Baseline.by_row(tilted(self.table[self.state, rows["action"]], effects))

    @classmethod
    def by_row(cls, chances: Array) -> "Baseline":
        """From [row, outcome], for the action that each row had."""
        table = np.broadcast_to(chances[:, None], (len(chances), len(ACTIONS), len(OUTCOMES)))
        return cls(table, np.arange(len(chances)))

    def log_losses(self, rows: Rows) -> Array:
        return -np.log(self.table[self.state, rows["action"], rows["outcome"]])


class Effects(NamedTuple):
    log_odds: Array  # [group, family, action, outcome]
    variances: Array  # [shared or by family, action, outcome]


class Draw(NamedTuple):
    """One bootstrap sample. The prior's centre is redrawn too: with it fixed, a player with few
    pitches would be shrunk to the same point every time, and look precisely known."""

    weights: Array  # [row]
    random: np.random.Generator


def _by_setting(variants: Variants, rows: Rows) -> Baseline:
    """Each row by its own hands and season."""
    settings, index = settings_of(rows)
    design, chances = features(BY_TYPE.features), np.zeros((len(rows), len(OUTCOMES)))
    for number, setting in enumerate(settings):
        coefficients, here = variants.surface(setting).coefficients, np.flatnonzero(index == number)
        for kind, action in np.ndindex(coefficients.shape[:2]):
            own = here[(rows["type"][here] == kind) & (rows["action"][here] == action)]
            at = design[rows["balls"][own], rows["strikes"][own], rows["cell"][own]]
            chances[own] = tilted(POSSIBLE[action], at @ coefficients[kind, action])
    return Baseline.by_row(chances)


def baseline_of(kernel: Kernel, rows: Rows) -> Baseline:
    """For a fitted kernel with all of its pitches. An unknown previous pitch counts as none."""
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
    """Each row's index into `kernel.families`."""
    surface = kernel.surface
    return rows[surface.repertoire.name] if surface else rows["pitch"] // len(zone.LOCATIONS)


def fit_action(
    chances: Array,
    counts: Array,
    cell: Array,
    shape: tuple[int, int],
    variances: Array | None,
    draw: Draw | None,
) -> tuple[Array, Array]:
    """From [row, outcome] arrays, each row belonging to a (group, family) cell."""
    (groups, families), outcomes = shape, counts.shape[1]
    summed = summing(cell, groups * families)
    totals, observed = counts.sum(axis=1, keepdims=True), summed @ counts
    # A group's parameters are the shared part, then each family's; `loading` adds them up.
    loading = np.hstack([np.ones((families, 1)), np.eye(families)])
    part = np.arange(2 * outcomes).reshape(2, -1)[[0, *[1] * families]].ravel()
    given = None if variances is None else variances.ravel()
    centre = 0.0 if not draw or given is None else draw.random.normal(0, np.sqrt(given[part]))

    def log_odds(coefficients: Array) -> Array:
        return loading @ (centre + coefficients).reshape(groups, -1, outcomes)

    def slopes(coefficients: Array) -> tuple[Array, Array]:
        shares = tilted(chances, log_odds(coefficients).reshape(-1, outcomes)[cell])
        expected = totals * shares
        information = -np.stack([summed @ (expected * shares[:, [o]]) for o in range(outcomes)], 1)
        information += (summed @ expected)[:, :, None] * np.eye(outcomes)
        information = information.reshape(*shape, outcomes, outcomes)
        # g: group, f: family, i and j: parts of the effect, a and b: outcomes
        hessian = np.einsum("fi,gfab,fj->giajb", loading, information, loading, optimize=True)
        gradient = loading.T @ (observed - summed @ expected).reshape(*shape, outcomes)
        return gradient.reshape(groups, -1), hessian.reshape(groups, len(part), -1)

    pooled = pool(slopes, groups, part, given)
    return log_odds(pooled.coefficients), pooled.variances.reshape(2, -1)


def fit_effects(
    rows: Rows,
    baseline: Baseline,
    group: Array,
    family: Array,
    shape: tuple[int, int],
    variances: Array | None = None,
    draw: Draw | None = None,
) -> Effects:
    """`shape` is (groups, families). A negative group leaves the row out.

    Without `variances`, they are estimated too.
    """
    fitted = Effects(np.zeros((*shape, *POSSIBLE.shape)), np.zeros((2, *POSSIBLE.shape)))
    for action, possible in enumerate(POSSIBLE):
        chosen = (rows["action"] == action) & (group >= 0)
        cells = group[chosen].astype(np.int64) * shape[1] + family[chosen]
        keys, row = np.unique(
            cells * len(baseline.table) + baseline.state[chosen], return_inverse=True
        )
        cell, state = np.divmod(keys, len(baseline.table))
        counts = np.bincount(
            row * len(OUTCOMES) + rows["outcome"][chosen],
            draw.weights[chosen] if draw else None,
            len(keys) * len(OUTCOMES),
        ).reshape(-1, len(OUTCOMES))
        given = None if variances is None else variances[:, action][:, possible]
        chances = baseline.table[state, action][:, possible]
        log_odds, spread = fit_action(chances, counts[:, possible], cell, shape, given, draw)
        fitted.log_odds[:, :, action, possible] = log_odds
        fitted.variances[:, action, possible] = spread
    return fitted
