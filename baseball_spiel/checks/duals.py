"""The identities behind best responses."""

import numpy as np

from baseball_spiel.checks.results import Check, worst
from baseball_spiel.checks.subject import TOLERANCE, Subject
from baseball_spiel.efg.lp import require_lp_size
from baseball_spiel.evaluation.response import BestResponse
from baseball_spiel.model.rules import BATTER, OUTCOMES, PLAYERS
from baseball_spiel.numerics.arrays import Array
from baseball_spiel.trees.explicit.form import BaseballSource
from baseball_spiel.trees.sparse import SparseEngine

CONSERVATION = "conservation of reach weights"
OF_RESPONSES = (
    "solver's dual >= reach x value",
    "solver's dual = reach x value on the path",
    "least dual = reach x value everywhere",
)
CONDITIONAL_VALUES = "conditional value = V(count)"


def _conservation_error(response: BestResponse) -> float:
    """Returns how far a set's reach weight is from that of the leaves and sets after an action."""
    form, player, weights = response.form, response.player, response.reach_weights
    treeplex, leaves = form.players[player], form.chance.leaves
    opponent_plan = form.players[1 - player].plan(response.opponent_strategy)
    ending = leaves @ opponent_plan if player == 1 else opponent_plan @ leaves
    continuing = np.bincount(treeplex.parent, weights, treeplex.sequences)
    return float(np.abs(treeplex.spread(weights, 1.0) - ending - continuing).max())


def _dual_errors(response: BestResponse, counterfactuals: Array) -> tuple[float, float, float]:
    """Returns three errors against the counterfactual values.

    They are how far the solver's duals are too low anywhere, how far they are off on the path, and
    how far the least dual is off.
    """
    on_path = response.plan[response.form.players[response.player].parent] > 0.5
    excess = np.array([response.multipliers[1:], response.dual[1:]]) - counterfactuals
    return (
        float(np.max(-excess, initial=0)),
        float(np.max(np.abs(excess[:, on_path]), initial=0)),
        float(np.max(np.abs(response.least_dual[1:] - counterfactuals), initial=0)),
    )


def _conditional_error(response: BestResponse, state_values: Array) -> float:
    """Returns the conditional values' error against `state_values[count, previous]`."""
    source = response.form.source
    assert isinstance(source, BaseballSource)
    nodes = source.tree.nodes
    expected = state_values[nodes.count, nodes.previous] + source.tree.paid_before
    weights, values = response.reach_weights, response.counterfactual_values
    if response.player == BATTER:
        # A cue splits the batter's set, and V(c) is the mean over the parts.
        pitch_starts = source.batter_node
        if not source.tree.model.reveal_pitches:
            parent = response.form.players[BATTER].parent.astype(int)
            pitch_starts = parent * len(OUTCOMES) + nodes.outcome[source.batter_node]
        _, first, group = np.unique(pitch_starts, return_index=True, return_inverse=True)
        weights, values = np.bincount(group, weights), np.bincount(group, values)
        expected = expected[source.batter_node[first]]
    else:
        expected = -expected
    reached = weights > 0
    return float(np.abs(values[reached] / weights[reached] - expected[reached]).max())


def conservation(subject: Subject) -> list[Check]:
    subject.require("sequence_form")
    errors = {case: _conservation_error(response) for case, response, _ in subject.responses()}
    return [worst(CONSERVATION, errors, TOLERANCE)]


def of_responses(subject: Subject) -> list[Check]:
    subject.require("lp")
    require_lp_size(subject.form)
    errors = {}
    for case, response, opponent in subject.responses():
        if subject.openspiel_can_judge:
            expected = subject.openspiels_counterfactuals(response.player, opponent)
        else:
            expected = response.counterfactual_values
        errors[case] = _dual_errors(response, expected)
    return [
        worst(name, {case: found[index] for case, found in errors.items()}, subject.tolerance)
        for index, name in enumerate(OF_RESPONSES)
    ]


def conditional_values(subject: Subject) -> list[Check]:
    subject.require("sequence_form")
    strategies, values = subject.by_recursion
    errors = {
        name: _conditional_error(
            BestResponse(SparseEngine(subject.form), player, strategies[1 - player]), values
        )
        for player, name in enumerate(PLAYERS)
    }
    return [worst(CONDITIONAL_VALUES, errors, subject.tolerance)]
