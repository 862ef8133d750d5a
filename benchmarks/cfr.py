"""CFR against other libraries, variant against variant, and up the ladder."""

import os
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

import baseball_spiel
from baseball_spiel.benchmarking.ladder import Instance
from baseball_spiel.benchmarking.rungs import FIGURES
from baseball_spiel.benchmarking.summary import seconds_to
from baseball_spiel.efg.variants import DEFAULT_VARIANT
from baseball_spiel.game.ladder import LADDER
from baseball_spiel.model.base_out import BASE_OUT_STATES
from baseball_spiel.trees.limits import MAX_CELLS
from benchmarks import peer
from benchmarks.measure import Finding, at_least, duration, fastest, timed

RIVALS = ("liteefg_cfr+", "openspiel_cpp_cfr+")
FASTEST = "sapcfr+^8"
NEW_VARIANTS = ("sapcfr+", "pdcfr+", "dcfr+")
_LIMIT = 12  # seconds; a run that is stopped counts with these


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
    yield from peer.noregret()


def seconds_to_gaps(
    game: object, variant: str, power: float | None, gaps: Sequence[float], limit: float
) -> list[float]:
    """Less the checks; infinite past the limit."""
    solver, seconds = baseball_spiel.CFRSolver(game, variant, averaging_power=power), 0.0
    found: list[float] = []
    while len(found) < len(gaps) and seconds <= limit:
        seconds += timed(partial(_step, solver, 10 + solver.iterations // 50))
        reached = solver.exploitability()
        found += [seconds for gap in gaps[len(found) :] if reached <= gap]
    return found + [np.inf] * (len(gaps) - len(found))


def _seconds_to_target(game: object, variant: str, power: float | None) -> float:
    return seconds_to_gaps(game, variant, power, [1e-6], _LIMIT)[0]


def variants() -> Iterator[Finding]:
    ratios = []
    for base_out in BASE_OUT_STATES:
        form = Instance.of("three_pitches", **base_out._asdict()).form
        default = _seconds_to_target(form, DEFAULT_VARIANT, None)
        best = _seconds_to_target(form, "sapcfr+", 8)
        ratios.append(min(default, _LIMIT) / min(best, _LIMIT))
        if base_out == BASE_OUT_STATES[0]:
            times = {DEFAULT_VARIANT: default, FASTEST: best}
            times |= {name: _seconds_to_target(form, name, None) for name in NEW_VARIANTS}
            listed = (
                f"`{n}` {duration(s) if s < np.inf else f'over {_LIMIT} s'}"
                for n, s in times.items()
            )
            yield Finding(f"To 1e-6 on `three_pitches`, {base_out}", ", ".join(listed))
    least, middle, most = np.quantile(ratios, [0, 0.5, 1])
    met = sum(ratio >= 3 for ratio in ratios)
    yield Finding(
        f"`{FASTEST}` faster than `{DEFAULT_VARIANT}` to 1e-6, at each of the 24 base-out states",
        f"{least:.1f}x to {most:.1f}x, median {middle:.1f}x; at least 3x at {met}",
        "3x at more than one",
        met > 1,
    )


def faster_than_default(runs: list[dict], target: float, factor: float) -> Finding:
    """A solver that never got there counts with the time that it had."""
    by_name = {run["solver"]: run for run in runs}
    default, best = (seconds_to(by_name[name], target) for name in (DEFAULT_VARIANT, FASTEST))
    what = (
        f"`{FASTEST}` to {target:.0e} on `{runs[0]['instance']}`, faster than `{DEFAULT_VARIANT}`"
    )
    if best is None:
        return Finding(what, "not reached", f"at least {factor:g}x", False)
    return at_least(what, default or by_name[DEFAULT_VARIANT]["seconds"], best, factor)


def memory_bandwidth() -> float:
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
    return 24 * form.A.nnz + sum(
        100 * treeplex.sequences + 16 * treeplex.infosets for treeplex in form.players
    )


def _step(solver: baseball_spiel.CFRSolver, iterations: int) -> None:
    for _ in range(iterations):
        solver.evaluate_and_update_policy()


def _two_cores() -> float:
    """The most that a second thread can give here. Virtual cores may share a real one."""
    form = baseball_spiel.sequence_form(LADDER["five_pitches"])
    solvers = [baseball_spiel.CFRSolver(form, threads=1) for _ in range(2)]
    step = partial(_step, iterations=20)
    with ThreadPoolExecutor(2) as pool:
        one, two = fastest(lambda: step(solvers[0]), lambda: list(pool.map(step, solvers)))
    return 2 * one / two


def iterations() -> Iterator[Finding]:
    bandwidth = memory_bandwidth()
    yield Finding("Memory bandwidth, all cores", f"{bandwidth / 1e9:.1f} GB/s")
    yield Finding("Work done by two independent solvers at once", f"{_two_cores():.2f}x one's")
    for name in (name for name in LADDER if FIGURES[name].nonzeros <= MAX_CELLS):
        form = baseball_spiel.sequence_form(LADDER[name])
        repeats = max(20_000_000 // form.A.nnz, 3)
        solvers = baseball_spiel.CFRSolver(form), baseball_spiel.CFRSolver(form, threads=1)
        pace, alone = np.divide(fastest(*(partial(_step, s, repeats) for s in solvers)), repeats)
        share = _traffic(form) / pace / bandwidth
        yield Finding(
            f"A sparse iteration on `{name}` ({form.A.nnz:,} non-zeros)",
            f"{duration(pace)} ({duration(alone)} on one core), {duration(pace / form.A.nnz)} a "
            f"non-zero, {share:.0%} of bandwidth",
        )
        del form, solvers
