"""How often play gets to each history. A *reach* is [history, 1, card]."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from baseball_spiel.numerics.arrays import Array
from baseball_spiel.runtime.compiling import compiled
from baseball_spiel.trees.public.blocks import greatest, load, shape_of, store, total, where_above

if TYPE_CHECKING:  # or the compiled code's cache would follow all that the game imports
    from baseball_spiel.trees.public.histories import PublicTree


@compiled
def _plan_at(history: int, table: Array, reach: Array, shape: Any, like: Array) -> Any:
    """Returns a block [action, card] that shares a player's reach among his actions."""
    weights, held = load(table, history, shape, like), load(reach, history, ((0,), shape[1]), like)
    in_all = total(weights)
    return where_above(in_all, 0, weights * (held / in_all), held / len(shape[0]))


@compiled
def _fill_reach(
    depths: Array, edge_into: Array, moves: Array, table: Array, shape: Any, reach: Array
) -> None:
    plans = np.ones((depths.max() + 2, *table.shape[1:]))  # level 0 is before the deal
    for history, edge in enumerate(edge_into):
        move = depths[history] * len(shape[0]) + moves[edge]
        store(reach, history, load(plans, move, ((0,), shape[1]), plans))
        store(plans, depths[history] + 1, _plan_at(history, table, reach, shape, plans))


@compiled
def _fill_weights(depths: Array, edge_into: Array, steps: Array, others: Array, out: Array) -> None:
    """Writes the reach weights into `out`. `steps` is [edge, own card, other's card]."""
    chance = np.ones((depths.max() + 2, *steps.shape[1:]))
    for history, edge in enumerate(edge_into):
        level = depths[history] + 1
        for card in range(steps.shape[1]):
            weight = 0.0
            for other in range(steps.shape[2]):
                chance[level, card, other] = (
                    chance[level - 1, card, other] * steps[edge, card, other]
                )
                weight += chance[level, card, other] * others[history, 0, other]
            out[history, 0, card] = weight


@compiled
def _add_play(
    lineage: tuple[Array, Array, Array],
    steps: Array,
    pitcher: tuple[Array, Array, Any],
    batter: tuple[Array, Array, Any],
    played: Array,
) -> None:
    """Adds each history's play to `played`.

    Each player comes as his table, his reach and the shape of his blocks.
    """
    (depths, edge_into, states), (_, pitchers, pitches, _, batters) = lineage, played.shape
    by_action, by_batter = batter[2], ((0,), batter[2][1])
    chance, thrown = np.ones((depths.max() + 2, pitchers, batters)), np.ones((pitches, pitchers))
    for history, edge in enumerate(edge_into):
        store(thrown, 0, _plan_at(history, pitcher[0], pitcher[1], pitcher[2], played))
        chosen = _plan_at(history, batter[0], batter[1], by_action, played)
        for i in range(pitchers):
            above = depths[history] * pitchers + i
            dealt = load(chance, above, by_batter, played)
            dealt = dealt * load(steps, edge * pitchers + i, by_batter, played)
            store(chance, above + pitchers, dealt)
            faced, first = chosen * dealt, (states[edge] * pitchers + i) * pitches
            for pitch in range(pitches):
                so_far = load(played, first + pitch, by_action, played)
                store(played, first + pitch, so_far + faced * thrown[pitch, i])


@compiled
def _add_values(
    states: Array,
    player: tuple[Array, Array, Any],
    values: Array,
    responds: bool,
    sums: tuple[Array, Array],
) -> None:
    (table, reach, shape), (by_action, by_set) = player, sums
    by_card = (0,), shape[1]
    for history, state in enumerate(states):
        worth = load(values, history, shape, values)
        weighted = worth * load(reach, history, by_card, values)
        if responds:
            chosen = greatest(weighted)
        else:
            chosen = total(worth * _plan_at(history, table, reach, shape, values))
        store(by_action, state, load(by_action, state, shape, values) + weighted)
        store(by_set, state, load(by_set, state, by_card, values) + chosen)


@compiled
def _fill_leaf_payoffs(
    lineage: tuple[Array, Array, Array],
    steps: Array,
    endings: tuple[Array, Array],
    paid_before: Array,
    others_plan: Array,
    out: Array,
) -> None:
    """Writes each sequence's payoff at the leaves into `out`.

    `steps` is [edge, other's card, own card]. Both `endings` are
    [state, other's card, other's action, own action, own card]: the chance that the game ends, and
    that times the last payoff.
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
    """Returns the chance that the player's own moves lead to each set."""
    table, shape = np.ascontiguousarray(table), shape_of(*table.shape[1:])
    _fill_reach(tree.depths, tree.edge_into, tree.edges[player], table, shape, out)
    return out


def reach_weights(tree: "PublicTree", player: int, others_reach: Array, out: Array) -> Array:
    """Returns the chance that chance's moves and the other player's lead to each set."""
    steps = np.ascontiguousarray(tree.steps.swapaxes(1, 2) if player else tree.steps)
    _fill_weights(tree.depths, tree.edge_into, steps, others_reach, out)
    return out


def _player(table: Array, reach: Array) -> tuple[Array, Array, Any]:
    return np.ascontiguousarray(table), reach, shape_of(*table.shape[1:])


def play_by_state(tree: "PublicTree", tables: Sequence[Array], reaches: Sequence[Array]) -> Array:
    """Returns the probability of each [state, pitcher's card, pitch, action, batter's card]."""
    played = np.zeros((len(tree.sizes), tree.cards[0], *tree.actions, tree.cards[1]))
    lineage = tree.depths, tree.edge_into, tree.edges.state
    _add_play(lineage, np.ascontiguousarray(tree.steps), *map(_player, tables, reaches), played)
    return played


def values_by_state(
    tree: "PublicTree", table: Array, reach: Array, values: Array, responds: bool
) -> tuple[Array, Array]:
    """Adds up a player's action values, times his reach, as [state, action] and as [state].

    The second is for his best action if he `responds`, and otherwise for his table's mix.
    """
    by_action = np.zeros((len(tree.sizes), *table.shape[1:]))
    by_set = np.zeros((len(tree.sizes), table.shape[2]))
    _add_values(tree.states_of(), _player(table, reach), values, responds, (by_action, by_set))
    return by_action.sum(axis=2), by_set.sum(axis=1)
