"""From two players to their kernel and their habits. There is a class for each model of `fit`."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import ClassVar

import numpy as np

from baseball_spiel.arrays import Array, normalized
from baseball_spiel.errors import InputError, notify
from baseball_spiel.estimate.effects import Baseline, baseline_of, family_in
from baseball_spiel.estimate.habits import fit_habits
from baseball_spiel.estimate.play import PRIOR_PITCHES, observed_play
from baseball_spiel.estimate.priors import arsenals_of, with_platoon
from baseball_spiel.formats.catalog import MLB_KERNEL, load_kernel, load_variants
from baseball_spiel.model import zone
from baseball_spiel.model.kernel import Kernel, family_of
from baseball_spiel.model.league import HANDS, League, Play, Pooling
from baseball_spiel.model.repertoire import BY_TYPE
from baseball_spiel.model.rules import BATTER, OUTCOMES, PITCHER
from baseball_spiel.model.surface import features
from baseball_spiel.model.variants import SEASONS, Season, Setting, Variants, nearest_season
from baseball_spiel.pitches.classify import BY_COUNT, HANDED, LOCATED, MOVES, tally
from baseball_spiel.pitches.read import Needs, Rows
from baseball_spiel.players.platoon import platoon_effects
from baseball_spiel.players.player import Player, Traits
from baseball_spiel.players.sides import Sides, hand_shares, rows_behind

Drawn = Mapping[Player, Traits] | None  # None: the estimates


@dataclass(eq=False)
class ZonesLeague:
    """A league with no hands or seasons. Players shift its outcomes, and habits are tallied."""

    kernel: Kernel  # with all of its pitches
    fitted_season: int | None
    rows: Rows | None = None
    season: int = SEASONS[0]  # the one that is played in
    _players: dict[tuple[object, ...], Player] = field(default_factory=dict)

    needs: ClassVar[Needs] = MOVES
    bundled: ClassVar[str] = "mlb_2024"
    habits_note: ClassVar[str] = f"with {PRIOR_PITCHES} league pitches added at each count"
    aims_note: ClassVar[str] = (
        "Each pitch is taken to have been aimed where it arrived, and the batter to swing "
        "without seeing it. A real batter does see it, so this model overstates the pitcher."
    )

    @cached_property
    def pooling(self) -> Pooling:
        pooling = self.kernel.pooling or load_kernel(self.bundled).pooling
        assert pooling
        return pooling

    def season_for(self, chosen: int | None, rows: Rows | None) -> int:
        return self.fitted_season or SEASONS[0]

    def splits(self, sides: Sides) -> list[tuple[Sides, float]]:
        """The sides for each pair of hands that needs a game of its own, and its share."""
        return [(sides, 1.0)]

    def parameters(self, sides: Sides) -> dict[str, str | int]:
        """What the two sides' game is to say of them."""
        return {}

    def players(self, sides: Sides) -> dict[int, Player]:
        """By role. Each is fitted once, or a switch hitter once for each side of the plate."""
        found = {}
        for role, side in enumerate(sides):
            if self.rows is not None and side.rows is not None:
                key = role, side.label, side.number, side.hand
                if key not in self._players:
                    self._players[key] = self._fit(role, self.rows.where(side.rows))
                found[role] = self._players[key]
        return found

    def _fit(self, role: int, rows: Rows) -> Player:
        variances = self.pooling.player_variance[role], self.pooling.family_variance[role]
        kinds, everyone = family_in(self.kernel, rows), np.zeros(len(rows), int)
        (arsenal,) = arsenals_of(kinds, everyone, len(self.kernel.families))
        return Player(self.kernel, rows, self._baseline(rows), np.array(variances), arsenal)

    def _baseline(self, rows: Rows) -> Baseline:
        """Each row is measured against the league of its own hands and season."""
        baseline = with_platoon(self.kernel, self.pooling.platoon, rows)
        if self.fitted_season is None:
            return baseline
        effects, seasons = np.zeros((len(rows), len(OUTCOMES))), load_variants().seasons
        for year in set(rows["season"].tolist()) - {self.fitted_season}:
            own = rows.where(here := rows["season"] == year)
            effects[here] = self._log_odds(seasons[year], own)
            effects[here] -= self._log_odds(seasons[self.fitted_season], own)
        return baseline.tilted(rows, effects)

    def _log_odds(self, season: Season, rows: Rows) -> Array:
        """[row, outcome]."""
        return season.by_location[rows["pitch"] % len(zone.LOCATIONS), rows["action"]]

    def arsenal(self, sides: Sides) -> tuple[str, ...]:
        pitcher = self.players(sides).get(PITCHER)
        return pitcher.arsenal if pitcher else self.kernel.families

    def pitches(self, sides: Sides) -> list[str]:
        arsenal = self.arsenal(sides)
        return [pitch for pitch in self.kernel.pitches if family_of(pitch) in arsenal]

    def _traits(self, sides: Sides, drawn: Drawn) -> list[Traits]:
        return [drawn[each] if drawn else each.estimate for each in self.players(sides).values()]

    def kernel_of(self, sides: Sides, drawn: Drawn = None, step: int = 1) -> Kernel:
        """With the pitcher's pitches alone. A `step` above 1 allows a quick, coarse one."""
        effects = np.zeros(self.pooling.platoon.shape[2:])
        if any(side.pitches or side.hand is not None for side in sides):
            effects = platoon_effects(self.kernel, hand_shares(self.rows, sides))
        effects = sum((each.effects for each in self._traits(sides, drawn)), effects)
        kernel = self.kernel.with_effects(effects).select(self.pitches(sides))
        return replace(kernel, tallies=None, pooling=None)

    def pitches_seen(self, sides: Sides, role: int) -> Array:
        """[balls, strikes]: how many pitches that side's habits rest on."""
        if self.rows is None:
            return self._usual.pitches_seen
        return tally(rows_behind(self.rows, sides, role), **BY_COUNT)

    @property
    def _usual(self) -> Play:
        assert self.kernel.league
        return self.kernel.league.play

    def _habits(self, sides: Sides) -> Play:
        if self.rows is None:
            return self._usual
        pitchers, batters = (
            observed_play(self.kernel, rows_behind(self.rows, sides, role), self._usual)
            for role in (PITCHER, BATTER)
        )
        return replace(batters, pitch_mix=pitchers.pitch_mix)

    def habits_of(self, sides: Sides, pitches: tuple[str, ...]) -> Play:
        play, kept = self._habits(sides), [self.kernel.pitches.index(pitch) for pitch in pitches]
        return replace(play, pitch_mix=normalized(play.pitch_mix[..., kept]))


