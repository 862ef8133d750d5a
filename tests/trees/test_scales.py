"""A table means the same at every finite scale, and each of its rows is judged by itself."""

import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from baseball_spiel import (
    InputError,
    Population,
    game_tree,
    load_game,
    score,
    search,
    sequence_form,
    solve,
    summarize,
)
from tests.support import CARDS, TOY, Network

GAMES = [CARDS, TOY, "kuhn_poker"]


def _whole_tables(tree, dtype):
    """Small whole numbers, which even the least power of two scales without loss."""
    random = np.random.default_rng(0)
    shapes = (tree.uniform(player).shape for player in range(2))
    return [
        (random.integers(0, 4, shape) * tree.legal(player)).astype(dtype)
        for player, shape in enumerate(shapes)
    ]


def _figures(tree, tables, precision):
    found = score(tree.game, tree.policy(tables))
    yield from (found.value, found.exploitability)
    for player in range(2):
        out = np.empty(tables[player].shape, precision)
        yield tree.action_values(player, tables, out=out)
        yield tree.action_values(player, tables, best_response=True)
        yield from (tree.reach(player, tables), tree.reach_weights(player, tables))
    yield from tree.tables(tree.policy(tables))


@pytest.mark.parametrize("game", GAMES)
@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@settings(max_examples=15)
@given(data=st.data())
def test_scaling_rows_changes_no_figure(game, dtype, data):
    tree, limits = game_tree(game), np.finfo(dtype)
    least, most = limits.minexp - limits.nmant, limits.maxexp - 2
    some_powers = st.lists(st.sampled_from([least, most]) | st.integers(least, most), min_size=1)
    powers, precision = data.draw(some_powers), data.draw(st.sampled_from([np.float32, dtype]))
    tables = _whole_tables(tree, dtype)
    scaled = [np.ldexp(table, np.resize(powers, table[:, :1].shape)) for table in tables]
    pairs = zip(_figures(tree, scaled, precision), _figures(tree, tables, precision), strict=True)
    for found, expected in pairs:
        np.testing.assert_allclose(found, expected, rtol=0, atol=1e-6, equal_nan=False)


@pytest.mark.parametrize("game", GAMES)
@pytest.mark.parametrize("number", [1e308, 1e-310, np.float32(3e38), np.float32(1e-39)])
def test_a_table_full_of_one_number_is_uniform_play(game, number):
    tree = game_tree(game)
    uniform = [tree.uniform(player) for player in range(2)]
    full = [(table > 0) * number for table in uniform]
    expected = score(game, tree.policy(uniform)).exploitability
    assert score(game, tree.policy(full)).exploitability == pytest.approx(expected) != 0


@pytest.mark.parametrize("scale", [1e-17, 1e-300, 1e300])
def test_a_summary_does_not_depend_on_the_scale(scale):
    tree = game_tree(CARDS)
    tables = _whole_tables(tree, float)
    found, expected = (summarize(tree.policy([t * s for t in tables])) for s in (scale, 1))
    assert found.outcomes == pytest.approx(expected.outcomes)
    assert found.counts["swing"].tolist() == pytest.approx(expected.counts["swing"].tolist())


@pytest.mark.parametrize("game", ["cards_tiny", "tiny"])
def test_a_negative_number_is_judged_by_its_own_row(game):
    tree = game_tree(game)
    tables = [tree.uniform(player) for player in range(2)]
    tables[0][1] = 1e9
    row = tree.index(tree.state(0, (0, 0) if tables[0].ndim == 3 else 0))
    tables[0][row] = [-7, 9, 1]
    for use in (tree.policy, lambda tables: tree.action_values(1, tables)):
        with pytest.raises(InputError, match="a negative number"):
            use(tables)
    tables[0][row] = [-7e-9, 9, 1]  # as an LP leaves it
    assert tree.tables(tree.policy(tables))[0][row] == pytest.approx([0, 0.9, 0.1])


def test_plans_are_judged_and_scaled_alike():
    form = sequence_form("tiny")
    x, y = (form.plan_of(Network(), player) for player in (1, 0))
    expected = form.exploitability(form.policy_of(x, y))
    assert form.exploitability(form.policy_of(x * 1.7e308, y * 1e-300)) == pytest.approx(expected)
    vast = form.policy_of(*(np.full(len(plan), 1e308) for plan in (x, y)))
    assert vast(form.game.new_initial_state()) == pytest.approx(dict.fromkeys(range(3), 1 / 3))
    y[1:4], y[-1] = [-7, 9, 1], 1e9
    with pytest.raises(InputError, match="a negative number"):
        form.policy_of(x, y)


def test_a_searcher_a_population_and_a_prior_may_have_any_scale():
    def searched(number):
        def searcher(states):
            return [np.full((len(states.histories), 2, cards), number) for cards in (3, 2)]

        return score(CARDS, search(CARDS, searcher, show_progress=False))

    assert searched(1e308) == searched(1e-320) == searched(1.0)
    assert Population([Network()] * 2, [1.5e308, 0.5e308]).weights == pytest.approx((0.75, 0.25))
    prior = load_game(CARDS, batter_prior="1.5e308:0.5e308").model.prior(1)
    assert prior == pytest.approx([0.75, 0.25])


def test_a_deal_too_rare_to_compute_with_is_refused_and_a_rare_one_is_solved():
    for priors in (
        {"batter_prior": "1e-200:1e200"},
        {"batter_prior": "1e-200:1", "pitcher_prior": "1:1:1e-200"},
    ):
        with pytest.raises(InputError, match="too rare"):
            load_game(CARDS, **priors)
    rare, alone = (
        solve(load_game(CARDS, **each), "lp")
        for each in ({"batter_prior": "1:1e-200"}, {"batter_cards": 1})
    )
    assert rare.value == pytest.approx(alone.value, abs=1e-8)
    json.dumps(rare.to_dict(), allow_nan=False)
