"""The methods of `solve` that work on a sequence form, each ending in the same `Solution`."""

import math
from dataclasses import replace
from typing import Any

from baseball_spiel.arrays import Array
from baseball_spiel.efg import lp, normal_form, openspiel_lp
from baseball_spiel.efg.cfr import CFRSolver
from baseball_spiel.efg.sequence_form import Pair, SequenceForm
from baseball_spiel.errors import SolverError, notify
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.model.plate_appearance import PlateAppearance
from baseball_spiel.solvers import count_state, limits
from baseball_spiel.solvers.solution import Solution
from baseball_spiel.solvers.tree.form import TreeSource, form_from_model
from baseball_spiel.solvers.tree.histories import HistoryKernel, HistoryTree
from baseball_spiel.solvers.tree.induction import induct
from baseball_spiel.solvers.tree.profile import tree_solution

DEFAULT_STOPS = {"target_exploitability": 1e-4, "time_limit": 600.0}


def _subgame_values(tree: HistoryTree) -> Array | None:
    model = tree.model
    if tree.history_kernel:
        return induct(tree)[1] if model.reveal_pitches else None
    if not model.splits_into_subgames:
        return None
    return count_state.state_values(model)[tree.nodes.count, tree.nodes.previous]


def solution_from(form: SequenceForm, method: str, strategies: Pair) -> Solution:
    source = form.source
    assert isinstance(source, TreeSource)
    responses = []
    for player, own in enumerate(form.players):
        # A vanishing tremble makes the response best also where the opponent never leads.
        opponent_plan = form.players[1 - player].plan(strategies[1 - player] + 1e-15)
        responses.append(own.back_up(form.leaf_payoffs(player, opponent_plan))[2])
    profiles = source.profile_of(strategies), source.profile_of(responses)
    return tree_solution(source.game, method, source.tree, *profiles, _subgame_values(source.tree))


def _require_toy(model: PlateAppearance) -> None:
    if model.reveal_pitches and len(model.kernel.cues) == 1 and model.size.histories < 10**15:
        widths = len(model.kernel.pitches), 2
        digits = [model.size.histories * math.log10(width) for width in widths]
        normal_form.require_toy(digits, limits.remedy(model))


def _run_cfr(form: SequenceForm, variant: str, stops: dict[str, Any]) -> Pair:
    stops = {name: at for name, at in stops.items() if at is not None} or DEFAULT_STOPS
    solver = CFRSolver(form, variant)
    reached = solver.run(**stops)
    if reached > stops.get("target_exploitability", math.inf):
        notify(
            f"{variant} stopped after {solver.iterations:,} iterations at exploitability "
            f"{reached:.2g}, short of its target. Raise time_limit or iterations."
        )
    return solver.average_policy().strategies


def solve_on_form(
    game: BaseballGame,
    method: str,
    history_kernel: HistoryKernel | None,
    variant: str,
    stops: dict[str, Any],
) -> Solution:
    if method == "normal_form":
        _require_toy(game.model)
    limits.require_fit(game.model, method, history_kernel is not None)
    form = form_from_model(game, history_kernel)
    if method == "cfr":
        return solution_from(form, method, _run_cfr(form, variant, stops))
    if method == "lp":
        programs = lp.solve_lp(form)
        return replace(solution_from(form, method, programs.policy.strategies), lp=programs)
    if method == "normal_form":
        strategies, tolerance = normal_form.solve_normal_form(form), lp.CERTIFIED_BELOW
    else:
        _, played = openspiel_lp.solve_openspiel_lp(game)
        strategies = [form.strategy_of(played, player) for player in range(2)]
        tolerance = openspiel_lp.CERTIFIED_BELOW
    solution = solution_from(form, method, strategies)
    if not solution.exploitability < tolerance:
        raise SolverError(f"{method}'s answer is exploitable by {solution.exploitability:.3g}.")
    return solution
