"""Where the runners go after each result, and the half-inning as a Markov chain of that.

In `einsum`: r is the base-out state, e the result, n the next state and k the runs that score.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from baseball_spiel.model.base_out import BASE_OUT_STATES, BaseOutState, RunExpectancy, advance
from baseball_spiel.model.rules import RESULTS
from baseball_spiel.numerics.arrays import Array

THREE_OUTS = len(BASE_OUT_STATES)  # the last of the next states
RUNS = np.arange(5)
SHAPE = (len(BASE_OUT_STATES), len(RESULTS), len(BASE_OUT_STATES) + 1, len(RUNS))
MOST_RUNS = 40  # in the rest of a half-inning; more count as this many


def index_of(base_out: BaseOutState) -> int:
    return THREE_OUTS if base_out.outs >= 3 else BASE_OUT_STATES.index(base_out)


def _by_the_papers_rules() -> Array:
    transitions = np.zeros(SHAPE)
    for start, result in np.ndindex(SHAPE[:2]):
        after, runs = advance(BASE_OUT_STATES[start], RESULTS[result])
        transitions[start, result, index_of(after), runs] = 1
    return transitions


PAPER_TRANSITIONS = _by_the_papers_rules()


@dataclass(frozen=True, eq=False)
class BaseRunning:
    transitions: Array  # [state, result, next state, runs]: P(next state, runs | state, result)
    results: Array  # [result]: how often the league's plate appearances end so

    @cached_property
    def _chain(self) -> Array:
        return np.einsum("e,renk->rnk", self.results, self.transitions)

    @cached_property
    def run_expectancy(self) -> RunExpectancy:
        """The fixed point at which a state is worth its next play's runs and the state after it."""
        going_on = self._chain[:, :THREE_OUTS].sum(axis=-1)
        runs = np.linalg.solve(np.eye(THREE_OUTS) - going_on, self._chain.sum(axis=1) @ RUNS)
        return dict(zip(BASE_OUT_STATES, runs.tolist(), strict=True))

    @cached_property
    def runs_to_come(self) -> Array:
        """The chances of runs in the rest of the half-inning, as [state or three outs, runs]."""
        chances = np.zeros((THREE_OUTS + 1, MOST_RUNS + 1))
        chances[THREE_OUTS, 0] = 1
        scoreless = np.eye(THREE_OUTS) - self._chain[:, :THREE_OUTS, 0]
        for total in range(MOST_RUNS):
            # The states' own chances of this total are still 0, and are what is solved for.
            known = sum(self._chain[..., k] @ chances[:, total - k] for k in RUNS[: total + 1])
            chances[:THREE_OUTS, total] = np.linalg.solve(scoreless, known)
        chances[:, MOST_RUNS] = np.maximum(1 - chances.sum(axis=1), 0)
        return chances


def result_utilities(
    base_out: BaseOutState, run_expectancy: RunExpectancy, transitions: Array = PAPER_TRANSITIONS
) -> Array:
    """Returns the expected change in run expectancy, plus the runs scored, as [result]."""
    remaining = np.array([*(run_expectancy[after] for after in BASE_OUT_STATES), 0.0])
    worth = (remaining - run_expectancy[base_out])[:, None] + RUNS
    return np.einsum("enk,nk->e", transitions[index_of(base_out)], worth)
