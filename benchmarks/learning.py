"""Scoring a network, stepping environments, and quantal play."""

import time
from collections.abc import Iterator
from functools import partial

import numpy as np
import pyspiel
from open_spiel.python import rl_environment

import baseball_spiel
from baseball_spiel.policies.sets import state_after
from baseball_spiel.solvers.methods import at_every_base_out
from benchmarks.measure import (
    Finding,
    at_least,
    at_most,
    below,
    duration,
    fastest,
    python,
    timed,
    under,
)

REALISTIC = "python_realistic_baseball"
_SAMPLED_SETS = 5_000


class Network:
    """Two layers of random weights, 64 wide, which keeps the time that it takes."""

    def __init__(self, size: int, actions: int) -> None:
        random, self.seconds = np.random.default_rng(0), 0.0
        self._layers = [
            random.normal(0, 0.1, s).astype(np.float32) for s in ((size, 64), (64, actions))
        ]

    def __call__(self, player: int, tensors: np.ndarray, legal: np.ndarray) -> np.ndarray:
        started = time.perf_counter()
        odds = np.exp(np.maximum(tensors @ self._layers[0], 0) @ self._layers[1]) * legal
        probabilities = odds / odds.sum(axis=1, keepdims=True)
        self.seconds += time.perf_counter() - started
        return probabilities


def score_full_game(name: str = "python_baseball") -> None:
    game = pyspiel.load_game(name)
    network = Network(game.information_state_tensor_size(), game.num_distinct_actions())
    baseball_spiel.score(game, network)


def _one_set_at_a_time() -> float:
    """The time to read the network at every set of the full game, from a sample of them."""
    form, seconds = baseball_spiel.sequence_form("python_baseball"), 0.0
    network = Network(form.game.information_state_tensor_size(), form.game.num_distinct_actions())
    for player, treeplex in enumerate(form.players):
        started = time.perf_counter()
        for infoset in (
            np.random.default_rng(0).integers(treeplex.infosets, size=_SAMPLED_SETS).tolist()
        ):
            state = state_after(form.game, form.source.history(player, infoset))
            tensors = np.array([state.information_state_tensor()], np.float32)
            network(player, tensors, np.array([state.legal_actions_mask()], bool))
        seconds += (time.perf_counter() - started) * treeplex.infosets / _SAMPLED_SETS
    return seconds


def _single_step(name: str) -> float:
    env, steps, random = rl_environment.Environment(name), 10_000, np.random.default_rng(0)
    draws = random.random(steps).tolist()

    def play() -> None:
        step = env.reset()
        for draw in draws:
            legal = step.observations["legal_actions"][step.observations["current_player"]]
            step = env.step([legal[int(draw * len(legal))]])
            step = env.reset() if step.last() else step

    return fastest(play, repeats=3)[0] / steps


def _batch_step(name: str, view: str) -> float:
    env, random = baseball_spiel.BatchEnvironment(name, 4096, view), np.random.default_rng(0)
    widths = env.game.num_distinct_actions(), 2
    moves = [random.integers(widths[turn % 2], size=env.size) for turn in range(100)]
    return fastest(lambda: [env.step(each).done for each in moves], repeats=3)[0] / 100 / env.size


def learning() -> Iterator[Finding]:
    yield under(
        "A process that scores a two-layer network on `python_baseball`",
        python("-c", "import benchmarks.learning as l; l.score_full_game()"),
        3,
    )
    (ours,) = fastest(score_full_game, repeats=2)
    yield at_least(
        "That `score`, building included, faster than one set at a time",
        _one_set_at_a_time(),
        ours,
        40,
    )
    game, paces = pyspiel.load_game(REALISTIC), []
    for _ in range(5):
        network = Network(game.observation_tensor_size(), game.num_distinct_actions())
        scoring = timed(partial(baseball_spiel.score, game, network, "observation"))
        paces.append((scoring - network.seconds, timed(partial(baseball_spiel.solve, game))))
    yield at_most(
        "Scoring an observation policy on the realistic game, less the network, against `solve`",
        *np.min(paces, axis=0),
        2,
    )

    leduc = _single_step("leduc_poker")
    singles = {"leduc_poker": leduc} | {
        name: _single_step(name) for name in ("python_baseball", REALISTIC)
    }
    yield Finding(
        "Steps a second through `rl_environment`",
        ", ".join(f"`{name}` {1 / pace:,.0f}" for name, pace in singles.items()),
    )
    what = "A step of `BatchEnvironment` on `python_baseball`, faster than one on `leduc_poker`"
    yield at_least(what, leduc, _batch_step("python_baseball", "information_state"), 30)
    for view in ("observation", "information_state"):
        pace = _batch_step(REALISTIC, view)
        yield Finding(
            f"The same on the realistic game, with `{view}` tensors",
            f"{leduc / pace:.1f}x ({duration(pace)})",
        )

    temperatures, residuals = (1e3, 1e-1, 1e-2, 1e-3, 1e-4), []
    for name in ("python_baseball", REALISTIC, "python_mlb_baseball"):
        game = pyspiel.load_game(name)
        found = [at_every_base_out(game, method="quantal", temperature=t) for t in temperatures]
        residuals += [solution.residual for solutions in found for solution in solutions]
        gaps = np.array([[s.exploitability for s in solutions] for solutions in found])
        what = f"Quantal exploitability on `{name}`, worst base-out state, from 1e3 to 1e-4"
        yield Finding(
            what,
            ", ".join(f"{gap:.1e}" for gap in gaps.max(axis=1)),
            "falling at each base-out state",
            (np.diff(gaps, axis=0) < 0).all(),
        )
    yield below("The largest residual of all those", max(residuals), 1e-9)
