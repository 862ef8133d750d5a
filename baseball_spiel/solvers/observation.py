"""Policies of the observation, which shows the count, the previous pitch and the cue alone.

A *memory* is 0 before the first pitch, and else 1 + the previous pitch. While pitches are
revealed, both players know (count, memory), and it settles all that follows. So a responder with
perfect recall can do no better than one who recalls only that.
"""

from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pyspiel
from open_spiel.python.policy import UniformRandomPolicy

from baseball_spiel.arrays import Array, normalized
from baseball_spiel.certificate import Score
from baseball_spiel.efg.policy_reading import ask, is_openspiel_policy, read_row, rows_per_batch
from baseball_spiel.efg.population import members_of
from baseball_spiel.errors import InputError
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.game.layout import Layout
from baseball_spiel.game.observer import describe
from baseball_spiel.game.policies import NodePolicy
from baseball_spiel.game.position import DECISION, PITCH, Cycle, Position
from baseball_spiel.model.plate_appearance import PlateAppearance
from baseball_spiel.model.rules import BATTER, NONE, PITCHER, PLAYERS, SWING, TAKE
from baseball_spiel.solvers.foreign import is_asked_by_observation, suited
from baseball_spiel.views import OBSERVATION

_SAME = 1e-6  # a network's answer to one tensor can differ by this from batch to batch


class ObservedPlay(NamedTuple):
    mix: Array  # [count, memory, pitch]
    swing: Array  # [count, memory, cue]
    asked: Array  # [count, memory, cue]: whether it can happen. Elsewhere the play is 0.

    def by_context(self, model: PlateAppearance) -> tuple[Array | None, Array | None]:
        """Each player's play as [count, previous, ...]; None if it needs more of the memory."""
        contexts: Any = np.eye(len(model.kernel.previous), dtype=bool)[contexts_of(model)].T
        collapsed: list[Array | None] = []
        thrown = self.asked.max(axis=2, keepdims=True)
        for play, asked in ((self.mix, thrown), (self.swing, self.asked)):
            groups = [(play[:, members], asked[:, members]) for members in contexts]
            most = np.stack([own.max(axis=1) for own, _ in groups], axis=1)
            least = np.stack([own.min(1, initial=1, where=real) for own, real in groups], axis=1)
            collapsed.append(most if (most - least).max() <= _SAME else None)
        return collapsed[PITCHER], collapsed[BATTER]


def contexts_of(model: PlateAppearance) -> Array:
    """[memory] -> the kernel's `previous` context."""
    return np.append(0, model.kernel.context_after)


def _possible(model: PlateAppearance) -> Array:
    """[count, memory, cue]."""
    rules, board, context = model.rules, model.rules.board, contexts_of(model)
    happens: Any = model.table.sum(axis=(3, 4)) > 0  # [place, previous, pitch, outcome]
    reached: Any = np.zeros(
        (len(rules.counts) + 1, len(context)), bool
    )  # NONE points at the last row
    reached[0, 0] = True
    for count, following in enumerate(rules.next_count):
        leaving = happens[board[count], np.unique(context[reached[count]])].any(axis=0)
        np.logical_or.at(reached[:, 1:], following, leaving.T)
    return reached[:-1, :, None] & (model.cue_probabilities.sum(axis=2) > 0)[board][:, context]


def _positions(player: int, count: Any, memory: Any, cue: Any = NONE) -> Position:
    last = (Cycle(NONE, memory - 1, NONE, NONE, NONE),)
    return Position(PITCH if player == PITCHER else DECISION, count, cue=cue, cycles=last)


def _label(layout: Layout, player: int, places: list[Array], row: int) -> str:
    at = _positions(player, *(int(part[row]) for part in places))
    at = at._replace(cycles=()) if at.cycles[0].pitch == NONE else at
    return repr(f"{PLAYERS[player]} | {describe(layout.model, at, layout.sights[player])}")


def _ask_function(game: BaseballGame, played: Any, player: int, play: ObservedPlay) -> None:
    layout = game.layouts[OBSERVATION]
    rows = rows_per_batch(layout.size)
    everywhere = np.nonzero(play.asked.any(axis=2) if player == PITCHER else play.asked)
    for first in range(0, len(everywhere[0]), rows):
        places = [part[first : first + rows] for part in everywhere]
        tensors = layout.tensors(player, _positions(player, *places), len(places[0]))
        legal, label = layout.legal(player, len(tensors)), partial(_label, layout, player, places)
        answer = ask(played, player, tensors, legal, label)
        play[player][*places] = answer if player == PITCHER else answer[:, SWING]


def _after(state: pyspiel.State, moves: list[Any]) -> pyspiel.State:
    state = state.clone()
    for move in moves:
        state.apply_action(int(move))
    return state


