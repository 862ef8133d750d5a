"""What each choice is worth while both players keep their habits.

In `einsum`: k is the count, v the previous pitch, p the pitch, c the cue, a the action, t the type,
m the move and x the cell.
"""

from typing import NamedTuple

import numpy as np

from baseball_spiel.estimate.cells import COUNTS, OUTCOME_OF_MOVE, SWINGS, TAKES, Cells
from baseball_spiel.evaluation import count_figures, figures
from baseball_spiel.model.league import Play
from baseball_spiel.model.plate_appearance import PlateAppearance
from baseball_spiel.model.rules import REAL_STRIKES, RESULTS, SWING, TAKE, both_actions
from baseball_spiel.numerics.arrays import Array
from baseball_spiel.trees.induction.by_count import Profile

_RATES = [RESULTS.index(name) for name in ("strikeout", "walk")]


class Worths(NamedTuple):
    """The habits at each place on the scoreboard, and each choice's worth to the batter there.

    A worth is summed over the pitches thrown there in one plate appearance. For several draws, all
    have a leading axis.
    """

    mix: Array  # [place, pitch]
    swing: Array  # [place, cue]
    by_pitch: Array  # [place, pitch]
    by_swing: Array  # [place, cue]: a swing over a take, times the cue's share
    forecast: Array  # the value, then the chances of a strikeout and of a walk


def worths_of(model: PlateAppearance, habits: Profile) -> Worths:
    values, matrices = count_figures.evaluate(model, habits)
    reach, flow = count_figures.visits(model, habits)
    by_pitch = np.einsum("kvpca,kvca->kvp", matrices, both_actions(habits.swing))
    by_swing = np.einsum("kvpc,kvp->kvc", matrices[..., SWING] - matrices[..., TAKE], habits.mix)
    places = np.eye(model.rules.board[-1] + 1)[model.rules.board].T
    first, results = places.argmax(axis=1), figures.results_of(model, flow)
    return Worths(
        habits.mix[first, 0],
        habits.swing[first, 0],
        places @ (reach[..., None] * by_pitch).sum(axis=1),
        places @ (reach[..., None] * by_swing).sum(axis=1),
        np.array([values[0, 0], results["strikeout"], results["walk"]]),
    )


class ByCell(NamedTuple):
    """Worths by where a pitch arrives, summed over a plate appearance.

    The first four fields are [type, count, cell].
    """

    arrives: Array  # the chance that the count's pitch is that one
    swings: Array
    swinging: Array  # a swing's worth to the batter
    taking: Array
    by_move: Array  # [count, move]: its worth
    thrown: Array  # [count]: pitches
    forecast: Array  # as in `Worths`


def follow_to_cells(model: PlateAppearance, cells: Cells, play: Play) -> ByCell:
    """Returns what each pitch is worth by where it arrives.

    `play` has every aim of the types of `cells`.
    """
    rules, (arrives, swings) = model.rules, cells.played(play)
    real = np.array([count.balls * REAL_STRIKES + count.strikes for count in rules.counts])
    chances, leads_to = cells.moves(arrives, swings)[real], rules.next_count[:, OUTCOME_OF_MOVE]
    payoffs = rules.payoffs(model.utilities)[:, OUTCOME_OF_MOVE]
    steps = np.zeros((len(real), len(real) + 1))  # NONE points at the last column
    np.add.at(steps, (np.arange(len(real))[:, None], leads_to), chances)
    visits = np.linalg.inv(np.eye(len(real)) - steps[:, :-1])
    reach, values = visits[0], np.append(visits @ (chances * payoffs).sum(axis=1), 0)
    by_move = np.eye(COUNTS)[real].T @ (reach[:, None] * (payoffs + values[leads_to]))
    swinging, taking = (
        np.einsum(
            "tmkx,km->tkx", cells.outcomes[:, of_action], by_move[:, of_action].astype(swings.dtype)
        )
        for of_action in (SWINGS, TAKES)
    )
    results = rules.result[:, OUTCOME_OF_MOVE]
    rates = [reach @ (chances * (results == result)).sum(axis=1) for result in _RATES]
    thrown = np.bincount(real, reach, COUNTS)
    return ByCell(arrives, swings, swinging, taking, by_move, thrown, np.array([values[0], *rates]))


def worths_by_cell(model: PlateAppearance, cells: Cells, play: Play) -> Worths:
    """Returns what `worths_of` does, but without a kernel and much sooner."""
    at = follow_to_cells(model, cells, play)
    gain = at.swinging - at.taking
    by_pitch = (at.taking + at.swings * gain) @ cells.landing.swapaxes(1, 2)
    by_swing = ((at.arrives * gain) @ cells.cues.swapaxes(1, 2)).sum(axis=0)
    by_count = play.pitch_mix, play.swing_by_cue, by_pitch.swapaxes(0, 1), by_swing
    real = np.unique([count.balls * REAL_STRIKES + count.strikes for count in model.rules.counts])
    mix, swing, *worths = (part.reshape(COUNTS, -1)[real] for part in by_count)
    return Worths(mix, swing, worths[0], worths[1], at.forecast)
