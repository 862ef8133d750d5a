"""One player, pooled toward the league by how much players really differ."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from baseball_spiel.estimate.calibration import PlayersShares
from baseball_spiel.estimate.effects import Effects
from baseball_spiel.estimate.habits import Habits, Style
from baseball_spiel.model.surface import SITUATIONS, Surface
from baseball_spiel.numerics.arrays import Array


@dataclass(frozen=True, eq=False)
class Player:
    """What a player's rows show, with its uncertainty."""

    role: int
    arsenal: tuple[str, ...]
    effects: Effects
    habits: Habits | None = None  # in a league that has a prior for them
    shares: PlayersShares | None = None  # in a calibrated one


class Traits(NamedTuple):
    """The traits of one player that a fitted `Player` may be. The arrays are log odds."""

    by_kind: Array  # [family or type, action, outcome]
    by_situation: Array  # [situation, action, outcome]
    style: Style | None

    def applied_to(self, surface: Surface) -> Surface:
        assert self.style
        coefficients = surface.coefficients.copy()
        coefficients[:, :, list(SITUATIONS.values())] += self.by_situation.swapaxes(0, 1)
        shifted = replace(
            surface, coefficients=coefficients, effects=surface.effects + self.by_kind
        )
        return self.style.applied_to(shifted)


@dataclass(frozen=True, eq=False)
class Draw:
    """One sample of all that is estimated for the players. With no `seed`, it is the estimates."""

    seed: tuple[int, ...] = ()
    traits: dict[Player, Traits] = field(default_factory=dict)

    def random(self, stream: int) -> np.random.Generator | None:
        """Returns a stream of random numbers.

        Each role has its own, so a pitcher is drawn alike whoever bats.
        """
        return np.random.default_rng([stream, *self.seed]) if self.seed else None

    def of(self, player: Player) -> Traits:
        if player not in self.traits:
            random = self.random(player.role)
            by_kind, by_situation = player.effects.log_odds(random)
            style = player.habits.style(random) if player.habits else None
            self.traits[player] = Traits(by_kind[0], by_situation[0], style)
        return self.traits[player]
