"""What a rematch costs CFR, against a card game of one meeting."""

import json
from collections.abc import Iterator
from functools import partial

from baseball_spiel import CFRSolver, load_game
from benchmarks.measure import Finding, at_most, command, timed, under

_ITERATIONS = 50


def rematch() -> Iterator[Finding]:
    games = [load_game(name) for name in ("rematch_medium", "cards_medium")]
    solvers = [CFRSolver(game, threads=1) for game in games]
    # An iteration gets cheaper as play leaves more of the tree, so both are timed at one age. They
    # do not take turns, which would push the smaller game out of the processor's cache.
    for start in (1, 200):
        by_cell = []
        for game, solver in zip(games, solvers, strict=True):
            solver.run(iterations=start - solver.iterations)
            seconds = timed(partial(solver._iterate, _ITERATIONS))
            by_cell.append(seconds / _ITERATIONS / game.model.size.cells)
        what = "A cell of `rematch_medium` against one of `cards_medium`, on one core"
        yield at_most(f"{what}, in {_ITERATIONS} iterations after {start}", *by_cell, 2)
    flags = "solve", "--game=rematch_medium", "--target_exploitability=1e-4", "--format=json"
    command(*flags, "--iterations=1")  # which compiles
    run = command(*flags)
    assert json.loads(run.output)["exploitability"] <= 1e-4
    yield under("A `solve` process on `rematch_medium`, to 1e-4", run, 1.5)
