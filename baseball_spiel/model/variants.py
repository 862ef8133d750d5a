"""One fitted league as each pair of hands meets it in each season.

Locations are relative to the batter, so a left-hander facing a left-hander is the mirror image of
two right-handers. Such pairs share their outcomes by type, their perception and the tilt of
the miss.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

from baseball_spiel.arrays import Array
from baseball_spiel.model.league import League, Play
from baseball_spiel.model.leanings import Leanings
from baseball_spiel.model.surface import Perception, Surface

SEASONS = (2024, 2025, 2026)


def nearest_season(year: int) -> int:
    return min(max(year, SEASONS[0]), SEASONS[-1])


class Setting(NamedTuple):
    pitcher_hand: int = 0  # an index into HANDS
    batter_side: int = 0
    season: int = SEASONS[0]

    @property
    def opposite(self) -> int:
        return int(self.pitcher_hand != self.batter_side)


@dataclass(frozen=True, eq=False)
class Season:
    """How a season differs from the one that most of the fitted pitches are from."""

    coefficients: Array  # [action, feature, outcome]: the called zone, and what swings yield
    by_location: Array  # [location of the paper's four, action, outcome]: the same in log odds
    leanings: Leanings
    rates: dict[str, float]


@dataclass(frozen=True, eq=False)
class Variants:
    shared: Surface  # with the tilt and the perception of a same-handed pair
    opposite_perception: Perception
    by_platoon: Array  # [opposite, type, action, feature, outcome]
    by_hands: Array  # [pitcher's hand, batter's side, action, feature, outcome]
    plays: list[list[Play]]  # [pitcher's hand][batter's side]
    seasons: dict[int, Season]
    tallies: Array  # [pitcher's hand, batter's side, balls, strikes, family, action, outcome]
    # How much players' habits and control differ: variances [player, part], by PRIOR_PARTS' names.
    prior: dict[str, Array] | None = None

    def surface(self, setting: Setting) -> Surface:
        hand, side, year = setting
        shifts = self.by_hands[hand, side] + self.seasons[year].coefficients
        return replace(
            self.shared,
            coefficients=self.shared.coefficients + self.by_platoon[setting.opposite] + shifts,
            tilt=tuple(-tilt if setting.opposite else tilt for tilt in self.shared.tilt),
            **(self.opposite_perception._asdict() if setting.opposite else {}),
        )

    def league(self, setting: Setting) -> League:
        season, play = self.seasons[setting.season], self.plays[setting[0]][setting[1]]
        return League(season.rates, season.leanings.applied_to(play, setting.opposite))
