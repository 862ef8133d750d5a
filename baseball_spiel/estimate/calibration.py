"""The last step of a league's fit, and of a player's: habits are made to give the observed shares.

The likeliest aims and swings by cue reproduce the rows only as well as the model's form allows.
A league's control is an upper bound, so its aims put too few pitches in the zone. A misread pitch
looks displaced, so too many go by down the middle with two strikes. Both err the same way on every
pitch, and over a plate appearance they add up. So four shares of the pitches are matched: swings in
the zone, swings outside it, and takes where a strike is usually called and where it is not. No
outcome is matched, and nor are strikeouts and walks.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from baseball_spiel.arrays import Array, normalized
from baseball_spiel.estimate.effects import fit_action
from baseball_spiel.estimate.habits import Style
from baseball_spiel.estimate.pooling import pool
from baseball_spiel.estimate.settings import settings_of
from baseball_spiel.model import zone
from baseball_spiel.model.league import Play
from baseball_spiel.model.leanings import Leanings
from baseball_spiel.model.repertoire import BY_TYPE, TYPES
from baseball_spiel.model.rules import POSSIBLE, REAL_BALLS, REAL_STRIKES, STRIKE, SWING, TAKE
from baseball_spiel.model.surface import Surface, features, tilted
from baseball_spiel.model.variants import CALIBRATION, Setting, Variants
from baseball_spiel.pitches.read import Rows

# Of the terms, in log odds: as a rule, and for another season about the main one's.
_FREE_VARIANCE, _SEASONS_VARIANCE = 1.0, 0.01
# A player's shares are pooled already, so they are matched as closely as a season of his would be.
_PITCHES_MATCHED = 3_000
_NUDGE = 1e-4
_COUNTS, _TERMS = REAL_BALLS * REAL_STRIKES, CALIBRATION[-1]
_ACTION_OF_SHARE = np.array([SWING, SWING, TAKE, TAKE])
_BALLS, _STRIKES = np.divmod(np.arange(_COUNTS), REAL_STRIKES)
# [count]: a player's shares are by the strikes, and by whether there are two balls or more.
_STAGE = _BALLS // 2 * REAL_STRIKES + _STRIKES
Chances = Callable[[Array], Array]  # [count, term] -> [..., count, share]


class _Shares:
    """The four, in one setting."""

    def __init__(self, variants: Variants, setting: Setting) -> None:
        self.surface, self.opposite = variants.surface(setting), setting.opposite
        odds = features(BY_TYPE.features) @ self.surface.coefficients[0, TAKE]
        called = tilted(POSSIBLE[TAKE], odds)[..., STRIKE].reshape(_COUNTS, zone.CELLS)
        inside = zone.CELL_DISTANCE <= 0
        self._given_action = np.stack(np.broadcast_arrays(inside, ~inside, called, 1 - called), -1)

    def tally(self, rows: Rows, group: Array, groups: int) -> Array:
        """[group, count, share]."""
        count, seen = rows["balls"] * REAL_STRIKES + rows["strikes"], np.zeros((groups, _COUNTS, 4))
        had = rows["action"][:, None] == _ACTION_OF_SHARE
        np.add.at(seen, (group, count), self._given_action[count, rows["cell"]] * had)
        return seen

    def modelled(self, surface: Surface, play: Play) -> Chances:
        landing, cues = surface.landing(), surface.cues().swapaxes(1, 2)

        def chances(terms: Array) -> Array:
            leanings = Leanings.of_calibration(terms.reshape(CALIBRATION[2:]))
            own = leanings.applied_to(play, self.opposite)
            # Both are [type, count, cell].
            arrive = own.pitch_mix.reshape(_COUNTS, len(TYPES), -1).swapaxes(0, 1) @ landing
            swung = own.swing_by_cue.reshape(_COUNTS, -1) @ cues * arrive
            by_action = {SWING: swung.sum(axis=0), TAKE: arrive.sum(axis=0) - swung.sum(axis=0)}
            by_cell = np.stack([by_action[action] for action in _ACTION_OF_SHARE], axis=-1)
            return np.einsum("kxf,kxf->kf", by_cell, self._given_action)  # count, cell, share

        return chances


def _matching(chances: Chances, seen: Array, group: Array, variance: float) -> Array:
    """[count, term]. `seen` is [..., count, share], and the counts of a `group` share terms."""
    members, totals = np.eye(group.max() + 1)[group].T, seen.sum(axis=-1, keepdims=True)

    def by_group(by_count: Array) -> Array:
        return members @ by_count.reshape(-1, _COUNTS, 4).sum(axis=0)

    def slopes(terms: Array) -> tuple[Array, Array]:
        expected, *moved = (
            by_group(totals * chances(terms[group] + nudge)) + 1e-12
            for nudge in _NUDGE * np.eye(1 + _TERMS, _TERMS, -1)
        )
        scores = np.log(np.stack(moved, axis=1) / expected[:, None]) / _NUDGE
        information = (scores * expected[:, None]) @ scores.swapaxes(1, 2)
        return (scores @ (by_group(seen) - expected)[..., None])[..., 0], information

    fitted = pool(slopes, len(members), np.zeros(_TERMS, int), np.array([variance]))
    return fitted.coefficients[group]


def fit_calibration(variants: Variants, rows: Rows, year: int, usual: Array | None) -> Array:
    """A league's, by count and pair of hands. It is pooled toward `usual`, if that is given."""
    fitted = np.zeros(CALIBRATION) if usual is None else usual.copy()
    variance = _FREE_VARIANCE if usual is None else _SEASONS_VARIANCE
    for hand, side in np.ndindex(2, 2):
        setting = Setting(hand, side, year)
        shares, play = _Shares(variants, setting), variants.league(setting, calibrated=False).play
        start = fitted[hand, setting.opposite]
        play = Leanings.of_calibration(start).applied_to(play, setting.opposite)
        own = rows.where((rows["p_throws"] == hand) & (rows["stand"] == side))
        seen = shares.tally(own, np.zeros(len(own), int), 1)
        terms = _matching(shares.modelled(shares.surface, play), seen, np.arange(_COUNTS), variance)
        start += terms.reshape(start.shape)
    return fitted.round(6)


