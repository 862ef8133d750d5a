"""Backward induction over every history, which stays exact for any history-dependent kernel.

Each history gets a local game of its own; nothing assumes that equal counts have equal values.
The certificate is a best response that never sees the induction's values.
"""

import numba
import numpy as np

from baseball_spiel import progress
from baseball_spiel.arrays import Array
from baseball_spiel.errors import InputError, SolverError
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.model.rules import SWING, TAKE
from baseball_spiel.solvers.count_state import require_subgames
from baseball_spiel.solvers.limits import require_fit
from baseball_spiel.solvers.local_games import solve_local_games
from baseball_spiel.solvers.solution import Solution
from baseball_spiel.solvers.tree.histories import HistoryKernel, HistoryTree
from baseball_spiel.solvers.tree.profile import TreeProfile, tree_solution

CERTIFIED_BELOW = 1e-9


def induct(tree: HistoryTree) -> tuple[TreeProfile, Array]:
    """An equilibrium of every subgame, and each node's value."""
    pitches, cues, _ = tree.cell_shape
    values = np.zeros(len(tree))
    mix, swing = np.empty((len(tree), pitches)), np.empty((len(tree), cues))
    with progress.track("Solving each history", len(tree)) as advance:
        for depth, level in reversed(list(enumerate(tree.levels))):
            values[level], mix[level], swing[level] = solve_local_games(
                tree.matrices(depth, values)
            )
            advance(level.stop - level.start)
    return TreeProfile(mix, swing), values


@numba.njit(cache=True)
def _respond(
    payoff: Array, parent: Array, cell: Array, chance: Array, mix: Array, swing: Array
) -> tuple[Array, Array]:
    nodes, pitches, cues, _ = payoff.shape
    best_mix, best_swing = np.zeros((nodes, pitches)), np.zeros((nodes, cues))
    pitcher_value, batter_value = np.zeros(nodes), np.zeros(nodes)
    by_pitch, by_action = np.empty(pitches), np.empty((cues, 2))
    child = nodes - 1
    for node in range(nodes - 1, -1, -1):
        by_pitch[:], by_action[:] = 0.0, 0.0
        for pitch in range(pitches):
            for cue in range(cues):
                for action in range(2):
                    played = swing[node, cue] if action == SWING else 1 - swing[node, cue]
                    by_pitch[pitch] += played * payoff[node, pitch, cue, action]
                    by_action[cue, action] += mix[node, pitch] * payoff[node, pitch, cue, action]
        while child > 0 and parent[child] == node:
            pitch, cue, action = cell[child] // (2 * cues), cell[child] // 2 % cues, cell[child] % 2
            played = swing[node, cue] if action == SWING else 1 - swing[node, cue]
            by_pitch[pitch] += played * chance[child] * pitcher_value[child]
            by_action[cue, action] += mix[node, pitch] * chance[child] * batter_value[child]
            child -= 1
        best_mix[node, by_pitch.argmin()] = 1.0
        pitcher_value[node] = by_pitch.min()
        for cue in range(cues):
            best_swing[node, cue] = by_action[cue, SWING] > by_action[cue, TAKE]
            batter_value[node] += max(by_action[cue, SWING], by_action[cue, TAKE])
    return best_mix, best_swing


def best_responses(tree: HistoryTree, profile: TreeProfile) -> TreeProfile:
    """Each player's best response at every history, as if past pitches were revealed."""
    nodes = tree.nodes
    return TreeProfile(*_respond(tree.payoff, nodes.parent, nodes.cell, nodes.chance, *profile))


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
        responses = best_responses(tree, profile)
        solution = tree_solution(game, "history_tree", tree, profile, responses, values)
    if not solution.exploitability < CERTIFIED_BELOW:
        raise SolverError(f"The answer is exploitable by {solution.exploitability:.3g} runs.")
    return solution
