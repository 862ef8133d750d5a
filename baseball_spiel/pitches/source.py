"""One table of pitches that can be read, whatever holds it."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field

import pyarrow as pa

Batches = Iterator[list[pa.Array]]


@dataclass
class Source:
    """`read` yields batches of the columns at the given positions."""

    name: str
    columns: list[str]
    estimated_rows: int
    read: Callable[[list[int]], Batches]
    is_bare_header: bool = False
    malformed_rows: int = 0  # known once it has been read
    is_statcast: bool = True
    own_names: Mapping[str, str] = field(default_factory=dict)  # of columns, by Statcast's

    def column(self, name: str) -> str:
        """As the file's owner knows it."""
        return self.own_names.get(name, name)
