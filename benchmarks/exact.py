"""The game, the count-state recursion, the LP and the whole tree."""

import json
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import open_spiel.python.games.kuhn_poker  # noqa: F401 - registers python_kuhn_poker
import pyspiel
from open_spiel.python.algorithms import sequence_form_lp
from scipy import optimize, sparse

import baseball_spiel
from baseball_spiel.efg.openspiel_lp import clarabel
from baseball_spiel.game.ladder import LADDER
from baseball_spiel.model.base_out import BASE_OUT_STATES
from baseball_spiel.model.base_running import result_utilities
from baseball_spiel.trees.induction.recursion import backward_induction
from benchmarks.measure import (
    Finding,
    at_least,
    at_most,
    below,
    command,
    duration,
    fastest,
    python,
    timed,
    under,
)

ROOT = Path(__file__).parents[1]
EXPECTED = json.loads((ROOT / "data/published/expected.json").read_text())


def _published_value(information_sets: int) -> float:
    cases = EXPECTED["recomputed_with_one_linprog_per_count"]
    return next(c["value"] for c in cases if c["information_sets_per_player"] == information_sets)


def _walk(state: pyspiel.State) -> int:
    return 1 + sum(_walk(state.child(move)) for move in state.legal_actions())


def count_state() -> Iterator[Finding]:
    model, random = pyspiel.load_game("python_baseball").model, np.random.default_rng(0)
    tables = model.table * random.lognormal(0, 0.1, (1_000, *model.table.shape))
    tables /= tables.sum(axis=-1, keepdims=True)
    utilities = np.array(
        [result_utilities(base_out, model.run_expectancy) for base_out in BASE_OUT_STATES]
    )
    matrix = random.normal(size=(8, 2))
    batch, single = fastest(
        lambda: backward_induction(model.rules, tables, model.kernel.context_after, utilities),
        lambda: optimize.linprog(
            [0, -1], np.column_stack([matrix[:, 1] - matrix[:, 0], np.ones(8)]), matrix[:, 1],
            bounds=[(0, 1), (None, None)],
        ),
        repeats=10,
    )  # fmt: skip
    local_games = len(tables) * len(BASE_OUT_STATES) * len(model.rules.counts)
    what = "A local game in a batch of 1,000 kernels x 24 base-out states, faster than `linprog`"
    yield at_least(what, single, batch / local_games, 300)

    games = [pyspiel.load_game(name) for name in ("python_tiny_baseball", "python_kuhn_poker")]
    nodes = [_walk(game.new_initial_state()) for game in games]
    ours, kuhn = fastest(
        lambda: _walk(games[0].new_initial_state()),
        lambda: [_walk(games[1].new_initial_state()) for _ in range(100)],
    )
    what = "Walking a node of the tiny tree, against `python_kuhn_poker`"
    yield at_most(what, ours / nodes[0], kuhn / nodes[1] / 100, 1)

    runs = [
        partial(python, "-c", "import pyspiel, pandas"),
        partial(command, "solve"),
        partial(command, "solve", "--game=python_realistic_baseball"),
        partial(command, "solve", "--game=python_mlb_baseball"),
    ]
    imports, plain, realistic, mlb = np.min([[r().seconds for r in runs] for _ in range(7)], axis=0)
    yield at_most("A `solve` process, against `import pyspiel, pandas`", plain, imports, 2)
    yield at_most("A realistic `solve` process, against the default one", realistic, plain, 3)
    yield at_most("A `python_mlb_baseball` one", mlb, plain, 3)


def plain_highs(form: baseball_spiel.SequenceForm) -> None:
    """The pitcher's LP as it is written, with SciPy's defaults."""
    (sets, _), (flows, sequences) = form.E.shape, form.F.shape
    found = optimize.linprog(
        np.eye(1, sequences + sets, sequences)[0],
        sparse.hstack([form.A, -form.E.T]),
        np.zeros(form.A.shape[0]),
        sparse.hstack([form.F, sparse.csr_array((flows, sets))]),
        np.eye(1, flows)[0],
        [(0, None)] * sequences + [(None, None)] * sets,
    )
    assert found.success, found.message


