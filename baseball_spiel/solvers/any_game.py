"""The public solvers for any game. They load it, build its form and hand that to `efg`."""

from typing import Any, TypeAlias

import pyspiel

from baseball_spiel.efg.best_response import BestResponse
from baseball_spiel.efg.cfr import CFR
from baseball_spiel.efg.lp import LPSolution, solve_form
from baseball_spiel.efg.sequence_form import SequenceForm
from baseball_spiel.efg.sizes import BACKENDS
from baseball_spiel.efg.variants import DEFAULT_VARIANT, checked_variant
from baseball_spiel.efg.walk import form_from_game
from baseball_spiel.errors import InputError, unknown
from baseball_spiel.game.game import BaseballGame, load
from baseball_spiel.solvers.limits import require_fit
from baseball_spiel.solvers.tree.form import form_from_model
from baseball_spiel.solvers.tree.histories import HistoryKernel

AnyGame: TypeAlias = str | pyspiel.Game | SequenceForm


def sequence_form(
    game: str | pyspiel.Game, *, walk: bool = False, history_kernel: HistoryKernel | None = None
) -> SequenceForm:
    """The sequence form of a two-player zero-sum or constant-sum game with perfect recall.

    `game` is an OpenSpiel game or its string. Simultaneous moves are made in turn, and the form's
    `game` is then the turn-based one. A baseball game is built straight from its model, under
    `history_kernel` if given, unless `walk` is set. Any other game raises `InputError`.
    """
    game = load(game)
    if isinstance(game, BaseballGame) and not walk:
        require_fit(game.model, "cfr", history_kernel is not None)
        return form_from_model(game, history_kernel)
    if history_kernel:
        raise InputError("A history kernel needs a baseball game, built without walk=True.")
    return form_from_game(game, game.model.size.nodes if isinstance(game, BaseballGame) else None)


def as_form(game: AnyGame, method: str) -> SequenceForm:
    """Refuses a baseball game that is too large for `method` before building anything."""
    if isinstance(game, SequenceForm):
        return game
    game = load(game)
    if isinstance(game, BaseballGame):
        require_fit(game.model, method)
    return sequence_form(game)


def solve_lp(game: AnyGame, *, backend: str = "auto") -> LPSolution:
    """An exact equilibrium of a game, its string or its `SequenceForm`, by linear programming.

    `backend` is `highs` (simplex), `piqp` (interior point) or `auto`, which picks by size. The
    result has player 1's `value`, the `exploitability`, an OpenSpiel `policy`, the plans `x` and
    `y`, the duals `p` and `q`, and the `form`. An answer that a best response can exploit raises
    `SolverError`, and a program too large for the free memory `TooLargeError`.
    """
    if backend not in BACKENDS:
        raise unknown("LP backend", backend, BACKENDS)
    return solve_form(as_form(game, "lp"), backend)


def best_response(game: AnyGame, player: int, opponent: Any) -> BestResponse:
    """`player`'s best response to the other player's part of the OpenSpiel policy `opponent`.

    The result has its `value` and `policy`, each information set's `reach_weights`,
    `conditional_values` and `counterfactual_values`, the LP's `dual` and `least_dual`, and
    `table()`, which sets them side by side.
    """
    if player not in (0, 1):
        raise InputError(f"player is {player!r}. Give 0 (the pitcher) or 1 (the batter).")
    form = as_form(game, "cfr")
    return BestResponse(form, player, form.strategy_of(opponent, 1 - player))


class CFRSolver(CFR):
    """Counterfactual regret minimisation on a game, its string or its `SequenceForm`.

    `variant` is cfr, cfr+, dcfr, pcfr+, sapcfr+, dcfr+ or pdcfr+. Iteration t counts
    t ** `averaging_power` times in the average, which defaults to the variant's published weight.
    Large trees use every core unless `threads` is given. Call `run` with a limit, or OpenSpiel's
    `evaluate_and_update_policy` in a loop, and then `average_policy`.
    """

    def __init__(
        self,
        game: AnyGame,
        variant: str = DEFAULT_VARIANT,
        *,
        threads: int | None = None,
        averaging_power: float | None = None,
    ) -> None:
        checked_variant(variant, averaging_power)  # before a large form is built
        form = as_form(game, "cfr")
        super().__init__(form, variant, threads=threads, averaging_power=averaging_power)
