"""Opening the things that hold pitches, and streaming chosen columns out of them."""

import codecs
import gzip
import io
import os
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import IO, Any

import pyarrow as pa
from pyarrow import csv, parquet

from baseball_spiel.arguments import file_path
from baseball_spiel.errors import InputError, notify
from baseball_spiel.formats import delimited
from baseball_spiel.formats.atomic import DATA_SUFFIXES
from baseball_spiel.pitches.columns import KNOWN
from baseball_spiel.pitches.source import Batches, PitchTable
from baseball_spiel.pitches.vendors import sabrmetrics, trackman, trumedia

_HEAD_BYTES = 1 << 20
_BLOCK_BYTES = 1 << 23
_BATCH_ROWS = 250_000
_NULL_WORDS = ["", "NA", "null", "NaN", "nan", "NULL", "N/A"]

_HEADERS = KNOWN | trackman.COLUMNS | trumedia.COLUMNS | sabrmetrics.COLUMNS


@contextmanager
def explained(name: str) -> Iterator[None]:
    """Turns each library's way of failing on a broken file into one message."""
    try:
        yield
    except (pa.ArrowException, EOFError, zlib.error, zipfile.BadZipFile, OSError) as error:
        cause = getattr(error, "strerror", None) or str(error).partition("\n")[0][:200]
        raise InputError(
            f"Cannot read {name}: {cause}. If it is cut short or damaged, download it again."
        ) from error


def _open_text(path: Path) -> IO[bytes]:
    """Returns the file's text as bytes in which ASCII characters take one byte."""
    with path.open("rb") as probe:
        zipped = probe.read(2) == b"\x1f\x8b"
    stream: Any = gzip.open(path) if zipped else path.open("rb")  # noqa: SIM115
    wide = delimited.wide_encoding(stream.peek(200)[:200])
    return codecs.EncodedFile(stream, "utf-8", wide, "replace") if wide else stream  # type: ignore[return-value]


class _Rejoined(io.RawIOBase):
    """A stream of the bytes that were already read, and then of the rest."""

    def __init__(self, head: bytes, rest: IO[bytes]) -> None:
        self._head, self._rest = head, rest

    def readable(self) -> bool:
        return True

    def read(self, size: int = -1) -> bytes:
        if len(self._head) < size:
            self._head += self._rest.read(size - len(self._head))
        chunk, self._head = self._head[:size], self._head[size:]
        return chunk


def _text_source(path: Path) -> PitchTable:
    with _open_text(path) as stream:
        head = stream.read(_HEAD_BYTES)
        whole = not stream.read(1)
        stored = os.lseek(stream.fileno(), 0, os.SEEK_CUR)
    if b"\0" in head[:1000]:
        raise InputError(f"{path} is not text, Parquet or xlsx. Save it as CSV.")
    header = delimited.find_header(head, _HEADERS)
    bare = whole and not head[header.end :].strip()
    lines = max(head.count(b"\n"), head.count(b"\r"))

    def skip(row: Any) -> str:
        if (row.text or "").strip(' \t,;|"\x1a'):
            source.malformed_rows += 1
        return "skip"

    def read(positions: list[int]) -> Batches:
        if bare:
            return
        names = [str(position) for position in range(len(header.columns))]
        wanted = [names[position] for position in positions]
        with _open_text(path) as stream:
            body = _Rejoined(stream.read(_HEAD_BYTES)[header.end :], stream)
            reader = csv.open_csv(
                body,
                # With threads, Arrow reads far ahead and calls `skip` from several at once.
                csv.ReadOptions(column_names=names, block_size=_BLOCK_BYTES, use_threads=False),
                csv.ParseOptions(
                    delimiter=header.separator, newlines_in_values=True, invalid_row_handler=skip
                ),
                csv.ConvertOptions(
                    include_columns=wanted,
                    column_types=dict.fromkeys(wanted, pa.binary()),
                    null_values=_NULL_WORDS,
                    strings_can_be_null=True,
                ),
            )
            for batch in reader:
                yield batch.columns

    estimate = lines if whole else lines * path.stat().st_size // stored
    source = PitchTable(
        str(path),
        header.columns,
        estimate,
        read,
        bare and bool({"description", "pitchcall", "pitchresult"}.intersection(header.columns)),
    )
    return source


def _parquet_source(path: Path) -> PitchTable:
    metadata = parquet.read_metadata(path)
    names = metadata.schema.to_arrow_schema().names

    def read(positions: list[int]) -> Batches:
        wanted = [names[position] for position in positions]
        with parquet.ParquetFile(path, read_dictionary=wanted) as stored:
            for batch in stored.iter_batches(_BATCH_ROWS, columns=wanted):
                yield [batch.column(batch.schema.names.index(name)) for name in wanted]

    return PitchTable(
        str(path), [delimited.as_word(name) for name in names], metadata.num_rows, read
    )


def _as_texts(cells: Any) -> pa.Array:
    return pa.array([None if cell is None else str(cell) for cell in cells], pa.string())


