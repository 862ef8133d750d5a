"""Fitting the model with pitch types, hands and seasons.

Outcomes are fitted in stages, each pooled toward the one before: the family, the type, the type
against a same-handed or an opposite-handed batter, and the pair of hands. The season that most
pitches are from carries all of that, and the others are small shifts from it.
"""

from dataclasses import replace

import numpy as np

from baseball_spiel.errors import notify
from baseball_spiel.estimate import control, habits
from baseball_spiel.estimate.calibration import fit_calibration
from baseball_spiel.estimate.perception import fit_perception
from baseball_spiel.estimate.play import league_rates, likeliest_noise, moves_of, observed_play
from baseball_spiel.estimate.settings import settings_of
from baseball_spiel.estimate.stages import COEFFICIENTS, Stages
from baseball_spiel.formats.catalog import load_variants
from baseball_spiel.model import zone
from baseball_spiel.model.kernel import Kernel
from baseball_spiel.model.league import Play
from baseball_spiel.model.leanings import Leanings
from baseball_spiel.model.repertoire import BY_TYPE, FAMILIES, TYPES
from baseball_spiel.model.rules import ACTIONS, OUTCOMES, POSSIBLE, REAL_BALLS, REAL_STRIKES
from baseball_spiel.model.surface import CUES, Perception, Surface
from baseball_spiel.model.variants import Season, Setting, Variants
from baseball_spiel.numerics.arrays import Array, normalized
from baseball_spiel.pitches.classify import BY_COUNT, tally
from baseball_spiel.pitches.rows import Rows
from baseball_spiel.runtime import progress

# With fewer pitches, the fit starts from the bundled league and not from nothing.
ENOUGH = 200_000
# With fewer pitches of a season, it differs from the main one as it does in the bundled league.
ENOUGH_OF_A_SEASON = 20_000
_SMOOTHING_PITCHES = 2.0  # at each count, so that no habit is exactly 0
_PITCHES_FOR_AIMS = 200
_SHARE_NEARBY, _NEARBY_FEET = 0.15, 0.55  # of 0, 0.15 and 0.4, the likeliest for 2024's pitchers


def _perception(rows: Rows, start: Variants | None, shared: Surface, opposite: int) -> Perception:
    pairs_rows = rows.where((rows["p_throws"] ^ rows["stand"]) == opposite)
    usual = start.surface(Setting(0, opposite)) if start else None
    # With a handful of pitches the fit would get next to no weight.
    if usual and len(pairs_rows) < ENOUGH / 200:
        return Perception(*(getattr(usual, name) for name in Perception._fields))
    decisions = tally(pairs_rows, **BY_COUNT, action=len(ACTIONS), type=len(TYPES), cell=zone.CELLS)
    fitted = fit_perception(np.moveaxis(decisions.sum(axis=0), 1, -1), BY_TYPE)
    by_count = decisions.reshape(-1, *decisions.shape[2:])
    fitted = fitted._replace(
        location_noise=likeliest_noise(replace(shared, **fitted._asdict()), by_count)
    )
    if usual is None:
        return fitted
    share, parts = min(len(pairs_rows) / ENOUGH, 1), fitted._asdict().items()
    return Perception(*(share * part + (1 - share) * getattr(usual, name) for name, part in parts))


def _shared(rows: Rows, start: Variants | None, coefficients: Array) -> tuple[Surface, Perception]:
    """Returns a same-handed pair's surface, and how an opposite-handed one's perception differs."""
    spread, tilt, tail = control.fit_control_by_type(rows)
    effects = np.zeros((1, len(TYPES), *POSSIBLE.shape))
    unseen = Surface(spread, 0.0, 1.0, coefficients, effects, BY_TYPE, tilt, tail=tail)
    same, opposite = (_perception(rows, start, unseen, platoon) for platoon in range(2))
    return replace(unseen, **same._asdict()), opposite


