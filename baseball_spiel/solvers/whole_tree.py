"""The methods of `solve` that treat the tree as a whole, each ending in the same `Solution`."""

import math
from dataclasses import replace
from typing import Any

from baseball_spiel.arrays import Array
from baseball_spiel.certificate import Score, require_certified
from baseball_spiel.efg import lp, normal_form, openspiel_lp
from baseball_spiel.efg.cfr import CFR
from baseball_spiel.efg.iterating import Iterating, check_limits
from baseball_spiel.efg.sequence_form import Pair, SequenceForm, SequencePolicy
from baseball_spiel.errors import notify
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.model.plate_appearance import PlateAppearance
from baseball_spiel.solvers import count_state, limits
from baseball_spiel.solvers.any_game import cfr_on, sequence_form, solve_by_programs
from baseball_spiel.solvers.options import Options
from baseball_spiel.solvers.public_tree.form import CardSource
from baseball_spiel.solvers.public_tree.reading import read_policy
from baseball_spiel.solvers.public_tree.solution import walked_solution
from baseball_spiel.solvers.solution import Solution
from baseball_spiel.solvers.tree.form import TreeSource
from baseball_spiel.solvers.tree.histories import HistoryKernel, HistoryTree
from baseball_spiel.solvers.tree.induction import induct
from baseball_spiel.solvers.tree.profile import tree_solution, values_of


def _default_stops(model: PlateAppearance) -> dict[str, Any]:
    """In wins, a lopsided game may have less at stake in all than the target in runs."""
    scale = model.payoff_range.unit if model.unit == "wins" else 1.0
    return {"target_exploitability": 1e-4 * scale, "time_limit": 600.0}


def _subgame_values(tree: HistoryTree) -> Array | None:
    model = tree.model
    if tree.history_kernel:
        return induct(tree)[1] if model.reveal_pitches else None
    if not model.splits_into_subgames:
        return None
    return count_state.induct(model)[1][tree.nodes.count, tree.nodes.previous]


def _response_values(form: SequenceForm, source: TreeSource, strategies: Pair) -> list[Array]:
    """By player: each node's value when he plays his best response."""
    values = []
    for player, own in enumerate(form.players):
        # A vanishing tremble makes the response best also where the opponent never leads.
        opponent_plan = form.players[1 - player].plan(strategies[1 - player] + 1e-15)
        responding = list(strategies)
        responding[player] = own.back_up(form.leaf_payoffs(player, opponent_plan))[2]
        values.append(values_of(source.tree, source.profile_of(responding)))
    return values


def solution_from(
    form: SequenceForm, method: str, strategies: Pair, score: Score | None = None
) -> Solution:
    """`score` is the strategies' certificate, if the caller has it."""
    source = form.source
    if isinstance(source, CardSource):
        return walked_solution(read_policy(source.game, SequencePolicy(form, strategies)), method)
    assert isinstance(source, TreeSource)
    subgames = _subgame_values(source.tree)
    afterwards = _response_values(form, source, strategies) if subgames is None else [subgames]
    profile, score = source.profile_of(strategies), score or form.certify_apart(strategies)
    return tree_solution(source.game, method, source.tree, profile, score, afterwards)


def _require_toy(model: PlateAppearance) -> None:
    if model.reveal_pitches and len(model.kernel.cues) == 1 and model.size.histories < 10**15:
        widths = len(model.kernel.pitches), 2
        sets = (model.size.histories * cards for cards in model.cards)
        digits = [own * math.log10(width) for own, width in zip(sets, widths, strict=True)]
        normal_form.require_toy(digits, limits.remedy(model))


def _run(solver: Iterating, stops: dict[str, Any]) -> None:
    if (reached := solver.run(**stops)) > stops.get("target_exploitability", math.inf):
        notify(
            f"{solver.variant} stopped after {solver.iterations:,} iterations at exploitability "
            f"{reached:.2g}, short of its target. Raise time_limit or iterations."
        )


def _by_cfr(game: BaseballGame, history_kernel: HistoryKernel | None, options: Options) -> Solution:
    stops = options.given("target_exploitability", "time_limit", "iterations")
    stops = stops or _default_stops(game.model)
    check_limits(**stops)
    solved = sequence_form(game, history_kernel=history_kernel) if history_kernel else game
    solver = cfr_on(solved, **options.given("variant", "averaging_power"))
    _run(solver, stops)
    if isinstance(solver, CFR):
        return solution_from(solver.form, "cfr", solver.average_policy().strategies)
    played = solver.average_policy(copy=False)
    del solver  # the figures need the room that its regrets take
    return walked_solution(played, "cfr")


def solve_whole_tree(
    game: BaseballGame, method: str, history_kernel: HistoryKernel | None, options: Options
) -> Solution:
    if method == "normal_form":
        _require_toy(game.model)
    limits.require_fit(game.model, method, history_kernel is not None)
    if method == "cfr":
        return _by_cfr(game, history_kernel, options)
    form = sequence_form(game, history_kernel=history_kernel)
    if method in ("lp", "double_oracle"):
        programs = solve_by_programs(form, method, **options.given("backend"))
        score = Score(programs.value, programs.exploitability, (-programs.q[0], programs.p[0]))
        return replace(solution_from(form, method, programs.policy.strategies, score), lp=programs)
    if method == "normal_form":
        strategies, tolerance = normal_form.solve_normal_form(form), lp.CERTIFIED_BELOW
    else:
        _, played = openspiel_lp.solve_openspiel_lp(game)
        strategies = [form.strategy_of(played, player) for player in range(2)]
        tolerance = openspiel_lp.CERTIFIED_BELOW
    solution = solution_from(form, method, strategies)
    require_certified(method, solution.exploitability, form.payoffs.tolerance(tolerance))
    return solution
