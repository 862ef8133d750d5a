"""The public solvers for any game. They hand its form to `efg`, or else walk its public tree."""

from functools import cached_property, partial
from typing import Any, TypeGuard

import pyspiel

from baseball_spiel.arrays import Array
from baseball_spiel.cores import checked_threads
from baseball_spiel.efg.best_response import BestResponse
from baseball_spiel.efg.cfr import CFR
from baseball_spiel.efg.double_oracle import solve_by_double_oracle
from baseball_spiel.efg.iterating import Iterating
from baseball_spiel.efg.lp import LPSolution, solve_form
from baseball_spiel.efg.population import check_policy
from baseball_spiel.efg.sequence_form import SequenceForm
from baseball_spiel.efg.sizes import BACKENDS
from baseball_spiel.efg.variants import DEFAULT_VARIANT, checked_variant
from baseball_spiel.efg.walk import form_from_game
from baseball_spiel.errors import InputError, unknown
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.game.loading import AnyGame, load_game
from baseball_spiel.solvers import limits
from baseball_spiel.solvers.public_tree.cfr import PublicCFR
from baseball_spiel.solvers.public_tree.form import form_with_cards
from baseball_spiel.solvers.public_tree.response import WalkedResponse
from baseball_spiel.solvers.tree.form import form_from_model
from baseball_spiel.solvers.tree.histories import HistoryKernel
from baseball_spiel.views import INFORMATION_STATE, checked_view

# The quickest with secret cards, by `make bench ONLY=card_variants`.
CARD_VARIANT = "dcfr+"


def sequence_form(
    game: AnyGame, *, walk: bool = False, history_kernel: HistoryKernel | None = None
) -> SequenceForm:
    """The sequence form of a two-player zero-sum or constant-sum game with perfect recall.

    `game` is as for `load_game`. Simultaneous moves are made in turn, and the form's
    `game` is then the turn-based one. A baseball game is built straight from its model, under
    `history_kernel` if given, unless `walk` is set. Any other game raises `InputError`.
    """
    game = load_game(game)
    if isinstance(game, BaseballGame) and not walk:
        limits.require_fit(game.model, "sequence_form", history_kernel is not None)
        if game.model.has_secret_cards:
            return form_with_cards(game)
        return form_from_model(game, history_kernel)
    if history_kernel:
        raise InputError("A history kernel needs a baseball game, built without walk=True.")
    return form_from_game(game, game.model.size.nodes if isinstance(game, BaseballGame) else None)


def loaded(game: AnyGame) -> pyspiel.Game | SequenceForm:
    return game if isinstance(game, SequenceForm) else load_game(game)


def is_walked(game: pyspiel.Game | SequenceForm) -> TypeGuard[BaseballGame]:
    """A caller who gives a form gets its matrix used."""
    return isinstance(game, BaseballGame) and limits.walks(game.model)


def as_form(game: AnyGame, method: str) -> SequenceForm:
    """Refuses a baseball game that is too large for `method` before building anything."""
    if isinstance(game := loaded(game), SequenceForm):
        return game
    if isinstance(game, BaseballGame):
        limits.require_fit(game.model, method)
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


def solve_double_oracle(game: AnyGame) -> LPSolution:
    """What `solve_lp` returns, from programs on only the part of the game that matters.

    CFR finds the actions that one player may need, and each round adds those that a best response
    shows to be missing. The plans, the duals and the certificate are the whole game's. `rounds`
    counts the programs, `share` is the last one's size against the whole LP's, and
    `restricted_player` is None if supports were so wide that it ended as the whole LP.
    """
    form = as_form(game, "double_oracle")
    walks = form.source.plain_model and is_walked(form.game)
    return solve_by_double_oracle(form, partial(cfr_on, form.game if walks else form))


def solve_by_programs(game: AnyGame, method: str, **options: Any) -> LPSolution:
    """`method` is lp or double_oracle."""
    return (solve_lp if method == "lp" else solve_double_oracle)(game, **options)


