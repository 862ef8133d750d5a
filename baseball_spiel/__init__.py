"""The baseball plate appearance as an OpenSpiel game. Importing this registers the games.

The names in `__all__` are the public interface; the submodules may change between releases.
"""

import importlib
from typing import TYPE_CHECKING, Any

from baseball_spiel import moved
from baseball_spiel.errors import InputError, Notice, SolverError, TooLargeError
from baseball_spiel.game import gambit
from baseball_spiel.game.game import register
from baseball_spiel.game.loading import load_game
from baseball_spiel.model.rules import OUTCOMES
from baseball_spiel.solvers.methods import solve
from baseball_spiel.solvers.solution import Solution
from baseball_spiel.version import __version__ as __version__

# Imported on first use, because Numba, SciPy, pandas and matplotlib are slow to load.
_LAZY = {
    "advice.matchup": ("matchup",),
    "solvers.path": ("strategy_along",),
    "advice.plan": ("plan", "plan_lineup"),
    "checks.verify": ("verify",),
    "solvers.win_expectancy": ("win_expectancy",),
    "benchmarking.results": ("load_benchmark",),
    "benchmarking.suite": ("benchmark",),
    "efg.population": ("Population",),
    "efg.sequence_form": ("SequenceForm",),
    "estimate.base_running": ("fit_base_running",),
    "estimate.fit": ("fit",),
    "estimate.run_expectancy": ("fit_run_expectancy",),
    "game.batch": ("BatchEnvironment",),
    "pitches.fetch": ("fetch",),
    "report.convergence": ("plot_convergence", "plot_scaling"),
    "report.page": ("write_report",),
    "report.path_plot": ("plot_path",),
    "report.plots": ("plot_aims", "plot_leverage", "plot_strategy", "plot_swing_rates"),
    "solvers.any_game": (
        "CFRSolver",
        "best_response",
        "sequence_form",
        "solve_double_oracle",
        "solve_lp",
    ),
    "solvers.information_states": ("information_states",),
    "solvers.scoring": ("score",),
}

if TYPE_CHECKING:
    from baseball_spiel.advice.matchup import matchup
    from baseball_spiel.advice.plan import plan, plan_lineup
    from baseball_spiel.benchmarking.results import load_benchmark
    from baseball_spiel.benchmarking.suite import benchmark
    from baseball_spiel.checks.verify import verify
    from baseball_spiel.efg.population import Population
    from baseball_spiel.efg.sequence_form import SequenceForm
    from baseball_spiel.estimate.base_running import fit_base_running
    from baseball_spiel.estimate.fit import fit
    from baseball_spiel.estimate.run_expectancy import fit_run_expectancy
    from baseball_spiel.game.batch import BatchEnvironment
    from baseball_spiel.pitches.fetch import fetch
    from baseball_spiel.report.convergence import plot_convergence, plot_scaling
    from baseball_spiel.report.page import write_report
    from baseball_spiel.report.path_plot import plot_path
    from baseball_spiel.report.plots import (
        plot_aims,
        plot_leverage,
        plot_strategy,
        plot_swing_rates,
    )
    from baseball_spiel.solvers.any_game import (
        CFRSolver,
        best_response,
        sequence_form,
        solve_double_oracle,
        solve_lp,
    )
    from baseball_spiel.solvers.information_states import information_states
    from baseball_spiel.solvers.path import strategy_along
    from baseball_spiel.solvers.scoring import score
    from baseball_spiel.solvers.win_expectancy import win_expectancy
else:

    def __getattr__(name: str) -> Any:
        for module, names in _LAZY.items():
            if name in names:
                return getattr(importlib.import_module(f"{__name__}.{module}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


__all__ = [
    "OUTCOMES",
    "BatchEnvironment",
    "CFRSolver",
    "InputError",
    "Notice",
    "Population",
    "SequenceForm",
    "Solution",
    "SolverError",
    "TooLargeError",
    "benchmark",
    "best_response",
    "fetch",
    "fit",
    "fit_base_running",
    "fit_run_expectancy",
    "information_states",
    "load_benchmark",
    "load_game",
    "matchup",
    "plan",
    "plan_lineup",
    "plot_aims",
    "plot_convergence",
    "plot_leverage",
    "plot_path",
    "plot_scaling",
    "plot_strategy",
    "plot_swing_rates",
    "score",
    "sequence_form",
    "solve",
    "solve_double_oracle",
    "solve_lp",
    "strategy_along",
    "verify",
    "win_expectancy",
    "write_report",
]


def __dir__() -> list[str]:
    return sorted(__all__)


register()
gambit.register()
moved.install()
