"""OpenSpiel's own sequence-form LP, as an independent reference."""

import importlib.util
import warnings
from typing import Any

import numpy as np
import pyspiel
from open_spiel.python import policy

from baseball_spiel.arrays import normalized
from baseball_spiel.errors import InputError, SolverError

# ECOS, which OpenSpiel uses, stops near 1e-7.
CERTIFIED_BELOW = 1e-6
MAX_SEQUENCES = 6_000


class _Joined(policy.Policy):
    def __init__(self, game: pyspiel.Game, by_player: list[Any]) -> None:
        super().__init__(game, [0, 1])
        self._by_player = by_player

    def action_probabilities(self, state: Any, player_id: int | None = None) -> dict[int, float]:
        given = self._by_player[state.current_player()].action_probabilities(state)
        # Off the path of play its entries are quotients of rounding errors, such as -3.3.
        weights = np.maximum(np.nan_to_num(list(given.values())), 0)
        return dict(zip(given, normalized(weights).tolist(), strict=True))


def obstacle(game: pyspiel.Game) -> str:
    """Why it cannot be run on this game, if it cannot."""
    if importlib.util.find_spec("ecos") is None:
        return "OpenSpiel's LP needs the package ecos. Run `pip install ecos`, or use lp."
    if game.get_type().utility != pyspiel.GameType.Utility.ZERO_SUM:
        return "OpenSpiel's LP takes no constant-sum game. Use lp."
    return ""


def solve_openspiel_lp(game: pyspiel.Game) -> tuple[float, policy.Policy]:
    """Player 1's value and both players' policy. The caller must certify them."""
    if reason := obstacle(game):
        raise InputError(reason)
    from open_spiel.python.algorithms import sequence_form_lp  # cvxpy takes a second to load

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about its accuracy, which the caller measures
            _, value, *policies = sequence_form_lp.solve_zero_sum_game(game)
        return float(value), _Joined(game, policies)
    except Exception as error:  # it swallows a solver's failure, and then fails in any way
        cause = " ".join(f"{type(error).__name__}: {error}".split())[:200]
        raise SolverError(f"OpenSpiel's own LP failed ({cause}). Use lp.") from error
