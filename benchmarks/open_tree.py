"""Other people's solvers on the large games: `game_tree`, the examples, the race, and restarts."""

import json
from collections.abc import Iterator

import numpy as np

import baseball_spiel
from baseball_spiel import CFRSolver
from benchmarks.measure import Finding, at_most, command, duration, fastest, python, under

GAME = "cards_full"
# The rule for restarts was tuned on other base-out states than these.
_JUDGED_AT = ((0, 0), (1, 1), (2, 2), (3, 1), (12, 0), (13, 1), (23, 2), (123, 0))


def _action_values() -> Iterator[Finding]:
    """At the solver's own strategies, so that both skip the same subtrees."""
    solver, tree = CFRSolver(GAME), baseball_spiel.game_tree(GAME)
    out = [tree.uniform(player, tree.dtype) for player in range(2)]
    for iterations in (2, 200):
        solver.run(iterations=iterations)
        tables = [table.astype(tree.dtype) for table in tree.tables(solver.current_policy())]
        iteration, into, new = fastest(
            solver.evaluate_and_update_policy,
            lambda pair=tables: [tree.action_values(p, pair, out=out[p]) for p in range(2)],
            lambda pair=tables: [tree.action_values(p, pair) for p in range(2)],
        )
        what = f"Both players' action values on `{GAME}`, against an iteration after {iterations}"
        yield at_most(what, into, iteration, 6)
        yield Finding("The same in new arrays", f"{new / iteration:.2f}x ({duration(new)})")


def _race() -> Finding:
    flags = "--solvers=dcfr+", "--target_exploitability=1e-4", "--time_limit=60", "--format=json"
    command("benchmark", f"--game={GAME}", *flags, "--iterations=1")  # which compiles
    process = command("benchmark", f"--game={GAME}", *flags)
    (run,) = json.loads(process.output)["runs"]
    what = f"A `benchmark` process with {len(run['trace'])} checkpoints, against its solving"
    return at_most(what, process.seconds, run["seconds"], 2)


def game_tree() -> Iterator[Finding]:
    yield from _action_values()
    yield _race()
    for example in ("cfr", "magnetic_mirror_descent"):
        process = python(f"examples/{example}.py", GAME, "10")
        yield under(f"Ten iterations of `examples/{example}.py` there, and a score", process, 5)


def restarts() -> Iterator[Finding]:
    games = [f"cards_medium(bases={bases},outs={outs})" for bases, outs in _JUDGED_AT]
    gaps = np.array(
        [
            [CFRSolver(game, restart=restart).run(iterations=15_000) for game in games]
            for restart in (False, True)
        ]
    )
    plain, restarted = np.exp(np.log(gaps).mean(axis=1))
    yield Finding(
        "The gap after 15,000 iterations with restarts, against `dcfr+`'s: the geometric mean",
        f"{restarted / plain:.2f}x ({restarted:.1e} against {plain:.1e})",
        "at most 1/3",
        restarted / plain <= 1 / 3,
    )
    yield Finding("State by state", ", ".join(f"{ratio:.2f}" for ratio in gaps[1] / gaps[0]))
