"""How often play gets to each history. A *reach* is [history, 1, card]."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from baseball_spiel.arrays import Array
from baseball_spiel.compiling import compiled

if TYPE_CHECKING:  # or the compiled code's cache would follow all that the game imports
    from baseball_spiel.trees.public.histories import PublicTree


@compiled
def _split(reach: Array, table: Array, history: int, plans: Array, depth: int) -> None:
    """Shares his reach at a history among his actions, as `plans[depth, action, card]`."""
    actions, cards = table.shape[1:]
    for card in range(cards):
        total = 0.0
        for action in range(actions):
            total += table[history, action, card]
        own = reach[history, 0, card]
        each, even = (own / total, 0.0) if total else (0.0, own / actions)
        for action in range(actions):
            plans[depth, action, card] = table[history, action, card] * each + even


@compiled
def _fill_reach(depths: Array, edge_into: Array, moves: Array, table: Array, reach: Array) -> None:
    plans = np.ones((depths.max() + 2, *table.shape[1:]))  # level 0 is before the deal
    for history, edge in enumerate(edge_into):
        for card in range(table.shape[2]):
            reach[history, 0, card] = plans[depths[history], moves[edge], card]
        _split(reach, table, history, plans, depths[history] + 1)


@compiled
def _fill_weights(depths: Array, edge_into: Array, steps: Array, others: Array, out: Array) -> None:
    """`steps` is [edge, own card, other's card]."""
    chance = np.ones((depths.max() + 2, *steps.shape[1:]))
    for history, edge in enumerate(edge_into):
        level = depths[history] + 1
        for own in range(steps.shape[1]):
            weight = 0.0
            for other in range(steps.shape[2]):
                chance[level, own, other] = chance[level - 1, own, other] * steps[edge, own, other]
                weight += chance[level, own, other] * others[history, 0, other]
            out[history, 0, own] = weight


@compiled
def _add_play(
    depths: Array,
    edge_into: Array,
    states: Array,
    steps: Array,
    tables: tuple[Array, Array],
    reaches: tuple[Array, Array],
    played: Array,
) -> None:
    _, pitchers, pitches, actions, batters = played.shape
    chance = np.ones((depths.max() + 2, pitchers, batters))
    thrown, chosen = np.ones((1, pitches, pitchers)), np.ones((1, actions, batters))
    faced = np.empty(actions * batters)
    by_pitch = played.reshape(len(played), pitchers, pitches, len(faced))
    for history, edge in enumerate(edge_into):
        level = depths[history] + 1
        _split(reaches[0], tables[0], history, thrown, 0)
        _split(reaches[1], tables[1], history, chosen, 0)
        for i in range(pitchers):
            for j in range(batters):
                chance[level, i, j] = dealt = chance[level - 1, i, j] * steps[edge, i, j]
                for action in range(actions):
                    faced[action * batters + j] = dealt * chosen[0, action, j]
            for pitch in range(pitches):
                share, row = thrown[0, pitch, i], by_pitch[states[edge], i, pitch]
                for cell in range(len(faced)):
                    row[cell] += share * faced[cell]


@compiled
def _fill_leaf_payoffs(
    lineage: tuple[Array, Array, Array],
    steps: Array,
    endings: tuple[Array, Array],
    paid_before: Array,
    others_plan: Array,
    out: Array,
) -> None:
    """`steps` is [edge, other's card, own card]. Both `endings` are [state, other's card, other's
    action, own action, own card]: the chance that the game ends, and that times the last payoff.
    """
    (depths, edge_into, states), (ends, payoffs) = lineage, endings
    _, rivals, replies, actions, cards = ends.shape
    chance = np.ones((depths.max() + 2, rivals, cards))
    for history, edge in enumerate(edge_into):
        level, state = depths[history] + 1, states[edge]
        for rival in range(rivals):
            for card in range(cards):
                chance[level, rival, card] = (
                    chance[level - 1, rival, card] * steps[edge, rival, card]
                )
            for reply in range(replies):
                weight = others_plan[history, reply, rival]
                if weight == 0:
                    continue
                for action in range(actions):
                    for card in range(cards):
                        cell = state, rival, reply, action, card
                        paid = payoffs[cell] + ends[cell] * paid_before[history]
                        out[history, action, card] += weight * chance[level, rival, card] * paid


def leaf_payoffs(tree: "PublicTree", player: int, others_plan: Array) -> Array:
    """Returns a table of what each of the player's sequences earns at the leaves that it ends in.

    It uses none of the traversal's code, so that each can be checked against the other.
    """
    is_end = tree.model.rules.next_count[tree.count_of] < 0
    order = "sipaj" if player else "sjapi"
    endings = tuple(
        np.ascontiguousarray(np.einsum(f"ijspao,so->{order}", tree.chances, weights))
        for weights in (is_end * 1.0, np.where(is_end, tree.payoffs, 0.0))
    )
    steps = np.ascontiguousarray(tree.steps if player else tree.steps.swapaxes(1, 2))
    lineage = tree.depths, tree.edge_into, tree.edges.state
    out = np.zeros(tree.table_shape(player))
    _fill_leaf_payoffs(lineage, steps, endings, tree.paid_before, others_plan, out)
    return out if player else np.negative(out, out=out)


def own_reach(tree: "PublicTree", player: int, table: Array, out: Array) -> Array:
    """By the player's own moves alone."""
    _fill_reach(tree.depths, tree.edge_into, tree.edges[player], table, out)
    return out


def reach_weights(tree: "PublicTree", player: int, others_reach: Array, out: Array) -> Array:
    """By chance's moves and the other's."""
    steps = np.ascontiguousarray(tree.steps.swapaxes(1, 2) if player else tree.steps)
    _fill_weights(tree.depths, tree.edge_into, steps, others_reach, out)
    return out


def play_by_state(tree: "PublicTree", tables: Sequence[Array], reaches: Sequence[Array]) -> Array:
    """[state, pitcher's card, pitch, action, batter's card]: probabilities."""
    played = np.zeros((len(tree.sizes), tree.cards[0], *tree.actions, tree.cards[1]))
    lineage = tree.depths, tree.edge_into, tree.edges.state, tree.steps
    _add_play(*lineage, tuple(tables), tuple(reaches), played)
    return played
