"""The sequence-form program on PIQP, a sparse interior-point solver.

The constraints are trees, so their factors have almost no fill. A deep sequence has a tiny weight,
which stalls the method unless rows and columns are first brought nearer to one size.
"""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import sparse

from baseball_spiel.efg.program import Answer, Program
from baseball_spiel.numerics.arrays import Array

if TYPE_CHECKING:  # it loads Numba, which a solver's own process does not need
    from baseball_spiel.efg.sequence_form import SequenceForm

MAX_ITERATIONS = 250


def usual_tilt(form: "SequenceForm") -> float:
    """Returns the tilt to start with.

    A *tilt* shrinks the variables and grows the multipliers by that factor.

    PIQP loses digits in whichever are much the smaller. On the ladder, and in poker, this one
    leaves the variables' norm at a tenth to a half of the multipliers'.
    """
    return form.entries**0.25


def tilt_from(answer: Answer, tilt: float) -> float:
    """Returns the tilt that would have balanced an answer which was found under `tilt`."""
    variables, multipliers = (np.linalg.norm(part) for part in answer[:2])
    return tilt * math.sqrt(4 * variables / multipliers)


def balancing_scales(form: "SequenceForm", tilt: float = 1.0) -> tuple[Array, Array]:
    """Returns scales for the program's rows and columns.

    Each is the square root of its size under uniform play.
    """
    opponent, treeplex = form.players
    plan = treeplex.plan(treeplex.uniform())
    at_stake = plan @ abs(form.centred_A) / form.payoffs.unit
    by_set, by_sequence, _ = opponent.back_up(at_stake, opponent.uniform())
    # Where nothing is at stake, any scale will do.
    least = by_set[by_set > 0].min(initial=1.0)
    by_set, root = np.maximum(by_set, least), max(by_sequence[0], least)
    rows = np.concatenate([opponent.spread(by_set, root), [1.0], plan[treeplex.parent]])
    return rows**-0.5 / tilt, np.concatenate([plan, [root], by_set]) ** 0.5 * tilt


def tolerance_for(form: "SequenceForm") -> float:
    """Returns the tightest tolerance that rounding allows.

    Rounding adds up over the program, and past that the method stalls.
    """
    return min(max(4e-16 * form.entries, 1e-12), 4e-9)


def minimize(program: Program, tolerance: float, verbose: bool) -> Answer:
    """Returns the last iterate, converged or not: the caller certifies it.

    It empties `program`, as PIQP keeps copies of its own.
    """
    import piqp  # only large games need it

    solver: Any = piqp.SparseSolver()
    settings, width = solver.settings, len(program.cost)
    settings.eps_abs = settings.eps_duality_gap_abs = tolerance
    settings.eps_rel = settings.eps_duality_gap_rel = tolerance / 10
    settings.max_iter, settings.verbose = MAX_ITERATIONS, verbose
    settings.preconditioner_iter = 0  # the program comes scaled
    # Staying further from the boundary saves a fifth of the iterations on the larger trees.
    settings.tau = 0.95
    inequalities, equalities = program.take_matrices()
    height = inequalities.shape[0]
    solver.setup(
        sparse.csc_matrix((width, width) if program.curvature is None else program.curvature),
        program.cost,
        sparse.csc_matrix(equalities),
        program.targets,
        sparse.csc_matrix(inequalities),
        *(np.zeros(height), np.full(height, np.inf)),
        *(program.least, np.full(width, np.inf)),
    )
    del inequalities, equalities
    solver.solve()
    status = solver.result.info.status.name.removeprefix("PIQP_").lower().replace("_", " ")
    return Answer(solver.result.x, solver.result.z_l, status)


def progress_reader(tolerance: float, advance: Callable[[float], None]) -> Callable[[str], None]:
    """Turns PIQP's log into progress from 0 to 1: the share of the duality gap's digits closed."""
    widest, done = tolerance * 10, 0.0

    def read(line: str) -> None:
        nonlocal widest, done
        try:
            iteration, _, _, gap, *_ = map(float, line.split())
        except ValueError:
            return
        if iteration and 0 < gap < math.inf:
            widest = max(widest, gap)
            share = min(max(math.log(widest / gap) / math.log(widest / tolerance), done), 1.0)
            advance(share - done)
            done = share

    return read