def _interrupted_after(seconds: float, *arguments: str) -> float:
    """The time from Ctrl-C to the command's end."""
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    # A job in the background inherits an order to ignore the signal.
    listen = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen(
        [sys.executable, "-m", "baseball_spiel", *arguments], preexec_fn=listen, **quiet
    ) as running:
        time.sleep(seconds)
        running.send_signal(signal.SIGINT)
        waited = timed(running.wait)
    assert running.returncode == 130, arguments
    return waited


_TIMING_TINY = """
import sys, timeit
sys.path.insert(0, sys.argv[1])
import baseball_spiel, pyspiel
assert baseball_spiel.__file__.startswith(sys.argv[1])
game = pyspiel.load_game("python_tiny_baseball")
print(min(timeit.repeat(lambda: baseball_spiel.solve(game, "lp"), number=1, repeat=50)))
"""


def small_lp() -> Iterator[Finding]:
    """Against the first release, which needs the repository's history."""
    with tempfile.TemporaryDirectory() as first:
        archive = subprocess.check_output(["git", "-C", ROOT, "archive", "6d93822"])
        subprocess.run(["tar", "-xC", first], input=archive, check=True)
        folders = str(ROOT), first
        paces = [[float(python("-c", _TIMING_TINY, f).output) for f in folders] for _ in range(6)]
    yield at_most('`solve(tiny, "lp")`, against 6d93822', *np.min(paces, axis=0), 1)


def trees() -> Iterator[Finding]:
    tiny = pyspiel.load_game("python_tiny_baseball")
    theirs, ours, walking = fastest(
        lambda: sequence_form_lp.solve_zero_sum_game(tiny, clarabel()),
        lambda: baseball_spiel.solve(tiny, "lp"),
        lambda: baseball_spiel.solve_lp(baseball_spiel.sequence_form(tiny, walk=True)),
    )
    yield at_least(
        "Our LP on `tiny`, walking the game as OpenSpiel's does, faster than that",
        theirs,
        walking,
        1,
    )
    yield at_least("The same, built from the model with no walk", theirs, ours, 15)

    for game, factor in (
        ("leduc_poker", 1),
        ("liars_dice(dice_sides=4)", 1),
        ("three_pitches", 25),
    ):
        form = baseball_spiel.sequence_form(LADDER.get(game, game))
        (plain,) = fastest(partial(plain_highs, form), repeats=1 if factor > 1 else 5)
        (tuned,) = fastest(partial(baseball_spiel.solve_lp, form))
        yield at_least(f"Our LP on `{game}`, faster than plain HiGHS", plain, tuned, factor)
    five = f"--game={LADDER['five_pitches']}"
    run = command("solve", five, "--method=lp", "--format=json")
    yield under("A `solve --method=lp` process on `five_pitches`", run, 1.5)
    exact = baseball_spiel.solve(LADDER["five_pitches"]).value
    yield below("Its error in value", abs(json.loads(run.output)["value"] - exact), 1e-8)
    slowest = max(
        _interrupted_after(6, "solve", five, "--method=lp"),
        _interrupted_after(6, "solve", five, "--method=lp", "--backend=highs"),
        _interrupted_after(6, "solve", five, "--method=cfr", "--time_limit=60"),
    )
    yield Finding(
        "From Ctrl-C to the end of a long LP or CFR", duration(slowest), "under 2 s", slowest < 2
    )

    full = ("solve", "--flagfile=configs/full_tree.cfg", "--format=json")
    run = min(command(*full), command(*full))
    found = json.loads(run.output)
    yield under("A `solve --method=history_tree` process on 1,452,121 sets", run, 4)
    yield at_most(
        "Its time, certificate included, against plain HiGHS on 12,916 sets", run.seconds, plain, 1
    )
    yield below("Its error in value", abs(found["value"] - _published_value(1_452_121)), 1e-9)
    yield below("Its exploitability", found["exploitability"], 1e-9)
