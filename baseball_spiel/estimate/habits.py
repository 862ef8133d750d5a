"""How a group's habits lean away from the league's. A group is a player or a season.

Three habits are fitted apart: which type is thrown, where it is aimed, and when the batter swings.
Aims and cues are not recorded, so their likelihood sums over all that could have given the row.
A pitcher's control is fitted with his aims, since only the two together say where his pitches go.
Each leaning is a sum of Gaussian parts, some shared by all settings and some for a side or a count.
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from baseball_spiel.arrays import Array, normalized, ratio
from baseball_spiel.estimate.pooling import pool, summing
from baseball_spiel.estimate.settings import settings_of
from baseball_spiel.model.leanings import AIM_TRAITS, CUE_TRAITS, SHAPES, Leanings, leaned_rates
from baseball_spiel.model.repertoire import BY_TYPE, TYPES
from baseball_spiel.model.rules import REAL_BALLS, REAL_STRIKES, SWING
from baseball_spiel.model.surface import miss_density, squared_miss
from baseball_spiel.model.variants import Setting, Variants
from baseball_spiel.pitches.read import Rows


class Habits(NamedTuple):
    """By group. `wildness` is the logarithm of his misses over the league's."""

    leanings: list[Leanings]
    wildness: Array
    wildness_error: Array
    variances: dict[str, Array]  # [part]


class _Habit(NamedTuple):
    setting: Array  # [row]: an index into the leaning's leading axes
    scores: Callable[[Array], Array]  # [row, trait] leanings -> the log likelihood's slope in them


@cache
def _design(name: str) -> tuple[Array, Array]:
    """[setting, trait, coefficient]: which coefficients add up there. Also each one's part."""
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
        parts[2:] = [(trait, strikes), (np.where(trait == 0, count, -1),)]
    blocks = []
    for keys in parts:
        stacked = np.stack(keys, axis=-1).reshape(-1, len(keys))
        levels, index = np.unique(stacked, axis=0, return_inverse=True)
        blocks.append(np.eye(len(levels))[index.ravel()][:, levels[:, 0] >= 0])
    part = np.repeat(np.arange(len(blocks)), [block.shape[1] for block in blocks])
    design = np.hstack(blocks).reshape(-1, SHAPES[name][-1], len(part))
    if name == "aims":  # a last trait, coefficient and part: the wildness
        design, part = np.pad(design, ((0, 0), (0, 1), (0, 1))), np.append(part, len(blocks))
        design[:, -1, -1] = 1
    return design, part


def _habits(variants: Variants, rows: Rows, arsenals: Array | None) -> dict[str, _Habit]:
    """`arsenals[row, type]` is given for pitchers, who alone have a control of their own."""
    own_control = arsenals is not None
    arsenals = np.ones((len(rows), len(TYPES))) if arsenals is None else arsenals
    settings, index = settings_of(rows)
    plays = [variants.league(setting).play for setting in settings]
    where, kind = (index, rows["balls"], rows["strikes"]), rows["type"]
    mixes = np.array([play.pitch_mix for play in plays])
    mixes = mixes.reshape(len(plays), REAL_BALLS, REAL_STRIKES, len(TYPES), -1)
    opposite = (rows["p_throws"] != rows["stand"]).astype(int)
    setting = (opposite * REAL_BALLS + rows["balls"]) * REAL_STRIKES + rows["strikes"]
    thrown = np.eye(len(TYPES))[kind]
    usage = mixes.sum(axis=-1)[where] * arsenals
    counted = (thrown * arsenals).sum(axis=1, keepdims=True)

    def usage_scores(leaning: Array) -> Array:
        return counted * (thrown - normalized(usage * np.exp(leaning)))

    shared, aims = variants.shared, mixes[*where, kind]
    spots, spreads = (rows["x"], rows["z"]), shared.control[kind].T
    missed = (
        (s[:, None] - aim) / sd[:, None]
        for s, aim, sd in zip(spots, BY_TYPE.targets.T, spreads, strict=True)
    )
    tilt = np.array(shared.tilt)[kind] * (1 - 2 * opposite)
    squares = squared_miss(next(missed), next(missed), tilt[:, None])

    def aim_scores(leaning: Array) -> Array:
        weights = normalized(aims * np.exp(leaning[:, :-1] @ AIM_TRAITS.T))
        scaled = squares * np.exp(-2 * leaning[:, -1:])
        likely = normalized(weights * (miss_density(scaled, shared.tail) + 1e-12))
        # The slope of a miss's log density in the logarithm of the spread.
        surprise = (1 + 2 * shared.tail) * scaled / (1 + (scaled - 2) * shared.tail) - 2
        by_wildness = own_control * (likely * surprise).sum(axis=1)
        return np.column_stack([(likely - weights) @ AIM_TRAITS, by_wildness])

    by_platoon = np.array([variants.surface(Setting(0, side)).cues() for side in range(2)])
    cues = by_platoon[opposite, kind, rows["cell"]]
    rates, swung = np.array([play.swing_by_cue for play in plays])[where], rows["action"] == SWING

    def swing_scores(leaning: Array) -> Array:
        rate = leaned_rates(rates, leaning @ CUE_TRAITS.T)
        swings, slope = (cues * rate).sum(axis=1), (cues * rate * (1 - rate)) @ CUE_TRAITS
        return (
            slope * ratio(np.where(swung, 1.0, -1.0), np.where(swung, swings, 1 - swings))[:, None]
        )

    return {
        "usage": _Habit(setting, usage_scores),
        "aims": _Habit(setting * len(TYPES) + kind, aim_scores),
        "swings": _Habit(setting, swing_scores),
    }


def _fit(
    name: str, habit: _Habit, group: Array, variances: Array | None
) -> tuple[Array, Array, Array]:
    """The leanings, the parts' variances and each group's last coefficient's error."""
    design, part = _design(name)
    (settings, traits, size), groups = design.shape, int(group.max()) + 1
    cell, flat = group * settings + habit.setting, design.reshape(-1, size)
    summed = summing(cell, groups * settings)

    def slopes(coefficients: Array) -> tuple[Array, Array]:
        """The scores' outer products stand in for the information."""
        scores = habit.scores((coefficients @ flat.T).reshape(-1, traits)[cell])
        squares = np.stack([summed @ (scores * scores[:, [b]]) for b in range(traits)], axis=1)
        loaded = squares.reshape(groups, settings, traits, traits) @ design
        gradient = (summed @ scores).reshape(groups, -1) @ flat
        return gradient, flat.T @ loaded.reshape(groups, -1, size)

    pooled = pool(slopes, groups, part, variances)
    leanings = (pooled.coefficients @ flat.T).reshape(groups, *SHAPES[name][:-1], traits)
    return leanings, pooled.variances, np.sqrt(pooled.covariance[:, -1, -1])


def fit_habits(
    variants: Variants,
    rows: Rows,
    group: Array,
    variances: dict[str, Array] | None = None,
    arsenals: Array | None = None,
) -> Habits:
    """The variances are estimated unless given. Pitchers come with `arsenals[group, type]`."""
    habits = _habits(variants, rows, None if arsenals is None else arsenals[group])
    usage, aims, swings = fitted = [
        _fit(name, habit, group, variances[name] if variances else None)
        for name, habit in habits.items()
    ]
    leanings = [Leanings(*own) for own in zip(usage[0], aims[0][..., :-1], swings[0], strict=True)]
    spreads = {name: own[1] for name, own in zip(habits, fitted, strict=True)}
    return Habits(leanings, aims[0][:, 0, 0, 0, 0, -1], aims[2], spreads)
