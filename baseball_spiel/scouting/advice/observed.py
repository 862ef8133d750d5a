"""Observed play against the equilibrium: what a best response would gain, and where."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from baseball_spiel.evaluation.count_figures import evaluate, visits
from baseball_spiel.model.league import Play
from baseball_spiel.model.plate_appearance import PlateAppearance
from baseball_spiel.model.rules import BATTER, both_actions
from baseball_spiel.numerics.arrays import Array
from baseball_spiel.solvers.count_state import habits_of
from baseball_spiel.trees.induction.by_count import Profile

PER = 100  # plate appearances


@dataclass(frozen=True)
class ObservedCount:
    balls: int
    strikes: int
    pitches_seen: int  # behind the batter's habits
    pitcher_pitches_seen: int
    swing: float | None
    pitch_mix: dict[str, float]
    swing_by_cue: dict[str, float] | None
    pitcher_cost_per_100: float
    batter_cost_per_100: float


@dataclass(frozen=True)
class Observed:
    value: float
    pitcher_gain_per_100: float
    pitcher_gain_over_equilibrium_per_100: float
    batter_gain_per_100: float
    batter_gain_over_equilibrium_per_100: float
    counts: list[ObservedCount]

    def to_dict(self) -> dict[str, Any]:
        report = asdict(self)
        for row in (row for row in report["counts"] if row["swing_by_cue"] is None):
            del row["swing_by_cue"]
        return report


def _costs(model: PlateAppearance, observed: Profile, player: int) -> Array:
    """Returns the runs that the player loses against a best response, by scoreboard place.

    Each state's loss is weighted by how often observed play gets there, with the best response
    taking over afterwards, so the costs add up to the best response's whole gain.
    """
    best = evaluate(model, observed, player)
    actions = both_actions(observed.swing)
    # k: count, v: previous pitch, p: pitch, c: cue, a: action
    as_played = np.einsum("kvp,kvpca,kvca->kv", observed.mix, best.matrices, actions)
    losses = (best.values - as_played) * (1 if player == BATTER else -1)
    return np.bincount(model.rules.board, (visits(model, observed)[0] * losses).sum(axis=1))


def compare(
    model: PlateAppearance, play: Play, value: float, pitchers_seen: Array | None = None
) -> Observed:
    """Sets observed play beside the best.

    `value` is the equilibrium's, and `pitchers_seen[balls, strikes]` counts the pitcher's pitches.
    """
    observed, kernel = habits_of(model, play), model.kernel
    observed_value = float(evaluate(model, observed).values[0, 0])
    pitcher, batter = (PER * _costs(model, observed, player) for player in range(2))
    counts = []
    for place, count in enumerate(np.ndindex(model.rules.balls, model.rules.strikes)):
        seen = int(play.pitches_seen[count])
        by_cue = dict(zip(kernel.cues, play.swing_by_cue[count].tolist(), strict=True))
        counts.append(
            ObservedCount(
                balls=count[0],
                strikes=count[1],
                pitches_seen=seen,
                pitcher_pitches_seen=seen if pitchers_seen is None else int(pitchers_seen[count]),
                swing=float(play.swing[count]) if seen else None,
                pitch_mix=dict(zip(kernel.pitches, play.pitch_mix[count].tolist(), strict=True)),
                swing_by_cue=by_cue if len(by_cue) > 1 else None,
                pitcher_cost_per_100=float(pitcher[place]),
                batter_cost_per_100=float(batter[place]),
            )
        )
    first, second = float(pitcher.sum()), float(batter.sum())
    surplus = PER * (observed_value - value)
    return Observed(observed_value, first, first - surplus, second, second + surplus, counts)
