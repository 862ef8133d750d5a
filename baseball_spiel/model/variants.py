"""One fitted league as each pair of hands meets it in each season.

Locations are relative to the batter, so a left-hander facing a left-hander is the mirror image of
two right-handers. Such pairs share their outcomes by type, their perception and the tilt of
the miss.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

from baseball_spiel.model.league import HANDS, League, Play
from baseball_spiel.model.leanings import SETTINGS, Leanings
from baseball_spiel.model.surface import Perception, Surface
from baseball_spiel.numerics.arrays import Array

DEFAULT_SEASON = 2024  # that of the bundled kernels, and of rows with no date
CALIBRATION = (len(HANDS), *SETTINGS, 3)  # by the pitcher's hand; see `Leanings.of_calibration`


class Setting(NamedTuple):
    pitcher_hand: int = 0  # an index into HANDS
    batter_side: int = 0
    season: int = DEFAULT_SEASON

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
    # A last step, which gives the habits the real rates of pitches in the zone and of swings.
    calibration: Array | None = None
    height_scale: float = 1.0  # of a miss: the same one is larger beside a smaller zone
    # The rest are for a league in memory, and no file has them.
    by_hands: Array | None = None  # added to that of `Variants`
    miss: Array | float = 1.0  # [sideways or in height]: multiplies its pitchers' misses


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
    own_zones: bool = False  # whether each season has its own zone; in older files it is 2024's

    def nearest(self, year: float) -> int:
        return min(self.seasons, key=lambda fitted: (abs(fitted - year), fitted))

    def season(self, year: int) -> Season:
        return self.seasons[self.nearest(year)]

    def with_season(self, year: int, season: Season) -> "Variants":
        return replace(self, seasons=self.seasons | {year: season})

    def surface(self, setting: Setting) -> Surface:
        season = self.season(setting.season)
        shifts = self.by_hands[setting[:2]] + season.coefficients
        if season.by_hands is not None:
            shifts = shifts + season.by_hands[setting[:2]]
        return replace(
            self.shared,
            control=self.shared.control * (1, season.height_scale) * season.miss,
            coefficients=self.shared.coefficients + self.by_platoon[setting.opposite] + shifts,
            tilt=tuple(-tilt if setting.opposite else tilt for tilt in self.shared.tilt),
            **(self.opposite_perception._asdict() if setting.opposite else {}),
        )

    def league(self, setting: Setting, calibrated: bool = True) -> League:
        season, play = self.season(setting.season), self.plays[setting[0]][setting[1]]
        leanings = season.leanings
        if calibrated and season.calibration is not None:
            leanings = leanings.plus(Leanings.of_calibration(season.calibration[setting[0]]))
        return League(season.rates, leanings.applied_to(play, setting.opposite))
