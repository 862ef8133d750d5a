"""Where the names in older pickles live today.

A pickle names each class by its module. These modules are made only when a pickle asks for one.
"""

import importlib
import importlib.util
import sys
from collections.abc import Callable
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

_PACKAGE = "baseball_spiel."


def _into(folder: str, old_prefix: str, names: str) -> dict[str, str]:
    """Returns entries for modules that kept their names when they moved into the folder."""
    return {old_prefix + name: f"{folder}.{name}" for name in names.split()}


_MODULES = {
    **_into("numerics", "", "certificate payoff_range"),
    **_into("evaluation", "solvers.", "figures information_states lp_solution path response"),
    **_into("evaluation", "solvers.", "scoring solution"),
    **_into("scouting", "", "advice advice.matchup advice.observed advice.plan advice.results"),
    **_into("scouting", "", "advice.strike_zone"),
    "advice.scouting": "scouting.advice.evidence",
    "solvers.win_expectancy": "game.win_expectancy",
    "analysis": "scouting.advice",
    "analysis.advice": "scouting.advice.results",
    "analysis.benchmark": "benchmarking",
    "analysis.benchmark.results": "benchmarking.results",
    "analysis.benchmark.suite": "benchmarking.suite",
    "analysis.bootstrap": "scouting.advice.results",
    "analysis.cast": "scouting.advice.results",
    "analysis.matchup": "scouting.advice.matchup",
    "analysis.path": "evaluation.path",
    "analysis.plan": "scouting.advice.plan",
    "analysis.win_expectancy": "game.win_expectancy",
    "analysis.verify": "checks.verify",
    "efg.best_response": "evaluation.response",
    "efg.population": "policies.given",
    "efg.walk": "efg.labelled",
    "efg.walked": "efg.labelled",
    "game.batch": "environments.batch",
    "game.policies": "policies.legacy",
    "model.records": "model.base_out",
    "solvers.any_game": "solvers.cfr",
    "solvers.best_response": "evaluation.response",
    "solvers.form_from_game": "efg.labelled",
    "solvers.form_from_model": "trees.explicit.form",
    "solvers.forms": "trees.choice",
    "solvers.lp": "efg.lp",
    "solvers.public_tree": "trees.public",
    "solvers.public_tree.cfr": "trees.public.cfr",
    "solvers.public_tree.form": "trees.explicit.form",
    "solvers.public_tree.histories": "trees.public.histories",
    "solvers.public_tree.policy": "policies.baseball",
    "solvers.public_tree.response": "evaluation.response",
    "solvers.sequence_form": "efg.sequence_form",
    "solvers.tree": "trees.explicit.histories",
    "solvers.tree.form": "trees.explicit.form",
    "solvers.tree.histories": "trees.explicit.histories",
    "solvers.treeplex": "efg.treeplex",
    "statcast": "pitches",
    "statcast.fetch": "pitches.fetch",
    "statcast.fit": "estimate.fit",
    "statcast.run_expectancy": "estimate.run_expectancy",
}
# Functions are pickled by name too, and these left their modules' classes behind.
_NAMES = {
    "best_response": "evaluation.response",
    "sequence_form": "trees.choice",
    "solve_double_oracle": "solvers.programs",
    "solve_lp": "solvers.programs",
    "_state_of": "policies.legacy",
}
_RENAMED = {
    "Billing": "Evidence",
    "CardSource": "BaseballSource",
    "PublicPolicy": "HistoryPolicy",
    "Record": "BaseOutState",
    "TreeSource": "BaseballSource",
    "WalkedResponse": "BestResponse",
    "WalkedSource": "LabelledSource",
    "_WalkedSource": "LabelledSource",
}


def renamed(state: dict[str, Any], **names: str) -> dict[str, Any]:
    """Returns a pickle's attributes under today's names."""
    return {names.get(name, name): value for name, value in state.items()}


def forwarded_to(module: str, only: tuple[str, ...] = ()) -> Callable[[str], Any]:
    """Returns a module's `__getattr__` that looks in another of the package's modules."""

    def find(name: str) -> Any:
        if name.startswith("__") or (only and name not in only):
            raise AttributeError(name)
        found = importlib.import_module(_PACKAGE + _NAMES.get(name, module))
        return getattr(found, _RENAMED.get(name, name))

    return find


class _Finder(MetaPathFinder, Loader):
    def find_spec(self, name: str, path: Any, target: Any = None) -> ModuleSpec | None:
        if name.startswith(_PACKAGE) and name.removeprefix(_PACKAGE) in _MODULES:
            return importlib.util.spec_from_loader(name, self, is_package=True)
        return None

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = forwarded_to(_MODULES[module.__name__.removeprefix(_PACKAGE)])


def install() -> None:
    # First, so that a folder which an upgrade left empty cannot pass for the package.
    sys.meta_path.insert(0, _Finder())
