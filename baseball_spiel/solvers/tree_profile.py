"""What follows from playing a pair of strategies on the explicit tree."""

from typing import NamedTuple

import numpy as np

from baseball_spiel.game.game import BaseballGame
from baseball_spiel.game.policies import NodePolicy
from baseball_spiel.model.rules import SWING, Array, both_actions
from baseball_spiel.solvers import figures
from baseball_spiel.solvers.solution import Solution
from baseball_spiel.solvers.tree import HistoryTree


class TreeProfile(NamedTuple):
    mix: Array  # [node, pitch]
    swing: Array  # [node, cue]


def _evaluate(tree: HistoryTree, profile: TreeProfile, shown: Array) -> tuple[Array, Array]:
    """The values and the matrices at the `shown` nodes."""
    values, kept = np.zeros(len(tree)), []
    for depth, level in reversed(list(enumerate(tree.levels))):
        matrices = tree.matrices(depth, values)
        by_pitch = np.einsum("npca,nca->np", matrices, both_actions(profile.swing[level]))
        values[level] = np.einsum("np,np->n", by_pitch, profile.mix[level])
        kept.append(matrices[shown[level]])
    return values[shown], np.concatenate(kept[::-1])


def reach_of(tree: HistoryTree, profile: TreeProfile) -> Array:
    pitch, cue, action = tree.moves_into(slice(None))
    parent = tree.nodes.parent
    swing = profile.swing[parent, cue]
    played = profile.mix[parent, pitch] * np.where(action == SWING, swing, 1 - swing)
    return tree.along_paths(played * tree.nodes.chance)


def tree_solution(
    game: BaseballGame, method: str, tree: HistoryTree, profile: TreeProfile, responses: TreeProfile
) -> Solution:
    """`responses` holds each player's best response to the other's strategy in `profile`."""
    model, reach = tree.model, reach_of(tree, profile)
    weights = figures.count_weights(tree.places, reach)
    shown = weights > 0
    mix, swing = profile.mix[shown], profile.swing[shown]
    values, _ = _evaluate(tree, profile, shown)
    pitcher_best, pitcher_matrices = _evaluate(tree, profile._replace(mix=responses.mix), shown)
    batter_best, batter_matrices = _evaluate(tree, profile._replace(swing=responses.swing), shown)
    flow, cue_shares = np.zeros(model.rules.next_count.shape), []
    for batch, probabilities in tree.batches(np.flatnonzero(shown)):
        arriving = np.einsum("np,npcao->ncao", profile.mix[batch], probabilities)
        outcomes = np.einsum("ncao,nca->no", arriving, both_actions(profile.swing[batch]))
        np.add.at(flow, tree.nodes.count[batch], reach[batch, None] * outcomes)
        cue_shares.append(arriving[:, :, SWING].sum(axis=-1))
    nodes = figures.NodeFigures(
        values,
        mix,
        swing,
        np.concatenate(cue_shares),
        np.einsum("npca,nca->np", pitcher_matrices, both_actions(swing)),
        pitcher_best,
        np.einsum("npca,np->nca", batter_matrices, mix),
        batter_best,
    )
    return Solution(
        game,
        method,
        float(values[0]),
        max(float(batter_best[0] - pitcher_best[0]) / 2, 0.0),
        figures.results_of(model, flow),
        NodePolicy(game, tree.find, profile.mix, profile.swing),
        figures.count_rows(model, tree.places[shown], weights[shown], nodes, flow),
    )
