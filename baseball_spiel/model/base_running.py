"""Where the runners go after each result, and the half-inning as a Markov chain of that.

In `einsum`: r is the record, e the result, n the next record and k the runs that score.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from baseball_spiel.arrays import Array
from baseball_spiel.model.records import RECORDS, Record, RunExpectancy, advance
from baseball_spiel.model.rules import RESULTS

THREE_OUTS = len(RECORDS)  # the last of the next records
RUNS = np.arange(5)
SHAPE = (len(RECORDS), len(RESULTS), len(RECORDS) + 1, len(RUNS))
MOST_RUNS = 40  # in the rest of a half-inning; more count as this many


def index_of(record: Record) -> int:
    return THREE_OUTS if record.outs >= 3 else RECORDS.index(record)


def _by_the_papers_rules() -> Array:
    transitions = np.zeros(SHAPE)
    for start, result in np.ndindex(SHAPE[:2]):
        after, runs = advance(RECORDS[start], RESULTS[result])
        transitions[start, result, index_of(after), runs] = 1
    return transitions


PAPER_TRANSITIONS = _by_the_papers_rules()


@dataclass(frozen=True, eq=False)
class BaseRunning:
    transitions: Array  # [record, result, next record, runs]: P(next record, runs | record, result)
    results: Array  # [result]: how often the league's plate appearances end so

    @cached_property
    def _chain(self) -> Array:
        return np.einsum("e,renk->rnk", self.results, self.transitions)

    @cached_property
    def run_expectancy(self) -> RunExpectancy:
        """The fixed point: each record is worth its next play's runs and the record after it."""
        going_on = self._chain[:, :THREE_OUTS].sum(axis=-1)
        runs = np.linalg.solve(np.eye(THREE_OUTS) - going_on, self._chain.sum(axis=1) @ RUNS)
        return dict(zip(RECORDS, runs.tolist(), strict=True))

    @cached_property
    def runs_to_come(self) -> Array:
        """[record or three outs, runs]: the distribution of runs in the rest of the half-inning."""
        chances = np.zeros((THREE_OUTS + 1, MOST_RUNS + 1))
        chances[THREE_OUTS, 0] = 1
        scoreless = np.eye(THREE_OUTS) - self._chain[:, :THREE_OUTS, 0]
        for total in range(MOST_RUNS):
            # The records' own chances of this total are still 0, and are what is solved for.
            known = sum(self._chain[..., k] @ chances[:, total - k] for k in RUNS[: total + 1])
            chances[:THREE_OUTS, total] = np.linalg.solve(scoreless, known)
        chances[:, MOST_RUNS] = np.maximum(1 - chances.sum(axis=1), 0)
        return chances


def result_utilities(
    record: Record, run_expectancy: RunExpectancy, transitions: Array = PAPER_TRANSITIONS
) -> Array:
    """[result]: the expected change in run expectancy, plus the runs scored."""
    remaining = np.array([*(run_expectancy[after] for after in RECORDS), 0.0])
    worth = (remaining - run_expectancy[record])[:, None] + RUNS
    return np.einsum("enk,nk->e", transitions[index_of(record)], worth)
