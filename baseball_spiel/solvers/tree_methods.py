"""The methods of `solve` that treat the tree as a whole."""

import math
from dataclasses import replace
from typing import Any

from baseball_spiel.efg import lp, normal_form, openspiel_lp
from baseball_spiel.errors import notify
from baseball_spiel.evaluation.lp_solution import LPSolution
from baseball_spiel.evaluation.solution import Solution
from baseball_spiel.evaluation.summary import solution_on_tree
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.game.loading import AnyGame
from baseball_spiel.model.plate_appearance import PlateAppearance
from baseball_spiel.moved import forwarded_to
from baseball_spiel.numerics.certificate import require_certified
from baseball_spiel.policies.given import as_policy
from baseball_spiel.policies.policy import Policy
from baseball_spiel.solvers.cfr import CFRSolver
from baseball_spiel.solvers.iterating import Stops, checked_stops
from baseball_spiel.solvers.options import Options
from baseball_spiel.solvers.programs import solve_by_programs
from baseball_spiel.trees import limits
from baseball_spiel.trees.choice import sequence_form
from baseball_spiel.trees.explicit.histories import HistoryKernel

__getattr__ = forwarded_to("evaluation.summary", only=("summarize",))  # for older pickles


def _require_toy(model: PlateAppearance) -> None:
    if model.reveal_pitches and len(model.kernel.cues) == 1 and model.size.histories < 10**15:
        widths = len(model.kernel.pitches), 2
        sets = (model.size.histories * cards for cards in model.cards)
        digits = [number * math.log10(width) for number, width in zip(sets, widths, strict=True)]
        normal_form.require_toy(digits, limits.remedy(model, "normal_form"))


def _default_stops(model: PlateAppearance) -> dict[str, Any]:
    """Returns CFR's default limits.

    In wins, a lopsided game may have less at stake in all than the target in runs.
    """
    scale = model.payoff_range.unit if model.unit == "wins" else 1.0
    return {"target_exploitability": 1e-4 * scale, "time_limit": 600.0}


def _is_interrupted(solver: CFRSolver, stops: Stops) -> bool:
    try:
        reached = solver.run(**stops._asdict())
    except KeyboardInterrupt:
        if not solver.iterations:
            raise
        notify(f"Interrupted. The policy after {solver.iterations:,} iterations is kept.")
        return True
    if reached > (stops.target_exploitability or math.inf):
        notify(
            f"{solver.variant} stopped after {solver.iterations:,} iterations at exploitability "
            f"{reached:.2g}, short of its target. Raise time_limit or iterations."
        )
    return False


def _by_cfr(game: BaseballGame, history_kernel: HistoryKernel | None, options: Options) -> Solution:
    given = options.given("target_exploitability", "time_limit", "iterations")
    stops = checked_stops(**given or _default_stops(game.model))
    solved = sequence_form(game, history_kernel=history_kernel) if history_kernel else game
    solver = CFRSolver(solved, **options.given("variant", "averaging_power", "restart"))
    interrupted, policy = _is_interrupted(solver, stops), solver.average_policy(copy=False)
    del solver  # the figures need the room that its regrets take
    return replace(solution_on_tree(solved, policy, "cfr"), interrupted=interrupted)


def _of_programs(solved: AnyGame, found: LPSolution, method: str) -> Solution:
    return replace(
        solution_on_tree(solved, found.policy, method, found._equilibrium.score), lp=found
    )


def solve_whole_tree(
    game: BaseballGame, method: str, history_kernel: HistoryKernel | None, options: Options
) -> Solution:
    if method == "normal_form":
        _require_toy(game.model)
    limits.require_fit(game.model, method, history_kernel is not None)
    if method == "cfr":
        return _by_cfr(game, history_kernel, options)
    if limits.needs_no_matrix(game.model, method, history_kernel is not None):
        return _of_programs(game, solve_by_programs(game, method), method)
    form = sequence_form(game, history_kernel=history_kernel)
    solved = game if game.model.has_secret_cards else form  # only the public tree tells by card
    if method in ("lp", "double_oracle"):
        return _of_programs(
            solved, solve_by_programs(form, method, **options.given("backend")), method
        )
    policy: Policy
    if method == "normal_form":
        policy, tolerance = normal_form.solve_normal_form(form), lp.CERTIFIED_BELOW
    else:
        policy = as_policy(openspiel_lp.solve_openspiel_lp(game)[1])
        tolerance = openspiel_lp.CERTIFIED_BELOW
    solution = solution_on_tree(solved, policy, method)
    require_certified(method, solution.exploitability, form.payoffs.tolerance(tolerance))
    return solution
