"""What each player can work out about the other's card, from the policy and all that is public."""

from collections.abc import Sequence
from numbers import Integral
from typing import Any

import numpy as np

from baseball_spiel.arrays import Array, normalized
from baseball_spiel.efg.policy_reading import state_after
from baseball_spiel.errors import InputError
from baseball_spiel.model.rules import BATTER, PITCHER, SWING
from baseball_spiel.solvers.solution import Solution

Cards = Sequence[int] | None
# So that a move which no card makes leaves the beliefs to the outcomes, and not undefined.
_TREMBLE = 1e-15


def check_cards(sizes: tuple[int, int], cards: Cards) -> None:
    if cards is None:
        return
    is_pair = isinstance(cards, Sequence | np.ndarray) and len(cards) == 2
    if not (
        is_pair
        and all(isinstance(c, Integral) and 0 <= c < n for c, n in zip(cards, sizes, strict=True))
    ):
        raise InputError(
            f"cards is {cards!r}. Give the pitcher's card, from 0 to {sizes[0] - 1}, and the "
            f"batter's, from 0 to {sizes[1] - 1}."
        )


class Beliefs:
    """Follows a line of play. With no `cards`, each figure is the mean over the deals that fit."""

    def __init__(self, solution: Solution, cards: Cards) -> None:
        self._solution, self._cards, self._model = solution, cards, solution.game.model
        self._moves: list[int] = []
        self._chance = np.ones(self._model.cards)
        self._reach = [np.ones(size) for size in self._model.cards]  # by player, [card]

    def _play(self, player: int) -> Array:
        """[card, action]."""
        game, delivery = self._solution.game, [0] if player == BATTER else []
        states = (
            state_after(game, [*game.referee.deal_moves(player, card), *self._moves, *delivery])
            for card in range(self._model.cards[player])
        )
        return np.array([[*self._solution.policy.action_probabilities(s).values()] for s in states])

    def figures(self) -> dict[str, Any]:
        pitches, (pitchers, batters) = self._model.kernel.pitches, self._reach
        mixes, swings = self._play(PITCHER), self._play(BATTER)[:, SWING]
        joint = self._chance * np.outer(pitchers, batters)
        if self._cards is None:
            of_pitcher, of_batter = normalized(joint.sum(axis=1)), normalized(joint.sum(axis=0))
            mix, swing, reach = of_pitcher @ mixes, of_batter @ swings, joint.mean()
        else:
            i, j = self._cards
            of_pitcher, of_batter = normalized(joint[:, j]), normalized(joint[i])
            mix, swing, reach = mixes[i], swings[j], joint[i, j]
        by_card = [dict(zip(pitches, row, strict=True)) for row in mixes.tolist()]
        return {
            "pitch_mix": dict(zip(pitches, mix.tolist(), strict=True)),
            "swing": float(swing),
            "reach": float(reach),
            "pitcher_belief": dict(enumerate(of_batter.tolist())),
            "batter_belief": dict(enumerate(of_pitcher.tolist())),
            "pitch_mix_by_card": dict(enumerate(by_card)),
            "swing_by_card": dict(enumerate(swings.tolist())),
        }

    def see(self, count: int, pitch: int, action: int, outcome: int) -> None:
        for player, move in ((PITCHER, pitch), (BATTER, action)):
            self._reach[player] *= np.maximum(self._play(player)[:, move], _TREMBLE)
        place = self._model.rules.board[count]
        self._chance *= self._model.tables[:, :, place, 0, pitch, 0, action, outcome]
        self._moves += [pitch, action, outcome]
