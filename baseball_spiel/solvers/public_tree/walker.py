"""Running the compiled walk for one player, on one thread or several."""

import math
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from baseball_spiel.arrays import Array
from baseball_spiel.cores import checked_threads
from baseball_spiel.model.rules import PITCHER
from baseball_spiel.solvers.public_tree import loop
from baseball_spiel.solvers.public_tree.blocks import shape_of
from baseball_spiel.solvers.public_tree.histories import PublicTree
from baseball_spiel.solvers.public_tree.loop import Sharing, Tables, Task, View

# With less work than this, a thread costs more than it saves. A history is 1, and so are 100 cells.
WORK_PER_THREAD = 30_000
# So many that the last to finish keeps the others waiting only briefly.
_SUBTREES_PER_THREAD = 50
_CACHE_LINE = 64
UNRECORDED = np.zeros((0, 0, 0))


def aligned_zeros(shape: tuple[int, ...], dtype: Any) -> Array:
    """NumPy's own arrays start mid-way through a cache line, which splits every other load."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    raw = np.zeros(size + _CACHE_LINE, np.uint8)
    return raw[-raw.ctypes.data % _CACHE_LINE :][:size].view(dtype).reshape(shape)


def aligned(array: Array, dtype: Any) -> Array:
    copy = aligned_zeros(array.shape, dtype)
    copy[:] = array
    return copy


def fixed(table: Array) -> Tables:
    """A strategy that is only read."""
    return Tables(table, 0, np.zeros(0, np.int64), 0, table)


def _view(tree: PublicTree, player: int, dtype: Any) -> View:
    edges, first, other = tree.edges, tree.first_edge, 1 - player
    moves = edges.pitch, edges.action
    columns = moves[player], moves[other], edges.state, edges.offset
    # A power of two, so that scaling back loses nothing.
    endings = tree.endings / tree.model.working_unit
    if player == PITCHER:
        steps, endings = np.einsum("eij->eji", tree.steps), np.einsum("spaij->sjapi", -endings)
    else:
        steps, endings = tree.steps, np.einsum("spaij->sipaj", endings)
    return View(
        shape_of(tree.actions[player], tree.cards[player]),
        shape_of(tree.actions[other], tree.cards[other]),
        np.column_stack([*columns, first[edges.state], first[edges.state + 1]]),
        aligned(steps, dtype),
        aligned(endings, dtype),
        tree.model.size.longest,
        math.sqrt(np.finfo(dtype).tiny),
    )


class Walker:
    """The result of a walk is the same, to the last bit, on any number of threads."""

    def __init__(
        self, tree: PublicTree, player: int, dtype: Any = np.float64, threads: int | None = None
    ) -> None:
        self._view, self._unit = tuple(_view(tree, player, dtype)), tree.model.working_unit
        work = len(tree) + tree.model.size.cells // 100
        self.threads = max(min(checked_threads(threads), work // WORK_PER_THREAD), 1)
        self._cut, subtrees = -1, 0
        if self.threads > 1:
            widths = tree.census().sum(axis=1)
            enough = widths >= min(self.threads * _SUBTREES_PER_THREAD, widths.max())
            self._cut = int(enough.argmax())
            subtrees = int(widths[self._cut])
        self._claimed = np.zeros(subtrees, np.uint8)
        self._answers = np.zeros((subtrees, tree.cards[player]), dtype)

    def walk(self, task: Task, own: Tables, other: Tables, recorded: Array = UNRECORDED) -> Array:
        """[own card]: the root's counterfactual values, in the model's working unit."""

        def part(is_last: bool) -> Array:
            sharing = Sharing(self._cut, is_last, self._claimed, self._answers)
            return loop.walk(self._view, *map(tuple, (own, other, task, sharing)), recorded)

        if self.threads > 1:
            self._claimed[:] = 0
            with ThreadPoolExecutor(self.threads - 1) as pool:
                helpers = [pool.submit(part, False) for _ in range(self.threads - 1)]
                part(False)
                for helper in helpers:
                    helper.result()
        return part(True)
