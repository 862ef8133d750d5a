"""One way to call HiGHS: checked status, tight tolerances, no output."""

from typing import Any

import highspy
import numpy as np

from baseball_spiel.errors import SolverError
from baseball_spiel.numerics.arrays import Array

Bounds = tuple[Array, Array]
# The smallest tolerances that HiGHS accepts. Deep histories have tiny probabilities.
_OPTIONS = {
    "output_flag": False,
    "primal_feasibility_tolerance": 1e-10,
    "dual_feasibility_tolerance": 1e-10,
    "small_matrix_value": 1e-12,
}


class Highs:
    def __init__(self, **options: Any) -> None:
        self._highs = highspy.Highs()
        for name, value in (_OPTIONS | options).items():
            if self._highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
                raise SolverError(f"HiGHS refuses the option {name}={value}. Upgrade highspy.")

    def minimize(
        self,
        cost: Array,
        matrix: Any,
        rows: Bounds,
        columns: Bounds,
    ) -> tuple[Array, Array]:
        """Minimises cost'x with `matrix @ x` within `rows` and x within `columns`.

        `matrix` is a NumPy or a SciPy sparse array. Returns x and the rows' multipliers.
        """
        height, width = matrix.shape
        if isinstance(matrix, np.ndarray):
            starts, values = np.arange(height + 1) * width, matrix.ravel()
            indices = np.tile(np.arange(width), height)
        else:
            matrix = matrix.tocsr()
            starts, indices, values = matrix.indptr, matrix.indices, matrix.data
        highs: Any = self._highs
        loaded = highs.passModel(
            *(width, height, len(values)),
            *(highspy.MatrixFormat.kRowwise, highspy.ObjSense.kMinimize, 0.0),
            *(cost, *columns, *rows),
            *(starts.astype(np.int32), indices.astype(np.int32), values),
            np.zeros(width, np.int32),
        )
        if loaded != highspy.HighsStatus.kError:
            highs.run()
        if (status := highs.getModelStatus()) != highspy.HighsModelStatus.kOptimal:
            raise SolverError(f"HiGHS found no optimum: {highs.modelStatusToString(status)}.")
        solution = highs.getSolution()
        return np.array(solution.col_value), np.array(solution.row_dual)
