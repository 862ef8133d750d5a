"""OpenSpiel's own tools, run on the game unchanged."""

import re

import numpy as np
import pyspiel
import pytest
from open_spiel.python import policy, rl_environment
from open_spiel.python.algorithms import (
    best_response,
    cfr,
    exploitability,
    external_sampling_mccfr,
    gambit,
    generate_playthrough,
    outcome_sampling_mccfr,
    sequence_form_lp,
)

import baseball_spiel
from baseball_spiel.efg.openspiel_lp import clarabel
from baseball_spiel.model.base_out import BASE_OUT_STATES
from tests.support import CARDS, ROOT, TINY, TOY, openspiel_exploitability, slow_unless


@pytest.mark.parametrize("base_out", slow_unless(BASE_OUT_STATES[:1], BASE_OUT_STATES), ids=str)
def test_its_lp_and_exploitability_agree_at_every_record(base_out):
    game = pyspiel.load_game(TINY, base_out._asdict())
    solution = baseball_spiel.solve(game)
    assert sequence_form_lp.solve_zero_sum_game(game, clarabel())[1] == pytest.approx(
        solution.value, abs=1e-6
    )
    assert 2 * openspiel_exploitability(solution) < 1e-9


@pytest.mark.parametrize(
    ("kind", "step", "iterations"),
    [
        (cfr.CFRSolver, "evaluate_and_update_policy", 40),
        (pyspiel.CFRSolver, "evaluate_and_update_policy", 40),
        (external_sampling_mccfr.ExternalSamplingSolver, "iteration", 600),
        (outcome_sampling_mccfr.OutcomeSamplingSolver, "iteration", 2_500),
    ],
    ids=["python", "c++", "external sampling", "outcome sampling"],
)
def test_its_cfr_makes_progress(kind, step, iterations):
    np.random.seed(0)
    game = pyspiel.load_game(TOY)
    solver = kind(game)
    for _ in range(iterations):
        getattr(solver, step)()
    form = baseball_spiel.sequence_form(game)
    uniform = form.exploitability(policy.UniformRandomPolicy(game))
    assert form.exploitability(solver.average_policy()) < uniform / 2


def test_its_best_response_gets_the_value_and_no_more():
    solution = baseball_spiel.solve(TINY)
    game = solution.game
    for player, sign in enumerate((-1, 1)):
        response = best_response.BestResponsePolicy(game, player, solution.policy)
        assert sign * response.value(game.new_initial_state()) == pytest.approx(solution.value)
    assert exploitability.exploitability(game, policy.UniformRandomPolicy(game)) > 0.005


@pytest.mark.parametrize("name", [TINY, "python_baseball", "python_realistic_baseball"])
def test_its_rl_environment_plays_episodes(name):
    environment, random = rl_environment.Environment(name), np.random.default_rng(0)
    environment.seed(0)
    (length,) = environment.observation_spec()["info_state"]
    for _ in range(10):
        step = environment.reset()
        while not step.last():
            player = step.observations["current_player"]
            assert len(step.observations["info_state"][player]) == length
            step = environment.step([random.choice(step.observations["legal_actions"][player])])
        assert step.rewards[0] == -step.rewards[1] != 0
        assert step.rewards == environment.get_state.returns()


def test_its_gambit_export_is_the_same_game():
    game = pyspiel.load_game(TOY)
    exported = pyspiel.load_efg_game(gambit.export_gambit(game))
    value = sequence_form_lp.solve_zero_sum_game(exported, clarabel())[1]
    assert value == pytest.approx(baseball_spiel.solve(game).value, abs=1e-6)


@pytest.mark.parametrize(
    ("file", "game", "moves"),
    [
        ("playthrough.txt", f"{TINY}(bases=13,outs=1)", [2, 1, 6, 0, 0, 5, 1, 0, 1]),
        (
            "playthrough_cards.txt",
            CARDS.replace("(", "(bases=13,outs=1,"),
            [2, 1, 1, 1, 6, 0, 0, 5, 1, 0, 1],
        ),
    ],
)
def test_the_stored_playthrough_has_not_drifted(file, game, moves):
    stored = (ROOT / "tests/stored" / file).read_text(encoding="utf-8")
    replayed = generate_playthrough.playthrough(game, moves)
    for found, kept in zip(replayed.splitlines(), stored.splitlines(), strict=True):
        if kept.startswith(("GameType.parameter_specification", "GetParameters")):  # these may grow
            assert set(re.findall(r"[\w=+]+", kept)) <= set(re.findall(r"[\w=+]+", found))
        else:
            assert found == kept
