"""TrackMan's and Yakkertech's game files."""

import hashlib
from functools import partial

import numpy as np

from baseball_spiel.errors import InputError
from baseball_spiel.formats.delimited import as_word
from baseball_spiel.model.rules import REAL_BALLS, REAL_STRIKES
from baseball_spiel.numerics.arrays import Array
from baseball_spiel.pitches.columns import RELEASE, RELEASE_HEIGHT, by_value, id_of_text, numbers_in
from baseball_spiel.pitches.source import PitchTable
from baseball_spiel.pitches.vendors import recipes
from baseball_spiel.pitches.vendors.recipes import (
    OTHER,
    PITCH_CODES,
    UNDEFINED,
    Columns,
    Recipe,
    only,
    scaled,
    translated,
)

_CALLS = {
    "ballcalled": "ball",
    "ballindirt": "blocked_ball",
    **dict.fromkeys(("strikecalled", "strikelooking"), "called_strike"),
    "strikeswinging": "swinging_strike",
    **dict.fromkeys(("foul", "foulball", "foulballfieldable", "foulballnotfieldable"), "foul"),
    "foultip": "foul_tip",
    "inplay": "hit_into_play",
    "hitbypitch": "hit_by_pitch",
}
_RESULTS = {
    **{word: word for word in ("single", "double", "triple", "walk", "strikeout")},
    **dict.fromkeys(("strikeoutswinging", "strikeoutlooking"), "strikeout"),
    **dict.fromkeys(("out", "fielderschoice"), "field_out"),
    "homerun": "home_run",
    "error": "field_error",
    "sacrifice": "sac_fly",
    "intentionalwalk": "intent_walk",
}
# Calls that the model has no use for, but which can end a plate appearance.
_UNPITCHED = {
    **dict.fromkeys(("ballintentional", "intentionalball", "automaticball"), "ball"),
    "automaticstrike": "strike",
    **dict.fromkeys(("catchersinterference", "catcherinterference"), "interference"),
}
_REQUIRED = ("PitchCall", "PlayResult", "PlateLocSide", "PlateLocHeight")
_BATTERS_PER_HALF = 25


def _events(cells: Columns) -> Array:
    """Returns `PlayResult`, unless `KorBB` or a call with no pitch ended the plate appearance."""
    events, call = (
        translated(cells["playresult"], _RESULTS),
        translated(cells["pitchcall"], _UNPITCHED),
    )
    if {"balls", "strikes"} <= cells.keys():
        balls, strikes = (numbers_in(cells[name], name) for name in ("balls", "strikes"))
        events[(call == "ball") & (balls == REAL_BALLS - 1)] = "walk"
        events[(call == "strike") & (strikes == REAL_STRIKES - 1)] = "strikeout"
    events[call == "interference"] = "catcher_interf"
    if "korbb" not in cells:
        return events
    scored = translated(cells["korbb"], _RESULTS)
    is_in_play = translated(cells["pitchcall"], _CALLS) == "hit_into_play"
    return np.where(np.isin(scored, (UNDEFINED, OTHER)) | is_in_play, events, scored)


def _pitch_type(cells: Columns) -> Array:
    tagged, *automatic = (translated(part, PITCH_CODES) for part in cells.values())
    return np.where(tagged == UNDEFINED, automatic[0], tagged) if automatic else tagged


def _is_automatic(cells: Columns) -> Array:
    tagged = (
        translated(part, PITCH_CODES) for name, part in cells.items() if name == "taggedpitchtype"
    )
    return ((next(tagged, UNDEFINED) == UNDEFINED) & (_pitch_type(cells) != UNDEFINED)) * 1.0


def _pitch_id(text: str) -> float:
    """Returns as much of a hash of the id as a float holds."""
    digest = hashlib.sha256(text.strip().casefold().encode()).digest()
    return np.nan if recipes.is_blank(text) else float(int.from_bytes(digest[:7]) >> 3)


