"""The compiled traversal: one player's counterfactual values at every history and card.

Going down it carries chance's weight for each deal, and the other's reach for each of his cards.
A subtree that the other never enters is skipped. Coming up, the player learns from his actions'
values, takes the best of them, or follows a strategy. It is compiled once for each shape of game.

Threads all cross the top of the tree, changing nothing there, and race to claim each subtree below
the *cut*. A last pass over the top adds up their answers in the order that one thread would have.
"""

from typing import Any, NamedTuple

import numpy as np

from baseball_spiel.numerics.arrays import Array
from baseball_spiel.runtime.compiling import compiled
from baseball_spiel.trees.public.blocks import (
    Shape,
    any_positive,
    claim,
    greatest,
    load,
    maximum,
    store,
    total,
    where_above,
)

LEARN, RESPOND, FOLLOW = range(3)
OWN_MOVE, OTHERS_MOVE, STATE, OFFSET, FIRST_EDGE, LAST_EDGE = range(6)
_HISTORY, _EDGE, _LAST_EDGE = range(3)


class View(NamedTuple):
    """The tree as one player traverses it, in the precision that he works in."""

    own_shape: Shape  # [action, card]
    other: Shape
    edges: Array  # [edge, OWN_MOVE to LAST_EDGE], the last two being those of the state reached
    first_root: int  # this edge and those after it are deals, each of which leads to a root
    steps: Array  # [edge, other's card, own card]
    endings: Array  # [state, other's card, other's action, own action, own card]: own payoffs
    depth: int  # of the longest history
    negligible: float  # a smaller reach counts as 0, which keeps slow denormal numbers out


class Tables(NamedTuple):
    """One player's tables. He plays in proportion to the positive part of his weights."""

    weights: Array  # [history, action, card]; in CFR, his regrets
    predicted: int  # if not 0, the history of `weights` at which those with a prediction start
    updated: Array  # [history]: the iteration that last changed it
    latest: int  # the last iteration that he has finished
    sums: Array  # [history, action, card]: his plans, added up


class Task(NamedTuple):
    mode: int
    averaging_weight: float = 0.0  # of the other's plan, in his sums
    # The rest are for learning. A positive regret is stored before discounts, and a negative one
    # as of its last update, so that a skipped history needs no work.
    discounted_by: float = 1.0  # all earlier iterations together
    keep_positive: float = 1.0
    keep_negative: float = 0.0
    prediction: float = 0.0


class Boundary(NamedTuple):
    """What a subgame is told of play above it and below it. Either may be empty."""

    entering: Array  # [root, other's card]: his reach there, which is otherwise 1
    leaf_values: Array  # [history, own card]: own payoff given the card; 0 but at a leaf


class Sharing(NamedTuple):
    cut: int  # the depth at which the tree is cut into subtrees for the threads
    is_last: bool  # whether this is the last pass over the top
    claimed: Array  # [subtree]
    answers: Array  # [subtree, own card]


