"""What ties the form of any OpenSpiel game to that game: its information-state strings."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from baseball_spiel.efg.sequence_form import ChanceWeights, SequenceForm
from baseball_spiel.numerics.arrays import Array
from baseball_spiel.policies.checks import no_entry
from baseball_spiel.policies.policy import Pair, Policy
from baseball_spiel.policies.sets import Sets, StateSets, by_name, is_simultaneous, state_after

_STATES_PER_BATCH = 8_192


def _label(state: Any, player: int) -> str:
    """Returns the set's string, as OpenSpiel's turn-based form has it if moves are simultaneous."""
    turn = f"Current player: {player}\n" if is_simultaneous(state.get_game()) else ""
    return turn + state.information_state_string(player)


@dataclass
class LabelledSource:
    histories: list[list[list[int]]]
    positions: list[dict[str, int]]
    weights: ChanceWeights
    skips_branches: bool = False  # whether chance has a move of probability 0

    changes_the_game = False

    def history(self, player: int, infoset: int) -> list[int]:
        return self.histories[player][infoset]

    def infoset_of(self, state: Any, player: int) -> int:
        if (label := _label(state, player)) not in self.positions[player]:
            raise no_entry(label)
        return self.positions[player][label]

    def batches(self, form: SequenceForm, player: int) -> Iterator[StateSets]:
        for first in range(0, len(self.histories[player]), _STATES_PER_BATCH):
            histories = self.histories[player][first : first + _STATES_PER_BATCH]
            states = [state_after(form.game, moves) for moves in histories]
            yield StateSets(form.game, player, states, form.simultaneous)

    def policy(self, form: SequenceForm, strategies: Pair) -> Policy:
        return _ByLabel(form, self, strategies)

    def chance_weights(self) -> ChanceWeights:
        return self.weights

    def certify(self, form: SequenceForm, strategies: Pair) -> None:
        return None


class _ByLabel(Policy):
    def __init__(self, form: SequenceForm, source: LabelledSource, strategies: Pair) -> None:
        super().__init__(form.game, [0, 1])
        self._form, self._source, self._strategies = form, source, strategies

    def answer(self, sets: Sets) -> Array:
        rows = (self.action_probabilities(state).values() for state in sets.states())
        return np.array([share for row in rows for share in row])

    def action_probabilities(self, state: Any, player_id: int | None = None) -> dict[int, float]:
        source, player = self._source, player_id
        if not state.is_simultaneous_node():
            if state.current_player() < 0 or player not in (None, state.current_player()):
                return {}
            player = state.current_player()
        if player is None:  # OpenSpiel numbers joint moves with player 0's changing fastest
            first, second = ([*self(state, p).values()] or [1.0] for p in range(2))
            return dict(enumerate(np.outer(second, first).ravel().tolist()))
        moves = state.legal_actions(player)
        is_listed = _label(state, player) in source.positions[player]
        if not is_listed and (source.skips_branches or not moves):
            return {move: 1 / len(moves) for move in moves}  # play never gets here
        infoset, start = source.infoset_of(state, player), self._form.players[player].start
        shares = self._strategies[player][start[infoset] : start[infoset + 1]].tolist()
        if state.get_game() is self.game or state.get_game() is self._form.simultaneous:
            return dict(zip(moves, shares, strict=True))
        return by_name(
            shares, state_after(self.game, source.history(player, infoset)), state, player
        )
