"""The one statement of the rules: a table from (count, outcome) to the next count and a result.

Nothing else may work out a history's length, the order of counts or the end of play from balls and
strikes.
"""

from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import NamedTuple, TypeAlias

import numpy as np

from baseball_spiel.numerics.arrays import Array

PITCHER, BATTER = 0, 1
PLAYERS = ("pitcher", "batter")

ACTIONS = ("swing", "take")
SWING, TAKE = range(2)

OUTCOMES = (
    "single",
    "double",
    "triple",
    "home_run",
    "out",
    "strike",
    "ball",
    "foul",
    "hit_by_pitch",
)
"""What chance can pick after a pitch, in the order of its action ids."""
SINGLE, DOUBLE, TRIPLE, HOME_RUN, OUT, STRIKE, BALL, FOUL, HIT_BY_PITCH = range(9)
IN_PLAY = OUTCOMES[:STRIKE]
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

    @property
    def meeting(self) -> int:
        return 1


class RematchCount(NamedTuple):
    """A count in a game of several meetings. It is a class apart, as programs unpack a `Count`."""

    balls: int
    strikes: int
    fouls: int
    meeting: int  # from 1

    def __str__(self) -> str:
        return f"{self.balls}-{self.strikes}"


AnyCount: TypeAlias = Count | RematchCount


def in_words(count: AnyCount) -> str:
    """Returns the count as a message names it, with its meeting in a rematch."""
    return f"{count} of meeting {count.meeting}" if isinstance(count, RematchCount) else str(count)


@dataclass(frozen=True, eq=False)
class Rules:
    """The counts, and where each outcome leads from them.

    They start at 0-0, in an order in which every transition goes forward.

    `next_count` and `result` are [count, outcome]. An outcome with a `result` ends a plate
    appearance and is paid. One whose `next_count` is NONE ends the game. The two differ only in a
    rematch, where a result in any meeting but the last also leads to the next meeting's 0-0.
    """

    balls: int
    strikes: int
    max_fouls: int
    counts: tuple[AnyCount, ...]
    next_count: Array
    result: Array
    meetings: int = 1

    @cached_property
    def board(self) -> Array:
        """Each count's place on the scoreboard, which shows neither fouls nor the meeting."""
        return np.array([count.balls * self.strikes + count.strikes for count in self.counts])

    @cached_property
    def meetings_before(self) -> Array:
        """How many meetings are over at each count."""
        return np.array([count.meeting - 1 for count in self.counts])

    @cached_property
    def starts_meeting(self) -> Array:
        """Whether the pitch at each count is the first of a plate appearance."""
        return np.diff(self.meetings_before, prepend=NONE) > 0

    @cached_property
    def summary_row(self) -> Array:
        """Each count's row in a table by count, where each meeting has its own scoreboard."""
        return self.meetings_before * self.balls * self.strikes + self.board

    def payoffs(self, utilities: Array) -> Array:
        """Turns utilities [..., result] into payoffs [..., count, outcome].

        A payoff is 0 where the plate appearance goes on.
        """
        return np.where(self.result == NONE, 0.0, utilities[..., self.result])

    def for_meetings(self, meetings: int) -> "Rules":
        """Returns the rules by which the same two players meet so many times."""
        if meetings == self.meetings:
            return self
        size = len(self.counts) // self.meetings
        counts, result = [count[:3] for count in self.counts[:size]], self.result[:size]
        # A result leads just past its own meeting's counts, which is the next one's 0-0.
        onward = np.where(result == NONE, self.next_count[:size], size)
        next_count = np.concatenate([before * size + onward for before in range(meetings)])
        next_count[next_count == len(next_count)] = NONE
        numbered = [
            Count(*count) if meetings == 1 else RematchCount(*count, meeting)
            for meeting in range(1, meetings + 1)
            for count in counts
        ]
        return replace(
            self,
            counts=tuple(numbered),
            next_count=next_count,
            result=np.tile(result, (meetings, 1)),
            meetings=meetings,
        )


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
    """Returns the result at each [place on a real scoreboard, outcome], or NONE if play goes on."""
    rules = make_rules(REAL_BALLS, REAL_STRIKES, max_fouls=1)
    return rules.result[[not count.fouls for count in rules.counts]]


def both_actions(swing: Array) -> Array:
    """Turns swing probabilities [...] into action probabilities [..., action]."""
    return np.stack([swing, 1 - swing], axis=-1)
