"""OpenSpiel's own sequence-form LP, as an independent reference."""

from typing import Any

import pyspiel
from open_spiel.python import policy

from baseball_spiel.errors import SolverError

# ECOS, which OpenSpiel uses, stops near 1e-8.
CERTIFIED_BELOW = 1e-6


class _Joined(policy.Policy):
    def __init__(self, game: pyspiel.Game, by_player: list[Any]) -> None:
        super().__init__(game, [0, 1])
        self._by_player = by_player

    def action_probabilities(self, state: Any, player_id: int | None = None) -> dict[int, float]:
        return self._by_player[state.current_player()].action_probabilities(state)


def solve_openspiel_lp(game: pyspiel.Game) -> tuple[float, policy.Policy]:
    """Player 1's value and both players' policy. The caller must certify them."""
    from open_spiel.python.algorithms import sequence_form_lp

    try:
        _, value, *policies = sequence_form_lp.solve_zero_sum_game(game)
        return float(value), _Joined(game, policies)
    except (TypeError, AssertionError) as error:  # how a failure that it swallowed comes out
        raise SolverError(f"OpenSpiel's LP found no solution ({error}). Use lp.") from error
