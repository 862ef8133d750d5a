"""Player 1's sequence-form program, in the variables (x, q), as both back ends take it.

    min -q[0]   subject to   A'x - F'q >= 0,   E x = e,   x >= 0

The multipliers of the inequalities are player 0's plan y.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from scipy import sparse

from baseball_spiel.arrays import Array

if TYPE_CHECKING:  # it loads Numba, which a solver's own process does not need
    from baseball_spiel.efg.sequence_form import SequenceForm


@dataclass
class Program:
    cost: Array
    least: Array  # each variable's lower bound
    targets: Array  # the equalities' right-hand side
    matrices: list[sparse.csc_array]  # the inequalities, then the equalities

    def take_matrices(self) -> list[sparse.csc_array]:
        taken, self.matrices = self.matrices, []
        return taken


class Answer(NamedTuple):
    primal: Array
    multipliers: Array  # of the inequalities
    status: str = "solved"  # in the back end's own words


def _rescale(matrix: sparse.csc_array, rows: Array, columns: Array) -> None:
    matrix.data *= rows[matrix.indices]
    matrix.data *= np.repeat(columns, np.diff(matrix.indptr))


def program_of(form: "SequenceForm", rows: Array, columns: Array) -> Program:
    """With payoffs in units of half their range, and each row and column times its scale."""
    opponent, own = form.players
    flows, values = own.constraints().tocsc(), -opponent.constraints().T
    # A in rows is A' in columns, so the first block is joined without being converted.
    inequalities = sparse.hstack([form.centred_A.T, values], format="csc")
    inequalities.data[: form.centred_A.nnz] /= form.payoffs.unit
    unused = sparse.csc_array((flows.shape[0], values.shape[1]))
    equalities = sparse.hstack([flows, unused], format="csc")
    _rescale(inequalities, rows[: opponent.sequences], columns)
    _rescale(equalities, rows[opponent.sequences :], columns)
    return Program(
        -np.eye(1, len(columns), own.sequences)[0] * columns,
        np.repeat([0, -np.inf], [own.sequences, values.shape[1]]),
        np.eye(1, flows.shape[0])[0] * rows[opponent.sequences :],
        [inequalities, equalities],
    )
