"""Choosing how to build a sequence form."""

import pyspiel

from baseball_spiel.efg.sequence_form import SequenceForm
from baseball_spiel.efg.walk import form_from_game
from baseball_spiel.errors import InputError
from baseball_spiel.game.game import BaseballGame, load
from baseball_spiel.solvers.limits import require_fit
from baseball_spiel.solvers.tree.form import form_from_model
from baseball_spiel.solvers.tree.histories import HistoryKernel


def sequence_form(
    game: "str | pyspiel.Game", *, walk: bool = False, history_kernel: HistoryKernel | None = None
) -> SequenceForm:
    """The sequence form of any two-player zero-sum OpenSpiel game with perfect recall.

    A baseball game is built straight from its model unless `walk` is set.
    """
    game = load(game)
    if isinstance(game, BaseballGame) and not walk:
        require_fit(game.model, "cfr", history_kernel is not None)
        return form_from_model(game, history_kernel)
    if history_kernel:
        raise InputError("A history kernel needs a baseball game, built without walk=True.")
    return form_from_game(game, game.model.size.nodes if isinstance(game, BaseballGame) else None)


def as_form(game: "str | pyspiel.Game | SequenceForm", method: str) -> SequenceForm:
    """Refuses a baseball game that is too large for `method` before building anything."""
    if isinstance(game, SequenceForm):
        return game
    game = load(game)
    if isinstance(game, BaseballGame):
        require_fit(game.model, method)
    return sequence_form(game)
