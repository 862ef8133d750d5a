"""A league with no hands or seasons. Players shift its outcomes, and their habits are tallied."""

from dataclasses import dataclass, field, replace

import numpy as np

from baseball_spiel.estimate.effects import (
    Baseline,
)
from baseball_spiel.estimate.play import PRIOR_PITCHES, observed_play
from baseball_spiel.estimate.priors import with_platoon
from baseball_spiel.formats.catalog import load_variants
from baseball_spiel.model import zone
from baseball_spiel.model.kernel import Kernel, family_of
from baseball_spiel.model.league import Play
from baseball_spiel.model.repertoire import BY_TYPE
from baseball_spiel.model.rules import BATTER, OUTCOMES, PITCHER, SWING, both_actions
from baseball_spiel.model.surface import features
from baseball_spiel.model.variants import Season
from baseball_spiel.numerics.arrays import Array, normalized
from baseball_spiel.pitches.classify import LOCATED, MOVES
from baseball_spiel.pitches.files import Needs
from baseball_spiel.pitches.rows import Rows
from baseball_spiel.scouting.players.league import PlayersLeague
from baseball_spiel.scouting.players.platoon import platoon_effects
from baseball_spiel.scouting.players.player import Draw, Player
from baseball_spiel.scouting.players.sides import Sides, hand_shares, rows_behind


@dataclass(eq=False)
class TalliedLeague(PlayersLeague):
    """A league of the paper's eight pitches, or of three families with aims and cues."""

    _observed: dict[tuple[object, ...], Play] = field(default_factory=dict)

    @property
    def needs(self) -> Needs:
        return LOCATED if self.kernel.surface else MOVES

    @property
    def bundled(self) -> str:
        return "mlb_2024_realistic" if self.kernel.surface else "mlb_2024"

    def _fit(self, role: int, rows: Rows, is_first: bool) -> Player:
        arsenal, rows = self._arsenal_in(rows), rows.modelled()
        effects = self._effects(rows, self._baseline(rows), self._outcome_variances(role))
        return Player(role, arsenal, effects)

    def _baseline(self, rows: Rows) -> Baseline:
        """Returns the baseline in which each row has the league of its own hands and season."""
        baseline = with_platoon(self.kernel, self.pooling.platoon, rows)
        if self.fitted_season is None:
            return baseline
        effects, season = np.zeros((len(rows), len(OUTCOMES))), load_variants().season
        for year in set(rows["season"].tolist()) - {self.fitted_season}:
            seasons_rows = rows.where(here := rows["season"] == year)
            effects[here] = self._log_odds(season(year), seasons_rows)
            effects[here] -= self._log_odds(season(self.fitted_season), seasons_rows)
        return baseline.tilted(rows, effects)

    def _log_odds(self, season: Season, rows: Rows) -> Array:
        """Returns the season's log odds for each row, as [row, outcome]."""
        if not self.kernel.surface:
            return season.by_location[rows["pitch"] % len(zone.LOCATIONS), rows["action"]]
        at = features(BY_TYPE.features)[rows["balls"], rows["strikes"], rows["cell"]]
        return (at @ season.coefficients)[rows["action"], np.arange(len(rows))]

    def kernel_of(self, sides: Sides, draw: Draw) -> Kernel:
        effects = np.zeros(self.pooling.platoon.shape[2:])
        if any(side.pitches or side.hand is not None for side in sides):
            effects = platoon_effects(self.kernel, hand_shares(self.rows, sides))
        effects = sum((draw.of(each).by_kind for each in self.players(sides).values()), effects)
        thrown = [p for p in self.kernel.pitches if family_of(p) in self.arsenal(sides)]
        kernel = self.kernel.with_effects(effects).select(thrown)
        return replace(kernel, tallies=None, pooling=None)

    def _habits(self, sides: Sides, draw: Draw) -> Play:
        if self.rows is None:
            return self._usual
        if (key := tuple(side.identity for side in sides)) not in self._observed:
            pitchers, batters = (
                observed_play(self.kernel, rows_behind(self.rows, sides, role), self._usual)
                for role in (PITCHER, BATTER)
            )
            self._observed[key] = replace(batters, pitch_mix=pitchers.pitch_mix)
        play = self._observed[key]
        if (random := draw.random(len(sides))) is None:
            return play
        # Dirichlet's and the beta distribution, as if each cue were seen equally often.
        thrown, seen = (self.pitches_seen(sides, r)[..., None] + PRIOR_PITCHES for r in range(2))
        decisions = both_actions(play.swing_by_cue) * seen[..., None] / len(self.kernel.cues)
        mix, swings = (normalized(random.gamma(n)) for n in (thrown * play.pitch_mix, decisions))
        return replace(play, pitch_mix=mix, swing_by_cue=swings[..., SWING])
