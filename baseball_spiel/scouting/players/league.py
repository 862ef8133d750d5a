"""A league as its players are measured against it: from two sides to their kernel and habits."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from baseball_spiel.estimate.effects import (
    Baseline,
    Effects,
    family_in,
    fit_effects,
)
from baseball_spiel.estimate.priors import arsenals_of
from baseball_spiel.estimate.settings import assign_seasons
from baseball_spiel.formats.catalog import load_kernel
from baseball_spiel.model.kernel import Kernel
from baseball_spiel.model.league import Play, Pooling
from baseball_spiel.model.rules import PITCHER
from baseball_spiel.model.surface import Surface
from baseball_spiel.model.variants import DEFAULT_SEASON
from baseball_spiel.numerics.arrays import Array, normalized
from baseball_spiel.pitches.classify import BY_COUNT, tally
from baseball_spiel.pitches.files import Needs
from baseball_spiel.pitches.rows import Rows
from baseball_spiel.scouting.players.player import Draw, Player
from baseball_spiel.scouting.players.sides import Sides, rows_behind


@dataclass(eq=False)
class PlayersLeague(ABC):
    """A league that fits each of its players once.

    `TalliedLeague` and `MlbLeague` are the two ways to do that.
    """

    kernel: Kernel  # with all of its pitches
    fitted_season: int | None
    rows: Rows | None = None
    season: int = DEFAULT_SEASON  # the one that is played in
    own_pitches: dict[int, int] = field(default_factory=dict)  # of each season fitted to the rows
    _players: dict[tuple[object, ...], Player] = field(default_factory=dict)

    @property
    @abstractmethod
    def needs(self) -> Needs: ...

    @property
    @abstractmethod
    def bundled(self) -> str:
        """The name of the bundled kernel of this kind."""

    @abstractmethod
    def _fit(self, role: int, rows: Rows, is_first: bool) -> Player:
        """Fits one player to his rows.

        `is_first` is false for a batter who faces a named pitcher.
        """

    @abstractmethod
    def kernel_of(self, sides: Sides, draw: Draw) -> Kernel:
        """Returns the two sides' kernel, with the pitcher's pitches alone."""

    @abstractmethod
    def _habits(self, sides: Sides, draw: Draw) -> Play:
        """Returns the two sides' habits, with all of the league's pitches."""

    @cached_property
    def pooling(self) -> Pooling:
        pooling = self.kernel.pooling or load_kernel(self.bundled).pooling
        assert pooling
        return pooling

    def season_for(self, chosen: int | None, rows: Rows | None) -> int:
        return self.fitted_season or DEFAULT_SEASON

    def adopt(self, rows: Rows) -> None:
        """Takes the rows that the players are in."""
        assign_seasons(rows, self.season)
        self.rows = rows

    def splits(self, sides: Sides) -> list[tuple[Sides, float]]:
        """Returns the sides for each pair of hands that needs a game of its own, and its share."""
        return [(sides, 1.0)]

    def parameters(self, sides: Sides) -> dict[str, str | int]:
        """Returns what the two sides' game is to say of them."""
        return {}

    def players(self, sides: Sides) -> dict[int, Player]:
        """Returns the named players by role.

        Each is fitted once, or a switch hitter once for each side of the plate.
        """
        found: dict[int, Player] = {}
        for role, side in enumerate(sides):
            if self.rows is not None and side.rows is not None:
                if (key := (role, not found, *side.identity)) not in self._players:
                    self._players[key] = self._fit(role, self.rows.where(side.rows), not found)
                found[role] = self._players[key]
        return found

    def _outcome_variances(self, role: int) -> Array:
        return np.array([self.pooling.player_variance[role], self.pooling.family_variance[role]])

    def _arsenal_in(self, rows: Rows) -> tuple[str, ...]:
        kinds, families = family_in(self.kernel, rows), self.kernel.families
        (thrown,) = arsenals_of(kinds, np.zeros(len(rows), int), len(families))
        return tuple(np.array(families)[thrown].tolist())

    def _effects(self, rows: Rows, baseline: Baseline, *prior: Array) -> Effects:
        cells = (
            np.zeros(len(rows), int),
            family_in(self.kernel, rows),
            (1, len(self.kernel.families)),
        )
        return fit_effects(rows, baseline, *cells, *prior)

    def arsenal(self, sides: Sides) -> tuple[str, ...]:
        pitcher = self.players(sides).get(PITCHER)
        return pitcher.arsenal if pitcher else self.kernel.families

    def surface_of(self, sides: Sides, draw: Draw) -> Surface | None:
        """Returns the two sides' surface, or None if the league does not tell pitch types apart."""
        return None

    def pitches_seen(self, sides: Sides, role: int) -> Array:
        """Returns how many pitches that side's habits rest on, as [balls, strikes]."""
        if self.rows is None:
            return self._usual.pitches_seen
        return tally(rows_behind(self.rows, sides, role), **BY_COUNT)

    @property
    def _usual(self) -> Play:
        assert self.kernel.league
        return self.kernel.league.play

    def habits_of(self, sides: Sides, pitches: tuple[str, ...], draw: Draw) -> Play:
        play, kept = self._habits(sides, draw), self.kernel.places_of(pitches)
        return replace(play, pitch_mix=normalized(play.pitch_mix[..., kept]))
