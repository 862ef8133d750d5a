"""How a group's habits lean away from the league's. A group is a player or a season.

Three habits are fitted apart: which type is thrown, where it is aimed, and when the batter swings.
Aims and cues are not recorded, so their likelihood sums over all that could have given the row.
A pitcher's control is fitted with his aims, since only the two together say where his pitches go,
and likewise the batter's eye with his swings. Each leaning is a sum of Gaussian parts, some shared
by all settings and some for a side or a count.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import sparse, special

from baseball_spiel.estimate.pooling import Pooled, pool
from baseball_spiel.estimate.settings import settings_of
from baseball_spiel.model import zone
from baseball_spiel.model.leanings import (
    AIM_TRAITS,
    CUE_TRAITS,
    PRIOR_PARTS,
    SHAPES,
    Leanings,
    leaned_rates,
)
from baseball_spiel.model.repertoire import BY_TYPE, TYPES
from baseball_spiel.model.rules import REAL_BALLS, REAL_STRIKES, SWING
from baseball_spiel.model.surface import (
    BAND_EDGES,
    Surface,
    confusion,
    miss_density,
)
from baseball_spiel.model.variants import Setting, Variants
from baseball_spiel.numerics.arrays import Array, normalized, ratio
from baseball_spiel.pitches.rows import Rows

# How many logarithms of errors are fitted after each habit's traits. They are `Style`'s.
ERRORS = {"usage": 0, "aims": 2, "swings": 2}
_NUDGE = 1e-4
_LEAGUES_VARIANCE = 0.01  # of each part of a season's or another league's leanings
Scores = Callable[[Array], Array]  # [row, trait] leanings -> the log likelihood's slope in them


class Style(NamedTuple):
    """One group's habits. The errors are multiples of the league's."""

    leanings: Leanings
    miss: Array  # [sideways or in height]. A batter has one too: a small zone is harder to hit
    location_noise: float
    illusions: float  # how far a misread pitch fools the batter, which is most of a good eye

    def applied_to(self, surface: Surface) -> Surface:
        assert surface.illusions is not None
        return replace(
            surface,
            control=surface.control * self.miss,
            location_noise=surface.location_noise * self.location_noise,
            illusions=surface.illusions * self.illusions,
        )


class Habits(NamedTuple):
    by_name: dict[str, Pooled]

    def style(self, random: np.random.Generator | None = None) -> Style:
        """Returns the first group's estimate, or with `random` a draw."""
        drawn = {name: pooled.drawn(random)[0] for name, pooled in self.by_name.items()}
        return _style(drawn)


def _style(coefficients: dict[str, Array]) -> Style:
    usage, aims, swings = (
        (_sparse_design(name) @ coefficients[name]).reshape(*SHAPES[name][:-1], -1)
        for name in SHAPES
    )
    miss, eye = np.exp(aims.flat[-2:]), np.exp(swings.flat[-2:]).tolist()
    leanings = Leanings(usage, aims[..., :-2], swings[..., :-2])
    return Style(leanings, miss, *eye)


def random_style(variances: dict[str, Array], random: np.random.Generator) -> Style:
    """Returns the style of a player who is drawn from the prior."""
    drawn = {name: random.normal(0, np.sqrt(variances[name][_design(name)[1]])) for name in SHAPES}
    return _style(drawn)


class _Habit(NamedTuple):
    setting: Array  # [row]: an index into the leaning's leading axes
    scores: Scores


@cache
def _design(name: str) -> tuple[Array, Array]:
    """Returns which coefficients add up, and each one's part of the prior.

    The first is [setting, trait, coefficient].
    """
    opposite, balls, strikes, *rest = np.indices(SHAPES[name])
    count, standing, trait = balls * REAL_STRIKES + strikes, np.sign(strikes - balls), rest[-1]
    if name == "aims":
        kind = rest[0]
        parts = [
            (trait,),
            (trait, standing),
            (trait, kind),
            (trait, kind, opposite),
            (trait, kind, strikes == 2),
        ]
    else:
        parts = [(trait,), (trait, opposite), (trait, count)]
    if name == "swings":  # by count only in how ready he is; by strikes in all
        parts[2:] = [(trait, strikes), (np.where(trait == 0, 0, -1), count)]
    blocks, part = [], np.empty(0, int)
    for keys in parts:
        stacked = np.stack(keys, axis=-1).reshape(-1, len(keys))
        levels, index = np.unique(stacked, axis=0, return_inverse=True)
        blocks.append(np.eye(len(levels))[index.ravel()][:, levels[:, 0] >= 0])
        # Pitch types share a variance. Other traits are on scales of their own.
        blocks_parts = np.zeros(blocks[-1].shape[1], int)
        if name != "usage":
            blocks_parts = levels[levels[:, 0] >= 0, 0]
        part = np.append(part, part.max(initial=-1) + 1 + blocks_parts)
    design = np.hstack(blocks).reshape(-1, SHAPES[name][-1], len(part))
    for _ in range(ERRORS[name]):  # each is one more trait, coefficient and part
        design, part = np.pad(design, ((0, 0), (0, 1), (0, 1))), np.append(part, part.max() + 1)
        design[:, -1, -1] = 1
    return design, part


