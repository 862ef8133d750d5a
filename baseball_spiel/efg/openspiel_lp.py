"""OpenSpiel's own sequence-form LP, as an independent reference."""

from typing import Any

import numpy as np
import pyspiel
from open_spiel.python import policy

from baseball_spiel.errors import InputError, SolverError, ignoring_warnings
from baseball_spiel.numerics.arrays import normalized

# Looser than for our own LP, as its program is not scaled to the payoffs or to the tree.
CERTIFIED_BELOW = 1e-6
# These give about the accuracy that OpenSpiel gets from ECOS.
_CLARABEL_OPTIONS = {"tol_gap_abs": 1e-11, "tol_gap_rel": 1e-11, "tol_feas": 1e-11}
MAX_SEQUENCES = 6_000


class _Joined(policy.Policy):
    def __init__(self, game: pyspiel.Game, by_player: list[Any]) -> None:
        super().__init__(game, [0, 1])
        self._by_player = by_player

    def action_probabilities(self, state: Any, player_id: int | None = None) -> dict[int, float]:
        given = self._by_player[state.current_player()].action_probabilities(state)
        # Off the path of play its entries are quotients of rounding errors, such as -3.3.
        weights = np.maximum(np.nan_to_num(list(given.values())), 0)
        return dict(zip(given, normalized(weights).tolist(), strict=True))


def clarabel() -> Any:
    """Returns a solver for OpenSpiel's LPs that comes with cvxpy on every version of Python.

    OpenSpiel's default, ECOS, has no wheel past Python 3.12, and any other solver is still handed
    ECOS's options. This one ignores them.
    """
    from cvxpy.reductions.solvers.conic_solvers.clarabel_conif import CLARABEL

    class Clarabel(CLARABEL):
        def name(self) -> str:
            return "CLARABEL_FOR_OPENSPIEL"  # cvxpy refuses a solver named as one of its own

        def solve_via_data(  # type: ignore[override]
            self, data: Any, warm_start: bool, verbose: bool, options: Any, cache: Any = None
        ) -> Any:
            return super().solve_via_data(data, warm_start, verbose, {**_CLARABEL_OPTIONS}, cache)

    return Clarabel()


def obstacle(game: pyspiel.Game) -> str:
    """Says why OpenSpiel's LP cannot be run on this game. The text is empty if it can."""
    if game.get_type().utility != pyspiel.GameType.Utility.ZERO_SUM:
        return "OpenSpiel's LP takes no constant-sum game. Use lp."
    return ""


def solve_openspiel_lp(game: pyspiel.Game) -> tuple[float, policy.Policy]:
    """Returns player 1's value and both players' policy. The caller must certify them."""
    if reason := obstacle(game):
        raise InputError(reason)
    from open_spiel.python.algorithms import sequence_form_lp  # cvxpy takes a second to load

    try:
        with ignoring_warnings():  # about its accuracy, which the caller measures
            _, value, *policies = sequence_form_lp.solve_zero_sum_game(game, clarabel())
        return float(value), _Joined(game, policies)
    except Exception as error:  # it swallows a solver's failure, and then fails in any way
        cause = " ".join(f"{type(error).__name__}: {error}".split())[:200]
        raise SolverError(f"OpenSpiel's own LP failed ({cause}). Use lp.") from error
