"""The double oracle against the whole LP, and `verify` against the double oracle.

On `full` the whole LP's time includes building the form.
"""

import json
import time
from collections.abc import Iterator
from functools import partial

import numpy as np

import baseball_spiel
from baseball_spiel.game.ladder import LADDER
from baseball_spiel.game.loading import load_game
from baseball_spiel.model.base_out import BASE_OUT_STATES
from benchmarks import race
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

_FURTHEST = (("cards_small", 16), ("cards_medium", 8), ("five_pitches", 4), ("cards_medium", 16))


def report(game: str) -> None:
    started = time.perf_counter()
    found = baseball_spiel.solve_double_oracle(game)
    figures = {
        name: getattr(found, name) for name in ("value", "exploitability", "rounds", "share")
    }
    print(json.dumps(figures | {"seconds": time.perf_counter() - started}))


def _in_a_process(game: object) -> dict[str, float]:
    run = python("-c", f"import benchmarks.oracle as o; o.report({str(game)!r})")
    return json.loads(run.output) | {"gigabytes": run.peak_gb}


def _spread(runs: list[dict[str, float]], key: str, spelled: object) -> str:
    least, middle, most = map(spelled, np.quantile([run[key] for run in runs], [0, 0.5, 1]))
    return f"{least} to {most}, median {middle}"


def _on_full() -> Iterator[Finding]:
    games = [load_game(LADDER["full"], **base_out._asdict()) for base_out in BASE_OUT_STATES]
    runs = [_in_a_process(game) for game in games]
    seconds, whole = [run["seconds"] for run in runs], race.whole_lp("full")
    whole_seconds = whole["tree_seconds"] + whole["seconds"]
    yield Finding("`full` at the 24 base-out states", _spread(runs, "seconds", duration))
    yield Finding("Its rounds", _spread(runs, "rounds", "{:g}".format))
    yield Finding("The last round's share of the LP", _spread(runs, "share", "{:.2%}".format))
    yield at_least("The median, faster than `lp`", whole_seconds, np.median(seconds), 12)
    yield at_least("The slowest", whole_seconds, max(seconds), 5)
    most = max(run["gigabytes"] for run in runs)
    yield Finding("The most memory", f"{most:.2f} GB", "under 3 GB", most < 3)
    yield below("The largest exploitability", max(run["exploitability"] for run in runs), 1e-8)
    errors = (
        run["value"] - baseball_spiel.solve(g).value for run, g in zip(runs, games, strict=True)
    )
    yield below("The largest error against the recursion", max(map(abs, errors)), 1e-8)


def _against_lp(name: str, repeats: int) -> list[float]:
    """On the form, as enumerating another game to build it would swamp both."""
    form = baseball_spiel.sequence_form(LADDER.get(name, name))
    baseball_spiel.CFRSolver(form.game).run(iterations=1)  # which compiles
    solvers = baseball_spiel.solve_double_oracle, baseball_spiel.solve_lp
    return fastest(*(partial(solver, form) for solver in solvers), repeats=repeats)


def verifying() -> Iterator[Finding]:
    oracle, run = command("solve", "--method=double_oracle"), command("verify")
    what = "A `verify` process, against `solve --method=double_oracle`"
    yield at_most(what, run.seconds, oracle.seconds, 3)
    yield under("Its memory", run, 3)
    listing = timed(partial(command, "benchmark", "--list"))
    yield at_most("`benchmark --list`, against `solve`", listing, command("solve").seconds, 2)


def double_oracle() -> Iterator[Finding]:
    for name in ("five_pitches", "hidden_large"):
        yield at_least(f"On `{name}`, faster than `lp`", *_against_lp(name, 1)[::-1], 3)
    for name in ("leduc_poker", "liars_dice(dice_sides=4)", "liars_dice"):
        yield at_most(f"On `{name}`, against `lp`", *_against_lp(name, 3), 3)
    yield from _on_full()


def default_card_game() -> Iterator[Finding]:
    game = load_game("cards_large")
    _in_a_process(game.changed(balls=2, strikes=2))  # which compiles
    run, solver = _in_a_process(game), baseball_spiel.CFRSolver(game)
    solver.run(iterations=1)
    cfr = timed(partial(solver.run, iterations=5_000))
    yield at_most("`cards_large`, against 5,000 iterations of CFR", run["seconds"], cfr, 1)
    yield Finding("CFR's exploitability by then", f"{solver.exploitability():.1e}")
    most = run["gigabytes"]
    yield Finding("The double oracle's memory", f"{most:.2f} GB", "under 2.5 GB", most < 2.5)
    yield below("Its exploitability", run["exploitability"], 1e-8)
    yield Finding("Its value", "{value:.10f}, after {rounds} rounds".format(**run))


def default_card_game_everywhere() -> Iterator[Finding]:
    runs = []
    for base_out in BASE_OUT_STATES:
        runs.append(_in_a_process(load_game("cards_large", **base_out._asdict())))
        measured = "{value:.8f} in {seconds:.0f} s and {gigabytes:.1f} GB, {rounds} rounds"
        yield Finding(f"`cards_large` with {base_out}", measured.format(**runs[-1]))
    yield Finding("`cards_large` at the 24 base-out states", _spread(runs, "seconds", duration))
    yield Finding("Its rounds", _spread(runs, "rounds", "{:g}".format))
    yield Finding("Its memory", _spread(runs, "gigabytes", "{:.1f} GB".format))
    yield Finding("Its exploitability", _spread(runs, "exploitability", "{:.0e}".format))


def eight_cards() -> Iterator[Finding]:
    run = _in_a_process(load_game("cards_full"))
    measured = "{value:.10f}, in {seconds:.0f} s and {gigabytes:.1f} GB, after {rounds} rounds"
    yield Finding("The value of `cards_full`", measured.format(**run))
    yield below("Its exploitability", run["exploitability"], 1e-8)


def with_cards() -> Iterator[Finding]:
    for name, cards in _FURTHEST:
        rules = load_game(LADDER[name]).get_parameters()
        settings = {key: rules[key] for key in ("balls", "strikes", "pitches")}
        game = load_game(LADDER["cards_tiny"], pitcher_cards=cards, batter_cards=cards, **settings)
        what = f"The rules of `{name}` with {cards} x {cards} cards"
        try:
            run = _in_a_process(game)
        except RuntimeError as error:
            yield Finding(what, str(error).splitlines()[-1])
            continue
        measured = "{exploitability:.1e} in {seconds:.0f} s and {gigabytes:.1f} GB, {rounds} rounds"
        yield Finding(what, measured.format(**run))
