"""The sequence-form linear programs, which are each other's duals.

    player 1:  max f'q subject to F'q <= A'x, E x = e, x >= 0
    player 0:  min e'p subject to E'p >= A y, F y = f, y >= 0

A back end solves the first, and its multipliers solve the second.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from baseball_spiel.efg import interior, isolation
from baseball_spiel.efg.highs import Highs
from baseball_spiel.efg.program import Answer, Program, Pull, program_of
from baseball_spiel.efg.sequence_form import SequenceForm
from baseball_spiel.efg.sizes import lp_shortage
from baseball_spiel.errors import SolverError, TooLargeError
from baseball_spiel.moved import forwarded_to
from baseball_spiel.numerics.certificate import Score, uncertified
from baseball_spiel.numerics.payoff_range import PayoffRange
from baseball_spiel.policies.policy import Pair
from baseball_spiel.runtime import progress

__getattr__ = forwarded_to("evaluation.lp_solution", only=("LPSolution",))  # for older pickles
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


class Attempt(NamedTuple):
    strategies: Pair
    score: Score
    backend: str
    status: str

    def failure(self, tolerance: float) -> SolverError:
        name = self.backend if self.status == "solved" else f"{self.backend} ({self.status})"
        return uncertified(name, self.score.exploitability, tolerance)


def tolerance_of(payoffs: PayoffRange) -> float:
    return CERTIFIED_BELOW * payoffs.unit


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
    opponent, treeplex = form.players
    rows, columns = (
        opponent.sequences + treeplex.infosets + 1,
        treeplex.sequences + opponent.infosets + 1,
    )
    answer = _by_simplex(program_of(form, np.ones(rows), np.ones(columns)), **_QUICK_SIMPLEX)
    return answer.multipliers, answer.primal[: treeplex.sequences]


def _plans(form: SequenceForm, backend: str, tilt: float, pull: Pull | None) -> tuple[Pair, Answer]:
    opponent, treeplex = form.players
    isolated = form.entries >= _ISOLATED_FROM[backend]
    solver: Any = _by_simplex
    options: tuple[Any, ...] = ()
    tolerance = interior.tolerance_for(form)
    rows, columns = interior.balancing_scales(form, tilt)
    if backend == "piqp":
        solver, options = interior.minimize, (tolerance, isolated)

    def arguments() -> tuple[Any, ...]:
        return program_of(form, rows, columns, pull), *options

    with progress.track(f"Solving the LP with {backend}", 1 if backend == "piqp" else None) as step:
        if isolated:
            reader = interior.progress_reader(tolerance, step)
            answer = isolation.call(solver, arguments, reader)
        else:
            answer = solver(*arguments())
    y, x = answer.multipliers * rows[: opponent.sequences], answer.primal * columns
    return (y, x[: treeplex.sequences]), answer


def tidiest(form: SequenceForm, strategies: Pair, gap_of: Callable[[Pair], float]) -> Pair:
    """Returns the strategies with as much dust cut away as costs next to nothing by `gap_of`."""
    uncut, tolerance = cache(lambda: gap_of(strategies)), tolerance_of(form.payoffs)
    for dust in _DUST:
        pairs = zip(form.players, strategies, strict=True)
        cut = [sets.strategy(played * (played >= dust)) for sets, played in pairs]
        if (gap := gap_of(cut)) <= tolerance / 1e6 or gap <= min(1_000 * uncut(), tolerance):
            return cut
    return strategies


def attempts(
    form: SequenceForm, backend: str = "auto", pull: Pull | None = None
) -> Iterator[Attempt]:
    """Yields answers for as long as the caller finds them wanting.

    It gives at least one, or an error.

    HiGHS tries a small program as it is, and then scaled. If PIQP got near an answer, it tries once
    more, balanced by what it found. `auto` picks by size, and then hands over to the other. Only
    PIQP takes a `pull`.
    """

    def attempt(plans: Pair, name: str, status: str) -> Attempt:
        strategies = [sets.strategy(plan) for sets, plan in zip(form.players, plans, strict=True)]
        return Attempt(strategies, form.certify(strategies), name, status)

    order = ["highs", "piqp"] if form.entries <= _HIGHS_UP_TO else ["piqp", "highs"]
    automatic = order if form.entries <= _FALLBACK_UP_TO else order[:1]
    backends = automatic if backend == "auto" else [backend]
    if backends[0] == "highs" and form.entries <= _HIGHS_UP_TO:
        with suppress(SolverError):
            yield attempt(_quick_plans(form), "highs", "solved")
    for name in backends:
        tilt = interior.usual_tilt(form) if name == "piqp" else 1.0
        try:
            plans, answer = _plans(form, name, tilt, pull)
            yield attempt(plans, name, answer.status)
            if name == "piqp" and answer.status in _NEAR_AN_ANSWER:
                plans, answer = _plans(form, name, interior.tilt_from(answer, tilt), pull)
                yield attempt(plans, name, answer.status)
        except SolverError:
            if name == backends[-1]:
                raise


def solve_form(form: SequenceForm, backend: str = "auto") -> Attempt:
    """Returns the first answer that best responses on the form's own matrix cannot exploit."""
    require_lp_size(form)
    for attempt in attempts(form, backend):
        tidy = tidiest(form, attempt.strategies, lambda pair: form.certify(pair).exploitability)
        attempt = attempt._replace(strategies=tidy, score=form.certify(tidy))
        if attempt.score.exploitability <= tolerance_of(form.payoffs):
            return attempt
    raise attempt.failure(tolerance_of(form.payoffs))