class PlayersShares:
    """Players' four shares by the stage of the count, pooled toward the league's.

    The variances, [shared or by stage, share], are estimated unless given.
    """

    def __init__(
        self, variants: Variants, rows: Rows, group: Array, variances: Array | None = None
    ) -> None:
        (settings, index), groups = settings_of(rows), int(group.max()) + 1
        self._in_settings = [(_Shares(variants, s), variants.league(s).play) for s in settings]
        usual, seen = [], []
        for number, (shares, play) in enumerate(self._in_settings):
            usual.append(shares.modelled(shares.surface, play)(np.zeros((_COUNTS, _TERMS))))
            seen.append(shares.tally(rows.where(index == number), group[index == number], groups))
        self._usual, self._seen = np.array(usual), np.array(seen)
        setting, player, count = cells = np.nonzero(self._seen.any(axis=-1))
        stages = int(_STAGE.max()) + 1
        tallies = self._usual[setting, count], self._seen[cells], player * stages + _STAGE[count]
        self.pooled = fit_action(*tallies, (groups, stages), variances)

    def calibration(self, style: Style, arsenal: Array) -> Leanings:
        """What gives the first player his shares. `arsenal[type]` marks the pitches in play."""
        terms = self.pooled.coefficients[0].reshape(-1, 4)
        seen = self._seen[:, 0].sum(axis=-1, keepdims=True) + 1
        wanted = tilted(self._usual, terms[0] + terms[1 + _STAGE]) * seen / seen.sum()
        modelled = []
        for shares, play in self._in_settings:
            play = style.leanings.applied_to(play, shares.opposite)
            mix = normalized(play.pitch_mix * np.repeat(arsenal, len(BY_TYPE.aims)))
            modelled.append(
                shares.modelled(style.applied_to(shares.surface), replace(play, pitch_mix=mix))
            )

        def chances(terms: Array) -> Array:
            return np.array([in_setting(terms) for in_setting in modelled])

        found = _matching(chances, _PITCHES_MATCHED * wanted, _STAGE, _FREE_VARIANCE)
        return Leanings.of_calibration(found.reshape(CALIBRATION[2:]))
