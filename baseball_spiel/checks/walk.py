"""The walk over the public tree, against code that does not walk it."""

from dataclasses import replace
from itertools import product

import numpy as np

from baseball_spiel.arrays import normalized
from baseball_spiel.checks.results import Check, judged, worst
from baseball_spiel.checks.subject import Subject
from baseball_spiel.efg.best_response import BestResponse
from baseball_spiel.efg.sequence_form import SequencePolicy
from baseball_spiel.errors import TooLargeError
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.model.rules import BATTER, PITCHER, SWING
from baseball_spiel.solvers import count_state, limits
from baseball_spiel.solvers.any_game import CFRSolver, best_response
from baseball_spiel.solvers.public_tree.certify import Judge
from baseball_spiel.solvers.public_tree.histories import PublicTree
from baseball_spiel.solvers.public_tree.policy import PublicPolicy
from baseball_spiel.solvers.scoring import score

AGAINST_THE_MATRIX = "walk: best response = the matrix's"
AT_ANY_SIZE = "walk: value = the recursion's, deal by deal", "walk: a best response earns its value"
BRACKET, _BRACKET_ITERATIONS = "walk: CFR's bracket holds the value", 100


def _response_error(by_matrix: BestResponse, opponent: SequencePolicy) -> float:
    walked = best_response(by_matrix.form.game, by_matrix.player, opponent)
    names = "value", "counterfactual_values", "reach_weights"
    return max(float(np.abs(getattr(walked, n) - getattr(by_matrix, n)).max()) for n in names)


def _memoryless_errors(game: BaseballGame, seed: int) -> tuple[float, float]:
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


def against_the_matrix(subject: Subject) -> list[Check]:
    subject.require("sequence_form")
    errors = {case: _response_error(r, played) for case, r, played in subject.responses()}
    return [worst(AGAINST_THE_MATRIX, errors, subject.tolerance)]


def at_any_size(subject: Subject) -> list[Check]:
    errors = _memoryless_errors(subject.game, subject.seed)
    return [judged(*pair, subject.tolerance) for pair in zip(AT_ANY_SIZE, errors, strict=True)]


def bracket(subject: Subject) -> list[Check]:
    if subject.reference is None:
        raise TooLargeError("No exact method has solved this game.")
    solver, (method, value) = CFRSolver(subject.game), subject.reference
    solver.run(iterations=_BRACKET_ITERATIONS)
    low, high = score(subject.game, solver.average_policy()).bracket
    detail = f"{low:.6f} to {high:.6f}, around the value by {method}"
    return [judged(BRACKET, max(low - value, value - high, 0.0), subject.tolerance, detail)]
