"""The baseball plate appearance as an OpenSpiel game. Importing this registers the games.

The names in `__all__` are the public interface; the submodules may change between releases.
"""

import importlib
from typing import Any

from baseball_spiel import moved
from baseball_spiel.errors import InputError, Notice, SolverError, TooLargeError
from baseball_spiel.game.game import register
from baseball_spiel.model.rules import OUTCOMES
from baseball_spiel.solvers.methods import solve
from baseball_spiel.solvers.solution import Solution

__version__ = "0.1.0"

# Imported on first use, because Numba, SciPy, pandas and matplotlib are slow to load.
_LAZY = {
    "SequenceForm": "efg.sequence_form",
    "sequence_form": "solvers.any_game",
    "solve_lp": "efg.lp",
    "best_response": "efg.best_response",
    "CFRSolver": "efg.cfr",
    "strategy_along": "analysis.path",
    "verify": "analysis.verify",
    "benchmark": "benchmarking.suite",
    "load_benchmark": "benchmarking.results",
    "matchup": "analysis.matchup",
    "fit": "estimate.fit",
    "fit_run_expectancy": "estimate.run_expectancy",
    "fetch": "pitches.fetch",
    "write_report": "report.page",
    "plot_strategy": "report.plots",
    "plot_aims": "report.plots",
    "plot_leverage": "report.plots",
    "plot_swing_rates": "report.plots",
    "plot_path": "report.plots",
    "plot_convergence": "report.convergence",
}
__all__ = ["OUTCOMES", "InputError", "Notice", "Solution", "SolverError", "TooLargeError", "solve"]
__all__ += list(_LAZY)


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_LAZY[name]}"), name)


def __dir__() -> list[str]:
    return sorted(__all__)


register()
moved.install()