def _steadied(play: Play, usual: Play | None = None) -> Play:
    """Returns the play with each count's aims for a type pooled.

    They are pooled toward `usual`'s, or else toward those of all like counts.

    Aims are told apart only through wide misses, so a few hundred pitches say little about them.
    """

    def by_type(habits: Play) -> Array:
        return habits.pitch_mix.reshape(REAL_BALLS, REAL_STRIKES, len(TYPES), -1)

    aimed = by_type(play) * play.pitches_seen[..., None, None]
    prior = normalized(by_type(usual) if usual else aimed.sum(axis=0))
    mix = normalized(aimed + _PITCHES_FOR_AIMS * prior) * by_type(play).sum(axis=-1, keepdims=True)
    return replace(play, pitch_mix=mix.reshape(play.pitch_mix.shape))


def _loosened(play: Play) -> Play:
    """Spreads some of each aim to those nearby.

    The likeliest aims are few, and no pitcher could lean toward one that has no weight.
    """
    gaps = ((BY_TYPE.targets[:, None] - BY_TYPE.targets) ** 2).sum(axis=-1)
    nearby = normalized(np.exp(-gaps / (2 * _NEARBY_FEET**2)))
    aims = play.pitch_mix.reshape(-1, len(nearby))
    aims = (1 - _SHARE_NEARBY) * aims + _SHARE_NEARBY * aims @ nearby
    return replace(play, pitch_mix=aims.reshape(play.pitch_mix.shape))


def _plays(variants: Variants, rows: Rows, start: Variants | None, season: int) -> list[list[Play]]:
    """Returns each pair's habits, pooled toward those of it and its mirror image together."""
    counts = (REAL_BALLS, REAL_STRIKES)
    even = Play(
        np.zeros(counts),
        np.zeros(counts),
        normalized(np.ones((*counts, len(BY_TYPE.pitches)))),
        np.full((*counts, len(CUES)), 0.5),
    )
    plays = {}
    for opposite in range(2):
        setting = Setting(0, opposite, season)
        kernel = Kernel(BY_TYPE.pitches, np.empty(0), CUES, surface=variants.surface(setting))
        mirrored = rows.where((rows["p_throws"] ^ rows["stand"]) == opposite)
        if start:
            usual = start.league(setting, calibrated=False).play
            both = _steadied(observed_play(kernel, mirrored, usual, _PITCHES_FOR_AIMS), usual)
        else:
            both = _steadied(observed_play(kernel, mirrored, even, _SMOOTHING_PITCHES))
        for hand in range(2):
            hands_rows = mirrored.where(mirrored["p_throws"] == hand)
            play = _steadied(observed_play(kernel, hands_rows, both, _PITCHES_FOR_AIMS), both)
            plays[hand, hand ^ opposite] = play if start else _loosened(play)
    return [[plays[hand, side] for side in range(2)] for hand in range(2)]


def _calibrated(variants: Variants, rows: Rows, year: int, usual: Array | None) -> Season:
    return replace(variants.seasons[year], calibration=fit_calibration(variants, rows, year, usual))


def _other_season(variants: Variants, main: Rows, rows: Rows, year: int) -> Season:
    """Fits how that year differs from the main season, which is the only one in `variants`."""
    everyone, shape = np.zeros(len(rows), int), (-1, len(zone.LOCATIONS), *POSSIBLE.shape)
    in_year, usual = (
        normalized(moves_of(each).reshape(shape).sum(axis=0) + 5) for each in (rows, main)
    )
    season = Season(
        Stages(rows, variants).fit(everyone, 1)[0],
        np.log(in_year / usual) * POSSIBLE,
        Leanings.none(),
        league_rates(moves_of(rows)),
        height_scale=round(float(rows["stretch"].mean() / main["stretch"].mean()), 4),
    )
    leanings = habits.league_style(variants.with_season(year, season), rows).leanings
    season = replace(season, leanings=leanings)
    calibration = variants.season(year).calibration
    return _calibrated(variants.with_season(year, season), rows, year, calibration)


