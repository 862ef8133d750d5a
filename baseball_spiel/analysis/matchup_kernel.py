"""A kernel for one pitcher and one batter: the league's, shifted by hands and by each player."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from baseball_spiel.arrays import Array, normalized
from baseball_spiel.errors import InputError
from baseball_spiel.estimate.effects import Draw, family_in, fit_effects
from baseball_spiel.estimate.players import hands_of, with_platoon
from baseball_spiel.formats.catalog import load_kernel
from baseball_spiel.model.kernel import Kernel, family_of
from baseball_spiel.model.league import HANDS, Pooling
from baseball_spiel.model.rules import BATTER, PITCHER
from baseball_spiel.pitches.read import NO_KEY, PITCHES_PER_KEY, Rows
from baseball_spiel.pitches.roster import Side

# A family below this share of a pitcher's pitches is a stray label, not part of his arsenal.
ARSENAL_SHARE = 0.03


def pooling_of(league: Kernel) -> Pooling:
    """The kernel's own, or else that of the bundled league with the same model."""
    if league.tallies is None or league.league is None:
        raise InputError(
            "matchup starts from a league kernel fitted to pitches with counts. Use mlb_2024, "
            "mlb_2024_realistic, or a file that `fit` wrote."
        )
    bundled = "mlb_2024_realistic" if league.surface else "mlb_2024"
    pooling = league.pooling or load_kernel(bundled).pooling
    assert pooling is not None
    return pooling


class _Player:
    def __init__(self, league: Kernel, pooling: Pooling, role: int, rows: Rows) -> None:
        self._rows, self._families = rows, len(league.families)
        self._baseline = with_platoon(league, pooling.platoon, rows)
        self._family = family_in(league, rows)
        self._variances = np.array([pooling.player_variance[role], pooling.family_variance[role]])
        keyed = rows["key"] != NO_KEY
        appearance = np.where(keyed, rows["key"] // PITCHES_PER_KEY, -1 - np.arange(len(rows)))
        self._appearance = np.unique(appearance, return_inverse=True)[1]

    def effects(self, random: np.random.Generator | None) -> Array:
        draw = None
        if random:
            size = self._appearance.max() + 1
            resampled = np.bincount(random.integers(size, size=size), minlength=size)
            draw = Draw(resampled[self._appearance], random)
        everyone, shape = np.zeros(len(self._rows), int), (1, self._families)
        fitted = fit_effects(
            self._rows, self._baseline, everyone, self._family, shape, self._variances, draw
        )
        return fitted.log_odds[0]


def _hand_shares(sides: Sequence[Side], rows: Rows | None) -> Array:
    """[pitcher's hand, batter's side]: how often each pairing occurs in this matchup."""
    shares = np.full((len(HANDS), len(HANDS)), 1e-6)
    if rows is not None:
        named = [side.rows for side in sides if side.rows is not None]
        # The batter's own rows say which side a switch hitter takes.
        hands = hands_of(rows)[named[-1]] if named else hands_of(rows)
        shares += np.bincount(hands[hands >= 0], minlength=shares.size).reshape(shares.shape)
    for role, side in enumerate(sides):
        if side.hand is not None:
            np.moveaxis(shares, role, 0)[1 - side.hand] = 0
    return shares / shares.sum()


class MatchupKernels:
    """The estimate, and bootstrap samples of it."""

    def __init__(self, league: Kernel, sides: Sequence[Side], rows: Rows | None) -> None:
        pooling = pooling_of(league)
        self._league, self.players = league, []
        self.arsenal = league.families
        for role in (PITCHER, BATTER):
            if rows is None or (marked := sides[role].rows) is None:
                continue
            own = rows.where(marked)
            self.players.append(_Player(league, pooling, role, own))
            if role == PITCHER:
                thrown = normalized(
                    np.bincount(family_in(league, own), minlength=len(self.arsenal))
                )
                self.arsenal = tuple(np.array(self.arsenal)[thrown >= ARSENAL_SHARE].tolist())
        self._platoon = np.zeros(pooling.platoon.shape[2:])
        if self.players or any(side.hand is not None for side in sides):
            self._platoon = np.tensordot(_hand_shares(sides, rows), pooling.platoon, 2)

    def kernel(self, random: np.random.Generator | None = None) -> Kernel:
        effects = sum((player.effects(random) for player in self.players), self._platoon)
        pitches = [pitch for pitch in self._league.pitches if family_of(pitch) in self.arsenal]
        return replace(
            self._league.with_effects(effects).select(pitches), tallies=None, pooling=None
        )
