"""The public tree's engine, against the sparse CFR and against the machine's limits."""

import json
from collections.abc import Iterator
from functools import partial

import numpy as np

import baseball_spiel
from baseball_spiel import CFRSolver
from baseball_spiel.benchmarking.ladder import Instance
from baseball_spiel.game.ladder import LADDER
from benchmarks.cfr import memory_bandwidth
from benchmarks.measure import (
    Finding,
    at_least,
    at_most,
    command,
    duration,
    fastest,
    python,
    timed,
    under,
)

FULL, CARDS = LADDER["full"], LADDER["cards_full"]
_FASTEST = {"variant": "sapcfr+", "averaging_power": 8}


def _compiled(game: object, **options: object) -> None:
    CFRSolver(game, **options).run(iterations=2)


def _to_target(game: object, **options: object) -> tuple[float, CFRSolver]:
    """To 1e-4, with the checks on the way and after compiling."""
    _compiled(game, **options)
    solver = CFRSolver(game, **options)
    return timed(partial(solver.run, target_exploitability=1e-4)), solver


def _paces(*solvers: CFRSolver, iterations: int) -> list[float]:
    """The solvers stay at the same iteration, as its cost falls during a run."""
    times = fastest(*(partial(solver._iterate, iterations) for solver in solvers), repeats=10)
    return [seconds / iterations for seconds in times]


def _arithmetic_limit() -> float:
    """Single-precision operations a second in a large matrix product, on all cores."""
    matrix = np.ones((3_000, 3_000), np.float32)
    return 2 * len(matrix) ** 3 / fastest(lambda: matrix @ matrix)[0]


def _work(solver: CFRSolver) -> tuple[float, float, float]:
    """The next iteration's bytes, its operations, and the share of the tree that it visits.

    A visit reads and writes the player's regrets and the other's sums, and reads the other's
    regrets. For each card that the other may hold there, it prices every pair of moves.
    """
    played = solver.current_policy()
    tree, public = played.tree, baseball_spiel.game_tree(played.game)
    reach = [public.reach(player, played.tables)[:, 0] for player in range(2)]
    moved = operations = visited = 0.0
    for player in range(2):
        table, others = (played.tables[each][0] for each in (player, 1 - player))
        held = reach[1 - player] > 0
        histories = np.count_nonzero(held.any(axis=1))
        moved += histories * (2 * table.nbytes + 3 * others.nbytes)
        operations += np.count_nonzero(held) * 2 * table.size * len(others)
        operations += histories * (10 * table.size + 6 * others.size)
        visited += histories / len(tree) / 2
    return moved, operations, visited


def _iterations() -> Iterator[Finding]:
    game = baseball_spiel.sequence_form(LADDER["cards_medium"].replace("=4", "=8"))
    sparse, traversed = (CFRSolver(each, threads=1) for each in (game, game.game))
    what = "An iteration on 8 x 8 cards and three pitches, one core, faster than the sparse CFR"
    for start in ("at the start", "after 200"):
        yield at_least(f"{what}, {start}", *_paces(sparse, traversed, iterations=1), 5)
        for solver in (sparse, traversed):
            solver.run(iterations=190)


def _on_cards_full(sparse_seconds: float) -> Iterator[Finding]:
    seconds, solver = _to_target(CARDS)
    what = f"`cards_full` to 1e-4, in {solver.iterations} iterations, against T"
    yield at_most(what, seconds, sparse_seconds, 6)
    alone = CFRSolver(CARDS, threads=1)
    alone._iterate(solver.iterations)
    yield at_least("Every core against one there", *_paces(alone, solver, iterations=3), 1.7)
    del alone
    responses, iteration = fastest(solver.exploitability, solver.evaluate_and_update_policy)
    yield at_most("Both best responses, against an iteration there", responses, iteration, 4)
    moved, operations, visited = _work(solver)
    bandwidth, arithmetic = memory_bandwidth(), _arithmetic_limit()
    yield Finding(
        f"That iteration, which visits {visited:.0%} of the tree, against the machine's limits",
        f"{moved / iteration / bandwidth:.0%} of {bandwidth / 1e9:.0f} GB/s, "
        f"{operations / iteration / arithmetic:.0%} of {arithmetic / 1e9:.0f} GFLOP/s",
    )


