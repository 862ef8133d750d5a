"""`verify`: the solvers against each other, against OpenSpiel, and against the dual identity."""

import functools
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pyspiel
from open_spiel.python.algorithms.best_response import BestResponsePolicy

from baseball_spiel import progress
from baseball_spiel.analysis import dual_checks, walk_checks
from baseball_spiel.arrays import Array
from baseball_spiel.efg import openspiel_lp
from baseball_spiel.efg.best_response import BestResponse
from baseball_spiel.efg.lp import require_lp_size, solve_form
from baseball_spiel.efg.sequence_form import Pair, SequenceForm, SequencePolicy
from baseball_spiel.efg.walk import estimate_nodes, in_turns
from baseball_spiel.errors import InputError, SolverError, TooLargeError
from baseball_spiel.game.game import BaseballGame, load
from baseball_spiel.model.rules import PLAYERS
from baseball_spiel.solvers import count_state, limits
from baseball_spiel.solvers.any_game import CFRSolver, is_walked, sequence_form
from baseball_spiel.solvers.methods import solve
from baseball_spiel.solvers.scoring import score
from baseball_spiel.solvers.tree.form import TreeSource
from baseball_spiel.solvers.tree.profile import TreeProfile

TOLERANCE = 1e-8  # of half the payoffs' range
# OpenSpiel's best response keeps every state as a Python object.
MAX_OPENSPIEL_NODES = 100_000
_DUAL_CHECKS = (
    "solver's dual >= reach x value",
    "solver's dual = reach x value on the path",
    "least dual = reach x value everywhere",
)
_WALK_AND_MATRIX = ("walk: best response = the matrix's", "walk: iterates = the sparse CFR's")
_WALK_ALONE = (
    "walk: value = the recursion's, deal by deal",
    "walk: a best response earns its value",
)
_BRACKET, _BRACKET_ITERATIONS = "walk: CFR's bracket holds the value", 200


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
        """Whether something was checked, and nothing failed."""
        return {check.status for check in self.checks} - {"skipped"} == {"passed"}

    def to_dict(self) -> dict[str, Any]:
        return asdict(self) | {"passed": self.passed}


def _judged(name: str, error: float, tolerance: float, detail: str = "") -> Check:
    if not np.isfinite(error):
        return Check(name, "failed", detail="The error is not a number.")
    return Check(name, "passed" if error <= tolerance else "failed", error, tolerance, detail)


def _not_run(name: str, cause: Exception) -> Check:
    return Check(name, "failed" if isinstance(cause, SolverError) else "skipped", detail=str(cause))


class _Answer(NamedTuple):
    value: float
    exploitability: float
    judge: str  # whose best response gave the exploitability


