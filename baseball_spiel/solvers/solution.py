"""What every method returns."""

from __future__ import annotations

import copy
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd
    from open_spiel.python.policy import Policy

    from baseball_spiel.efg.lp import LPSolution
    from baseball_spiel.game.game import BaseballGame


@dataclass(frozen=True, eq=False)
class Solution:
    """An equilibrium and what follows from it. Values are in runs, for the batter."""

    game: BaseballGame
    method: str
    value: float
    exploitability: float  # half of NashConv, as in OpenSpiel
    outcomes: dict[str, float]  # probability by result
    policy: Policy = field(repr=False)
    _rows: list[dict[str, Any]] = field(repr=False)
    lp: LPSolution | None = field(default=None, repr=False)  # x, y, p and q, from method="lp"

    @cached_property
    def counts(self) -> pd.DataFrame:
        """One row per count; the columns are the keys of `to_dict()["counts"]`."""
        import pandas as pd

        return pd.DataFrame(self.to_dict()["counts"])

    def to_dict(self) -> dict[str, Any]:
        """What `solve --format=json` prints."""
        record = self.game.model.record
        return {
            "game": str(self.game),
            "method": self.method,
            "bases": record.bases,
            "outs": record.outs,
            "value": self.value,
            "exploitability": self.exploitability,
            "outcomes": dict(self.outcomes),
            "pitches_per_plate_appearance": sum(row["pitches_thrown"] for row in self._rows),
            "counts": copy.deepcopy(self._rows),
        }