def _ask_state_by_state(game: BaseballGame, played: Any, player: int, play: ObservedPlay) -> None:
    """At one history for each (count, memory)."""
    model, delivery = game.model, game.referee.delivery_moves
    board, context = model.rules.board, contexts_of(model)
    states, expanded = {(0, 0): _after(game.new_initial_state(), game.referee.deal_moves())}, set()
    for count, memory in np.argwhere(play.asked.any(axis=2)).tolist():
        state, where = states.pop((count, memory)), (board[count], context[memory])
        if player == PITCHER:
            play.mix[count, memory] = read_row(played, state)
        for cue in np.flatnonzero(play.asked[count, memory]).tolist() if player == BATTER else ():
            shown = _after(state, delivery(model.cue_probabilities[where][:, cue].argmax(), cue))
            play.swing[count, memory, cue] = read_row(played, shown)[SWING]
        if (count, context[memory]) in expanded:
            continue
        expanded.add((count, context[memory]))
        table = model.table[where]
        for pitch, outcome in np.argwhere(table.any(axis=(1, 2))).tolist():
            reached = int(model.rules.next_count[count, outcome]), 1 + pitch
            if reached[0] != NONE and reached not in states:
                cue, action = np.argwhere(table[pitch, :, :, outcome])[0]
                states[reached] = _after(state, [*delivery(pitch, cue), action, outcome])


def _is_by_state(played: Any) -> bool:
    return isinstance(played, NodePolicy) and not played.plays_by_history


def _uniform(player: int, tensors: Array, legal: Array) -> Array:
    return normalized(legal.astype(np.float64))


def read_play(game: BaseballGame, played: Any) -> ObservedPlay:
    """An OpenSpiel policy is taken to depend on the observation alone."""
    model, asked = game.model, _possible(game.model)
    play = ObservedPlay(
        np.zeros((*asked.shape[:2], len(model.kernel.pitches))), np.zeros(asked.shape), asked
    )
    for player in range(2):
        (_, member), *others = members_of(played, player)
        if others:
            raise InputError("A population's play depends on all that is past. Give one policy.")
        if _is_by_state(member):
            places = np.nonzero(asked.any(axis=2))
            play[player][places] = member.by_state_in(model, player, *places)
        elif type(member) is UniformRandomPolicy:
            _ask_function(game, _uniform, player, play)
        elif is_openspiel_policy(member):
            _ask_state_by_state(game, suited(member, game), player, play)
        else:
            _ask_function(game, member, player, play)
    play.swing[~asked] = 0
    return play


def observed_play(game: BaseballGame, played: Any, view: str) -> ObservedPlay | None:
    """The policy's play, if the recursion scores it exactly."""
    model = game.model
    for player in range(2):
        (_, member), *others = members_of(played, player)
        forgets = _is_by_state(member) or type(member) is UniformRandomPolicy
        if others or model.has_secret_cards:
            return None
        if not (forgets or is_asked_by_observation(member, model, view)):
            return None
    play = read_play(game, played)
    # A batter who never sees a pitch can still infer it, which pays if later play uses it.
    is_exact = model.reveal_pitches or (
        not model.kernel.has_sequencing and play.by_context(model)[PITCHER] is not None
    )
    return play if is_exact else None


def score_by_recursion(model: PlateAppearance, play: ObservedPlay) -> Score:
    rules, board = model.rules, model.rules.board
    payoffs, (_, memories, pitches) = rules.payoffs(model.utilities), play.mix.shape
    context = contexts_of(model) if model.kernel.has_sequencing else [0]
    # When the pitcher responds, when nobody does and when the batter does. NONE's row stays 0.
    values = np.zeros((len(rules.counts) + 1, memories, 3))
    for count in reversed(range(len(rules.counts))):
        worth = values[rules.next_count[count], 1:].swapaxes(0, 1) + payoffs[count, :, None]
        table = model.table[board[count]]
        matrices = table.reshape(len(table), pitches, -1, len(payoffs[count])) @ worth
        # [case, memory, pitch, cue, action]
        matrices = np.moveaxis(matrices, -1, 0).reshape(3, *table.shape[:-1])[:, context]
        taking, gain = matrices[..., TAKE].sum(axis=-1), matrices[..., SWING] - matrices[..., TAKE]
        mix, swing = play.mix[count], play.swing[count]
        by_pitch = taking[:2] + (gain[:2] @ swing[..., None])[..., 0]
        by_cue = (mix[:, None] @ gain[2])[:, 0]
        values[count, :, 0] = by_pitch[0].min(axis=1)
        values[count, :, 1] = (mix * by_pitch[1]).sum(axis=1)
        values[count, :, 2] = (mix * taking[2]).sum(axis=1) + np.maximum(by_cue, 0).sum(axis=1)
    return Score.between(*values[0, 0])
