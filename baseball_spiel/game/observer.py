"""What a player sees, as text and as a tensor.

The pitch is the only secret. It is the pitcher's until its outcome is known, or for good when
`reveal_pitches` is false. Cues, the batter's actions and outcomes are public.
"""

import math
from typing import Any, NamedTuple

import numpy as np
import pyspiel

from baseball_spiel.game.position import OVER, PHASES, PITCH, Position
from baseball_spiel.model.plate_appearance import PlateAppearance
from baseball_spiel.model.rules import ACTIONS, NONE, OUTCOMES, PITCHER, PLAYERS, RESULTS


class View(NamedTuple):
    perfect_recall: bool
    public: bool
    private: bool  # whether the pitcher's secrets are in view


def _sees_past_pitches(model: PlateAppearance, view: View) -> bool:
    return view.private or (view.public and model.reveal_pitches)


def describe(model: PlateAppearance, position: Position, view: View) -> str:
    """For example 'bases empty, no outs | 0-0: fastball_top, take, ball | 1-0: pitch'."""
    kernel, counts = model.kernel, model.rules.counts
    sees_past = _sees_past_pitches(model, view)
    if not view.public:
        past = position.cycles if view.perfect_recall else position.cycles[-1:]
        thrown = [*(cycle.pitch for cycle in past), position.pitch] if view.private else []
        return " | ".join(kernel.pitches[pitch] for pitch in thrown if pitch != NONE)

    def words(seen: bool, pitch: int, cue: int, action: int) -> str:
        text = kernel.pitches[pitch] if seen else "pitch"
        if cue != NONE and len(kernel.cues) > 1:
            text += f" looks like {kernel.cues[cue]}"
        return text if action == NONE else f"{text}, {ACTIONS[action]}"

    parts = [str(model.record)]
    if view.perfect_recall:
        parts += [
            f"{counts[count]}: {words(sees_past, pitch, cue, action)}, {OUTCOMES[outcome]}"
            for count, pitch, cue, action, outcome in position.cycles
        ]
    elif position.cycles and sees_past:
        parts.append(f"after {kernel.pitches[position.cycles[-1].pitch]}")
    count = counts[position.count_index]
    now = f"{count}, {count.fouls} fouled off" if count.fouls else str(count)
    if position.phase == OVER:
        now = RESULTS[position.result]
    elif position.phase != PITCH:
        now += f": {words(view.private, position.pitch, position.cue, position.action)}"
    return " | ".join([*parts, now])


class BaseballObserver:
    """Follows OpenSpiel's PyObserver interface: `dict` holds named views into `tensor`."""

    def __init__(self, model: PlateAppearance, kind: pyspiel.IIGObservationType) -> None:
        self._model = model
        self._views = [
            View(
                kind.perfect_recall,
                kind.public_info,
                kind.private_info == pyspiel.PrivateInfoType.ALL_PLAYERS
                or (kind.private_info == pyspiel.PrivateInfoType.SINGLE_PLAYER and is_pitcher),
            )
            for is_pitcher in (player == PITCHER for player in range(len(PLAYERS)))
        ]
        shapes = self._shapes(kind)
        ends = np.cumsum([math.prod(shape) for shape in shapes.values()])
        self.tensor = np.zeros(ends[-1], np.float32)
        pieces = zip(shapes.items(), np.split(self.tensor, ends[:-1]), strict=True)
        self.dict = {name: piece.reshape(shape) for (name, shape), piece in pieces}

    def _shapes(self, kind: pyspiel.IIGObservationType) -> dict[str, tuple[int, ...]]:
        model, rules = self._model, self._model.rules
        pitches, cues = len(model.kernel.pitches), len(model.kernel.cues)
        past = model.size.longest
        shapes: dict[str, tuple[int, ...]] = {"player": (len(PLAYERS),)}
        if kind.private_info != pyspiel.PrivateInfoType.NONE:
            shapes["pitch"] = (pitches,)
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
        if kind.public_info and kind.perfect_recall:
            shapes |= {
                "past_cues": (past, cues),
                "past_actions": (past, len(ACTIONS)),
                "past_outcomes": (past, len(OUTCOMES)),
            }
        return shapes

    def set_from(self, state: Any, player: int) -> None:
        model, view, pieces = self._model, self._views[player], self.dict
        position: Position = state.position
        sees_past = _sees_past_pitches(model, view)
        self.tensor.fill(0)
        marks = {"player": player}
        if view.private:
            marks["pitch"] = position.pitch
        if sees_past and position.cycles and not view.perfect_recall:
            marks["previous_pitch"] = position.cycles[-1].pitch
        if view.public:
            pieces["bases"][[base - 1 for base in model.record.runners]] = 1
            marks |= {
                name: getattr(position, name) for name in ("phase", "cue", "action", "result")
            }
            marks["outs"] = model.record.outs
            if position.phase != OVER:
                marks |= model.rules.counts[position.count_index]._asdict()
        for name, index in marks.items():
            if index != NONE:
                pieces[name][index] = 1
        for number, cycle in enumerate(position.cycles if view.perfect_recall else ()):
            if sees_past:
                pieces["past_pitches"][number, cycle.pitch] = 1
            if view.public:
                pieces["past_cues"][number, cycle.cue] = 1
                pieces["past_actions"][number, cycle.action] = 1
                pieces["past_outcomes"][number, cycle.outcome] = 1

    def string_from(self, state: Any, player: int) -> str:
        view = self._views[player]
        text = describe(self._model, state.position, view)
        # A purely public observation must read the same for both players.
        return text if view == self._views[1 - player] else f"{PLAYERS[player]} | {text}"
