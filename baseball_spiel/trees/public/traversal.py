"""Running the compiled traversal on one thread or several, and best responses by it."""

import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any

import numpy as np

from baseball_spiel.game.game import BaseballGame
from baseball_spiel.model.rules import BATTER, PITCHER
from baseball_spiel.numerics.arrays import Array
from baseball_spiel.numerics.certificate import Score
from baseball_spiel.runtime.cores import checked_threads
from baseball_spiel.trees.public import loop
from baseball_spiel.trees.public.audit import audit
from baseball_spiel.trees.public.blocks import shape_of
from baseball_spiel.trees.public.histories import Edges, PublicTree, Roots
from baseball_spiel.trees.public.loop import FOLLOW, RESPOND, Boundary, Sharing, Tables, Task, View

# With less work than this, a thread costs more than it saves. A history is 1, and so are 100 cells.
WORK_PER_THREAD = 30_000
# So many that the last to finish keeps the others waiting only briefly.
_SUBTREES_PER_THREAD = 50
_CACHE_LINE = 64


def aligned_zeros(shape: tuple[int, ...], dtype: Any) -> Array:
    """Returns zeros that start on a cache line.

    NumPy's own start mid-way, which splits every other load.
    """
    size = math.prod(shape) * np.dtype(dtype).itemsize
    raw = np.zeros(size + _CACHE_LINE, np.uint8)
    return raw[-raw.ctypes.data % _CACHE_LINE :][:size].view(dtype).reshape(shape)


def aligned(array: Array, dtype: Any) -> Array:
    copy = aligned_zeros(array.shape, dtype)
    copy[:] = array
    return copy


def fixed(table: Array) -> Tables:
    """Returns the tables of a strategy that is only read."""
    return Tables(table, 0, np.zeros(0, np.int64), 0, table)


def _view(tree: PublicTree, roots: Roots, player: int, dtype: Any) -> View:
    first, other, no_move = tree.first_edge, 1 - player, np.zeros(len(roots.states), int)
    deals = Edges(no_move, no_move, no_move, roots.states, roots.histories)
    edges = Edges(*map(np.concatenate, zip(tree.edges, deals, strict=True)))
    columns = edges[player], edges[other], edges.state, edges.offset
    steps = np.concatenate([tree.steps, roots.deals])
    # A power of two, so that scaling back loses nothing.
    endings = tree.endings / tree.model.working_unit
    if player == PITCHER:
        steps, endings = np.einsum("eij->eji", steps), np.einsum("spaij->sjapi", -endings)
    else:
        endings = np.einsum("spaij->sipaj", endings)
    return View(
        shape_of(tree.actions[player], tree.cards[player]),
        shape_of(tree.actions[other], tree.cards[other]),
        np.column_stack([*columns, first[edges.state], first[edges.state + 1]]),
        len(tree.steps),
        aligned(steps, dtype),
        aligned(endings, dtype),
        tree.model.size.longest,
        math.sqrt(np.finfo(dtype).tiny),
    )


class Traversal:
    """A traversal of the tree on threads.

    Its result is the same, to the last bit, on any number of them.

    A run keeps its scratch arrays to itself, so several callers may share one traversal.
    """

    def __init__(
        self,
        tree: PublicTree,
        player: int,
        dtype: Any = np.float64,
        threads: int | None = None,
        roots: Roots | None = None,
    ) -> None:
        roots, size = roots or tree.root, tree.model.size
        self._view = tuple(_view(tree, roots, player, dtype))
        self._unrecorded, self._nothing = np.zeros((0, 0, 0), dtype), np.zeros((0, 0), dtype)
        histories = np.bincount(roots.states, None, len(tree.sizes)) @ tree.sizes
        work = int(histories * (1 + size.cells / size.histories / 100))
        self.threads = max(min(checked_threads(threads), work // WORK_PER_THREAD), 1)
        self._cut, self._subtrees, self._cards = -1, 0, tree.cards[player]
        if self.threads > 1:
            widths = tree.census(roots).sum(axis=1)
            enough = widths >= min(self.threads * _SUBTREES_PER_THREAD, widths.max())
            self._cut = int(enough.argmax())
            self._subtrees = int(widths[self._cut])

    def run(
        self,
        task: Task,
        his_tables: Tables,
        other: Tables,
        recorded: Array | None = None,
        boundary: Boundary | None = None,
    ) -> Array:
        """Returns the counterfactual values [root, own card], in the model's working unit."""
        recorded = self._unrecorded if recorded is None else recorded
        given = tuple(his_tables), tuple(other), tuple(task), tuple(boundary or [self._nothing] * 2)
        claimed = np.zeros(self._subtrees, np.uint8)
        answers = np.zeros((self._subtrees, self._cards), self._nothing.dtype)

        def part(is_last: bool) -> Array:
            sharing = Sharing(self._cut, is_last, claimed, answers)
            return loop.traverse(self._view, *given, tuple(sharing), recorded)

        if self.threads > 1:
            with ThreadPoolExecutor(self.threads - 1) as pool:
                helpers = [pool.submit(part, False) for _ in range(self.threads - 1)]
                part(False)
                for helper in helpers:
                    helper.result()
        return part(True)


class Responder:
    """Finds values from the tables alone, in the player's own payoff.

    It shares no values with CFR. The tree's arrays, which both read, are audited first.
    """

    def __init__(self, game: BaseballGame, tree: PublicTree, threads: int | None = None) -> None:
        audit(game, tree)
        self._unit, threads = tree.model.working_unit, checked_threads(threads)
        self._traversal = cache(lambda player, dtype: Traversal(tree, player, dtype, threads))

    def value(
        self, player: int, others: Array, table: Array | None = None, recorded: Array | None = None
    ) -> float:
        """Returns the player's value.

        If he has no table, he responds best. It works in the precision of `recorded`.
        """
        traversal = self._traversal(player, np.dtype(float if recorded is None else recorded.dtype))
        tables = fixed(others if table is None else table), fixed(others)
        by_card = traversal.run(Task(RESPOND if table is None else FOLLOW), *tables, recorded)
        return float(by_card.sum()) * self._unit

    def certify(self, tables: Sequence[Array]) -> Score:
        pitchers, batters = tables
        return Score.between(
            -self.value(PITCHER, batters),
            self.value(BATTER, pitchers, batters),
            self.value(BATTER, pitchers),
        )
