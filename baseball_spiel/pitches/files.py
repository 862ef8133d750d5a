"""Each file's columns as arrays. One that is odd is set aside, if there are others to go on."""

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from baseball_spiel.errors import InputError, TooLargeError, notify
from baseball_spiel.model.rules import PLAYERS
from baseball_spiel.numerics.arrays import Array
from baseball_spiel.pitches import columns, screening
from baseball_spiel.pitches.columns import ABSENT, KEY, VOCABULARY
from baseball_spiel.pitches.hands import Hands
from baseball_spiel.pitches.names import HAND_COLUMNS
from baseball_spiel.pitches.rows import NO_KEY, PITCHES_PER_KEY
from baseball_spiel.pitches.source import PitchTable
from baseball_spiel.pitches.sources import adapted, explained, open_sources
from baseball_spiel.pitches.vendors import recipes, softball, units
from baseball_spiel.runtime import progress

MAX_ROWS = 15_000_000
# By the reason to drop them. The units come first, as softball is told by figures in feet.
_UNUSABLE_GAMES = {"units": units.in_feet, "softball": softball.softball_rows}


class Needs(NamedTuple):
    """The columns that a job needs. With `zone` required, the coordinates may stand in for it."""

    required: tuple[str, ...]
    optional: tuple[str, ...] = ()
    both_hands: bool = False  # whether a row without the pitcher's hand is dropped
    somewhere: tuple[str, ...] = ()  # optional in each file, but needed in one
    hands: Hands = (None, None)  # for the rows whose players have none
    keeps_handless: bool = False  # whether a row without a needed hand is only marked so
    scorebook: bool = False  # whether the rows keep one

    def plus(self, required: tuple[str, ...] = (), optional: tuple[str, ...] = ()) -> "Needs":
        return self._replace(required=self.required + required, optional=self.optional + optional)


@dataclass(eq=False)
class File:
    source: PitchTable
    arrays: dict[str, Array]
    dates: list[str]  # by code
    dropped: Counter[str]
    filter: str = ""  # why it looks like a filtered search

    def __len__(self) -> int:
        return len(self.arrays["key"])

    @property
    def is_one_players(self) -> bool:
        ids = (self.arrays[who] for who in PLAYERS if who in self.arrays)
        return self.source.is_statcast and any((players == players[0]).all() for players in ids)


def _columns_to_read(source: PitchTable, needs: Needs) -> list[str]:
    given = [c for c, hand in zip(HAND_COLUMNS, needs.hands, strict=True) if hand is not None]
    required = [name for name in needs.required if name not in given]
    optional = [*KEY, "game_type", "game_date", "game_year", *given, *needs.optional]
    has = set(source.columns)
    if not source.is_statcast and columns.RELEASE in has and "p_throws" in required:
        required.remove("p_throws")
    by_coordinates = "zone" in required and "zone" not in has and set(columns.COORDINATES) <= has
    screening.require_columns(source, [n for n in required if n != "zone" or not by_coordinates])
    if by_coordinates:
        optional += [*columns.COORDINATES, *columns.ZONE_EDGES]
    if not source.is_statcast:
        optional += recipes.ALWAYS_READ
    elif by_coordinates:
        notify(f"{source.name} has no zone column, so pitches are located by their coordinates.")
    return [name for name in dict.fromkeys([*required, *optional]) if name in has]


def blank(name: str, length: int) -> Array:
    if name in VOCABULARY or name in (*columns.NAMES, *columns.TEAMS):
        return np.full(length, ABSENT, np.int8)
    return np.full(length, np.nan, np.float64 if name in columns.PLAYER_IDS else np.float32)


def _keys(batch: dict[str, Array], length: int) -> Array:
    game, appearance, pitch = (batch.pop(name, blank(name, length)) for name in KEY)
    valid = (game >= 0) & (game < columns.LARGEST_ID)
    for part in (appearance, pitch):
        valid &= (part >= 0) & (part < PITCHES_PER_KEY)
    keys = (game.astype(float) * PITCHES_PER_KEY + appearance) * PITCHES_PER_KEY + pitch
    return np.where(valid, keys, NO_KEY).astype(np.int64)


def joined(parts: list[dict[str, Array]]) -> dict[str, Array]:
    lengths = [len(part["key"]) for part in parts]
    return {
        name: np.concatenate(
            [
                part.pop(name) if name in part else blank(name, length)
                for part, length in zip(parts, lengths, strict=True)
            ]
        )
        for name in dict.fromkeys(name for part in parts for name in part)
    }


