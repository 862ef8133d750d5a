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
    """Finds an equilibrium of a baseball game, or the other play that `method` names.

    Every exact method is certified by both players' best responses. With none of its three limits,
    CFR stops after ten minutes or at an exploitability of 1e-4 runs. In a game paid in wins, that
    target is 1e-4 of half the payoffs' range. After Ctrl-C it returns the policy that it has
    reached, with `interrupted` set.

    Args:
        game: A baseball game or its string, or a rung's name such as "cards_medium".
        method: "count_state", "history_tree", "lp", "double_oracle", "openspiel_lp" and
            "normal_form" are exact, and "cfr" approaches an equilibrium. "habits" is the league's
            real play, as the kernel carries it. "quantal" weights each choice by anchor x exp(worth
            / temperature). The default is "count_state" if the game splits by count, and else
            "cfr".
        history_kernel: A function that takes the place of a baseball game's kernel. It gets a
            `HistoryBatch`, and returns probabilities in the shape of that batch's `base`.
        variant: For "cfr". "cfr", "cfr+", "dcfr", "pcfr+", "sapcfr+", "dcfr+" or "pdcfr+". The
            default is "dcfr+" with secret cards, and else "pcfr+".
        target_exploitability: For "cfr": it stops once its policy is no more exploitable than this.
        time_limit: For "cfr": it stops after so many seconds.
        iterations: For "cfr": it stops after so many iterations.
        averaging_power: For "cfr". Iteration t counts t ** averaging_power times in the average.
            The default is the variant's published power.
        backend: For "lp". "highs" is the simplex method, "piqp" an interior-point method, and
            "auto" picks by size.
        temperature: For "quantal": how freely worse choices are made. The default is 0.02.
        anchor: For "quantal": the play that it stays near. That is "uniform" (the default),
            "habits", or a policy that depends on no more than the count and the cue.
        restart: For "cfr". Whether to start again from the average whenever that has halved its
            exploitability. This pays below about 1e-5.
        threads: The most threads to use on a large tree. The default is one for each core.

    Returns:
        A `Solution`, with the `value`, the `policy` and a table of `counts`.

    Raises:
        InputError: The method cannot solve this game, or an option belongs to another method.
        TooLargeError: The game is past the method's size limit. The message names one that fits.
        SolverError: A best response can exploit an exact method's answer.

    Examples:
        >>> import baseball_spiel
        >>> solution = baseball_spiel.solve("python_tiny_baseball(outs=1)", "lp")
        >>> round(solution.value, 6)
        -0.088125
        >>> near = baseball_spiel.solve("cards_tiny", "cfr", target_exploitability=1e-4)
        >>> near.exploitability <= 1e-4
        True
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
