"""How much a league's players really differ: the prior that each one is pooled with."""

from dataclasses import replace

import numpy as np

from baseball_spiel.errors import InputError
from baseball_spiel.estimate.calibration import PlayersShares
from baseball_spiel.estimate.effects import (
    Baseline,
    baseline_of,
    family_in,
    fit_effects,
    situations_of,
)
from baseball_spiel.estimate.habits import fit_habits
from baseball_spiel.model.kernel import Kernel
from baseball_spiel.model.league import HANDS, Pooling
from baseball_spiel.model.leanings import SHAPES
from baseball_spiel.model.repertoire import TYPES
from baseball_spiel.model.rules import NONE, PLAYERS, POSSIBLE
from baseball_spiel.model.variants import Variants
from baseball_spiel.numerics.arrays import Array, normalized
from baseball_spiel.pitches.rows import Rows
from baseball_spiel.pitches.tags import ARSENAL_SHARE
from baseball_spiel.runtime import progress

FEWEST_PLAYERS = 50
# How habits differ is measured on about this many pitches, of players drawn at random.
_PITCHES_FOR_HABITS = 250_000


def pair_of_hands(rows: Rows) -> Array:
    """Returns each row's (pitcher's hand, batter's side), flattened; NONE if either is missing."""
    known = (rows["p_throws"] >= 0) & (rows["stand"] >= 0)
    return np.where(known, rows["p_throws"] * len(HANDS) + rows["stand"], NONE)


def with_platoon(kernel: Kernel, platoon: Array, rows: Rows) -> Baseline:
    """Returns the league's prediction for each row, given the two hands."""
    by_hands = platoon.reshape(-1, *platoon.shape[2:])
    by_hands = np.concatenate([by_hands, np.zeros_like(by_hands[:1])])  # where NONE points
    effects = by_hands[pair_of_hands(rows), family_in(kernel, rows), rows["action"]]
    return baseline_of(kernel, rows).tilted(rows, effects)


def numbered_players(rows: Rows, role: str) -> tuple[Array, Array]:
    """Returns the ids of the pitchers or the batters, and each row's index into them."""
    ids, index = np.unique(rows[role], return_inverse=True)
    return ids[~np.isnan(ids)], np.where(np.isnan(rows[role]), NONE, index)


def _outcome_variances(
    kernel: Kernel, rows: Rows, baseline: Baseline, situations: Array | None = None
) -> Array:
    """Returns `Effects.variances` for pitchers and for batters, stacked."""
    players, variances = [numbered_players(rows, role) for role in PLAYERS], []
    if (fewest := min(len(ids) for ids, _ in players)) < FEWEST_PLAYERS:
        raise InputError(
            f"pooling needs at least {FEWEST_PLAYERS} pitchers and as many batters, and one side "
            f"has {fewest}. Give a league's rows, or leave pooling out."
        )
    with progress.track("Measuring how players differ", len(PLAYERS)) as advance:
        for ids, group in players:
            cells = group, family_in(kernel, rows), (len(ids), len(kernel.families))
            variances.append(fit_effects(rows, baseline, *cells, situations=situations).variances)
            advance(1)
    return np.array(variances)


def fit_pooling(kernel: Kernel, rows: Rows) -> Pooling:
    """Fits how hands and players differ from a kernel that knows nothing of hands."""
    cells = pair_of_hands(rows), family_in(kernel, rows), (len(HANDS) ** 2, len(kernel.families))
    platoon = fit_effects(rows, baseline_of(kernel, rows), *cells).log_odds()[0]
    platoon = platoon.reshape(len(HANDS), len(HANDS), *platoon.shape[1:])
    variances = _outcome_variances(kernel, rows, with_platoon(kernel, platoon, rows))
    return Pooling(platoon, variances[:, 0], variances[:, 1])


def arsenals_of(kind: Array, group: Array, kinds: int) -> Array:
    """Marks what each pitcher throws, as [group, family or type]."""
    thrown = np.bincount(group * kinds + kind, minlength=(group.max() + 1) * kinds)
    return normalized(thrown.reshape(-1, kinds)) >= ARSENAL_SHARE


def _some_players(rows: Rows, role: str) -> tuple[Rows, Array]:
    ids, group = numbered_players(rows, role)
    drawn = np.random.default_rng(0).random(len(ids)) < _PITCHES_FOR_HABITS / len(rows)
    some = rows.where((group >= 0) & drawn[group])
    return some, numbered_players(some, role)[1]


def with_priors(kernel: Kernel, variants: Variants, rows: Rows) -> Kernel:
    """Returns a kernel with hands and seasons, and with how much its players differ."""
    variances = _outcome_variances(kernel, rows, baseline_of(kernel, rows), situations_of(rows))
    pitchers, group = _some_players(rows, "pitcher")
    arsenals = arsenals_of(pitchers["type"], group, len(TYPES))
    with progress.track("Measuring how habits differ"):
        by_role = (
            fit_habits(variants, pitchers, group, None, arsenals),
            fit_habits(variants, *_some_players(rows, "batter")),
        )
    prior = {
        name: np.array([habits.by_name[name].variances for habits in by_role]) for name in SHAPES
    }
    known = rows.where(~np.isnan(rows["pitcher"] + rows["batter"]))
    shares = [PlayersShares(variants, known, numbered_players(known, r)[1]) for r in PLAYERS]
    prior["shares"] = np.reshape(
        [roles_shares.pooled.variances for roles_shares in shares], (2, 2, -1)
    )
    no_platoon = np.zeros((len(HANDS), len(HANDS), len(TYPES), *POSSIBLE.shape))
    return replace(
        kernel,
        pooling=Pooling(no_platoon, variances[:, 0], variances[:, 1]),
        variants=replace(variants, prior=prior | {"situations": variances[:, 2:]}),
    )
