"""The public tree's engine, against code that does not use it."""

from dataclasses import replace

import numpy as np

from baseball_spiel.checks.results import Check, judged, worst
from baseball_spiel.checks.subject import Subject
from baseball_spiel.errors import TooLargeError
from baseball_spiel.evaluation import count_figures
from baseball_spiel.evaluation.response import BestResponse, best_response
from baseball_spiel.evaluation.scoring import score
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.model.rules import BATTER, PITCHER, SWING
from baseball_spiel.numerics.arrays import normalized
from baseball_spiel.policies.baseball import CountPolicy
from baseball_spiel.policies.policy import Policy
from baseball_spiel.solvers.cfr import CFRSolver
from baseball_spiel.trees.choice import tree_engine
from baseball_spiel.trees.induction import by_count

# Programs find a check by its name, so these keep their released prefix for the public tree.
AGAINST_THE_MATRIX = "walk: best response = the matrix's"
AT_ANY_SIZE = "walk: value = the recursion's, deal by deal", "walk: a best response earns its value"
BRACKET, _BRACKET_ITERATIONS = "walk: CFR's bracket holds the value", 100


def _response_error(by_matrix: BestResponse, opponent: Policy) -> float:
    on_the_tree = best_response(by_matrix.form.game, by_matrix.player, opponent)
    names = "value", "counterfactual_values", "reach_weights"
    return max(float(np.abs(getattr(on_the_tree, n) - getattr(by_matrix, n)).max()) for n in names)


def _memoryless_errors(game: BaseballGame, seed: int) -> tuple[float, float]:
    """Returns the errors in a value and a best response, for a random policy of card and count.

    It works at any size.

    The first is in its value, against the count-state recursion deal by deal. The second is
    between what each best response claims and what its policy then earns.
    """
    model, random = game.model, np.random.default_rng(seed)
    engine, states = (
        tree_engine(game, "best_response"),
        (len(model.rules.counts), len(model.kernel.previous)),
    )
    rows = [  # by player, [card, count, previous, action]
        normalized(random.random((cards, *states, len(actions))))
        for cards, actions in zip(model.cards, game.referee.legal_moves, strict=True)
    ]
    by_deal = np.empty(model.cards)
    for i, j in np.ndindex(model.cards):
        face_up = replace(model, deck=model.deck and model.deck.dealt(i, j), card_weights=((), ()))
        profile = by_count.Profile(rows[PITCHER][i], rows[BATTER][j][..., [SWING]])
        by_deal[i, j] = count_figures.evaluate(face_up, profile).values[0, 0]
    strategies = engine.strategies(
        CountPolicy(game, [np.moveaxis(by_card, 0, -1) for by_card in rows])
    )
    unearned = 0.0
    for player, sign in enumerate((-1, 1)):
        response = BestResponse(engine, player, strategies[1 - player])
        earned = sign * engine.certify(engine.strategies(response.policy)).value
        unearned = max(unearned, abs(earned - response.value))
        del response
    return abs(engine.certify(strategies).value - float((by_deal * model.deal).sum())), unearned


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
