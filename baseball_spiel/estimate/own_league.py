"""The league in a user's rows: its called zone, level, control and habits, pooled toward MLB's."""

from dataclasses import replace

import numpy as np

from baseball_spiel.estimate.calibration import fit_calibration, shared_calibration
from baseball_spiel.estimate.cells import (
    ACTION_OF_MOVE,
    COUNTS,
    OUTCOME_OF_MOVE,
    SWINGS,
    TAKES,
    Cells,
)
from baseball_spiel.estimate.habits import league_style
from baseball_spiel.estimate.play import league_rates, moves_of
from baseball_spiel.estimate.pooling import pool
from baseball_spiel.estimate.stages import COEFFICIENTS, Stages
from baseball_spiel.model import zone
from baseball_spiel.model.repertoire import BY_TYPE, TYPES
from baseball_spiel.model.rules import (
    OUTCOMES,
    PLAYERS,
    POSSIBLE,
    STRIKE,
    SWING,
)
from baseball_spiel.model.surface import COUNT_FEATURES, features
from baseball_spiel.model.variants import Setting, Variants
from baseball_spiel.numerics.arrays import Array, ratio
from baseball_spiel.pitches.classify import BY_COUNT, tally
from baseball_spiel.pitches.rows import Rows

FEWEST_PITCHES = 1_000
# Of equally busy players on each side. A line-up's own downloads have more than the smaller number.
_FEWEST_PLAYERS, _MANY_PLAYERS = 8, 30
_LOPSIDED = 8  # one side has this many times the other's players in a download by player
_MOST_OF_ONE_PLAYER = 3_500  # pitches in a season
# An amateur zone can be half a foot wider, which is several units of log odds at the edge.
_MOST_VARIANCE = 4.0
_LEVEL_VARIANCE = 0.01  # in log odds, as for a season's habits
# Of swings and called strikes on each side; and in feet, about four standard errors with so few.
_FEWEST_FOR_AN_OFFSET, _LEAST_OFFSET = 150, 0.15
_PITCHES_FOR_LEANINGS = 30_000  # calibration, which comes after them, has all


def is_league(rows: Rows) -> bool:
    """Says whether the rows are of so many players that they stand for a league."""
    if len(rows) < FEWEST_PITCHES or rows.origin.is_filtered:
        return False
    busy, named = [], []
    for ids in (rows[role][~np.isnan(rows[role])] for role in PLAYERS):
        pitches = np.unique(ids, return_counts=True)[1].astype(float)
        at_least = (len(rows) - len(ids)) / _MOST_OF_ONE_PLAYER
        busy.append(max(pitches.sum() ** 2 / max(pitches @ pitches, 1), at_least))
        named.append(len(pitches))
    # Outside MLB even one staff says more about its league than the prior does.
    whole_games = rows["outside_mlb"].any() or min(busy) * _LOPSIDED >= max(named)
    return bool(min(busy) >= (_FEWEST_PLAYERS if whole_games else _MANY_PLAYERS))


def centred(rows: Rows) -> Rows:
    """Measures places from the point that the league plays around, if that is far off centre.

    A tracker that is set up askew moves pitches, swings and calls alike, and the model has them
    all around the plate. Batters on both sides swing at pitches away, so their sides cancel out.
    """
    offered = (rows["action"] == SWING) | (rows["outcome"] == STRIKE)
    right, left = (rows["x"][offered & (rows["stand"] == side)] for side in range(2))
    if min(len(right), len(left)) < _FEWEST_FOR_AN_OFFSET:
        return rows
    if abs(offset := round(float(right.mean() - left.mean()) / 2, 2)) < _LEAST_OFFSET:
        return rows
    x = rows["x"] - np.where(rows["stand"] == 1, -offset, offset)
    arrays = rows.arrays | {"x": x, "cell": zone.cell_of(x, rows["z"])}
    origin = replace(rows.origin, offset=offset, notes=[*rows.origin.notes])
    origin.note(
        f"This league's swings and called strikes centre {12 * abs(offset):.0f} inches to the "
        f"catcher's {'right' if offset > 0 else 'left'} of the plate, as if the tracker were off. "
        "Places such as the middle are measured from there."
    )
    return replace(rows, arrays=arrays, origin=origin)


