"""TrackMan's and Yakkertech's game files."""

from collections.abc import Callable, Mapping
from functools import partial

import numpy as np
import pyarrow as pa

from baseball_spiel.arrays import Array
from baseball_spiel.errors import InputError
from baseball_spiel.formats.delimited import as_word, is_missing
from baseball_spiel.pitches.columns import by_value, id_in, id_of_text, numbers_in
from baseball_spiel.pitches.source import Batches, Source

Cells = Mapping[str, pa.Array]

_TYPES = {
    **dict.fromkeys(("fastball", "fourseamfastball", "fourseam"), "ff"),
    **dict.fromkeys(("twoseamfastball", "oneseamfastball", "twoseam", "sinker"), "si"),
    "cutter": "fc",
    "slider": "sl",
    "sweeper": "st",
    "curveball": "cu",
    "changeup": "ch",
    "splitter": "fs",
    "knuckleball": "kn",
}
_CALLS = {
    "ballcalled": "ball",
    "ballindirt": "blocked_ball",
    **dict.fromkeys(("strikecalled", "strikelooking"), "called_strike"),
    "strikeswinging": "swinging_strike",
    **dict.fromkeys(("foul", "foulball", "foulballfieldable", "foulballnotfieldable"), "foul"),
    "inplay": "hit_into_play",
    "hitbypitch": "hit_by_pitch",
}
_RESULTS = {"homerun": "home_run", "error": "field_error"} | {
    hit: hit for hit in ("single", "double", "triple")
}
_UNDEFINED, _OTHER = "", "other"
_REQUIRED = ("PitchCall", "PlayResult", "PlateLocSide", "PlateLocHeight")
_BATTERS_PER_HALF = 25


def _words(cells: pa.Array, meanings: Mapping[str, str]) -> Array:
    def meaning(text: str) -> str:
        word = as_word(text).replace("_", "")
        return _UNDEFINED if is_missing(text) or word == "undefined" else meanings.get(word, _OTHER)

    return by_value(cells, meaning, object)


def _pitch_type(cells: Cells) -> Array:
    tagged, *automatic = (_words(part, _TYPES) for part in cells.values())
    return np.where(tagged == _UNDEFINED, automatic[0], tagged) if automatic else tagged


def _player(role: str, cells: Cells) -> Array:
    """By his id, and by his name where he has none."""
    ids = [by_value(cells[name], id_in, float) for name in (f"{role}id",) if name in cells]
    ids += [by_value(part, id_of_text, float) for part in cells.values()]
    known = ids[0]
    for other in ids[1:]:
        known = np.where(np.isnan(known), other, known)
    return known


def _at_bat_number(cells: Cells) -> Array:
    """In order within the game, with gaps."""
    half = by_value(
        cells["top/bottom"], lambda t: {"t": 0, "b": 1}.get(as_word(t)[:1], np.nan), float
    )
    place = numbers_in(cells["paofinning"], "paofinning")
    before = ((numbers_in(cells["inning"], "inning") - 1) * 2 + half) * _BATTERS_PER_HALF
    return np.where(place <= _BATTERS_PER_HALF, before + place, np.nan)


def _only(cells: Cells) -> pa.Array:
    return next(iter(cells.values()))


# Statcast's column: those that it is made from, whether it needs all of them, and how.
_MADE: dict[str, tuple[tuple[str, ...], Callable[..., bool], Callable[[Cells], object]]] = {
    "pitch_type": (("taggedpitchtype", "autopitchtype"), any, _pitch_type),
    "description": (("pitchcall",), all, lambda cells: _words(_only(cells), _CALLS)),
    "events": (("playresult",), all, lambda cells: _words(_only(cells), _RESULTS)),
    "plate_x": (("platelocside",), all, lambda cells: -numbers_in(_only(cells), "plate_x")),
    "game_pk": (("gameid",), all, lambda cells: by_value(_only(cells), id_of_text, float)),
    "at_bat_number": (("inning", "top/bottom", "paofinning"), all, _at_bat_number),
    **{role: ((f"{role}id", role), any, partial(_player, role)) for role in ("pitcher", "batter")},
    **{
        ours: ((theirs,), all, _only)
        for ours, theirs in {
            "plate_z": "platelocheight",
            "balls": "balls",
            "strikes": "strikes",
            "p_throws": "pitcherthrows",
            "stand": "batterside",
            "pitch_number": "pitchofpa",
            "game_date": "date",
            "pitcher_name": "pitcher",
            "batter_name": "batter",
        }.items()
    },
}
COLUMNS = frozenset(name for sources, _, _ in _MADE.values() for name in sources)


def recognises(source: Source) -> bool:
    marks = {"taggedpitchtype", "pitchcall", "platelocheight"}
    return bool(marks.intersection(source.columns)) and "description" not in source.columns


def adapted(source: Source) -> Source:
    theirs, read_theirs = source.columns, source.read
    missing = [name for name in _REQUIRED if name.lower() not in theirs]
    if not {"taggedpitchtype", "autopitchtype"}.intersection(theirs):
        missing.append("TaggedPitchType")
    if missing:
        raise InputError(
            f"{source.name} looks like a TrackMan or Yakkertech file, but lacks "
            f"{', '.join(missing)}. Export the whole game, and not a bullpen or a summary."
        )
    ours = [name for name, (parts, needs, _) in _MADE.items() if needs(p in theirs for p in parts)]

    def read(positions: list[int]) -> Batches:
        made = [_MADE[ours[position]] for position in positions]
        wanted = sorted({part for parts, _, _ in made for part in parts if part in theirs})
        for batch in read_theirs([theirs.index(name) for name in wanted]):
            cells = dict(zip(wanted, batch, strict=True))
            columns = (make({p: cells[p] for p in parts if p in cells}) for parts, _, make in made)
            yield [c if isinstance(c, pa.Array) else pa.array(c, from_pandas=True) for c in columns]

    source.columns, source.read, source.is_statcast = ours, read, False
    return source
