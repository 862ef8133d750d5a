"""The neutral table: pitches as arrays, with every drop counted."""

from collections import Counter
from dataclasses import dataclass, field, replace

import numpy as np

from baseball_spiel.errors import notify
from baseball_spiel.model.rules import PLAYERS
from baseball_spiel.numerics.arrays import Array
from baseball_spiel.pitches.names import Directory

NO_KEY = -1
PITCHES_PER_KEY = 1_000  # a key is (game, plate appearance, pitch) in base 1,000
# Real downloads lose about 1% of their rows at most.
SUSPECT_LOSS = 0.05
_HAND_FLAGS = {"p_throws": "pitcher_hand", "stand": "batter_side"}


@dataclass(frozen=True)
class Account:
    rows_read: int
    rows_used: int
    dropped: dict[str, int]  # by reason


@dataclass
class Origin:
    """What is known of the files as a whole."""

    own_names: dict[str, str] = field(default_factory=dict)  # of columns, by Statcast's
    labels: list[str] = field(default_factory=list)  # the teams' names, by code
    is_filtered: bool = False
    is_simulated: bool = False
    offset: float = 0.0  # feet to the catcher's right of the plate, from which `x` is measured
    notes: list[str] = field(default_factory=list)  # that a page made from them must repeat

    def note(self, message: str) -> None:
        self.notes.append(message)
        notify(message)

    def column(self, name: str) -> str:
        return self.own_names.get(name, name)

    def reasons(self, dropped: Counter[str]) -> str:
        return ", ".join(f"{n:,} for {self.column(reason)}" for reason, n in dropped.most_common())

    def losses(self, dropped: Counter[str]) -> str:
        """Returns why rows were dropped and what would keep them, in the files' own words."""
        ((main, _),) = dropped.most_common(1)
        remedies = {
            "outside_dates": "Widen start and end",
            "spring_or_exhibition": "Add spring to keep them",
        }
        return f"Rows dropped: {self.reasons(dropped)}. {remedies.get(main) or remedy_for(main)}."


def games_of(keys: Array) -> Array:
    """Returns the game in each key. Rows with no key share a negative one."""
    return keys // PITCHES_PER_KEY**2


def remedy_for(column: str) -> str:
    if column in _HAND_FLAGS:
        return f"Fill it in, or give {_HAND_FLAGS[column]} as R or L"
    return "Check those columns"


@dataclass
class Rows:
    """Equally long arrays by name, and the account of the rows that are gone."""

    arrays: dict[str, Array]
    rows_read: int = 0
    dropped: Counter[str] = field(default_factory=Counter)
    directory: Directory = field(default_factory=Directory)  # of dropped rows' players too
    origin: Origin = field(default_factory=Origin)
    scorebook: "Rows | None" = None  # as `scorebook_of` gives it, if the job needs one
    _gone: dict[tuple[str, str], Array] = field(default_factory=dict)  # ids, by (role, reason)

    def __getitem__(self, name: str) -> Array:
        return self.arrays[name]

    def __len__(self) -> int:
        return len(self.arrays["key"])

    def account(self) -> Account:
        return Account(self.rows_read, len(self), dict(self.dropped))

    def where(self, kept: Array) -> "Rows":
        arrays = {name: array[kept] for name, array in self.arrays.items()}
        return replace(self, arrays=arrays, dropped=self.dropped.copy(), _gone=dict(self._gone))

    def modelled(self) -> "Rows":
        """Returns the rows without those that lack a hand which the model needs."""
        return self.where(~self["lacks_hand"]) if self["lacks_hand"].any() else self

    def drop(self, reasons: dict[str, Array]) -> None:
        """Removes the marked rows, counting each under the first reason that applies."""
        kept = np.ones(len(self), bool)
        for reason, marked in reasons.items():
            self.dropped += Counter({reason: int(np.count_nonzero(gone := marked & kept))})
            self._gone |= {(r, reason): self[r][gone] for r in PLAYERS if r in self.arrays}
            kept &= ~marked
        self.keep(kept)

    def dropped_of(self, role: str, number: int) -> Counter[str]:
        """Returns one player's share of `dropped`."""
        by_reason = {why: ids for (whose, why), ids in self._gone.items() if whose == role}
        return +Counter(
            {why: int(np.count_nonzero(ids == number)) for why, ids in by_reason.items()}
        )

    def keep(self, rows: Array) -> None:
        for name, array in self.arrays.items():  # one at a time, to bound memory
            self.arrays[name] = array[rows]
