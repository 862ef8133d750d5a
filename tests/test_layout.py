"""The direction of imports, and the public names."""

import ast
import graphlib
from pathlib import Path

import pytest

import baseball_spiel

PACKAGE = Path(baseball_spiel.__file__).parent
# Each part may import only from those before it. "top" is the package's loose modules.
_SHARED = ["top", "numerics", "runtime", "model", "formats", "game", "policies"]
_GAME_THEORY = ["efg", "trees", "environments", "evaluation", "solvers", "benchmarking", "checks"]
_PAGES = ["report", "explorer"]
_SCOUTING = ["pitches", "estimate", "scouting"]
LAYERS = [*_SHARED, *_GAME_THEORY, *_PAGES, *_SCOUTING, "reporting", "__init__", "cli", "__main__"]
MODULES = {".".join(p.relative_to(PACKAGE).with_suffix("").parts): p for p in PACKAGE.rglob("*.py")}


def _imports(path):
    """Those inside functions and those for type checkers too."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
        for alias in node.names if isinstance(node, ast.Import | ast.ImportFrom) else ():
            assert not getattr(node, "level", 0)
            top, *parts = (prefix + alias.name).split(".")
            if top == "baseball_spiel":
                names = (".".join(parts), ".".join(parts[:-1]), "__init__")
                yield next(name for name in names if name in MODULES)


GRAPH = {module: set(_imports(path)) for module, path in MODULES.items()}


def _part(module):
    return module.partition(".")[0] if "." in module or module in LAYERS else "top"


def _reached_from(part):
    """Returns the parts that the part's modules import, directly or through others."""
    reached = [module for module in GRAPH if _part(module) == part]
    for module in reached:  # it grows as imports are met
        reached += GRAPH[module].difference(reached)
    return set(map(_part, reached))


@pytest.mark.parametrize("part", LAYERS)
def test_imports_run_one_way(part):
    assert _reached_from(part) <= set(LAYERS[: LAYERS.index(part) + 1])
    assert set(map(_part, GRAPH)) == set(LAYERS)


def test_efg_has_no_baseball_in_it():
    assert _reached_from("efg") == {"efg", "policies", "numerics", "runtime", "top"}


@pytest.mark.parametrize("part", ["pitches", "estimate"])
def test_fitting_a_kernel_needs_no_solver(part):
    assert _reached_from(part).isdisjoint(_GAME_THEORY)


def test_there_is_no_circle():
    assert len(list(graphlib.TopologicalSorter(GRAPH).static_order())) == len(GRAPH)


def test_each_public_name_is_listed_once_and_can_be_imported():
    stub = ast.parse((PACKAGE / "__init__.pyi").read_text())
    listed = [a.asname for n in stub.body if isinstance(n, ast.ImportFrom) for a in n.names]
    assert sorted(listed) == baseball_spiel.__all__ == dir(baseball_spiel)
    assert all(getattr(baseball_spiel, name) for name in listed)
