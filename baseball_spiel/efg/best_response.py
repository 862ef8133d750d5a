"""Best responses, and the dual variables that equal their counterfactual values.

Against a fixed opponent, let c be the responder's payoff by sequence and C his constraints.
    primal: max c'r subject to C r = (1, 0, ...), r >= 0
    dual:   min p[0] subject to C'p >= c
Every optimal dual has p(v) >= reach weight x conditional value, with equality on the response's
own path. The least feasible dual has equality everywhere.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from baseball_spiel.arrays import Array, ratio
from baseball_spiel.efg import isolation
from baseball_spiel.efg.highs import Highs
from baseball_spiel.efg.lp import CERTIFIED_BELOW, require_lp_size
from baseball_spiel.efg.sequence_form import SequenceForm, SequencePolicy
from baseball_spiel.errors import SolverError
from baseball_spiel.ties import TIED_PAYOFFS

if TYPE_CHECKING:
    import pandas as pd

# In the responder's sequences.
_PRESOLVED_FROM = 10_000
_ISOLATED_FROM = 200_000


def _minimized(presolve: str, *program: Any) -> tuple[Array, Array]:
    return Highs(presolve=presolve).minimize(*program)


@dataclass(frozen=True, eq=False)
class BestResponse:
    """Values are in the responder's own payoff. Each LP is solved when first asked for.

    A dual has one entry for the root, then one for each of `form.infoset_labels(player)`.
    """

    form: SequenceForm
    player: int
    opponent_strategy: Array

    @cached_property
    def _opponent_plan(self) -> Array:
        return self.form.players[1 - self.player].plan(self.opponent_strategy)

    @cached_property
    def _payoffs(self) -> Array:
        return self.form.leaf_payoffs(self.player, self._opponent_plan)

    @cached_property
    def _bellman(self) -> tuple[Array, Array, Array]:
        return self.form.players[self.player].back_up(self._payoffs)

    @property
    def value(self) -> float:
        """By the Bellman recursion."""
        return float(self._bellman[1][0])

    @property
    def policy(self) -> SequencePolicy:
        """The pure best response, with the opponent's strategy. The first action wins a tie."""
        own, (best, worth, _) = self.form.players[self.player], self._bellman
        enough = best - self.reach_weights * self.form.payoffs.tolerance(TIED_PAYOFFS)
        strategies = [self.opponent_strategy, self.opponent_strategy]
        strategies[self.player] = own.first_of(worth >= own.spread(enough, 0.0))
        return SequencePolicy(self.form, strategies)

    @property
    def counterfactual_values(self) -> Array:
        return self._bellman[0]

    @cached_property
    def reach_weights(self) -> Array:
        return self.form.chance.infosets[self.player] @ self._opponent_plan

    @property
    def conditional_values(self) -> Array:
        """NaN where the opponent and chance never lead."""
        return ratio(self.counterfactual_values, self.reach_weights, np.nan)

    @cached_property
    def _constraints(self) -> Any:
        require_lp_size(self.form)
        return self.form.E if self.player == 1 else self.form.F

    @property
    def _root(self) -> Array:
        return np.eye(1, self._constraints.shape[0])[0]

    @property
    def _scale(self) -> float:
        """Deep sequences pay tiny amounts, which would drown in HiGHS's absolute tolerance."""
        largest = float(np.abs(self._payoffs).max()) or 1.0
        return 2.0 ** (10 - round(math.log2(largest)))

    def _minimize(self, presolve: bool, *program: Any) -> tuple[Array, Array]:
        arguments = "on" if presolve else "off", *program
        if len(self._payoffs) < _ISOLATED_FROM:
            return _minimized(*arguments)
        return isolation.call(_minimized, lambda: arguments)

    @cached_property
    def _primal(self) -> tuple[Array, Array]:
        if len(self._payoffs) >= _ISOLATED_FROM:  # the dual program is many times faster
            dual, plan = self._dual
            self._certify(float(plan @ self._payoffs))
            return plan, dual
        bounds = np.zeros(len(self._payoffs)), np.full(len(self._payoffs), np.inf)
        plan, multipliers = self._minimize(
            False, -self._scale * self._payoffs, self._constraints, (self._root, self._root), bounds
        )
        self._certify(float(plan @ self._payoffs))
        return plan, -multipliers / self._scale

    @property
    def plan(self) -> Array:
        """The primal LP's solution."""
        return self._primal[0]

    @property
    def multipliers(self) -> Array:
        """The optimal dual that the simplex method ends with when it finds `plan`."""
        return self._primal[1]

    @cached_property
    def _dual(self) -> tuple[Array, Array]:
        return self._solve_dual(self._root)

    @property
    def dual(self) -> Array:
        """The dual LP's solution."""
        return self._dual[0]

    @cached_property
    def least_dual(self) -> Array:
        return self._solve_dual(np.ones(len(self._root)))[0]

    def _solve_dual(self, cost: Array) -> tuple[Array, Array]:
        rows = self._scale * self._payoffs, np.full(len(self._payoffs), np.inf)
        free = np.full(len(cost), -np.inf), np.full(len(cost), np.inf)
        presolve = len(self._payoffs) >= _PRESOLVED_FROM
        dual, plan = self._minimize(presolve, cost, self._constraints.T, rows, free)
        self._certify(dual[0] / self._scale)
        return dual / self._scale, plan

    def _certify(self, objective: float) -> None:
        if not abs(objective - self.value) <= self.form.payoffs.tolerance(CERTIFIED_BELOW):
            raise SolverError(f"The LP gives {objective}, but the best response {self.value}.")

    def table(self) -> pd.DataFrame:
        """One row per information set."""
        import pandas as pd  # slow to load, and only this needs it

        return pd.DataFrame(
            {
                "information_set": self.form.infoset_labels(self.player),
                "reach_weight": self.reach_weights,
                "conditional_value": self.conditional_values,
                "counterfactual_value": self.counterfactual_values,
                "dual": self.multipliers[1:],
                "least_dual": self.least_dual[1:],
                "on_path": self.plan[self.form.players[self.player].parent] > 0.5,
            }
        )
