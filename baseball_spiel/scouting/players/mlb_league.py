"""A league by hands and season. Its players also have their own control and leanings."""

from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache, reduce

import numpy as np

from baseball_spiel.errors import notify
from baseball_spiel.estimate.calibration import PlayersShares, calibration_for
from baseball_spiel.estimate.effects import (
    baseline_of,
    situations_of,
)
from baseball_spiel.estimate.habits import ERRORS, fit_habits
from baseball_spiel.estimate.own_league import centred, is_league, with_own_league
from baseball_spiel.formats.catalog import FORECAST_KERNEL, load_variants
from baseball_spiel.model.kernel import Kernel
from baseball_spiel.model.league import HANDS, League, Play
from baseball_spiel.model.leanings import Leanings
from baseball_spiel.model.rules import BATTER, PITCHER, STRIKE, TAKE
from baseball_spiel.model.surface import Surface
from baseball_spiel.model.variants import Setting, Variants
from baseball_spiel.numerics.arrays import Array, normalized
from baseball_spiel.numerics.ties import largest_first
from baseball_spiel.pitches.classify import BY_COUNT, HANDED, in_zone_of_2024, tally
from baseball_spiel.pitches.rows import Rows
from baseball_spiel.runtime import progress
from baseball_spiel.scouting.players.league import PlayersLeague
from baseball_spiel.scouting.players.player import Draw, Player
from baseball_spiel.scouting.players.sides import Sides, hand_shares, rows_behind

# Outside MLB, what is unknown of the league widens a player's prior. The league's variance about
# MLB is assumed: a multiple of that between MLB's players, and for its called zone in log odds.
_LEAGUE_GAP, _ZONE_GAP = 3.0, 1.0
_PITCHES_TO_STABILISE = 600  # about as many leave a rate as uncertain as players differ in it
_DRAWS_CALIBRATED = 32


@lru_cache(maxsize=8)
def _usual_play(variants: Variants, setting: Setting) -> Play:
    """Returns the league's habits, which are kept because every draw starts from them."""
    return variants.league(setting).play


