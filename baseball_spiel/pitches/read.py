"""Statcast rows as arrays: the columns that a job needs, each pitch once, every drop counted."""

import datetime
from typing import Any

import numpy as np

from baseball_spiel.arguments import (
    is_among,
    refusal,
    switch,
)
from baseball_spiel.errors import InputError, notify
from baseball_spiel.numerics.arrays import Array
from baseball_spiel.pitches import columns, screening
from baseball_spiel.pitches.columns import KEY
from baseball_spiel.pitches.duplicates import exported_again, repeats
from baseball_spiel.pitches.files import File, Needs, blank, joined, read_files
from baseball_spiel.pitches.hands import fill_hands
from baseball_spiel.pitches.identities import identify
from baseball_spiel.pitches.names import HAND_COLUMNS, directory_of
from baseball_spiel.pitches.rows import NO_KEY, SUSPECT_LOSS, Origin, Rows
from baseball_spiel.pitches.rows import Account as Account  # where older pickles look for it
from baseball_spiel.pitches.source import PitchTable
from baseball_spiel.pitches.tags import check_tags
from baseball_spiel.pitches.teams import count_turns, settle_teams
from baseball_spiel.pitches.vendors import recipes

Date = str | datetime.date | None


def _date(file: File, dated: bool) -> None:
    """Gives each row its `year` and its `day`. Unclear dates are refused if it must be `dated`."""
    arrays = file.arrays
    year = np.nan_to_num(arrays.pop("game_year", np.zeros(len(file))))
    arrays["year"] = np.where((year > 1900) & (year < 3000), year, 0).astype(np.int16)
    if (codes := arrays.pop("game_date", None)) is not None:
        by_date = columns.years_of(file.dates)[codes]
        arrays["year"] = np.where(by_date > 0, by_date, arrays["year"])
    if not file.source.is_statcast:  # its seasons and its frame are not MLB's
        arrays["year"][:] = 0
    days = columns.days_of(file.dates)
    if dated and days is None:
        raise InputError(
            f"The dates in {file.source.name}, such as {file.dates[0]}, could be day first or "
            "month first. Save them as YYYY-MM-DD, or leave out start and end."
        )
    arrays["day"] = blank("day", len(file)) if days is None or codes is None else days[codes]


def as_date(name: str, given: str | datetime.date) -> datetime.date:
    try:
        return datetime.date.fromisoformat(str(given)[:10] if not isinstance(given, str) else given)
    except ValueError:
        raise refusal(name, given, "a date as YYYY-MM-DD") from None


def _day_limits(start: Date, end: Date) -> tuple[float, float]:
    def day(name: str, given: Any, otherwise: float) -> float:
        if is_among(given, (None, "")):
            return otherwise
        return (as_date(name, given) - datetime.date(1970, 1, 1)).days

    first, last = day("start", start, -np.inf), day("end", end, np.inf)
    if first > last:
        raise InputError(f"start ({start}) is after end ({end}). Swap them.")
    return first, last


def _origin(sources: list[PitchTable], labels: list[str], is_filtered: bool) -> Origin:
    named = dict.fromkeys(name for source in sources for name in source.own_names)
    vendors_names = {
        name: " or ".join(dict.fromkeys(s.column(name) for s in sources)) for name in named
    }
    return Origin(
        vendors_names, labels, is_filtered, any("simulated" in s.columns for s in sources)
    )


def _drop_repeats(rows: Rows, files: int) -> None:
    rows.keep(np.argsort(rows["key"], kind="stable"))
    unknown = (rows["key"] == NO_KEY) & np.isnan(rows.arrays.get("pitch_id", np.nan))
    unknown &= ~rows["outside_mlb"] | np.isnan(rows["day"])
    if unknown.any() and files > 1:
        names = ("game_date",) if rows["outside_mlb"][unknown].all() else KEY
        listed = ", ".join(map(rows.origin.column, names))
        notify(f"Some rows lack {listed}, so a pitch in two files would count twice.")
    repeated = repeats(rows)
    if again := np.count_nonzero(copies := exported_again(rows, ~repeated)):
        rows.origin.note(
            f"{again:,} rows repeat other pitches without sharing their ids, as when a game is "
            "exported twice. Each pitch counts once, as its first row has it."
        )
    rows.drop({"duplicate": repeated | copies})


def read_rows(
    inputs: Any, needs: Needs, start: Date = None, end: Date = None, spring: bool = False
) -> Rows:
    """Returns the rows in the order thrown, if they have keys; rows without keys come first."""
    first_day, last_day = _day_limits(start, end)
    spring = switch("spring", spring)
    needs = needs.plus(("game_date",) if start or end else ())
    labels: dict[str, int] = {}
    files, dropped = read_files(inputs, needs, labels)
    sources, names = [file.source for file in files], list(labels)
    for name in needs.somewhere:
        if not any(name in source.columns for source in sources):
            screening.require_columns(sources[0], [name])
    for file in files:
        _date(file, bool(start or end))
    if outside_mlb := not all(source.is_statcast for source in sources):
        notify(
            "TrackMan, Yakkertech and TruMedia files give no zone height, so an average MLB "
            "batter's is assumed. The prior is MLB's too: what few pitches leave open is filled in "
            "from it."
        )
    directory = directory_of([file.arrays for file in files if file.source.is_statcast], names)
    origin = _origin(sources, names, any(file.filter for file in files))
    rows = Rows(joined([file.arrays for file in files]), 0, dropped, directory, origin)
    rows.rows_read = len(rows) + dropped.total()
    if dropped.total() > SUSPECT_LOSS * rows.rows_read:  # each reason has had its own notice
        origin.notes.append(
            f"{dropped.total():,} of the files' {rows.rows_read:,} rows were dropped before the "
            f"players were known: {origin.reasons(dropped)}."
        )
    if not len(rows):
        raise InputError(
            f"{sources[0].name} has no pitches. Download days on which games were played."
        )
    expected_columns = {"game_type", *needs.optional, *set(HAND_COLUMNS) & set(needs.required)}
    vendors_columns = recipes.ALWAYS_READ if outside_mlb else ()
    for name in expected_columns - {*columns.NAMES, "des"} | set(vendors_columns):
        rows.arrays.setdefault(name, blank(name, len(rows)))
    _drop_repeats(rows, len(sources))
    settle_teams(rows)
    if outside_mlb:
        identify(rows)
        check_tags(rows)
    fill_hands(rows, needs.hands)
    reasons: dict[str, Array] = {}
    if start or end:
        days = rows["day"]
        reasons |= {
            "no_date": np.isnan(days),
            "outside_dates": (days < first_day) | (days > last_day),
        }
    if not spring:
        reasons["spring_or_exhibition"] = rows["game_type"] >= 0
    rows.drop(reasons)
    count_turns(rows)
    return rows
