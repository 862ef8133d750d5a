"""Numba's cache on disk, made so that no fault in it can cost a result.

Numba lists all of a function's signatures in one index, and numbers their files. Two processes that
compile different signatures at once can take the same number, and one then loads the other's code.
Here each signature has an index to itself, and its code carries a checksum.
"""

import contextlib
import hashlib
import pickle
from typing import Any

from numba.core import caching, serialize


def _checksum(key: Any, content: bytes = b"") -> str:
    return hashlib.sha256(repr(key).encode() + content).hexdigest()[:16]


class _FilesBySignature:
    """A stand-in for Numba's `IndexDataCacheFile`, which keeps one of those for each signature."""

    def __init__(self, folder: str, name: str, source_stamp: Any) -> None:
        self._folder, self._name, self._source_stamp = folder, name, source_stamp

    def _files(self, key: Any) -> caching.IndexDataCacheFile:
        name = f"{self._name}.{_checksum(key)}"
        return caching.IndexDataCacheFile(self._folder, name, self._source_stamp)

    def save(self, key: Any, code: Any) -> None:
        files, content = self._files(key), serialize.dumps(code)
        files.flush()  # Numba reads the old index first, which may be damaged
        files.save(key, (_checksum(key, content), content))

    def load(self, key: Any) -> Any:
        checksum, content = self._files(key).load(key) or ("", b"")
        return pickle.loads(content) if checksum == _checksum(key, content) else None


class LoopCache(caching.FunctionCache):
    """Numba's cache of one loop.

    A loop that cannot be read is compiled again, and one that cannot be saved is only run.
    """

    def __init__(self, loop: Any) -> None:
        super().__init__(loop)
        name, stamp = self._impl.filename_base, self._impl.locator.get_source_stamp()
        self._cache_file: Any = _FilesBySignature(self.cache_path, name, stamp)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        with contextlib.suppress(Exception):  # a damaged pickle fails in any way
            return super().load_overload(sig, target_context)
        return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with contextlib.suppress(OSError, EOFError, pickle.PickleError):
            super().save_overload(sig, data)
