"""Delimited text as people save it: finding its encoding, separator and header; reading cells."""

import codecs
import contextlib
import csv
import math
import re
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from baseball_spiel.errors import InputError, notify

SEPARATORS = ",\t;|"
HEADER_SEARCH_LINES = 50
MAX_TYPED_BYTES = 20_000_000
MISSING_WORDS = frozenset(
    {"", "na", "n/a", "#n/a", "<na>", "nan", "nat", "null", "none", "nil", "missing"}
    | {"-", "--", "\u2013", "\u2014", ".", "?", "\\n"}
)
_LINE = re.compile(rb"[^\r\n]*(?:\r\n|\r|\n|$)")
# Western text has an accent or a typographic mark here and there, and never three in a row.
_ACCENTED = (
    r"\xc0-\xff\xa0\xb0\xbd\u0152\u0153\u0160\u0161\u017d\u017e\u2013\u2014\u2019\u201c\u201d"
)
_WESTERN = re.compile(rf"(?=.*[A-Za-z0-9])(?!.*[^ -~]{{3}})[ -~{_ACCENTED}]+")


class Header(NamedTuple):
    columns: list[str]
    separator: str
    line: int  # counted from 1
    end: int  # the offset of the first byte after it


def wide_encoding(head: bytes) -> str | None:
    """Returns the codec of UTF-16 or UTF-32 text; None when ASCII characters take one byte."""
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    start = head[:200]
    for codec, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes and high_bytes.count(0) > 0.9 * len(high_bytes):
            return codec
    return None


def decode(raw: bytes) -> str:
    """Decodes the bytes as UTF-8, or else in the Western code page that spreadsheets write."""
    try:
        return raw.decode("utf-8-sig")
    except UnicodeDecodeError:
        return raw.decode("cp1252", errors="replace")


def check_code_page(raw: bytes, source: str, names: Iterable[str]) -> None:
    """Gives a notice of the names that `decode` guessed at.

    A file does not say which code page it is in.
    """
    with contextlib.suppress(UnicodeDecodeError):
        raw.decode()
        return
    guessed = [name for name in dict.fromkeys(names) if not name.isascii()]
    remedy = "Save it with the encoding UTF-8 (in Excel, CSV UTF-8)."
    if garbled := [name for name in guessed if not _WESTERN.fullmatch(name)]:
        raise InputError(
            f"{source} is in a legacy code page, such as cp932, that cannot be told from its "
            f"bytes: a name reads as {garbled[0]!r}. {remedy}"
        )
    if guessed:
        notify(
            f"{source} is not UTF-8, so it is read in the Western code page, with names such as "
            f"{guessed[0]!r}. If that is wrong: {remedy}"
        )


def as_word(text: object) -> str:
    """Returns a header or a keyword in one spelling: 'Home Run' is home_run."""
    return re.sub(r"[\s\-]+", "_", str(text).strip().strip("\ufeff\"'").strip().lower())


def is_missing(text: str) -> bool:
    return text.strip().lower() in MISSING_WORDS


def as_number(text: str) -> float:
    """Reads a number with either decimal mark. It is NaN if it is missing or not a number."""
    cleaned = text.strip().lstrip("'").replace("\u2212", "-").replace(",", ".")
    if cleaned.endswith((")", "-")):  # an accountant's minus: (0.5) or 0.5-
        cleaned = "-" + cleaned[:-1].removeprefix("(")
    try:
        number = float(cleaned[:-1]) / 100 if cleaned.endswith("%") else float(cleaned)
    except ValueError:
        return math.nan
    return number if math.isfinite(number) else math.nan


def find_header(head: bytes, known: Collection[str]) -> Header:
    """Returns the early line that names the most known columns. Titles above it are skipped."""
    best, most = Header([], ",", 1, 0), (-1, 0)
    for number, line in zip(range(1, HEADER_SEARCH_LINES + 1), _LINE.finditer(head), strict=False):
        text = decode(line.group()).rstrip("\r\n")
        for separator in SEPARATORS + " ":
            try:
                cells = next(csv.reader([text], delimiter=separator), [])
            except csv.Error:
                continue
            columns = [as_word(cell) for cell in cells]
            found = len(set(columns).intersection(known))
            score = (found, 0 if found or number > 1 else len(columns))
            if score > most:
                best, most = Header(columns, separator, number, line.end()), score
    return best


def read_small_file(path: Path) -> bytes:
    """Returns the bytes of a kernel, deck or table, with wide encodings turned into UTF-8."""
    try:
        if path.stat().st_size > MAX_TYPED_BYTES:
            raise InputError(
                f"{path} is over the {MAX_TYPED_BYTES // 10**6} MB limit for a kernel, deck or "
                "table. If it holds Statcast pitches, run `baseball-spiel fit` on it first."
            )
        raw = path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from error
    wide = wide_encoding(raw)
    return raw.decode(wide, errors="replace").encode() if wide else raw


def typed_rows(
    raw: bytes, source: str, required: Collection[str], optional: Collection[str] = ()
) -> Iterator[tuple[str, dict[str, str]]]:
    """Yields each row of a small table as (where it is, its cells by column)."""
    known = {*required, *optional}
    header = find_header(raw, known)
    if missing := [column for column in required if column not in header.columns]:
        raise InputError(
            f"{source} lacks the column{'s' if len(missing) > 1 else ''} {', '.join(missing)}. "
            f"Save it as CSV with a header that names {', '.join(required)}."
        )
    if repeated := sorted(column for column in known if header.columns.count(column) > 1):
        raise InputError(f"{source} has the column {repeated[0]} twice. Keep one.")
    lines = decode(raw[header.end :]).splitlines(keepends=True)
    reader = csv.reader(lines, delimiter=header.separator, skipinitialspace=True)
    try:
        for cells in reader:
            where = f"{source}, line {header.line + reader.line_num}"
            if not "".join(cells).strip() or [as_word(cell) for cell in cells] == header.columns:
                continue
            if "".join(cells[len(header.columns) :]).strip():
                raise InputError(
                    f"{where} has more cells than the header. If its numbers have decimal "
                    "commas, separate the cells with semicolons."
                )
            padded = [cell.strip() for cell in cells] + [""] * len(header.columns)
            yield where, dict(zip(header.columns, padded, strict=False))
    except csv.Error as error:
        raise InputError(f"{source} is not valid CSV ({error}). Check its quotes.") from error
