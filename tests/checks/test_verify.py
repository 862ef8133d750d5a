from dataclasses import replace

import numpy as np
import pytest

from baseball_spiel import InputError, solve_lp, verify
from baseball_spiel.checks import cfr, methods, subject
from baseball_spiel.efg import cfr_loops, openspiel_lp
from baseball_spiel.efg.variants import Variant
from baseball_spiel.evaluation.response import BestResponse
from baseball_spiel.game.loading import load_game
from baseball_spiel.solvers import programs
from baseball_spiel.trees.induction import by_count
from baseball_spiel.trees.public.engine import PublicEngine
from baseball_spiel.trees.public.traversal import Responder
from tests.support import CARDS, CUES_AND_FOULS, FOULS, HIDDEN, SEQUENCING, TINY, TOY, slow_unless


def _with_status(found, status):
    return {check.name for check in found.checks if check.status == status}


@pytest.mark.parametrize(
    "game", [TOY, SEQUENCING, "kuhn_poker", *slow_unless([], [FOULS, CUES_AND_FOULS])]
)
def test_every_check_passes(game):
    found = verify(game)
    assert found.passed
    assert len(_with_status(found, "passed")) == (18 if game == "kuhn_poker" else 23)


def test_with_cards_the_walk_is_checked_too():
    found = verify(CARDS)
    assert found.passed and not _with_status(found, "skipped")
    assert sum(name.startswith("walk:") for name in _with_status(found, "passed")) == 4


@pytest.mark.parametrize(
    ("owner", "name", "wrong", "failing"),
    [
        (Responder, "value", lambda found: found + 1e-6, "value = the recursion's, deal by deal"),
        (Responder, "value", lambda found: found - 0.01, "CFR's bracket holds the value"),
        (PublicEngine, "action_values", lambda found: -found, "a best response earns its value"),
        (
            PublicEngine,
            "action_values",
            lambda found: found * 1.001,
            "best response = the matrix's",
        ),
    ],
)
def test_a_wrong_walk_fails(monkeypatch, owner, name, wrong, failing):
    honest = getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *given: wrong(honest(*given)))
    monkeypatch.setattr("baseball_spiel.checks.subject.MAX_OPENSPIEL_NODES", 0)
    assert f"walk: {failing}" in _with_status(verify(CARDS), "failed")


def test_hidden_history_skips_the_backward_methods_with_the_reason():
    found = verify(HIDDEN)
    skipped = [check for check in found.checks if check.status == "skipped"]
    assert found.passed and "least dual = reach x value everywhere" in _with_status(found, "passed")
    assert len(skipped) == 5 and all("subgames" in check.detail for check in skipped)


def test_a_huge_game_runs_what_it_can():
    found = verify("python_realistic_baseball")
    assert _with_status(found, "passed") == {"exploitability: count_state"}
    assert all("at most" in check.detail for check in found.checks if check.status == "skipped")


def test_a_game_without_a_sequence_form_is_refused():
    with pytest.raises(InputError, match="3 players"):
        verify("kuhn_poker(players=3)")


@pytest.mark.parametrize(
    ("attribute", "shift", "failing"),
    [
        ("least_dual", 1e-6, {"least dual = reach x value everywhere"}),
        ("dual", 1e-6, {"solver's dual = reach x value on the path"}),
        (
            "multipliers",
            -1e-6,
            {"solver's dual >= reach x value", "solver's dual = reach x value on the path"},
        ),
        ("reach_weights", 1e-6, {"conservation of reach weights", "conditional value = V(count)"}),
    ],
)
def test_a_corrupted_array_fails_its_checks_and_no_other(monkeypatch, attribute, shift, failing):
    honest = vars(BestResponse)[attribute]
    read = getattr(honest, "func", None) or honest.fget
    monkeypatch.setattr(BestResponse, attribute, property(lambda self: read(self) + shift))
    assert _with_status(verify(TOY), "failed") == failing


def test_a_corrupted_count_state_policy_fails(monkeypatch, run):
    honest = by_count.induct

    def corrupted(model):
        profile, values = honest(model)
        return profile._replace(swing=0.9 * profile.swing), values

    monkeypatch.setattr(by_count, "induct", corrupted)
    failed = _with_status(verify(TOY), "failed")
    assert {"exploitability: count_state", "conditional value = V(count)"} <= failed
    assert run("verify", f"--game={TOY}").status == 1


def test_a_corrupted_lp_answer_fails(monkeypatch):
    def corrupted(form):
        found = solve_lp(form)
        played = form.policy_of(found.x + 0.01, found.y)
        return replace(found, value=found.value + 1e-6, policy=played)

    monkeypatch.setattr(programs, "solve_lp", corrupted)
    assert _with_status(verify(TOY), "failed") == {
        "value: lp = count_state",
        "exploitability: lp",
        "lp: p[0] = q[0] = value",
        "lp: p and q = reach x value",
    }


