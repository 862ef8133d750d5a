"""Games that this project did not design."""

from itertools import combinations

import numpy as np
import pyspiel
import pytest
from hypothesis import given
from hypothesis import strategies as st
from open_spiel.python import policy
from open_spiel.python.algorithms.best_response import BestResponsePolicy

from baseball_spiel import (
    CFRSolver,
    InputError,
    best_response,
    sequence_form,
    solve,
    solve_lp,
    verify,
)
from baseball_spiel.efg import openspiel_lp
from baseball_spiel.efg.enumeration import estimate_nodes
from baseball_spiel.efg.gambit import as_gambit
from tests.support import matrix_efg

# Player 1's value is -1/7, with both players mixing.
PAYOFFS = np.array([[3.0, -1.0], [-2.0, 1.0]])


@pytest.mark.parametrize(
    "game",
    [
        "python_baseball(balls=1,strikes=2)",
        "liars_dice(dice_sides=2)",
        "liars_dice(dice_sides=3)",
        "matrix_rps",
        "goofspiel(num_cards=3,imp_info=true)",
        "nim(pile_sizes=1;2)",
    ],
)
def test_verify_passes_with_openspiels_lp_as_a_reference(game):
    found = verify(game)
    assert found.passed and {check.status for check in found.checks} == {"passed"}


@pytest.mark.parametrize("node", ['p "" 1 1 "" { "x" "x" } 0', 'c "" 1 "" { "x" 1/4 "x" 3/4 } 0'])
@pytest.mark.parametrize("solver", [solve_lp, CFRSolver, verify])
def test_a_repeated_label_is_named(node, solver):
    leaves = 't "" 1 "" { 1 -1 }\nt "" 2 "" { 2 -2 }'
    with pytest.raises(InputError, match="repeated label 'x'"):
        solver(pyspiel.load_efg_game(f'EFG 2 R "" {{ "a" "b" }} ""\n{node}\n{leaves}'))


@pytest.mark.parametrize("backend", ["highs", "piqp"])
@pytest.mark.parametrize(
    ("scale", "offset"), [(1e-10, 0), (1e16, 0), (1e-200, 0), (1, 1e9), (1, -1e9), (1e-6, 1)]
)
def test_the_scale_and_the_offset_of_payoffs_change_nothing(scale, offset, backend):
    game = matrix_efg(offset + scale * PAYOFFS)
    found = solve_lp(game, backend=backend)
    assert (found.value + offset) / scale == pytest.approx(-1 / 7, abs=1e-6)
    assert found.y[1:] == pytest.approx([3 / 7, 4 / 7], abs=1e-7)
    assert found.x[1:] == pytest.approx([2 / 7, 5 / 7], abs=1e-7)
    assert CFRSolver(game).run(iterations=300) < 1e-3 * scale
    assert verify(game).passed


def test_a_tiny_general_sum_game_is_not_taken_for_zero_sum():
    with pytest.raises(InputError, match="not zero-sum"):
        solve_lp(matrix_efg(1e-10 * PAYOFFS, 1e-10 * PAYOFFS.T))


@pytest.mark.parametrize("total", [1, -10])
def test_constant_sum_games(total):
    game = matrix_efg(PAYOFFS, total - PAYOFFS)
    assert solve_lp(game).value == pytest.approx(total - 1 / 7)
    assert CFRSolver(game).run(iterations=300) < 1e-3
    uniform = policy.UniformRandomPolicy(game)
    for player in range(2):
        expected = BestResponsePolicy(game, player, uniform).value(game.new_initial_state())
        assert best_response(game, player, uniform).value == pytest.approx(expected)
        form = sequence_form(game)
        score = form.certify([own.uniform() for own in form.players])
        assert score.best_response_values[player] == pytest.approx(expected)
    assert verify(game).passed


