"""`solve`: one entry point for every method. Heavy solvers are imported when chosen."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from baseball_spiel.arguments import (
    check_function,
    one_of,
    switch,
)
from baseball_spiel.errors import InputError
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.game.loading import AnyGame, load_baseball
from baseball_spiel.model.base_out import BASE_OUT_STATES
from baseball_spiel.runtime.cores import using_threads
from baseball_spiel.solvers.count_state import solve_count_state, solve_habits
from baseball_spiel.solvers.options import Options
from baseball_spiel.solvers.quantal import solve_quantal

if TYPE_CHECKING:
    from baseball_spiel.evaluation.solution import Solution
    from baseball_spiel.trees.explicit.histories import HistoryKernel

METHODS = (
    "count_state",
    "history_tree",
    "lp",
    "double_oracle",
    "cfr",
    "openspiel_lp",
    "normal_form",
    "quantal",
    "habits",
)


def solve(
    game: AnyGame,
    method: str | None = None,
    *,
    history_kernel: HistoryKernel | None = None,
    variant: str | None = None,
    target_exploitability: float | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    averaging_power: float | None = None,
    backend: str | None = None,
    temperature: float | None = None,
    anchor: Any = None,
    restart: bool | None = None,
    threads: int | None = None,
) -> Solution:
    """Finds an equilibrium of a baseball game, given as a game or as its string.

    `method` is count_state, history_tree, lp, double_oracle, cfr, openspiel_lp or normal_form.
    With none, it is count_state where the game splits by count, and else cfr. An exact method whose
    answer a best response can exploit raises `SolverError`. `history_kernel` replaces the game's
    kernel by a function of the whole history. Large trees use every core, or at most `threads`.

    For lp, `backend` is as in `solve_lp`. For cfr, `variant`, `averaging_power` and `restart` are
    as in `CFRSolver`; with none of the three limits it stops after ten minutes, or at an
    exploitability of 1e-4 runs. In a game paid in wins, that target is 1e-4 of half the payoffs'
    range. After Ctrl-C it returns the policy that it has reached, with `interrupted` set.

    Two methods give other play than an equilibrium. `habits` is the league's, as the kernel carries
    it. `quantal` weights each choice by anchor x exp(worth / `temperature`), 0.02 by default. Its
    `anchor` is "uniform" (the default), "habits", or a policy as `score` takes it, which may
    depend on the count and the cue.
    """
    method = one_of("method", method, (None, *METHODS))
    check_function("history_kernel", history_kernel)
    game = load_baseball(game)
    method = method or default_method(game)
    options = Options(
        target_exploitability,
        time_limit,
        iterations,
        variant,
        averaging_power,
        backend,
        temperature,
        anchor,
        switch("restart", restart) or None,
    )
    options.check(method)
    if history_kernel and method in ("count_state", "openspiel_lp", "quantal", "habits"):
        raise InputError(f"{method} cannot take a history kernel. Use history_tree, lp or cfr.")
    with using_threads(threads):
        return _solved(game, method, history_kernel, options)


def default_method(game: BaseballGame) -> str:
    return "count_state" if game.model.splits_into_subgames else "cfr"


def _solved(
    game: BaseballGame, method: str, history_kernel: HistoryKernel | None, options: Options
) -> Solution:
    if method == "count_state":
        return solve_count_state(game)
    if method == "habits":
        return solve_habits(game)
    if method == "quantal":
        return solve_quantal(game, **options.given("temperature", "anchor"))
    if method == "history_tree":
        from baseball_spiel.solvers.history_tree import solve_history_tree

        return solve_history_tree(game, history_kernel)
    from baseball_spiel.solvers.tree_methods import solve_whole_tree

    return solve_whole_tree(game, method, history_kernel, options)


def at_every_base_out(game: BaseballGame, **options: Any) -> list[Solution]:
    """Returns the game's solution at each of the 24 base-out states."""
    if (options.get("method") or default_method(game)) == "cfr":
        from baseball_spiel.trees import limits

        limits.require_room_for_every_base_out_state(game.model)
    solutions = []
    for base_out in BASE_OUT_STATES:
        solutions.append(solve(game.changed(**base_out._asdict()), **options))
        if solutions[-1].interrupted:
            raise KeyboardInterrupt
    return solutions
