"""Downloading pitches from Baseball Savant, one day to a file."""

import csv
import datetime
import http.client
import io
import math
import time
import urllib.error
import urllib.parse
import urllib.request
from pathlib import Path
from typing import NamedTuple

from baseball_spiel.arguments import (
    as_float,
    file_path,
    positive_number,
    refusal,
    whole_number,
)
from baseball_spiel.errors import InputError, TooLargeError, notify
from baseball_spiel.formats.atomic import PathLike, check_writable, write_atomically
from baseball_spiel.formats.delimited import decode
from baseball_spiel.pitches.classify import MOVES
from baseball_spiel.pitches.read import as_date
from baseball_spiel.pitches.screening import CUT_OFF_SIZES
from baseball_spiel.runtime import progress

SAVANT = "https://baseballsavant.mlb.com/statcast_search/csv"
FIRST_DAY = datetime.date(2008, 1, 1)
MAX_DAYS = 3_700
_MAX_BYTES = 100_000_000
_LONGEST_WAIT = 300.0
_QUERY = {
    "all": "true",
    "type": "details",
    "player_type": "pitcher",
    "hfGT": "R|PO|",
    "min_pitches": 0,
    "min_results": 0,
}


class _Counts(NamedTuple):
    folder: Path
    days_fetched: int
    days_skipped: int  # already in the folder
    rows: int  # in the days fetched


class Download(_Counts):
    """What `fetch` did. It unpacks as its first four fields.

    Attributes:
        folder: Where the files are.
        days_fetched: How many days were downloaded.
        days_skipped: How many days were in the folder already.
        rows: How many pitches the downloaded days have.
        doubtful_days: The days that came back empty, which the next call asks for again.
    """

    # This is no fifth field, because programs unpack the four.
    doubtful_days: tuple[datetime.date, ...] = ()


class _BadReply(Exception):
    """Worth another try, after at least `wait` seconds."""

    def __init__(self, cause: object, wait: float = 0.0, final: bool = False) -> None:
        super().__init__(cause)
        self.wait, self.final = wait, final


def _count_rows(body: bytes) -> int:
    """Refuses anything but a whole table of pitches."""
    try:
        table = [row for row in csv.reader(io.StringIO(decode(body)), strict=True) if row]
    except csv.Error as error:
        raise _BadReply("the reply is not a whole CSV") from error
    if not table or not set(MOVES.required) <= set(table[0]):
        raise _BadReply(f"the reply is not a table of pitches ({decode(body[:60])!r})")
    if any(len(row) != len(table[0]) for row in table) or len(table) - 1 in CUT_OFF_SIZES:
        raise _BadReply("the reply was cut off")
    return len(table) - 1


def _request(address: str, timeout: float) -> bytes:
    request = urllib.request.Request(address, headers={"User-Agent": "baseball_spiel"})
    deadline, body = time.monotonic() + timeout, bytearray()
    try:
        with urllib.request.urlopen(request, timeout=timeout) as reply:
            while chunk := reply.read1(1 << 20):
                body += chunk
                if time.monotonic() > deadline or len(body) > _MAX_BYTES:
                    raise _BadReply("the reply did not end in time")
            if reply.length:
                raise _BadReply("the reply was cut off")
    except urllib.error.HTTPError as error:
        asked = error.headers.get("Retry-After", "")
        final = error.code < 500 and error.code not in (408, 429)
        raise _BadReply(
            f"HTTP {error.code}", float(asked) if asked.isdecimal() else 0, final
        ) from error
    except (OSError, http.client.HTTPException) as error:
        raise _BadReply(getattr(error, "reason", error)) from error
    return bytes(body)


def _fetch_day(
    url: str, day: datetime.date, pause: float, timeout: float, retries: int
) -> tuple[bytes, int, bool]:
    """Returns the table, its rows, and whether every reply on the way was sound."""
    query = urllib.parse.urlencode(_QUERY | {"game_date_gt": day, "game_date_lt": day})
    attempt, sound = 0, True
    while True:
        blank = False
        try:
            body = _request(f"{url}?{query}", timeout)
            # Savant can answer a day without games with a blank page; so can a failing server.
            blank = not decode(body).strip()
            if blank and attempt >= min(retries, 1):
                return b"", 0, sound
            return body, _count_rows(body), sound
        except _BadReply as fault:
            if fault.final or attempt >= retries:
                raise InputError(
                    f"Could not download {day}: {fault}. Earlier days are kept: run the same "
                    "command again to resume."
                ) from fault
            attempt, sound = attempt + 1, sound and blank
            time.sleep(min(max(pause * 2**attempt, fault.wait), _LONGEST_WAIT))


