"""The exact solvers for any game: its sequence-form LP, whole or by the double oracle."""

from typing import Any

from baseball_spiel.arguments import (
    one_of,
)
from baseball_spiel.efg.double_oracle import solve_by_double_oracle
from baseball_spiel.efg.lp import LPSolution, solve_form
from baseball_spiel.efg.sequence_form import SequenceForm
from baseball_spiel.efg.sizes import BACKENDS
from baseball_spiel.game.loading import AnyGame
from baseball_spiel.policies.policy import Pair
from baseball_spiel.solvers.cfr import CFRSolver
from baseball_spiel.trees.choice import as_form, with_tree_built

_WARM_UP: dict[str, Any] = {"variant": "sapcfr+", "averaging_power": 8}
_WARM_ITERATIONS = 150


def solve_lp(game: AnyGame, *, backend: str = "auto") -> LPSolution:
    """An exact equilibrium of a game, its string or its `SequenceForm`, by linear programming.

    `backend` is `highs` (simplex), `piqp` (interior point) or `auto`, which picks by size. The
    result has player 1's `value`, the `exploitability`, an OpenSpiel `policy`, the plans `x` and
    `y`, the duals `p` and `q`, and the `form`. An answer that a best response can exploit raises
    `SolverError`, and a program too large for the free memory `TooLargeError`.
    """
    backend = one_of("LP backend", backend, BACKENDS)
    return solve_form(as_form(game, "lp"), backend)


def _warm_start(form: SequenceForm) -> Pair:
    solver = CFRSolver(with_tree_built(form), **_WARM_UP)
    solver.run(iterations=_WARM_ITERATIONS)
    played = solver.average_policy(copy=False)
    del solver
    return [form.strategy_of(played, player) for player in range(2)]


def solve_double_oracle(game: AnyGame) -> LPSolution:
    """What `solve_lp` returns, from programs on only the part of the game that matters.

    CFR finds the actions that one player may need, and each round adds those that a best response
    shows to be missing. The plans, the duals and the certificate are the whole game's. `rounds`
    counts the programs, `share` is the last one's size against the whole LP's, and
    `restricted_player` is None if supports were so wide that it ended as the whole LP.
    """
    form = as_form(game, "double_oracle")
    return solve_by_double_oracle(form, _warm_start(form))


def solve_by_programs(game: AnyGame, method: str, **options: Any) -> LPSolution:
    """`method` is lp or double_oracle."""
    return (solve_lp if method == "lp" else solve_double_oracle)(game, **options)