def _whole_solve() -> Finding:
    """A solve also checks its gap on the way, certifies its answer, and sums it up by count."""
    iterations = _to_target(CARDS)[1].iterations
    baseball_spiel.solve(CARDS, "cfr", iterations=1)  # which compiles
    whole, alone = fastest(
        lambda: baseball_spiel.solve(CARDS),
        lambda: CFRSolver(CARDS)._iterate(iterations),
        repeats=3,
    )
    return at_most("A whole `solve` of `cards_full`, against its iterations", whole, alone, 1.2)


def _solved(game: str, target: float, gigabytes: float, *flags: str) -> Finding:
    flags += f"--game={LADDER[game]}", f"--target_exploitability={target}", "--format=json"
    command("solve", *flags, "--iterations=1")  # which compiles
    run = command("solve", *flags)
    assert json.loads(run.output)["exploitability"] <= target
    return under(f"A `solve` process on `{game}`, to {target:.0e}", run, gigabytes)


def _scoring() -> Iterator[Finding]:
    code, paces = "import benchmarks.learning as l, benchmarks.measure as m;", []
    for name in ("cards_full", "full"):
        work = f"lambda: l.score_full_game({LADDER[name]!r})"
        run = python("-c", f"{code} print(m.fastest({work}, repeats=2)[0])")
        paces.append(float(run.output) / (2 * Instance.of(name).sizes[0]))
        yield under(f"A process that scores a two-layer network on `{name}` twice", run, 4)
        yield Finding("The faster of those", duration(float(run.output)))
    yield at_most("For each set, `cards_full` against `full`", *paces, 1)


def public_tree() -> Iterator[Finding]:
    yield from _iterations()
    sparse_seconds, solver = _to_target(baseball_spiel.sequence_form(FULL), **_FASTEST)
    what = f"T: the sparse `sapcfr+^8` on `full` to 1e-4, in {solver.iterations} iterations"
    yield Finding(what, duration(sparse_seconds))
    del solver
    seconds = _to_target(FULL, **_FASTEST)[0]
    yield at_most("The same on the public tree, against T", seconds, sparse_seconds, 0.5)
    seconds = _to_target(FULL)[0]
    yield Finding("With `pcfr+`", f"{seconds / sparse_seconds:.2f}x ({duration(seconds)})")
    yield from _on_cards_full(sparse_seconds)
    yield _whole_solve()
    yield _solved("full", 1e-4, 1, "--method=cfr", "--variant=sapcfr+", "--averaging_power=8")
    yield _solved("cards_full", 1e-4, 2.5)
    yield _solved("cards_huge", 1e-3, 6)
    yield from _scoring()


def rival() -> Iterator[Finding]:
    """Ours runs as few iterations as LiteEFG can, since later ones skip more of the tree."""
    limits = {"time_limit": 20, "setup_limit": 3_000, "memory_limit_mb": 20_000}
    (run,) = baseball_spiel.benchmark("cards_small", "liteefg_cfr+", **limits).runs
    if not run["trace"]:
        yield Finding("LiteEFG on `cards_small`", run["detail"], "a result", False)
        return
    _compiled(LADDER["cards_small"])
    solver = CFRSolver(LADDER["cards_small"], "cfr+", threads=1)
    ours = timed(partial(solver._iterate, run["iterations"]))
    yield Finding(
        f"The first {run['iterations']} iterations of CFR+ on `cards_small`, faster than LiteEFG's",
        f"{run['seconds'] / ours:,.0f}x ({duration(ours / run['iterations'])} against "
        f"{duration(run['seconds'] / run['iterations'])} each)",
    )