def _at_bat_number(cells: Columns) -> Array:
    """Returns numbers that put a game's plate appearances in order, with gaps."""
    half = by_value(
        cells["top/bottom"], lambda t: {"t": 0, "b": 1}.get(as_word(t)[:1], np.nan), float
    )
    place = numbers_in(cells["paofinning"], "paofinning")
    before = ((numbers_in(cells["inning"], "inning") - 1) * 2 + half) * _BATTERS_PER_HALF
    return np.where(place <= _BATTERS_PER_HALF, before + place, np.nan)


_TAGS = ("TaggedPitchType", "AutoPitchType")
_RECIPES = {
    "pitch_type": Recipe(_TAGS, _pitch_type),
    "automatic_tag": Recipe(_TAGS, _is_automatic),
    "description": Recipe(("PitchCall",), lambda cells: translated(only(cells), _CALLS)),
    "events": Recipe(("PlayResult", "KorBB", "PitchCall", "Balls", "Strikes"), _events),
    "softball": Recipe(("System", *_TAGS), recipes.softball_marks),
    "plate_x": Recipe(("PlateLocSide",), partial(scaled, -1)),
    RELEASE: Recipe(("RelSide",), partial(scaled, -1)),
    "pfx_x": Recipe(("HorzBreak",), partial(scaled, -1 / 12)),
    "pfx_z": Recipe(("InducedVertBreak",), partial(scaled, 1 / 12)),
    "pitch_id": Recipe(
        ("PitchUID", "PitchUUID"),
        lambda cells: np.fmax.reduce([by_value(c, _pitch_id, float) for c in cells.values()]),
    ),
    "game_pk": Recipe(("GameID",), lambda cells: by_value(only(cells), id_of_text, float)),
    "at_bat_number": Recipe(("Inning", "Top/Bottom", "PAofInning"), _at_bat_number, all),
    "pitcher": Recipe(("PitcherId", "Pitcher"), partial(recipes.player_ids, "pitcher")),
    "batter": Recipe(("BatterId", "Batter"), partial(recipes.player_ids, "batter")),
    **{
        ours: Recipe((theirs,))
        for ours, theirs in {
            "plate_z": "PlateLocHeight",
            "release_speed": "RelSpeed",
            RELEASE_HEIGHT: "RelHeight",
            "inning": "Inning",
            "balls": "Balls",
            "strikes": "Strikes",
            "p_throws": "PitcherThrows",
            "stand": "BatterSide",
            "pitch_number": "PitchofPA",
            "inning_topbot": "Top/Bottom",
            "game_date": "Date",
            "pitcher_name": "Pitcher",
            "batter_name": "Batter",
            "pitcher_team": "PitcherTeam",
            "batter_team": "BatterTeam",
            "home_team": "HomeTeam",
            "away_team": "AwayTeam",
        }.items()
    },
}
COLUMNS = recipes.columns_of(_RECIPES)


def recognises(source: PitchTable) -> bool:
    marks = {"taggedpitchtype", "pitchcall", "platelocheight"}
    return bool(marks.intersection(source.columns)) and "description" not in source.columns


def adapted(source: PitchTable) -> PitchTable:
    theirs = source.columns
    missing = [name for name in _REQUIRED if name.lower() not in theirs]
    if not {"taggedpitchtype", "autopitchtype"}.intersection(theirs):
        missing.append("TaggedPitchType")
    if missing:
        raise InputError(
            f"{source.name} looks like a TrackMan or Yakkertech file, but lacks "
            f"{', '.join(missing)}. Export the whole game, and not a bullpen or a summary."
        )
    place = "PlateLocSide or PlateLocHeight"
    reasons = {"zone": place, "coordinates": place, "count": "Balls or Strikes", "no_date": "Date"}
    return recipes.follow(_RECIPES, source, events="PlayResult", softball="softball", **reasons)
