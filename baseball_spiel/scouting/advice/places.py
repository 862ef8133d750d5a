"""What a pitch is worth by where it arrives: where not to miss, and what to swing at."""

from collections.abc import Collection, Iterator

import numpy as np

from baseball_spiel.estimate.cells import COUNTS
from baseball_spiel.evaluation.solution import Solution
from baseball_spiel.model import zone
from baseball_spiel.model.kernel import family_of, target_of
from baseball_spiel.model.rules import BATTER, PITCHER, REAL_STRIKES
from baseball_spiel.numerics.arrays import Array, normalized, ratio
from baseball_spiel.numerics.ties import largest_first
from baseball_spiel.scouting.advice.changes import Case, map_groups
from baseball_spiel.scouting.advice.evidence import batters_rows
from baseball_spiel.scouting.advice.results import Decision, Miss
from baseball_spiel.scouting.advice.split import Split
from baseball_spiel.scouting.advice.strike_zone import NINTHS, PLACES
from baseball_spiel.scouting.players.sides import rows_behind

_MOST_PLACES, _LEAST_OF_THE_BEST = 2, 0.4
_DARK = 0.6  # of a map's commonest aim
_OFTEN = 0.04  # of the pitches at a group of counts
_ABOUT_AS_COSTLY = 0.1  # of the gap between the zone's best ninth and its worst
_MIDDLE = NINTHS.index("down the middle")


def spots_of(split: Split, mix: Array) -> list[str]:
    """Returns the ninths of the zone that a map of these pitches shows as its darkest."""
    kernel = split.model.kernel
    if not kernel.surface or not mix.any():
        return []
    x, z = np.array([target_of(pitch) for pitch in kernel.pitches]).T
    places = split.strike_zone.places[zone.cell_of(x, z)][(mix / mix.max()).round(9) >= _DARK]
    return [NINTHS[place] for place in np.unique(places) if place < len(NINTHS)]


def pitch_mix_at(play: Solution, places: list[int]) -> dict[str, float]:
    """Returns each pitch's share of all that are thrown at those counts."""
    rows = [play.rows[at] for at in places]
    weights = normalized(np.array([row.pitches_thrown for row in rows]))
    mix = weights @ [[*row.pitch_mix.values()] for row in rows]
    return dict(zip(rows[0].pitch_mix, mix.tolist(), strict=True))


def _aimed_at(case: Case, where: str) -> tuple[str, ...]:
    """Returns the types that the plan often aims at that ninth, in any group of counts."""
    kinds, found = np.array([*map(family_of, case.split.model.kernel.pitches)]), []
    for _, places in map_groups(case.split.model.rules):
        planned = np.array([*pitch_mix_at(case.plan, places).values()])
        for kind in case.split.model.kernel.families:
            mix = planned * (kinds == kind)
            if round(mix.max(), 9) >= _OFTEN and where in spots_of(case.split, mix):
                found.append(kind)
    return tuple(dict.fromkeys(found))


def worst_miss(case: Case, called: Collection[str], sides: Miss | None = None) -> Miss | None:
    """Returns the ninth where a pitch costs most, but for the very middle and those `called` for.

    Among ninths that cost about as much, it is that for any batter from his side, `sides`, or else
    one that the plan does not aim at. There is none if those that are left cost less than most.
    """
    split = case.split
    if (at := split.by_cell) is None or split.model.is_decided:
        return None
    usage, places = at.arrives.sum(axis=-1), split.strike_zone.places
    worth = np.einsum("tk,tkx->x", usage, at.taking + at.swings * (at.swinging - at.taking))
    mean = ratio(np.bincount(places, worth), np.bincount(places), -np.inf)[: len(NINTHS)]
    usual, spread = np.median(mean), np.ptp(mean[np.isfinite(mean)])
    mean[[_MIDDLE, *map(NINTHS.index, called)]] = -np.inf
    least = max(usual, mean.max() - _ABOUT_AS_COSTLY * spread)
    costliest = largest_first(np.flatnonzero(mean >= least).tolist(), mean.__getitem__)
    if not costliest:
        return None
    anyones = sides.where if sides else None
    worst = min(costliest, key=lambda n: (NINTHS[n] != anyones, bool(_aimed_at(case, NINTHS[n]))))
    pitches = total = None
    if (rows := split.league.rows) is not None and split.request.names_a_player:
        is_batters = split.sides[BATTER].rows is not None
        seen = (
            batters_rows(rows, split.sides)[0]
            if is_batters
            else rows_behind(rows, split.sides, PITCHER)
        )
        pitches, total = int(np.sum(places[seen["cell"]] == worst)), len(seen)
    return Miss(NINTHS[worst], _aimed_at(case, NINTHS[worst]), pitches, total)


def decisions_of(split: Split) -> Iterator[Decision]:
    """Yields, by type of pitch, where to swing and where to lay off.

    Those are where swings gain most after the very middle, and where the batter's usual swings cost
    most.
    """
    if (at := split.by_cell) is None or split.model.is_decided:
        return
    members = np.eye(len(PLACES))[split.strike_zone.places]
    is_worth_saying = np.arange(len(PLACES)) != _MIDDLE
    two_strikes = np.arange(COUNTS) % REAL_STRIKES == split.model.rules.strikes - 1
    for late in (False, True):
        counts, gain = two_strikes == late, at.arrives * (at.swinging - at.taking)
        thrown, gained, lost = (
            part[:, counts].sum(axis=1) @ members
            for part in (at.arrives * at.thrown[:, None], gain, -gain * at.swings)
        )
        for kind, pitch in enumerate(split.league.arsenal(split.sides)):
            for swing, runs in (
                (True, gained[kind] * is_worth_saying),
                (False, lost[kind] * (gained[kind] < 0)),
            ):
                for place in largest_first(range(len(PLACES)), runs.__getitem__)[:_MOST_PLACES]:
                    if runs[place] > _LEAST_OF_THE_BEST * max(runs.max(), 0):
                        share = float(thrown[kind, place] / thrown[kind].sum())
                        yield Decision(pitch, late, swing, PLACES[place], share)
