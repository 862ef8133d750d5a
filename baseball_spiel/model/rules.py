"""The one statement of the rules: a table from (count, outcome) to the next count or a result."""

from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from baseball_spiel.arrays import Array

PITCHER, BATTER = 0, 1
PLAYERS = ("pitcher", "batter")

ACTIONS = ("swing", "take")
SWING, TAKE = range(2)

IN_PLAY = ("single", "double", "triple", "home_run", "out")
OUTCOMES = (*IN_PLAY, "strike", "ball", "foul", "hit_by_pitch")
SINGLE, DOUBLE, TRIPLE, HOME_RUN, OUT, STRIKE, BALL, FOUL, HIT_BY_PITCH = range(9)
RESULTS = (*IN_PLAY, "strikeout", "walk", "hit_by_pitch")

# [action, outcome]: what can happen on a real field. The paper's kernel does not respect it.
POSSIBLE = np.zeros((len(ACTIONS), len(OUTCOMES)), dtype=bool)
POSSIBLE[SWING, [SINGLE, DOUBLE, TRIPLE, HOME_RUN, OUT, STRIKE, FOUL]] = True
POSSIBLE[TAKE, [STRIKE, BALL, HIT_BY_PITCH]] = True

REAL_BALLS, REAL_STRIKES = 4, 3
NONE = -1


class Count(NamedTuple):
    balls: int
    strikes: int
    fouls: int = 0  # two-strike fouls replayed so far

    def __str__(self) -> str:
        return f"{self.balls}-{self.strikes}"


@dataclass(frozen=True, eq=False)
class Rules:
    """Counts in an order in which every transition goes forward, starting from 0-0.

    `next_count` and `result` are [count, outcome]; exactly one of the two is NONE.
    """

    balls: int
    strikes: int
    max_fouls: int
    counts: tuple[Count, ...]
    next_count: Array
    result: Array

    @property
    def board(self) -> Array:
        """[count] -> its place on the scoreboard, which does not show fouls."""
        return np.array([count.balls * self.strikes + count.strikes for count in self.counts])

    def payoffs(self, utilities: Array) -> Array:
        """[..., result] -> [..., count, outcome], with 0 where the plate appearance goes on."""
        return np.where(self.result == NONE, 0.0, utilities[..., self.result])


@cache
def make_rules(balls: int, strikes: int, max_fouls: int) -> Rules:
    def after(count: Count, outcome: int) -> Count | str:
        last_strike = count.strikes == strikes - 1
        if outcome == BALL:
            return "walk" if count.balls == balls - 1 else count._replace(balls=count.balls + 1)
        if outcome == FOUL and last_strike and count.fouls < max_fouls:
            return count._replace(fouls=count.fouls + 1)
        if outcome in (STRIKE, FOUL):
            return "strikeout" if last_strike else count._replace(strikes=count.strikes + 1)
        return OUTCOMES[outcome]

    counts = tuple(
        Count(ball, strike, foul)
        for ball in range(balls)
        for strike in range(strikes)
        for foul in range(max_fouls + 1 if strike == strikes - 1 else 1)
    )
    position = {count: index for index, count in enumerate(counts)}
    next_count = np.full((len(counts), len(OUTCOMES)), NONE)
    result = next_count.copy()
    for index, outcome in np.ndindex(next_count.shape):
        reached = after(counts[index], outcome)
        if isinstance(reached, str):
            result[index, outcome] = RESULTS.index(reached)
        else:
            next_count[index, outcome] = position[reached]
    return Rules(balls, strikes, max_fouls, counts, next_count, result)


def results_by_count() -> Array:
    """[place on a real scoreboard, outcome] -> the result, or NONE if play goes on."""
    rules = make_rules(REAL_BALLS, REAL_STRIKES, max_fouls=1)
    return rules.result[[not count.fouls for count in rules.counts]]


def both_actions(swing: Array) -> Array:
    """Swing probabilities [...] -> action probabilities [..., action]."""
    return np.stack([swing, 1 - swing], axis=-1)
