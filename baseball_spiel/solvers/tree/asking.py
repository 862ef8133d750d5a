"""Asking a function for its play at every information set, with no OpenSpiel state for any."""

from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from baseball_spiel import progress
from baseball_spiel.arrays import Array
from baseball_spiel.efg.policy_reading import BatchPolicy, ask, rows_per_batch, state_after
from baseball_spiel.efg.sequence_form import SequenceForm
from baseball_spiel.game.position import DECISION, PITCH, Cycle, Position
from baseball_spiel.model.rules import NONE, PITCHER, PLAYERS
from baseball_spiel.solvers.tree.form import TreeSource


def _positions(source: TreeSource, player: int, sets: Array, depth: int) -> Position:
    nodes = sets if player == PITCHER else source.batter_node[sets]
    cue: Any = NONE if player == PITCHER else source.batter_cue[sets]
    count: Any = source.tree.nodes.count[nodes]
    past = zip(*source.tree.lines_to(nodes, depth), strict=True)
    cycles = tuple(Cycle(NONE, *moves) for moves in past)
    return Position(PITCH if player == PITCHER else DECISION, count, cue=cue, cycles=cycles)


def _label(source: TreeSource, player: int, first: int, row: int) -> str:
    state = state_after(source.game, source.history(player, first + row))
    return repr(state.information_state_string())


def ask_in_bulk(played: BatchPolicy, form: SequenceForm, player: int, view: str) -> Array:
    """The player's strategy, from a function of `view`'s tensors."""
    source, own = form.source, form.players[player]
    assert isinstance(source, TreeSource)
    layout, strategy = source.game.layouts[view], np.ones(own.sequences)
    rows = rows_per_batch(layout.size)
    with progress.track(f"Asking the {PLAYERS[player]}'s policy", own.infosets) as advance:
        for depth, (level_start, level_end) in enumerate(pairwise(own.level_starts)):
            for first in range(level_start, level_end, rows):
                sets = np.arange(first, min(first + rows, level_end))
                tensors = layout.tensors(player, _positions(source, player, sets, depth), len(sets))
                legal, label = (
                    layout.legal(player, len(sets)),
                    partial(_label, source, player, first),
                )
                answer = ask(played, player, tensors, legal, label)
                strategy[own.start[first] : own.start[sets[-1] + 1]] = answer.ravel()
                advance(len(sets))
    return strategy