def check_player(player: int) -> None:
    if player not in (0, 1):
        raise InputError(f"player is {player!r}. Give 0 (the pitcher) or 1 (the batter).")


def best_response(
    game: AnyGame,
    player: int,
    opponent: Any,
    view: str = INFORMATION_STATE,
    *,
    threads: int | None = None,
) -> BestResponse:
    """`player`'s best response to the other's part of `opponent`, a policy as for `score`.

    The result has its `value` and `policy`, each information set's `reach_weights`,
    `conditional_values` and `counterfactual_values`, the LP's `dual` and `least_dual`, and
    `table()`, which sets them side by side. The last three need a game that has a sequence form.
    Large trees use every core, or at most `threads`.
    """
    check_player(player)
    checked_view(view)
    check_policy(opponent)
    checked_threads(threads)
    if is_walked(game := loaded(game)):
        return WalkedResponse(game, player, opponent, view, sequence_form, threads)
    form = as_form(game, "best_response")
    return BestResponse(form, player, form.strategy_of(opponent, 1 - player, view))


def cfr_on(game: AnyGame, variant: str | None = None, **options: Any) -> CFR | PublicCFR:
    checked_variant(variant or DEFAULT_VARIANT, options.get("averaging_power"))  # before any work
    played = game.game if isinstance(game := loaded(game), SequenceForm) else game
    has_cards = isinstance(played, BaseballGame) and played.model.has_secret_cards
    if variant is None:
        variant = CARD_VARIANT if has_cards else DEFAULT_VARIANT
    if is_walked(game):
        return PublicCFR(game, variant, **options)
    return CFR(as_form(game, "cfr"), variant, **options)


class CFRSolver(Iterating):
    """Counterfactual regret minimisation on a game, its string or its `SequenceForm`.

    `variant` is cfr, cfr+, dcfr, pcfr+, sapcfr+, dcfr+ or pdcfr+: by default dcfr+ with secret
    cards, and else pcfr+. Iteration t counts t ** `averaging_power` times in the average, which
    defaults to the variant's published weight. Large trees use every core unless `threads` is
    given. Call `run` with a limit, or OpenSpiel's `evaluate_and_update_policy` in a loop, and then
    `average_policy`. A solver can be pickled, and then goes on as it would have.
    """

    def __init__(
        self,
        game: AnyGame,
        variant: str | None = None,
        *,
        threads: int | None = None,
        averaging_power: float | None = None,
    ) -> None:
        self._cfr = cfr_on(game, variant, threads=threads, averaging_power=averaging_power)
        self.variant = self._cfr.variant

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "form"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        if "_cfr" not in state:  # up to version 0.2 it was itself the sparse solver
            self._cfr = CFR.__new__(CFR)
            self._cfr.__setstate__(state)
            for name in ("iterations", "_sides", "_learners"):
                vars(self).pop(name, None)

    @property
    def iterations(self) -> int:  # type: ignore[override]
        return self._cfr.iterations

    @cached_property
    def form(self) -> SequenceForm:
        """Where the public tree is walked, it is built only if asked for."""
        return self._cfr.form if isinstance(self._cfr, CFR) else sequence_form(self._cfr.game)

    def _iterate(self, iterations: int) -> None:
        self._cfr._iterate(iterations)

    def exploitability(self) -> float:
        """Of the average policy, by both best responses in double precision."""
        return self._cfr.exploitability()

    def current_policy(self) -> Any:
        """The last iterate, as an OpenSpiel policy."""
        return self._cfr.current_policy()

    def average_policy(self) -> Any:
        """The weighted average of the iterates, which converges to an equilibrium."""
        return self._cfr.average_policy()

    def counterfactual_values(self, player: int, *, average: bool = True) -> Array:
        """In the player's own payoff, ordered as `form.infoset_labels(player)`."""
        return self._cfr.counterfactual_values(player, average=average)
