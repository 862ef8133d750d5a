"""What the exact methods on a whole tree return, and how their answer is finished and certified."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from baseball_spiel.efg.lp import CERTIFIED_BELOW, Attempt, tolerance_of
from baseball_spiel.efg.sequence_form import SequenceForm
from baseball_spiel.errors import SolverError
from baseball_spiel.evaluation.pure_response import pure_response
from baseball_spiel.numerics.arrays import Array
from baseball_spiel.numerics.certificate import Score
from baseball_spiel.policies.policy import Pair, Policy
from baseball_spiel.trees.engine import TreeEngine


@dataclass(frozen=True, eq=False)
class LPSolution:
    """An exact equilibrium, which `solve_lp` and `solve_double_oracle` return.

    The plans, the duals and the form are worked out when they are first asked for.

    Attributes:
        value: Player 1's payoff. It equals p[0] and q[0] to within twice the exploitability.
        exploitability: What a best response gains, as the mean over the two players.
        x: Player 1's realization plan, by his sequences.
        y: Player 0's realization plan.
        p: The least dual of player 1's constraints: the root, and then each of his sets.
        q: The same for player 0's constraints, in player 1's payoff.
        policy: An OpenSpiel policy for both players.
        form: The game's `SequenceForm`.
        backend: The LP solver whose answer this is.
        rounds: How many programs were solved.
        share: The last program's size, as a share of the whole game's.
        restricted_player: The player whom the double oracle held to some of his actions. It is None
            if the last program was the whole LP.
    """

    value: float
    exploitability: float
    x: Array = field(repr=False)
    y: Array = field(repr=False)
    p: Array = field(repr=False)
    q: Array = field(repr=False)
    policy: Policy = field(repr=False)
    form: SequenceForm = field(repr=False)
    backend: str = "highs"
    rounds: int = 1
    share: float = 1.0
    restricted_player: int | None = None

    def __getattr__(self, name: str) -> Any:
        """Fills a field that `certified` left unset."""
        if name not in ("x", "y", "p", "q", "form"):
            raise AttributeError(f"LPSolution has no attribute {name!r}.")
        vars(self)[name] = getattr(self._equilibrium, name)
        return vars(self)[name]


@dataclass(frozen=True, eq=False)
class _Equilibrium:
    """A certified policy with its engine, from which the plans and the duals follow."""

    engine: TreeEngine
    policy: Policy
    score: Score

    @property
    def form(self) -> SequenceForm:
        return self.engine.form

    def _plan(self, player: int) -> Array:
        return self.engine.plan(player, self.engine.strategy(self.policy, player))

    def _least_dual(self, player: int) -> Array:
        """Returns the tightest dual for the other's plan, which is feasible exactly."""
        leaves = self.engine.times_matrix(player, self.y if player else self.x)
        by_set, by_sequence, _ = self.engine.treeplex(player).back_up(leaves)
        return np.append(by_sequence[0], by_set)

    @cached_property
    def x(self) -> Array:
        return self._plan(1)

    @cached_property
    def y(self) -> Array:
        return self._plan(0)

    @property
    def p(self) -> Array:
        return self._least_dual(1)

    @property
    def q(self) -> Array:
        return -self._least_dual(0)


def _sound_after_mistakes(engine: TreeEngine, strategies: Pair) -> Pair:
    """Gives each player a best response to the other wherever his own plan never goes.

    A program says nothing about those sets. Neither plan changes, so neither does the certificate.
    """
    responses = [pure_response(engine, player, strategies[1 - player]) for player in range(2)]
    sound = []
    for player, (strategy, response) in enumerate(zip(strategies, responses, strict=True)):
        table = engine.table_of(player, strategy)
        np.copyto(table, response, where=engine.reach(player, strategy) == 0)
        sound.append(engine.strategy_of(player, table))
    return sound


def certified(engine: TreeEngine, answer: Attempt, **search: Any) -> LPSolution:
    """Certifies strategies of the whole game, by best responses that do not read A if it has any.

    `answer.score` is what the program made of them. `search` has the double oracle's fields.
    """
    strategies = _sound_after_mistakes(engine, answer.strategies)
    score, tolerance = engine.certify_apart(strategies), tolerance_of(engine.payoffs)
    if not score.exploitability <= tolerance:
        raise answer._replace(score=score).failure(tolerance)
    if not abs(answer.score.value - score.value) <= engine.payoffs.tolerance(4 * CERTIFIED_BELOW):
        raise SolverError(
            f"The LP's value is {answer.score.value}, but its strategies earn {score.value}."
        )
    policy = engine.policy(strategies)
    found = object.__new__(LPSolution)  # without `__init__`, which needs the large fields at once
    vars(found).update(
        value=score.value,
        exploitability=score.exploitability,
        policy=policy,
        backend=answer.backend,
        _equilibrium=_Equilibrium(engine, policy, score),
        **search,
    )
    return found
