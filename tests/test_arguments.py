"""Every public function, given the arguments that NumPy, pathlib and a slip of the hand produce.

A value in another type than Python's own gives the same result. A value of the wrong kind raises
`InputError`: it neither escapes as another error nor is quietly ignored.
"""

import inspect
import json
import math
import re
import shutil
from functools import cache, partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import baseball_spiel as bs
from baseball_spiel import InputError
from baseball_spiel.pitches.classify import MOVES
from tests import reference, synthetic
from tests.support import CARDS, ROOT, TOY, Network, fatigue

pytestmark = pytest.mark.filterwarnings("ignore::baseball_spiel.Notice")
STORED = ROOT / "tests/stored"


class Argument(NamedTuple):
    value: Any
    respelt: Any  # the same value in another type
    wrong: st.SearchStrategy


@cache
def solution():
    return bs.solve(CARDS, iterations=3)


# No argument may be any of these. A policy and a game are added where they do not belong.
JUNK = st.sampled_from([object(), {"a": 1}, np.full((2, 2, 2, 2), -1.0), 1j, math.nan, "a\0b.efg"])
FRACTIONS = st.floats(0.1, 9.9).filter(lambda number: not number.is_integer())
TEXT = st.sampled_from(["3x", "false", "nothing"])
A_POLICY = st.builds(lambda: solution().policy)
A_GAME = st.builds(lambda: solution().game)


def whole(number, *wrong):
    return Argument(
        number, np.int16(number), JUNK | FRACTIONS | TEXT | st.sampled_from([-99, *wrong])
    )


def real(number):
    return Argument(number, np.float32(number), JUNK | TEXT | st.sampled_from([-1.5, -math.inf]))


def switch(is_on):
    return Argument(is_on, np.bool_(is_on), JUNK | TEXT | FRACTIONS)


def word(text):
    return Argument(text, np.str_(text), JUNK | TEXT | FRACTIONS | A_POLICY)


def path(name):
    return Argument(str(name), Path(name), JUNK | FRACTIONS | A_POLICY | st.just(b"bytes.json"))


def game(text):
    return Argument(text, np.str_(text), JUNK | TEXT | FRACTIONS | A_POLICY)


def other(value, wrong=A_GAME):
    return Argument(value, value, JUNK | TEXT | FRACTIONS | wrong)


PLAYER, THREADS, VIEW = whole(1, 2), whole(1, 0), word("information_state")
POLICY = other(Network())
PATH = word("fastball_top:take:ball")
DAYS = {"start": word("2024-04-01"), "end": word("2024-12-31"), "spring": switch(False)}
STOPS = {"target_exploitability": real(2.0**-40), "time_limit": real(512.0), "iterations": whole(3)}
LOOKAHEAD = {"depth": whole(1, 0), "leaf_values": word("face_up"), "threads": THREADS}


def _rows():
    return {"pitches": other(_games())} | DAYS


@cache
def _games():
    return synthetic.games(12)


def _players(**more):
    players = {"pitcher": Argument(synthetic.ACE, np.int32(synthetic.ACE), JUNK | FRACTIONS)}
    setting = {"game": game("python_baseball(max_fouls=1)"), "out": path("kernel.json")}
    return _rows() | players | setting | {"samples": whole(2), "seed": whole(1)} | more


@cache
def _tree():
    return bs.game_tree(CARDS)


def _tables(**more):
    return {"tables": other([_tree().uniform(player) for player in range(2)])} | more


def _by_set(width, **more):
    out = other(np.zeros((len(_tree().uniform(1)), width, 2)))
    return _tables(player=PLAYER, out=out, **more)


def _results():
    return other(bs.load_benchmark(STORED / "benchmark_v2.json"))


def _plan_of(player):
    return other(bs.sequence_form(TOY).plan_of(Network(), player))


