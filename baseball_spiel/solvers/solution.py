"""What every method returns."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

from baseball_spiel.solvers.figures import CountFigures

if TYPE_CHECKING:
    import pandas as pd
    from open_spiel.python.policy import Policy

    from baseball_spiel.efg.lp import LPSolution
    from baseball_spiel.game.game import BaseballGame


@dataclass(frozen=True, eq=False)
class Solution:
    """A pair of strategies and what follows from it. `solve` returns one.

    `value` is the batter's, in runs, or in wins where the game's payoff is. `outcomes` has each
    result's probability, `policy` is an OpenSpiel policy for both players, and `counts` is a
    DataFrame with the pitch mix, swing rate, gaps and leverage at each count.
    """

    game: BaseballGame
    method: str
    value: float
    exploitability: float  # half of NashConv, as in OpenSpiel
    outcomes: dict[str, float]  # probability by result
    policy: Policy = field(repr=False)
    _rows: list[CountFigures] = field(repr=False)
    lp: LPSolution | None = field(default=None, repr=False)  # x, y, p and q, from method="lp"
    temperature: float | None = None  # from method="quantal"
    residual: float | None = None  # likewise: the largest error in a probability

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Version 0.1 pickled each row as a dictionary.
        rows = [CountFigures(**row) if isinstance(row, dict) else row for row in state["_rows"]]
        vars(self).update(state, _rows=rows)

    @property
    def rows(self) -> list[CountFigures]:
        """`counts` as plain records."""
        return self._rows

    @cached_property
    def counts(self) -> pd.DataFrame:
        """One row per count; the columns are the keys of `to_dict()["counts"]`."""
        import pandas as pd  # slow to load, and `solve` does not need it

        return pd.DataFrame(self.to_dict()["counts"])

    def to_dict(self) -> dict[str, Any]:
        """What `solve --format=json` prints."""
        record = self.game.model.record
        quantal = {"temperature": self.temperature, "residual": self.residual}
        return {
            "game": str(self.game),
            "method": self.method,
            "bases": record.bases,
            "outs": record.outs,
            "unit": self.game.model.unit,
            "value": self.value,
            "exploitability": self.exploitability,
            **(quantal if self.temperature else {}),
            "outcomes": dict(self.outcomes),
            "pitches_per_plate_appearance": sum(row.pitches_thrown for row in self._rows),
            "counts": [row.to_dict() for row in self._rows],
        }
