import numpy as np
import pyspiel
import pytest

import baseball_spiel
from baseball_spiel.model.base_out import BASE_OUT_STATES
from baseball_spiel.model.base_running import result_utilities
from baseball_spiel.trees.induction.recursion import backward_induction
from tests.support import EXPECTED, TINY, all_states, play

PRINTED, STORED = EXPECTED["printed_in_the_paper"], EXPECTED["stored_by_the_authors"]


def _by_count(base_out):
    solution = baseball_spiel.solve(f"{TINY}(balls=4,strikes=3,{base_out})")
    return solution.counts.set_index(["balls", "strikes"])


@pytest.mark.parametrize("case", EXPECTED["recomputed_with_one_linprog_per_count"])
def test_published_values(case):
    parameters = {key: case[key] for key in ("balls", "strikes", "bases", "outs")}
    pitches = {"pitches": "all"} if case["pitches"] == "all" else {}
    game = pyspiel.load_game(TINY, parameters | pitches)
    assert game.model.size.histories == case["information_sets_per_player"]
    assert baseball_spiel.solve(game).value == pytest.approx(case["value"], abs=1e-9)


@pytest.mark.parametrize("base_out", ["bases=3,outs=0", "bases=0,outs=1"])
def test_the_printed_leverage_maps(base_out):
    milli_runs = 1000 * _by_count(base_out)["pitcher_weighted_leverage"].unstack("balls")
    assert milli_runs.round(2).to_numpy().tolist() == PRINTED[base_out]


def test_the_printed_figures_at_three_and_one():
    row = _by_count("bases=3,outs=0").loc[3, 1]
    found = {"pitcher_leverage": round(row.pitcher_leverage, 3), "reach": round(row.reach, 4)}
    assert found == PRINTED["bases=3,outs=0 at 3-1"]


@pytest.mark.parametrize("base_out", ["bases=3,outs=0", "bases=0,outs=1"])
def test_the_authors_stored_strategies(base_out):
    first = baseball_spiel.solve(f"{TINY}({base_out})").counts.iloc[0]
    found = {"swing": first.swing, "pitch_mix": list(first.pitch_mix.values())}
    for name, stored in STORED[base_out].items():
        assert found[name] == pytest.approx(stored, abs=1e-9)


@pytest.mark.parametrize("game", ["python_baseball", "python_realistic_baseball(bases=23)"])
def test_gaps_vanish_on_the_support_and_results_add_up(game):
    solution = baseball_spiel.solve(game)
    results = list(solution.outcomes.values())
    assert solution.exploitability < 1e-12
    assert sum(results) == pytest.approx(1)
    assert results @ solution.game.model.utilities == pytest.approx(solution.value, abs=1e-12)
    for row in solution.counts.itertuples():
        assert sum(row.pitch_mix[p] * gap for p, gap in row.pitcher_gaps.items()) < 1e-6
        assert row.pitcher_leverage == max(row.pitcher_gaps.values()) > 0
        assert row.batter_weighted_leverage == pytest.approx(row.reach * row.batter_leverage)


def test_reach_and_results_are_those_of_the_openspiel_tree():
    solution = baseball_spiel.solve(TINY)
    weights, reach, walks = {(): 1.0}, np.zeros(6), 0.0
    for state in all_states(solution.game):
        weight = weights[tuple(state.history())]
        if state.is_terminal():
            walks += weight * str(state).endswith("walk")
            continue
        if state.current_player() == 0:
            reach[state.position.count_index] += weight
        chance = state.is_chance_node()
        moves = state.chance_outcomes() if chance else solution.policy(state).items()
        weights |= {(*state.history(), move): weight * share for move, share in moves}
    assert solution.counts["reach"].to_numpy() == pytest.approx(reach)
    assert solution.outcomes["walk"] == pytest.approx(walks)


def test_the_policy_answers_deep_in_the_full_game():
    solution = baseball_spiel.solve("python_baseball")
    balls, strikes = ["fastball_chase", "take", "ball"], ["offspeed_top", "swing", "strike"]
    state, last = play(solution.game, *balls * 3, *strikes * 2), solution.counts.iloc[-1]
    assert list(solution.policy(state).values()) == list(last.pitch_mix.values())
    assert solution.policy(state.child(0))[0] == pytest.approx(last.swing)


def test_a_batch_of_kernels_and_records_equals_single_games():
    games = [pyspiel.load_game(f"python_baseball(kernel={k})") for k in ("paper", "mlb_2024")]
    model = games[0].model
    values, _, _ = backward_induction(
        model.rules,
        np.array([game.model.table for game in games]),
        model.kernel.context_after,
        np.array(
            [result_utilities(base_out, model.run_expectancy) for base_out in BASE_OUT_STATES]
        ),
    )
    for game, batched in zip(games, values[0, :, 0], strict=True):
        single = [baseball_spiel.solve(game.changed(**r._asdict())).value for r in BASE_OUT_STATES]
        assert batched == pytest.approx(single, abs=1e-14)


def test_twenty_fouls_are_as_good_as_a_hundred():
    none, twenty, hundred = (
        baseball_spiel.solve(f"python_baseball(max_fouls={fouls})").value for fouls in (0, 20, 100)
    )
    assert twenty == pytest.approx(hundred, abs=1e-9)
    assert twenty > none + 0.01
