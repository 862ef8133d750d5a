"""Intervals from resampling the named players' plate appearances."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from baseball_spiel import progress
from baseball_spiel.analysis.duel import Duel
from baseball_spiel.estimate.player import Player, Shifts

LEVEL = 0.9


@dataclass(frozen=True)
class Interval:
    low: float
    high: float

    @classmethod
    def of(cls, samples: Any) -> "Interval":
        return cls(*np.quantile(samples, [(1 - LEVEL) / 2, (1 + LEVEL) / 2]).tolist())


def draws(duels: Sequence[Duel], samples: int, seed: int) -> Iterator[dict[Player, Shifts]]:
    """One draw of every player at a time; none if nobody is named."""
    players = dict.fromkeys(player for duel in duels for player in duel.players)
    random = np.random.default_rng(seed)
    with progress.track("Bootstrapping", samples) as advance:
        for _ in range(samples if players else 0):
            yield {player: player.shifts(random) for player in players}
            advance(1)
