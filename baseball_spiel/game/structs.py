"""States, observations and moves as dictionaries of names, which OpenSpiel calls structs."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

import pyspiel

from baseball_spiel.game.layout import Sight
from baseball_spiel.game.position import (
    CUE,
    DEALS,
    DECISION,
    FIRST_CUE_MOVE,
    OVER,
    PITCH,
    Position,
)
from baseball_spiel.model.plate_appearance import PlateAppearance
from baseball_spiel.model.rules import ACTIONS, NONE, OUTCOMES, PLAYERS, RESULTS

Struct = dict[str, Any]
# A move's struct has one key, which says what kind of move it is.
_PITCH_KEYS, _CARD_KEYS = ("pitch", "cue", "action", "outcome"), ("pitcher_card", "batter_card")
# Chance and the end are spelled as in OpenSpiel's own games.
_MOVER_BY_PHASE = {PITCH: PLAYERS[0], DECISION: PLAYERS[1], OVER: "Terminal"}


def move_struct(model: PlateAppearance, phase: int, move: int) -> Struct:
    if phase in DEALS:
        return {_CARD_KEYS[DEALS.index(phase)]: move}
    names = (model.kernel.pitches, model.kernel.cues, ACTIONS, OUTCOMES)[phase]
    return {_PITCH_KEYS[phase]: names[move - FIRST_CUE_MOVE if phase == CUE else move]}


def parsed_move(given: Any) -> Struct:
    """Returns the dictionary of a move's struct or JSON, or an empty one if it is unreadable."""
    text = given.to_json() if isinstance(given, pyspiel.SpielStruct) else given
    try:
        move = json.loads(text) if isinstance(text, str | bytes) else text
    except (ValueError, RecursionError):
        return {}
    return dict(move) if isinstance(move, Mapping) else {}


def position_struct(model: PlateAppearance, at: Position, sight: Sight) -> Struct:
    """Returns the position as a struct.

    What has not happened yet is None, and so is what `sight` may not see.
    """
    kernel, sees_past = model.kernel, sight.includes_past_pitches(model)

    def name(names: tuple[str, ...], index: int, seen: bool = True) -> str | None:
        return names[index] if seen and index != NONE else None

    def thrown(pitch: int, cue: int, action: int, seen: bool) -> Struct:
        return {
            "pitch": name(kernel.pitches, pitch, seen),
            "cue": name(kernel.cues, cue, len(kernel.cues) > 1),
            "action": name(ACTIONS, action),
        }

    struct: Struct = {
        "current_player": _MOVER_BY_PHASE.get(at.phase, "Chance"),
        **model.base_out._asdict(),
        **thrown(at.pitch, at.cue, at.action, sight.private),
        "result": name(RESULTS, at.result),
    }
    count = model.rules.counts[at.count_index]._asdict()  # in a rematch, with the meeting
    struct |= dict.fromkeys(count) if at.phase == OVER else count
    for holder, card in enumerate(at.cards if model.deck else ()):
        struct[_CARD_KEYS[holder]] = card if holder in sight.cards and card != NONE else None
    if sight.perfect_recall:
        struct["past_pitches"] = [
            thrown(pitch, cue, action, sees_past) | {"outcome": OUTCOMES[outcome]}
            for _, pitch, cue, action, outcome in at.cycles
        ]
    else:
        previous = at.cycles[-1].pitch if at.cycles else NONE
        struct["previous_pitch"] = name(kernel.pitches, previous, sees_past)
    return struct


def moves_in(struct: Mapping[str, Any]) -> Iterator[Struct]:
    """Yields the moves that lead to a state's struct, in order."""
    yield from ({key: struct[key]} for key in _CARD_KEYS if struct.get(key) is not None)
    for part in (*struct["past_pitches"], struct):
        yield from ({key: part[key]} for key in _PITCH_KEYS if part.get(key) is not None)