@cache
def _sparse_design(name: str) -> sparse.csr_array:
    design, part = _design(name)
    return sparse.csr_array(design.reshape(-1, len(part)))


def _swing_scores(variants: Variants, rows: Rows, rates: Array) -> Scores:
    """Returns the rows' scores as a function of the swings' traits.

    `rates` is the league's [row, cue].
    """
    opposite, kind = (rows["p_throws"] != rows["stand"]).astype(int), rows["type"]
    surfaces = [variants.surface(Setting(0, side)) for side in range(2)]
    usual_noise = np.array([each.location_noise for each in surfaces])[opposite, None, None]
    # Each is [row, family seen].
    looks = np.array([confusion(each.family_accuracy) for each in surfaces])
    looks = looks[opposite, BY_TYPE.family[kind]]
    away, up = np.moveaxis(np.array([each.illusions for each in surfaces])[opposite, kind], -1, 0)
    x, z = (axis[rows["cell"], None] for axis in (zone.CELL_X, zone.CELL_Z))
    swung = rows["action"] == SWING

    def scores(leaning: Array) -> Array:
        noise, fooled = usual_noise * np.exp(leaning[:, -2, None, None]), np.exp(leaning[:, -1:])
        distance, nudged = (
            zone.distance_outside(x + scale * away, z + scale * up)[..., None]
            for scale in (fooled, fooled * (1 + _NUDGE))
        )
        margins = (BAND_EDGES - distance) / noise
        cues = looks[..., None] * np.diff(special.ndtr(margins), prepend=0, append=1)
        cues, rate = cues.reshape(rates.shape), leaned_rates(rates, leaning[:, :-2] @ CUE_TRAITS.T)
        # The slope of a swing's chance in the margin to each band's edge.
        by_margin = -np.diff(rate.reshape(*looks.shape, -1)) * looks[..., None]
        by_margin *= np.exp(-(margins**2) / 2) / math.sqrt(2 * math.pi)
        moves = -margins, (distance - nudged) / (_NUDGE * noise)
        by_eye = ((by_margin * move).sum(axis=(1, 2)) for move in moves)
        swings = (cues * rate).sum(axis=1)
        by_swings = ratio(np.where(swung, 1.0, -1.0), np.where(swung, swings, 1 - swings))
        slopes = np.column_stack([(cues * rate * (1 - rate)) @ CUE_TRAITS, *by_eye])
        return slopes * by_swings[:, None]

    return scores


def _aim_scores(rows: Rows, aims: Array, control: Array, shared: Surface) -> Scores:
    """Returns the rows' scores as a function of the aims' traits.

    The league's `aims` is [row, aim], and its `control` [row, axis].
    """
    opposite = rows["p_throws"] != rows["stand"]
    tilt = (np.array(shared.tilt)[rows["type"]] * np.where(opposite, -1, 1))[:, None]
    spots = np.array([rows["x"], rows["z"]])[..., None]
    missed = (spots - BY_TYPE.targets.T[:, None]) / control.T[..., None]  # [axis, row, aim]

    def scores(leaning: Array) -> Array:
        weights = normalized(aims * np.exp(leaning[:, :-2] @ AIM_TRAITS.T))
        sideways, vertical = missed * np.exp(-leaning[:, -2:].T[..., None])
        both = tilt * sideways * vertical
        by_axis = [(axis**2 - both) / (1 - tilt**2) for axis in (sideways, vertical)]
        squares = by_axis[0] + by_axis[1]  # as `squared_miss` gives them
        likely = normalized(weights * (miss_density(squares, shared.tail) + 1e-12))
        # For the slope of a miss's log density in the logarithm of each spread.
        surprise = likely * (1 + 2 * shared.tail) / (1 + (squares - 2) * shared.tail)
        by_spread = (
            np.einsum("ri,ri->r", surprise, axis_squares) - 1 for axis_squares in by_axis
        )  # r: row, i: aim
        return np.column_stack([(likely - weights) @ AIM_TRAITS, *by_spread])

    return scores


