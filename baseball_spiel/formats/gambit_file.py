"""Gambit's .efg and .nfg files, as pygambit 16 or 17 reads them."""

import io
from collections.abc import Callable, Hashable
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from baseball_spiel.errors import InputError
from baseball_spiel.numerics.arrays import Array

CHANCE, NOBODY = -1, -4  # as OpenSpiel numbers them


class Node(NamedTuple):
    player: int
    infoset: int  # numbered over all players; it counts only at a player's node
    moves: list[str]
    chances: list[float]
    children: list[int]
    payoffs: list[float]  # the sum of the outcomes from the root to here


class Table(NamedTuple):
    strategies: list[list[str]]  # by player
    payoffs: list[Array]


class _Seen(NamedTuple):
    """What pygambit shows of one node."""

    player: int
    infoset: Hashable
    children: list[tuple[str, Any]]
    chances: list[Any]
    outcome: list[Any]


_Tree = tuple[Any, Callable[[Any], _Seen]]  # the root, and how to look at a node


def _tree_in_16(game: Any) -> _Tree:
    players = list(game.players)

    def look(node: Any) -> _Seen:
        outcome = [node.outcome[player] for player in players] if node.outcome else []
        if node.is_terminal:
            return _Seen(NOBODY, None, [], [], outcome)
        actions = list(node.infoset.actions)
        children = [(a.label, child) for a, child in zip(actions, node.children, strict=True)]
        if node.player.is_chance:
            return _Seen(CHANCE, None, children, [action.prob for action in actions], outcome)
        return _Seen(players.index(node.player), node.infoset, children, [], outcome)

    return game.root, look


def _tree_in_17(game: Any, select: Callable[..., Any]) -> _Tree:
    players = list(game.players)
    decisions = {
        member.actions: (number, first.actions)
        for number, player in enumerate(players)
        for first in game.get_infosets(player)
        for member in game.get_members(select(*first.actions))
    }

    def look(path: tuple[str, ...]) -> _Seen:
        node = select(*path)
        children = [(move, (*path, move)) for move in game.get_actions(node)]
        paid = game.get_outcome(node)
        outcome = [game.get_outcome_payoffs(paid)[player] for player in players] if paid else []
        player, infoset = decisions.get(path, (CHANCE if children else NOBODY, None))
        return _Seen(player, infoset, children, [*game.get_action_probs(node).values()], outcome)

    return (), look


def _nodes(root: Any, look: Callable[[Any], _Seen], players: int) -> list[Node]:
    """Lists the tree's nodes breadth first, so that the root is node 0."""
    nodes: list[Node] = []
    met, infosets = [(root, [Fraction()] * players)], dict[Hashable, int]()
    for node, paid in met:  # it grows as children are met
        seen = look(node)
        if seen.outcome:
            paid = [before + Fraction(now) for before, now in zip(paid, seen.outcome, strict=True)]
        nodes.append(
            Node(
                seen.player,
                0 if seen.infoset is None else infosets.setdefault(seen.infoset, len(infosets)),
                [move for move, _ in seen.children],
                [float(chance) for chance in seen.chances],
                list(range(len(met), len(met) + len(seen.children))),
                [float(payoff) for payoff in paid],
            )
        )
        met += [(child, paid) for _, child in seen.children]
    return nodes


def read_gambit(text: str, source: str) -> list[Node] | Table:
    """Raises ImportError where pygambit is not installed."""
    import pygambit

    is_table, is_17 = text.lstrip().startswith("NFG"), hasattr(pygambit, "H")
    try:
        game = (pygambit.read_nfg if is_table else pygambit.read_efg)(io.StringIO(text))
    except ValueError as error:
        raise InputError(f"Gambit cannot read {source}. {error}. Mend the file.") from error
    if is_table:
        names = (
            game.get_strategies(player) if is_17 else [each.label for each in player.strategies]
            for player in game.players
        )
        return Table(
            list(names), [np.array(players_payoffs, float) for players_payoffs in game.to_arrays()]
        )
    tree = _tree_in_17(game, pygambit.H.path) if is_17 else _tree_in_16(game)
    return _nodes(*tree, len(game.players))
