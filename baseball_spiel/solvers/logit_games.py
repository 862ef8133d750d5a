"""The quantal fixed point of the game played on one pitch.

With z[cue] added to the log odds of the batter's anchor, the pitcher's reply is explicit. So the
fixed point is a root of  F(z) = z - (a swing's worth over a take, given the cue) / temperature.
Newton's method finds it from a nearby answer, or else by cooling from a high temperature.
"""

from typing import NamedTuple

import numpy as np

from baseball_spiel.errors import SolverError
from baseball_spiel.model.rules import SWING, TAKE
from baseball_spiel.numerics.arrays import Array, ratio

_NEWTON_STEPS, _HALVINGS, _COOLING_STEPS = 20, 12, 400
_CONVERGED = 1e-7  # in log odds. One more step is always taken, and squares it.


def _sigmoid(log_odds: Array) -> Array:
    return np.exp(-np.logaddexp(0, -log_odds))


def _softmax(log_weights: Array) -> Array:
    """Returns the softmax over pitches, which are the first axis.

    It is all 0 where none has any weight.
    """
    largest = log_weights.max(axis=0)
    weights = np.exp(log_weights - np.where(np.isfinite(largest), largest, 0))
    return weights / np.maximum(weights.sum(axis=0), 1)


class _Point(NamedTuple):
    tilt: Array  # z in the module's docstring
    swing: Array
    log_mix: Array  # but for a constant
    belief: Array  # [pitch, cue]: the pitch, given the cue
    mean_gain: Array  # [cue]
    error: Array  # F(z)


class LogitGame:
    """The quantal game on one pitch.

    `payoffs[pitch, cue, action]` includes the factor `cue_chances[pitch, cue]`.
    """

    def __init__(self, payoffs: Array, cue_chances: Array, mix: Array, swing: Array) -> None:
        self._taking = payoffs[..., TAKE].sum(axis=1)
        self._gain = payoffs[..., SWING] - payoffs[..., TAKE]
        self._gain_given_cue = ratio(self._gain, cue_chances)
        with np.errstate(divide="ignore"):
            self._log_mix, self._log_chances = np.log(mix), np.log(cue_chances)
            self._log_odds = np.log(swing) - np.log1p(-swing)

    def _at(self, tilt: Array, temperature: float) -> _Point:
        swing = _sigmoid(self._log_odds + tilt)
        log_mix = self._log_mix - (self._taking + self._gain @ swing) / temperature
        log_mix -= log_mix.max()
        belief = _softmax(log_mix[:, None] + self._log_chances)
        mean_gain = (belief * self._gain_given_cue).sum(axis=0)
        return _Point(tilt, swing, log_mix, belief, mean_gain, tilt - mean_gain / temperature)

    def _newton_step(self, at: _Point, temperature: float) -> tuple[Array, Array]:
        """Returns the change in z, and the matching change in the pitcher's log weights."""
        reply = self._gain * (-at.swing * (1 - at.swing) / temperature)
        sway = at.belief * (self._gain_given_cue - at.mean_gain) / temperature
        step = np.linalg.solve(np.eye(len(at.tilt)) - sway.T @ reply, -at.error)
        return step, reply @ step

    def _newton(self, tilt: Array, temperature: float) -> _Point | None:
        at = self._at(tilt, temperature)
        for _ in range(_NEWTON_STEPS):
            step, reply = self._newton_step(at, temperature)
            if max(np.abs(step).max(), np.abs(reply).max()) < _CONVERGED * max(
                1, 1e-4 / temperature
            ):
                # Working the reply out afresh would magnify z's rounding by 1 / temperature^2.
                tilt = at.tilt + step
                swing = _sigmoid(self._log_odds + tilt)
                return at._replace(tilt=tilt, swing=swing, log_mix=at.log_mix + reply)
            for halving in range(_HALVINGS):
                tried = self._at(at.tilt + step / 2**halving, temperature)
                if tried.error @ tried.error < at.error @ at.error:
                    break
            else:
                return None
            at = tried
        return None

    def _cooled(self, temperature: float) -> _Point:
        warm = max(float(np.abs(self._gain_given_cue).max()), temperature)
        tilt, tried, factor = np.zeros(len(self._log_odds)), warm, 4.0
        for _ in range(_COOLING_STEPS):
            if (found := self._newton(tilt, tried)) is None:
                factor **= 0.5
            elif tried == temperature:
                return found
            else:
                tilt, warm, factor = found.tilt, tried, min(factor**1.5, 4.0)
            tried = max(warm / factor, temperature)
        raise SolverError("Quantal play did not converge. Raise the temperature.")

    def solve(self, temperature: float, start: Array) -> tuple[float, Array, Array, Array]:
        """Returns the value, the mix, the swing rates and z, where a similar game can start."""
        found = self._newton(start, temperature) or self._cooled(temperature)
        mix = _softmax(found.log_mix)
        return float(mix @ (self._taking + self._gain @ found.swing)), mix, found.swing, found.tilt
