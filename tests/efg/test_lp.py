import contextlib
import dataclasses
import pickle
import sys

import numpy as np
import pyspiel
import pytest
from open_spiel.python import policy
from open_spiel.python.algorithms import best_response as openspiel_response
from open_spiel.python.algorithms import exploitability, sequence_form_lp

from baseball_spiel import (
    InputError,
    SolverError,
    TooLargeError,
    best_response,
    sequence_form,
    solve,
    solve_lp,
)
from baseball_spiel.efg import interior, lp
from baseball_spiel.efg.highs import Highs
from baseball_spiel.efg.openspiel_lp import clarabel
from baseball_spiel.efg.program import Answer
from baseball_spiel.runtime import memory, progress
from tests.support import EXPECTED, TINY, TOY


def test_kuhn_poker():
    found = solve_lp("kuhn_poker")
    assert -found.value == pytest.approx(-1 / 18, abs=1e-12)
    assert exploitability.exploitability(found.form.game, found.policy) < 1e-12


def test_a_solution_is_a_dataclass_with_all_its_fields():
    found = solve_lp("kuhn_poker")
    names = [field.name for field in dataclasses.fields(found)]
    assert names[:8] == ["value", "exploitability", "x", "y", "p", "q", "policy", "form"]
    changed = dataclasses.replace(found, p=found.p + 1)
    assert changed.x is found.x and changed.form is found.form
    assert changed.p[0] == pytest.approx(found.value + 1)
    unread = pickle.loads(pickle.dumps(solve_lp("kuhn_poker")))
    np.testing.assert_allclose(unread.q, found.q)
    assert not hasattr(found, "z")


def test_leduc_poker_against_openspiels_lp():
    game = pyspiel.load_game("leduc_poker")
    theirs = sequence_form_lp.solve_zero_sum_game(game, clarabel())[1]
    found = solve_lp(game)
    assert found.value == pytest.approx(theirs, abs=1e-6)
    assert exploitability.exploitability(found.form.game, found.policy) < 1e-9


def test_openspiels_lp_needs_no_ecos(monkeypatch):
    monkeypatch.setitem(sys.modules, "ecos", None)
    assert solve(TOY, "openspiel_lp").value == pytest.approx(solve(TOY).value, abs=1e-9)


@pytest.mark.skipif(sys.version_info >= (3, 13), reason="ecos has no wheel for this Python")
def test_openspiels_lp_also_runs_as_it_comes():
    value = sequence_form_lp.solve_zero_sum_game(pyspiel.load_game(TOY))[1]
    assert value == pytest.approx(solve(TOY).value, abs=1e-6)


def test_three_pitches_with_real_counts():
    case = EXPECTED["recomputed_with_one_linprog_per_count"][3]
    assert case["information_sets_per_player"] == 12_916
    found = solve_lp(f"{TINY}(balls=4,strikes=3)")
    assert found.value == pytest.approx(case["value"], abs=1e-8)


@pytest.mark.parametrize("backend", ["highs", "piqp"])
def test_x_y_p_and_q_solve_both_programs(backend):
    found = solve(TINY, "lp", backend=backend).lp
    assert found.backend == backend
    form = found.form
    assert (form.E.T @ found.p - form.A @ found.y).min() > -1e-9
    assert (form.A.T @ found.x - form.F.T @ found.q).min() > -1e-9
    for plan, constraints in ((found.x, form.E), (found.y, form.F)):
        assert plan.min() > -1e-9
        assert constraints @ plan == pytest.approx(np.eye(1, 218)[0], abs=1e-9)
    assert [found.p[0], found.q[0]] == pytest.approx([found.value] * 2, abs=1e-10)


def _spoil(monkeypatch, owner):
    honest = owner.minimize

    def spoilt(*given):
        primal, multipliers, *_ = honest(*given)
        found = primal + 0.01, multipliers + 0.01
        return Answer(*found) if owner is interior else found

    monkeypatch.setattr(owner, "minimize", spoilt)


