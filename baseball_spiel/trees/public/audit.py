"""Checks the public tree's arrays against the OpenSpiel state.

CFR and the best responses that certify it read the same arrays. So a wrong payoff or probability
there would be certified along with the answer, unless something else vouched for it.
"""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from baseball_spiel.errors import SolverError
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.game.position import OVER, Position
from baseball_spiel.game.state import BaseballState
from baseball_spiel.model.rules import BATTER, NONE, OUTCOMES, in_words
from baseball_spiel.numerics.arrays import Array
from baseball_spiel.policies.sets import state_after
from baseball_spiel.trees.public.histories import PublicTree

_TOLERANCE = 1e-12  # for a probability, and as a share of half the payoffs' range


class _Pitches(NamedTuple):
    """What the OpenSpiel state says of every pitch at one of the tree's states."""

    chances: Array  # [pitch, action, outcome, pitcher's card, batter's card]
    payoffs: Array  # [pitch, action, outcome]: the batter's
    reached: Array  # [pitch, action, outcome]: the next state, or NONE


# By model and state. Asking the OpenSpiel state takes longer than scoring a small game.
_asked: WeakKeyDictionary[object, dict[int, _Pitches]] = WeakKeyDictionary()


def _paid_by(state: BaseballState) -> float:
    """Returns what the state would pay if it ended now, as a rematch pays only at its end."""
    ended = state.clone()
    ended.position = state.position._replace(phase=OVER)
    return ended.returns()[BATTER]


def _ask(game: BaseballGame, tree: PublicTree, state: int) -> _Pitches:
    """Asks OpenSpiel about every pitch at a state.

    The `state` is numbered as in the whole game, and so are those that it reaches.
    """
    shape = (*tree.actions, len(OUTCOMES))
    found = _Pitches(np.zeros((*shape, *tree.cards)), np.zeros(shape), np.full(shape, NONE))
    start = game.new_initial_state()
    count, previous = divmod(state, tree.contexts)
    start.position = Position(count_index=count, previous=previous)
    for pitch, action in np.ndindex(tree.actions):
        thrown = start.child(pitch).child(action)
        for outcome in thrown.legal_actions():
            after = thrown.child(outcome)
            found.payoffs[pitch, action, outcome] = _paid_by(after)
            if not after.is_terminal():
                at = after.position
                found.reached[pitch, action, outcome] = at.count_index * tree.contexts + at.previous
        for cards in np.ndindex(tree.cards):
            thrown.position = thrown.position._replace(cards=cards)
            for outcome, chance in thrown.chance_outcomes():
                found.chances[pitch, action, outcome, *cards] = chance
    return found


def _require(is_right: bool, what: str) -> None:
    if not is_right:
        raise SolverError(
            f"The public tree and the OpenSpiel game disagree on {what}, so no answer on that tree "
            "can be certified. Please report this, with the game's string."
        )


def _agree(ours: Array, theirs: Array, tolerance: float = _TOLERANCE) -> bool:
    return ours.shape == theirs.shape and np.abs(ours - theirs).max(initial=0) <= tolerance


def _deal(game: BaseballGame) -> Array:
    """Returns the chance of each pair, as [pitcher's card, batter's card]."""
    if not (start := game.new_initial_state()).is_chance_node():
        return np.ones((1, 1))
    return np.array(
        [
            [first * second for _, second in state_after(game, [card]).chance_outcomes()]
            for card, first in start.chance_outcomes()
        ]
    )


def audit(game: BaseballGame, tree: PublicTree) -> None:
    """Raises `SolverError` unless the tree plays as the game does, everywhere but at its leaves."""
    _require(_agree(tree.root.deals[0], _deal(game)), "the deal")
    asked = _asked.setdefault(game.model, {})
    within = game.model.payoff_range.tolerance(_TOLERANCE)
    for state in np.flatnonzero(~tree.is_leaf).tolist():
        if (numbered := int(tree.in_whole_game[state])) not in asked:
            asked[numbered] = _ask(game, tree, numbered)
        chances, payoffs, reached = asked[numbered]
        edges, moves = tree.edges_from(state), np.nonzero(reached != NONE)
        where = f"at {in_words(game.model.rules.counts[tree.count_of[state]])}"
        *listed, following = (part[edges] for part in tree.edges[:4])
        listed.append(tree.in_whole_game[following])
        _require(np.array_equal(listed, [*moves, reached[moves]]), f"what can follow {where}")
        _require(_agree(tree.steps[edges], chances[moves]), f"the probabilities {where}")
        endings = np.einsum("paoij,pao->paij", chances, payoffs)
        _require(_agree(tree.endings[state], endings, within), f"the payoffs {where}")
