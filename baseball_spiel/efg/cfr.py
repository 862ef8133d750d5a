"""Counterfactual regret minimisation on a sequence form, with alternating updates."""

from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from typing import Any

import numpy as np

from baseball_spiel.efg import cfr_loops
from baseball_spiel.efg.cfr_loops import PLAN, PLAN_SUM, REGRET, STRATEGY, Learner
from baseball_spiel.efg.sequence_form import SequenceForm
from baseball_spiel.efg.treeplex import INDEX, Treeplex
from baseball_spiel.efg.variants import LEAST_RESTARTED_REGRET, VARIANTS, Variant
from baseball_spiel.numerics.arrays import Array
from baseball_spiel.policies.policy import Pair
from baseball_spiel.runtime.cores import checked_threads

# With fewer sequences than this, a thread costs more than it saves.
SEQUENCES_PER_THREAD = 150_000


def _shares(treeplex: Treeplex, threads: int) -> list[list[tuple[int, int]]]:
    """Splits each level into runs of sets that share no parent.

    So two threads never write one cell.
    """
    levels = []
    for first, last in pairwise(treeplex.level_starts):
        sequences = int(treeplex.start[last] - treeplex.start[first])
        runs = max(min(threads, sequences // SEQUENCES_PER_THREAD), 1)
        parent = treeplex.parent[first:last]
        lowest_after = np.minimum.accumulate(parent[::-1])[::-1]
        safe = first + 1 + np.flatnonzero(np.maximum.accumulate(parent)[:-1] < lowest_after[1:])
        wanted = np.linspace(first, last, runs + 1)[1:-1]
        cuts = np.append(safe, last)[np.searchsorted(safe, wanted)]
        levels.append(list(pairwise(sorted({first, last, *cuts.tolist()}))))
    return levels


def _learner(form: SequenceForm, player: int) -> tuple[Array, ...]:
    treeplex, opponent, matrix = form.players[player], form.players[1 - player], form.centred_A
    if player == 0:
        matrix = matrix.T.tocsr()
        matrix.data *= -1
    table = np.zeros((5, treeplex.sequences))
    table[STRATEGY] = treeplex.uniform()
    table[PLAN] = treeplex.plan(table[STRATEGY])
    row_start, column = (
        part.astype(np.int32, copy=False).view(INDEX) for part in (matrix.indptr, matrix.indices)
    )
    shorter = opponent.spread(opponent.parent, 0).astype(np.int64)
    guard = cfr_loops.guards(treeplex.start, treeplex.parent, row_start, column, shorter)
    flags = np.zeros((2, treeplex.infosets), bool)
    # Numba dispatches on a plain tuple much faster than on a named one.
    return tuple(
        Learner(
            treeplex.start, treeplex.parent, row_start, column, matrix.data, table, guard, flags
        )
    )


class CFR:
    _since = 0  # the iteration of the last restart

    def __init__(self, form: SequenceForm, weights: Variant, threads: int | None = None) -> None:
        self.form, self._weights, self.iterations = form, tuple(weights), 0
        self._learners = _learner(form, 0), _learner(form, 1)
        self._shares = [_shares(treeplex, checked_threads(threads)) for treeplex in form.players]
        self._threads = max((len(runs) for levels in self._shares for runs in levels), default=1)

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "_sides" in state:  # pickled by version 0.1, which kept no guards
            state["_weights"] = tuple(VARIANTS[state["variant"]])
            state["_learners"] = tuple(_learner(state["form"], player) for player in range(2))
            for learner, (*_, table) in zip(state["_learners"], state.pop("_sides"), strict=True):
                Learner(*learner).table[:] = table
        vars(self).update(state)

    @property
    def is_atomic(self) -> bool:
        return self._threads == 1

    def current(self) -> Pair:
        return [row.copy() for row in self._rows(STRATEGY)]

    def average(self) -> Pair:
        return list(map(Treeplex.strategy, self.form.players, self._rows(PLAN_SUM)))

    def restart(self, averaging_power: float) -> None:
        self._weights, self._since = (*self._weights[:-1], averaging_power), self.iterations
        for treeplex, learner, average in zip(
            self.form.players, self._learners, self.average(), strict=True
        ):
            table, flags = Learner(*learner).table, Learner(*learner).flags
            sizes = treeplex.totals(np.maximum(table[REGRET], 0)) + LEAST_RESTARTED_REGRET
            table[REGRET], table[PLAN_SUM] = average * treeplex.spread(sizes, 0.0), 0
            table[STRATEGY], table[PLAN], flags[:] = average, treeplex.plan(average), False

    def _rows(self, row: int) -> list[Array]:
        return [Learner(*learner).table[row] for learner in self._learners]

    def iterate(self, iterations: int) -> None:
        if self._threads == 1:
            cfr_loops.iterate(
                *self._learners, self._weights, self._since, self.iterations, iterations
            )
            self.iterations += iterations
            return
        with ThreadPoolExecutor(self._threads - 1) as pool:
            for _ in range(iterations):
                self.iterations += 1
                for player in range(2):
                    self._update_in_parallel(pool, player)

    def _update_in_parallel(self, pool: ThreadPoolExecutor, player: int) -> None:
        def share(loop: Any, runs: list[tuple[int, int]], *arguments: Any) -> None:
            others = [pool.submit(loop, *run, *arguments) for run in runs[1:]]
            loop(*runs[0], *arguments)
            for other in others:
                other.result()

        learner, opponent_plan = self._learners[player], self._rows(PLAN)[1 - player]
        for runs in reversed(self._shares[player]):
            clocks = self._since, self.iterations
            share(cfr_loops.update_sets, runs, learner, opponent_plan, self._weights, *clocks)
        for runs in self._shares[player]:
            share(cfr_loops.update_plan, runs, learner)


def compile_loops(form: SequenceForm) -> None:
    """Runs each compiled loop once on a small form, so that no later timing includes compiling."""
    solver = CFR(form, VARIANTS["cfr"])
    solver.iterate(1)
    form.certify(solver.average())
    with ThreadPoolExecutor(1) as pool:
        solver._update_in_parallel(pool, 0)
