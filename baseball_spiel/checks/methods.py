"""The exact methods against each other, and the programs' answers against the programs."""

from typing import Any

import numpy as np
from open_spiel.python.algorithms.best_response import BestResponsePolicy

from baseball_spiel.checks.results import Check, judged, not_run
from baseball_spiel.checks.subject import TOLERANCE, Subject
from baseball_spiel.efg import openspiel_lp
from baseball_spiel.errors import InputError, SolverError, TooLargeError
from baseball_spiel.evaluation.lp_solution import LPSolution
from baseball_spiel.evaluation.response import best_response
from baseball_spiel.policies.given import as_policy
from baseball_spiel.solvers.methods import solve
from baseball_spiel.solvers.programs import solve_by_programs
from baseball_spiel.trees.engine import TreeEngine

BACKWARD = ("count_state", "history_tree")
PROGRAMS = ("lp", "double_oracle")
_OF_A_PROGRAM = ("plans are feasible", "duals are feasible", "p[0] = q[0] = value")
_IDENTITY = "p and q = reach x value"


def _exploitability(subject: Subject, played: Any, certified: float | None = None) -> float:
    if subject.openspiel_can_judge:
        root = subject.game.new_initial_state()
        best = sum(BestResponsePolicy(subject.game, p, played).value(root) for p in range(2))
        return abs(float(best) - subject.payoffs.total) / 2
    if certified is not None:
        return certified
    return subject.engine.certify_apart(subject.engine.strategies(as_policy(played))).exploitability


def _openspiels_answer(subject: Subject) -> tuple[float, float]:
    """Runs OpenSpiel's LP.

    Its own failure says nothing about this package, so it is a reason to skip.
    """
    if (sequences := max(subject.form.A.shape)) > openspiel_lp.MAX_SEQUENCES:
        raise TooLargeError(f"{sequences:,} sequences are too many for OpenSpiel's dense LP.")
    try:
        value, played = openspiel_lp.solve_openspiel_lp(subject.game)
    except SolverError as error:
        raise InputError(str(error)) from error
    gap = _exploitability(subject, played)
    if not gap <= subject.payoffs.tolerance(openspiel_lp.CERTIFIED_BELOW):
        raise InputError(
            f"OpenSpiel's own LP failed: its answer is exploitable by {gap:.2g}, so it is no "
            "reference for this game."
        )
    return value, gap


def _identity_error(subject: Subject, found: LPSolution, player: int) -> float:
    """Compares the duals with counterfactual values from other code, where the game has any."""
    response = best_response(subject.game_or_form("best_response"), player, found.policy)
    if subject.openspiel_can_judge:
        expected = subject.openspiels_counterfactuals(player, found.policy)
    else:
        expected = response.counterfactual_values
    if player == 0:  # q is in player 1's payoff
        total = subject.payoffs.total
        expected = (total and total * response.reach_weights) - expected
    return float(np.abs((found.q, found.p)[player][1:] - expected).max(initial=0))


def _feasibility_errors(engine: TreeEngine, found: LPSolution, player: int) -> tuple[float, float]:
    """Returns how far the player's plan and his dual break their constraints.

    The constraints are applied as sums over the player's sets, as E and F may be too large to hold.
    """
    sets = engine.treeplex(player)
    plan, others_plan, dual = (
        (found.x, found.y, found.p) if player else (found.y, found.x, -found.q)
    )
    flows = np.abs(sets.totals(plan) - plan[sets.parent]).max(initial=0)
    excess = engine.times_matrix(player, others_plan)
    excess += np.bincount(sets.parent, dual[1:], sets.sequences)
    excess -= sets.spread(dual[1:], dual[0])
    return max(-plan.min(), abs(plan[0] - 1), flows), excess.max()


def _program_checks(subject: Subject, method: str, found: LPSolution) -> list[Check]:
    errors = (
        *zip(*(_feasibility_errors(subject.engine, found, p) for p in range(2)), strict=True),
        # Each is a best response's value, and the two together may be off by twice the tolerance.
        [abs(found.p[0] - found.value) / 2, abs(found.q[0] - found.value) / 2],
        [_identity_error(subject, found, player) for player in range(2)],
    )
    tolerances = TOLERANCE, *[subject.tolerance] * 3
    return [
        judged(f"{method}: {name}", float(np.max([0.0, *error])), tolerance)
        for name, error, tolerance in zip(
            (*_OF_A_PROGRAM, _IDENTITY), errors, tolerances, strict=True
        )
    ]


def _answer(subject: Subject, method: str) -> tuple[float, float, list[Check]]:
    """Returns the value, the exploitability and any checks of the method's own."""
    if method in BACKWARD:
        solution = solve(subject.game, method)
        gap = _exploitability(subject, solution.policy, solution.exploitability)
        return solution.value, gap, []
    subject.require(method)
    if method == "openspiel_lp":
        return *_openspiels_answer(subject), []
    found = solve_by_programs(subject.game_or_form(method), method)
    subject.equilibrium = subject.equilibrium or found.policy
    methods_checks = _program_checks(subject, method, found)
    return found.value, _exploitability(subject, found.policy), methods_checks


def checks_of(method: str, subject: Subject) -> list[Check]:
    reference = subject.reference
    agreement = f"value: {method} = {reference[0] if reference else 'the others'}"
    try:
        value, gap, methods_checks = _answer(subject, method)
    except (InputError, SolverError) as cause:
        return [not_run(name, cause) for name in (agreement, f"exploitability: {method}")]
    relative = openspiel_lp.CERTIFIED_BELOW if method == "openspiel_lp" else TOLERANCE
    tolerance = subject.payoffs.tolerance(relative)
    judge = "OpenSpiel" if subject.openspiel_can_judge else "our best response"
    checks = [judged(f"exploitability: {method}", gap, tolerance, f"by {judge}"), *methods_checks]
    if reference is None:
        subject.reference = method, value
        return checks
    return [judged(agreement, abs(value - reference[1]), tolerance, f"value {value:.12g}"), *checks]
