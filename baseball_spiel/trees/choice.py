"""The one place that picks an engine for a game."""

from collections.abc import Callable
from typing import Any, TypeGuard

import numpy as np
import pyspiel

from baseball_spiel.arguments import (
    check_function,
    switch,
)
from baseball_spiel.efg.cfr import compile_loops
from baseball_spiel.efg.enumeration import enumerated_form
from baseball_spiel.efg.sequence_form import SequenceForm, SequencePolicy
from baseball_spiel.errors import InputError
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.game.ladder import ONE_PITCH
from baseball_spiel.game.loading import AnyGame, load_game
from baseball_spiel.policies.policy import Policy
from baseball_spiel.runtime.cores import checked_threads
from baseball_spiel.trees import limits
from baseball_spiel.trees.by_count import CountEngine
from baseball_spiel.trees.engine import Engine, TreeEngine
from baseball_spiel.trees.explicit.form import BaseballSource, baseball_form
from baseball_spiel.trees.explicit.histories import HistoryKernel
from baseball_spiel.trees.public.engine import PublicEngine
from baseball_spiel.trees.sparse import SparseEngine


def sequence_form(
    game: AnyGame, *, walk: bool = False, history_kernel: HistoryKernel | None = None
) -> SequenceForm:
    """Writes a two-player zero-sum or constant-sum game with perfect recall as sparse matrices.

    Simultaneous moves are made in turn, and the form's `game` is then the turn-based one.

    Args:
        game: An OpenSpiel game or its string, a rung's name such as "cards_medium", the path of a
            Gambit .efg or .nfg file, or a `SequenceForm`.
        walk: Whether to visit a baseball game state by state, as any other game is visited. By
            default it is built straight from its rules.
        history_kernel: A function that takes the place of a baseball game's kernel. It gets a
            `HistoryBatch`, and returns probabilities in the shape of that batch's `base`.

    Returns:
        The game's `SequenceForm`.

    Raises:
        InputError: The game is not two-player and constant-sum with perfect recall and information
            states.
        TooLargeError: The game is too large to list.

    Examples:
        >>> import baseball_spiel
        >>> baseball_spiel.sequence_form("kuhn_poker").A.shape
        (13, 13)
    """
    game, walk = load_game(game), switch("walk", walk)
    check_function("history_kernel", history_kernel)
    if isinstance(game, BaseballGame) and not walk:
        return baseball_form(game, history_kernel)
    if history_kernel:
        raise InputError("A history kernel needs a baseball game, built without walk=True.")
    return enumerated_form(game, game.model.size.nodes if isinstance(game, BaseballGame) else None)


def loaded(game: AnyGame) -> pyspiel.Game | SequenceForm:
    return game if isinstance(game, SequenceForm) else load_game(game)


def plain_game(game: pyspiel.Game | SequenceForm) -> pyspiel.Game | SequenceForm:
    """Returns the baseball game that a form was built straight from; anything else as it is."""
    if isinstance(game, SequenceForm) and isinstance(game.source, BaseballSource):
        return game if game.source.changes_the_game else game.game
    return game


def _uses_public_tree(game: pyspiel.Game | SequenceForm) -> TypeGuard[BaseballGame]:
    """Says whether the game is solved on the public tree.

    A caller who gives a form gets its matrix used.
    """
    return isinstance(game, BaseballGame) and limits.uses_public_tree(game.model)


def with_tree_built(game: pyspiel.Game | SequenceForm) -> pyspiel.Game | SequenceForm:
    """Returns what to give a solver for the quickest engine: the game's form, if it needs one."""
    return plain_game(game) if _uses_public_tree(plain_game(game)) else as_form(game, "cfr")


def one_pitch_like(game: pyspiel.Game | SequenceForm) -> TreeEngine:
    """Returns the engine of a game that takes no time, and runs the same compiled loops."""
    if _uses_public_tree(game):
        return PublicEngine(game.shortened(balls=1, strikes=1, max_fouls=0))
    return SparseEngine(sequence_form(ONE_PITCH))


def compile_for(game: pyspiel.Game) -> None:
    """Runs the game's engine on one pitch, so that no later timing includes compiling."""
    small = one_pitch_like(game)
    if not _uses_public_tree(game):
        return compile_loops(small.form)
    tables = [np.zeros(small.table_shape(p), limits.precision(game.model)) for p in range(2)]
    for player in range(2):
        small.action_values(player, tables[1 - player], out=tables[player])


def as_form(game: AnyGame, work: str, policy: Policy | None = None) -> SequenceForm:
    """Refuses a baseball game that is too large for the `work` before building anything.

    A `policy` that was solved on this game carries its form, which then need not be built.
    """
    if isinstance(game := loaded(game), SequenceForm):
        return game
    if isinstance(game, BaseballGame):
        limits.require_fit(game.model, work)
    if isinstance(policy, SequencePolicy):
        made_for = plain_game(policy.form)
        if str(made_for) == str(game) if isinstance(game, BaseballGame) else policy.game is game:
            return policy.form
    return sequence_form(game)


def tree_engine(
    game: AnyGame, work: str, threads: int | None = None, policy: Policy | None = None
) -> TreeEngine:
    checked_threads(threads)
    if _uses_public_tree(game := loaded(game)):
        limits.require_fit(game.model, work)
        return PublicEngine(game, threads)
    return SparseEngine(as_form(game, work, policy), threads)


def scoring_engine(game: AnyGame, policy: Policy, threads: int | None = None) -> Engine:
    """Returns the engine by count if that scores the policy exactly, and else the tree's.

    The first needs no tree.
    """
    checked_threads(threads)
    if isinstance(plain := plain_game(game := loaded(game)), BaseballGame):
        if (by_count := CountEngine(plain)).is_exact_for(policy):
            return by_count
        limits.require_listable(plain.model)
    return tree_engine(game, "score", threads, policy)


# For strategies that arrive in a layout that was picked elsewhere.
ENGINES: dict[str, Callable[[Any], Engine]] = {
    CountEngine.name: CountEngine,
    PublicEngine.name: PublicEngine,
    SparseEngine.name: lambda game: SparseEngine(as_form(game, "sequence_form")),
}
