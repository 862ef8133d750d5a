"""Playing against the policy. All of a match is in its address, so the server keeps nothing."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from baseball_spiel.errors import InputError
from baseball_spiel.evaluation.choices import Choices
from baseball_spiel.explorer.spots import Branch, Rarity, Spot, Tendency
from baseball_spiel.game.position import MOVERS
from baseball_spiel.model.rules import BATTER


class Totals(NamedTuple):
    """The totals of the user's plays so far. The payoff is his own."""

    played: int = 0
    cost: float = 0.0
    payoff: float = 0.0


class Reviewed(NamedTuple):
    """One of the user's choices, judged."""

    move: Branch
    tendency: Tendency  # the policy's in his place
    before: str  # the path to the spot at which he chose
    rarity: Rarity | None  # of that spot

    @property
    def cost(self) -> float:
        """The cost if he plays his best afterwards, which is the one that adds up."""
        return float(self.tendency.costs.amounts[0, self.move.number])


@dataclass(frozen=True)
class Practice:
    """One play of the game. Chance's moves and the policy's all follow from `seed`."""

    choices: Choices
    player: int  # the user
    seed: int
    moves: Sequence[int] = ()  # the user's choices so far
    earlier: Totals = Totals()  # noqa: RUF009

    @cached_property
    def spot(self) -> Spot:
        """The user's next decision, or the end."""
        state, left = self.choices.game.new_initial_state(), list(self.moves)
        random = np.random.default_rng([self.seed, self.earlier.played])
        while not state.is_terminal() and (left or state.current_player() != self.player):
            if state.current_player() != self.player:
                is_chance, policy = state.is_chance_node(), self.choices.policy
                odds = dict(
                    state.chance_outcomes() if is_chance else policy.action_probabilities(state)
                )
                state.apply_action(int(random.choice(list(odds), p=list(odds.values()))))
            elif (move := left.pop(0)) in state.legal_actions():
                state.apply_action(move)
            else:
                raise InputError(
                    f"The address has the move {move}, which this game lacks. Start again."
                )
        if left:
            raise InputError(
                "The address has moves after the end of the plate appearance. Start again."
            )
        cards = state.position.cards if self.choices.game.model.deck else (None, None)
        return Spot(self.choices, state.position, cards)

    @cached_property
    def review(self) -> list[Reviewed]:
        spot = self.spot
        befores = ["", *(move.path for move in spot.trail)]
        return [
            Reviewed(move, spot.choosing(self.player, move.thrown), befores[n], spot.rarity(n))
            for n, move in enumerate(spot.trail)
            if MOVERS.get(move.phase) == self.player
        ]

    @property
    def payoff(self) -> float:
        return self.spot.payoff if self.player == BATTER else -self.spot.payoff

    @property
    def totals(self) -> Totals:
        """The totals, with this play once it is over."""
        if not self.spot.is_over:
            return self.earlier
        played, cost, payoff = self.earlier
        return Totals(played + 1, cost + sum(r.cost for r in self.review), payoff + self.payoff)

    def after(self, move: int) -> "Practice":
        return replace(self, moves=(*self.moves, move))

    def following(self) -> "Practice":
        return replace(self, moves=(), earlier=self.totals)
