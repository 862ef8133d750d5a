"""A plate appearance or a rematch: rules, a kernel, any cards, and the worth of each result."""

import hashlib
import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from baseball_spiel.errors import InputError
from baseball_spiel.model.base_out import BaseOutState, RunExpectancy
from baseball_spiel.model.base_running import BaseRunning, result_utilities
from baseball_spiel.model.deck import Deck
from baseball_spiel.model.kernel import Kernel
from baseball_spiel.model.rules import FOUL, NONE, STRIKE, Rules
from baseball_spiel.model.wins import Situation, win_utilities
from baseball_spiel.moved import renamed
from baseball_spiel.numerics.arrays import Array, near_one
from baseball_spiel.numerics.payoff_range import PayoffRange


class TreeSize(NamedTuple):
    histories: int  # starts of a pitch: the pitcher's information sets, for each of his cards
    cells: int  # (deal, history, pitch, cue, action): what a matrix stores, and what limits count
    nodes: int  # OpenSpiel states
    longest: int  # pitches in the longest play
    results: frozenset[int]  # those that can happen


@dataclass(frozen=True, eq=False)
class PlateAppearance:
    rules: Rules
    kernel: Kernel
    base_out: BaseOutState
    run_expectancy: RunExpectancy
    reveal_pitches: bool = True
    base_running: BaseRunning | None = None  # None: the paper's rules
    situation: Situation | None = None  # given if the payoff is wins
    deck: Deck | None = None  # the cards in play. The kernel is then their league's.
    card_weights: tuple[tuple[float, ...], ...] = ((), ())  # by player, for the deal

    def __post_init__(self) -> None:
        covered = self.kernel.probabilities.shape
        for axis, name in enumerate(("balls", "strikes")):
            if 1 < covered[axis] < getattr(self.rules, name):
                raise InputError(
                    f"The kernel depends on the count and has no rows for {covered[axis]} {name}. "
                    f"Set {name} to at most {covered[axis]}, or add those rows."
                )

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(renamed(state, record="base_out"))

    @cached_property
    def utilities(self) -> Array:
        """The batter's payoff from each result."""
        if self.base_running is None:
            return result_utilities(self.base_out, self.run_expectancy)
        if self.situation:
            return win_utilities(self.base_running, self.situation, self.base_out)
        return result_utilities(self.base_out, self.run_expectancy, self.base_running.transitions)

    @property
    def is_rematch(self) -> bool:
        return self.rules.meetings > 1

    @property
    def unit(self) -> str:
        return "wins" if self.situation else "runs"

    @property
    def is_decided(self) -> bool:
        return self.situation is not None and not self.utilities.any()

    @property
    def occasion(self) -> str:
        """The base-out state in words, and the score where that matters."""
        return f"{self.base_out}; {self.situation}" if self.situation else str(self.base_out)

    @cached_property
    def payoff_range(self) -> PayoffRange:
        """The payoffs' range over the results that can happen.

        It includes 0, as payoffs are changes.
        """
        paid = self.utilities[list(self.size.results)] * self.rules.meetings
        return PayoffRange(float(paid.min(initial=0)), float(paid.max(initial=0)))

    @property
    def working_unit(self) -> float:
        """A power of two that brings the payoffs near 1, as local solvers' tolerances assume."""
        unit = self.payoff_range.unit
        return 1.0 if 1 / 8 <= unit <= 8 else 2.0 ** round(math.log2(unit))

    @property
    def cards(self) -> tuple[int, int]:
        """How many cards each player may be dealt.

        With no deck, each has the one that both know.
        """
        return (len(self.deck.cards[0]), len(self.deck.cards[1])) if self.deck else (1, 1)

    @property
    def has_secret_cards(self) -> bool:
        return self.cards != (1, 1)

    def places_of_cards(self, other: "PlateAppearance", player: int) -> list[int]:
        """Returns, for each card that the player may hold in `other`, its number here, or NONE."""
        if not self.deck or self.cards[player] == 1:  # a card that is no secret stands for any
            return [0] * other.cards[player]
        return self.deck.places_of(other.deck, player) if other.deck else [NONE]

    @cached_property
    def outline(self) -> tuple[Any, ...]:
        """Returns all that settles the histories: the moves, which can happen, and which hide."""
        rules, kernel = self.rules, self.kernel
        possible = hashlib.sha256((self.tables[0, 0] > 0).tobytes()).hexdigest()
        moves = kernel.pitches, kernel.cues, kernel.previous
        return rules.counts, rules.next_count.tolist(), self.reveal_pitches, *moves, possible

    def has_histories_of(self, other: "PlateAppearance") -> bool:
        """Says whether the two have the same moves and hide the same ones, whatever the payoffs."""
        return self is other or self.outline == other.outline

    def has_tree_of(self, other: "PlateAppearance") -> bool:
        """Says whether they also have the same cards, and so the same information sets."""
        places = (self.places_of_cards(other, player) for player in range(2))
        is_same_deal = all(
            card_places == [*range(n)] for card_places, n in zip(places, self.cards, strict=True)
        )
        return self is other or (is_same_deal and self.has_histories_of(other))

    def prior(self, player: int) -> Array:
        """Returns the chance that each of the player's cards is dealt.

        Unless the game gives weights, all are alike.
        """
        weights = near_one(np.array(self.card_weights[player] or [1.0] * self.cards[player]))
        return weights / weights.sum()

    @property
    def deal(self) -> Array:
        """The chance of the pair, as [pitcher's card, batter's card]."""
        return np.outer(self.prior(0), self.prior(1))

    @cached_property
    def tables(self) -> Array:
        """The probabilities as the tree has them.

        They are [pitcher's card, batter's card, place on the scoreboard, previous, pitch, cue,
        action, outcome].

        Their zeros are the same for every deal.
        """
        board = self.rules.balls, self.rules.strikes
        if self.deck:
            pairs = self.deck.probabilities(self.kernel.pitches)
            probabilities = np.expand_dims(pairs, (2, 3, 4, 6))
        else:
            probabilities = self.kernel.probabilities[None, None, : board[0], : board[1]]
        rest = probabilities.shape[4:]
        tables = np.broadcast_to(self.as_played(probabilities), (*self.cards, *board, *rest))
        return tables.reshape(*self.cards, -1, *rest)

    @cached_property
    def table(self) -> Array:
        """The `tables` of the only deal."""
        assert not self.has_secret_cards
        return self.tables[0, 0]

    @cached_property
    def cue_probabilities(self) -> Array:
        """The cues' chances, as [place on the scoreboard, previous, pitch, cue].

        They do not depend on the cards.
        """
        return self.tables[0, 0, ..., 0, :].sum(axis=-1)

    def as_played(self, probabilities: Array) -> Array:
        """Returns the probabilities as the game plays them.

        With no fouls replayed, a foul is just a strike.
        """
        if self.rules.max_fouls:
            return probabilities
        merged = probabilities.copy()
        merged[..., STRIKE] += merged[..., FOUL]
        merged[..., FOUL] = 0
        return merged

    @property
    def splits_into_subgames(self) -> bool:
        return not self.has_secret_cards and (self.reveal_pitches or not self.kernel.has_sequencing)

    @cached_property
    def size(self) -> TreeSize:
        """The tree's size, which is counted from the rules without building the tree."""
        rules, board, table = self.rules, self.rules.board, self.tables[0, 0]
        contexts, pitches, cues = table.shape[1:4]
        leads_to = np.eye(contexts, dtype=int)[self.kernel.context_after]
        # b: place on the scoreboard, v: previous, p: pitch, o: outcome, w: the next previous
        branches = np.einsum("bvpo,pw->bvwo", (table > 0).sum(axis=(3, 4)), leads_to)
        decisions = (self.cue_probabilities > 0).sum(axis=(2, 3))
        # Python integers, as the counts outgrow 64 bits.
        arriving = np.zeros((len(rules.counts), contexts), dtype=object)
        arriving[0, 0] = 1
        depth = np.zeros(arriving.shape, dtype=int)
        nodes, results = 0, set()
        for count, context in np.ndindex(arriving.shape):
            histories, place = arriving[count, context], (board[count], context)
            if not histories:
                continue
            nodes += histories * (1 + (pitches if cues > 1 else 0) + 3 * int(decisions[place]))
            for after, outcome in np.argwhere(branches[place]):
                children = histories * int(branches[place][after, outcome])
                results.add(int(rules.result[count, outcome]))
                if (reached := rules.next_count[count, outcome]) == NONE:
                    nodes += children
                else:
                    arriving[reached, after] += children
                    depth[reached, after] = max(depth[reached, after], depth[count, context] + 1)
        total, deals = arriving.sum(), math.prod(self.cards)
        nodes = deals * nodes + (1 + self.cards[0] if self.deck else 0)
        cells, longest = deals * total * pitches * cues * 2, int(depth.max()) + 1
        return TreeSize(total, cells, nodes, longest, frozenset(results - {NONE}))
