"""The Statcast columns that the fits use, and how their cells are read.

Every column becomes a NumPy array of numbers with NaN for a missing cell, or of small codes.
Cells are parsed once per distinct value, so a season's text costs almost nothing.
"""

import datetime
import hashlib
import math
import re
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from dateutil import parser

from baseball_spiel.formats.delimited import as_number, as_word, decode, is_missing
from baseball_spiel.numerics.arrays import Array

ABSENT, UNKNOWN = -1, -2
MADE_UP_IDS, LARGEST_ID = 2 * 10**9, 9 * 10**9  # a key made from the largest still fits a float

PITCH_TYPES = {
    "fastball": ("ff", "fa", "ft", "si", "fc"),
    "breaking": ("sl", "st", "sv", "cu", "kc", "cs", "gy"),
    "offspeed": ("ch", "fs", "fo", "sc", "kn", "ep"),
}
# Rare codes go to the nearest of the eight types in their family.
TYPE_CODES = {
    "four_seam": ("ff", "fa"),
    "sinker": ("si", "ft"),
    "cutter": ("fc",),
    "slider": ("sl", "gy"),
    "sweeper": ("st", "sv"),
    "curveball": ("cu", "kc", "cs"),
    "changeup": ("ch", "sc", "kn", "ep"),
    "splitter": ("fs", "fo"),
}
TAKES = {
    "ball": "ball",
    "blocked_ball": "ball",
    "called_strike": "strike",
    "hit_by_pitch": "hit_by_pitch",
}
# Each of these can be strike three.
_WHIFFS = (
    *("swinging_strike", "swinging_strike_blocked", "foul_tip"),
    *("foul_bunt", "missed_bunt", "bunt_foul_tip"),
)
SWINGS = (
    {"foul": "foul"}
    | dict.fromkeys(_WHIFFS, "strike")
    | dict.fromkeys(("hit_into_play", "hit_into_play_score", "hit_into_play_no_out"), "out")
)
HITS = {"field_error": "single"} | {hit: hit for hit in ("single", "double", "triple", "home_run")}
# How a plate appearance can end in a box score. The first six are at bats.
ENDINGS = (
    *("single", "double", "triple", "home_run", "out", "strikeout"),
    *("walk", "hit_by_pitch", "sacrifice", "interference"),
)
_OUTS = (
    *("field_out", "force_out", "fielders_choice", "fielders_choice_out"),
    *("double_play", "grounded_into_double_play", "triple_play"),
)
_SACRIFICES = ("sac_fly", "sac_bunt", "sac_fly_double_play", "sac_bunt_double_play")
ENDING_OF_EVENT = {
    **HITS,
    **dict.fromkeys(("field_error", *_OUTS), "out"),
    **dict.fromkeys(("strikeout", "strikeout_double_play"), "strikeout"),
    **dict.fromkeys(("walk", "intent_walk"), "walk"),
    **dict.fromkeys(_SACRIFICES, "sacrifice"),
    "hit_by_pitch": "hit_by_pitch",
    "catcher_interf": "interference",
}

# A word's code is its place in its column's vocabulary.
VOCABULARY: dict[str, tuple[str, ...]] = {
    "pitch_type": tuple(code for codes in PITCH_TYPES.values() for code in codes),
    "description": (*TAKES, *SWINGS),
    "events": tuple(ENDING_OF_EVENT),  # the hits come first
    "game_type": ("s", "e"),
    "stand": ("r", "l", "s"),  # the last is a switch hitter, until `fill_hands` settles his side
    "p_throws": ("r", "l"),
    "inning_topbot": ("top", "bot"),
}
KEY = ("game_pk", "at_bat_number", "pitch_number")
COUNT = ("balls", "strikes")
COORDINATES = ("plate_x", "plate_z")
ZONE_EDGES = ("sz_top", "sz_bot")
RUNNERS = ("on_1b", "on_2b", "on_3b")
SITUATION = (*RUNNERS, "outs_when_up", "inning", "inning_topbot", "bat_score", "post_bat_score")
PLAYER_IDS = ("pitcher", "batter")
NAMES = ("player_name", "pitcher_name", "batter_name")
TEAMS = ("pitcher_team", "batter_team", "home_team", "away_team")
FLIGHT = ("release_speed", "pfx_x", "pfx_z")
RELEASE, RELEASE_HEIGHT = RELEASE_POINT = "release_pos_x", "release_pos_z"
KNOWN = frozenset(
    {*VOCABULARY, *KEY, *COUNT, *COORDINATES, *ZONE_EDGES, *SITUATION, *PLAYER_IDS}
    | {
        "zone",
        "game_date",
        "game_year",
        "player_name",
        "player_id",
        "total_pitches",
        "pitch_percent",
    }
)
_SYNONYMS = {"bottom": "bot", "right": "r", "left": "l", "switch": "s", "both": "s"}
_IDS = frozenset({"game_pk", "pitch_id", *PLAYER_IDS, *RUNNERS})
_THOUSANDS = re.compile(r"\d{1,3}([,.'\s]\d{3})+")
_BATTER_IN_PLAY = re.compile(
    r"intentionally walks (.+?(?:[JS]r\.|(?<=\w\w)(?=\.)))"
    r"|(?:^|: )((?:[^\s:,()]+ ){1,4}?[^\s:,()]+)"
    r"(?<!intentionally) (?:strikes out|called out|grounds|flies|lines|pops|walks|singles|doubles"
    r"|triples|homers|hits|hit by|out on|reaches)\b"
)
_EPOCH = datetime.date(1970, 1, 1)
_SPREADSHEET_EPOCH = (datetime.date(1899, 12, 30) - _EPOCH).days


