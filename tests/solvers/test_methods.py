import pandas as pd
import pytest

from baseball_spiel import InputError, Notice, TooLargeError, sequence_form, solve
from tests import support
from tests.support import HIDDEN, REVEALED_GAMES, SEQUENCING, TINY, TOY, openspiel_exploitability


@pytest.mark.parametrize("name", REVEALED_GAMES)
def test_openspiel_cannot_exploit_the_count_state_policy(name):
    assert openspiel_exploitability(solve(REVEALED_GAMES[name])) < 1e-9


@pytest.mark.parametrize("method", ["history_tree", "lp", "cfr"])
@pytest.mark.parametrize("name", REVEALED_GAMES)
def test_every_method_finds_the_count_state_value(name, method):
    options, error = ({"target_exploitability": 1e-6}, 2e-6) if method == "cfr" else ({}, 1e-9)
    exact, found = solve(REVEALED_GAMES[name]), solve(REVEALED_GAMES[name], method, **options)
    assert found.method == method
    assert found.value == pytest.approx(exact.value, abs=error)
    assert found.exploitability == pytest.approx(openspiel_exploitability(found), abs=1e-12)
    assert found.exploitability < error
    assert list(found.counts) == list(exact.counts)


@pytest.mark.parametrize(
    ("game", "method", "error"),
    [
        (TINY, "history_tree", 1e-12),
        (TINY, "lp", 1e-7),
        (TOY, "openspiel_lp", 1e-4),
        (TOY.replace("strikes=2", "strikes=1"), "normal_form", 1e-9),
        (support.FOULS, "history_tree", 1e-12),
        (support.CUES, "history_tree", 1e-9),
        (SEQUENCING, "history_tree", 1e-12),
    ],
)
def test_figures_by_count_agree(game, method, error):
    solutions = solve(game), solve(game, method)
    exact, found = (pd.json_normalize(solution.to_dict()["counts"]) for solution in solutions)
    reached = exact["reach"] > 0
    pd.testing.assert_frame_equal(found[reached], exact[reached], atol=error, rtol=0)


@pytest.mark.slow
def test_the_whole_tree():
    case = support.EXPECTED["recomputed_with_one_linprog_per_count"][6]
    found = solve(f"{TINY}(balls=4,strikes=3,pitches=all)", "history_tree")
    assert found.value == pytest.approx(case["value"], abs=1e-9)
    assert found.exploitability < 1e-9


@pytest.mark.parametrize("game", [TINY, support.FOULS, support.CUES])
def test_a_history_kernel_against_the_lp(game):
    tree, lp = (solve(game, m, history_kernel=support.fatigue) for m in ("history_tree", "lp"))
    assert tree.value == pytest.approx(lp.value, abs=1e-9)
    form = sequence_form(game, history_kernel=support.fatigue)
    assert form.exploitability(tree.policy) < 1e-9
    assert form.exploitability(solve(game).policy) > 1e-5


def test_equal_counts_get_different_play_under_a_history_kernel():
    found = solve(TINY, "history_tree", history_kernel=support.fatigue)
    pitches = ("fastball_bottom", "offspeed_chase")
    mixes = [found.policy(support.play(found.game, pitch, "take", "ball")) for pitch in pitches]
    assert mixes[0] != pytest.approx(mixes[1], abs=0.01)


@pytest.mark.parametrize(
    ("kernel", "message"),
    [(lambda h: h.base[0], "returned the shape"), (lambda h: 2 * h.base, "sum to 1")],
)
def test_a_bad_history_kernel_is_explained(kernel, message):
    with pytest.raises(InputError, match=message):
        solve(TINY, "history_tree", history_kernel=kernel)


@pytest.mark.parametrize("base_out", ["bases=0", "bases=3", "bases=123,outs=2"])
def test_hiding_the_past_never_helps_the_batter(base_out):
    game = f"python_baseball(balls=3,strikes=2,kernel=mlb_2024_sequencing,{base_out},pitches={{}}"
    game = game.format("fastball_top+fastball_chase+offspeed_bottom+offspeed_chase")
    hidden, revealed = solve(f"{game},reveal_pitches=false)", "lp"), solve(f"{game})")
    assert hidden.value < revealed.value - 1e-6


@pytest.mark.parametrize("game", [TOY, support.CUES])
def test_hiding_changes_nothing_when_the_kernel_ignores_the_past(game):
    hidden = game.replace("(", "(reveal_pitches=false,")
    assert solve(hidden, "lp").value == pytest.approx(solve(game).value, abs=1e-9)
    assert openspiel_exploitability(solve(hidden)) < 1e-9


def test_hidden_history_is_solved_by_lp_and_cfr_alone():
    lp, cfr = solve(HIDDEN, "lp"), solve(HIDDEN, "cfr", target_exploitability=1e-6)
    assert openspiel_exploitability(lp) < 1e-9
    assert cfr.value == pytest.approx(lp.value, abs=2e-6)
    assert cfr.exploitability == pytest.approx(openspiel_exploitability(cfr), abs=1e-12)
    for method in ("count_state", "history_tree"):
        with pytest.raises(InputError, match="lp or cfr"):
            solve(HIDDEN, method)


@pytest.mark.parametrize(
    ("game", "method", "message"),
    [
        ("python_baseball", "lp", "1,452,121 histories.*GB is free.*count_state"),
        (f"{TINY}(balls=4,strikes=3)", "openspiel_lp", "12,916 histories.*count_state"),
        ("python_realistic_baseball", "history_tree", "count_state"),
        ("python_realistic_baseball", "cfr", "count_state"),
        (TINY, "normal_form", r"about 10\^104 pure strategies for player 0 and about 10\^65"),
    ],
)
def test_too_large_a_tree_is_refused_before_it_is_built(game, method, message, monkeypatch):
    monkeypatch.setattr("baseball_spiel.runtime.memory.free_bytes", lambda: 8 * 10**9)
    monkeypatch.delattr("baseball_spiel.trees.explicit.histories.HistoryTree.__init__")
    with pytest.raises(TooLargeError, match=message):
        solve(game, method)


@pytest.mark.parametrize(
    ("game", "options", "message"),
    [
        (TINY, {"method": "simplex"}, "Choose from: count_state"),
        (TINY, {"iterations": 5}, "option of the method cfr"),
        (TINY, {"method": "cfr", "variant": "mccfr"}, "Choose from: cfr"),
        (TINY, {"backend": "piqp"}, "option of the method lp"),
        (TINY, {"method": "lp", "backend": "gurobi"}, "Choose from: auto, highs, piqp"),
        (TINY, {"history_kernel": support.fatigue}, "Use history_tree"),
        ("kuhn_poker", {}, "not a baseball game"),
    ],
)
def test_bad_options(game, options, message):
    with pytest.raises(InputError, match=message):
        solve(game, **options)


def test_cfr_says_when_it_stops_short():
    with pytest.warns(Notice, match="short of its target"):
        solve(TINY, "cfr", iterations=3, target_exploitability=1e-9)