def _habits(variants: Variants, rows: Rows, arsenals: Array) -> dict[str, _Habit]:
    """Returns each habit that is to be fitted, by name. `arsenals` broadcasts to [row, type]."""
    settings, index = settings_of(rows)
    plays = [variants.league(setting).play for setting in settings]
    where, kind = (index, rows["balls"], rows["strikes"]), rows["type"]
    mixes = np.array([play.pitch_mix for play in plays])
    mixes = mixes.reshape(len(plays), REAL_BALLS, REAL_STRIKES, len(TYPES), -1)
    opposite = (rows["p_throws"] != rows["stand"]).astype(int)
    setting = (opposite * REAL_BALLS + rows["balls"]) * REAL_STRIKES + rows["strikes"]
    thrown, usage = np.eye(len(TYPES))[kind], mixes.sum(axis=-1)[where] * arsenals
    counted = (thrown * arsenals).sum(axis=1, keepdims=True)

    def usage_scores(leaning: Array) -> Array:
        return counted * (thrown - normalized(usage * np.exp(leaning)))

    control = np.array([variants.surface(each).control for each in settings])[index, kind]
    aim_scores = _aim_scores(rows, mixes[*where, kind], control, variants.shared)
    # The likelihood would lean everyone back from calibrated swings, which would undo them.
    uncalibrated = (variants.league(setting, calibrated=False).play for setting in settings)
    rates = np.array([play.swing_by_cue for play in uncalibrated])[where]
    return {
        "usage": _Habit(setting, usage_scores),
        "aims": _Habit(setting * len(TYPES) + kind, aim_scores),
        "swings": _Habit(setting, _swing_scores(variants, rows, rates)),
    }


def _fit(name: str, habit: _Habit, group: Array, variances: Array | None) -> Pooled:
    design, part = _design(name)
    (settings, traits, size), groups = design.shape, int(group.max()) + 1
    cell, flat = group * settings + habit.setting, design.reshape(-1, size)
    ones = np.ones(len(cell)), (cell, np.arange(len(cell)))
    summed = sparse.csr_array(ones, (groups * settings, len(cell)))

    def slopes(coefficients: Array) -> tuple[Array, Array]:
        """Returns the gradient and the information, which is the scores' outer products."""
        scores = habit.scores((coefficients @ flat.T).reshape(-1, traits)[cell])
        squares = np.stack([summed @ (scores * scores[:, [b]]) for b in range(traits)], axis=1)
        loaded = squares.reshape(groups, settings, traits, traits) @ design
        gradient = (summed @ scores).reshape(groups, -1) @ flat
        return gradient, flat.T @ loaded.reshape(groups, -1, size)

    return pool(slopes, groups, part, variances)


def fit_habits(
    variants: Variants,
    rows: Rows,
    group: Array,
    variances: dict[str, Array] | None = None,
    arsenals: Array | None = None,
) -> Habits:
    """Fits each group's habits.

    The variances are estimated unless given, and pitchers come with `arsenals[group, type]`.
    """
    habits = _habits(variants, rows, np.ones(len(TYPES)) if arsenals is None else arsenals[group])
    given = variances or {}
    return Habits(
        {name: _fit(name, habit, group, given.get(name)) for name, habit in habits.items()}
    )


def league_style(variants: Variants, rows: Rows, own_control: bool = False) -> Style:
    """Returns the style of all the rows' players together. They keep the eye of `variants`."""
    variances = {name: np.full(PRIOR_PARTS[name], _LEAGUES_VARIANCE) for name in SHAPES}
    variances["aims"][-2:] = _LEAGUES_VARIANCE if own_control else 0
    variances["swings"][-2:] = 0
    return fit_habits(variants, rows, np.zeros(len(rows), int), variances).style()