@pytest.mark.parametrize(
    ("game", "first", "second"),
    [(TINY, "highs", "piqp"), ("liars_dice(dice_sides=4)", "piqp", "highs")],
)
def test_a_failed_certificate_brings_in_the_other_back_end(monkeypatch, game, first, second):
    owners, form = {"highs": Highs, "piqp": interior}, sequence_form(game)
    assert solve_lp(form).backend == first
    _spoil(monkeypatch, owners[first])
    found = solve_lp(form)
    assert found.backend == second and found.exploitability < 1e-9
    with pytest.raises(SolverError, match="certificate"):
        solve_lp(form, backend=first)
    _spoil(monkeypatch, owners[second])
    with pytest.raises(SolverError, match="certificate"):
        solve_lp(form)


def test_an_interior_answer_that_falls_short_is_balanced_and_tried_again(monkeypatch):
    honest, norms = interior.minimize, []

    def short_at_first(*given):
        found = honest(*given)
        norms.append(np.linalg.norm(found.primal) / np.linalg.norm(found.multipliers))
        return found._replace(primal=found.primal + 0.01 * (len(norms) == 1))

    monkeypatch.setattr(interior, "usual_tilt", lambda form: 0.1)
    monkeypatch.setattr(interior, "minimize", short_at_first)
    assert solve_lp(TINY, backend="piqp").exploitability < 1e-9
    assert norms[0] > 10 and norms[1] == pytest.approx(0.25, rel=0.1)


def test_a_failure_gives_piqps_own_status(monkeypatch):
    monkeypatch.setattr(interior, "MAX_ITERATIONS", 2)
    with pytest.raises(SolverError, match="max iter reached"):
        solve_lp(TINY, backend="piqp")


def test_an_interior_answer_has_no_dust():
    game = f"{TINY}(pitches=all)"
    found, exact = solve(game, "lp", backend="piqp"), solve(game)
    for ours, theirs in zip(*(s.counts["pitch_mix"] for s in (found, exact)), strict=True):
        assert [share > 0 for share in ours.values()] == [share > 0 for share in theirs.values()]
    assert found.lp.form.exploitability(found.policy) == pytest.approx(
        found.lp.exploitability, abs=1e-15
    )


@pytest.fixture
def isolated(monkeypatch):
    monkeypatch.setattr(lp, "_ISOLATED_FROM", {"highs": 0, "piqp": 0})


@pytest.mark.parametrize("backend", ["highs", "piqp"])
def test_a_process_of_its_own_gives_the_value_and_shows_progress(isolated, backend):
    steps = []
    token = progress.display.set(lambda *_: contextlib.nullcontext(steps.append))
    found = solve_lp("kuhn_poker", backend=backend)
    progress.display.reset(token)
    assert found.value == pytest.approx(1 / 18, abs=1e-9)
    assert backend == "highs" or (0.5 < sum(steps) <= 1 + 1e-9 and min(steps) >= 0)


def test_a_program_past_the_free_memory_is_refused(monkeypatch):
    form = sequence_form("leduc_poker")
    monkeypatch.setattr(memory, "free_bytes", lambda: 10**6)
    with pytest.raises(TooLargeError, match=r"GB is free\. Use CFRSolver"):
        solve_lp(form)


@pytest.mark.slow
def test_the_large_routes_to_the_duals_agree_with_the_recursion(monkeypatch):
    monkeypatch.setattr("baseball_spiel.evaluation.response._ISOLATED_FROM", 0)
    monkeypatch.setattr("baseball_spiel.evaluation.response._PRESOLVED_FROM", 0)
    game = pyspiel.load_game(TINY)
    response = best_response(game, 0, policy.UniformRandomPolicy(game))
    assert response.least_dual[1:] == pytest.approx(response.counterfactual_values, abs=1e-12)
    assert response.plan == pytest.approx(response.form.plan_of(response.policy, 0), abs=1e-9)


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
