"""A *recipe* makes one of Statcast's columns from a vendor's. Vendors share these parts."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from baseball_spiel.formats.delimited import as_word, is_missing
from baseball_spiel.numerics.arrays import Array
from baseball_spiel.pitches.columns import (
    COORDINATES,
    FLIGHT,
    NAMES,
    PLAYER_IDS,
    RELEASE_POINT,
    TEAMS,
    by_value,
    id_in,
    id_of_text,
    numbers_in,
)
from baseball_spiel.pitches.source import Batches, PitchTable

Columns = Mapping[str, pa.Array]

PITCH_CODES = {
    "fastball": "fa",
    **dict.fromkeys(("fourseamfastball", "fourseam"), "ff"),
    **dict.fromkeys(("twoseamfastball", "twoseam"), "ft"),
    **dict.fromkeys(("oneseamfastball", "sinker"), "si"),
    "cutter": "fc",
    "slider": "sl",
    "sweeper": "st",
    "curveball": "cu",
    "changeup": "ch",
    "splitter": "fs",
    "knuckleball": "kn",
    "knucklecurve": "kc",
    "slurve": "sv",
    "forkball": "fo",
    "screwball": "sc",
    "eephus": "ep",
}
UNDEFINED, OTHER = "", "other"
# Whatever the job, these tell pitches and players apart, and mend hands and tags.
ALWAYS_READ = (
    *("pitch_id", "automatic_tag", "softball", "inning_topbot"),
    *(*COORDINATES, *FLIGHT, *RELEASE_POINT),
    *(*PLAYER_IDS, *NAMES[1:], *TEAMS, "p_throws", "stand"),
)
_SOFTBALL_TAGS = ("riseball", "dropball", "rise", "drop", "dropcurve")


def is_blank(text: str) -> bool:
    return is_missing(text) or as_word(text) == "undefined"


def letters_of(text: str) -> str:
    return as_word(text).replace("_", "")


def translated(cells: pa.Array, meanings: Mapping[str, str]) -> Array:
    """Returns Statcast's word for each cell, or UNDEFINED if it is blank, or else OTHER."""

    def meaning(text: str) -> str:
        return UNDEFINED if is_blank(text) else meanings.get(letters_of(text), OTHER)

    return by_value(cells, meaning, object)


def only(cells: Columns) -> pa.Array:
    return next(iter(cells.values()))


def scaled(factor: float, cells: Columns) -> Array:
    return factor * numbers_in(only(cells), "plate_x")


def player_ids(role: str, cells: Columns) -> Array:
    """Returns each row's id for the player in that role, or NaN where he has only a name."""

    def id_of(text: str) -> float:
        if is_blank(text):
            return np.nan
        return id_of_text(text) if np.isnan(number := id_in(text)) else number

    if f"{role}id" in cells:
        return by_value(cells[f"{role}id"], id_of, float)
    return np.full(len(cells[role]), np.nan)


def softball_marks(cells: Columns) -> Array:
    """Returns 1 for each row with a cell that names softball, or one of softball's own pitches."""

    def is_softball(text: str) -> bool:
        return letters_of(text) in _SOFTBALL_TAGS or "softball" in text.lower()

    return np.max([by_value(part, is_softball, float) for part in cells.values()], axis=0)


class Recipe(NamedTuple):
    parts: tuple[str, ...]  # the vendor's columns
    make: Callable[[Columns], object] = only
    needs: Callable[..., bool] = any  # of the parts

    @property
    def keys(self) -> list[str]:
        return [part.lower() for part in self.parts]


def columns_of(recipes: Mapping[str, Recipe]) -> frozenset[str]:
    return frozenset(key for recipe in recipes.values() for key in recipe.keys)


def follow(recipes: Mapping[str, Recipe], source: PitchTable, **vendors_names: str) -> PitchTable:
    """Makes the source yield Statcast's columns.

    Messages call a column by its recipe's parts. `vendors_names` has the exceptions, and the
    names for the reasons to drop a row.
    """
    theirs, read_theirs = source.columns, source.read
    ours = [name for name, r in recipes.items() if r.needs(key in theirs for key in r.keys)]

    def read(positions: list[int]) -> Batches:
        chosen = [recipes[ours[position]] for position in positions]
        wanted = sorted({key for recipe in chosen for key in recipe.keys if key in theirs})
        for batch in read_theirs([theirs.index(name) for name in wanted]):
            cells = dict(zip(wanted, batch, strict=True))
            columns = (r.make({key: cells[key] for key in r.keys if key in cells}) for r in chosen)
            yield [c if isinstance(c, pa.Array) else pa.array(c, from_pandas=True) for c in columns]

    source.columns, source.read, source.is_statcast = ours, read, False
    source.own_names = {
        name: (" or " if recipe.needs is any else ", ").join(recipe.parts)
        for name, recipe in recipes.items()
    } | vendors_names
    return source
