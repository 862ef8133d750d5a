import json
import os
import shutil
import signal
import warnings
from pathlib import Path

import numpy as np
import pytest

from baseball_spiel import (
    CFRSolver,
    InputError,
    Notice,
    Population,
    load_game,
    load_policy,
    save_policy,
    score,
    solve,
    solve_lp,
)
from baseball_spiel.solvers.methods import at_every_base_out
from baseball_spiel.trees import policy_origin
from tests.support import (
    CARDS,
    CUES,
    HIDDEN,
    REMATCH,
    ROOT,
    SEQUENCING,
    TOY,
    TYPED_KERNEL,
    Network,
    matrix_efg,
)

GAMBIT = str(ROOT / "tests/gambit/inner_reuse.efg")
CASES = {
    "by count": ("python_realistic_baseball(max_fouls=1)", lambda game: solve(game).policy),
    "by history": (CUES, lambda game: solve(game, "cfr", iterations=3).policy),
    "hidden": (HIDDEN, lambda game: solve_lp(game).policy),
    "cards": (CARDS.replace("(", "(batter_prior=3:1,"), lambda game: solve(game).policy),
    "cards by the LP": (CARDS, lambda game: solve_lp(game).policy),
    "a rematch": (REMATCH, lambda game: solve(game, iterations=3).policy),
    "a function": (CARDS, lambda game: Network()),
    "a population": (TOY, lambda game: Population([Network(), solve(game).policy])),
    "a table": ("kuhn_poker", lambda game: solve_lp(game).policy.to_tabular()),
    "poker": ("leduc_poker", lambda game: Network()),
    "simultaneous": ("matrix_brps", lambda game: solve_lp(game).policy),
    "a Gambit file": (GAMBIT, lambda game: solve_lp(game).policy),
    "a Gambit table": (
        str(ROOT / "tests/gambit/outcome_form.nfg"),
        lambda game: solve_lp(game).policy,
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_a_file_scores_the_same_to_the_last_bit(name):
    game, make = CASES[name]
    policy = make(game)
    save_policy(policy, "policy.npz", game=game)
    loaded = load_policy("policy.npz")
    assert score(loaded.game, loaded) == score(game, loaded) == score(game, policy)
    assert not any(np.load("policy.npz")[key].dtype.hasobject for key in np.load("policy.npz"))


def test_a_network_of_the_observation_is_saved_with_no_tree():
    game = "python_realistic_baseball(max_fouls=1)"
    save_policy(Network(), "policy.npz", game=game, view="observation")
    other = load_game(game, outs=2, max_fouls=1)
    assert score(game, load_policy("policy.npz")) == score(game, Network(), "observation")
    assert score(other, load_policy("policy.npz")).exploitability > 0


def test_a_loaded_policy_carries_over_as_the_solved_one_does():
    policy, wider = solve(TOY).policy, TOY.replace("chase", "chase+fastball_top")
    save_policy(policy, "policy.npz")
    assert score(wider, load_policy("policy.npz")).value == pytest.approx(
        score(wider, policy).value
    )


def test_what_cannot_be_saved_is_refused_and_leaves_nothing():
    with pytest.raises(InputError, match="Give that as game="):
        save_policy(Network(), "policy.npz")
    with pytest.raises(InputError, match="End the name in"):
        save_policy(Network(), "policy.json", game=TOY)
    with pytest.raises(InputError, match="NaN"):
        save_policy(lambda _, __, legal: legal * np.nan, "policy.npz", game=TOY)
    assert not os.listdir()


def test_a_game_with_no_name_or_a_moved_file_is_given_again(saved):
    game = matrix_efg(np.array([[3.0, -1], [-2, 1]]))
    with pytest.warns(Notice, match="give it to load_policy"):
        save_policy(solve_lp(game).policy, "policy.npz")
    assert score(game, load_policy("policy.npz", game=game)).exploitability < 1e-12
    with pytest.raises(InputError, match="other information sets"):
        load_policy("policy.npz", game="kuhn_poker")
    save_policy(solve(load_game(TOY, kernel=saved(TYPED_KERNEL), pitches="all")).policy, "own.npz")
    Path("typed.csv").rename("moved.csv")
    moved = load_game(TOY, kernel="moved.csv", pitches="all")
    assert score(moved, load_policy("own.npz", game=moved)).exploitability < 1e-12


THIRD_PITCH = "slow,swing,0.1,0,0,0,0.3,0.6,0\nslow,take,0,0,0,0,0,0.5,0.5\n"
NEVER_A_BALL = {
    "heater": TYPED_KERNEL.replace("0.8,0.2", "1,0") + THIRD_PITCH,
    "hook": TYPED_KERNEL.replace("0.1,0.9", "1,0") + THIRD_PITCH,
}


def _save_in_version_1(policy, game):
    save_policy(policy, "policy.npz", game=game)
    _rewritten({"format_version": 1, "sets": policy_origin._digest_in_version_1(load_game(game))})


SAVERS = {1: _save_in_version_1, 2: lambda p, game: save_policy(p, "policy.npz", game=game)}


@pytest.fixture
def twins(saved):
    """Two games with as many histories, but not the same ones."""
    kernels = (saved(text, f"{name}.csv") for name, text in NEVER_A_BALL.items())
    first, second = (load_game(TOY, kernel=kernel, pitches="all") for kernel in kernels)
    assert first.model.size == second.model.size
    return first, second


@pytest.mark.parametrize("version", SAVERS)
def test_a_game_with_as_many_other_sets_is_refused_as_it_is_in_memory(twins, version):
    policy = solve(twins[0], "lp").policy
    SAVERS[version](policy, twins[0])
    for attempt in (
        lambda: score(twins[1], policy),
        lambda: load_policy("policy.npz", game=twins[1]),
    ):
        with pytest.raises(InputError, match="rules out a history"):
            attempt()


def test_without_its_kernel_a_file_still_knows_its_sets_unless_it_is_too_old(twins):
    policy = solve(twins[0], "lp").policy
    Path("heater.csv").rename("moved.csv")
    moved = load_game(TOY, kernel="moved.csv", pitches="all")
    copy = load_game(TOY, kernel=shutil.copy("moved.csv", "gone.csv"), pitches="all")
    for version, save in SAVERS.items():
        save(policy, copy)
        _rewritten({"game": str(copy).replace("gone.csv", "never_there.csv")})
        with warnings.catch_warnings(action="error"):
            assert score(moved, load_policy("policy.npz", game=moved)) == score(moved, policy)
        doubted = pytest.warns(Notice, match="too old to say")
        with doubted if version == 1 else pytest.raises(InputError, match="other information sets"):
            load_policy("policy.npz", game=twins[1])


@pytest.mark.parametrize("version", SAVERS)
@pytest.mark.parametrize("game", [SEQUENCING, "three_pitches"])
def test_a_batter_who_goes_by_past_pitches_is_refused_where_they_hide(game, version):
    policy = solve(game).policy if game == SEQUENCING else Network()
    SAVERS[version](policy, game)
    with pytest.raises(InputError, match="which this game hides"):
        load_policy("policy.npz", game=load_game(game, reveal_pitches=False))


@pytest.mark.parametrize("version", SAVERS)
def test_a_batter_who_does_not_is_carried_over(version):
    policy, hidden = solve(TOY).policy, load_game(TOY, reveal_pitches=False)
    SAVERS[version](policy, TOY)
    loaded = load_policy("policy.npz", game=hidden)
    assert loaded.game is hidden
    assert score(hidden, loaded).value == pytest.approx(score(hidden, policy).value, abs=1e-14)


def test_cards_that_have_no_ids_are_known_by_their_tallies(saved):
    deck = json.loads((ROOT / "tests/stored/deck_v1.json").read_text())
    for card in deck["pitchers"]:
        card |= {"player_id": None, "name": None}
    game = load_game(CARDS, deck=saved(json.dumps(deck), "first.json"))
    save_policy(Network(), "policy.npz", game=game)
    deck["pitchers"].reverse()
    with pytest.raises(InputError, match="lacks the pitcher's card"):
        load_policy("policy.npz", game=load_game(CARDS, deck=saved(json.dumps(deck), "other.json")))


PENNIES = {
    "game.efg": 'EFG 2 R "" { "a" "b" } ""\np "" 1 1 "" { "l" "r" } 0\n'
    't "" 1 "" { 7 -7 }\nt "" 2 "" { 2 -2 }\n',
    "game.nfg": 'NFG 1 R "" { "a" "b" } { 2 1 }\n7 -7 2 -2\n',
    "read by Gambit.efg": 'EFG 2 R "" { "a" "b" } ""\np "" 1 1 "" { "l" "r" } 3 "" { 1 -1 }\n'
    't "" 1 "" { 7 -7 }\nt "" 2 "" { 2 -2 }\n',
}


@pytest.mark.parametrize("name", PENNIES)
def test_a_gambit_file_that_has_changed_is_noticed(saved, name):
    path = saved(PENNIES[name], name)
    policy = solve_lp(path).policy
    save_policy(policy, "policy.npz", game=path if name.endswith("nfg") else None)
    saved(PENNIES[name].replace('R ""', 'R "A new title"'), name)
    assert score(path, load_policy("policy.npz")).exploitability == 0
    saved(PENNIES[name].replace("7 -7", "1 -1"), name)
    with pytest.raises(InputError, match="has changed since the policy was saved"):
        load_policy("policy.npz")
    assert score(path, load_policy("policy.npz", game=path)).exploitability == pytest.approx(0.5)


def _rewritten(header=None, **arrays):
    stored = dict(np.load("policy.npz"))
    stored["header"] = json.dumps(json.loads(stored["header"].item()) | (header or {}))
    np.savez("policy.npz", **stored | {key: spoil(stored[key]) for key, spoil in arrays.items()})


@pytest.mark.parametrize("game", ["kuhn_poker", CARDS])
@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda: _rewritten(player_0=lambda own: own * np.nan), "damaged.*NaN"),
        (lambda: _rewritten(player_1=lambda own: own[1:]), "damaged.*shape"),
        (lambda: _rewritten(player_1=lambda own: own.astype(object)), "damaged"),
        (lambda: _rewritten({"format_version": 3}), "Upgrade"),
        (lambda: _rewritten({"layout": "other"}), "damaged|other information sets"),
        (lambda: _rewritten({"game": "nothing"}), "Cannot load the game"),
        (lambda: _rewritten({"game": "leduc_poker"}), "other information sets"),
        (lambda: np.savez("policy.npz", weights=np.ones(3)), "not a policy"),
        (lambda: Path("policy.npz").write_text("{}"), "not a policy"),
        (lambda: Path("policy.npz").unlink(), "Check the path"),
    ],
)
def test_a_spoilt_file_is_refused(game, spoil, message):
    save_policy(Network(), "policy.npz", game=game)
    spoil()
    with pytest.raises(InputError, match=message):
        load_policy("policy.npz")


