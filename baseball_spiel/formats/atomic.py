"""Writing a file so that readers see the old one or the whole new one."""

import contextlib
import os
import shutil
import uuid
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import BinaryIO

from baseball_spiel.errors import InputError

PathLike = str | os.PathLike[str]
DATA_SUFFIXES = (".csv", ".tsv", ".txt", ".gz", ".parquet", ".xlsx")  # read from a folder


def check_writable(path: PathLike) -> Path:
    """Refuses a bad destination before any long work is done for it."""
    target = Path(path).expanduser()
    if target.exists() and not target.is_file():
        raise InputError(f"Cannot write {target}: it is not a plain file. Give a file name.")
    if not target.parent.is_dir():
        raise InputError(f"Cannot write {target}: create the folder {target.parent} first.")
    return target


def refuse_overwriting(out: PathLike, inputs: Iterable[PathLike]) -> None:
    """Refuses a destination that is one of the inputs, by any name, or in an input folder."""
    target = Path(out).expanduser()
    for given in (Path(name).expanduser() for name in inputs):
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
    """A stream whose content takes the place of `path` if the block ends well."""
    target = check_writable(path).resolve()
    partial = target.with_name(f".{uuid.uuid4().hex}.partial")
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
        raise InputError(f"Cannot write {path}: {error.strerror}. Choose another place.") from error
    finally:
        partial.unlink(missing_ok=True)


def write_atomically(path: PathLike, content: str | bytes) -> None:
    with replacing(path) as stream:
        stream.write(content.encode() if isinstance(content, str) else content)
