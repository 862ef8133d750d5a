import numpy as np
import pytest

from baseball_spiel import Notice
from baseball_spiel.estimate import pooling


def _measured(seen, claimed_precision=1.0):
    """Each coefficient is seen once, with noise of variance 1."""
    information = np.tile(claimed_precision * np.eye(seen.shape[1]), (len(seen), 1, 1))
    return lambda coefficients: (seen - coefficients, information)


def test_it_finds_the_closed_form_of_the_gaussian_case():
    seen = np.random.default_rng(0).normal(0, [2, 2, 1.5], (400, 3))
    found = pooling.pool(_measured(seen), len(seen), np.array([0, 0, 1]))
    variances = np.array([np.mean(seen[:, :2] ** 2), np.mean(seen[:, 2] ** 2)]) - 1
    assert found.converged and found.variances == pytest.approx(variances, rel=0.01)
    kept = (variances / (1 + variances))[[0, 0, 1]]
    assert found.coefficients == pytest.approx(seen * kept, abs=0.02)
    assert found.covariance[0] == pytest.approx(np.diag(kept), abs=0.01)


def test_it_converges_where_full_steps_would_overshoot(monkeypatch):
    monkeypatch.setattr(pooling, "_STEP_TOLERANCE", 1e-4)
    found = pooling.pool(_measured(np.array([[0.3]]), 0.2), 1, np.array([0]), np.array([100.0]))
    assert found.converged and found.coefficients[0, 0] == pytest.approx(0.297, abs=1e-3)


def test_it_says_when_it_did_not_converge(monkeypatch):
    monkeypatch.setattr(pooling, "MOST_STEPS", 2)
    with pytest.warns(Notice, match="did not converge in 2 steps"):
        found = pooling.pool(_measured(np.full((1, 1), 9.0)), 1, np.array([0]), np.ones(1))
    assert (found.converged, found.steps) == (False, 2)
