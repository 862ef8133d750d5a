"""One table of pitches that can be read, whatever holds it."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from baseball_spiel.formats.delimited import is_missing
from baseball_spiel.pitches.columns import by_value

Batches = Iterator[list[pa.Array]]


@dataclass
class PitchTable:
    """A table of pitches that can be read.

    `read` yields batches of the columns at the given positions.
    """

    name: str
    columns: list[str]
    estimated_rows: int
    read: Callable[[list[int]], Batches]
    is_bare_header: bool = False
    malformed_rows: int = 0  # known once it has been read
    is_statcast: bool = True
    own_names: Mapping[str, str] = field(default_factory=dict)  # of columns, by Statcast's

    def __post_init__(self) -> None:
        self._read_as_saved = partial(self.read, list(range(len(self.columns))))

    def count_rows(self) -> int:
        """Counts the rows with anything in any cell, but for the malformed.

        It reads the whole table.
        """
        rows, self.malformed_rows = 0, 0
        for cells in self._read_as_saved():
            filled = [
                pc.is_valid(part).to_numpy(zero_copy_only=False)
                if pa.types.is_nested(part.type)
                else ~by_value(part, is_missing, bool)
                for part in cells
            ]
            rows += int(np.count_nonzero(np.any(filled, axis=0)))
        return rows

    def column(self, name: str) -> str:
        """Returns the name by which the file's owner knows one of Statcast's columns."""
        return self.own_names.get(name, name)