@compiled
def traverse(
    view: Any,
    own_tables: Any,
    others_tables: Any,
    task: Any,
    boundary: Any,
    sharing: Any,
    recorded: Array,
) -> Array:
    """Traverses the tree, and returns the values [root, own card].

    `recorded`, unless empty, gets each action's, as a table.

    The tuples are a `View`, two `Tables`, a `Task`, a `Boundary` and a `Sharing`, but plain: Numba
    dispatches on those much faster.
    """
    own_shape, other, edges, first_root, steps, endings, deepest, negligible = view
    entering, leaf_values = boundary
    regrets, own_predicted, own_updated, own_latest, _ = own_tables
    weights, others_predicted, others_updated, others_latest, sums = others_tables
    mode, averaging_weight, discounted_by, keep_positive, keep_negative, prediction = task
    cut, is_last, claimed, answers = sharing
    actions, cards, replies, rivals = (
        len(own_shape[0]),
        len(own_shape[1]),
        len(other[0]),
        len(other[1]),
    )
    by_card, by_rival = ((0,), own_shape[1]), ((0,), other[1])
    undiscount, least_regret = 1 / discounted_by, 100 * negligible**2

    # Depth 0 is before the deal.
    stack = np.zeros((deepest + 1, 3), np.int64)
    chance = np.ones((deepest + 1, rivals, cards), steps.dtype)
    plan = np.ones((deepest + 1, replies, rivals), steps.dtype)
    worth = np.zeros((deepest + 1, actions, cards), steps.dtype)
    nothing = load(worth, 0, own_shape, steps)
    root_values = np.zeros((len(edges) - first_root, cards), steps.dtype)
    depth, history, edge, last_edge, subtree = 0, 0, first_root, len(edges), -1
    while edge < last_edge or depth:
        if edge < last_edge:
            if not depth and len(entering):
                store(plan, 0, load(entering, edge - first_root, by_rival, steps))
            reach = load(plan, depth * replies + edges[edge, OTHERS_MOVE], by_rival, steps)
            if not any_positive(reach):
                edge += 1
                continue
            if depth == cut:
                subtree += 1
            if depth != cut or (not is_last and claim(claimed, subtree)):
                stack[depth, _HISTORY], stack[depth, _EDGE] = history, edge
                stack[depth, _LAST_EDGE] = last_edge
                depth, history = depth + 1, history + edges[edge, OFFSET]

                row = history
                if others_predicted and others_updated[history] == others_latest:
                    row += others_predicted
                positive = maximum(load(weights, row, other, steps), 0)
                in_all = total(positive)
                played = where_above(in_all, 0, positive * (reach / in_all), reach * (1 / replies))
                played = where_above(played, negligible, played, 0)
                store(plan, depth, played)
                if averaging_weight and (is_last or depth > cut):
                    summed = load(sums, history, other, steps) + played * averaging_weight
                    store(sums, history, summed)

                ending = nothing
                for rival in range(rivals):
                    if rivals > 1 and not plan[depth - 1, edges[edge, OTHERS_MOVE], rival]:
                        continue  # he does not hold this card here, nor anywhere below
                    first = (edges[edge, STATE] * rivals + rival) * replies
                    weight = load(chance, (depth - 1) * rivals + rival, by_card, steps)
                    weight = weight * load(steps, edge * rivals + rival, by_card, steps)
                    store(chance, depth * rivals + rival, weight)
                    if actions > replies:  # the same sum, grouped for the fewest products
                        for reply in range(replies):
                            payoffs = load(endings, first + reply, own_shape, steps)
                            ending = ending + payoffs * (weight * plan[depth, reply, rival])
                    else:
                        paid = load(endings, first, own_shape, steps) * plan[depth, 0, rival]
                        for reply in range(1, replies):
                            payoffs = load(endings, first + reply, own_shape, steps)
                            paid = paid + payoffs * plan[depth, reply, rival]
                        ending = ending + paid * weight
                if len(leaf_values):
                    leaf = load(leaf_values, history, by_card, steps)
                    for rival in range(rivals):
                        weight = load(chance, depth * rivals + rival, by_card, steps)
                        held = plan[depth - 1, edges[edge, OTHERS_MOVE], rival]
                        ending = ending + leaf * weight * held
                store(worth, depth, ending)
                edge, last_edge = edges[edge, FIRST_EDGE], edges[edge, LAST_EDGE]
                continue
            value = load(answers, subtree, by_card, steps)
            if not is_last:
                edge += 1
                continue
        else:
            values, is_final = load(worth, depth, own_shape, steps), is_last or depth > cut
            if len(recorded) and is_final:
                store(recorded, history, values)
            if mode == RESPOND:
                value = greatest(values)
            else:
                row = history
                if own_predicted and own_updated[history] == own_latest:
                    row += own_predicted
                own_positive = maximum(load(regrets, row, own_shape, steps), 0)
                own_total = total(own_positive)
                strategy = where_above(own_total, 0, own_positive * (1 / own_total), 1 / actions)
                value = total(strategy * values)
            if mode == LEARN and is_final:
                regret, gain = (
                    load(regrets, history, own_shape, steps),
                    (values - value) * undiscount,
                )
                if keep_negative:
                    decay = keep_negative ** (own_latest - own_updated[history]) * undiscount
                    regret = where_above(regret, 0, regret, regret * decay) + gain
                    negative = regret * (keep_negative * discounted_by)
                    negative = where_above(-least_regret, negative, negative, 0)
                    store(regrets, history, where_above(regret, least_regret, regret, negative))
                else:
                    regret = regret + gain
                    store(regrets, history, where_above(regret, least_regret, regret, 0))
                if own_predicted:
                    kept = where_above(regret, 0, regret * keep_positive, regret * keep_negative)
                    predicted = kept + gain * prediction
                    predicted = where_above(predicted, least_regret, predicted, 0)
                    store(regrets, history + own_predicted, predicted)
                if own_predicted or keep_negative:
                    own_updated[history] = own_latest + 1
            depth -= 1
            history, edge = stack[depth, _HISTORY], stack[depth, _EDGE]
            last_edge = stack[depth, _LAST_EDGE]
            if depth == cut:
                store(answers, subtree, value)
        if depth:
            place = depth * actions + edges[edge, OWN_MOVE]
            store(worth, place, load(worth, place, by_card, steps) + value)
        else:
            store(root_values, edge - first_root, value)
        edge += 1
    return root_values
