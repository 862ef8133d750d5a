"""What follows from a `Profile` by the nodes of the explicit tree.

In `einsum`: n is the node, p the pitch, c the cue, a the action and o the outcome.
"""

from collections.abc import Sequence

import numpy as np

from baseball_spiel.efg.sequence_form import SequenceForm
from baseball_spiel.evaluation import figures
from baseball_spiel.model.rules import SWING, both_actions
from baseball_spiel.numerics.arrays import Array
from baseball_spiel.policies.baseball import HistoryPolicy
from baseball_spiel.policies.policy import Pair
from baseball_spiel.trees.explicit.form import BaseballSource
from baseball_spiel.trees.explicit.histories import HistoryTree
from baseball_spiel.trees.induction import by_count, by_history
from baseball_spiel.trees.induction.by_count import Profile


def values_of(tree: HistoryTree, profile: Profile) -> Array:
    values = np.zeros(len(tree))
    for depth, level in reversed(list(enumerate(tree.levels))):
        matrices = tree.matrices(depth, values)
        by_pitch = np.einsum("npca,nca->np", matrices, both_actions(profile.swing[level]))
        values[level] = np.einsum("np,np->n", by_pitch, profile.mix[level])
    return values


def _matrices(tree: HistoryTree, values: Array, shown: Array) -> Array:
    by_level = enumerate(tree.levels)
    return np.concatenate([tree.matrices(depth, values)[shown[level]] for depth, level in by_level])


def reach_of(tree: HistoryTree, profile: Profile) -> Array:
    _, pitch, cue, action, _ = tree.cycle_into(np.arange(len(tree)))
    parent = tree.nodes.parent
    swing = profile.swing[parent, cue]
    played = profile.mix[parent, pitch] * np.where(action == SWING, swing, 1 - swing)
    return tree.along_paths(played * tree.nodes.chance)


def figures_of(
    tree: HistoryTree, profile: Profile, afterwards: Sequence[Array]
) -> figures.PlayFigures:
    """Returns the profile's figures.

    `afterwards` has the nodes' values that gaps assume from the next pitch on.

    An equilibrium may play badly after a mistake, which would hide the mistake's cost. So they are
    the subgames' values, or else one array for each player's best response.
    """
    model, reach = tree.model, reach_of(tree, profile)
    weights = figures.count_weights(tree.summary_rows, reach)
    shown = weights > 0
    mix, swing = profile.mix[shown], profile.swing[shown]
    best = [figures.Evaluation(later[shown], _matrices(tree, later, shown)) for later in afterwards]
    flow, cue_shares = np.zeros(model.rules.next_count.shape), []
    for batch, probabilities in tree.batches(np.flatnonzero(shown)):
        arriving = np.einsum("np,npcao->ncao", profile.mix[batch], probabilities)
        outcomes = np.einsum("ncao,nca->no", arriving, both_actions(profile.swing[batch]))
        np.add.at(flow, tree.nodes.count[batch], reach[batch, None] * outcomes)
        cue_shares.append(arriving[:, :, SWING].sum(axis=-1))
    values = values_of(tree, profile)[shown]
    nodes = figures.NodeFigures.of(
        values, mix, swing, np.concatenate(cue_shares), best[0], best[-1]
    )
    return figures.PlayFigures(tree.summary_rows[shown], weights[shown], nodes, flow)


def of_strategies(
    form: SequenceForm, strategies: Pair
) -> tuple[HistoryPolicy, figures.PlayFigures]:
    source = form.source
    assert isinstance(source, BaseballSource)
    tree, model = source.tree, source.tree.model

    def profile_of(pair: Pair) -> Profile:
        pitchers, batters = source.policy(form, pair).tables
        return Profile(pitchers[..., 0], batters[:, SWING])

    def when_responding(player: int) -> Array:
        # A vanishing tremble makes the response best also where the opponent never leads.
        plan = form.players[1 - player].plan(strategies[1 - player] + 1e-15)
        responding = list(strategies)
        responding[player] = form.players[player].back_up(form.leaf_payoffs(player, plan))[2]
        return values_of(tree, profile_of(responding))

    if tree.history_kernel and model.reveal_pitches:
        afterwards = [by_history.induct(tree)[1]]
    elif not tree.history_kernel and model.splits_into_subgames:
        afterwards = [by_count.induct(model)[1][tree.nodes.count, tree.nodes.previous]]
    else:
        afterwards = [when_responding(player) for player in range(2)]
    return source.policy(form, strategies), figures_of(tree, profile_of(strategies), afterwards)
