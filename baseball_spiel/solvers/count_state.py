"""The methods `count_state` and `habits`, whose play goes by the count and the previous pitch."""

import numpy as np

from baseball_spiel.errors import InputError
from baseball_spiel.evaluation.count_figures import solution_of
from baseball_spiel.evaluation.solution import Solution
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.model.league import Play
from baseball_spiel.model.plate_appearance import PlateAppearance
from baseball_spiel.model.rules import (
    REAL_BALLS,
    REAL_STRIKES,
)
from baseball_spiel.moved import forwarded_to
from baseball_spiel.numerics.arrays import normalized
from baseball_spiel.numerics.certificate import require_certified
from baseball_spiel.trees.induction.by_count import Profile, equilibrium, require_subgames

__getattr__ = forwarded_to("policies.legacy", only=("_state_of",))  # for older pickles
CERTIFIED_BELOW = 1e-8  # of half the payoffs' range


def habits_of(model: PlateAppearance, play: Play | None = None) -> Profile:
    """Returns `play` at each count. By default it is the league's, which the kernel carries."""
    if play is None and model.kernel.league is None:
        raise InputError(
            "This kernel carries no habits. Use a bundled mlb_2024 kernel, or one that `fit` made "
            "from pitches with counts."
        )
    if model.rules.balls > REAL_BALLS or model.rules.strikes > REAL_STRIKES:
        raise InputError("Nobody has been observed past 3-2. Use at most 4 balls and 3 strikes.")
    play = play or model.kernel.league.play  # type: ignore[union-attr]
    balls, strikes = np.divmod(model.rules.board, model.rules.strikes)
    by_count = normalized(play.pitch_mix[balls, strikes]), play.swing_by_cue[balls, strikes]
    return Profile(*(np.repeat(p[:, None], len(model.kernel.previous), axis=1) for p in by_count))


def solve_habits(game: BaseballGame) -> Solution:
    require_subgames(game.model, "habits")  # the best responses assume them
    return solution_of(game, game.model, habits_of(game.model), "habits")


def solve_count_state(game: BaseballGame) -> Solution:
    solution = solution_of(game, game.model, equilibrium(game.model))
    tolerance = game.model.payoff_range.tolerance(CERTIFIED_BELOW)
    require_certified("count_state", solution.exploitability, tolerance)
    return solution