# By name: each argument of one sound call. A name with a comma is another call of that function.
CALLS = {
    "BatchEnvironment": lambda: {
        "game": game(CARDS),
        "size": whole(3, 0),
        "view": VIEW,
        "seed": whole(1),
        "rewards": word("expected"),
    },
    "BatchEnvironment.reset": lambda: {"seed": whole(1)},
    "BatchEnvironment.step": lambda: {"actions": other([0, 1, 1], st.just([[0], [1, 1], 1]))},
    "benchmark": lambda: (
        STOPS
        | {
            "games": game("kuhn_poker"),
            "solvers": word("uniform"),
            "setup_limit": real(256.0),
            "memory_limit_mb": real(4096.0),
            "spacing": real(0.5),
            "samples": whole(9, 0),
            "seed": whole(1),
            "out": path("results.json"),
        }
    ),
    "best_response": lambda: {
        "game": game(CARDS),
        "player": PLAYER,
        "opponent": POLICY,
        "view": VIEW,
        "threads": THREADS,
    },
    "CFRSolver": lambda: {
        "game": game(CARDS),
        "variant": word("dcfr"),
        "threads": THREADS,
        "averaging_power": real(2.0),
        "restart": switch(True),
    },
    "CFRSolver.run": lambda: STOPS | {"iterations": whole(200)._replace(respelt=np.uint8(200))},
    "CFRSolver.average_policy": lambda: {"copy": switch(False)},
    "CFRSolver.counterfactual_values": lambda: {"player": PLAYER, "average": switch(False)},
    "fetch": lambda: {
        "start": word("2024-04-09"),
        "end": word("2024-04-09"),
        "folder": path("days"),
        "url": word("http://127.0.0.1/never_asked"),
        "pause": real(0.0),
        "timeout": real(1.0),
        "retries": whole(1),
    },
    "fit": lambda: (
        _rows()
        | {
            "model": word("zones"),
            "specification": word("additive"),
            "sequencing": switch(False),
            "pooling": switch(False),
        }
    ),
    "fit_base_running": _rows,
    "fit_run_expectancy": _rows,
    "game_tree": lambda: {"game": game(CARDS), "threads": THREADS},
    "GameTree.legal": lambda: {"player": PLAYER},
    "GameTree.uniform": lambda: {"player": PLAYER, "dtype": other(np.float32, st.just(int))},
    "GameTree.action_values": lambda: _by_set(2, best_response=switch(True)),
    "GameTree.gradient": lambda: _by_set(2),
    "GameTree.reach": lambda: _by_set(1),
    "GameTree.reach_weights": lambda: _by_set(1),
    "GameTree.parents": lambda: {"player": PLAYER},
    "GameTree.levels": lambda: {"player": PLAYER},
    "GameTree.index": lambda: {"state": other(_tree().state(1, (2, 1))), "player": PLAYER},
    "GameTree.state": lambda: {"player": PLAYER, "index": other((2, np.int8(1)))},
    "GameTree.label": lambda: {"player": PLAYER, "index": other((2, np.int8(1)))},
    "GameTree.policy": _tables,
    "GameTree.tables": lambda: {"policy": POLICY, "view": VIEW},
    "information_states": lambda: {
        "game": game(CARDS),
        "player": PLAYER,
        "policy": POLICY,
        "view": VIEW,
        "size": whole(5, 0),
    },
    "jax_environment": lambda: {"game": game(CARDS), "view": VIEW, "rewards": word("expected")},
    "load_benchmark": lambda: {"path": path(STORED / "benchmark_v2.json")},
    "load_game": lambda: {
        "game": game("python_baseball"),
        "outs": whole(1)._replace(respelt=np.int64(1)),
        "kernel": path(STORED / "kernel_zones_v1.json"),
        "reveal_pitches": switch(False),
        "pitches": word("fastball_top"),
    },
    "load_policy": lambda: {
        "path": path(STORED / "policy_v1_kuhn.npz"),
        "game": game("kuhn_poker"),
    },
    "matchup": lambda: _players(batter=word("L")),
    "plan": lambda: _players(batter=word("L"), change=real(0.125)),
    "plan_lineup": lambda: _players(
        batters=other(["L"]), opponent=other(None), lineup=other("busiest"), change=real(0.125)
    ),
    "plot_aims": lambda: {"solution": other(solution())},
    "plot_convergence": lambda: {"results": _results()},
    "plot_leverage": lambda: {
        "solutions": other(solution()),
        "player": word("batter"),
        "weighted": switch(False),
    },
    "plot_path": lambda: {
        "solutions": other(solution()),
        "path": PATH,
        "cards": other((2, np.int8(1))),
    },
    "plot_scaling": lambda: {
        "results": _results(),
        "targets": other([np.float32(0.5)], st.just([])),
    },
    "plot_strategy": lambda: {"solution": other(solution())},
    "plot_swing_rates": lambda: {"solutions": other(solution())},
    "Population": lambda: {"policies": other([Network()] * 2), "weights": other([1, 3])},
    "save_policy": lambda: {
        "policy": POLICY,
        "path": path("policy.npz"),
        "game": game(CARDS),
        "view": VIEW,
    },
    "score": lambda: {"game": game(CARDS), "policy": POLICY, "view": VIEW, "threads": THREADS},
    "search": lambda: (
        LOOKAHEAD
        | {
            "game": game(CARDS),
            "searcher": word("safe"),
            "iterations": whole(100)._replace(respelt=np.int8(100)),
            "blueprint": POLICY,
            "view": VIEW,
            "show_progress": switch(False),
        }
    ),
    "sequence_form": lambda: {
        "game": game(TOY),
        "walk": switch(False),
        "history_kernel": other(fatigue),
    },
    "SequenceForm.infoset_labels": lambda: {"player": PLAYER},
    "SequenceForm.sequence_labels": lambda: {"player": PLAYER},
    "SequenceForm.plan_of": lambda: {"played": POLICY, "player": PLAYER, "view": VIEW},
    "SequenceForm.policy_of": lambda: {"x": _plan_of(1), "y": _plan_of(0)},
    "SequenceForm.exploitability": lambda: {"played": POLICY, "view": VIEW},
    "solve": lambda: (
        STOPS
        | {
            "game": game(TOY),
            "method": word("cfr"),
            "history_kernel": other(fatigue),
            "variant": word("dcfr"),
            "averaging_power": real(2.0),
            "restart": switch(True),
            "threads": THREADS,
        }
    ),
    "solve, lp": lambda: {"game": game(TOY), "method": word("lp"), "backend": word("highs")},
    "solve, quantal": lambda: {
        "game": game(TOY),
        "method": word("quantal"),
        "temperature": real(0.25),
        "anchor": other("uniform"),
    },
    "solve_double_oracle": lambda: {"game": game(TOY)},
    "solve_lp": lambda: {"game": game(TOY), "backend": word("highs")},
    "solve_subgames": lambda: (
        LOOKAHEAD
        | {
            "game": game(CARDS),
            "count": other((np.int8(1), 0)),
            "beliefs": other(np.ones((1, 3, 2))),
            "iterations": whole(100)._replace(respelt=np.int8(100)),
        }
    ),
    "strategy_along": lambda: {
        "solution": POLICY,
        "path": PATH,
        "cards": other((2, np.int8(1))),
        "game": game(CARDS),
        "view": VIEW,
    },
    "summarize": lambda: {"policy": POLICY, "game": game(CARDS), "view": VIEW},
    "verify": lambda: {"game": game("matrix_rps"), "seed": whole(1), "thorough": switch(True)},
    "win_expectancy": lambda: {
        "inning": whole(9),
        "half": word("bottom"),
        "lead": whole(-1),
        "bases": whole(13),
        "outs": whole(1),
        "base_running": path(STORED / "base_running_v1.csv"),
        "postseason": switch(True),
    },
    "write_report": lambda: {
        "subject": game(TOY.replace(")", ",kernel=mlb_2024)")),
        "out": path("page.html"),
        "method": word("count_state"),
        "path": word("offspeed_chase:take:ball"),
        "report_for": word("pitcher"),
    },
}
SLOW = {"benchmark", "matchup", "plan", "plan_lineup", "write_report"}
OWNERS = {
    "BatchEnvironment": partial(bs.BatchEnvironment, CARDS, 3),
    "CFRSolver": partial(bs.CFRSolver, CARDS),
    "GameTree": _tree,
    "SequenceForm": partial(bs.sequence_form, TOY),
}


