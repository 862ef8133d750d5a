"""The last step of a league's fit, and of a player's: habits are made to give the observed shares.

The likeliest aims and swings by cue reproduce the rows only as well as the model's form allows.
A league's control is an upper bound, so its aims put too few pitches in the zone. A misread pitch
looks displaced, so too many go by down the middle with two strikes. Both err the same way on every
pitch, and over a plate appearance they add up. So four shares of the pitches are matched: swings in
the zone, swings outside it, and takes where a strike is usually called and where it is not. No
outcome is matched, and nor are strikeouts and walks.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from baseball_spiel.estimate.cells import COUNTS, Cells
from baseball_spiel.estimate.effects import fit_action
from baseball_spiel.estimate.habits import Style
from baseball_spiel.estimate.pooling import pool
from baseball_spiel.estimate.settings import settings_of
from baseball_spiel.model import zone
from baseball_spiel.model.league import Play
from baseball_spiel.model.leanings import Leanings
from baseball_spiel.model.repertoire import BY_TYPE, TYPES
from baseball_spiel.model.rules import POSSIBLE, REAL_STRIKES, STRIKE, SWING, TAKE
from baseball_spiel.model.surface import Surface, features, tilted
from baseball_spiel.model.variants import CALIBRATION, Setting, Variants
from baseball_spiel.numerics.arrays import Array, normalized
from baseball_spiel.pitches.rows import Rows

# Of the terms, in log odds: as a rule, and for another season about the main one's.
_FREE_VARIANCE, _SEASONS_VARIANCE = 1.0, 0.01
# A player's shares are pooled already, so they are matched as closely as a season of his would be.
_PITCHES_MATCHED = 3_000
_NUDGE = 1e-4
_TERMS = CALIBRATION[-1]
_ACTION_OF_SHARE = np.array([SWING, SWING, TAKE, TAKE])
_BALLS, _STRIKES = np.divmod(np.arange(COUNTS), REAL_STRIKES)
# [count]: a player's shares are by the strikes, and by whether there are two balls or more.
_STAGE = _BALLS // 2 * REAL_STRIKES + _STRIKES
Chances = Callable[[Array], Array]  # [count, term] -> [..., count, share]


class _Shares:
    """The model's four calibrated shares, in one setting."""

    def __init__(self, variants: Variants, setting: Setting) -> None:
        self.surface, self.opposite = variants.surface(setting), setting.opposite
        self.play = variants.league(setting).play
        odds = features(BY_TYPE.features) @ self.surface.coefficients[0, TAKE]
        called = tilted(POSSIBLE[TAKE], odds)[..., STRIKE].reshape(COUNTS, zone.CELLS)
        inside = zone.CELL_DISTANCE <= 0
        self._given_action = np.stack(np.broadcast_arrays(inside, ~inside, called, 1 - called), -1)

    @cached_property
    def usual(self) -> Array:
        """The league's shares, as [count, share]."""
        return self.modelled(self.surface, self.play)(np.zeros((COUNTS, _TERMS)))

    def tally(self, rows: Rows, group: Array, groups: int) -> Array:
        """Returns how the rows fall into the four shares, as [group, count, share]."""
        count, seen = rows["balls"] * REAL_STRIKES + rows["strikes"], np.zeros((groups, COUNTS, 4))
        had = rows["action"][:, None] == _ACTION_OF_SHARE
        np.add.at(seen, (group, count), self._given_action[count, rows["cell"]] * had)
        return seen

    def modelled(self, surface: Surface, play: Play) -> Chances:
        kinds = np.flatnonzero(play.pitch_mix.reshape(COUNTS, len(TYPES), -1).any(axis=(0, 2)))
        cells = Cells(surface, kinds.tolist())
        thrown = np.isin(np.repeat(range(len(TYPES)), len(BY_TYPE.aims)), kinds)

        def chances(terms: Array) -> Array:
            leanings = Leanings.of_calibration(terms.reshape(CALIBRATION[2:]))
            leaned = leanings.applied_to(play, self.opposite)
            arrives, swings = cells.played(replace(leaned, pitch_mix=leaned.pitch_mix[..., thrown]))
            swung = np.einsum("tkx,tkx->kx", arrives, swings)  # type, count, cell
            by_action = np.stack([swung, arrives.sum(axis=0) - swung], axis=1)
            return (by_action @ self._given_action)[:, _ACTION_OF_SHARE, range(4)]

        return chances


_shares_in = lru_cache(maxsize=8)(_Shares)  # each player of a line-up needs the same ones


def _matching(chances: Chances, seen: Array, group: Array, variance: float | None) -> Array:
    """Returns the terms [count, term] that match the shares `seen[..., count, share]`.

    The counts of a `group` have the same terms.
    """
    members, totals = np.eye(group.max() + 1)[group].T, seen.sum(axis=-1, keepdims=True)

    def by_group(by_count: Array) -> Array:
        return members @ by_count.reshape(-1, COUNTS, 4).sum(axis=0)

    def slopes(terms: Array) -> tuple[Array, Array]:
        expected, *moved = (
            by_group(totals * chances(terms[group] + nudge)) + 1e-12
            for nudge in _NUDGE * np.eye(1 + _TERMS, _TERMS, -1)
        )
        scores = np.log(np.stack(moved, axis=1) / expected[:, None]) / _NUDGE
        information = (scores * expected[:, None]) @ scores.swapaxes(1, 2)
        return (scores @ (by_group(seen) - expected)[..., None])[..., 0], information

    variances = None if variance is None else np.array([variance])
    return pool(slopes, len(members), np.zeros(_TERMS, int), variances).coefficients[group]


