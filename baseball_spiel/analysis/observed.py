"""Observed play against the equilibrium: what a best response would gain, and where."""

from typing import Any

import numpy as np

from baseball_spiel.arrays import Array
from baseball_spiel.model.league import Play
from baseball_spiel.model.plate_appearance import PlateAppearance
from baseball_spiel.model.rules import BATTER, PLAYERS, both_actions
from baseball_spiel.solvers.count_state import Profile, evaluate, habits_of, visits

PER = 100  # plate appearances


def _costs(model: PlateAppearance, observed: Profile, player: int) -> Array:
    """[place on the scoreboard]: runs lost there by not playing the best response.

    Each state's loss is weighted by how often observed play gets there, with the best response
    taking over afterwards, so the costs add up to the best response's whole gain.
    """
    best = evaluate(model, observed, player)
    actions = both_actions(observed.swing)
    # k: count, v: previous pitch, p: pitch, c: cue, a: action
    as_played = np.einsum("kvp,kvpca,kvca->kv", observed.mix, best.matrices, actions)
    losses = (best.values - as_played) * (1 if player == BATTER else -1)
    return np.bincount(model.rules.board, (visits(model, observed)[0] * losses).sum(axis=1))


def compare(model: PlateAppearance, play: Play, value: float) -> dict[str, Any]:
    """`value` is the equilibrium's."""
    observed, kernel = habits_of(model, play), model.kernel
    observed_value = float(evaluate(model, observed).values[0, 0])
    costs = {name: PER * _costs(model, observed, player) for player, name in enumerate(PLAYERS)}
    summary: dict[str, Any] = {"value": observed_value}
    for name, sign in zip(PLAYERS, (-1, 1), strict=True):
        gain = float(costs[name].sum())
        summary[f"{name}_gain_per_100"] = gain
        summary[f"{name}_gain_over_equilibrium_per_100"] = gain + sign * PER * (
            observed_value - value
        )
    summary["counts"] = []
    for place, count in enumerate(np.ndindex(model.rules.balls, model.rules.strikes)):
        seen = int(play.pitches_seen[count])
        row = {
            "balls": count[0],
            "strikes": count[1],
            "pitches_seen": seen,
            "swing": float(play.swing[count]) if seen else None,
            "pitch_mix": dict(zip(kernel.pitches, play.pitch_mix[count].tolist(), strict=True)),
        }
        if len(kernel.cues) > 1:
            rates = play.swing_by_cue[count].tolist()
            row["swing_by_cue"] = dict(zip(kernel.cues, rates, strict=True))
        summary["counts"].append(
            row | {f"{n}_cost_per_100": float(costs[n][place]) for n in PLAYERS}
        )
    return summary
