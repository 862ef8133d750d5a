"""Our CFR+ beside that of noregret, the fastest other library that we know, on one thread."""

import importlib.util
import os
from collections.abc import Iterator
from typing import Any

import baseball_spiel
from benchmarks.measure import Finding, at_least, below, duration, timed

_GAMES = ("leduc_poker", "three_pitches", "cards_tiny")
_KERNELS = {"NumPy": "FPKer", "MKL": "MKLKer"}
_ITERATIONS, _REPEATS = 300, 3
# Rounding decides ties between actions differently, so the two runs part by a little.
_SAME_EXPLOITABILITY = 0.02


def _ours(game: Any) -> tuple[float, float]:
    """Returns the least seconds for the iterations, and the exploitability after them."""
    baseball_spiel.CFRSolver(game, "cfr+", threads=1).run(iterations=2)  # which compiles
    solvers = [baseball_spiel.CFRSolver(game, "cfr+", threads=1) for _ in range(_REPEATS)]
    seconds = min(timed(lambda solver=solver: solver._iterate(_ITERATIONS)) for solver in solvers)
    return seconds, solvers[0].exploitability()


def _theirs(game: Any, kernel_name: str) -> tuple[float, float]:
    """Returns the same two figures for noregret. Building its matrices is left out."""
    import noregret

    kernel = getattr(noregret, kernel_name)()
    tree = noregret.to_efg(kernel, noregret.OpenSpielGame(kernel, str(game)))
    polytopes = tree.row_sequence_form_polytope, tree.column_sequence_form_polytope
    averages = []

    def solve() -> None:
        learners = [noregret.CFR_plus(kernel, polytope) for polytope in polytopes]
        options = {"alternation": True, "iteration_count": _ITERATIONS, "progress_bar": False}
        averages.append(noregret.rm(tree, *learners, **options))

    seconds = min(timed(solve) for _ in range(_REPEATS))
    return seconds, float(tree.exploitability(*averages[0]))


def noregret() -> Iterator[Finding]:
    if not importlib.util.find_spec("noregret"):
        yield Finding("noregret", "not installed: see CONTRIBUTING.md", "a result", False)
        return
    os.environ["MKL_NUM_THREADS"] = "1"  # MKL reads it when it is first loaded
    has_mkl = importlib.util.find_spec("sparse_dot_mkl") is not None
    kernels = [label for label in _KERNELS if has_mkl or label != "MKL"]
    for name in _GAMES:
        game = baseball_spiel.load_game(name)
        runs = {label: _theirs(game, _KERNELS[label]) for label in kernels}
        (seconds, gap), (their_seconds, their_gap) = _ours(game), min(runs.values())
        paces = {"ours": seconds} | {label: run[0] for label, run in runs.items()}
        yield Finding(
            f"A CFR+ iteration on `{name}`, ours and by each of noregret's kernels",
            ", ".join(f"{label} {duration(pace / _ITERATIONS)}" for label, pace in paces.items()),
        )
        yield at_least("Ours, faster than the faster kernel", their_seconds, seconds, 50)
        what = f"The exploitabilities {gap:.3e} and {their_gap:.3e}, relative difference"
        yield below(what, abs(gap / their_gap - 1), _SAME_EXPLOITABILITY)
