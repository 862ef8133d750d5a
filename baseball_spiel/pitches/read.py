"""Statcast rows as arrays: the columns that a job needs, each pitch once, every drop counted."""

import datetime
from collections import Counter
from typing import Any, NamedTuple

import numpy as np

from baseball_spiel import progress
from baseball_spiel.arrays import Array
from baseball_spiel.errors import InputError, TooLargeError, notify
from baseball_spiel.pitches import columns, screening
from baseball_spiel.pitches.columns import ABSENT, KEY, VOCABULARY
from baseball_spiel.pitches.duplicates import repeats
from baseball_spiel.pitches.hands import Hands, fill_hands
from baseball_spiel.pitches.identities import identify
from baseball_spiel.pitches.names import HAND_COLUMNS, directory_of
from baseball_spiel.pitches.rows import NO_KEY, PITCHES_PER_KEY, Origin, Rows
from baseball_spiel.pitches.rows import Account as Account  # where older pickles look for it
from baseball_spiel.pitches.source import Source
from baseball_spiel.pitches.sources import explained, open_sources
from baseball_spiel.pitches.tags import check_tags
from baseball_spiel.pitches.teams import settle_teams
from baseball_spiel.pitches.vendors import trackman

MAX_ROWS = 15_000_000

Date = str | datetime.date | None


class Needs(NamedTuple):
    """A job's columns. With `zone` required, the coordinates may stand in for it."""

    required: tuple[str, ...]
    optional: tuple[str, ...] = ()
    both_hands: bool = False  # whether a row without the pitcher's hand is dropped
    somewhere: tuple[str, ...] = ()  # optional in each file, but needed in one
    hands: Hands = (None, None)  # for the rows whose players have none

    def plus(self, required: tuple[str, ...] = (), optional: tuple[str, ...] = ()) -> "Needs":
        return self._replace(required=self.required + required, optional=self.optional + optional)


def _columns_to_read(source: Source, needs: Needs) -> list[str]:
    given = [c for c, hand in zip(HAND_COLUMNS, needs.hands, strict=True) if hand is not None]
    required = [name for name in needs.required if name not in given]
    optional = [*KEY, "game_type", "game_date", "game_year", *given, *needs.optional]
    has = set(source.columns)
    by_coordinates = "zone" in required and "zone" not in has and set(columns.COORDINATES) <= has
    screening.require_columns(source, [n for n in required if n != "zone" or not by_coordinates])
    if by_coordinates:
        optional += [*columns.COORDINATES, *columns.ZONE_EDGES]
    if not source.is_statcast:
        optional += trackman.ALWAYS_READ
        notify(
            "TrackMan and Yakkertech files give no zone height, so an average MLB batter's is "
            "assumed. The prior is MLB's too: what few pitches leave open is filled in from it."
        )
    elif by_coordinates:
        notify(f"{source.name} has no zone column, so pitches are located by their coordinates.")
    return [name for name in dict.fromkeys([*required, *optional]) if name in has]


def _blank(name: str, length: int) -> Array:
    if name in VOCABULARY or name in (*columns.NAMES, *columns.TEAMS):
        return np.full(length, ABSENT, np.int8)
    return np.full(length, np.nan, np.float64 if name in columns.PLAYER_IDS else np.float32)


def _keys(batch: dict[str, Array], length: int) -> Array:
    game, appearance, pitch = (batch.pop(name, _blank(name, length)) for name in KEY)
    valid = (game >= 0) & (game < columns.LARGEST_ID)
    for part in (appearance, pitch):
        valid &= (part >= 0) & (part < PITCHES_PER_KEY)
    keys = (game.astype(float) * PITCHES_PER_KEY + appearance) * PITCHES_PER_KEY + pitch
    return np.where(valid, keys, NO_KEY).astype(np.int64)


def _joined(parts: list[dict[str, Array]]) -> dict[str, Array]:
    lengths = [len(part["key"]) for part in parts]
    return {
        name: np.concatenate(
            [
                part.pop(name) if name in part else _blank(name, length)
                for part, length in zip(parts, lengths, strict=True)
            ]
        )
        for name in dict.fromkeys(name for part in parts for name in part)
    }


def _too_large(rows: str) -> TooLargeError:
    return TooLargeError(
        f"The input has {rows} rows, and the limit is {MAX_ROWS:,}. Give fewer seasons."
    )