def code_of(column: str, word: str) -> int:
    return VOCABULARY[column].index(word)


def _code(column: str, text: str) -> int:
    if is_missing(text):
        return ABSENT
    word = _SYNONYMS.get(as_word(text), as_word(text))
    return code_of(column, word) if word in VOCABULARY[column] else UNKNOWN


def id_in(text: str) -> float:
    text = text.strip()
    return float(re.sub(r"\D", "", text)) if _THOUSANDS.fullmatch(text) else as_number(text)


def id_of_text(text: str) -> float:
    """Returns a number for a game or a player that has only a name.

    It is above any of Statcast's.
    """
    if is_missing(text):
        return math.nan
    digest = hashlib.sha256(text.strip().casefold().encode()).digest()
    return float(MADE_UP_IDS + int.from_bytes(digest[:8]) % (LARGEST_ID - MADE_UP_IDS))


def day_in(text: str, day_first: bool) -> float:
    """Returns the days since 1970, for any usual spelling of a date."""
    if is_missing(text):
        return math.nan
    number = as_number(text)
    if 20_000 < number < 80_000:
        return math.floor(number) + _SPREADSHEET_EPOCH
    text = str(int(number)) if number.is_integer() else text.strip().lstrip("'")
    try:
        year_first = re.match(r"\d{4}", text) is not None
        date = parser.parse(text, dayfirst=day_first and not year_first, ignoretz=True).date()
    except (ValueError, OverflowError):
        return math.nan
    return (date - _EPOCH).days


def date_of(day: float) -> datetime.date:
    return _EPOCH + datetime.timedelta(float(day))


def days_of(texts: list[str]) -> Array | None:
    """Returns each date as days since 1970, or None if day and month could be swapped."""
    pairs = [re.match(r"\s*(\d\d?)[-/. ](\d\d?)[-/. ]\d", text) for text in texts]
    numbers = np.array([pair.groups() for pair in pairs if pair], int).reshape(-1, 2)
    day_first, month_first = numbers.max(axis=0, initial=0) > 12
    if day_first == month_first and (numbers[:, 0] != numbers[:, 1]).any():
        return None
    return np.array([day_in(text, day_first) for text in texts], np.float32)


def years_of(texts: list[str]) -> Array:
    """Returns each date's year, or 0. It is the same whether the day or the month comes first."""
    days = (day_in(text, day_first=False) for text in texts)
    years = [0 if math.isnan(day) else date_of(day).year for day in days]
    return np.array(years, np.int16)


def _text(value: Any) -> str:
    return decode(value) if isinstance(value, bytes) else "" if value is None else str(value)


def by_value(cells: pa.Array, parse: Callable[[str], Any], kind: type) -> Array:
    if pa.types.is_null(cells.type) or cells.type == pa.string_view():
        cells = pa.array(cells.to_pylist(), pa.string())
    encoded = cells if pa.types.is_dictionary(cells.type) else cells.dictionary_encode()
    values = [*encoded.dictionary.to_pylist(), None]
    parsed: Array = np.array([parse(_text(value)) for value in values], kind)
    return parsed[encoded.indices.cast(pa.int32()).fill_null(len(values) - 1).to_numpy()]


def numbers_in(cells: pa.Array, column: str) -> Array:
    kind = np.float64 if column in _IDS else np.float32
    if pa.types.is_binary(cells.type) and column in (
        *COORDINATES,
        *ZONE_EDGES,
        *FLIGHT,
        *RELEASE_POINT,
    ):
        # Measurements can all differ, so plain ones skip the parse by distinct value.
        try:
            cells = pc.cast(cells, pa.float64())
        except pa.ArrowInvalid:
            return by_value(cells, as_number, kind)
    if pa.types.is_integer(cells.type) or pa.types.is_floating(cells.type):
        numbers = cells.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False)
        return np.where(np.isfinite(numbers), numbers, np.nan).astype(kind)
    return by_value(cells, id_in if column in _IDS else as_number, kind)


def _batter_in(play: str) -> str:
    """Returns the batter's name in Savant's words on a play.

    They may be of a runner alone, and name none.
    """
    found = _BATTER_IN_PLAY.search(" ".join(play.split()))
    return found[1] or found[2] if found else ""


def read_cells(column: str, cells: pa.Array, labels: dict[str, int]) -> Array:
    """Returns one column as an array.

    Free text becomes codes into `labels`, which grows as needed.
    """
    if column in VOCABULARY:
        return by_value(cells, partial(_code, column), np.int8)
    if column in (*NAMES, *TEAMS, "game_date"):
        return by_value(cells, lambda text: labels.setdefault(text.strip(), len(labels)), np.int32)
    if column == "des":
        return by_value(
            cells, lambda text: labels.setdefault(_batter_in(text), len(labels)), np.int32
        )
    return numbers_in(cells, column)
