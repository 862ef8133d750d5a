"""What ties the form of any OpenSpiel game to that game: its information-state strings."""

import contextlib
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

import numpy as np
import pyspiel
from open_spiel.python.policy import TabularPolicy

from baseball_spiel.arrays import Array
from baseball_spiel.efg.policy_reading import (
    Batches,
    is_openspiel_policy,
    no_entry,
    rows_per_batch,
    state_after,
)
from baseball_spiel.efg.sequence_form import (
    ChanceWeights,
    Pair,
    SequenceForm,
    SequencePolicy,
    ask_everywhere,
)
from baseball_spiel.errors import InputError

_NEGLIGIBLE = 1e-9


def is_simultaneous(game: Any) -> bool:
    at_once = pyspiel.GameType.Dynamics.SIMULTANEOUS
    return isinstance(game, pyspiel.Game) and game.get_type().dynamics == at_once


def _by_name(shares: list[float], own: Any, state: Any, player: int) -> dict[int, float]:
    """Probabilities of the moves at the state `own`, as those of their namesakes at `state`."""
    ours, theirs = (
        [each.action_to_string(player, move) for move in each.legal_actions(player)]
        for each in (own, state)
    )
    if ours != theirs:
        named = dict(zip(ours, shares, strict=True))
        shares = [named.pop(name, 0.0) for name in theirs]
        if abs(sum(shares) - 1) > _NEGLIGIBLE:
            raise InputError(
                f"The policy chooses among {', '.join(ours)}, where this game has "
                f"{', '.join(theirs)}. Give a policy of this game."
            )
    return dict(zip(state.legal_actions(player), shares, strict=True))


class _Asked:
    """Someone's OpenSpiel policy, as it is to be asked at the states of a form's game."""

    def __init__(self, played: Any, game: pyspiel.Game, at_once: bool) -> None:
        self._played, self._at_once = played, at_once
        self._is_foreign_table = type(played) is TabularPolicy and played.game is not game

    def action_probabilities(self, state: Any) -> dict[int, float]:
        played, player = self._played, state.current_player()
        if not self._at_once:
            given = played.action_probabilities(state)
        else:
            state = state.simultaneous_game_state()
            is_in_cpp = isinstance(played, pyspiel.Policy)  # which takes no player
            where = [state.information_state_string(player)] if is_in_cpp else [state, player]
            given = played.action_probabilities(*where)
        if not self._is_foreign_table:
            return given
        own = played.states[played.state_lookup[state.information_state_string(player)]]
        return _by_name([given[move] for move in own.legal_actions(player)], own, state, player)


@dataclass
class WalkedSource:
    histories: list[list[list[int]]]
    positions: list[dict[str, int]]
    weights: ChanceWeights
    skips_branches: bool = False  # whether chance has a move of probability 0

    changes_the_game, plain_model = False, None

    def history(self, player: int, infoset: int) -> list[int]:
        return self.histories[player][infoset]

    def play(self, played: SequencePolicy, state: Any, player: int | None) -> dict[int, float]:
        if not state.is_simultaneous_node():
            if state.current_player() < 0 or player not in (None, state.current_player()):
                return {}
            player = state.current_player()
        if player is None:  # OpenSpiel numbers joint moves with player 0's changing fastest
            first, second = ([*self.play(played, state, p).values()] or [1.0] for p in range(2))
            return dict(enumerate(np.outer(second, first).ravel().tolist()))
        game, label = state.get_game(), state.information_state_string(player)
        if is_simultaneous(game):  # as OpenSpiel's turn-based game has it
            label = f"Current player: {player}\n{label}"
        if (infoset := self.positions[player].get(label)) is None:
            moves = state.legal_actions(player)
            if moves and not self.skips_branches:
                raise no_entry(label)
            return {move: 1 / len(moves) for move in moves}  # play never gets here
        shares = played.row(player, infoset)
        if game is played.game or game is played.form.simultaneous:
            return dict(zip(state.legal_actions(player), shares, strict=True))
        own = state_after(played.game, self.history(player, infoset))
        return _by_name(shares, own, state, player)

    def read(self, form: SequenceForm, played: Any, player: int, view: str) -> Array:
        def strategy(at_once: bool) -> Array:
            if is_openspiel_policy(played):
                game = form.simultaneous if at_once else form.game
                return ask_everywhere(form, _Asked(played, game, at_once), player, view)
            seen = form if at_once else replace(form, simultaneous=None)
            return ask_everywhere(seen, played, player, view)

        if isinstance(own := getattr(played, "game", None), pyspiel.Game):
            return strategy(
                is_simultaneous(own) and "turn_based" in form.game.get_type().short_name
            )
        try:
            return strategy(form.simultaneous is not None)
        except Exception:
            # A policy that does not say may have been made for the game in turns, `form.game`.
            with contextlib.suppress(Exception):
                if form.simultaneous:
                    return strategy(False)
            raise

    def batches(self, form: SequenceForm, player: int, view: str, rows: int | None) -> Batches:
        game, states = form.simultaneous or form.game, form.states(player)
        if not getattr(game.get_type(), f"provides_{view}_tensor"):
            raise InputError(
                f"{game} has no {view} tensor. Give the other view, or an OpenSpiel policy."
            )
        rows = rows_per_batch(getattr(game, f"{view}_tensor_size")(), rows)
        while batch := list(islice(states, rows)):
            seen = (
                [state.simultaneous_game_state() for state in batch] if form.simultaneous else batch
            )
            tensors = [getattr(state, f"{view}_tensor")(player) for state in seen]
            legal = [state.legal_actions_mask(player) for state in seen]
            yield np.array(tensors, np.float32), np.array(legal, bool)

    def chance_weights(self) -> ChanceWeights:
        return self.weights

    def certify(self, strategies: Pair) -> None:
        return None
