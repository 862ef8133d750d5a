"""The errors of the walk over the public tree, against code that does not walk it."""

from dataclasses import replace
from itertools import product

import numpy as np

from baseball_spiel.arrays import normalized
from baseball_spiel.efg.best_response import BestResponse
from baseball_spiel.efg.cfr import CFR
from baseball_spiel.efg.sequence_form import SequenceForm, SequencePolicy
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.model.rules import BATTER, PITCHER, SWING
from baseball_spiel.solvers import count_state, limits
from baseball_spiel.solvers.any_game import best_response
from baseball_spiel.solvers.public_tree.certify import Judge
from baseball_spiel.solvers.public_tree.cfr import PublicCFR
from baseball_spiel.solvers.public_tree.histories import PublicTree
from baseball_spiel.solvers.public_tree.policy import PublicPolicy

# Rounding differences grow from one iteration to the next.
_COMPARED_ITERATIONS = 5


def response_error(by_matrix: BestResponse, opponent: SequencePolicy) -> float:
    walked = best_response(by_matrix.form.game, by_matrix.player, opponent)
    names = "value", "counterfactual_values", "reach_weights"
    return max(float(np.abs(getattr(walked, n) - getattr(by_matrix, n)).max()) for n in names)


def iterate_error(form: SequenceForm, variant: str) -> float:
    """Between the average plans of the walk and of the sparse CFR."""
    plans = []
    for solver in (PublicCFR(form.game, variant), CFR(form, variant)):
        solver.run(iterations=_COMPARED_ITERATIONS)
        played = solver.average_policy()
        plans.append(np.concatenate([form.plan_of(played, player) for player in range(2)]))
    return float(np.abs(plans[0] - plans[1]).max())


def memoryless_errors(game: BaseballGame, seed: int) -> tuple[float, float]:
    """For a random policy of the card and the count, at any size.

    The first is in its value, against the count-state recursion deal by deal. The second is
    between what each best response claims and what its policy then earns.
    """
    model, random = game.model, np.random.default_rng(seed)
    limits.require_fit(model, "best_response")
    tree, states = PublicTree(model), (len(model.rules.counts), len(model.kernel.previous))
    rows = [  # by player, [card, count, previous, action]
        normalized(random.random((cards, *states, actions)))
        for cards, actions in zip(tree.cards, tree.actions, strict=True)
    ]
    by_deal = []
    for i, j in product(*map(range, tree.cards)):
        face_up = replace(model, deck=model.deck and model.deck.dealt(i, j))
        profile = count_state.Profile(rows[PITCHER][i], rows[BATTER][j][..., [SWING]])
        by_deal.append(count_state.evaluate(face_up, profile).values[0, 0])
    by_state = (own.reshape(len(own), -1, own.shape[-1]).transpose(1, 2, 0) for own in rows)
    tables = [np.ascontiguousarray(own)[tree.states_of()] for own in by_state]
    judge, played, unearned = Judge(tree), PublicPolicy(game, tree, tables), 0.0
    for player in range(2):
        response = best_response(game, player, played)
        earned = judge.value(player, tables[1 - player], response.policy.tables[player])  # type: ignore[attr-defined]
        unearned = max(unearned, abs(earned - response.value))
        del response
    value = judge.value(BATTER, tables[PITCHER], tables[BATTER])
    return abs(value - float(np.mean(by_deal))), unearned
