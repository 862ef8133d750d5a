"""A solution in the terms of a box score, for setting beside a league's."""

import numpy as np

from baseball_spiel.evaluation.solution import Solution
from baseball_spiel.model import zone
from baseball_spiel.model.kernel import ZONE_PITCHES, Kernel, family_of
from baseball_spiel.model.repertoire import FAMILY_OF_TYPE
from baseball_spiel.numerics.arrays import Array

# What is compared, and its name in a table.
COMPARED = {
    "strikeout": "Strikeouts",
    "walk": "Walks",
    "pitches_per_plate_appearance": "Pitches per plate appearance",
    "zone_rate": "Pitches in the zone",
    "fastball_share": "Fastballs",
}


def _in_zone(kernel: Kernel) -> Array | None:
    """Returns the chance that it arrives in the zone, where the kernel says, as [pitch]."""
    if kernel.surface:
        by_pitch = (kernel.surface.landing() @ (zone.CELL_DISTANCE <= 0)).ravel()
        return by_pitch[
            [kernel.surface.repertoire.pitches.index(pitch) for pitch in kernel.pitches]
        ]
    if set(kernel.pitches) <= set(ZONE_PITCHES):
        return np.array([not pitch.endswith("chase") for pitch in kernel.pitches], float)
    return None


def is_fastball(pitch: str) -> bool:
    return FAMILY_OF_TYPE.get(family_of(pitch), family_of(pitch)) == "fastball"


def rates_of(solution: Solution) -> dict[str, float]:
    """Returns the figures in COMPARED, but for those that a typed kernel's names do not reveal."""
    kernel, report = solution.game.model.kernel, solution.to_dict()
    pitches = report["pitches_per_plate_appearance"]
    thrown = [row["pitches_thrown"] for row in report["counts"]]
    mixes = [list(row["pitch_mix"].values()) for row in report["counts"]]
    mix = np.dot(thrown, mixes) / sum(thrown)
    rates = {name: solution.outcomes[name] for name in ("strikeout", "walk")}
    rates["pitches_per_plate_appearance"] = pitches
    if (in_zone := _in_zone(kernel)) is not None:
        rates["zone_rate"] = float(mix @ in_zone)
        rates["fastball_share"] = float(mix @ list(map(is_fastball, kernel.pitches)))
    return rates


def spelled_rate(name: str, rate: float) -> str:
    return f"{rate:.2f}" if name == "pitches_per_plate_appearance" else f"{rate:.1%}"
