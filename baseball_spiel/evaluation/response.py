"""Best responses, and the dual variables that equal their counterfactual values.

Against a fixed opponent, let c be the responder's payoff by sequence and C his constraints.
    primal: max c'r subject to C r = (1, 0, ...), r >= 0
    dual:   min p[0] subject to C'p >= c
Every optimal dual has p(v) >= reach weight x conditional value, with equality on the response's
own path. The least feasible dual has equality everywhere.
"""

from __future__ import annotations

import math
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from baseball_spiel.arguments import INFORMATION_STATE
from baseball_spiel.efg import isolation
from baseball_spiel.efg.highs import Highs
from baseball_spiel.efg.lp import CERTIFIED_BELOW, require_lp_size
from baseball_spiel.efg.sequence_form import SequenceForm
from baseball_spiel.errors import SolverError
from baseball_spiel.game.loading import AnyGame
from baseball_spiel.numerics.arrays import Array, ratio
from baseball_spiel.numerics.ties import TIED_PAYOFFS
from baseball_spiel.policies.checks import check_player
from baseball_spiel.policies.given import as_policy
from baseball_spiel.policies.policy import Policy
from baseball_spiel.trees.choice import tree_engine
from baseball_spiel.trees.engine import TreeEngine

if TYPE_CHECKING:
    import pandas as pd

# These sizes of a program are in the responder's sequences.
_PRESOLVED_FROM = 10_000
_ISOLATED_FROM = 200_000


def _minimized(presolve: str, *program: Any) -> tuple[Array, Array]:
    return Highs(presolve=presolve).minimize(*program)


class BestResponse:
    """One player's best response, which `best_response` returns.

    Values are in the responder's own payoff, and each is worked out when it is first asked for. An
    array by information set is in the order of `form.infoset_labels(player)`. A dual has one entry
    for the root before those. The plan and the duals need a game that has a sequence form.

    Attributes:
        player: The responder, 0 or 1.
    """

    def __init__(self, engine: TreeEngine, player: int, others: Array) -> None:
        self._engine, self.player, self._others = engine, player, others

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "_engine" not in state:  # up to version 0.3, with one class for each engine
            engine = tree_engine(state.get("_game") or state["form"], "best_response")
            others = state["_others" if "_game" in state else "opponent_strategy"]
            state = {"_engine": engine, "player": state["player"], "_others": others}
        vars(self).update(state)

    def __repr__(self) -> str:
        return f"BestResponse(player={self.player}, value={self.value})"

    @property
    def form(self) -> SequenceForm:
        """The game's `SequenceForm`. On the public tree it is built only if asked for."""
        return self._engine.form

    @cached_property
    def value(self) -> float:
        """The responder's expected payoff, by the Bellman recursion."""
        return self._engine.response_value(self.player, self._others)

    @cached_property
    def _reach_weights(self) -> Array:
        return self._engine.reach_weights(self.player, self._others)

    def _action_values(self) -> Array:
        values = self._engine.action_values(self.player, self._others)
        np.copyto(values, -np.inf, where=~self._engine.legal(self.player))
        return values

    @cached_property
    def policy(self) -> Policy:
        """The pure best response, with the opponent's strategy. The first action wins a tie."""
        engine = self._engine
        enough = self._reach_weights * -engine.payoffs.tolerance(TIED_PAYOFFS)
        values = self._action_values()
        enough += values.max(axis=1, keepdims=True)
        chosen = values >= enough
        del values
        for action in range(1, chosen.shape[1]):
            chosen[:, action] &= ~chosen[:, :action].any(axis=1)
        strategies = [self._others, self._others]
        strategies[self.player] = engine.strategy_of(self.player, chosen.astype(self._others.dtype))
        return engine.policy(strategies)

    @cached_property
    def counterfactual_values(self) -> Array:
        """Each information set's reach weight times its conditional value."""
        return self._engine.in_set_order(self._action_values().max(axis=1, keepdims=True)).ravel()

    @cached_property
    def reach_weights(self) -> Array:
        """The probability that chance and the opponent lead to each information set."""
        return self._engine.in_set_order(self._reach_weights).ravel()

    @cached_property
    def opponent_strategy(self) -> Array:
        """The opponent's strategy, as the sequence form has it."""
        rows = self._engine.in_set_order(self._engine.table_of(1 - self.player, self._others))
        return np.append(1.0, rows[self.form.legal[1 - self.player]])

    @cached_property
    def _payoffs(self) -> Array:
        plan = self.form.players[1 - self.player].plan(self.opponent_strategy)
        return self.form.leaf_payoffs(self.player, plan)

    @property
    def conditional_values(self) -> Array:
        """The best that the responder can expect from each set, or NaN if play never gets there."""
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
        """The factor on the LP's payoffs.

        Deep sequences pay tiny amounts, which would drown in HiGHS's absolute tolerance.
        """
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
        """The best response as a realization plan, which solves the primal LP."""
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
        """An optimal dual, from solving the dual LP."""
        return self._dual[0]

    @cached_property
    def least_dual(self) -> Array:
        """The optimal dual with the least sum. Past the root it is the counterfactual values."""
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
        """Sets the values and the duals side by side.

        Returns:
            A DataFrame with a row for each information set.
        """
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


def best_response(
    game: AnyGame,
    player: int,
    opponent: Any,
    view: str = INFORMATION_STATE,
    *,
    threads: int | None = None,
) -> BestResponse:
    """Returns one player's best response to the other's part of a policy.

    Args:
        game: An OpenSpiel game or its string, a rung's name such as "cards_medium", the path of a
            Gambit .efg or .nfg file, or a `SequenceForm`.
        player: The responder, 0 or 1.
        opponent: An OpenSpiel policy, a `Population`, a pair (player 0's policy, player 1's), or a
            function `policy(player, tensors[n, size], legal[n, actions])` that returns
            `probabilities[n, actions]`.
        view: Which tensors a function gets, as up to 8,192 rows of float32: "information_state" or
            "observation".
        threads: The most threads to use on a large tree. The default is one for each core.

    Returns:
        A `BestResponse`, with its `value`, its `policy`, each information set's
        `counterfactual_values`, and the LP's `dual`.

    Raises:
        InputError: The policy is of another game and does not carry over, or its answer has NaN,
            the wrong shape, weight on an illegal action or a row that does not sum to 1.
        TooLargeError: The game is too large to list, or to work on in the free memory.

    Examples:
        >>> import baseball_spiel
        >>> equilibrium = baseball_spiel.solve("python_tiny_baseball(outs=1)").policy
        >>> response = baseball_spiel.best_response(equilibrium.game, 1, equilibrium)
        >>> round(response.value, 6), len(response.counterfactual_values)
        (-0.088125, 217)
    """
    player, opponent = check_player(player), as_policy(opponent, view)
    engine = tree_engine(game, "best_response", threads, opponent)
    return BestResponse(engine, player, engine.strategy(opponent, 1 - player))
