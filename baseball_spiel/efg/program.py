"""Player 1's sequence-form program, in the variables (x, q), as both back ends take it.

    min -q[0]   subject to   A'x - F'q >= 0,   E x = e,   x >= 0

The multipliers of the inequalities are player 0's plan y.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from scipy import sparse

from baseball_spiel.numerics.arrays import Array

if TYPE_CHECKING:  # it loads Numba, which a solver's own process does not need
    from baseball_spiel.efg.sequence_form import SequenceForm


@dataclass
class Program:
    cost: Array
    least: Array  # each variable's lower bound
    targets: Array  # the equalities' right-hand side
    matrices: list[sparse.csc_array]  # the inequalities, then the equalities
    curvature: sparse.csc_array | None = None  # P, if the objective also has the term v'P v / 2

    def take_matrices(self) -> list[sparse.csc_array]:
        taken, self.matrices = self.matrices, []
        return taken


class Pull(NamedTuple):
    """A term that holds player 1 near a strategy, wherever the program leaves him free.

    He pays for the square of each probability's change, in proportion to what is at stake at its
    set. That makes the program quadratic, and its answer inexact by a small share of `strength`.
    """

    strategy: Array
    strength: float


class Answer(NamedTuple):
    primal: Array
    multipliers: Array  # of the inequalities
    status: str = "solved"  # in the back end's own words


def _rescale(matrix: sparse.csc_array, rows: Array, columns: Array) -> None:
    matrix.data *= rows[matrix.indices]
    matrix.data *= np.repeat(columns, np.diff(matrix.indptr))


def _curvature(form: "SequenceForm", pull: Pull, columns: Array) -> sparse.csc_array:
    """Returns the pull's quadratic term.

    A change is x[sequence] - strategy[sequence] x[parent], which is linear in the plan.
    """
    opponent, sets = form.players
    at_stake = sets.greatest(abs(form.centred_A) @ np.ones(opponent.sequences)) / form.payoffs.unit
    # At a set that he hardly enters, dividing by his own reach would make the program too stiff.
    reach = np.maximum(sets.plan(pull.strategy), sets.plan(sets.uniform()))[sets.parent]
    weights = np.sqrt(pull.strength * np.repeat(at_stake / reach, sets.widths))
    sequences, parents = np.arange(1, sets.sequences), np.repeat(sets.parent, sets.widths)
    variables = np.concatenate([sequences, parents])
    terms = np.concatenate([weights, -weights * pull.strategy[1:]]) * columns[variables]
    shape = sets.sequences, len(columns)
    changes = sparse.csr_array((terms, (np.tile(sequences, 2), variables)), shape)
    curvature = sparse.csc_array(sparse.triu(changes.T @ changes))
    curvature.sum_duplicates()  # which sorts its indices: PIQP silently goes wrong on others
    return curvature


def program_of(
    form: "SequenceForm", rows: Array, columns: Array, pull: Pull | None = None
) -> Program:
    """Returns the form's program, with each row and column times its scale.

    Payoffs are in units of half their range.
    """
    opponent, treeplex = form.players
    flows, values = treeplex.constraints().tocsc(), -opponent.constraints().T
    # A in rows is A' in columns, so the first block is joined without being converted.
    inequalities = sparse.hstack([form.centred_A.T, values], format="csc")
    inequalities.data[: form.centred_A.nnz] /= form.payoffs.unit
    unused = sparse.csc_array((flows.shape[0], values.shape[1]))
    equalities = sparse.hstack([flows, unused], format="csc")
    _rescale(inequalities, rows[: opponent.sequences], columns)
    _rescale(equalities, rows[opponent.sequences :], columns)
    return Program(
        -np.eye(1, len(columns), treeplex.sequences)[0] * columns,
        np.repeat([0, -np.inf], [treeplex.sequences, values.shape[1]]),
        np.eye(1, flows.shape[0])[0] * rows[opponent.sequences :],
        [inequalities, equalities],
        pull and _curvature(form, pull, columns),
    )
