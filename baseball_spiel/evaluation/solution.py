"""What every method returns."""

from __future__ import annotations

from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

from baseball_spiel.evaluation.figures import CardFigures, CountFigures, MeetingFigures

if TYPE_CHECKING:
    import pandas as pd

    from baseball_spiel.evaluation.lp_solution import LPSolution
    from baseball_spiel.game.game import BaseballGame
    from baseball_spiel.policies.policy import Policy


@dataclass(frozen=True, eq=False)
class Solution:
    """A pair of strategies and what follows from it. `solve` returns one.

    `value` is the batter's, in runs, or in wins where the game's payoff is. `outcomes` has each
    result's probability, `policy` is an OpenSpiel policy for both players, and `counts` is a
    DataFrame with the pitch mix, swing rate, gaps and leverage at each count. With a deck, `cards`
    has each card's strategy by count, and `face_up_value` is the value if both cards were shown.
    In a rematch, `value` is that of all the meetings together, `outcomes` is their mean, and
    `meetings` has each one's own figures.
    """

    game: BaseballGame
    method: str
    value: float
    exploitability: float  # half of NashConv, as in OpenSpiel
    outcomes: dict[str, float]  # probability by result
    policy: Policy = field(repr=False)
    _rows: list[CountFigures] = field(repr=False)
    lp: LPSolution | None = field(default=None, repr=False)  # from lp and double_oracle
    temperature: float | None = None  # from method="quantal"
    residual: float | None = None  # likewise: the largest error in a probability
    # The game's value lies in it, by the two best responses. It is given with secret cards.
    bracket: tuple[float, float] | None = None
    _cards: tuple[CardFigures, ...] = field(default=(), repr=False)
    interrupted: bool = False  # whether Ctrl-C stopped CFR before its limit
    _meetings: tuple[MeetingFigures, ...] = field(default=(), repr=False)  # of a rematch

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

    @cached_property
    def cards(self) -> pd.DataFrame:
        """One row per card and count, with the pitcher's mix or the batter's swing rate."""
        import pandas as pd

        return pd.DataFrame(self._card_rows())

    @cached_property
    def meetings(self) -> pd.DataFrame:
        """One row per meeting, with its value, its pitches and the probability of each result."""
        import pandas as pd

        only = MeetingFigures(1, self.value, self.outcomes, self._pitches_per_plate_appearance)
        return pd.DataFrame(
            {"meeting": each.meeting, "value": each.value, "pitches": each.pitches} | each.outcomes
            for each in self._meetings or [only]
        )

    @property
    def _pitches_per_plate_appearance(self) -> float:
        return sum(row.pitches_thrown for row in self._rows) / self.game.model.rules.meetings

    def _card_rows(self) -> list[dict[str, Any]]:
        return [row for card in self._cards for row in card.rows()]

    @property
    def face_up_value(self) -> float | None:
        """Exact, and the mean over all deals. None in a game with no deck."""
        cards = [card for card in self._cards if card.player == "pitcher"]
        total = sum(card.prior for card in cards)
        return sum(card.prior * card.face_up_value for card in cards) / total if cards else None

    def _double_oracle(self) -> dict[str, Any]:
        names = ("rounds", "share", "restricted_player") if self.method == "double_oracle" else ()
        return {name: getattr(self.lp, name) for name in names}

    def to_dict(self) -> dict[str, Any]:
        """What `solve --format=json` prints."""
        base_out = self.game.model.base_out
        quantal = {"temperature": self.temperature, "residual": self.residual}
        return {
            "game": str(self.game),
            "method": self.method,
            "bases": base_out.bases,
            "outs": base_out.outs,
            "unit": self.game.model.unit,
            "value": self.value,
            "exploitability": self.exploitability,
            **(quantal if self.temperature else {}),
            **self._double_oracle(),
            **({"interrupted": True} if self.interrupted else {}),
            **({"bracket": list(self.bracket)} if self.bracket else {}),
            **({"face_up_value": self.face_up_value} if self._cards else {}),
            "outcomes": dict(self.outcomes),
            "pitches_per_plate_appearance": self._pitches_per_plate_appearance,
            **({"meetings": list(map(asdict, self._meetings))} if self._meetings else {}),
            "counts": [row.to_dict() for row in self._rows],
            **({"cards": [asdict(card) for card in self._cards]} if self._cards else {}),
        }