FEASIBLE, OBJECTIVE, IDENTITY = (
    "duals are feasible",
    "p[0] = q[0] = value",
    "p and q = reach x value",
)


@pytest.mark.parametrize("method", ["lp", "double_oracle"])
@pytest.mark.parametrize("is_large", [False, True])
@pytest.mark.parametrize(
    ("name", "wrong", "failing"),
    [
        ("p", lambda p: p + 0.01, {FEASIBLE, OBJECTIVE, IDENTITY}),
        ("q", lambda q: -q, {FEASIBLE, OBJECTIVE, IDENTITY}),
        ("p", lambda p: p + 0.01 * np.eye(1, len(p))[0], {OBJECTIVE}),
        ("x", lambda x: x * 1.01, {"plans are feasible", FEASIBLE}),
    ],
)
def test_a_wrong_plan_or_dual_fails(monkeypatch, method, is_large, name, wrong, failing):
    honest = getattr(programs, f"solve_{method}")

    def corrupted(form):
        found = honest(form)
        return replace(found, **{name: wrong(getattr(found, name))})

    monkeypatch.setattr(programs, f"solve_{method}", corrupted)
    monkeypatch.setattr(subject, "MAX_OPENSPIEL_NODES", 0 if is_large else 10**5)
    checks = methods.checks_of(method, subject.Subject(load_game(TOY), 0, False))
    failed = {check.name for check in checks if check.status == "failed"}
    assert failed == {f"{method}: {name}" for name in failing}


def _with_another(weights, **changes):
    return tuple(Variant(*weights)._replace(**changes))


@pytest.mark.parametrize("is_large", [False, True])
@pytest.mark.parametrize(
    "changes",
    [{"alpha": 1.6}, {"keep_negative": 0.1}, {"prediction": 0.5}, {"averaging_power": 3.0}],
)
def test_a_wrong_regret_update_fails(monkeypatch, changes, is_large):
    honest = cfr_loops.iterate

    def wrong(first, second, weights, *rest):
        honest(first, second, _with_another(weights, **changes), *rest)

    monkeypatch.setattr(cfr_loops, "iterate", wrong)
    monkeypatch.setitem(subject.QUICK_UP_TO, "lp", 0 if is_large else 10**6)
    monkeypatch.setattr(subject, "MAX_OPENSPIEL_NODES", 0)
    monkeypatch.setattr(openspiel_lp, "MAX_SEQUENCES", 0)
    assert _with_status(verify(TINY if is_large else TOY), "failed") == {cfr.DEFINITION}


def test_a_wrong_regret_update_on_the_walk_fails(monkeypatch):
    monkeypatch.setattr("baseball_spiel.trees.public.cfr.positive_discount", lambda *_: 1.0)
    (check,) = cfr.definition(subject.Subject(load_game(CARDS), 0, False))
    assert check.status == "failed" and "on the public tree" in check.detail


def test_what_is_slow_is_left_out_and_names_the_flag(monkeypatch, run):
    for work in subject.QUICK_UP_TO:
        monkeypatch.setitem(subject.QUICK_UP_TO, work, 0)
    quick = run("verify", f"--game={TOY}", "--format=json").json["checks"]
    left_out = {check["name"]: check["detail"] for check in quick if check["status"] == "skipped"}
    assert "exploitability: lp" in left_out and len(left_out) == 7
    assert all("--thorough" in detail for detail in left_out.values())
    assert "0 failed, 0 skipped" in run("verify", f"--game={TOY}", "--thorough").out


def test_a_value_that_is_not_a_number_fails(monkeypatch):
    honest = openspiel_lp.solve_openspiel_lp
    monkeypatch.setattr(openspiel_lp, "solve_openspiel_lp", lambda g: (np.nan, honest(g)[1]))
    assert _with_status(verify("kuhn_poker"), "failed") == {"value: openspiel_lp = lp"}


def test_a_run_that_checked_nothing_is_no_success(run):
    game = "python_baseball(kernel=mlb_2024_sequencing,reveal_pitches=false,max_fouls=3)"
    done = run("verify", f"--game={game}")
    assert done.status == 1 and "Nothing could be checked" in done.err
    assert not verify(game).passed


@pytest.mark.slow
def test_the_dual_identity_is_checked_past_openspiels_size(monkeypatch):
    monkeypatch.setattr(subject, "MAX_OPENSPIEL_NODES", 0)
    found = verify(f"{TINY}(pitches=all)")
    assert _with_status(found, "skipped") == {
        "value: openspiel_lp = count_state",
        "exploitability: openspiel_lp",
    }
    assert found.passed
