"""TruMedia's exports. Users choose their own columns, so few are needed."""

import re
from functools import partial

import numpy as np

from baseball_spiel.errors import InputError, notify
from baseball_spiel.formats.delimited import as_number, is_missing
from baseball_spiel.numerics.arrays import Array
from baseball_spiel.pitches.columns import VOCABULARY, by_value, date_of, day_in
from baseball_spiel.pitches.source import PitchTable
from baseball_spiel.pitches.vendors import recipes
from baseball_spiel.pitches.vendors.recipes import OTHER, UNDEFINED, Columns, Recipe, only, scaled

_IN_PLAY = "hit_into_play"
# By the start of a `pitchResult`, in letters alone: Statcast's description, and any event.
# The first that fits is taken, so that a double play is no double.
_RESULTS = {
    "ballin(the)?dirt": ("blocked_ball", UNDEFINED),
    "ball$": ("ball", UNDEFINED),
    "walk": ("ball", "walk"),
    "intentionalwalk": (OTHER, "intent_walk"),
    "intentionalball|pitchout|automatic(ball|strike)": (OTHER, UNDEFINED),
    "hitbypitch": ("hit_by_pitch", "hit_by_pitch"),
    "catchers?interference": (OTHER, "catcher_interf"),
    "strikelooking": ("called_strike", UNDEFINED),
    "strikeswinging": ("swinging_strike", UNDEFINED),
    "strikeoutlooking": ("called_strike", "strikeout"),
    "strikeout(swinging|foul|bunt)": ("swinging_strike", "strikeout"),
    "strikeout": (OTHER, "strikeout"),
    "foultip": ("foul_tip", UNDEFINED),
    "foulbunt": ("foul_bunt", UNDEFINED),
    "(ground|fly|line|pop|foul|force|bunt)+out|(double|triple)play|fielderschoice": (
        _IN_PLAY,
        "field_out",
    ),
    "foul": ("foul", UNDEFINED),
    "sac(rifice)?bunt": (_IN_PLAY, "sac_bunt"),
    "sac(rifice)?fly": (_IN_PLAY, "sac_fly"),
    "(reachedon)?error": (_IN_PLAY, "field_error"),
    "(insidethepark)?homerun": (_IN_PLAY, "home_run"),
    **{hit: (_IN_PLAY, hit) for hit in ("single", "double", "triple")},
}
_TYPES = recipes.PITCH_CODES | {code: code for code in VOCABULARY["pitch_type"]}
_TYPE_COLUMNS = ("type", "pitchType")
_MOST_NAMED = 8
_SPREADSHEETS_YEAR = 2000  # a spreadsheet reads the count 2-0 as February of this year


def _result_in(text: str) -> tuple[str, str] | None:
    if is_missing(text):
        return UNDEFINED, UNDEFINED
    letters = re.sub("[^a-z]", "", text.lower())
    return next((result for start, result in _RESULTS.items() if re.match(start, letters)), None)


def _results(part: int, cells: Columns) -> Array:
    return by_value(only(cells), lambda text: (_result_in(text) or (OTHER, OTHER))[part], object)


def _name_unread(column: str, cells: Columns, is_unread: Array) -> None:
    words = by_value(only(cells), str.strip, object)[is_unread]
    if listed := ", ".join(f'"{word}"' for word in np.unique(words)[:_MOST_NAMED]):
        notify(
            f"These words in {column} cannot be read, so their {len(words):,} row(s) are dropped: "
            f"{listed}. Replace each by a usual one."
        )


def _descriptions(cells: Columns) -> Array:
    _name_unread("pitchResult", cells, _results(1, cells) == OTHER)
    return _results(0, cells)


def _pitch_types(cells: Columns) -> Array:
    codes = recipes.translated(only(cells), _TYPES)
    _name_unread("type", cells, codes == OTHER)
    return codes


def _count_in(text: str) -> tuple[float, float, bool]:
    """Returns the balls and the strikes, and whether they are the month and the day of a date."""
    if found := re.fullmatch(r"\W*(\d)\s*-\s*(\d)\W*", text):
        return int(found[1]), int(found[2]), False
    if found := re.fullmatch(r"\s*([A-Za-z]{3})\W00\s*", text):
        text = f"1 {found[1]} {_SPREADSHEETS_YEAR}"
    if as_number(text) < 1_000 or np.isnan(day := day_in(text, day_first=False)):
        return np.nan, np.nan, False
    date = date_of(day)
    if date.year == _SPREADSHEETS_YEAR:
        return date.month, 0, False
    return date.month, date.day, True


def _count(part: int, cells: Columns) -> Array:
    balls, strikes, is_date = by_value(only(cells), _count_in, float).T
    # Nobody has three strikes, so a spreadsheet that shows the third of a month put days first.
    if (strikes[is_date > 0] == 3).any():
        balls, strikes = np.where(is_date, (strikes, balls), (balls, strikes))
    return (balls, strikes)[part]


def _innings(cells: Columns) -> Array:
    return by_value(only(cells), lambda text: as_number(re.sub(r"\D", "", text)), float)


_RECIPES = {
    "pitch_type": Recipe(_TYPE_COLUMNS, _pitch_types),
    "softball": Recipe(_TYPE_COLUMNS, recipes.softball_marks),
    "description": Recipe(("pitchResult",), _descriptions),
    "events": Recipe(("pitchResult",), partial(_results, 1)),
    "balls": Recipe(("count",), partial(_count, 0)),
    "strikes": Recipe(("count",), partial(_count, 1)),
    "inning": Recipe(("inn",), _innings),
    "pfx_x": Recipe(("HorzBrk",), partial(scaled, -1 / 12)),
    "pfx_z": Recipe(("IndVertBrk",), partial(scaled, 1 / 12)),
    "pitcher": Recipe(("pitcherId", "Pitcher"), partial(recipes.player_ids, "pitcher")),
    "batter": Recipe(("batterId", "Batter"), partial(recipes.player_ids, "batter")),
    "plate_x": Recipe(("PX",)),
    "plate_z": Recipe(("PZ",)),
    "release_speed": Recipe(("Vel",)),
    "p_throws": Recipe(("PitchHand", "pitcherHand")),
    "stand": Recipe(("BatterHand",)),
    "game_date": Recipe(("date",)),
    "pitcher_name": Recipe(("Pitcher",)),
    "batter_name": Recipe(("Batter",)),
    "pitcher_team": Recipe(("pitchingTeam",)),
    "batter_team": Recipe(("battingTeam",)),
}
COLUMNS = recipes.columns_of(_RECIPES)


def recognises(source: PitchTable) -> bool:
    return "pitchresult" in source.columns and not {"description", "pitchcall"} & {*source.columns}


def adapted(source: PitchTable) -> PitchTable:
    needed = (_RECIPES[name] for name in ("pitch_type", "plate_x", "plate_z"))
    if missing := [r.parts[0] for r in needed if not set(r.keys).intersection(source.columns)]:
        raise InputError(
            f"{source.name} looks like a TruMedia export, but lacks {', '.join(missing)}. "
            "Export it again, with those columns."
        )
    place = "PX or PZ"
    return recipes.follow(
        _RECIPES, source, zone=place, coordinates=place, no_date="date", softball="softball"
    )