class RealisticLeague(ZonesLeague):
    """Likewise, with aims and cues."""

    needs, bundled = LOCATED, "mlb_2024_realistic"
    aims_note = (
        "Aims and cues are not recorded. The observed aims and swings by cue are those that best "
        "explain the recorded locations and swings."
    )

    def _log_odds(self, season: Season, rows: Rows) -> Array:
        at = features(BY_TYPE.features)[rows["balls"], rows["strikes"], rows["cell"]]
        return (at @ season.coefficients)[rows["action"], np.arange(len(rows))]


class MlbLeague(RealisticLeague):
    """A league by hands and season. Its players also have their own control and leanings."""

    needs, bundled, habits_note = HANDED, MLB_KERNEL, "pooled toward the league's"

    @property
    def variants(self) -> Variants:
        assert self.kernel.variants
        return self.kernel.variants

    def season_for(self, chosen: int | None, rows: Rows | None) -> int:
        """The one chosen, and else the latest in the rows."""
        if chosen or rows is None or not rows["year"].any():
            return nearest_season(chosen or SEASONS[0])
        if (year := int(rows["year"].max())) != nearest_season(year):
            notify(f"There is no fit of {year}, so the league is that of {nearest_season(year)}.")
        return nearest_season(year)

    def splits(self, sides: Sides) -> list[tuple[Sides, float]]:
        shares, (pitcher, batter), splits = hand_shares(self.rows, sides), sides, []
        for hand, side in np.argwhere(shares).tolist():
            facing = batter.facing(hand, self.rows)._replace(hand=side)
            pair: Sides = pitcher._replace(hand=hand), facing
            splits.append((pair, float(shares[hand, side])))
        return sorted(splits, key=lambda split: -split[1])

    def _setting(self, sides: Sides) -> Setting:
        return Setting(sides[PITCHER].hand or 0, sides[BATTER].hand or 0, self.season)

    def parameters(self, sides: Sides) -> dict[str, str | int]:
        hand, side, season = self._setting(sides)
        return {"pitcher_hand": HANDS[hand], "batter_side": HANDS[side], "season": season}

    def _baseline(self, rows: Rows) -> Baseline:
        return baseline_of(self.kernel, rows)

    def _fit(self, role: int, rows: Rows) -> Player:
        player, prior = super()._fit(role, rows), self.variants.prior or load_variants().prior
        assert prior
        variances = {name: by_role[role] for name, by_role in prior.items()}
        throws = np.isin([self.kernel.families], player.arsenal) if role == PITCHER else None
        player.habits = fit_habits(self.variants, rows, np.zeros(len(rows), int), variances, throws)
        return player

    def kernel_of(self, sides: Sides, drawn: Drawn = None, step: int = 1) -> Kernel:
        surface = self.variants.surface(self._setting(sides))
        for traits in self._traits(sides, drawn):
            effects, control = surface.effects + traits.effects, surface.control * traits.wildness
            surface = replace(surface, effects=effects, control=control)
        kernel = Kernel.from_surface(surface, self.arsenal(sides), step)
        rates = self.variants.seasons[self.season].rates
        return replace(kernel, league=League(rates, self.habits_of(sides, kernel.pitches)))

    def _habits(self, sides: Sides) -> Play:
        setting = self._setting(sides)
        play = self.variants.league(setting).play
        for role, player in self.players(sides).items():
            assert player.habits
            (own,) = player.habits.leanings
            # The types that a batter saw say more about whom he faced than about him.
            own = own if role == PITCHER else replace(own, usage=np.zeros_like(own.usage))
            play = own.applied_to(play, setting.opposite)
        if self.rows is None:
            return play
        decisions = tally(rows_behind(self.rows, sides, BATTER), **BY_COUNT, action=2)
        swings = normalized(decisions)[..., 0]
        return replace(play, pitches_seen=decisions.sum(axis=-1), swing=swings)


def league_of(kernel: Kernel, fitted_season: int | None) -> ZonesLeague:
    if kernel.tallies is None or kernel.league is None:
        raise InputError(
            "A matchup or a plan starts from a league kernel fitted to pitches with counts. Use "
            f"mlb_2024, mlb_2024_realistic, {MLB_KERNEL}, or a file that `fit` wrote."
        )
    kind = MlbLeague if kernel.variants else RealisticLeague if kernel.surface else ZonesLeague
    return kind(kernel, fitted_season)
