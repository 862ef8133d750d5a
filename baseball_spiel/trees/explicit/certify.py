"""Best responses on the explicit tree, as if past pitches were revealed.

It reads the tree's arrays and the strategies, and calls nothing that the induction calls.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from baseball_spiel.model.rules import SWING, TAKE
from baseball_spiel.numerics.arrays import Array
from baseball_spiel.numerics.certificate import Score
from baseball_spiel.runtime.compiling import compiled

if TYPE_CHECKING:  # or the compiled code's cache would follow all that the game imports
    from baseball_spiel.trees.explicit.histories import HistoryTree


@compiled
def _respond(
    payoff: Array, parent: Array, cell: Array, chance: Array, mix: Array, swing: Array
) -> tuple[float, float, float]:
    nodes, pitches, cues, _ = payoff.shape
    least, as_played, most = np.zeros(nodes), np.zeros(nodes), np.zeros(nodes)
    by_pitch, by_action = np.empty(pitches), np.empty((cues, 2))
    child = nodes - 1
    for node in range(nodes - 1, -1, -1):
        by_pitch[:], by_action[:] = 0.0, 0.0
        for pitch in range(pitches):
            for cue in range(cues):
                for action in range(2):
                    played = swing[node, cue] if action == SWING else 1 - swing[node, cue]
                    by_pitch[pitch] += played * payoff[node, pitch, cue, action]
                    by_action[cue, action] += mix[node, pitch] * payoff[node, pitch, cue, action]
            as_played[node] += mix[node, pitch] * by_pitch[pitch]
        while child > 0 and parent[child] == node:
            pitch, cue, action = cell[child] // (2 * cues), cell[child] // 2 % cues, cell[child] % 2
            played = swing[node, cue] if action == SWING else 1 - swing[node, cue]
            by_pitch[pitch] += played * chance[child] * least[child]
            by_action[cue, action] += mix[node, pitch] * chance[child] * most[child]
            as_played[node] += mix[node, pitch] * played * chance[child] * as_played[child]
            child -= 1
        least[node] = by_pitch.min()
        for cue in range(cues):
            most[node] += max(by_action[cue, SWING], by_action[cue, TAKE])
    return least[0], as_played[0], most[0]


def certify(tree: "HistoryTree", tables: Sequence[Array]) -> Score:
    nodes, played = tree.nodes, map(np.ascontiguousarray, (tables[0][..., 0], tables[1][:, SWING]))
    return Score.between(*_respond(tree.payoff, nodes.parent, nodes.cell, nodes.chance, *played))
