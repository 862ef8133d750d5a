"""Any OpenSpiel game as lookup tables, which NumPy and JAX both step by.

A *node* is a state at which a player decides. A *move* is one of its legal actions, and move 0
starts a play. A move's *branches* are the nodes and the ends that chance can lead to after it.
"""

from array import array
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pyspiel

from baseball_spiel.arguments import VIEWS
from baseball_spiel.efg.sequence_form import SequenceForm
from baseball_spiel.environments.baseball import cumulative
from baseball_spiel.environments.step import Step
from baseball_spiel.errors import InputError, TooLargeError, brief
from baseball_spiel.model.rules import NONE
from baseball_spiel.numerics.arrays import Array
from baseball_spiel.runtime import memory, progress


class Halvings(NamedTuple):
    """The most steps that a binary search among branches needs. JAX must know them in advance."""

    start: int
    move: int


class ListedTables(NamedTuple):
    """A game's tree as lookup tables.

    Sets are numbered from player 0's first to player 1's last.
    """

    player: Array  # [set]
    place: Array  # [set] -> its row in its player's table
    tensors: Array  # [set, size]
    rank: Array  # [set, action] -> its place among the legal actions, or NONE
    set_of: Array  # [node]
    first_move: Array  # [node]
    first_branch: Array  # [move], and one more for the end of the last
    bound: Array  # [branch]: the cumulative probability within its move
    reached: Array  # [branch] -> a node, or NONE where the play ends
    returns: Array  # [branch, player], which are 0 unless the play ends

    def halvings(self) -> Halvings:
        branches = np.diff(self.first_branch)
        return Halvings(*(int(most - 1).bit_length() for most in (branches[0], branches[1:].max())))

    def first_node(self, draw: Array, halvings: Halvings) -> Array:
        start = draw.__array_namespace__().zeros_like(draw, dtype=int)
        return self.reached[self.branch(start, draw, halvings.start)]

    def branch(self, move: Any, draw: Array, halvings: int) -> Array:
        """Returns the branch for a draw on [0, 1). It takes one play's numbers, or arrays."""
        low, high = self.first_branch[move], self.first_branch[move + 1] - 1
        where = draw.__array_namespace__().where
        for _ in range(halvings):
            middle = (low + high) // 2
            is_later = self.bound[middle] <= draw
            low, high = where(is_later, middle + 1, low), where(is_later, high, middle)
        return low

    def shown(self, node: Array, rewards: Array, done: Array) -> Step:
        sets = self.set_of[node]
        legal, index = self.rank[sets] != NONE, self.place[sets][..., None]
        return Step(self.player[sets], self.tensors[sets], legal, rewards, done, index)


def require_tensors(game: pyspiel.Game, view: str) -> None:
    provided = [name for name in VIEWS if getattr(game.get_type(), f"provides_{name}_tensor")]
    if view not in provided:
        remedy = f'Give view="{provided[0]}".' if provided else "Use game_tree, which needs none."
        raise InputError(f"{brief(game)} has no {view} tensor to show a learner. {remedy}")


def _after_chance(state: pyspiel.State) -> Iterator[tuple[Any, float]]:
    """Yields each node or end that chance alone can lead to, with its probability."""
    stack = [(state, 1.0)]
    while stack:
        state, chance = stack.pop()
        if state.is_chance_node():
            possible = ((move, share) for move, share in state.chance_outcomes() if share > 0)
            stack += [(state.child(move), chance * share) for move, share in possible]
        else:
            yield state, chance


class _Walk:
    """A walk that lists the moves depth first, so that few states are held at a time."""

    def __init__(self, form: SequenceForm) -> None:
        self._form, self._waiting = form, list[tuple[int, pyspiel.State]]()
        self.set_of, self.first_move, self.reached = array("i"), array("i"), array("i")
        self.first_branch, self.bound, self.returns = array("i", [0]), array("d"), array("d")

    def _add_node(self, state: pyspiel.State) -> int:
        player, node = state.current_player(), len(self.set_of)
        earlier_sets = self._form.players[0].infosets if player else 0
        self.set_of.append(earlier_sets + self._form.source.infoset_of(state, player))
        self.first_move.append(NONE)
        self._waiting.append((node, state))
        return node

    def _add_move(self, branches: list[tuple[Any, float]]) -> None:
        for state, _ in branches:
            self.reached.append(NONE if state.is_terminal() else self._add_node(state))
            self.returns.extend(state.returns() if state.is_terminal() else (0.0, 0.0))
        if branches[1:]:
            self.bound.extend(cumulative(np.array([chance for _, chance in branches])))
        else:
            self.bound.append(1.0)
        self.first_branch.append(len(self.reached))

    def run(self, advance: progress.Advance) -> None:
        game = self._form.game
        starts = [s for s in _after_chance(game.new_initial_state()) if not s[0].is_terminal()]
        if not starts:
            raise InputError(f"No player ever moves in {brief(game)}. Give a game with a decision.")
        self._add_move(starts)
        while self._waiting:
            node, state = self._waiting.pop()
            self.first_move[node] = len(self.first_branch) - 1
            for action in state.legal_actions():
                self._add_move(list(_after_chance(state.child(action))))
            advance(1)


def listed_tables(form: SequenceForm, view: str) -> ListedTables:
    sets = [treeplex.infosets for treeplex in form.players]
    game = form.simultaneous or form.game
    floats_per_set = getattr(game, f"{view}_tensor_size")() + game.num_distinct_actions()
    if shortage := memory.shortage(8 * sum(sets) * floats_per_set):
        raise TooLargeError(f"Listing the tensors of {brief(game)} {shortage}. Use a smaller game.")
    walk = _Walk(form)
    with progress.track("Listing the moves") as advance:
        walk.run(advance)
    batches = (batch for player in range(2) for batch in form.source.batches(form, player))
    parts = (part for batch in batches for part in batch.tensors(view))
    tensors, legal = map(np.concatenate, zip(*parts, strict=True))
    return ListedTables(
        player=np.repeat([0, 1], sets),
        place=np.concatenate([np.arange(count) for count in sets]),
        tensors=tensors,
        rank=np.where(legal, legal.cumsum(axis=1, dtype=np.int32) - 1, NONE),
        set_of=np.array(walk.set_of),
        first_move=np.array(walk.first_move),
        first_branch=np.array(walk.first_branch),
        bound=np.array(walk.bound),
        reached=np.array(walk.reached),
        returns=np.reshape(walk.returns, (-1, 2)),
    )