def _is_empty(file: Path) -> bool:
    with file.open("rb") as stream:
        return not stream.read(1 << 16).strip().partition(b"\n")[2]


def _mark_of_no_games(file: Path) -> Path:
    return file.with_name(f".{file.stem}.no_games")


def _is_settled(file: Path) -> bool:
    return file.exists() and (not _is_empty(file) or _mark_of_no_games(file).exists())


def _days(start: str | datetime.date, end: str | datetime.date) -> list[datetime.date]:
    first, last = as_date("start", start), as_date("end", end)
    if first > last:
        raise InputError(f"start ({first}) is after end ({last}). Swap them.")
    if first < FIRST_DAY:
        raise InputError(f"Statcast has no pitches before {FIRST_DAY}. Give a later start.")
    # A day still being played would be stored incomplete, and never fetched again.
    if last > (settled := datetime.date.today() - datetime.timedelta(2)):
        if first > settled:
            raise InputError(f"Games after {settled} are not final yet. Give an earlier start.")
        notify(f"Stopping at {settled}: later games are not final yet.")
        last = settled
    if (days := (last - first).days + 1) > MAX_DAYS:
        raise TooLargeError(f"That is {days:,} days, and the limit is {MAX_DAYS:,}. Split it up.")
    return [first + datetime.timedelta(offset) for offset in range(days)]


def fetch(
    start: str | datetime.date,
    end: str | datetime.date,
    folder: PathLike = "data/raw",
    *,
    url: str = SAVANT,
    pause: float = 2.0,
    timeout: float = 120.0,
    retries: int = 4,
) -> Download:
    r"""Downloads pitches from Baseball Savant, as one file for each day.

    Days that the folder has are skipped, so a second call resumes. A failed query can look like a
    day without games, so an empty day is doubtful until a later call finds it empty too.

    Args:
        start: The first day, as a date or as "YYYY-MM-DD".
        end: The last day. Today and yesterday are left out.
        folder: Where the files go, each as YYYY-MM-DD.csv.
        url: The address of Savant's search.
        pause: The seconds between two requests.
        timeout: The most seconds to wait for one reply.
        retries: How many more times to try a request that fails.

    Returns:
        A `Download`, which counts the days and the rows.

    Raises:
        InputError: The dates are unsound, the folder cannot be written, or a day could not be had.
        TooLargeError: The dates span over 3,700 days.

    Examples:
        This folder has the day already, so nothing is asked of Savant.

        >>> import baseball_spiel, pathlib
        >>> pathlib.Path("april").mkdir(exist_ok=True)
        >>> _ = pathlib.Path("april/2024-04-01.csv").write_text("pitch_type,zone\nFF,5\n")
        >>> found = baseball_spiel.fetch("2024-04-01", "2024-04-01", "april")
        >>> found.days_fetched, found.days_skipped
        (0, 1)
    """
    if not 0 <= as_float(pause) < math.inf:
        raise refusal("pause", pause, "0 or more seconds")
    pause, timeout = float(pause), positive_number("timeout", timeout)
    retries = whole_number("retries", retries)
    if not (isinstance(url, str) and url.startswith(("http://", "https://"))):
        raise refusal("url", url, "an http or https address")
    days, folder = _days(start, end), file_path("folder", folder)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot create {folder}: {error.strerror}. Choose another.") from error
    missing = [day for day in days if not _is_settled(folder / f"{day}.csv")]
    for day in missing[:1]:
        check_writable(folder / f"{day}.csv")
    total, doubtful = 0, []
    with progress.track("Downloading days", len(missing)) as advance:
        for day in missing:
            time.sleep(0 if day == missing[0] else pause)
            file = folder / f"{day}.csv"
            body, rows, sound = _fetch_day(url, day, pause, timeout, retries)
            if not rows and sound and file.exists():
                write_atomically(_mark_of_no_games(file), "")
            elif not rows:
                doubtful.append(day)
            write_atomically(file, body or ",".join(MOVES.required) + "\n")
            total += rows
            advance(1)
    if doubtful:
        notify(
            f"No pitches came for {', '.join(map(str, doubtful))}. There may have been no games, "
            "or the query failed: the next run asks again."
        )
    done = Download(folder, len(missing), len(days) - len(missing), total)
    done.doubtful_days = tuple(doubtful)
    return done
