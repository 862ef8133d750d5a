"""What follows from playing a pair of strategies on the explicit tree.

In `einsum`: n is the node, p the pitch, c the cue, a the action and o the outcome.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from baseball_spiel.arrays import Array
from baseball_spiel.certificate import Score
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.game.policies import NodePolicy
from baseball_spiel.model.rules import SWING, both_actions
from baseball_spiel.solvers import figures
from baseball_spiel.solvers.solution import Solution
from baseball_spiel.solvers.tree.histories import HistoryTree


class TreeProfile(NamedTuple):
    mix: Array  # [node, pitch]
    swing: Array  # [node, cue]


def values_of(tree: HistoryTree, profile: TreeProfile) -> Array:
    values = np.zeros(len(tree))
    for depth, level in reversed(list(enumerate(tree.levels))):
        matrices = tree.matrices(depth, values)
        by_pitch = np.einsum("npca,nca->np", matrices, both_actions(profile.swing[level]))
        values[level] = np.einsum("np,np->n", by_pitch, profile.mix[level])
    return values


def _matrices(tree: HistoryTree, values: Array, shown: Array) -> Array:
    by_level = enumerate(tree.levels)
    return np.concatenate([tree.matrices(depth, values)[shown[level]] for depth, level in by_level])


def reach_of(tree: HistoryTree, profile: TreeProfile) -> Array:
    pitch, cue, action = tree.moves_into(slice(None))
    parent = tree.nodes.parent
    swing = profile.swing[parent, cue]
    played = profile.mix[parent, pitch] * np.where(action == SWING, swing, 1 - swing)
    return tree.along_paths(played * tree.nodes.chance)


def tree_solution(
    game: BaseballGame,
    method: str,
    tree: HistoryTree,
    profile: TreeProfile,
    score: Score,
    afterwards: Sequence[Array],
) -> Solution:
    """`afterwards` has the nodes' values that gaps assume from the next pitch on.

    An equilibrium may play badly after a mistake, which would hide the mistake's cost. So they are
    the subgames' values, or else one array for each player's best response.
    """
    model, reach = tree.model, reach_of(tree, profile)
    weights = figures.count_weights(tree.places, reach)
    shown = weights > 0
    mix, swing = profile.mix[shown], profile.swing[shown]
    matrices = [_matrices(tree, later, shown) for later in afterwards]
    flow, cue_shares = np.zeros(model.rules.next_count.shape), []
    for batch, probabilities in tree.batches(np.flatnonzero(shown)):
        arriving = np.einsum("np,npcao->ncao", profile.mix[batch], probabilities)
        outcomes = np.einsum("ncao,nca->no", arriving, both_actions(profile.swing[batch]))
        np.add.at(flow, tree.nodes.count[batch], reach[batch, None] * outcomes)
        cue_shares.append(arriving[:, :, SWING].sum(axis=-1))
    nodes = figures.NodeFigures(
        values_of(tree, profile)[shown],
        mix,
        swing,
        np.concatenate(cue_shares),
        np.einsum("npca,nca->np", matrices[0], both_actions(swing)),
        afterwards[0][shown],
        np.einsum("npca,np->nca", matrices[-1], mix),
        afterwards[-1][shown],
    )
    return Solution(
        game,
        method,
        score.value,
        score.exploitability,
        figures.results_of(model, flow),
        NodePolicy(game, tree.find, profile.mix, profile.swing),
        figures.count_rows(model, tree.places[shown], weights[shown], nodes, flow),
    )
