"""The one builder of a `Solution`."""

from baseball_spiel.evaluation.cards import card_figures
from baseball_spiel.evaluation.figures import PlayFigures, count_rows, meeting_figures, results_of
from baseball_spiel.evaluation.solution import Solution
from baseball_spiel.numerics.certificate import Score
from baseball_spiel.policies.policy import Policy


def assembled(policy: Policy, method: str, score: Score, figures: PlayFigures) -> Solution:
    model = policy.game.model
    rows = count_rows(model, figures)
    return Solution(
        policy.game,
        method,
        score.value,
        score.exploitability,
        results_of(model, figures.flow),
        policy,
        rows,
        bracket=score.bracket if model.has_secret_cards else None,
        _cards=card_figures(model, figures, rows, score.value),
        _meetings=meeting_figures(model, figures.flow),
    )
