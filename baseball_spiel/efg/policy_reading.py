"""Reading any OpenSpiel policy into a flat array, without loading the compiled solvers."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyspiel

from baseball_spiel.arrays import Array
from baseball_spiel.errors import InputError


def state_after(game: pyspiel.Game, moves: Sequence[int]) -> pyspiel.State:
    state = game.new_initial_state()
    for move in moves:
        state.apply_action(move)
    return state


def read_strategy(played: Any, states: Any) -> Array:
    """A policy's action probabilities at one state per information set, as a strategy."""
    strategy = [1.0]
    for state in states:
        probabilities = played.action_probabilities(state)
        row = [probabilities.get(action, 0.0) for action in state.legal_actions()]
        if not (min(row) >= -1e-9 and abs(sum(row) - 1) < 1e-6):
            raise InputError(
                f"The policy gives {row} at {state.information_state_string()!r}. "
                "Give probabilities that sum to 1 over the legal actions."
            )
        strategy += row
    return np.array(strategy)