class _Verifier:
    def __init__(self, game: pyspiel.Game, seed: int) -> None:
        self.game, self.seed = game, seed
        self.model = game.model if isinstance(game, BaseballGame) else None
        self.has_recursion = self.model is not None and not self.model.has_secret_cards
        self.nodes = self.model.size.nodes if self.model else estimate_nodes(game)
        self.openspiel_can_judge = self.nodes <= MAX_OPENSPIEL_NODES
        # Any other game is walked now, so that one without a form is refused and not skipped.
        self.payoffs = self.model.payoff_range if self.model else self.form.payoffs
        self.equilibria: dict[str, Pair] = {}
        self.reference: tuple[str, float] | None = None  # the first method's value

    @cached_property
    def form(self) -> SequenceForm:
        return sequence_form(self.game)

    def _worst(self, name: str, errors: dict[str, float], tolerance: float = 0.0) -> Check:
        case = list(errors)[int(np.argmax(list(errors.values())))]
        tolerance = tolerance or self.payoffs.tolerance(TOLERANCE)
        return _judged(name, errors[case], tolerance, f"{len(errors)} cases; largest: {case}")

    def _judge(self, value: float, played: Any, certified: float | None = None) -> _Answer:
        if self.openspiel_can_judge:
            root = self.game.new_initial_state()
            best = sum(BestResponsePolicy(self.game, p, played).value(root) for p in range(2))
            return _Answer(value, abs(float(best) - self.payoffs.total) / 2, "OpenSpiel")
        error = self.form.exploitability(played) if certified is None else certified
        return _Answer(value, error, "our best response")

    def _openspiels_answer(self) -> _Answer:
        """Its own failure says nothing about this package, so it is a reason to skip."""
        if (sequences := max(self.form.A.shape)) > openspiel_lp.MAX_SEQUENCES:
            raise TooLargeError(f"{sequences:,} sequences are too many for OpenSpiel's dense LP.")
        try:
            answer = self._judge(*openspiel_lp.solve_openspiel_lp(self.game))
        except SolverError as error:
            raise InputError(str(error)) from error
        if not answer.exploitability <= self.payoffs.tolerance(openspiel_lp.CERTIFIED_BELOW):
            raise InputError(
                f"OpenSpiel's own LP failed: its answer is exploitable by "
                f"{answer.exploitability:.2g}, so it is no reference for this game."
            )
        return answer

    def _answer(self, method: str) -> _Answer:
        if method in ("count_state", "history_tree"):
            solution = solve(self.game, method)
            return self._judge(solution.value, solution.policy, solution.exploitability)
        if self.model:
            limits.require_fit(self.model, method)
        if method == "openspiel_lp":
            return self._openspiels_answer()
        programs = solve_form(self.form)
        self.equilibria["lp"] = programs.policy.strategies
        return self._judge(programs.value, programs.policy)

    def methods_agree(self) -> Iterator[Check]:
        reference = None
        backward = ("count_state", "history_tree") if self.has_recursion else ()
        for method in (*backward, "lp", "openspiel_lp"):
            agreement = f"value: {method} = {reference[0] if reference else 'the others'}"
            relative = openspiel_lp.CERTIFIED_BELOW if method == "openspiel_lp" else TOLERANCE
            tolerance = self.payoffs.tolerance(relative)
            try:
                value, error, judge = self._answer(method)
            except (InputError, SolverError) as cause:
                yield from (
                    _not_run(name, cause) for name in (agreement, f"exploitability: {method}")
                )
                continue
            if reference:
                yield _judged(
                    agreement, abs(value - reference[1]), tolerance, f"value {value:.12g}"
                )
            reference = self.reference = reference or (method, value)
            yield _judged(f"exploitability: {method}", error, tolerance, f"by {judge}")

    @cached_property
    def _count_state_strategies(self) -> tuple[Pair, Array]:
        assert self.model
        profile, values = count_state.induct(self.model)
        assert isinstance(self.form.source, TreeSource)
        nodes = self.form.source.tree.nodes
        by_node = TreeProfile(*(part[nodes.count, nodes.previous] for part in profile))
        return self.form.source.strategies_of(by_node), values

    def _responses(self) -> Iterator[tuple[str, BestResponse, SequencePolicy]]:
        equilibrium = self.equilibria.get("lp")
        if equilibrium is None and self.model and self.model.splits_into_subgames:
            equilibrium = self._count_state_strategies[0]
        known = [] if equilibrium is None else [("equilibrium", equilibrium)]
        for kind, strategies in (*known, *dual_checks.sample_opponents(self.form, self.seed)):
            for player in range(2):
                who = PLAYERS[player] if self.model else f"player {player}"
                response = BestResponse(self.form, player, strategies[1 - player])
                yield f"{who} against {kind}", response, SequencePolicy(self.form, strategies)

    def conservation(self) -> list[Check]:
        errors = {case: dual_checks.conservation_error(r) for case, r, _ in self._responses()}
        return [self._worst("conservation of reach weights", errors, TOLERANCE)]

    def duals(self) -> list[Check]:
        if self.model:
            limits.require_fit(self.model, "lp")
        require_lp_size(self.form)
        labels = functools.cache(self.form.infoset_labels)
        errors = {}
        for case, response, opponent in self._responses():
            player = response.player
            if self.openspiel_can_judge:
                expected = dual_checks.openspiel_counterfactuals(
                    self.form, player, opponent, labels(player)
                )
            else:
                expected = response.counterfactual_values
            errors[case] = dual_checks.dual_errors(response, expected)
        return [
            self._worst(name, {case: found[index] for case, found in errors.items()})
            for index, name in enumerate(_DUAL_CHECKS)
        ]

    def conditional_values(self) -> list[Check]:
        strategies, values = self._count_state_strategies
        errors = {
            name: dual_checks.conditional_error(
                BestResponse(self.form, player, strategies[1 - player]), values
            )
            for player, name in enumerate(PLAYERS)
        }
        return [self._worst("conditional value = V(count)", errors)]

    def walk_against_matrix(self) -> list[Check]:
        responses = {case: walk_checks.response_error(r, p) for case, r, p in self._responses()}
        return [self._worst(_WALK_AND_MATRIX[0], responses)]

    def walk_against_sparse_cfr(self) -> list[Check]:
        form = self.form
        if limits.precision(form.game.model) != np.float64:
            raise TooLargeError("At this size the walk's CFR is in single precision.")
        iterates = {v: walk_checks.iterate_error(form, v) for v in ("dcfr", "pdcfr+")}
        return [self._worst(_WALK_AND_MATRIX[1], iterates, TOLERANCE)]

    def walk_at_any_size(self) -> list[Check]:
        errors = walk_checks.memoryless_errors(self.game, self.seed)
        tolerance = self.payoffs.tolerance(TOLERANCE)
        return [_judged(*pair, tolerance) for pair in zip(_WALK_ALONE, errors, strict=True)]

    def bracket(self) -> list[Check]:
        if self.reference is None:
            raise TooLargeError("No exact method has solved this game.")
        solver, (method, value) = CFRSolver(self.game), self.reference
        solver.run(iterations=_BRACKET_ITERATIONS)
        low, high = score(self.game, solver.average_policy()).bracket
        detail = f"{low:.6f} to {high:.6f}, around the value by {method}"
        tolerance = self.payoffs.tolerance(TOLERANCE)
        return [_judged(_BRACKET, max(low - value, value - high, 0.0), tolerance, detail)]


