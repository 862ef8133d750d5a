import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import optimize

from baseball_spiel.trees.induction.local_games import COMPILE_FROM, solve_local_games

# Few distinct entries make ties and repeated rows common.
DEGENERATE = st.integers(-2, 2).map(float)
ORDINARY = st.integers(-(10**6), 10**6).map(lambda number: number / 10**6)


def _highs_value(matrix):
    rows = len(matrix)
    return optimize.linprog(
        np.eye(rows + 1)[-1],
        np.column_stack([matrix.T, [-1, -1]]),
        [0, 0],
        [[1] * rows + [0]],
        [1],
        [(0, None)] * rows + [(None, None)],
    ).fun


def _assert_saddle_point(payoffs, value, mix, swing):
    assert mix.min() >= 0 and mix.sum() == pytest.approx(1) and 0 <= swing.min() <= swing.max() <= 1
    batters_best = np.einsum("p,pca->ca", mix, payoffs).max(axis=1).sum()
    pitchers_best = np.einsum("pca,ac->p", payoffs, np.array([swing, 1 - swing])).min()
    assert batters_best == pytest.approx(value, abs=1e-9)
    assert pitchers_best == pytest.approx(value, abs=1e-9)


@pytest.mark.parametrize("entries", [DEGENERATE, ORDINARY], ids=["degenerate", "ordinary"])
@given(data=st.data(), pitches=st.integers(1, 8))
def test_matrices_against_highs(entries, data, pitches):
    payoffs = data.draw(arrays(float, (pitches, 1, 2), elements=entries))
    value, mix, swing = solve_local_games(payoffs)
    assert value == pytest.approx(_highs_value(payoffs[:, 0]), abs=1e-7)
    _assert_saddle_point(payoffs, value, mix, swing)


@given(
    arrays(float, st.tuples(st.integers(1, 6), st.integers(2, 4), st.just(2)), elements=ORDINARY)
)
def test_games_with_cues(payoffs):
    _assert_saddle_point(payoffs, *solve_local_games(payoffs))


def test_a_compiled_batch_of_degenerate_games():
    batch = np.random.default_rng(0).integers(-2, 3, (COMPILE_FROM, 4, 1, 2)).astype(float)
    for game in zip(batch, *solve_local_games(batch), strict=True):
        _assert_saddle_point(*game)


@pytest.mark.parametrize(
    ("matrix", "mix", "swing"),
    [
        ([[1, 1], [1, 1]], [1, 0], 0),
        ([[1, -1], [-1, 1], [0, 0]], [0, 0, 1], 0.5),
        ([[1, -1], [1, -1], [-1, 1]], [0.5, 0, 0.5], 0.5),
        ([[2, 1]], [1], 1),
    ],
)
def test_the_rule_for_ties(matrix, mix, swing):
    _, found_mix, found_swing = solve_local_games(np.array(matrix, float)[:, None])
    assert (found_mix.tolist(), found_swing.tolist()) == (mix, [swing])
