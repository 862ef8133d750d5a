"""The sequence-form linear programs, which are each other's duals.

    player 1:  max f'q subject to F'q <= A'x, E x = e, x >= 0
    player 0:  min e'p subject to E'p >= A y, F y = f, y >= 0

A back end solves the first, and its multipliers solve the second.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from baseball_spiel import progress
from baseball_spiel.arrays import Array
from baseball_spiel.certificate import Score, uncertified
from baseball_spiel.efg import interior, isolation
from baseball_spiel.efg.highs import Highs
from baseball_spiel.efg.program import Answer, Program, program_of
from baseball_spiel.efg.sequence_form import SequenceForm, SequencePolicy
from baseball_spiel.efg.sizes import lp_shortage
from baseball_spiel.errors import SolverError, TooLargeError
from baseball_spiel.policies.policy import Pair

CERTIFIED_BELOW = 1e-8  # of half the payoffs' range
# Sizes are in `SequenceForm.entries`.
_HIGHS_UP_TO = 4_000
_FALLBACK_UP_TO = 1_500_000  # past this the simplex method takes hours
# A smaller program is solved within about a second, and is not worth a process of its own.
_ISOLATED_FROM = {"highs": 20_000, "piqp": 300_000}
# An interior answer gives every action some weight. The largest cut that is cheap is made.
_DUST = (1e-3, 1e-4, 1e-5, 1e-6, 1e-8, 1e-10)
# E and F hold only ones, so on a small program scaling and presolve cost more than they save.
_QUICK_SIMPLEX = {
    "presolve": "off",
    "simplex_scale_strategy": 0,
    "simplex_dual_edge_weight_strategy": 0,
    "simplex_price_strategy": 1,
}
_NEAR_AN_ANSWER = ("solved", "max iter reached")  # of PIQP's statuses


@dataclass(frozen=True, eq=False)
class LPSolution:
    """`value` is player 1's, and equals both p[0] and q[0] to within twice the exploitability."""

    value: float
    exploitability: float
    x: Array = field(repr=False)
    y: Array = field(repr=False)
    p: Array = field(repr=False)
    q: Array = field(repr=False)
    policy: SequencePolicy = field(repr=False)
    form: SequenceForm = field(repr=False)
    backend: str = "highs"  # the one whose answer this is
    rounds: int = 1  # the programs that were solved
    share: float = 1.0  # the last one's size, as a share of the whole game's
    restricted_player: int | None = None  # by the double oracle, in that program


class Attempt(NamedTuple):
    strategies: Pair
    score: Score
    backend: str
    status: str

    def failure(self, tolerance: float) -> SolverError:
        name = self.backend if self.status == "solved" else f"{self.backend} ({self.status})"
        return uncertified(name, self.score.exploitability, tolerance)


def tolerance_of(form: SequenceForm) -> float:
    return CERTIFIED_BELOW * form.payoffs.unit


def require_lp_size(form: SequenceForm) -> None:
    if shortage := lp_shortage(form.entries):
        raise TooLargeError(f"This game's LP {shortage}. Use CFRSolver, which needs far less.")


def _by_simplex(program: Program, **settings: Any) -> Answer:
    matrices = program.take_matrices()
    height, width = matrices[0].shape
    rows = (np.append(np.full(height, bound), program.targets) for bound in (0, np.inf))
    primal, multipliers = Highs(**settings).minimize(
        program.cost,
        sparse.vstack(matrices),
        (next(rows), next(rows)),
        (program.least, np.full(width, np.inf)),
    )
    return Answer(primal, multipliers[:height])


def _quick_plans(form: SequenceForm) -> Pair:
    opponent, own = form.players
    rows, columns = opponent.sequences + own.infosets + 1, own.sequences + opponent.infosets + 1
    answer = _by_simplex(program_of(form, np.ones(rows), np.ones(columns)), **_QUICK_SIMPLEX)
    return answer.multipliers, answer.primal[: own.sequences]


