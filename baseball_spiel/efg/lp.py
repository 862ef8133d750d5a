"""The sequence-form linear programs, which are each other's duals.

    player 1 (the batter):  max f'q subject to F'q <= A'x, E x = e, x >= 0
    player 0 (the pitcher): min e'p subject to E'p >= A y, F y = f, y >= 0

HiGHS solves the first, and its multipliers solve the second.
"""

from dataclasses import dataclass, field

import numpy as np
import pyspiel
from scipy import sparse

from baseball_spiel import progress
from baseball_spiel.arrays import Array
from baseball_spiel.efg.highs import Highs
from baseball_spiel.efg.sequence_form import SequenceForm, SequencePolicy
from baseball_spiel.errors import SolverError, TooLargeError
from baseball_spiel.solvers.any_game import as_form
from baseball_spiel.solvers.limits import MAX_CELLS

CERTIFIED_BELOW = 1e-8
# E and F hold only ones, so scaling and presolve hurt; Devex pricing halves a step's cost.
_TUNED = {
    "presolve": "off",
    "simplex_scale_strategy": 0,
    "simplex_dual_edge_weight_strategy": 1,
    "simplex_price_strategy": 1,
}


@dataclass(frozen=True, eq=False)
class LPSolution:
    """`value` is player 1's, and equals both p[0] and q[0]."""

    value: float
    exploitability: float
    x: Array = field(repr=False)
    y: Array = field(repr=False)
    p: Array = field(repr=False)
    q: Array = field(repr=False)
    policy: SequencePolicy = field(repr=False)
    form: SequenceForm = field(repr=False)


def require_lp_size(form: SequenceForm) -> None:
    size = max(form.A.nnz, *form.A.shape)
    if size > MAX_CELLS["lp"] + 1:
        raise TooLargeError(
            f"This sequence form has {size:,} cells, and lp takes at most {MAX_CELLS['lp']:,}. "
            "Use CFRSolver."
        )


def _solve(form: SequenceForm, highs: Highs) -> LPSolution:
    (batter, pitcher), (p_length, _), (q_length, _) = form.A.shape, form.E.shape, form.F.shape
    matrix = sparse.block_array([[form.A.T, -form.F.T], [form.E, None]])
    e, f = np.eye(1, p_length)[0], np.eye(1, q_length)[0]
    primal, multipliers = highs.minimize(
        np.append(np.zeros(batter), -f),
        matrix,
        (np.append(np.zeros(pitcher), e), np.append(np.full(pitcher, np.inf), e)),
        (np.repeat([0, -np.inf], [batter, q_length]), np.full(batter + q_length, np.inf)),
    )
    x, q, y, p = primal[:batter], primal[batter:], multipliers[:pitcher], -multipliers[pitcher:]
    played = form.policy_of(x, y)
    value, exploitability = form.score(played.strategies)
    error = max(exploitability, abs(p[0] - value), abs(q[0] - value))
    if not error < CERTIFIED_BELOW * max(form.game.max_utility(), 1):
        raise SolverError(f"HiGHS's answer fails the best-response certificate by {error:.3g}.")
    return LPSolution(value, exploitability, x, y, p, q, played, form)


def solve_lp(game: "str | pyspiel.Game | SequenceForm") -> LPSolution:
    """An exact equilibrium of any game that has a sequence form, certified by best response."""
    form = as_form(game, "lp")
    require_lp_size(form)
    with progress.track("Solving the LP"):
        try:
            return _solve(form, Highs(**_TUNED))
        except SolverError:  # HiGHS's own settings are slower, but sturdier on badly scaled payoffs
            return _solve(form, Highs())