def _sheet_source(name: str, sheet: Any) -> PitchTable:
    estimate = sheet.max_row or 0
    sheet.reset_dimensions()
    top = islice(sheet.iter_rows(values_only=True), delimited.HEADER_SEARCH_LINES)
    headers = [[delimited.as_word(cell) for cell in row] for row in top] or [[]]
    columns = max(headers, key=lambda header: len(_HEADERS.intersection(header)))

    def read(positions: list[int]) -> Batches:
        rows = sheet.iter_rows(headers.index(columns) + 2, max_col=len(columns), values_only=True)
        while batch := [[row[at] for at in positions] for row in islice(rows, 20_000)]:
            yield [_as_texts(cells) for cells in zip(*batch, strict=True)]

    return PitchTable(name, columns, estimate, read)


def _workbook_sources(path: Path) -> list[PitchTable]:
    import openpyxl  # slow to load, and only workbooks need it

    try:
        book = openpyxl.load_workbook(io.BytesIO(path.read_bytes()), read_only=True, data_only=True)
    except KeyError as error:
        raise InputError(f"{path} is a zip archive, not a workbook. Unpack it first.") from error
    sheets = [_sheet_source(f"{path} (sheet {sheet.title})", sheet) for sheet in book.worksheets]
    return [sheet for sheet in sheets if len(_HEADERS.intersection(sheet.columns)) > 2] or sheets[
        :1
    ]


def _frame_source(frame: Any) -> PitchTable:
    def arrow(cells: Any) -> pa.Array:
        try:
            array = pa.array(cells, from_pandas=True)
        except pa.ArrowException:  # mixed types
            return _as_texts(cells)
        return array.combine_chunks() if isinstance(array, pa.ChunkedArray) else array

    def read(positions: list[int]) -> Batches:
        for start in range(0, len(frame), _BATCH_ROWS):
            yield [arrow(frame.iloc[start : start + _BATCH_ROWS, at]) for at in positions]

    columns = [delimited.as_word(name) for name in frame.columns]
    return PitchTable("the DataFrame", columns, len(frame), read)


def _table_source(given: Any) -> PitchTable:
    """Opens an Arrow table, or anything that turns into one, such as a Polars frame."""
    given = given.collect() if hasattr(given, "collect") else given
    table = given.to_arrow() if hasattr(given, "to_arrow") else pa.table(given)

    def read(positions: list[int]) -> Batches:
        for batch in table.select(positions).to_batches(_BATCH_ROWS):
            yield batch.columns

    return PitchTable(
        "the table", [delimited.as_word(n) for n in table.column_names], len(table), read
    )


def _files_in(folder: Path) -> list[Path]:
    visible = [
        path
        for path in sorted(folder.rglob("*"))
        if path.is_file()
        and not any(part.startswith((".", "~$")) for part in path.relative_to(folder).parts)
    ]
    files = [path for path in visible if path.suffix.lower() in DATA_SUFFIXES]
    if not files:
        raise InputError(f"{folder} holds no {', '.join(DATA_SUFFIXES)} file. Give another folder.")
    if others := [path.name for path in visible if path not in files]:
        notify(f"Passed over {len(others)} other file(s) in {folder}, such as {others[0]}.")
    return files


def _file_sources(path: Path) -> list[PitchTable]:
    with explained(str(path)):
        with path.open("rb") as stream:
            magic = stream.read(4)
        if magic == b"PK\x03\x04":
            return _workbook_sources(path)
        return [_parquet_source(path) if magic == b"PAR1" else _text_source(path)]


def _listed(inputs: Any) -> Sequence[Any]:
    return inputs if isinstance(inputs, Sequence) and not isinstance(inputs, str) else [inputs]


def paths_in(inputs: Any) -> list[Any]:
    return [item for item in _listed(inputs) if isinstance(item, str | os.PathLike)]


def adapted(source: PitchTable) -> PitchTable:
    """Returns the table with Statcast's columns, whoever made it."""
    vendors = (vendor for vendor in (trumedia, trackman) if vendor.recognises(source))
    return next(vendors, sabrmetrics).adapted(source)


def open_sources(inputs: Any) -> tuple[list[PitchTable], list[InputError]]:
    """Returns the tables that open, and why the others do not.

    `inputs` is a file, a folder, a data frame or an Arrow table, or a list of them.
    """
    sources, faults = [], []
    for item in _listed(inputs):
        if hasattr(item, "iloc"):
            sources.append(_frame_source(item))
        elif any(
            hasattr(item, name) for name in ("__arrow_c_stream__", "to_arrow", "collect_schema")
        ):
            with explained("the table"):
                sources.append(_table_source(item))
        elif isinstance(item, str | os.PathLike):
            path = file_path("pitches", item)
            if not (path.is_dir() or path.is_file()):
                raise InputError(f"There is no file or folder {path}. Check the path.")
            for file in _files_in(path) if path.is_dir() else [path]:
                try:
                    sources += _file_sources(file)
                except InputError as fault:
                    faults.append(fault)
        else:
            raise InputError(f"Cannot read a {type(item).__name__}. Give a path or a data frame.")
    if not (sources or faults):
        raise InputError("There is nothing to read. Give a Statcast file, folder or DataFrame.")
    return sources, faults