def _marked(slow=()):
    def marks(name):
        if name == "jax_environment":
            return [pytest.mark.jax, pytest.mark.skipif(not find_spec("jax"), reason="no JAX")]
        return [pytest.mark.slow] if name in slow else []

    return [pytest.param(name, marks=marks(name)) for name in CALLS]


def _function(name):
    owner, _, method = name.partition(",")[0].partition(".")
    return getattr(OWNERS[owner](), method) if method else getattr(bs, owner)


def _gist(result):
    """What a caller would read off a result, as JSON, which takes none of NumPy's own types."""
    if isinstance(result, bs.CFRSolver):
        return result.run(iterations=2)
    if isinstance(result, bs.BatchEnvironment):
        result = result.reset()
    if hasattr(result, "environment"):  # a race, whose times differ
        return [run["exploitability"] for run in json.loads(json.dumps(result.runs))]
    if hasattr(result, "action_probabilities"):
        return bs.score(result.game, result)
    if inspect.isgenerator(result):
        return list(map(repr, result))
    if hasattr(result, "to_dict") and not hasattr(result, "iloc"):
        return json.dumps(result.to_dict())
    return re.sub(r" at 0x\w+", "", repr(result))


@pytest.fixture
def _no_network(monkeypatch):
    reply = ",".join(MOVES.required) + "\n" + ",".join("0" * len(MOVES.required))
    monkeypatch.setattr("baseball_spiel.pitches.fetch._request", lambda *_: reply.encode())


