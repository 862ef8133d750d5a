"""`game_tree`, against OpenSpiel's states and against our own CFR."""

import functools
import re

import numpy as np
import pyspiel
import pytest

import baseball_spiel
from baseball_spiel import CFRSolver, InputError, game_tree, load_game, score
from baseball_spiel.numerics.arrays import shares
from examples.cfr import CFR
from examples.magnetic_mirror_descent import MirrorDescent
from tests.support import (
    CARDS,
    CUES,
    FOULS,
    HIDDEN,
    REMATCH,
    ROOT,
    TOY,
    Network,
    in_a_new_process,
    play,
)

_SMALL_CARDS = CARDS.replace("strikes=2", "strikes=1")
GAMES = {
    "kuhn": "kuhn_poker",
    "illegal actions": "liars_dice(dice_sides=2)",
    "simultaneous": "goofspiel(num_cards=3,imp_info=true)",
    "hidden": HIDDEN,
    "cues": CUES.replace("balls=2", "balls=1"),
    "cards": _SMALL_CARDS,
    "priors": _SMALL_CARDS.replace("(", "(pitcher_prior=7:1:2,batter_prior=1:3,"),
    "wins": _SMALL_CARDS.replace("(", "(payoff=wins,inning=9,lead=-4,"),
    "rematch": REMATCH,
}


def _random_tables(tree, seed=0):
    random = np.random.default_rng(seed)
    return [shares(tree.uniform(p) * random.random(tree.uniform(p).shape)) for p in range(2)]


@functools.cache
def _by_states(name):
    """Action values, reaches and reach weights, each summed over OpenSpiel's states."""
    tree = game_tree(GAMES[name])
    tables = _random_tables(tree)
    values, reach, weights, gradient = ([np.zeros_like(t) for t in tables] for _ in range(4))

    def returns(state, own, chance, last=(None, None)):
        if state.is_terminal():
            for player, (index, move) in enumerate(last):
                gradient[player][index][move] += chance * own[1 - player] * state.returns()[player]
            return np.array(state.returns())
        if state.is_chance_node():
            moves = state.chance_outcomes()
            return sum(p * returns(state.child(move), own, chance * p, last) for move, p in moves)
        player, index = state.current_player(), tree.index(state)
        assert tree.label(player, index) == state.information_state_string()
        row, weight, total = tables[player][index], chance * own[1 - player], 0
        reach[player][index] = own[player]
        weights[player][index] += weight
        for move in state.legal_actions():
            further = own * np.where([1 - player, player], row[move], 1)
            moves = [(index, move) if each == player else last[each] for each in range(2)]
            after = returns(state.child(move), further, chance, moves)
            values[player][index][move] += weight * after[player]
            total = total + row[move] * after
        return total

    value = returns(tree.game.new_initial_state(), np.ones(2), 1.0)[1]
    by_set = {"reach": reach, "reach_weights": weights}
    return tree, tables, value, {"action_values": values, "gradient": gradient} | by_set


@pytest.mark.parametrize("quantity", ["action_values", "gradient", "reach", "reach_weights"])
@pytest.mark.parametrize("name", GAMES)
def test_each_quantity_is_its_sum_over_the_states(name, quantity):
    tree, tables, value, expected = _by_states(name)
    for player, own in enumerate(expected[quantity]):
        own = own[:, :1] if quantity.startswith("reach") else own
        assert getattr(tree, quantity)(player, tables) == pytest.approx(own, abs=1e-14)
        out = np.full(own.shape, np.nan)
        assert getattr(tree, quantity)(player, [3 * table for table in tables], out=out) is out
        assert out == pytest.approx(own, abs=1e-14)
    assert score(GAMES[name], tree.policy(tables)).value == pytest.approx(value, abs=1e-14)


@pytest.mark.parametrize("name", ["kuhn", pytest.param("cards", marks=pytest.mark.slow)])
def test_single_precision_stays_single(name):
    tree, tables, _, expected = _by_states(name)
    for quantity, (own, _) in expected.items():
        found = getattr(tree, quantity)(0, [table.astype(np.float32) for table in tables])
        assert found.dtype == np.float32 and np.abs(found - own).max() < 1e-6