def _read_source(
    source: Source,
    wanted: list[str],
    names: dict[str, int],
    room: int,
    dated: bool,
    advance: progress.Advance,
) -> dict[str, Array]:
    dates: dict[str, int] = {}
    parts = [{"key": np.zeros(0, np.int64)}]
    with explained(source.name):
        for cells in source.read([source.columns.index(name) for name in wanted]):
            batch = {
                name: columns.read_cells(name, part, dates if name == "game_date" else names)
                for name, part in zip(wanted, cells, strict=True)
            }
            batch["key"] = _keys(batch, len(cells[0]))
            # A row of separators alone is not a row.
            filled = (batch["key"] != NO_KEY) | np.any(
                [batch[name] != ABSENT for name in wanted if name in VOCABULARY], axis=0
            )
            parts.append({name: array[filled] for name, array in batch.items()})
            advance(len(filled))
            if (room := room - len(filled)) < 0:
                raise _too_large(f"over {MAX_ROWS:,}")
    arrays = _joined(parts[1:] or parts)
    # A missing column is not a missing cell: only the second drops a row.
    arrays["lacks_zone"] = np.full(len(arrays["key"]), "zone" not in wanted)
    arrays["lacks_count"] = np.full(len(arrays["key"]), not set(columns.COUNT) <= set(wanted))
    arrays["outside_mlb"] = np.full(len(arrays["key"]), not source.is_statcast)
    year = np.nan_to_num(arrays.pop("game_year", np.zeros(len(arrays["key"]))))
    arrays["year"] = np.where((year > 1900) & (year < 3000), year, 0).astype(np.int16)
    if "game_date" in arrays:
        by_date = columns.years_of(list(dates))[arrays["game_date"]]
        arrays["year"] = np.where(by_date > 0, by_date, arrays["year"])
    if not source.is_statcast:  # its seasons and its frame are not MLB's
        arrays["year"][:] = 0
    if not dated:
        arrays.pop("game_date", None)
    elif "game_date" in arrays:
        days = columns.days_of(list(dates))
        if days is None:
            raise InputError(
                f"The dates in {source.name}, such as {next(iter(dates))}, could be day first or "
                "month first. Save them as YYYY-MM-DD, or leave out start and end."
            )
        arrays["game_date"] = days[arrays["game_date"]]
    return arrays


def as_date(name: str, given: str | datetime.date) -> datetime.date:
    try:
        return datetime.date.fromisoformat(str(given)[:10] if not isinstance(given, str) else given)
    except ValueError:
        raise InputError(f"{name} is {given!r}. Give a date as YYYY-MM-DD.") from None


def _day_limits(start: Date, end: Date) -> tuple[float, float]:
    first, last = (
        (as_date(name, given) - datetime.date(1970, 1, 1)).days if given else otherwise
        for name, given, otherwise in (("start", start, -np.inf), ("end", end, np.inf))
    )
    if first > last:
        raise InputError(f"start ({start}) is after end ({end}). Swap them.")
    return first, last


def _origin(sources: list[Source], labels: list[str], is_filtered: bool) -> Origin:
    named = dict.fromkeys(name for source in sources for name in source.own_names)
    own = {name: " or ".join(dict.fromkeys(s.column(name) for s in sources)) for name in named}
    return Origin(own, labels, is_filtered, any("simulated" in s.columns for s in sources))


def _drop_repeats(rows: Rows, files: int) -> None:
    rows.keep(np.argsort(rows["key"], kind="stable"))
    unknown = (rows["key"] == NO_KEY) & np.isnan(rows.arrays.get("pitch_id", np.nan))
    if unknown.any() and files > 1:
        names = ("pitch_id",) if rows["outside_mlb"][unknown].all() else KEY
        listed = ", ".join(map(rows.origin.column, names))
        notify(f"Some rows lack {listed}, so a pitch in two files would count twice.")
    rows.drop({"duplicate": repeats(rows)})


def read_rows(
    inputs: Any, needs: Needs, start: Date = None, end: Date = None, spring: bool = False
) -> Rows:
    """The rows in the order thrown, if they have keys; rows without keys come first."""
    first_day, last_day = _day_limits(start, end)
    needs = needs.plus(("game_date",) if start or end else ())
    # A day without games leaves a header and no rows, and its columns do not matter.
    sources = open_sources(inputs)
    sources = [source for source in sources if not source.is_bare_header] or sources
    wanted = [_columns_to_read(source, needs) for source in sources]
    for name in needs.somewhere:
        if not any(name in source.columns for source in sources):
            screening.require_columns(sources[0], [name])
    expected = sum(source.estimated_rows for source in sources)
    if expected > 1.1 * MAX_ROWS:  # an estimate gets room for its error
        raise _too_large(f"about {expected:,}")
    names: dict[str, int] = {}
    parts: list[dict[str, Array]] = []
    is_filtered, outside_mlb = False, not all(source.is_statcast for source in sources)
    with progress.track("Reading pitches", expected) as advance:
        for source, chosen in zip(sources, wanted, strict=True):
            room = MAX_ROWS - sum(len(part["key"]) for part in parts)
            parts.append(_read_source(source, chosen, names, room, bool(start or end), advance))
            is_filtered |= screening.screen_rows(source, parts[-1])
    malformed = sum(source.malformed_rows for source in sources)
    mlbs = [part for part, source in zip(parts, sources, strict=True) if source.is_statcast]
    directory, origin = directory_of(mlbs, list(names)), _origin(sources, list(names), is_filtered)
    rows = Rows(_joined(parts), directory=directory, origin=origin)
    rows.rows_read = len(rows) + malformed
    rows.dropped += Counter({"malformed_row": malformed})
    if not len(rows):
        raise InputError(
            f"{sources[0].name} has no pitches. Download days on which games were played."
        )
    expected_columns = {"game_type", *needs.optional, *set(HAND_COLUMNS) & set(needs.required)}
    for name in expected_columns - set(columns.NAMES) | set(trackman.ALWAYS_READ * outside_mlb):
        rows.arrays.setdefault(name, _blank(name, len(rows)))
    _drop_repeats(rows, len(sources))
    settle_teams(rows)
    if outside_mlb:
        identify(rows)
        check_tags(rows)
    fill_hands(rows, needs.hands)
    reasons: dict[str, Array] = {}
    if start or end:
        days = rows.arrays.pop("game_date")
        reasons |= {
            "no_date": np.isnan(days),
            "outside_dates": (days < first_day) | (days > last_day),
        }
    if not spring:
        reasons["spring_or_exhibition"] = rows["game_type"] >= 0
    rows.drop(reasons)
    return rows