@pytest.mark.parametrize(
    ("tree", "value"),
    [
        ('p "" 1 1 "" { "x" "y" } 0\nt "" 1 "" { 1 -1 }\nt "" 2 "" { 2 -2 }', -2),
        ('p "" 2 1 "" { "x" "y" } 0\nt "" 1 "" { 0 0 }\nt "" 2 "" { 0 0 }', 0),
        ('c "" 1 "" { "x" 1/4 "y" 3/4 } 0\nt "" 1 "" { 4 -4 }\nt "" 2 "" { 0 0 }', -1),
    ],
    ids=["one player moves", "nothing at stake", "nobody moves"],
)
def test_degenerate_games(tree, value):
    game = pyspiel.load_efg_game(f'EFG 2 R "" {{ "a" "b" }} ""\n{tree}')
    for backend in ("highs", "piqp"):
        assert solve_lp(game, backend=backend).value == pytest.approx(value, abs=1e-9)
    assert CFRSolver(game).run(iterations=200) < 1e-5
    assert verify(game).passed


@given(st.lists(st.lists(st.integers(-3, 3), min_size=3, max_size=3), min_size=1, max_size=4))
def test_both_back_ends_find_a_saddle_point(rows):
    payoffs = np.array(rows, float)
    for backend in ("highs", "piqp"):
        found = solve_lp(matrix_efg(payoffs), backend=backend)
        guaranteed = (found.y[1:] @ payoffs).min(), (payoffs @ found.x[1:]).max()
        assert guaranteed == pytest.approx((-found.value,) * 2, abs=1e-7)


def test_a_failure_of_openspiels_lp_is_reported_as_theirs(monkeypatch):
    wrong = policy.UniformRandomPolicy
    monkeypatch.setattr(openspiel_lp, "solve_openspiel_lp", lambda game: (0.3, wrong(game)))
    found = verify("kuhn_poker")
    skipped = [check.detail for check in found.checks if check.status == "skipped"]
    assert found.passed and len(skipped) == 2 and "OpenSpiel's own LP failed" in skipped[0]


def test_the_gambit_copy_is_the_same_game():
    game = pyspiel.load_game("liars_dice(dice_sides=3)")
    original, copy = (sequence_form(g) for g in (game, pyspiel.load_efg_game(as_gambit(game))))
    for ours, theirs in ((original.A, copy.A), (original.E, copy.E), (original.F, copy.F)):
        assert abs(ours - theirs).max() < 1e-15


def _mostly_impossible(depth):
    """Chance lists 300 moves at each step, of which only the first can happen."""
    moves = " ".join(f'"{move}" {int(move == 0)}' for move in range(300))
    steps = [f'c "" {step + 1} "" {{ {moves} }} 0' for step in range(depth)]
    choice = ['p "" 1 1 "" { "l" "r" } 0', 't "" 1 "" { 1 -1 }', 't "" 2 "" { 2 -2 }']
    never = ['t "" 1 "" { 1 -1 }'] * 299 * depth
    return pyspiel.load_efg_game("\n".join(['EFG 2 R "" { "a" "b" } ""', *steps, *choice, *never]))


def test_the_size_probe_leaves_out_moves_that_cannot_happen():
    game = _mostly_impossible(3)
    assert estimate_nodes(game) == 6 and estimate_nodes(game, counts_impossible=True) > 300**3
    assert solve_lp(game).value == -2


def _river(held, stack):
    """A poker subgame in which each player holds a pair of one of his `held` ranks."""
    hands = list(combinations(np.repeat(list("23456789TJQKA"), 4), 2))
    reaches = [
        str(int(first == second and first in ranks)) for ranks in held for first, second in hands
    ]
    return (
        "universal_poker(betting=nolimit,numPlayers=2,numRounds=4,blind=500 500,numSuits=4,"
        "firstPlayer=2 1 1 1,numRanks=13,numHoleCards=2,numBoardCards=0 3 1 1,potSize=1000,"
        f"stack={stack} {stack},boardCards=2c7d9s4h3c,handReaches={' '.join(reaches)})"
    )


@pytest.mark.slow
def test_a_river_subgame_with_few_possible_deals_is_solved():
    """Half the time he has the best hand, and an all-in bet is the size of the pot.

    He bluffs with half of his queens, and so wins the pot three times in four.
    """
    game = _river(["AQ", "K"], stack=1500)
    assert solve_lp(game).value == pytest.approx(500 - 0.75 * 1000) and verify(game).passed


def test_a_message_does_not_spell_out_a_long_game():
    with pytest.raises(InputError, match="is not a baseball game") as refusal:
        solve(_river(["AQ", "K"], stack=1500))
    assert len(str(refusal.value)) < 600
