"""One player, pooled toward the league by how much players really differ."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from baseball_spiel.arrays import Array
from baseball_spiel.estimate.effects import Effects
from baseball_spiel.estimate.habits import Habits, Style


@dataclass(frozen=True, eq=False)
class Player:
    """What his rows show, with its uncertainty."""

    arsenal: tuple[str, ...]
    effects: Effects
    habits: Habits | None = None  # in a league that has a prior for them


class Traits(NamedTuple):
    """One player that he may be. The arrays are log odds."""

    by_kind: Array  # [family or type, action, outcome]
    by_situation: Array  # [situation, action, outcome]
    style: Style | None


@dataclass(frozen=True, eq=False)
class Draw:
    """One sample of all that is estimated for the players. With no `random`, the estimates."""

    random: np.random.Generator | None = None
    traits: dict[Player, Traits] = field(default_factory=dict)

    def of(self, player: Player) -> Traits:
        if player not in self.traits:
            by_kind, by_situation = player.effects.log_odds(self.random)
            style = player.habits.style(self.random) if player.habits else None
            self.traits[player] = Traits(by_kind[0], by_situation[0], style)
        return self.traits[player]
