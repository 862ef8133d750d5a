"""The solvers that can be raced, behind OpenSpiel's two solver methods.

An entrant is a generator that pauses after each stage, so that the stages are timed apart:
imports and compiling, then building the tree, then making the solver, which it yields. Each
imports its own libraries, so that its time and memory are not charged to the others.
"""

import importlib
import importlib.util
import inspect
import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import pyspiel
from open_spiel.python.policy import UniformRandomPolicy

from baseball_spiel.efg.variants import CFR_VARIANTS
from baseball_spiel.formats.delimited import as_number
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.game.ladder import ONE_PITCH
from baseball_spiel.policies.sets import state_after

Stages = Iterator[Any]


class Solver(NamedTuple):
    evaluate_and_update_policy: Callable[[], Any]
    average_policy: Callable[[], Any]


def _in_one_step(solve: Callable[[], Any]) -> Solver:
    found: list[Any] = []
    return Solver(lambda: found.append(solve()), lambda: found[-1])


def _compile_cfr(game: pyspiel.Game) -> None:
    from baseball_spiel.trees.choice import compile_for

    compile_for(game)


def _compile_double_oracle(game: pyspiel.Game) -> None:
    from baseball_spiel.policies.given import as_policy
    from baseball_spiel.solvers.double_oracle import solve_by_double_oracle
    from baseball_spiel.trees.choice import one_pitch_like

    small = one_pitch_like(game)
    start = small.strategies(as_policy(UniformRandomPolicy(small.game)))
    solve_by_double_oracle(small, start, whole_fits=False)


def _our_lp(method: str, game: pyspiel.Game, seed: int, /, **options: Any) -> Stages:
    from baseball_spiel.solvers.programs import solve_by_programs, solve_lp
    from baseball_spiel.trees.choice import as_form, with_tree_built

    for backend in ("highs", "piqp"):
        solve_lp(ONE_PITCH, backend=backend)
    has_cards = isinstance(game, BaseballGame) and game.model.has_secret_cards
    if method != "lp" or has_cards:  # whose certificate is on the public tree
        _compile_cfr(game)
    if method == "double_oracle":
        _compile_double_oracle(game)
    yield
    solved = as_form(game, method) if method == "lp" else with_tree_built(game)
    yield
    yield _in_one_step(lambda: solve_by_programs(solved, method, **options).policy)


def variant_in(name: str) -> tuple[str, float | None]:
    """Returns the variant and the averaging power in a name. `sapcfr+^8` has the power 8."""
    variant, caret, power = name.partition("^")
    return variant, as_number(power) if caret else None


def _our_cfr(name: str, game: pyspiel.Game, seed: int, /, **options: Any) -> Stages:
    from baseball_spiel.solvers.cfr import CFRSolver
    from baseball_spiel.trees.choice import with_tree_built

    _compile_cfr(game)
    yield
    solved = with_tree_built(game)
    yield
    variant, power = variant_in(name)
    options.setdefault("averaging_power", power)
    solver = CFRSolver(solved, variant, **options)
    yield Solver(solver.evaluate_and_update_policy, partial(solver.average_policy, copy=False))


def _our_backward(method: str, game: pyspiel.Game, seed: int) -> Stages:
    from baseball_spiel.solvers.methods import solve

    solve(ONE_PITCH, method)
    yield from (None, None)
    yield _in_one_step(lambda: solve(game, method).policy)


def _uniform(game: pyspiel.Game, seed: int) -> Stages:
    def stop() -> None:
        raise StopIteration

    yield from (None, None)
    yield Solver(stop, lambda: UniformRandomPolicy(game))


def _openspiel_lp(game: pyspiel.Game, seed: int) -> Stages:
    from baseball_spiel.efg.openspiel_lp import solve_openspiel_lp

    importlib.import_module("open_spiel.python.algorithms.sequence_form_lp")
    yield from (None, None)
    yield _in_one_step(lambda: solve_openspiel_lp(game)[1])


def _takes_a_seed(kind: Any) -> bool:
    try:
        return "seed" in inspect.signature(kind).parameters
    except ValueError:  # compiled code may not say
        return False


def _imported(path: str, game: pyspiel.Game, seed: int, /, **options: Any) -> Stages:
    module, _, name = path.partition(":")
    kind = getattr(importlib.import_module(module), name)
    seeded = {"seed": seed} if _takes_a_seed(kind) else {}
    if "torch" in sys.modules:
        sys.modules["torch"].manual_seed(seed)
    yield from (None, None)
    yield kind(game, **seeded | options)


