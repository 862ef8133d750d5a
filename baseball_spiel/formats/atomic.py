"""Writing a file so that readers see the old one or the whole new one."""

import contextlib
import os
import shutil
import uuid
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import BinaryIO

from baseball_spiel.arguments import file_path
from baseball_spiel.errors import InputError, Notice

PathLike = str | os.PathLike[str]
DATA_SUFFIXES = (".csv", ".tsv", ".txt", ".gz", ".parquet", ".xlsx")  # read from a folder


class NotSaved(Notice):
    """A file could not be written after the work for it was done. A command then exits with 2."""


def _cannot_write(path: PathLike, error: OSError) -> InputError:
    return InputError(f"Cannot write {path}: {error.strerror}. Choose another place.")


def _partial_beside(target: Path) -> Path:
    return target.with_name(f".{uuid.uuid4().hex}.partial")


def check_writable(path: PathLike) -> Path:
    """Refuses a bad destination before any long work is done for it.

    It tries a small file in the folder, as permissions do not show a full or read-only disk.
    """
    target = file_path("The file to write", path)
    try:
        if target.exists() and not target.is_file():
            raise InputError(f"Cannot write {target}: it is not a plain file. Give a file name.")
        if not target.parent.is_dir():
            raise InputError(f"Cannot write {target}: create the folder {target.parent} first.")
        trial = _partial_beside(Path(os.path.realpath(target)))
        try:
            trial.write_bytes(b"trial")
        finally:
            trial.unlink(missing_ok=True)
    except OSError as error:
        raise _cannot_write(path, error) from error
    return target


@contextlib.contextmanager
def keeping_the_result() -> Iterator[None]:
    """Turns a failed save into a `NotSaved` notice, so that the caller still gets his result."""
    try:
        yield
    except InputError as error:
        warnings.warn(f"The result was not saved. {error}", NotSaved, stacklevel=3)


def refuse_overwriting(out: PathLike, inputs: Iterable[PathLike]) -> None:
    """Refuses a destination that is one of the inputs, by any name, or in an input folder."""
    target = Path(out).expanduser()
    for given in (file_path("An input", name) for name in inputs):
        same = target.resolve() == given.resolve()
        if target.is_file() and given.exists():
            # A result that an earlier run left in the folder is not read, and may be replaced.
            is_read = target.suffix.lower() in DATA_SUFFIXES
            same = target.samefile(given) or (
                is_read and given.resolve() in target.resolve().parents
            )
        if same:
            raise InputError(f"Writing {out} would replace the input {given}. Give another name.")


@contextlib.contextmanager
def replacing(path: PathLike) -> Iterator[BinaryIO]:
    """Gives a stream whose content takes the place of `path` if the block ends well."""
    target = Path(os.path.realpath(check_writable(path)))
    partial = _partial_beside(target)
    try:
        with partial.open("wb") as stream:
            if target.exists():  # before any content, which may be private
                shutil.copymode(target, partial)
                # Not every user may give a file away, and Windows has no such call.
                with contextlib.suppress(OSError, AttributeError):
                    os.chown(partial, target.stat().st_uid, target.stat().st_gid)
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        partial.replace(target)
    except OSError as error:
        raise _cannot_write(path, error) from error
    finally:
        with contextlib.suppress(OSError):  # it is gone, or its disk has become read-only
            partial.unlink()


def write_atomically(path: PathLike, content: str | bytes) -> None:
    with replacing(path) as stream:
        stream.write(content.encode() if isinstance(content, str) else content)
