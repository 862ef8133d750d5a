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
    """Both players' strategies in a baseball game, and what follows from them.

    `solve` and `summarize` return one. In a rematch, `value` is that of all the meetings together,
    and `outcomes` is their mean.

    Attributes:
        game: The game that was solved.
        method: The method's name, or "given" from `summarize`.
        value: The batter's expected payoff, in runs, or in wins if the game is paid in those.
        exploitability: What a best response gains, as the mean over the two players. That is half
            of NashConv, as in OpenSpiel.
        outcomes: The probability of each way that a plate appearance can end.
        policy: An OpenSpiel policy for both players.
        lp: From "lp" and "double_oracle", the `LPSolution` with the plans and the duals.
        temperature: From "quantal", its temperature.
        residual: From "quantal", the most by which a probability departs from its definition.
        bracket: With secret cards, two numbers that the game's value is certified to lie between.
        interrupted: Whether Ctrl-C stopped CFR before its limit.

    Examples:
        >>> import baseball_spiel
        >>> solution = baseball_spiel.solve("python_tiny_baseball(outs=1)")
        >>> round(solution.value, 6), round(float(solution.counts["swing"][0]), 3)
        (-0.088125, 0.532)
    """

    game: BaseballGame
    method: str
    value: float
    exploitability: float
    outcomes: dict[str, float]
    policy: Policy = field(repr=False)
    _rows: list[CountFigures] = field(repr=False)
    lp: LPSolution | None = field(default=None, repr=False)
    temperature: float | None = None
    residual: float | None = None
    bracket: tuple[float, float] | None = None
    _cards: tuple[CardFigures, ...] = field(default=(), repr=False)
    interrupted: bool = False
    _meetings: tuple[MeetingFigures, ...] = field(default=(), repr=False)  # of a rematch

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Version 0.1 pickled each row as a dictionary.
        rows = [CountFigures(**row) if isinstance(row, dict) else row for row in state["_rows"]]
        vars(self).update(state, _rows=rows)

    @property
    def rows(self) -> list[CountFigures]:
        """The rows of `counts` as plain records."""
        return self._rows

    @cached_property
    def counts(self) -> pd.DataFrame:
        """A DataFrame with a row for each count.

        Its columns are `balls`, `strikes`, the batter's `value`, the chance of getting there as
        `reach`, `pitches_thrown`, the `pitch_mix` and the `swing` rate. Each player also has
        `action_values`, `gaps` from his best choice, the largest gap as `leverage`, and that times
        the reach as `weighted_leverage`, as in `pitcher_gaps`. A game with cues adds `cue_share`,
        `swing_by_cue` and `swing_gain_by_cue`, and a rematch adds `meeting`.
        """
        import pandas as pd  # slow to load, and `solve` does not need it

        return pd.DataFrame(self.to_dict()["counts"])

    @cached_property
    def cards(self) -> pd.DataFrame:
        """A DataFrame with a row for each card and count, which has its pitch mix or swing rate."""
        import pandas as pd

        return pd.DataFrame(self._card_rows())

    @cached_property
    def meetings(self) -> pd.DataFrame:
        """A DataFrame with a row for each meeting, which has its value, pitches and outcomes."""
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
        """The exact value if both cards were shown, over all deals. It is None with no deck."""
        cards = [card for card in self._cards if card.player == "pitcher"]
        total = sum(card.prior for card in cards)
        return sum(card.prior * card.face_up_value for card in cards) / total if cards else None

    def _double_oracle(self) -> dict[str, Any]:
        names = ("rounds", "share", "restricted_player") if self.method == "double_oracle" else ()
        return {name: getattr(self.lp, name) for name in names}

    def to_dict(self) -> dict[str, Any]:
        """Gathers the solution's figures.

        Returns:
            What `solve --format=json` prints.
        """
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