def _fictitious_play(game: pyspiel.Game, seed: int) -> Stages:
    from open_spiel.python.algorithms.fictitious_play import XFPSolver

    yield from (None, None)
    solver = XFPSolver(game)
    yield Solver(solver.iteration, solver.average_policy)


class _OnTree(NamedTuple):
    """A C++ policy, which must be asked about the states of the tree that it was made on."""

    tree: pyspiel.Game
    policy: Any

    def action_probabilities(self, state: Any) -> dict[int, float]:
        return self.policy.action_probabilities(state_after(self.tree, state.history()))


def _compiled(name: str, game: pyspiel.Game, seed: int, /, **options: Any) -> Stages:
    yield
    tree = pyspiel.convert_to_cached_tree(game)
    pyspiel.UniformRandomPolicy(tree)  # the cache fills lazily, and this visits all of it
    yield
    sampled = "MCCFR" in name
    solver = getattr(pyspiel, name)(tree, **({"seed": seed} if sampled else {}) | options)
    step = solver.run_iteration if sampled else solver.evaluate_and_update_policy
    yield Solver(step, lambda: _OnTree(tree, solver.average_policy()))


def _outcome_sampling(game: pyspiel.Game, seed: int, /, **options: Any) -> Stages:
    options = {"seed": seed} | options
    if isinstance(game, BaseballGame):
        from baseball_spiel.benchmarking.outcome_sampling import OutcomeSampling

        yield from (None, None)
        yield OutcomeSampling(game, **options)
    else:
        yield from (None, None)
        solver = pyspiel.OutcomeSamplingMCCFRSolver(game, **options)
        yield Solver(solver.run_iteration, solver.average_policy)


def _liteefg(game: pyspiel.Game, seed: int) -> Stages:
    import LiteEFG
    from LiteEFG.baselines import CFRplus

    yield
    with tempfile.TemporaryDirectory() as home:
        # LiteEFG caches games there, by name alone. The second is where Windows looks.
        os.environ["HOME"] = os.environ["USERPROFILE"] = home
        environment = LiteEFG.OpenSpielEnv(game, traverse_type="Enumerate", regenerate=True)
    yield
    graph = CFRplus.graph()
    environment.set_graph(graph)
    strategy = graph.current_strategy()

    def step() -> None:
        graph.update_graph(environment)
        environment.update_strategy(strategy)

    yield Solver(step, lambda: environment.get_strategy(strategy, "linear-avg-iterate")[0])


_PYTHON = "open_spiel.python.algorithms"
OURS: dict[str, Callable[..., Stages]] = {
    **{method: partial(_our_lp, method) for method in ("lp", "double_oracle")},
    **{variant: partial(_our_cfr, variant) for variant in (*CFR_VARIANTS, "sapcfr+^8")},
    **{method: partial(_our_backward, method) for method in ("count_state", "history_tree")},
    "uniform": _uniform,
}
OTHERS: dict[str, Callable[..., Stages]] = {
    "openspiel_lp": _openspiel_lp,
    "openspiel_cfr": partial(_imported, f"{_PYTHON}.cfr:CFRSolver"),
    "openspiel_cfr+": partial(_imported, f"{_PYTHON}.cfr:CFRPlusSolver"),
    "openspiel_dcfr": partial(_imported, f"{_PYTHON}.discounted_cfr:DCFRSolver"),
    "openspiel_cpp_cfr": partial(_compiled, "CFRSolver"),
    "openspiel_cpp_cfr+": partial(_compiled, "CFRPlusSolver"),
    "openspiel_external_mccfr": partial(_compiled, "ExternalSamplingMCCFRSolver"),
    "openspiel_outcome_mccfr": _outcome_sampling,
    "openspiel_fictitious_play": _fictitious_play,
    "liteefg_cfr+": _liteefg,
}
EXACT = ("lp", "double_oracle", "count_state", "history_tree", "openspiel_lp")


def is_our_cfr(name: str) -> bool:
    return variant_in(name)[0] in CFR_VARIANTS


def is_ours(name: str) -> bool:
    return name in OURS or is_our_cfr(name)


def stages_of(name: str, game: pyspiel.Game, seed: int, options: dict[str, Any]) -> Stages:
    by_name = partial(_our_cfr if is_our_cfr(name) else _imported, name)
    return (OURS | OTHERS).get(name, by_name)(game, seed, **options)


def is_installed(name: str) -> bool:
    return name != "liteefg_cfr+" or importlib.util.find_spec("LiteEFG") is not None