@pytest.mark.usefixtures("_no_network")
@pytest.mark.parametrize("name", _marked())
@settings(max_examples=25)
@given(data=st.data())
def test_an_argument_of_the_wrong_kind_is_refused(name, data):
    arguments = CALLS[name]()
    sound = {key: argument.value for key, argument in arguments.items()}
    for key, argument in arguments.items():
        with pytest.raises(InputError) as refusal:
            _function(name)(**sound | {key: data.draw(argument.wrong, label=key)})
        assert len(str(refusal.value)) < 1_000


@pytest.mark.usefixtures("_no_network")
@pytest.mark.parametrize("name", _marked(SLOW))
def test_numpys_types_and_paths_give_the_same_result(name):
    gists = []
    for spelling in ("value", "respelt"):
        shutil.rmtree("days", ignore_errors=True)
        arguments = {key: getattr(each, spelling) for key, each in CALLS[name]().items()}
        gists.append(_gist(_function(name)(**arguments)))
    assert gists[0] == gists[1]


def test_every_argument_in_the_reference_is_tried():
    functions = [name for name in bs.__all__ if inspect.isfunction(getattr(bs, name))]
    methods = [
        f"{owner}.{name}"
        for owner in OWNERS
        for name, member in reference.members(owner).items()
        if inspect.isfunction(member)
    ]
    for name in [*functions, *methods, "BatchEnvironment", "CFRSolver", "Population"]:
        parameters = inspect.signature(_function(name)).parameters.values()
        named = {each.name for each in parameters if "VAR" not in each.kind.name}
        tried = {key for call in CALLS if call.partition(",")[0] == name for key in CALLS[call]()}
        assert named <= tried, name
