"""The normal form: one row and one column per complete pure strategy. For toy trees only."""

import itertools
import math

import numpy as np

from baseball_spiel.efg.highs import Highs
from baseball_spiel.efg.sequence_form import SequenceForm, SequencePolicy
from baseball_spiel.efg.treeplex import Treeplex
from baseball_spiel.errors import TooLargeError
from baseball_spiel.numerics.arrays import Array

MAX_ENTRIES = 1_000_000


def strategy_digits(treeplex: Treeplex) -> float:
    """Returns the base-10 logarithm of the number of pure strategies."""
    return float(np.log10(treeplex.widths).sum())


def require_toy(digits: list[float], remedy: str) -> None:
    """Refuses a game with too many pure strategies.

    `digits` has each player's `strategy_digits`.
    """
    if sum(digits) > math.log10(MAX_ENTRIES):
        first, second = (
            f"{round(10**size):,}" if size < 9 else f"about 10^{size:,.0f}" for size in digits
        )
        raise TooLargeError(
            f"The normal form has {first} pure strategies for player 0 and {second} for player 1, "
            f"and takes at most {MAX_ENTRIES:,} pairs. {remedy}"
        )


def _pure_plans(treeplex: Treeplex) -> Array:
    """Returns the realization plan of each pure strategy, as [pure strategy, sequence]."""
    plans = []
    for chosen in itertools.product(*itertools.starmap(range, itertools.pairwise(treeplex.start))):
        strategy = np.zeros(treeplex.sequences)
        strategy[list(chosen)] = 1
        plans.append(treeplex.plan(strategy))
    return np.array(plans)


def solve_normal_form(form: SequenceForm) -> SequencePolicy:
    """Returns behavioural strategies that are equivalent to the matrix game's saddle point."""
    require_toy([strategy_digits(treeplex) for treeplex in form.players], "Use the method lp.")
    columns, rows = (_pure_plans(treeplex) for treeplex in form.players)
    matrix = rows @ (form.centred_A @ columns.T) / form.payoffs.unit
    # Minimise v subject to v >= each row's payoff; the multipliers are the row player's mix.
    program = np.block([[-matrix, np.ones((len(rows), 1))], [np.ones(len(columns)), 0]])
    mix, multipliers = Highs().minimize(
        np.append(np.zeros(len(columns)), 1),
        program,
        (np.append(np.zeros(len(rows)), 1), np.append(np.full(len(rows), np.inf), 1)),
        (np.append(np.zeros(len(columns)), -np.inf), np.full(len(columns) + 1, np.inf)),
    )
    plans = mix[:-1] @ columns, multipliers[:-1] @ rows
    return SequencePolicy(form, list(map(Treeplex.strategy, form.players, plans)))