def _as_bundled(bundled: Season, base: Season, main: Season) -> Season:
    """Returns the season that is to `main` as the `bundled` one is to `base`."""
    rates = {
        name: rate + bundled.rates[name] - base.rates[name] for name, rate in main.rates.items()
    }
    assert not (bundled.calibration is None or base.calibration is None or main.calibration is None)
    return Season(
        bundled.coefficients - base.coefficients,
        bundled.by_location - base.by_location,
        bundled.leanings.plus(base.leanings, -1),
        {name: max(rate, 0) for name, rate in rates.items()},
        main.calibration + bundled.calibration - base.calibration,
        bundled.height_scale / base.height_scale,
    )


def fit_variants(everything: Rows, season: int) -> Variants:
    """Fits a league by hands and season, with `season` as the main one.

    The rows need `season` and both hands.
    """
    rows, start = everything.where(everything["season"] == season), None
    if len(rows) < ENOUGH or len(settings_of(rows)[0]) < 4:
        notify(f"Small sample: {len(rows):,} pitches, so the fit is shrunk toward the league's.")
        start = load_variants()
    kind, opposite = rows["type"].astype(int), (rows["p_throws"] != rows["stand"]).astype(int)
    with progress.track("Fitting outcomes by location", 4) as advance:
        stages = Stages(rows, start)
        fitted: list[Array] = []
        for group, groups in (
            (rows["family"], len(FAMILIES)),
            (kind, len(TYPES)),
            (opposite * len(TYPES) + kind, 2 * len(TYPES)),
            (rows["p_throws"] * 2 + rows["stand"], 4),
        ):
            # A season has tens of thousands of pitches for each pair of hands.
            free = start is None and len(fitted) == 3
            fitted.append(stages.fit(group, groups, bool(start or fitted), free_constants=free))
            advance(1)
    coefficients = fitted[0][BY_TYPE.family] + fitted[1]
    by_platoon = fitted[2].reshape(2, len(TYPES), *COEFFICIENTS)
    by_hands = fitted[3].reshape(2, 2, *COEFFICIENTS)
    if start:
        coefficients = coefficients + start.shared.coefficients + start.season(season).coefficients
        by_platoon, by_hands = by_platoon + start.by_platoon, by_hands + start.by_hands
    with progress.track("Fitting perception, control and habits"):
        rates = league_rates(moves_of(rows))
        unshifted = np.zeros((len(zone.LOCATIONS), *POSSIBLE.shape))
        seasons = {season: Season(np.zeros(COEFFICIENTS), unshifted, Leanings.none(), rates)}
        shared, opposed = _shared(rows, start, coefficients.round(6))
        moves = {"family": len(FAMILIES), "action": len(ACTIONS), "outcome": len(OUTCOMES)}
        tallies = tally(rows, p_throws=2, stand=2, **BY_COUNT, **moves)
        variants = Variants(
            shared, opposed, by_platoon, by_hands, [], seasons, tallies, own_zones=True
        )
        variants = replace(variants, plays=_plays(variants, rows, start, season))
        usual = start.season(season).calibration if start else None
        variants = variants.with_season(season, _calibrated(variants, rows, season, usual))
    return replace(variants, seasons=_all_seasons(variants, everything, season))


def _all_seasons(variants: Variants, rows: Rows, main: int) -> dict[int, Season]:
    """Returns the rows' seasons, and the other bundled ones if the main one is among them."""
    seasons, bundled = dict(variants.seasons), load_variants().seasons
    of_year = {year: rows.where(rows["season"] == year) for year in set(rows["season"].tolist())}
    for year in of_year.keys() - {main}:
        seasons[year] = _other_season(variants, of_year[main], of_year[year], year)
    for year in bundled.keys() - of_year.keys() if main in bundled else ():
        seasons[year] = _as_bundled(bundled[year], bundled[main], seasons[main])
    return dict(sorted(seasons.items()))
