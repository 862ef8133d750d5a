"""How often play gets to each history, under a pair of tables."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from baseball_spiel.arrays import Array
from baseball_spiel.compiling import compiled

if TYPE_CHECKING:  # or the compiled code's cache would follow all that the game imports
    from baseball_spiel.solvers.public_tree.histories import PublicTree


class Visits(NamedTuple):
    own_reach: tuple[Array, Array]  # by player, [history, card]: by his own moves alone
    reach_weights: tuple[Array, Array]  # likewise: by chance's and the other's
    played: Array  # [state, pitcher's card, pitch, action, batter's card]: probabilities


@compiled
def _split(reach: Array, table: Array, history: int, plans: Array, depth: int) -> None:
    actions, cards = table.shape[1:]
    for card in range(cards):
        total = 0.0
        for action in range(actions):
            total += table[history, action, card]
        each, even = (reach[history, card] / total, 0.0) if total else (0.0, reach[history, card])
        for action in range(actions):
            plans[depth, action, card] = table[history, action, card] * each + even / actions


@compiled
def _descend(
    depths: Array,
    edge_into: Array,
    edges: Array,
    steps: Array,
    mix: Array,
    swing: Array,
    found: Visits,
) -> None:
    (pitchers_reach, batters_reach), (pitchers_weight, batters_weight), played = found
    _, pitchers, pitches, actions, batters = played.shape
    levels = depths.max() + 2  # level 0 is before the deal
    chance = np.ones((levels, pitchers, batters))
    thrown, chosen = np.ones((levels, pitches, pitchers)), np.ones((levels, actions, batters))
    faced = np.empty(actions * batters)
    by_pitch = played.reshape(len(played), pitchers, pitches, len(faced))
    for history, edge in enumerate(edge_into):
        level, state = depths[history] + 1, edges[3, edge]
        for i in range(pitchers):
            pitchers_reach[history, i] = thrown[level - 1, edges[0, edge], i]
        for j in range(batters):
            batters_reach[history, j] = chosen[level - 1, edges[1, edge], j]
        _split(pitchers_reach, mix, history, thrown, level)
        _split(batters_reach, swing, history, chosen, level)
        for i in range(pitchers):
            reach, weight = pitchers_reach[history, i], 0.0
            for j in range(batters):
                chance[level, i, j] = dealt = chance[level - 1, i, j] * steps[edge, i, j]
                weight += dealt * batters_reach[history, j]
                batters_weight[history, j] += dealt * reach
                for action in range(actions):
                    faced[action * batters + j] = dealt * chosen[level, action, j]
            pitchers_weight[history, i] = weight
            for pitch in range(pitches):
                share = thrown[level, pitch, i]
                for cell in range(len(faced)):
                    by_pitch[state, i, pitch, cell] += share * faced[cell]


def visits(tree: "PublicTree", tables: Sequence[Array]) -> Visits:
    def by_card() -> tuple[Array, Array]:
        return np.zeros((len(tree), tree.cards[0])), np.zeros((len(tree), tree.cards[1]))

    played = np.zeros((len(tree.sizes), tree.cards[0], *tree.actions, tree.cards[1]))
    found, depths = Visits(by_card(), by_card(), played), np.zeros(len(tree), np.int16)
    for depth, level in enumerate(tree.levels):
        depths[level] = depth
    _descend(depths, tree.edge_into, np.array(tree.edges), tree.steps, *tables, found)
    return found
