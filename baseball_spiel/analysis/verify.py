"""`verify`: the solvers against each other, against OpenSpiel, and against the dual identity."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pyspiel
from open_spiel.python.algorithms import exploitability

from baseball_spiel import progress
from baseball_spiel.analysis import dual_checks
from baseball_spiel.efg import openspiel_lp
from baseball_spiel.efg.best_response import BestResponse
from baseball_spiel.efg.lp import solve_lp
from baseball_spiel.efg.sequence_form import Pair, SequenceForm, SequencePolicy
from baseball_spiel.efg.walk import estimate_nodes, require_supported
from baseball_spiel.errors import InputError, SolverError, TooLargeError
from baseball_spiel.game.game import BaseballGame, load
from baseball_spiel.model.rules import PLAYERS
from baseball_spiel.solvers import count_state, limits
from baseball_spiel.solvers.any_game import sequence_form
from baseball_spiel.solvers.methods import solve
from baseball_spiel.solvers.tree.form import TreeSource
from baseball_spiel.solvers.tree.profile import TreeProfile

TOLERANCE = 1e-8
# OpenSpiel's best response keeps every state as a Python object.
MAX_OPENSPIEL_NODES = 100_000
_DUAL_CHECKS = (
    "solver's dual >= reach x value",
    "solver's dual = reach x value on the path",
    "least dual = reach x value everywhere",
)


@dataclass(frozen=True)
class Check:
    name: str
    status: str  # passed, failed or skipped
    error: float | None = None  # the largest
    tolerance: float | None = None
    detail: str = ""


@dataclass(frozen=True)
class Verification:
    game: str
    checks: list[Check]

    @property
    def passed(self) -> bool:
        """Whether no check failed."""
        return all(check.status != "failed" for check in self.checks)

    def to_dict(self) -> dict[str, Any]:
        return asdict(self) | {"passed": self.passed}


def _judged(name: str, error: float, tolerance: float = TOLERANCE, detail: str = "") -> Check:
    if not np.isfinite(error):
        return Check(name, "failed", detail="The error is not a number.")
    return Check(name, "passed" if error <= tolerance else "failed", error, tolerance, detail)


def _not_run(name: str, cause: Exception) -> Check:
    return Check(name, "failed" if isinstance(cause, SolverError) else "skipped", detail=str(cause))


def _worst(name: str, errors: dict[str, float]) -> Check:
    case = list(errors)[int(np.argmax(list(errors.values())))]
    return _judged(name, errors[case], detail=f"{len(errors)} cases; largest: {case}")


class _Verifier:
    def __init__(self, game: pyspiel.Game, seed: int) -> None:
        self.game, self.seed = game, seed
        self.model = game.model if isinstance(game, BaseballGame) else None
        self.nodes = self.model.size.nodes if self.model else estimate_nodes(game)
        self.equilibria: dict[str, Pair] = {}

    @cached_property
    def form(self) -> SequenceForm:
        return sequence_form(self.game)

    def _require_small(self) -> None:
        if self.nodes > MAX_OPENSPIEL_NODES:
            raise TooLargeError(
                f"OpenSpiel's best response is run on at most {MAX_OPENSPIEL_NODES:,} nodes, "
                f"and this tree has {'' if self.model else 'about '}{limits.spelled(self.nodes)}."
            )

    def _solved(self, method: str) -> tuple[float, Any, float | None]:
        """The value, the policy, and the method's own figure for its exploitability."""
        if method in ("count_state", "history_tree"):
            solution = solve(self.game, method)
            return solution.value, solution.policy, solution.exploitability
        if self.model:
            limits.require_fit(self.model, method)
        if method == "lp":
            programs = solve_lp(self.form)
            self.equilibria["lp"] = programs.policy.strategies
            return programs.value, programs.policy, programs.exploitability
        if (sequences := max(self.form.A.shape)) > limits.MAX_CELLS[method]:
            raise TooLargeError(f"{sequences:,} sequences are too many for OpenSpiel's dense LP.")
        return *openspiel_lp.solve_openspiel_lp(self.game), None

    def methods_agree(self) -> Iterator[Check]:
        reference = None
        for method in (*("count_state", "history_tree") * bool(self.model), "lp", "openspiel_lp"):
            agreement = f"value: {method} = {reference[0] if reference else 'the others'}"
            tolerance = openspiel_lp.CERTIFIED_BELOW if method == "openspiel_lp" else TOLERANCE
            try:
                value, played, own_figure = self._solved(method)
            except (InputError, SolverError) as cause:
                yield from (
                    _not_run(name, cause) for name in (agreement, f"exploitability: {method}")
                )
                continue
            if reference:
                yield _judged(
                    agreement, abs(value - reference[1]), tolerance, f"value {value:.12f}"
                )
            reference = reference or (method, value)
            if self.nodes <= MAX_OPENSPIEL_NODES:
                error, judge = exploitability.exploitability(self.game, played), "OpenSpiel"
            else:
                error = self.form.exploitability(played) if own_figure is None else own_figure
                judge = "our best response"
            yield _judged(f"exploitability: {method}", abs(float(error)), tolerance, f"by {judge}")

    def _count_state_strategies(self) -> tuple[Pair, Any]:
        assert self.model and isinstance(self.form.source, TreeSource)
        profile, nodes = count_state.equilibrium(self.model), self.form.source.tree.nodes
        by_node = TreeProfile(*(part[nodes.count, nodes.previous] for part in profile))
        return self.form.source.strategies_of(by_node), count_state.state_values(self.model)

    def _responses(self) -> Iterator[tuple[str, BestResponse, SequencePolicy]]:
        equilibrium = self.equilibria.get("lp")
        if equilibrium is None and self.model and self.model.splits_into_subgames:
            equilibrium = self._count_state_strategies()[0]
        known = [] if equilibrium is None else [("equilibrium", equilibrium)]
        for kind, strategies in (*known, *dual_checks.sample_opponents(self.form, self.seed)):
            for player in range(2):
                who = PLAYERS[player] if self.model else f"player {player}"
                response = BestResponse(self.form, player, strategies[1 - player])
                yield f"{who} against {kind}", response, SequencePolicy(self.form, strategies)

    def conservation(self) -> list[Check]:
        errors = {case: dual_checks.conservation_error(r) for case, r, _ in self._responses()}
        return [_worst("conservation of reach weights", errors)]

    def duals(self) -> list[Check]:
        self._require_small()
        labels = [self.form.infoset_labels(player) for player in range(2)]
        errors = {}
        for case, response, opponent in self._responses():
            player = response.player
            expected = dual_checks.openspiel_counterfactuals(
                self.form, player, opponent, labels[player]
            )
            errors[case] = dual_checks.dual_errors(response, expected)
        return [
            _worst(name, {case: found[index] for case, found in errors.items()})
            for index, name in enumerate(_DUAL_CHECKS)
        ]

    def conditional_values(self) -> list[Check]:
        strategies, values = self._count_state_strategies()
        errors = {
            name: dual_checks.conditional_error(
                BestResponse(self.form, player, strategies[1 - player]), values
            )
            for player, name in enumerate(PLAYERS)
        }
        return [_worst("conditional value = V(count)", errors)]


def verify(game: "str | pyspiel.Game", *, seed: int = 0) -> Verification:
    """Runs every check that the game's size allows, and lists the others as skipped."""
    if seed < 0:
        raise InputError(f"seed is {seed}. Give 0 or more.")
    game = load(game)
    require_supported(game)
    verifier = _Verifier(game, seed)
    groups = [
        (("conservation of reach weights",), verifier.conservation),
        (_DUAL_CHECKS, verifier.duals),
    ]
    if verifier.model:
        groups.append((("conditional value = V(count)",), verifier.conditional_values))
    else:
        verifier.form
    with progress.track("Verifying", 1 + len(groups)) as advance:
        checks = list(verifier.methods_agree())
        for names, run in groups:
            advance(1)
            try:
                checks += run()
            except (InputError, SolverError) as cause:
                checks += [_not_run(name, cause) for name in names]
    return Verification(str(game), checks)
