"""CFR against other libraries, variant against variant, and up the ladder."""

import json
import os
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

import baseball_spiel
from baseball_spiel.benchmarking.ladder import LADDER
from baseball_spiel.efg.variants import CFR_VARIANTS, DEFAULT_VARIANT
from benchmarks.measure import Finding, at_least, below, command, duration, fastest, under

RIVALS = ("liteefg_cfr+", "openspiel_cpp_cfr+")


def rivals() -> Iterator[Finding]:
    for game, factor in (("tiny", 30), ("three_pitches", 300), ("leduc_poker", 10)):
        runs = baseball_spiel.benchmark(game, ["cfr+", *RIVALS], time_limit=3, setup_limit=900).runs
        if failed := [run for run in runs if not run["trace"]]:
            yield Finding(
                f"{failed[0]['solver']} on `{game}`", failed[0]["detail"], "a result", False
            )
        pace = {run["solver"]: run["seconds"] / run["iterations"] for run in runs if run["trace"]}
        rival = min(set(RIVALS) & set(pace), key=pace.__getitem__)
        what = f"A CFR+ iteration on `{game}`, faster than the best rival (`{rival}`)"
        yield at_least(what, pace[rival], pace["cfr+"], factor)


def variants() -> Iterator[Finding]:
    entrants, target = ["lp", *CFR_VARIANTS], 1e-6
    runs = baseball_spiel.benchmark(
        "three_pitches", entrants, time_limit=600, target_exploitability=target
    ).runs
    for run in runs:
        measured = f"{duration(run['seconds'])}, {run['iterations']:,} iteration(s)"
        if run["exploitability"] > target:
            measured = f"not reached: {run['exploitability']:.1e} after {measured}"
        yield Finding(f"`{run['solver']}` to exploitability 1e-6 on 12,916 sets", measured)
    best = min(runs[1:], key=lambda run: (max(run["exploitability"], target), run["seconds"]))[
        "solver"
    ]
    yield Finding("The fastest variant", f"`{best}`", "the default", best == DEFAULT_VARIANT)


def _bandwidth() -> float:
    """Bytes a second that all cores move when adding in place to arrays far larger than cache."""
    cores = os.cpu_count() or 1
    pairs = [np.ones((2, 100_000_000 // cores)) for _ in range(cores)]
    with ThreadPoolExecutor(cores) as pool:
        (seconds,) = fastest(lambda: list(pool.map(lambda p: np.add(p[0], p[1], out=p[0]), pairs)))
    return 1.5 * sum(pair.nbytes for pair in pairs) / seconds


def _traffic(form: baseball_spiel.SequenceForm) -> int:
    """The bytes that one iteration cannot avoid moving, if nothing stays in cache.

    A is read twice at 12 bytes an entry. Each sequence has a row start (4), four numbers read and
    written (64), and its plan read twice and rewritten from its strategy (32). A set has two
    indices read twice (16).
    """
    return 24 * form.A.nnz + sum(100 * own.sequences + 16 * own.infosets for own in form.players)


def _step(solver: baseball_spiel.CFRSolver, iterations: int) -> None:
    for _ in range(iterations):
        solver.evaluate_and_update_policy()


def _two_cores() -> float:
    """The most that a second thread can give here. Virtual cores may share a real one."""
    solvers = [baseball_spiel.CFRSolver(LADDER["five_pitches"], threads=1) for _ in range(2)]
    step = partial(_step, iterations=20)
    with ThreadPoolExecutor(2) as pool:
        one, two = fastest(lambda: step(solvers[0]), lambda: list(pool.map(step, solvers)))
    return 2 * one / two


def ladder() -> Iterator[Finding]:
    bandwidth = _bandwidth()
    yield Finding("Memory bandwidth, all cores", f"{bandwidth / 1e9:.1f} GB/s")
    yield Finding("Work done by two independent solvers at once", f"{_two_cores():.2f}x one's")
    for name, game in LADDER.items():
        form = baseball_spiel.sequence_form(game)
        iterations = max(20_000_000 // form.A.nnz, 3)
        solvers = baseball_spiel.CFRSolver(form), baseball_spiel.CFRSolver(form, threads=1)
        pace, alone = np.divide(
            fastest(*(partial(_step, s, iterations) for s in solvers)), iterations
        )
        share = _traffic(form) / pace / bandwidth
        yield Finding(
            f"An iteration on `{name}` ({form.A.nnz:,} non-zeros)",
            f"{duration(pace)} ({duration(alone)} on one core), {duration(pace / form.A.nnz)} a "
            f"non-zero, {share:.0%} of bandwidth",
        )
        del form, solvers
    run = command("solve", "--method=cfr", "--target_exploitability=1e-4", "--format=json")
    yield under("A `solve --method=cfr` process on the full game", run, 6)
    yield below("Its exploitability", json.loads(run.output)["exploitability"], 1e-4)
