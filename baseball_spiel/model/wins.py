"""The chance of winning between equal teams, from the runs that half-innings yield."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from baseball_spiel.arguments import (
    switch,
    whole_number,
)
from baseball_spiel.errors import unknown
from baseball_spiel.model.base_out import BaseOutState
from baseball_spiel.model.base_running import MOST_RUNS, RUNS, BaseRunning, index_of
from baseball_spiel.numerics.arrays import Array

HALVES = ("top", "bottom")
INNINGS = 9
_RANGES = {"inning": (1, 50), "lead": (-50, 50)}
_WIDEST = 60  # a lead past this is never overturned
# No result moves a decided game's chances by this much.
_DECIDED = 1e-9


class Situation(NamedTuple):
    inning: int
    half: str
    lead: int  # the batting side's
    postseason: bool = False  # extra innings start with the bases empty, not a runner on second

    def __str__(self) -> str:
        score = f"batting side {'up' if self.lead > 0 else 'down'} {abs(self.lead)}"
        when = (
            f"{self.half} of inning {self.inning}{' in the postseason' if self.postseason else ''}"
        )
        return f"{when}, {score if self.lead else 'tied'}"


def checked_situation(inning: int, half: str, lead: int, postseason: bool) -> Situation:
    inning = whole_number("inning", inning, *_RANGES["inning"])
    lead = whole_number("lead", lead, *_RANGES["lead"])
    if (spelt := {"bot": "bottom"}.get(word := str(half).lower(), word)) not in HALVES:
        raise unknown("half", half, HALVES)
    return Situation(inning, spelt, lead, switch("postseason", postseason))


def _during(running: BaseRunning, at_the_end: Array) -> Array:
    """Returns the chances while a half goes on, from those by [lead] when it ends.

    They are [state or three outs, lead].
    """
    leads = np.minimum(np.arange(len(at_the_end)) + np.arange(MOST_RUNS + 1)[:, None], 2 * _WIDEST)
    # By the chance of losing too, so that a sure thing comes out as exactly 1.
    wins, losses = (running.runs_to_come @ side[leads] for side in (at_the_end, 1 - at_the_end))
    return wins / (wins + losses)


@lru_cache(maxsize=64)
def _chances(running: BaseRunning, inning: int, half: str, postseason: bool) -> Array:
    """Returns the batting side's chance of winning, as [state or three outs, lead + _WIDEST].

    A home side that leads in the ninth or later has won, so a walk-off and an unplayed bottom half
    need no case of their own: runs that it would go on to score change nothing.
    """
    if half == "bottom" and inning >= INNINGS:
        # Each side starts every extra inning alike, so a tie is an even chance.
        return _during(running, (np.sign(np.arange(-_WIDEST, _WIDEST + 1)) + 1) / 2)
    following = (inning, "bottom") if half == "top" else (inning + 1, "top")
    start = BaseOutState(2 if following[0] > INNINGS and not postseason else 0, 0)
    return _during(running, 1 - _chances(running, *following, postseason)[index_of(start), ::-1])


def chance_of_winning(running: BaseRunning, situation: Situation, base_out: BaseOutState) -> float:
    inning, half, lead, postseason = situation
    return float(_chances(running, inning, half, postseason)[index_of(base_out), lead + _WIDEST])


def win_utilities(running: BaseRunning, situation: Situation, base_out: BaseOutState) -> Array:
    """Returns each result's expected change in the batting side's chance.

    All are 0 in a decided game.
    """
    inning, half, lead, postseason = situation
    after = _chances(running, inning, half, postseason)[:, lead + _WIDEST + RUNS]
    change = after - chance_of_winning(running, situation, base_out)
    utilities = (running.transitions[index_of(base_out)] * change).sum(axis=(1, 2))
    return utilities if np.abs(utilities).max() >= _DECIDED else np.zeros_like(utilities)
