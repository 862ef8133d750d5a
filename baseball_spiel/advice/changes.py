"""The changes that a plan makes, each worth what it alone would gain against unchanged habits.

In `einsum`: k is the count, v the previous pitch, p the pitch, c the cue and a the action.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from baseball_spiel.arrays import Array, ratio
from baseball_spiel.model import zone
from baseball_spiel.model.kernel import Kernel, aim_of, family_of, target_of
from baseball_spiel.model.plate_appearance import PlateAppearance
from baseball_spiel.model.repertoire import FAMILIES
from baseball_spiel.model.rules import BATTER, PITCHER, SWING, TAKE, both_actions
from baseball_spiel.model.surface import BANDS
from baseball_spiel.solvers import count_state, figures
from baseball_spiel.solvers.count_state import Profile
from baseball_spiel.solvers.solution import Solution

# A smaller move is nothing that a player could be asked for.
LEAST_MOVE = 0.02
LOOKS = {"in the zone": BANDS[:2], "on the edge": BANDS[2:4], "off the plate": BANDS[4:]}


class Worths(NamedTuple):
    """What each choice is worth to the batter at each place on the scoreboard, in habitual play.

    Each is summed over the pitches thrown there in one plate appearance.
    """

    by_pitch: Array  # [place, pitch]
    by_swing: Array  # [place, cue]: a swing over a take, times the cue's share
    forecast: Array  # the value, then the chances of a strikeout and of a walk


def worths_of(model: PlateAppearance, habits: Profile) -> Worths:
    _, values, matrices = count_state.evaluate(model, habits)
    reach, flow = count_state.visits(model, habits)
    by_pitch = np.einsum("kvpca,kvca->kvp", matrices, both_actions(habits.swing))
    by_swing = np.einsum("kvpc,kvp->kvc", matrices[..., SWING] - matrices[..., TAKE], habits.mix)
    places = np.eye(model.rules.board[-1] + 1)[model.rules.board].T
    results = figures.results_of(model, flow)
    return Worths(
        places @ (reach[..., None] * by_pitch).sum(axis=1),
        places @ (reach[..., None] * by_swing).sum(axis=1),
        np.array([values[0, 0], results["strikeout"], results["walk"]]),
    )


@dataclass(frozen=True, eq=False)
class Move:
    """More or fewer of one group of pitches at one count, or of swings at one group of cues."""

    player: int
    place: int
    kind: str  # a family or a type; empty for any
    where: str  # in words; empty for anywhere
    usual: float
    planned: float
    direction: Array  # [pitch or cue]: the change in each probability

    def worth(self, worths: Worths) -> float:
        """To its player, in one plate appearance."""
        if self.player == PITCHER:
            return -float(worths.by_pitch[self.place] @ self.direction)
        return float(worths.by_swing[self.place] @ self.direction)


def _regions(kernel: Kernel) -> dict[str, Array]:
    """Aims are weakly identified one by one, so advice is about whole regions."""
    x, z = np.array([target_of(pitch) or (0.0, 0.0) for pitch in kernel.pitches]).T
    outside = zone.distance_outside(x, z) > 0
    regions = {"": np.ones(len(x), bool), "in the zone": ~outside, "off the plate": outside}
    if not kernel.surface:  # the paper's chase pitch has no direction
        return regions | {"up": ~outside & (z > 0), "down": ~outside & (z < 0)}
    heights, sides = {"up": z > 0, "down": z < 0}, {"in": x < 0, "away": x > 0}
    corners = {
        f"{h} and {s}": high & side for h, high in heights.items() for s, side in sides.items()
    }
    return regions | heights | {"inside": x < 0, "away": x > 0} | corners


def _pitchers_moves(kernel: Kernel, place: int, usual: Array, planned: Array) -> Iterator[Move]:
    kinds = np.array([family_of(pitch) for pitch in kernel.pitches])
    for where, region in _regions(kernel).items():
        for kind in dict.fromkeys(kinds.tolist()):
            group = region & (kinds == kind)
            before, after = float(usual[group].sum()), float(planned[group].sum())
            if min(before, 1 - before) > 1e-9:
                direction = (
                    (after - before) * usual * np.where(group, 1 / before, -1 / (1 - before))
                )
                yield Move(PITCHER, place, kind, where, before, after, direction)


def cue_groups(kernel: Kernel) -> dict[tuple[str, str], Array]:
    """By (family seen, where it looks to be); an empty word is any."""
    groups = {("", ""): np.ones(len(kernel.cues), bool)}
    for where, bands in LOOKS.items() if len(kernel.cues) > 1 else ():
        there = np.isin([aim_of(cue) for cue in kernel.cues], bands)
        groups["", where] = there
        for family in FAMILIES:
            groups[family, where] = there & np.isin([family_of(c) for c in kernel.cues], family)
    return groups


def swing_rates(row: figures.CountFigures) -> Array:
    return np.array(list((row.swing_by_cue or {"": row.swing}).values()))


def mean_swing(usual: figures.CountFigures, rates: Array, group: Array) -> float:
    """Over the cues of `group`, as often as they are usually seen."""
    seen = np.array(list((usual.cue_share or {"": 1.0}).values())) * group
    return float(ratio(seen @ rates, seen.sum()))


def moves_between(forecast: Solution, plan: Solution) -> Iterator[Move]:
    model = forecast.game.model
    for usual, planned in zip(forecast.rows, plan.rows, strict=True):
        place = usual.balls * model.rules.strikes + usual.strikes
        before, after = (np.array(list(row.pitch_mix.values())) for row in (usual, planned))
        moves = list(_pitchers_moves(model.kernel, place, before, after))
        before, after = swing_rates(usual), swing_rates(planned)
        for (kind, where), group in cue_groups(model.kernel).items():
            # With cues, swinging more or less at everything is no advice.
            if where or len(group) == 1:
                rates = mean_swing(usual, before, group), mean_swing(usual, after, group)
                moves.append(Move(BATTER, place, kind, where, *rates, (after - before) * group))
        yield from (move for move in moves if abs(move.planned - move.usual) >= LEAST_MOVE)