def _level_slopes(variants: Variants, setting: Setting, seen: Array) -> tuple[Array, Array]:
    """Returns the gradient and the information in each move's log odds, by count."""
    cells = Cells(variants.surface(setting), range(len(TYPES)))
    arrives, swings = cells.played(variants.league(setting).play)
    gradient, information = np.zeros(seen.shape), np.zeros((*seen.shape, seen.shape[1]))
    for of_action, chance in ((SWINGS, arrives * swings), (TAKES, arrives * (1 - swings))):
        pitches = chance * ratio(seen[:, of_action].sum(axis=1), chance.sum(axis=(0, 2)))[:, None]
        shares = cells.outcomes[:, of_action].swapaxes(1, 2)  # [type, count, move, cell]
        together = ((shares * pitches[:, :, None]) @ shares.swapaxes(2, 3)).sum(axis=0)
        expected = together.sum(axis=-1)
        gradient[:, of_action] = seen[:, of_action] - expected
        information[:, of_action, of_action] = (
            expected[..., None] * np.eye(expected.shape[1]) - together
        )
    return gradient, information


def _level(variants: Variants, rows: Rows, year: int) -> Array:
    """Returns coefficients by hands that give the habits the rows' outcomes of swings and of takes.

    Outcomes that are right for each location are a little off on the whole, as habits only
    approximate where pitches go, and a plate appearance adds that up.
    """
    seen = tally(rows, p_throws=2, stand=2, **BY_COUNT, action=2, outcome=len(OUTCOMES))
    seen = seen[..., POSSIBLE].reshape(2, 2, COUNTS, -1)
    by_pair = [
        _level_slopes(variants, Setting(h, s, year), seen[h, s]) for h, s in np.ndindex(2, 2)
    ]
    # [pair, count, move, coefficient]: each pair has the shared terms and its own.
    by_count = features(BY_TYPE.features)[:, :, 0, COUNT_FEATURES].reshape(COUNTS, -1)
    terms = np.einsum("ph,kf->pkhf", np.column_stack([np.ones(4), np.eye(4)]), by_count)
    design = np.kron(terms.reshape(4, COUNTS, 1, -1), np.eye(seen.shape[-1]))
    gradients, informations = map(np.array, zip(*by_pair, strict=True))
    flat = design.reshape(-1, design.shape[-1])
    gradient, information = (
        gradients.ravel() @ flat,
        flat.T @ (informations @ design).reshape(flat.shape),
    )

    def slopes(fitted: Array) -> tuple[Array, Array]:
        return gradient - fitted @ information, information[None]

    fitted = pool(slopes, 1, np.zeros(len(gradient), int), np.array([_LEVEL_VARIANCE])).coefficients
    shared, *by_hands = fitted.reshape(5, len(COUNT_FEATURES), -1)
    level = np.zeros((2, 2, *COEFFICIENTS))
    places = ACTION_OF_MOVE, np.array(COUNT_FEATURES)[:, None], OUTCOME_OF_MOVE
    level[:, :, *places] = (shared + by_hands).reshape(2, 2, *shared.shape)
    return level


def with_own_league(variants: Variants, rows: Rows, year: int) -> Variants:
    """Returns the variants with the rows' league in the place of `year`.

    That is a calibrated season, and the league is pooled toward it.
    """
    stages, season = Stages(rows, variants), variants.seasons[year]
    shifts = stages.fit(np.zeros(len(rows), int), 1, most_variance=_MOST_VARIANCE)[0]
    by_hands = stages.fit(rows["p_throws"] * 2 + rows["stand"], 4).reshape(2, 2, *COEFFICIENTS)
    season = replace(
        season,
        coefficients=season.coefficients + shifts,
        by_hands=by_hands,
        rates=league_rates(moves_of(rows)),
    )
    some = np.random.default_rng(0).random(len(rows)) < _PITCHES_FOR_LEANINGS / len(rows)
    # The likelihood would lean the aims back from calibrated ones, which would undo them.
    uncalibrated = variants.with_season(year, replace(season, calibration=None))
    style = league_style(uncalibrated, rows.where(some), own_control=True)
    season = replace(season, leanings=season.leanings.plus(style.leanings), miss=style.miss)
    usual = shared_calibration(variants.with_season(year, season), rows, year)
    calibration = fit_calibration(variants.with_season(year, season), rows, year, usual)
    season = replace(season, calibration=calibration)
    level = _level(variants.with_season(year, season), rows, year)
    return variants.with_season(year, replace(season, by_hands=by_hands + level))
