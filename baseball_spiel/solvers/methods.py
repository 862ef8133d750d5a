"""`solve`: one entry point for every method. Heavy solvers are imported when chosen."""

from __future__ import annotations

from typing import TYPE_CHECKING

from baseball_spiel.errors import InputError, unknown
from baseball_spiel.game.game import load_baseball
from baseball_spiel.solvers.count_state import solve_count_state

if TYPE_CHECKING:
    import pyspiel

    from baseball_spiel.solvers.solution import Solution
    from baseball_spiel.solvers.tree.histories import HistoryKernel

METHODS = ("count_state", "history_tree", "lp", "cfr", "openspiel_lp", "normal_form")
CFR_VARIANTS = ("cfr", "cfr+", "dcfr", "pcfr+")
DEFAULT_VARIANT = "pcfr+"


def solve(
    game: str | pyspiel.Game,
    method: str = "count_state",
    *,
    history_kernel: HistoryKernel | None = None,
    variant: str | None = None,
    target_exploitability: float | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
) -> Solution:
    """Finds an equilibrium of a baseball game.

    `history_kernel` replaces the game's kernel by a function of the whole history. The other
    options are for `cfr`, which with none of them stops at exploitability 1e-4 or ten minutes.
    """
    if method not in METHODS:
        raise unknown("method", method, METHODS)
    stops = {
        "target_exploitability": target_exploitability,
        "time_limit": time_limit,
        "iterations": iterations,
    }
    given = [name for name, value in (stops | {"variant": variant}).items() if value is not None]
    if given and method != "cfr":
        raise InputError(f"{given[0]} is an option of the method cfr. Use cfr, or leave it out.")
    if variant not in (None, *CFR_VARIANTS):
        raise unknown("CFR variant", variant, CFR_VARIANTS)
    if history_kernel and method in ("count_state", "openspiel_lp"):
        raise InputError(f"{method} cannot take a history kernel. Use history_tree, lp or cfr.")
    game = load_baseball(game)
    if method == "count_state":
        return solve_count_state(game)
    if method == "history_tree":
        from baseball_spiel.solvers.tree.induction import solve_history_tree

        return solve_history_tree(game, history_kernel)
    from baseball_spiel.solvers.tree.form_methods import solve_on_form

    return solve_on_form(game, method, history_kernel, variant or DEFAULT_VARIANT, stops)