@dataclass(eq=False)
class MlbLeague(PlayersLeague):
    _calibrations: dict[tuple[object, ...], Leanings] = field(default_factory=dict)

    needs, bundled = HANDED, FORECAST_KERNEL

    @property
    def variants(self) -> Variants:
        assert self.kernel.variants
        return self.kernel.variants

    def season_for(self, chosen: int | None, rows: Rows | None) -> int:
        """Returns the season that was chosen, else the latest in the rows, and else the game's."""
        if chosen or rows is None or not rows["year"].any():
            return self.variants.nearest(chosen or self.season)
        if (year := int(rows["year"].max())) != (nearest := self.variants.nearest(year)):
            notify(f"There is no fit of {year}, so the league starts from that of {nearest}.")
        return nearest

    def adopt(self, rows: Rows) -> None:
        """Takes the players' rows, and fits the league to each season that has a whole league's."""
        super().adopt(rows)
        if self.variants.own_zones and is_league(rows):
            self.rows = rows = centred(rows)
        rows = rows.modelled()
        years, index = np.unique(rows["season"], return_inverse=True)
        fitted = np.array([self.variants.nearest(year) for year in years.tolist()])[index]
        for year in np.unique(fitted).tolist() if self.variants.own_zones else ():
            if not is_league(seasons_rows := rows.where(fitted == year)):
                continue
            if 0 < (outside := np.count_nonzero(seasons_rows["outside_mlb"])) < len(seasons_rows):
                notify(
                    f"{len(seasons_rows) - outside:,} of MLB's pitches and {outside:,} of another "
                    "league's are taken as one league. Give one league's files at a time."
                )
            with progress.track("Fitting the league in the rows"):
                variants = with_own_league(self.variants, seasons_rows, year)
            self.kernel = replace(self.kernel, variants=variants)
            self.own_pitches[year] = len(seasons_rows)

    def splits(self, sides: Sides) -> list[tuple[Sides, float]]:
        shares, (pitcher, batter), splits = hand_shares(self.rows, sides), sides, []
        for hand, side in np.argwhere(shares).tolist():
            facing = batter.facing(hand, self.rows)._replace(hand=side)
            pair: Sides = pitcher._replace(hand=hand), facing
            splits.append((pair, float(shares[hand, side])))
        return largest_first(splits, lambda split: split[1])

    def _setting(self, sides: Sides) -> Setting:
        return Setting(sides[PITCHER].hand or 0, sides[BATTER].hand or 0, self.season)

    def parameters(self, sides: Sides) -> dict[str, str | int]:
        hand, side, season = self._setting(sides)
        return {"pitcher_hand": HANDS[hand], "batter_side": HANDS[side], "season": season}

    @cached_property
    def prior(self) -> dict[str, Array]:
        """The kernel's own variances, but for those that it lacks or has in an older form."""
        bundled, kernels = load_variants().prior or {}, self.variants.prior or {}
        return bundled | {
            name: part for name, part in kernels.items() if part.shape == bundled[name].shape
        }

    def _doubt(self, rows: Rows) -> float:
        """Returns the share of the gap from MLB to a player's league that its rows leave open."""
        known = self.own_pitches.get(self.season, 0)
        return float(rows["outside_mlb"].mean()) / (1 + _LEAGUE_GAP * known / _PITCHES_TO_STABILISE)

    def _fit(self, role: int, rows: Rows, is_first: bool) -> Player:
        arsenal, rows = self._arsenal_in(rows), rows.modelled()
        rows = rows if self.variants.own_zones else in_zone_of_2024(rows)
        # The first takes up what is unknown of the league, which would else count twice.
        doubt = self._doubt(rows) if is_first else 0.0
        wider = 1 + _LEAGUE_GAP * doubt
        outcomes = wider * np.vstack(
            [self._outcome_variances(role), self.prior["situations"][role]]
        )
        outcomes[[0, 2], TAKE, STRIKE] += _ZONE_GAP * doubt  # on the whole, and with the distance
        effects = self._effects(rows, baseline_of(self.kernel, rows), outcomes, situations_of(rows))
        variances = {name: wider * by_role[role] for name, by_role in self.prior.items()}
        aims = slice(-ERRORS["aims"])  # his choice in any league, unlike his control
        variances["aims"][aims] = self.prior["aims"][role][aims]
        throws, him = np.isin([self.kernel.families], arsenal), np.zeros(len(rows), int)
        if role == BATTER:  # the types that he saw say more about whom he faced than about him
            throws, variances["usage"] = np.ones_like(throws), 0 * variances["usage"]
        habits = fit_habits(self.variants, rows, him, variances, throws)
        if not np.any(self.variants.season(self.season).calibration):
            return Player(role, arsenal, effects, habits)
        shares = PlayersShares(self.variants, rows, him, variances["shares"])
        return Player(role, arsenal, effects, habits, shares)

    def _calibration(self, sides: Sides, for_draws: bool) -> Leanings:
        """Returns the leanings that calibrate the players.

        One player has the same against all hands, and two have one between them.

        Draws have their own. Noise in the log odds of aims adds more to the rare ones, far off the
        plate, than it takes from them. So with the estimate's calibration, draws would walk more.
        """
        players, setting = tuple(self.players(sides).values()), self._setting(sides)
        shares = [player.shares for player in players if player.shares]
        if not shares:
            return Leanings.none()
        if (key := (players, for_draws, players[1:] and setting)) not in self._calibrations:
            habits = [player.habits for player in players if player.habits]
            styles, random = [habit.style() for habit in habits], np.random.default_rng(0)
            estimate = reduce(Leanings.plus, (style.leanings for style in styles))
            leanings = [] if for_draws else [estimate]
            for _ in range(_DRAWS_CALIBRATED if for_draws else 0):
                drawn = reduce(Leanings.plus, (habit.style(random).leanings for habit in habits))
                leanings += drawn, estimate.plus(estimate).plus(drawn, -1)  # and its mirror image
            thrown = np.isin(self.kernel.families, self.arsenal(sides))
            wanted = (
                shares[0].wanted_against(shares[1], setting) if shares[1:] else shares[0].wanted()
            )
            self._calibrations[key] = calibration_for(wanted, styles, leanings, thrown)
        return self._calibrations[key]

    def surface_of(self, sides: Sides, draw: Draw) -> Surface:
        surface = self.variants.surface(self._setting(sides))
        for player in self.players(sides).values():
            surface = draw.of(player).applied_to(surface)
        return surface

    def kernel_of(self, sides: Sides, draw: Draw) -> Kernel:
        kernel = Kernel.from_surface(self.surface_of(sides, draw), self.arsenal(sides))
        rates = self.variants.season(self.season).rates
        return replace(kernel, league=League(rates, self.habits_of(sides, kernel.pitches, draw)))

    def _habits(self, sides: Sides, draw: Draw) -> Play:
        setting = self._setting(sides)
        leanings = self._calibration(sides, for_draws=bool(draw.seed))
        for _, _, style in map(draw.of, self.players(sides).values()):
            assert style
            leanings = leanings.plus(style.leanings)
        play = leanings.applied_to(_usual_play(self.variants, setting), setting.opposite)
        if self.rows is None or draw.seed:
            return play
        decisions = tally(rows_behind(self.rows, sides, BATTER), **BY_COUNT, action=2)
        swings = normalized(decisions)[..., 0]
        return replace(play, pitches_seen=decisions.sum(axis=-1), swing=swings)