@pytest.mark.parametrize("name", GAMES)
def test_information_states_give_each_sets_place_in_the_tables(name):
    tree = game_tree(GAMES[name])
    for player, table in enumerate(tree.tables(Network())):
        rows, places = np.moveaxis(table, 1, -1), []
        for batch in baseball_spiel.information_states(GAMES[name], player, size=5):
            played = Network()(player, batch.tensors, batch.legal)
            assert rows[*batch.index.T] == pytest.approx(played[:, : table.shape[1]])
            places += map(tuple, batch.index.tolist())
        assert sorted(places) == list(np.ndindex(rows.shape[:-1]))


def test_what_the_other_never_reaches_is_worth_nothing_in_a_used_array():
    tree, tables, _, _ = _by_states("cards")
    tables = [tables[0], tables[1] * [[1], [0]]]  # he never takes
    out = np.ones_like(tables[0])
    assert np.array_equal(tree.action_values(0, tables, out=out), tree.action_values(0, tables))


@pytest.mark.parametrize("player", [0, 1])
@pytest.mark.parametrize("name", GAMES)
def test_parents_and_levels_give_the_plan_and_the_best_response(name, player):
    tree, tables, _, _ = _by_states(name)
    (places, actions), levels = tree.parents(player), tree.levels(player)
    assert (places[levels[0]] == -1).all() and sum(map(len, levels)) == len(places)
    plan = tables[player].copy()
    leaves = tree.action_values(player, tables)
    by_set = (leaves * plan).sum(axis=1)
    for level in levels[1:]:
        plan[level] *= plan[places[level], actions[level]][:, None]
        np.subtract.at(leaves, (places[level], actions[level]), by_set[level])
    assert plan == pytest.approx(tables[player] * tree.reach(player, tables))
    legal = np.broadcast_to(tree.legal(player), plan.shape)
    for level in levels[:0:-1]:
        best = leaves[level].max(axis=1, where=legal[level], initial=-np.inf)
        np.add.at(leaves, (places[level], actions[level]), best)
    assert leaves == pytest.approx(
        tree.action_values(player, tables, best_response=True), abs=1e-14
    )


@pytest.mark.parametrize("name", GAMES)
def test_a_policy_is_a_copy_and_gives_its_tables_back(name):
    tree, tables, _, _ = _by_states(name)
    changed = [table.copy() for table in tables]
    policy = tree.policy(changed)
    changed[0][:] = np.nan
    for found, table in zip(tree.tables(policy), tables, strict=True):
        assert found == pytest.approx(table)
    by_tables = score(GAMES[name], tree.policy(tree.tables(Network())))
    assert by_tables.exploitability == pytest.approx(score(GAMES[name], Network()).exploitability)


def test_a_column_is_an_actions_id_whatever_order_a_file_lists_them_in():
    game = pyspiel.load_efg_game(
        'EFG 2 R "" { "a" "b" } ""\np "" 1 1 "" { "x" "y" } 0\nt "" 1 "" { 0 0 }\n'
        'p "" 2 1 "" { "z" "y" "x" } 0\nt "" 2 "" { -1 1 }\nt "" 3 "" { -2 2 }\nt "" 4 "" { -3 3 }'
    )
    tree, state = game_tree(game), play(game, "y")
    row = tree.action_values(1, [np.array([[0.0, 1]]), tree.uniform(1)])[tree.index(state)]
    assert {state.action_to_string(a): row[a] for a in state.legal_actions()} == {
        "z": 1,
        "y": 2,
        "x": 3,
    }


@pytest.mark.parametrize("name", ["kuhn", "cards"])
@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda table: table * np.nan, "NaN"),
        (lambda table: np.where(table == table.max(), np.nan, table), "NaN"),
        (lambda table: table * np.inf, "infinite"),
        (lambda table: -table, "negative"),
        (lambda table: table[1:], "Give the shape"),
        (lambda table: "uniform", "no array of numbers"),
    ],
)
def test_a_diverged_table_is_refused_at_every_door(name, spoil, message):
    tree, (good, table), _, _ = _by_states(name)
    tables = [good, spoil(table)]
    for door in (tree.action_values, tree.reach_weights):
        with pytest.raises(InputError, match=f"Player 1's table.*{message}"):
            door(0, tables)
    for door in (tree.policy, lambda both: tree.reach(1, both)):
        with pytest.raises(InputError, match=message):
            door(tables)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda plan: plan * np.nan, "NaN"),
        (lambda plan: np.append(plan[:-1], np.nan), "NaN"),
        (lambda plan: -plan, "negative"),
        (lambda plan: 0 * plan, "all 0"),
        (lambda plan: plan[1:], "Give the shape"),
    ],
)
def test_a_diverged_plan_is_refused(spoil, message):
    exact = baseball_spiel.solve_lp("kuhn_poker")
    for plans in ((spoil(exact.x), exact.y), (exact.x, spoil(exact.y))):
        with pytest.raises(InputError, match=message):
            exact.form.policy_of(*plans)
    assert exact.form.exploitability(exact.form.policy_of(exact.x - 1e-9, list(exact.y))) < 1e-8


