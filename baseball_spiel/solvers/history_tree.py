"""Backward induction over every history, which stays exact for any history-dependent kernel.

Each history gets a local game of its own; nothing assumes that equal counts have equal values.
"""

from baseball_spiel.errors import InputError
from baseball_spiel.evaluation.assembly import assembled
from baseball_spiel.evaluation.history_figures import figures_of
from baseball_spiel.evaluation.solution import Solution
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.numerics.certificate import require_certified
from baseball_spiel.policies.baseball import HistoryPolicy, tables_of
from baseball_spiel.runtime import progress
from baseball_spiel.trees.explicit.certify import certify
from baseball_spiel.trees.explicit.histories import HistoryKernel, HistoryTree
from baseball_spiel.trees.induction.by_count import require_subgames
from baseball_spiel.trees.induction.by_history import induct
from baseball_spiel.trees.limits import require_fit

CERTIFIED_BELOW = 1e-9  # of half the payoffs' range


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
    policy = HistoryPolicy(game, tree, tables_of(*profile))
    with progress.track("Certifying by best response"):
        score = certify(tree, policy.tables)
        tolerance = model.payoff_range.tolerance(CERTIFIED_BELOW)
        require_certified("history_tree", score.exploitability, tolerance)
        return assembled(policy, "history_tree", score, figures_of(tree, profile, [values]))
