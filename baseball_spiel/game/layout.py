"""The one description of the tensors, for a single state and for batches alike.

A card is its holder's secret. The pitch is the pitcher's until its outcome is known, or for good
when `reveal_pitches` is false. Cues, the batter's actions and outcomes are public.
"""

import math
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np
import pyspiel

from baseball_spiel.arguments import INFORMATION_STATE, checked_view
from baseball_spiel.game.position import DEALS, OVER, PHASES, Position
from baseball_spiel.model.plate_appearance import PlateAppearance
from baseball_spiel.model.rules import ACTIONS, BATTER, NONE, OUTCOMES, PITCHER, PLAYERS, RESULTS
from baseball_spiel.numerics.arrays import Array


class Sight(NamedTuple):
    perfect_recall: bool
    public: bool
    private: bool  # whether the pitch is in view
    cards: tuple[int, ...] = ()  # the players whose cards are in view

    def includes_past_pitches(self, model: PlateAppearance) -> bool:
        return self.private or (self.public and model.reveal_pitches)


def _shapes(model: PlateAppearance, kind: pyspiel.IIGObservationType) -> dict[str, tuple[int, ...]]:
    rules, past = model.rules, model.size.longest
    pitches, cues = len(model.kernel.pitches), len(model.kernel.cues)
    shapes: dict[str, tuple[int, ...]] = {"player": (len(PLAYERS),)}
    if kind.private_info != pyspiel.PrivateInfoType.NONE:
        shapes["pitch"] = (pitches,)
    if model.deck and kind.private_info != pyspiel.PrivateInfoType.NONE:
        both = kind.private_info == pyspiel.PrivateInfoType.ALL_PLAYERS
        shapes["card"] = (len(PLAYERS), max(model.cards)) if both else (max(model.cards),)
    if kind.perfect_recall:
        shapes["past_pitches"] = (past, pitches)
    else:
        shapes["previous_pitch"] = (pitches,)
    if kind.public_info:
        shapes |= {
            "bases": (3,),
            "outs": (3,),
            "balls": (rules.balls,),
            "strikes": (rules.strikes,),
            "fouls": (rules.max_fouls + 1,),
            "phase": (len(PHASES),),
            "cue": (cues,),
            "action": (len(ACTIONS),),
            "result": (len(RESULTS),),
        }
    if kind.public_info and model.is_rematch:
        shapes["meeting"] = (rules.meetings,)
    if kind.public_info and kind.perfect_recall:
        shapes |= {
            "past_cues": (past, cues),
            "past_actions": (past, len(ACTIONS)),
            "past_outcomes": (past, len(OUTCOMES)),
        }
    return shapes


def _sight(model: PlateAppearance, kind: pyspiel.IIGObservationType, player: int) -> Sight:
    holders = {
        pyspiel.PrivateInfoType.NONE: (),
        pyspiel.PrivateInfoType.SINGLE_PLAYER: (player,),
        pyspiel.PrivateInfoType.ALL_PLAYERS: (PITCHER, BATTER),
    }[kind.private_info]
    cards = holders if model.deck else ()
    return Sight(kind.perfect_recall, kind.public_info, PITCHER in holders, cards)


class Layout:
    """A tensor's named pieces, end to end. Each holds a 1 at what it shows, and 0 elsewhere."""

    def __init__(self, model: PlateAppearance, kind: pyspiel.IIGObservationType) -> None:
        self.model, self.shapes = model, _shapes(model, kind)
        *starts, self.size = accumulate(map(math.prod, self.shapes.values()), initial=0)
        self.starts = dict(zip(self.shapes, starts, strict=True))
        self.sights = [_sight(model, kind, player) for player in range(len(PLAYERS))]
        self._runners = [base - 1 for base in model.base_out.runners]
        self._counts = np.array(model.rules.counts).T

    @classmethod
    def of_view(cls, model: PlateAppearance, view: str) -> "Layout":
        """Returns the layout of `information_state_tensor` or of `observation_tensor`."""
        return cls(
            model,
            pyspiel.IIGObservationType(perfect_recall=checked_view(view) == INFORMATION_STATE),
        )

    def _marks(self, player: int, at: Position) -> list[tuple[int, Any]]:
        """Returns where each piece starts, and the index in it that is 1. No place is 1 at NONE."""
        model, sight, start = self.model, self.sights[player], self.starts
        marks: list[tuple[int, Any]] = [(start["player"], player)]

        def mark_past(piece: str, indices: tuple[Any, ...]) -> None:
            first, width = start[piece], self.shapes[piece][1]
            marks.extend(zip(range(first, self.size, width), indices, strict=False))

        if sight.private:
            marks.append((start["pitch"], at.pitch))
        for row, holder in enumerate(sight.cards):
            marks.append((start["card"] + row * self.shapes["card"][-1], at.cards[holder]))
        if sight.public:
            marks += [(start["bases"], base) for base in self._runners]
            marks += [
                (start["outs"], model.base_out.outs),
                (start["phase"], NONE if at.phase in DEALS else at.phase),
                (start["cue"], at.cue),
                (start["action"], at.action),
                (start["result"], at.result),
            ]
        if sight.public and at.phase != OVER:
            single = isinstance(at.count_index, int)
            count = (
                model.rules.counts[at.count_index] if single else self._counts[:, at.count_index]
            )
            marks += zip((start["balls"], start["strikes"], start["fouls"]), count[:3], strict=True)
            if model.is_rematch:
                marks.append((start["meeting"], model.rules.meetings_before[at.count_index]))
        if not at.cycles:
            return marks
        _, pitches, cues, actions, outcomes = zip(*at.cycles, strict=True)
        if sight.includes_past_pitches(model) and sight.perfect_recall:
            mark_past("past_pitches", pitches)
        elif sight.includes_past_pitches(model):
            marks.append((start["previous_pitch"], pitches[-1]))
        if sight.public and sight.perfect_recall:
            mark_past("past_cues", cues)
            mark_past("past_actions", actions)
            mark_past("past_outcomes", outcomes)
        return marks

    def ones(self, player: int, at: Position) -> list[int]:
        """Returns the places that hold a 1 in one position's tensor."""
        return [start + index for start, index in self._marks(player, at) if index != NONE]

    def tensors(self, player: int, at: Position, rows: int) -> Array:
        """Returns the tensors [row, size] of many positions in one phase.

        Any other field may be an array by row.

        With perfect recall, shorter histories end in cycles of NONE. Without, only the last cycle
        is read.
        """
        tensors = np.zeros((rows, self.size), np.float32)
        flat, row_starts = tensors.reshape(-1), np.arange(rows) * self.size
        for start, index in self._marks(player, at):
            if np.ndim(index):
                flat[(row_starts + index)[index != NONE] + start] = 1
            elif index != NONE:
                tensors[:, start + index] = 1
        return tensors

    def tensors_by_card(self, player: int, at: Position, rows: int) -> Array:
        """Returns the `tensors`, with each row repeated for every card that the player may hold."""
        if not self.model.has_secret_cards:
            return self.tensors(player, at, rows)
        cards = np.arange(self.model.cards[player])
        undealt = self.tensors(player, at._replace(cards=(NONE, NONE)), rows)
        tensors = np.repeat(undealt[:, None], len(cards), axis=1)
        tensors[:, cards, self.starts["card"] + cards] = 1
        return tensors.reshape(-1, self.size)

    def legal(self, player: int, rows: int) -> Array:
        """Marks the legal actions as [row, action], over the game's distinct actions."""
        widths = len(self.model.kernel.pitches), len(ACTIONS)
        return np.tile(np.arange(max(widths)) < widths[player], (rows, 1))