def test_other_mistakes_are_explained():
    tree, tables, _, _ = _by_states("illegal actions")
    cards = _by_states("cards")[0]
    mistakes = {
        "illegal action at": lambda: tree.policy([np.ones_like(table) for table in tables]),
        "no pair": lambda: tree.policy(tables[:1]),
        "Give 0": lambda: tree.uniform(2),
        "not one of the tables": lambda: tree.action_values(0, tables, out=tables[0]),
        "with the shape": lambda: tree.reach(0, tables, out=np.zeros(3)),
        "at which he decides": lambda: tree.index(tree.game.new_initial_state()),
        "another game": lambda: cards.index(play(TOY)),
        "card below 3": lambda: cards.label(0, (0, 3)),
        r"game_tree\(game\).policy": lambda: score(tree.game, tables),
    }
    for message, mistake in mistakes.items():
        with pytest.raises(InputError, match=message):
            mistake()


@pytest.mark.parametrize("game", ["leduc_poker", CARDS, HIDDEN])
def test_the_cfr_example_has_our_iterates(game):
    example, ours = CFR(game), CFRSolver(game, "dcfr+")
    for _ in range(15):
        example.evaluate_and_update_policy()
    ours.run(iterations=15)
    tree = example.tree
    pairs = (example.tables, ours.current_policy()), (example.sums, ours.average_policy())
    for tables, policy in pairs:
        found, expected = tree.tables(tree.policy(tables)), tree.tables(policy)
        for player in range(2):
            gaps = (found[player] - expected[player]) * tree.reach(player, expected)
            assert np.abs(gaps).max() < 1e-8


@pytest.mark.parametrize("game", ["leduc_poker", CARDS])
def test_mirror_descent_nears_an_equilibrium(game):
    solver = MirrorDescent(game)
    start = score(game, solver.average_policy()).exploitability
    for _ in range(400):
        solver.evaluate_and_update_policy()
    assert score(game, solver.average_policy()).exploitability < start / 10


def test_mirror_descent_at_a_fixed_temperature_ends_at_quantal_play():
    solver = MirrorDescent(FOULS, step=1.0, temperature=0.1)
    for _ in range(400):
        solver.iterations = 0
        solver.evaluate_and_update_policy()
    exact = baseball_spiel.solve(FOULS, "quantal", temperature=0.1 * solver.unit)
    for found, expected in zip(solver.tables, solver.tree.tables(exact.policy), strict=True):
        assert found == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("file", ["cfr.py", "magnetic_mirror_descent.py", "self_play.py"])
def test_an_example_uses_only_public_names(file):
    text = (ROOT / "examples" / file).read_text()
    used = set(re.findall(r"baseball_spiel\.(\w+)", text))
    assert used and used <= set(baseball_spiel.__all__) and "from baseball_spiel" not in text
    assert file == "self_play.py" or "._" not in text


def test_a_population_has_the_tables_of_its_mixed_strategy():
    game = load_game(_SMALL_CARDS)
    tree, members = game_tree(game), [Network(0), Network(1)]
    mixed = tree.policy(tree.tables(baseball_spiel.Population(members, [1, 3])))
    by_member = [score(game, (member, Network(2))).value for member in members]
    assert score(game, (mixed, Network(2))).value == pytest.approx(np.dot([0.25, 0.75], by_member))


@pytest.mark.slow
@pytest.mark.parametrize("game", ["kuhn_poker", "cards_tiny"])
def test_a_solvers_first_iteration_compiles_nothing(game):
    code = f"""
import gc, numba, baseball_spiel
def compiled():
    kind = numba.core.dispatcher.Dispatcher
    return sum(len(each.signatures) for each in gc.get_objects() if isinstance(each, kind))
tree = baseball_spiel.game_tree("{game}")
before, tables = compiled(), [tree.uniform(player) for player in (0, 1)]
for player in (0, 1):
    tree.action_values(player, tables), tree.reach(player, tables)
    tree.reach_weights(player, tables)
print(compiled() == before > 0)
"""
    assert in_a_new_process(code).stdout == "True\n"
