"""Every history of a plate appearance as flat arrays, grown one pitch at a time.

A node is the start of a pitch. Nodes are ordered by depth, then by (parent, pitch, cue, action,
outcome), so the children of a run of nodes are a run too.

In `einsum`: n is the node, i and j the cards, k the count, v the previous pitch, p the pitch,
c the cue, a the action and o the outcome.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from baseball_spiel.errors import InputError, TooLargeError
from baseball_spiel.game.position import Cycle
from baseball_spiel.model.plate_appearance import PlateAppearance
from baseball_spiel.model.rules import NONE, OUTCOMES
from baseball_spiel.numerics.arrays import Array
from baseball_spiel.policies.baseball import AllHistories
from baseball_spiel.runtime import progress
from baseball_spiel.trees.limits import MAX_CELLS

# Keeps a batch of probabilities within the processor's cache.
_CELLS_PER_BATCH = 50_000


class HistoryBatch(NamedTuple):
    """A batch of equally long histories, which a `history_kernel` is given.

    Attributes:
        balls: Each history's balls, as [history].
        strikes: Each history's strikes, as [history].
        pitches: Indices into the game's pitches, as [history, pitch number].
        cues: Indices into the game's cues, as [history, pitch number].
        actions: 0 for a swing and 1 for a take, as [history, pitch number].
        outcomes: Indices into `OUTCOMES`, as [history, pitch number].
        base: The game's own probabilities for the next pitch, as
            [history, pitch, cue, action, outcome].
    """

    balls: Array
    strikes: Array
    pitches: Array
    cues: Array
    actions: Array
    outcomes: Array
    base: Array


HistoryKernel = Callable[[HistoryBatch], Array]


@dataclass(eq=False)
class _Nodes:
    parent: Array
    cell: Array  # the parent's (pitch, cue, action), flattened
    outcome: Array
    chance: Array  # P(cue, outcome) on the way from the parent
    count: Array
    previous: Array


class HistoryTree(AllHistories):
    """Every history of a game, listed.

    Every deal has the same branches, and a probability that names no deal is the first one's.
    """

    def __init__(self, model: PlateAppearance, history_kernel: HistoryKernel | None = None) -> None:
        self.model, self.history_kernel = model, history_kernel
        self.cell_shape: tuple[int, ...] = model.tables.shape[4:7]
        self.cells_per_node = int(np.prod(self.cell_shape))
        self._board = model.rules.board
        kinds = np.int32, np.int32, np.int8, np.float64, np.int16, np.int16
        self.nodes = _Nodes(*(np.zeros(1, kind) for kind in kinds))
        self.nodes.chance[0] = 1
        self.level_starts = [0]
        possible_cues = []
        with progress.track("Building the tree", model.size.histories) as advance:
            while self.level_starts[-1] < len(self):
                level = np.arange(self.level_starts[-1], len(self))
                self.level_starts.append(len(self))
                parts = [self.nodes]
                for batch, probabilities in self.batches(level):
                    possible_cues.append(np.einsum("npco->nc", probabilities[:, :, :, 0]) > 0)
                    parts.append(self._children(batch, probabilities))
                    self._check_growth(parts)
                    advance(len(batch))
                columns = zip(*(vars(part).values() for part in parts), strict=True)
                self.nodes = _Nodes(*(np.concatenate(column) for column in columns))
        self.cue_possible = np.concatenate(possible_cues)

    def __len__(self) -> int:
        return len(self.nodes.parent)

    @property
    def levels(self) -> list[slice]:
        return [slice(start, stop) for start, stop in pairwise(self.level_starts)]

    @property
    def places(self) -> Array:
        """Each node's place on the scoreboard."""
        return self._board[self.nodes.count]

    @property
    def summary_rows(self) -> Array:
        """Each node's row in a table by count."""
        return self.model.rules.summary_row[self.nodes.count]

    @property
    def parent(self) -> Array:
        return self.nodes.parent

    @cached_property
    def by_level(self) -> Array | None:  # type: ignore[override]
        return None if self.history_kernel else np.arange(len(self))

    def counts_of(self, histories: Array) -> Array:
        return self.nodes.count[histories]

    def cycle_into(self, histories: Array) -> Cycle:
        moves = np.indices(self.cell_shape).reshape(3, -1)  # far faster than dividing each cell
        pitch, cue, action = moves[:, self.nodes.cell[histories]]
        return Cycle(NONE, pitch, cue, action, self.nodes.outcome[histories])  # type: ignore[arg-type]

    def batches(self, nodes: Array) -> Iterator[tuple[Array, Array]]:
        """Yields the sorted `nodes` in batches, with their [node, pitch, cue, action, outcome]."""
        step = max(_CELLS_PER_BATCH // self.cells_per_node, 1)
        levels = np.split(nodes, np.searchsorted(nodes, self.level_starts[1:]))
        for level in levels:
            for start in range(0, len(level), step):
                batch = level[start : start + step]
                places = self._board[self.nodes.count[batch]]
                probabilities = self.model.tables[0, 0, places, self.nodes.previous[batch]]
                if self.history_kernel:
                    histories = self._histories(batch, places, probabilities)
                    checked = _checked(self.history_kernel(histories), probabilities.shape)
                    probabilities = self.model.as_played(checked)
                yield batch, probabilities

    def _histories(self, batch: Array, places: Array, base: Array) -> HistoryBatch:
        balls, strikes = np.divmod(places, self.model.rules.strikes)
        cycles = np.array([cycle[1:] for cycle in self.cycles_to(batch)], int)
        pitches, cues, actions, outcomes = cycles.reshape(-1, 4, len(batch)).transpose(1, 2, 0)
        return HistoryBatch(balls, strikes, pitches, cues, actions, outcomes, base)

    def over_outcomes(self, weights: Array) -> Array:
        """Sums P x `weights[count, outcome]` into [node, both cards, pitch, cue, action]."""
        if self.history_kernel:
            parts = [
                np.einsum("npcao,no->npca", probabilities, weights[self.nodes.count[batch]])
                for batch, probabilities in self.batches(np.arange(len(self)))
            ]
            return np.concatenate(parts)[:, None, None]
        by_state = np.einsum("ijkvpcao,ko->kvijpca", self.model.tables[:, :, self._board], weights)
        return np.ascontiguousarray(by_state)[self.nodes.count, self.nodes.previous]

    @cached_property
    def payoff(self) -> Array:
        """P x utility, summed over outcomes with a result, as [node, pitch, cue, action]."""
        return self.over_outcomes(self.model.rules.payoffs(self.model.utilities))[:, 0, 0]

    @cached_property
    def paid_before(self) -> Array:
        """What the earlier meetings of a rematch have paid the batter, as [node]."""
        payoffs, paid = self.model.rules.payoffs(self.model.utilities), np.zeros(len(self))
        for level in self.levels[1:]:
            parents, outcomes = self.nodes.parent[level], self.nodes.outcome[level]
            paid[level] = paid[parents] + payoffs[self.nodes.count[parents], outcomes]
        return paid

    def steps_by_deal(self) -> Array:
        """Returns `nodes.chance` for each deal, as [node, both cards]."""
        if not self.model.has_secret_cards:
            return self.nodes.chance[:, None, None]
        before, last = self.places[self.parent], self.cycle_into(np.arange(len(self)))
        return np.moveaxis(self.model.tables[:, :, before, 0, *last[1:]], -1, 0)

    def _children(self, batch: Array, probabilities: Array) -> _Nodes:
        following = self.model.rules.next_count[self.nodes.count[batch]]
        open_outcomes = np.flatnonzero((following != NONE).any(axis=0))
        chances = probabilities.reshape(len(batch), -1, len(OUTCOMES))[:, :, open_outcomes]
        goes_on = (chances > 0) & (following[:, None, open_outcomes] != NONE)
        node, cell, slot = np.nonzero(goes_on)
        pitch = np.unravel_index(cell, self.cell_shape)[0]
        return _Nodes(
            batch[node].astype(np.int32),
            cell.astype(np.int32),
            open_outcomes[slot].astype(np.int8),
            chances[goes_on],
            following[node, open_outcomes[slot]].astype(np.int16),
            self.model.kernel.context_after[pitch].astype(np.int16),
        )

    def _check_growth(self, parts: list[_Nodes]) -> None:
        # A history kernel can open branches that the size worked out beforehand left out.
        cells = sum(len(part.parent) for part in parts) * self.cells_per_node
        if self.history_kernel and cells > MAX_CELLS:
            raise TooLargeError(
                f"The history kernel grows the tree past {MAX_CELLS:,} cells. Cut it."
            )

    def matrices(self, depth: int, values: Array) -> Array:
        """Returns one level's games [node, pitch, cue, action], from the next level's values."""
        level, *below = self.levels[depth : depth + 2]
        matrices = self.payoff[level].copy()
        for children in below:
            parents = self.nodes.parent[children].astype(int) - level.start
            cells = parents * self.cells_per_node + self.nodes.cell[children]
            np.add.at(matrices.reshape(-1), cells, self.nodes.chance[children] * values[children])
        return matrices

    def along_paths(self, steps: Array) -> Array:
        """Returns the product of `steps` from the root down to each node, as [node, ...]."""
        products = np.ones(steps.shape)
        for level in self.levels[1:]:
            products[level] = products[self.nodes.parent[level]] * steps[level]
        return products

    @cached_property
    def _edge_keys(self) -> Array:
        cells = self.nodes.parent.astype(int) * self.cells_per_node + self.nodes.cell
        keys = cells * len(OUTCOMES) + self.nodes.outcome
        keys[0] = -1
        return keys

    def child(self, histories: Any, cycle: Cycle) -> Any:
        (_, pitch, cue, action, outcome), (_, cues, actions) = cycle, self.cell_shape
        cell = histories * self.cells_per_node + (pitch * cues + cue) * actions + action
        key = cell * len(OUTCOMES) + outcome
        node = self._edge_keys.searchsorted(key) % len(self)
        return np.where(self._edge_keys[node] == key, node, NONE)


def _checked(returned: Array, shape: tuple[int, ...]) -> Array:
    probabilities = np.asarray(returned, dtype=float)
    if probabilities.shape != shape:
        raise InputError(
            f"The history kernel returned the shape {probabilities.shape}. Return that of "
            f"histories.base, {shape}: [history, pitch, cue, action, outcome]."
        )
    by_cue = np.einsum("npcao->npca", probabilities)
    errors = (by_cue[..., 0] - by_cue[..., 1], by_cue[..., 0].sum(axis=2) - 1)
    if not (probabilities.min() >= 0 and all(np.abs(error).max() < 1e-9 for error in errors)):
        raise InputError(
            "The history kernel did not return probabilities. For each pitch and action, make "
            "them non-negative and sum to 1, with each cue as likely on a swing as on a take."
        )
    return probabilities
