"""What a player sees, as text and as a tensor."""

from typing import Any

import numpy as np
import pyspiel

from baseball_spiel.game.layout import Layout, Sight
from baseball_spiel.game.position import DEALS, OVER, PITCH, Position
from baseball_spiel.model.plate_appearance import PlateAppearance
from baseball_spiel.model.rules import ACTIONS, NONE, OUTCOMES, PLAYERS, RESULTS


def describe(model: PlateAppearance, position: Position, view: Sight) -> str:
    """Returns a position in words.

    An example is 'bases empty, no outs | 0-0: fastball_top, take, ball | 1-0: pitch'.
    """
    kernel, counts = model.kernel, model.rules.counts
    sees_past = view.includes_past_pitches(model)
    cards = [
        f"{PLAYERS[holder]}'s card {position.cards[holder]}"
        for holder in view.cards
        if model.deck and position.cards[holder] != NONE
    ]
    if not view.public:
        past = position.cycles if view.perfect_recall else position.cycles[-1:]
        thrown = [*(cycle.pitch for cycle in past), position.pitch] if view.private else []
        return " | ".join(cards + [kernel.pitches[pitch] for pitch in thrown if pitch != NONE])

    def words(seen: bool, pitch: int, cue: int, action: int) -> str:
        text = kernel.pitches[pitch] if seen else "pitch"
        if cue != NONE and len(kernel.cues) > 1:
            text += f" looks like {kernel.cues[cue]}"
        return text if action == NONE else f"{text}, {ACTIONS[action]}"

    def meeting_begun_at(count: int) -> list[str]:
        is_begun = model.is_rematch and model.rules.starts_meeting[count]
        return [f"meeting {counts[count].meeting}"] if is_begun else []

    parts = [*cards, str(model.base_out)]
    if view.perfect_recall:
        for before, pitch, cue, action, outcome in position.cycles:
            parts += meeting_begun_at(before)
            thrown_as = words(sees_past, pitch, cue, action)
            parts.append(f"{counts[before]}: {thrown_as}, {OUTCOMES[outcome]}")
        if position.phase not in (OVER, *DEALS):
            parts += meeting_begun_at(position.count_index)
    elif position.cycles and sees_past:
        parts.append(f"after {kernel.pitches[position.cycles[-1].pitch]}")
    count = counts[position.count_index]
    if model.is_rematch and not view.perfect_recall and position.phase != OVER:
        parts.append(f"meeting {count.meeting}")
    now = f"{count}, {count.fouls} fouled off" if count.fouls else str(count)
    if position.phase == OVER:
        now = RESULTS[position.result]
    elif position.phase in DEALS:
        now = f"dealing to the {PLAYERS[DEALS.index(position.phase)]}"
    elif position.phase != PITCH:
        now += f": {words(view.private, position.pitch, position.cue, position.action)}"
    return " | ".join([*parts, now])


class BaseballObserver:
    """A baseball game's observer.

    As in OpenSpiel's PyObserver, `dict` holds named views into `tensor`.
    """

    def __init__(self, model: PlateAppearance, kind: pyspiel.IIGObservationType) -> None:
        self._layout = layout = Layout(model, kind)
        self.tensor = np.zeros(layout.size, np.float32)
        pieces = np.split(self.tensor, list(layout.starts.values())[1:])
        shaped = zip(layout.shapes.items(), pieces, strict=True)
        self.dict = {name: piece.reshape(shape) for (name, shape), piece in shaped}

    def set_from(self, state: Any, player: int) -> None:
        self.tensor.fill(0)
        self.tensor[self._layout.ones(player, state.position)] = 1

    def string_from(self, state: Any, player: int) -> str:
        sights = self._layout.sights
        text = describe(self._layout.model, state.position, sights[player])
        # A purely public observation must read the same for both players.
        return text if sights[0] == sights[1] else f"{PLAYERS[player]} | {text}"