def test_no_flipped_byte_or_cut_changes_a_score_unnoticed():
    save_policy(Network(), "policy.npz", game="kuhn_poker")
    whole, refused = Path("policy.npz").read_bytes(), 0
    expected = load_policy("policy.npz").strategies
    for place in range(0, len(whole), 5):
        flipped = whole[:place] + bytes([whole[place] ^ 0x55]) + whole[place + 1 :]
        for content in (flipped, whole[:place]):
            Path("policy.npz").write_bytes(content)
            try:
                assert all(map(np.array_equal, load_policy("policy.npz").strategies, expected))
            except InputError:
                refused += 1
    assert refused > len(whole) // 5


@pytest.fixture
def interrupted_at_nine(monkeypatch):
    honest = CFRSolver._iterate

    def iterate(solver, iterations):
        honest(solver, min(iterations, 9 - solver.iterations))
        if solver.iterations == 9:
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(CFRSolver, "_iterate", iterate)
    return monkeypatch


def test_ctrl_c_keeps_what_cfr_has_reached(run, interrupted_at_nine):
    done = run("solve", f"--game={CARDS}", "--iterations=999", "--out=kept.npz", "--format=json")
    assert done.status == 130 and "after 9 iterations is kept" in done.err
    with pytest.raises(KeyboardInterrupt), pytest.warns(Notice):
        at_every_base_out(load_game(CARDS), iterations=999)
    interrupted_at_nine.undo()
    report, expected = json.loads(done.out), solve(CARDS, iterations=9).exploitability
    assert report["interrupted"] and report["exploitability"] == expected


def test_the_command_saves_a_policy_and_refuses_a_bad_place_before_solving(run):
    report = run("solve", f"--game={CARDS}", "--out=kept.npz", "--format=json").json
    assert score(CARDS, load_policy("kept.npz")).exploitability == report["exploitability"]
    for flags in (["--out=kept.json"], ["--out=no/kept.npz"], ["--out=a.npz", "--all_records"]):
        assert run("solve", "--game=cards_huge", *flags).status == 2