def _by_hands(
    variants: Variants, rows: Rows, year: int, start: Array
) -> Iterator[tuple[Setting, Chances, Array]]:
    """Yields each pair of hands, with its shares in the model and in the rows.

    The model is as `start` calibrates it, and the rows' tallies are [1, count, share].
    """
    for hand, side in np.ndindex(2, 2):
        setting = Setting(hand, side, year)
        shares, play = _Shares(variants, setting), variants.league(setting, calibrated=False).play
        play = Leanings.of_calibration(start[hand, setting.opposite]).applied_to(
            play, setting.opposite
        )
        pairs_rows = rows.where((rows["p_throws"] == hand) & (rows["stand"] == side))
        yield (
            setting,
            shares.modelled(shares.surface, play),
            shares.tally(pairs_rows, np.zeros(len(pairs_rows), int), 1),
        )


def shared_calibration(variants: Variants, rows: Rows, year: int) -> Array:
    """Returns the calibration of `year`, moved by what all counts and hands share.

    Few rows are enough for that.
    """
    usual = variants.season(year).calibration
    assert usual is not None
    _, modelled, seen = zip(*_by_hands(variants, rows, year, usual), strict=True)

    def chances(terms: Array) -> Array:
        return np.array([of_pair(terms) for of_pair in modelled])

    return usual + _matching(chances, np.concatenate(seen), np.zeros(COUNTS, int), None)[0]


def fit_calibration(variants: Variants, rows: Rows, year: int, usual: Array | None) -> Array:
    """Returns a league's calibration by count and pair of hands.

    It is pooled toward `usual`, if that is given.
    """
    fitted = np.zeros(CALIBRATION) if usual is None else usual.copy()
    variance = _FREE_VARIANCE if usual is None else _SEASONS_VARIANCE
    for setting, chances, seen in _by_hands(variants, rows, year, fitted):
        terms = _matching(chances, seen, np.arange(COUNTS), variance)
        fitted[setting.pitcher_hand, setting.opposite] += terms.reshape(CALIBRATION[2:])
    return fitted.round(6)


class Wanted(NamedTuple):
    in_settings: Sequence[_Shares]
    shares: Array  # [setting, count, share], which sums to 1


class PlayersShares:
    """Players' four shares by the stage of the count, pooled toward the league's.

    The variances, [shared or by stage, share], are estimated unless given.
    """

    def __init__(
        self, variants: Variants, rows: Rows, group: Array, variances: Array | None = None
    ) -> None:
        (settings, index), groups = settings_of(rows), int(group.max()) + 1
        self._variants = variants
        self._in_settings = [_shares_in(variants, setting) for setting in settings]
        self._usual = np.array([shares.usual for shares in self._in_settings])
        self._seen = np.array(
            [
                shares.tally(rows.where(index == number), group[index == number], groups)
                for number, shares in enumerate(self._in_settings)
            ]
        )
        setting, player, count = cells = np.nonzero(self._seen.any(axis=-1))
        stages = int(_STAGE.max()) + 1
        tallies = self._usual[setting, count], self._seen[cells], player * stages + _STAGE[count]
        self.pooled = fit_action(*tallies, (groups, stages), variances)

    @property
    def _tilt(self) -> Array:
        """How the first player's shares differ from the league's in log odds, by [count, share]."""
        terms = self.pooled.coefficients[0].reshape(-1, 4)
        return terms[0] + terms[1 + _STAGE]

    def wanted(self) -> Wanted:
        """Returns the shares that the first player's habits should have."""
        seen = self._seen[:, 0].sum(axis=-1, keepdims=True) + 1
        return Wanted(self._in_settings, tilted(self._usual, self._tilt) * seen / seen.sum())

    def wanted_against(self, other: "PlayersShares", setting: Setting) -> Wanted:
        """Returns the shares that he should have against `other`'s player.

        The two players' differences from the league add up, in log odds.

        Their own calibrations would not add: each multiplies the odds of rare aims off the plate,
        and a patient batter would walk twice as often against a precise pitcher as against others.
        """
        shares = _shares_in(self._variants, setting)
        seen = sum(player._seen[:, 0].sum(axis=(0, 2)) for player in (self, other)) + np.ones(
            COUNTS
        )
        wanted = tilted(shares.usual, self._tilt + other._tilt) * normalized(seen)[:, None]
        return Wanted([shares], wanted[None])


def calibration_for(
    wanted: Wanted, styles: Sequence[Style], leanings: Sequence[Leanings], arsenal: Array
) -> Leanings:
    """Returns the leanings that give players with these errors their shares.

    That holds on average over their `leanings`.

    `arsenal[type]` marks the pitches in play.
    """
    modelled, thrown = [], np.repeat(arsenal, len(BY_TYPE.aims))
    for shares in wanted.in_settings:
        surface = shares.surface
        for style in styles:
            surface = style.applied_to(surface)
        plays = [leaning.applied_to(shares.play, shares.opposite) for leaning in leanings]
        mix = np.mean([normalized(play.pitch_mix * thrown) for play in plays], axis=0)
        swings = np.mean([play.swing_by_cue for play in plays], axis=0)
        modelled.append(
            shares.modelled(surface, replace(shares.play, pitch_mix=mix, swing_by_cue=swings))
        )

    def chances(terms: Array) -> Array:
        return np.array([in_setting(terms) for in_setting in modelled])

    found = _matching(chances, _PITCHES_MATCHED * wanted.shares, _STAGE, _FREE_VARIANCE)
    return Leanings.of_calibration(found.reshape(CALIBRATION[2:]))
