"""The errors in the identities behind best responses. Each is 0 when its identity holds."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from open_spiel.python.algorithms.best_response import BestResponsePolicy

from baseball_spiel.arrays import Array
from baseball_spiel.efg.best_response import BestResponse
from baseball_spiel.efg.sequence_form import Pair, SequenceForm
from baseball_spiel.model.rules import BATTER, OUTCOMES
from baseball_spiel.solvers.tree.form import TreeSource


def sample_opponents(form: SequenceForm, seed: int) -> Iterator[tuple[str, Pair]]:
    random = np.random.default_rng(seed)
    yield "uniform", [own.uniform() for own in form.players]
    mixed = [own.strategy(random.random(own.sequences)) for own in form.players]
    yield "random", mixed
    partly_pure = []
    for own, strategy in zip(form.players, mixed, strict=True):
        likeliest = own.spread(np.maximum.reduceat(strategy, own.start[:-1]), 1.0)
        pure = own.spread(random.random(own.infosets) < 0.5, 0.0) > 0
        partly_pure.append(own.strategy(np.where(pure, strategy == likeliest, strategy)))
    yield "partly pure", partly_pure


def conservation_error(response: BestResponse) -> float:
    """A set's reach weight against that of the leaves and sets which follow each action."""
    form, player, weights = response.form, response.player, response.reach_weights
    own, leaves = form.players[player], form.chance.leaves
    opponent_plan = form.players[1 - player].plan(response.opponent_strategy)
    ending = leaves @ opponent_plan if player == 1 else opponent_plan @ leaves
    continuing = np.bincount(own.parent, weights, own.sequences)
    return float(np.abs(own.spread(weights, 1.0) - ending - continuing).max())


def openspiel_counterfactuals(
    form: SequenceForm, player: int, opponent: Any, labels: list[str]
) -> Array:
    """[set]: reach weight x conditional value, by OpenSpiel's best response alone."""
    response = BestResponsePolicy(form.game, player, opponent)
    return np.array(
        [
            sum(reach * response.value(state) for state, reach in response.infosets[label] if reach)
            for label in labels
        ]
    )


def dual_errors(response: BestResponse, counterfactuals: Array) -> tuple[float, float, float]:
    """The solver's duals: too low anywhere, and off on the path. Then the least dual: off."""
    on_path = response.plan[response.form.players[response.player].parent] > 0.5
    excess = np.array([response.multipliers[1:], response.dual[1:]]) - counterfactuals
    return (
        float(np.max(-excess, initial=0)),
        float(np.max(np.abs(excess[:, on_path]), initial=0)),
        float(np.max(np.abs(response.least_dual[1:] - counterfactuals), initial=0)),
    )


def conditional_error(response: BestResponse, state_values: Array) -> float:
    """Conditional values against the count-state `state_values[count, previous]`."""
    source = response.form.source
    assert isinstance(source, TreeSource)
    nodes = source.tree.nodes
    expected = state_values[nodes.count, nodes.previous]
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
