"""The exact solvers for any game: its sequence-form LP, whole or by the double oracle."""

from typing import Any

from baseball_spiel.arguments import one_of
from baseball_spiel.efg.lp import solve_form
from baseball_spiel.efg.sizes import BACKENDS, lp_shortage
from baseball_spiel.evaluation.lp_solution import LPSolution, certified
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.game.loading import AnyGame
from baseball_spiel.policies.policy import Pair
from baseball_spiel.solvers.cfr import CARD_VARIANT, CFRSolver
from baseball_spiel.solvers.double_oracle import solve_by_double_oracle
from baseball_spiel.trees import limits
from baseball_spiel.trees.choice import as_form, tree_engine, with_tree_built
from baseball_spiel.trees.engine import TreeEngine
from baseball_spiel.trees.sparse import SparseEngine

# The double oracle's first run of CFR: the quickest variant for each kind of game, and how long.
_WARM_UP: tuple[dict[str, Any], int] = {"variant": "sapcfr+", "averaging_power": 8}, 150
_WARM_UP_WITH_CARDS: tuple[dict[str, Any], int] = {"variant": CARD_VARIANT}, 300
# On the largest games, a worse start lets the programs grow past PIQP's precision.
_LONG_WARM_UP = 2_000


def solve_lp(game: AnyGame, *, backend: str = "auto") -> LPSolution:
    """Finds an exact equilibrium of any game that has a sequence form, by one linear program.

    Args:
        game: An OpenSpiel game or its string, a rung's name such as "cards_medium", the path of a
            Gambit .efg or .nfg file, or a `SequenceForm`.
        backend: "highs" is the simplex method, "piqp" an interior-point method, and "auto" picks by
            size.

    Returns:
        An `LPSolution`, with player 1's `value`, a `policy`, the plans `x` and `y`, and the duals
        `p` and `q`.

    Raises:
        InputError: The game is not two-player and constant-sum with perfect recall and information
            states.
        TooLargeError: The program would not fit in the free memory.
        SolverError: A best response can exploit the answer.

    Examples:
        >>> import baseball_spiel
        >>> round(baseball_spiel.solve_lp("kuhn_poker").value, 6)  # 1/18
        0.055556
    """
    backend = one_of("LP backend", backend, BACKENDS)
    form = as_form(game, "lp")
    return certified(SparseEngine(form), solve_form(form, backend))


def _warm_start(engine: TreeEngine) -> Pair:
    game = engine.game
    has_cards = isinstance(game, BaseballGame) and game.model.has_secret_cards
    options, iterations = _WARM_UP_WITH_CARDS if has_cards else _WARM_UP
    if has_cards and limits.is_slow_to_solve_exactly(game.model):
        iterations = _LONG_WARM_UP
    solved = with_tree_built(engine.form) if isinstance(engine, SparseEngine) else game
    solver = CFRSolver(solved, **options)
    solver.run(iterations=iterations)
    return engine.strategies(solver.average_policy(copy=False))


def solve_double_oracle(game: AnyGame) -> LPSolution:
    """Finds an exact equilibrium by linear programs on only the part of the game that matters.

    CFR finds the actions that one player may need, and each round adds those that a best response
    shows to be missing. The plans, the duals and the certificate are the whole game's. On the
    public tree it builds no matrix of the whole game, so it takes games whose `form` would raise
    `TooLargeError`.

    Args:
        game: An OpenSpiel game or its string, a rung's name such as "cards_medium", the path of a
            Gambit .efg or .nfg file, or a `SequenceForm`.

    Returns:
        An `LPSolution`, as from `solve_lp`. Its `rounds` counts the programs, and its `share` is
        the last one's size against the whole LP's.

    Raises:
        InputError: The game is not two-player and constant-sum with perfect recall and information
            states.
        TooLargeError: The game is past the method's size limit.
        SolverError: No answer could be certified. The error's `bracket` has the best lower and
            upper bound that were found.

    Examples:
        >>> import baseball_spiel
        >>> exact = baseball_spiel.solve_double_oracle("cards_tiny")
        >>> abs(exact.value - baseball_spiel.solve_lp("cards_tiny").value) < 1e-8
        True
    """
    engine = tree_engine(game, "double_oracle")
    if isinstance(engine, SparseEngine):
        whole_fits = not lp_shortage(engine.form.entries)
    else:
        whole_fits = limits.fits(engine.game.model, "lp")
    return solve_by_double_oracle(engine, _warm_start(engine), whole_fits)


def solve_by_programs(game: AnyGame, method: str, **options: Any) -> LPSolution:
    """Solves the game by linear programs. `method` is lp or double_oracle."""
    return (solve_lp if method == "lp" else solve_double_oracle)(game, **options)
