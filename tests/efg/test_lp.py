import numpy as np
import pyspiel
import pytest
from open_spiel.python import policy
from open_spiel.python.algorithms import best_response as openspiel_response
from open_spiel.python.algorithms import exploitability, sequence_form_lp

from baseball_spiel import InputError, SolverError, best_response, solve, solve_lp
from baseball_spiel.efg.highs import Highs
from tests.support import EXPECTED, TINY


def test_kuhn_poker():
    found = solve_lp("kuhn_poker")
    assert -found.value == pytest.approx(-1 / 18, abs=1e-12)
    assert exploitability.exploitability(found.form.game, found.policy) < 1e-12


def test_leduc_poker_against_openspiels_lp():
    game = pyspiel.load_game("leduc_poker")
    theirs = sequence_form_lp.solve_zero_sum_game(game)[1]
    found = solve_lp(game)
    assert found.value == pytest.approx(theirs, abs=1e-6)
    assert exploitability.exploitability(found.form.game, found.policy) < 1e-9


def test_three_pitches_with_real_counts():
    case = EXPECTED["recomputed_with_one_linprog_per_count"][3]
    assert case["information_sets_per_player"] == 12_916
    found = solve_lp(f"{TINY}(balls=4,strikes=3)")
    assert found.value == pytest.approx(case["value"], abs=1e-8)


def test_x_y_p_and_q_solve_both_programs():
    found = solve(TINY, "lp").lp
    form = found.form
    assert (form.E.T @ found.p - form.A @ found.y).min() > -1e-9
    assert (form.A.T @ found.x - form.F.T @ found.q).min() > -1e-9
    for plan, constraints in ((found.x, form.E), (found.y, form.F)):
        assert plan.min() > -1e-9
        assert constraints @ plan == pytest.approx(np.eye(1, 218)[0], abs=1e-9)
    assert [found.p[0], found.q[0]] == pytest.approx([found.value] * 2, abs=1e-10)


def test_a_wrong_answer_from_highs_fails_the_certificate(monkeypatch):
    honest = Highs.minimize
    monkeypatch.setattr(Highs, "minimize", lambda *given: [v + 0.01 for v in honest(*given)])
    with pytest.raises(SolverError, match="certificate"):
        solve_lp(TINY)


def test_an_infeasible_program_is_an_error():
    one = np.ones(1)
    with pytest.raises(SolverError, match="Infeasible"):
        Highs().minimize(one, np.ones((1, 1)), (2 * one, 3 * one), (0 * one, one))


@pytest.mark.parametrize("player", [0, 1])
@pytest.mark.parametrize("name", ["kuhn_poker", f"{TINY}(outs=1)"])
def test_best_responses_against_openspiel(name, player):
    game = pyspiel.load_game(name)
    opponent = policy.UniformRandomPolicy(game)
    ours = best_response(game, player, opponent)
    theirs = openspiel_response.BestResponsePolicy(game, player, opponent)
    value = theirs.value(game.new_initial_state())
    assert [ours.value, ours.dual[0], ours.multipliers[0]] == pytest.approx([value] * 3, abs=1e-10)
    assert ours.form.score(ours.policy.strategies)[0] == pytest.approx((2 * player - 1) * value)
    for row in ours.table().itertuples():
        nodes = theirs.infosets[row.information_set]
        assert row.reach_weight == pytest.approx(sum(reach for _, reach in nodes))
        counterfactual = sum(reach * theirs.value(state) for state, reach in nodes)
        product = row.reach_weight * row.conditional_value
        assert [row.least_dual, row.counterfactual_value, product] == pytest.approx(
            [counterfactual] * 3, abs=1e-9
        )


def test_an_optimal_dual_may_be_too_large_off_the_path():
    game = pyspiel.load_game(f"{TINY}(outs=1)")
    response = best_response(game, 1, policy.UniformRandomPolicy(game))
    table = response.table()
    excess = table["dual"] - table["counterfactual_value"]
    assert excess.min() > -1e-9
    assert excess[table["on_path"]].max() < 1e-9 < excess.max()


def test_a_third_player_is_refused():
    with pytest.raises(InputError, match="Give 0"):
        best_response(TINY, 2, None)
