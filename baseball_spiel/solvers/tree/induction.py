"""Backward induction over every history, which stays exact for any history-dependent kernel.

Each history gets a local game of its own; nothing assumes that equal counts have equal values.
"""

import numpy as np

from baseball_spiel import progress
from baseball_spiel.arrays import Array
from baseball_spiel.certificate import require_certified
from baseball_spiel.errors import InputError
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.solvers.count_state import require_subgames
from baseball_spiel.solvers.limits import require_fit
from baseball_spiel.solvers.local_games import solve_local_games
from baseball_spiel.solvers.solution import Solution
from baseball_spiel.solvers.tree.certify import certify
from baseball_spiel.solvers.tree.histories import HistoryKernel, HistoryTree
from baseball_spiel.solvers.tree.profile import TreeProfile, tree_solution

CERTIFIED_BELOW = 1e-9  # of half the payoffs' range


def induct(tree: HistoryTree) -> tuple[TreeProfile, Array]:
    """An equilibrium of every subgame, and each node's value."""
    pitches, cues, _ = tree.cell_shape
    values, unit = np.zeros(len(tree)), tree.model.working_unit
    mix, swing = np.empty((len(tree), pitches)), np.empty((len(tree), cues))
    with progress.track("Solving each history", len(tree)) as advance:
        for depth, level in reversed(list(enumerate(tree.levels))):
            values[level], mix[level], swing[level] = solve_local_games(
                tree.matrices(depth, values) / unit
            )
            values[level] *= unit
            advance(level.stop - level.start)
    return TreeProfile(mix, swing), values


def solve_history_tree(game: BaseballGame, history_kernel: HistoryKernel | None = None) -> Solution:
    model = game.model
    require_subgames(model, "history_tree")
    if history_kernel and not model.reveal_pitches:
        raise InputError(
            "history_tree cannot take a history kernel while past pitches are hidden: the game "
            "does not split into subgames. Use the method lp or cfr."
        )
    require_fit(model, "history_tree", history_kernel is not None)
    tree = HistoryTree(model, history_kernel)
    profile, values = induct(tree)
    with progress.track("Certifying by best response"):
        score = certify(tree, profile)
        tolerance = model.payoff_range.tolerance(CERTIFIED_BELOW)
        require_certified("history_tree", score.exploitability, tolerance)
        return tree_solution(game, "history_tree", tree, profile, score, [values])
