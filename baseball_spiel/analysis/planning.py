"""Habitual, planned and equilibrium play for each pairing of hands.

The plan is quantal play anchored on the habits, at the temperature that changes a given share of
the pitches.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from pathlib import Path

import numpy as np
from scipy import optimize

from baseball_spiel.analysis.changes import Worths, worths_of
from baseball_spiel.analysis.duel import Duel
from baseball_spiel.estimate.player import Player, Shifts
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.game.parameters import adjusted
from baseball_spiel.model.plate_appearance import PlateAppearance
from baseball_spiel.model.rules import make_rules
from baseball_spiel.solvers import count_state, quantal
from baseball_spiel.solvers.count_state import Profile
from baseball_spiel.solvers.solution import Solution

# In units of half the payoffs' range.
_COLDEST, _USUAL, _WARMEST = 1e-4, 0.05, 1e6
# The search and the bootstrap take a quicker game: fewer fouls, and a coarser grid.
_QUICK_FOULS, _QUICK_STEP = 3, 4


class Contest:
    """One duel's game, with the habits as a profile of it."""

    def __init__(self, duel: Duel, saved_at: Path | None = None) -> None:
        self.duel, self.share = duel, duel.share
        path = saved_at or Path("unsaved_plan", "kernel.json").absolute()
        sketch = duel.kernel(step=_QUICK_STEP)  # the game works its own out from the same surface
        self.game: BaseballGame = duel.game_of(sketch, path, save=saved_at is not None)
        self.model, self._play = self.game.model, duel.habits_in(self.game)
        self.habits = count_state.habits_of(self.model, self._play)
        rules = self.model.rules
        quick = make_rules(rules.balls, rules.strikes, min(rules.max_fouls, _QUICK_FOULS))
        self._quick = replace(self.model, rules=quick)
        self._quick_habits = count_state.habits_of(self._quick, self._play)

    @cached_property
    def forecast(self) -> Solution:
        return count_state.solution_of(self.game, self.model, self.habits, "habits")

    @cached_property
    def worths(self) -> Worths:
        return worths_of(self.model, self.habits)

    def quick_change(self, temperature: float) -> tuple[float, float]:
        played = quantal.quantal_play(self._quick, temperature, self._quick_habits)
        return _changed(self._quick, played, self._quick_habits)

    def _quick_worths(self, draw: dict[Player, Shifts] | None) -> Worths:
        kernel = adjusted(self.duel.kernel(draw, _QUICK_STEP), self.game.get_parameters())
        return worths_of(replace(self._quick, kernel=kernel), self._quick_habits)

    @cached_property
    def _quick_estimate(self) -> Worths:
        return self._quick_worths(None)

    def worths_if(self, draw: dict[Player, Shifts]) -> Worths:
        """The exact figures, moved by as much as the draw moves those of the quick game."""
        parts = zip(self.worths, self._quick_worths(draw), self._quick_estimate, strict=True)
        return Worths(*(exact + drawn - estimate for exact, drawn, estimate in parts))


def _changed(model: PlateAppearance, played: Profile, habits: Profile) -> tuple[float, float]:
    """In one plate appearance: the pitches that differ from the habit, and all pitches."""
    reach = count_state.visits(model, played)[0]
    return float((reach * np.abs(played.mix - habits.mix).sum(axis=-1)).sum() / 2), float(
        reach.sum()
    )


def _share(contests: Sequence[Contest], by_contest: Sequence[tuple[float, float]]) -> float:
    changed, thrown = np.array([contest.share for contest in contests]) @ by_contest
    return float(changed / thrown)


def temperature_for(contests: Sequence[Contest], change: float) -> float | None:
    """None if nothing is to change, or nothing is at stake."""
    if change == 0 or contests[0].model.is_decided:
        return None
    unit = contests[0].model.payoff_range.unit

    @cache
    def excess(log_temperature: float) -> float:
        temperature = unit * math.exp(log_temperature)
        return (
            _share(contests, [contest.quick_change(temperature) for contest in contests]) - change
        )

    coldest, near, warmest = np.log([_COLDEST, _USUAL, _WARMEST]).tolist()
    step = math.copysign(0.7, excess(near))
    while excess(far := min(max(near + step, coldest), warmest)) * excess(near) > 0:
        if far == near:
            return unit * math.exp(far)
        near, step = far, 2 * step
    return unit * math.exp(optimize.brentq(excess, near, far, xtol=2e-3))


@dataclass(frozen=True, eq=False)
class Planned:
    """The plan at one temperature, for all of the contests."""

    contests: Sequence[Contest]
    temperature: float | None

    @cached_property
    def profiles(self) -> list[Profile]:
        if self.temperature is None:
            return [contest.habits for contest in self.contests]
        return [quantal.quantal_play(t.model, self.temperature, t.habits) for t in self.contests]

    def _each(self) -> zip:
        return zip(self.contests, self.profiles, strict=True)

    @cached_property
    def solutions(self) -> list[Solution]:
        if self.temperature is None:
            return [contest.forecast for contest in self.contests]
        return [
            quantal.quantal_solution(t.game, p, self.temperature, t.habits) for t, p in self._each()
        ]

    @cached_property
    def change(self) -> float:
        return _share(self.contests, [_changed(t.model, p, t.habits) for t, p in self._each()])

    @property
    def gains(self) -> tuple[float, float]:
        """By player: what his plan gains in a plate appearance while the other keeps his habits."""
        pitcher = batter = 0.0
        for contest, (mix, swing) in self._each():
            usual, thrown, swung = (
                count_state.evaluate(contest.model, contest.habits._replace(**own)).values[0, 0]
                for own in ({}, {"mix": mix}, {"swing": swing})
            )
            pitcher, batter = (
                pitcher + contest.share * (usual - thrown),
                batter + contest.share * (swung - usual),
            )
        return float(pitcher), float(batter)
