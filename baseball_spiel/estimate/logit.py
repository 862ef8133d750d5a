"""The multinomial logit of the outcome on the eight pitches, fitted on tallies.

A Poisson GLM with a free constant for each row of the table is the same model as the
multinomial logit on single pitches. Swings and takes are fitted apart.
"""

import numpy as np

from baseball_spiel.errors import SolverError, ignoring_warnings
from baseball_spiel.model.zone import LOCATIONS
from baseball_spiel.numerics.arrays import Array, normalized, ratio

SPECIFICATIONS = ("interaction", "additive", "by_count")
# A pitch or a count with fewer swings, or fewer takes, is filled up to this from the league.
ENOUGH = 200


def _terms(specification: str, shape: tuple[int, ...]) -> list[Array]:
    """Returns each term's level in each row of a [balls, strikes, pitch] table."""
    balls, strikes, pitch = np.indices(shape).reshape(3, -1)
    if specification == "additive":
        return list(np.divmod(pitch, len(LOCATIONS)))
    return [pitch, balls * shape[1] + strikes] if specification == "by_count" else [pitch]


def shortfall(tallies: Array) -> Array:
    """Returns how many pitches each cell lacks, for its pitch or its count to have ENOUGH.

    The cells are [balls, strikes, pitch, action].
    """
    seen = tallies.sum(axis=-1)
    by_pitch, by_count = seen.sum(axis=(0, 1), keepdims=True), seen.sum(axis=2, keepdims=True)
    return np.maximum(ENOUGH - np.minimum(by_pitch, by_count), 0)


def topped_up(tallies: Array, league: Array) -> Array:
    """Adds league pitches until each pitch and each count has ENOUGH swings and ENOUGH takes."""
    share = np.zeros(tallies.shape[:-1])
    for margin in ((0, 1, 4), (2, 4)):
        seen, available = (t.sum(axis=margin, keepdims=True)[..., 0] for t in (tallies, league))
        share = np.maximum(share, ratio(np.maximum(ENOUGH - seen, 0), available))
    return tallies + share[..., None] * league


def _fit_action(counts: Array, terms: list[Array]) -> Array:
    """Fits one action's probabilities to counts [row, outcome]."""
    # It takes a second to load, and only the model `zones` needs it.
    from statsmodels.genmod.families import Poisson
    from statsmodels.genmod.generalized_linear_model import GLM

    indicators = [np.eye(levels.max() + 1)[levels] for levels in terms]
    # An outcome never seen at some level has log odds of minus infinity there: exactly 0.
    possible = np.all([term @ (term.T @ counts) > 0 for term in indicators], axis=0)
    rows, outcomes = counts.shape
    constants = np.repeat(np.eye(rows), outcomes, axis=0)
    design = np.hstack([constants, np.kron(np.hstack(indicators), np.eye(outcomes))])
    used = (possible & (counts.sum(axis=1, keepdims=True) > 0)).ravel()
    # The indicators are redundant, so fit in an orthonormal basis of their span.
    basis, scales, directions = np.linalg.svd(design[used], full_matrices=False)
    rank = np.count_nonzero(scales > 1e-9 * scales[0])
    with ignoring_warnings():  # a saturated model is reported as perfect separation
        fitted = GLM(counts.ravel()[used], basis[:, :rank], Poisson()).fit(
            tol=1e-8, wls_method="qr"
        )
    if not np.all(np.isfinite(fitted.params)):
        raise SolverError("The logit did not converge. Use the specification interaction.")
    log_odds = design @ directions[:rank].T @ (fitted.params / scales[:rank])
    log_odds = np.where(possible, log_odds.reshape(counts.shape), -np.inf)
    return normalized(np.exp(log_odds - log_odds.max(axis=1, keepdims=True)))


def fit_logit(tallies: Array, specification: str) -> Array:
    """Fits probabilities to tallies. Both are [balls, strikes, pitch, action, outcome]."""
    terms = _terms(specification, tallies.shape[:3])
    by_action = np.moveaxis(tallies, 3, 0)
    fitted = [_fit_action(counts.reshape(-1, counts.shape[-1]), terms) for counts in by_action]
    return np.moveaxis(np.reshape(fitted, by_action.shape), 0, 3)
