from collections import defaultdict

import numpy as np
import pyspiel
import pytest
from hypothesis import given
from hypothesis import strategies as st

from baseball_spiel import InputError, SolverError, solve
from baseball_spiel.model.base_out import BASE_OUT_STATES
from baseball_spiel.solvers import quantal
from baseball_spiel.solvers.logit_games import LogitGame
from tests.support import (
    CUES,
    CUES_AND_FOULS,
    FOULS,
    HIDDEN,
    HIDDEN_CUES,
    SEQUENCING,
    TINY,
    Network,
    openspiel_exploitability,
)


def _off_the_definition(solution, anchor):
    """On a plain walk: each set's probabilities against anchor x exp(worth / temperature)."""
    sets = defaultdict(list)

    def value(state, reach):
        if state.is_terminal():
            return np.array(state.returns())
        chance = state.is_chance_node()
        moves = dict(state.chance_outcomes()) if chance else solution.policy(state)
        player = state.current_player()
        # A player's own earlier moves are the same all over his set, so they are left out.
        after = np.array(
            [
                value(state.child(m), reach * np.where(np.arange(2) == player, 1, p))
                for m, p in moves.items()
            ]
        )
        if not chance:
            sets[state.information_state_string()].append((state, reach[player], after[:, player]))
        return np.array(list(moves.values())) @ after

    assert value(solution.game.new_initial_state(), np.ones(2))[1] == pytest.approx(solution.value)
    errors = []
    for nodes in sets.values():
        states, reaches, worths = zip(*nodes, strict=True)
        if sum(reaches) > 0:
            weights = anchor(states[0]) * np.exp(
                np.average(worths, 0, reaches) / solution.temperature
            )
            errors.append(
                np.abs(weights / weights.sum() - list(solution.policy(states[0]).values())).max()
            )
    return max(errors)


@pytest.mark.parametrize("temperature", [0.005, 0.1])
@pytest.mark.parametrize("game", [FOULS, CUES_AND_FOULS, SEQUENCING, HIDDEN_CUES])
def test_it_meets_the_definition(game, temperature):
    found = solve(game, "quantal", temperature=temperature)
    assert _off_the_definition(found, lambda state: 1.0) < 1e-9 and found.residual < 1e-12
    assert found.exploitability == pytest.approx(openspiel_exploitability(found), abs=1e-12)


@pytest.mark.parametrize(("game", "method"), [(CUES, "habits"), (TINY, "count_state")])
def test_an_anchor_with_or_without_zeros(game, method):
    anchor = solve(game, method).policy
    found = solve(game, "quantal", temperature=0.03, anchor=anchor)
    assert _off_the_definition(found, lambda s: np.array(list(anchor(s).values()))) < 1e-9


def test_a_function_can_be_the_anchor():
    def never_the_first(player, tensors, legal):
        legal[:, 0] = False
        return legal / legal.sum(axis=1, keepdims=True)

    counts = solve(TINY, "quantal", temperature=1e-4, anchor=never_the_first).counts
    assert not counts["swing"].any() and not any(m["fastball_bottom"] for m in counts["pitch_mix"])


@pytest.mark.parametrize("base_out", BASE_OUT_STATES[::4], ids=str)
@pytest.mark.parametrize("game", ["python_baseball", "python_realistic_baseball(max_fouls=1)"])
def test_cooling_leads_from_the_anchor_to_an_equilibrium(game, base_out):
    game = pyspiel.load_game(game).changed(**base_out._asdict())
    found = [
        solve(game, "quantal", temperature=t, anchor="habits") for t in (1e3, 1e-2, 1e-3, 1e-4)
    ]
    assert max(solution.residual for solution in found) < 1e-9
    assert found[0].value == pytest.approx(solve(game, "habits").value, abs=1e-4)
    gaps = [solution.exploitability for solution in found]
    assert gaps == sorted(gaps, reverse=True) and gaps[-1] < gaps[0] / 20


@given(
    st.integers(0, 10**6), st.integers(1, 6), st.integers(1, 5), st.sampled_from([1e-4, 1e-2, 1e3])
)
def test_any_local_game_with_zeros_anywhere(seed, pitches, cues, temperature):
    random = np.random.default_rng(seed)

    def sparse_rows(*shape):
        weights = random.random(shape) * (random.random(shape) < 0.7)
        weights[..., 0] += weights.sum(axis=-1) == 0
        return weights / weights.sum(axis=-1, keepdims=True)

    chances, anchor, swings = sparse_rows(pitches, cues), sparse_rows(pitches), sparse_rows(cues, 2)
    payoffs = chances[..., None] * random.normal(0, 0.5, (pitches, cues, 2))
    _, mix, swing, _ = LogitGame(payoffs, chances, anchor, swings[:, 0]).solve(
        temperature, np.zeros(cues)
    )
    worth = np.einsum("pca,ac->p", payoffs, np.array([swing, 1 - swing]))
    assert mix == pytest.approx(quantal._logit_response(anchor, -worth, temperature), abs=1e-9)
    seen = mix @ chances > 1e-200
    worth = np.einsum("p,pca->ca", mix, payoffs)[seen] / (mix @ chances)[seen, None]
    expected = quantal._logit_response(swings[seen], worth, temperature)[:, 0]
    assert swing[seen] == pytest.approx(expected, abs=1e-9)


def test_play_off_the_definition_raises(monkeypatch):
    honest = quantal.quantal_play
    monkeypatch.setattr(quantal, "quantal_play", lambda m, t, anchor: honest(m, 1.001 * t, anchor))
    with pytest.raises(SolverError, match="off its definition"):
        solve(TINY, "quantal")


@pytest.mark.parametrize(
    ("game", "options", "message"),
    [
        (HIDDEN, {}, "quantal cannot solve.*subgames"),
        (TINY, {"temperature": 0}, "above 0"),
        (TINY, {"temperature": float("nan")}, "above 0"),
        (TINY, {"anchor": "league"}, "Choose from: uniform, habits"),
        (TINY, {"anchor": "habits"}, "carries no habits"),
        (TINY, {"anchor": Network()}, "depends on past pitches"),
    ],
)
def test_bad_requests(game, options, message):
    with pytest.raises(InputError, match=message):
        solve(game, "quantal", **options)


def test_the_command_reports_the_residual(run):
    report = run(
        "solve", "--method=quantal", "--temperature=0.05", "--anchor=habits", "--format=json"
    ).json
    assert report["temperature"] == 0.05 and report["residual"] < 1e-12 < report["exploitability"]