def _too_large(rows: str) -> TooLargeError:
    return TooLargeError(
        f"The input has {rows} rows, and the limit is {MAX_ROWS:,}. Give fewer seasons."
    )


def _read_file(
    source: PitchTable, needs: Needs, names: dict[str, int], room: int, advance: progress.Advance
) -> File:
    wanted, lines = _columns_to_read(source, needs), 0
    dates: dict[str, int] = {}
    parts = [{"key": np.zeros(0, np.int64)}]
    with explained(source.name):
        for cells in source.read([source.columns.index(name) for name in wanted]):
            batch = {
                name: columns.read_cells(name, part, dates if name == "game_date" else names)
                for name, part in zip(wanted, cells, strict=True)
            }
            batch["key"] = _keys(batch, len(cells[0]))
            filled = (batch["key"] != NO_KEY) | np.any(
                [batch[name] != ABSENT for name in wanted if name in VOCABULARY], axis=0
            )
            parts.append({name: array[filled] for name, array in batch.items()})
            advance(len(filled))
            if (lines := lines + len(filled)) > room:
                raise _too_large(f"over {MAX_ROWS:,}")
        arrays = joined(parts[1:] or parts)
        # A row of separators alone is not a row, but one with anything in any column is.
        empty = source.count_rows() - len(arrays["key"]) if lines > len(arrays["key"]) else 0
    dropped = Counter({"malformed_row": source.malformed_rows, "no_pitch": empty})
    if empty > 0:
        notify(
            f"{empty:,} rows of {source.name} have no {source.column('description')}, nor anything "
            "else that says what the pitch was, and are dropped."
        )
    for reason, find in () if source.is_statcast else _UNUSABLE_GAMES.items():
        if (marked := find(source.name, arrays)).any():
            arrays = {name: array[~marked] for name, array in arrays.items()}
            dropped[reason] = int(marked.sum())
    # A missing column is not a missing cell: only the second drops a row.
    arrays["lacks_zone"] = np.full(len(arrays["key"]), "zone" not in wanted)
    arrays["lacks_count"] = np.full(len(arrays["key"]), not set(columns.COUNT) <= set(wanted))
    arrays["outside_mlb"] = np.full(len(arrays["key"]), not source.is_statcast)
    return File(source, arrays, list(dates), dropped, screening.screen_rows(source, arrays))


def _without_odd_filters(files: list[File]) -> tuple[list[File], list[File]]:
    """Returns the files to use, and the odd ones.

    A filtered file among more rows that are not is odd, unless it is one player's download.
    """
    filtered = sum(len(file) for file in files if file.filter)
    is_minority = 2 * filtered < sum(map(len, files))
    odd = [file for file in files if is_minority and file.filter and not file.is_one_players]
    return [file for file in files if file not in odd], odd


def read_files(inputs: Any, needs: Needs, names: dict[str, int]) -> tuple[list[File], Counter[str]]:
    """Returns the files that can be used, and the rows of all that are already dropped.

    `names` grows.
    """
    sources, faults = open_sources(inputs)
    # A day without games leaves a header and no rows, and its columns do not matter.
    sources = [source for source in sources if not source.is_bare_header] or sources
    expected = sum(source.estimated_rows for source in sources)
    if expected > 1.1 * MAX_ROWS:  # an estimate gets room for its error
        raise _too_large(f"about {expected:,}")
    files: list[File] = []
    refused, room = [], MAX_ROWS
    with progress.track("Reading pitches", expected) as advance:
        for source in sources:
            try:
                files.append(_read_file(adapted(source), needs, names, room, advance))
                room -= len(files[-1])
            except TooLargeError:
                raise
            except InputError as fault:
                faults.append(fault)
                refused.append(source)
    if faults and not any(map(len, files)):
        raise faults[0]
    files, odd = _without_odd_filters(files)
    for fault_or_filter in (*faults, *(file.filter for file in odd)):
        notify(f"One file is set aside. {fault_or_filter}")
    dropped = sum((file.dropped for file in (*files, *odd)), Counter[str]())
    dropped["file_set_aside"] = sum(map(len, odd))
    for source in refused:
        with suppress(InputError), explained(source.name):  # a damaged file has no count
            dropped["file_set_aside"] += source.count_rows() + source.malformed_rows
    for file in (file for file in files if file.filter):
        notify(
            f"{file.filter} The result is of those pitches alone, and no league is fitted to the "
            "rows. Download every pitch, with no filter."
        )
    return files, +dropped