def verify(game: "str | pyspiel.Game", *, seed: int = 0) -> Verification:
    """Checks the solvers on a game against each other, OpenSpiel and the dual identity.

    `game` is any game that `sequence_form` takes, and `seed` draws the random opponents. The result
    has `checks`, each with a `name`, a `status` and its `error`, and `passed`, which needs at least
    one check to have run. A check that the game's size rules out is listed as skipped.
    """
    if seed < 0:
        raise InputError(f"seed is {seed}. Give 0 or more.")
    game = in_turns(load(game))
    verifier = _Verifier(game, seed)
    groups: list[tuple[tuple[str, ...], Callable[[], list[Check]]]] = [
        (("conservation of reach weights",), verifier.conservation),
        (_DUAL_CHECKS, verifier.duals),
    ]
    if verifier.has_recursion:
        groups.append((("conditional value = V(count)",), verifier.conditional_values))
    if is_walked(game):
        groups += [
            (_WALK_AND_MATRIX[:1], verifier.walk_against_matrix),
            (_WALK_AND_MATRIX[1:], verifier.walk_against_sparse_cfr),
            (_WALK_ALONE, verifier.walk_at_any_size),
            ((_BRACKET,), verifier.bracket),
        ]
    with progress.track("Verifying", 1 + len(groups)) as advance:
        checks = list(verifier.methods_agree())
        for names, run in groups:
            advance(1)
            try:
                checks += run()
            except (InputError, SolverError) as cause:
                checks += [_not_run(name, cause) for name in names]
    return Verification(str(game), checks)