def _plans(form: SequenceForm, backend: str, tilt: float) -> tuple[Pair, Answer]:
    opponent, own = form.players
    isolated = form.entries >= _ISOLATED_FROM[backend]
    solver: Any = _by_simplex
    options: tuple[Any, ...] = ()
    tolerance = interior.tolerance_for(form)
    rows, columns = interior.balancing_scales(form, tilt)
    if backend == "piqp":
        solver, options = interior.minimize, (tolerance, isolated)

    def arguments() -> tuple[Any, ...]:
        return program_of(form, rows, columns), *options

    with progress.track(f"Solving the LP with {backend}", 1 if backend == "piqp" else None) as step:
        if isolated:
            reader = interior.progress_reader(tolerance, step)
            answer = isolation.call(solver, arguments, reader)
        else:
            answer = solver(*arguments())
    y, x = answer.multipliers * rows[: opponent.sequences], answer.primal * columns
    return (y, x[: own.sequences]), answer


def _tidiest(form: SequenceForm, plans: Pair) -> tuple[Pair, Score]:
    """The plans' strategies, with as much dust cut away as costs next to nothing."""
    raw = [own.strategy(plan) for own, plan in zip(form.players, plans, strict=True)]
    uncut, tolerance = cache(lambda: form.certify(raw)), tolerance_of(form)
    for dust in _DUST:
        pairs = zip(form.players, raw, strict=True)
        # Through the plan, so that play is uniform wherever it now never goes.
        cut = [own.strategy(own.plan(own.strategy(s * (s >= dust)))) for own, s in pairs]
        gap = (score := form.certify(cut)).exploitability
        if gap <= tolerance / 1e6 or gap <= min(1_000 * uncut().exploitability, tolerance):
            return cut, score
    return raw, uncut()


def attempts(form: SequenceForm, backend: str = "auto") -> Iterator[Attempt]:
    """Answers, for as long as the caller finds them wanting. There is at least one, or an error.

    HiGHS tries a small program as it is, and then scaled. If PIQP got near an answer, it tries once
    more, balanced by what it found. `auto` picks by size, and then hands over to the other.
    """
    order = ["highs", "piqp"] if form.entries <= _HIGHS_UP_TO else ["piqp", "highs"]
    backends = order[: 1 + (form.entries <= _FALLBACK_UP_TO)] if backend == "auto" else [backend]
    if backends[0] == "highs" and form.entries <= _HIGHS_UP_TO:
        with suppress(SolverError):
            yield Attempt(*_tidiest(form, _quick_plans(form)), "highs", "solved")
    for name in backends:
        tilt = interior.usual_tilt(form) if name == "piqp" else 1.0
        try:
            plans, answer = _plans(form, name, tilt)
            yield Attempt(*_tidiest(form, plans), name, answer.status)
            if name == "piqp" and answer.status in _NEAR_AN_ANSWER:
                plans, answer = _plans(form, name, interior.tilt_from(answer, tilt))
                yield Attempt(*_tidiest(form, plans), name, answer.status)
        except SolverError:
            if name == backends[-1]:
                raise


def _least_dual(form: SequenceForm, player: int, leaves: Array) -> Array:
    by_set, by_sequence, _ = form.players[player].back_up(leaves)
    return np.append(by_sequence[0], by_set)


def certified_solution(form: SequenceForm, attempt: Attempt) -> LPSolution:
    """By a best response that does not read A, where the game has one."""
    strategies, tolerance = attempt.strategies, tolerance_of(form)
    score = form.certify_apart(strategies)
    if not score.exploitability <= tolerance:
        raise attempt._replace(score=score).failure(tolerance)
    y, x = (own.plan(strategy) for own, strategy in zip(form.players, strategies, strict=True))
    # The tightest p and q for these plans: feasible exactly, whatever the cleaning changed.
    p, q = _least_dual(form, 1, form.A @ y), -_least_dual(form, 0, -(x @ form.A))
    if not abs(p[0] - score.value) <= form.payoffs.tolerance(4 * CERTIFIED_BELOW):
        raise SolverError(f"The LP's value is {p[0]}, but its strategies earn {score.value}.")
    played = SequencePolicy(form, strategies)
    return LPSolution(score.value, score.exploitability, x, y, p, q, played, form, attempt.backend)


def solve_form(form: SequenceForm, backend: str = "auto") -> LPSolution:
    require_lp_size(form)
    for attempt in attempts(form, backend):
        if attempt.score.exploitability <= tolerance_of(form):
            return certified_solution(form, attempt)
    raise attempt.failure(tolerance_of(form))
