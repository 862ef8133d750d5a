"""What `plan` returns, and the parts that `matchup` shares."""

from dataclasses import asdict, dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from baseball_spiel.evaluation.figures import CountFigures, mixed_row
from baseball_spiel.evaluation.solution import Solution
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.moved import renamed
from baseball_spiel.pitches.rows import Account
from baseball_spiel.scouting.advice.evidence import Scouting
from baseball_spiel.scouting.advice.strike_zone import RULE_BOOK, StrikeZone
from baseball_spiel.solvers.count_state import solve_count_state

STYLES = ("forecast", "plan", "nash")
LEVEL = 0.9
DEFAULT_CHANGE = 0.15  # and the one that `Paid` is measured at
_NOT_SCOUTED = Scouting()


@dataclass(frozen=True)
class Interval:
    low: float
    high: float

    @classmethod
    def of(cls, samples: Any) -> "Interval":
        """Returns the samples' interval.

        Weibull's quantiles hold a further sample as often as LEVEL says, even among few.
        """
        ends = (1 - LEVEL) / 2, (1 + LEVEL) / 2
        return cls(*np.quantile(samples, ends, method="weibull").tolist())


@dataclass(frozen=True)
class Evidence:
    """Who plays, and how many pitches are known of him."""

    pitcher: str
    batter: str
    pitcher_id: int | None = None
    batter_id: int | None = None
    pitcher_pitches: int | None = None
    batter_pitches: int | None = None
    position_player: bool = False
    account: Account | None = None

    def to_dict(self) -> dict[str, Any]:
        flat = asdict(self)
        account = flat.pop("account")
        return flat | (account or {})


@dataclass(frozen=True)
class Change:
    """One piece of advice, such as fewer changeups with two strikes.

    Attributes:
        text: The advice in words.
        player: "pitcher" or "batter".
        balls: With `strikes`, the commonest of its counts.
        strikes: With `balls`, the commonest of its counts.
        opponent_hand: The hand that it is for, "R" or "L".
        pitch: The type, or for a batter the family that it looks like. It is empty for any.
        where: The place in words. It is empty for anywhere.
        usual: The share of the pitches at those counts, or the swing rate, by his habits.
        planned: The same in the plan.
        worth_per_100: What it gains in 100 plate appearances against that hand.
        interval: The 90% interval of that worth, if there are samples.
        supported: Whether enough pitches put that interval above both 0 and the league's worth. It
            is None with no interval.
        counts: The counts that it is for.
        own_hand: The player's own hand, if he stands for those of either.
        pitches: How many such pitches he threw or saw there. If he is not named, they are his
            opponent's.
        league_worth_per_100: What the same shift would gain an average player.
    """

    text: str
    player: str
    balls: int
    strikes: int
    opponent_hand: str | None
    pitch: str
    where: str
    usual: float
    planned: float
    worth_per_100: float
    interval: Interval | None
    supported: bool | None
    counts: tuple[str, ...] = ()
    own_hand: str | None = None
    pitches: int | None = None
    league_worth_per_100: float | None = None


@dataclass(frozen=True)
class Call:
    """What to throw a batter at some counts, in one line.

    Attributes:
        text: The call in words.
        pitches: Each pitch that it names, as a type and a place.
        own: Whether it differs from the call for any batter from his side.
        pitches_seen: How many first pitches, or two-strike pitches, the batter has seen.
        apart: The part of the call that is not true of any batter from his side.
        counts: The counts that it is for.
        spots: The ninths of the zone at which it asks for more pitches.
    """

    text: str
    pitches: tuple[tuple[str, str], ...]
    own: bool
    pitches_seen: int | None
    apart: str = ""
    counts: tuple[str, ...] = ()
    spots: tuple[str, ...] = ()


@dataclass(frozen=True)
class Miss:
    """The ninth of the zone that a pitcher should keep away from."""

    where: str
    aimed_there: tuple[str, ...]  # the types whose maps are darkest there all the same
    pitches: int | None  # real ones that arrived there: to the batter, or else from the pitcher
    of: int | None


@dataclass(frozen=True)
class Decision:
    """A place where a batter should swing at one type of pitch, or should lay off it."""

    pitch: str
    two_strikes: bool
    swing: bool
    where: str
    share: float  # of those pitches, that arrive there


@dataclass(frozen=True)
class SidePlan:
    """The pitcher's plan for an average batter from one side, and that batter's for him."""

    start: Call
    finish: Call
    changes: list[Change]
    decisions: list[Decision]
    # Older pickles have these defaults.
    put_away: Call | None = None
    two_two: Call | None = None
    miss: Miss | None = None


@dataclass(frozen=True)
class Paid:
    """The share of promised gains from the mix of types that held-out pitches paid."""

    share: float
    low: float
    high: float
    level: float
    pitchers: int
    pitches: int


@dataclass(frozen=True)
class Repeated:
    """The share of the differences between batters in the model that held-out pitches showed."""

    by: str  # "pitch type" or "place"
    share: float
    low: float
    high: float
    batters: int


@dataclass(frozen=True)
class Gains:
    """What whole plans gain in 100 plate appearances, if the opponent keeps his habits.

    Attributes:
        pitcher_per_100: The pitcher's gain, as the model promises it.
        batter_per_100: The batter's gain.
        league_pitcher_per_100: What an average pitcher's plan would gain.
        league_batter_per_100: What an average batter's plan would gain.
        paid: The share of such gains from the mix of types that later pitches bore out.
        repeated: The same for the model's differences between batters.
    """

    pitcher_per_100: float
    batter_per_100: float
    league_pitcher_per_100: float
    league_batter_per_100: float
    paid: Paid
    repeated: tuple[Repeated, ...] = ()


@dataclass(frozen=True)
class ForecastIntervals:
    samples: int
    value: Interval
    strikeout: Interval
    walk: Interval
    level: float = LEVEL


@dataclass(frozen=True, eq=False)
class Pairing:
    """The forecast and the plan for one pair of hands.

    Attributes:
        pitcher_hand: "R" or "L", or None if the game's kernel knows of no hands.
        batter_side: The same for the batter.
        share: How often this pair of hands occurs.
        forecast: The `Solution` in which both players keep their habits.
        plan: The `Solution` in which both follow the plan.
        start: The `Call` for the first pitch.
        finish: One `Call` for 0-2, 1-2 and 2-2 together.
        scouting: What the rows show before any model, against the other's hand.
        usual: The calls and the changes for an average batter from this side.
        worst_miss: The ninth of the zone that the pitcher should keep away from, in words.
        strike_zone: The zone that the league's umpires call.
        put_away: The `Call` for 0-2 and 1-2.
        two_two: The `Call` for 2-2.
        miss: `worst_miss` with the real pitches behind it.
    """

    pitcher_hand: str | None
    batter_side: str | None
    share: float
    forecast: Solution
    plan: Solution
    # Older pickles have these defaults.
    start: Call | None = None
    finish: Call | None = None
    scouting: Scouting = _NOT_SCOUTED
    usual: SidePlan | None = None
    worst_miss: str | None = None
    strike_zone: StrikeZone = RULE_BOOK
    put_away: Call | None = None
    two_two: Call | None = None
    miss: Miss | None = None

    @cached_property
    def nash(self) -> Solution:
        """The `Solution` in which both players play an equilibrium of the same game."""
        return solve_count_state(self.forecast.game)

    def figures(self, style: str) -> dict[str, Any]:
        """Gathers the figures of one way to play.

        Args:
            style: "forecast", "plan" or "nash".

        Returns:
            Its value, its outcomes and its rows by count, as in the JSON.
        """
        return Outlook.of([getattr(self, style)], [1.0]).to_dict()

    def to_dict(self) -> dict[str, Any]:
        """Gathers this pair of hands' figures and calls.

        Returns:
            One of the `pairings` that `plan --format=json` prints.
        """
        names = "start", "finish", "put_away", "two_two", "miss", "usual"
        parts = {name: getattr(self, name) for name in names}
        return (
            vars(self)
            | {style: self.figures(style) for style in STYLES}
            | {name: part and asdict(part) for name, part in parts.items()}
            | {"scouting": self.scouting.to_dict()}
            | {"strike_zone": self.strike_zone.outline(self.batter_side).round(2).tolist()}
        )


@dataclass(frozen=True)
class Outlook:
    """One style of play over all pairings, with the figures of a `Solution`."""

    value: float
    exploitability: float
    outcomes: dict[str, float]
    pitches_per_plate_appearance: float
    counts: list[CountFigures] = field(repr=False)

    @classmethod
    def of(cls, solutions: list[Solution], shares: list[float]) -> "Outlook":
        def mean(numbers: list[float]) -> float:
            return float(np.dot(numbers, shares))

        by_count = zip(*(solution.rows for solution in solutions), strict=True)
        counts = [mixed_row(rows, shares) for rows in by_count]
        return cls(
            mean([solution.value for solution in solutions]),
            mean([solution.exploitability for solution in solutions]),
            {n: mean([s.outcomes[n] for s in solutions]) for n in solutions[0].outcomes},
            sum(row.pitches_thrown for row in counts),
            counts,
        )

    def to_dict(self) -> dict[str, Any]:
        counts = [row.to_dict() for row in self.counts]
        return vars(self) | {"outcomes": dict(self.outcomes), "counts": counts}


@dataclass(frozen=True, eq=False)
class Plan:
    """A forecast and advice for two players, which `plan` returns.

    Attributes:
        game: The league's game, which the players were fitted against.
        evidence: Who plays, and how many pitches are known of each.
        season: The season that is played in.
        arsenal: The types of pitch that the pitcher throws.
        pairings: A `Pairing` for each pair of hands, commonest first.
        league: The forecast for average players with the same hands.
        change: The share of pitches that the plan changes.
        temperature: The temperature of the quantal play that does so, or None if nothing changes.
        changes: Each `Change` that is asked of the pitcher, with the one worth most first.
        batter_changes: The same for the batter.
        gains: The `Gains` of each player's whole plan.
        intervals: The forecast's 90% intervals, or None if nobody is named or there are no samples.
        assumptions: Sentences on what the plan assumes.
        kernel_path: The file of the players' kernel, if one was saved.
        league_pitches: How many pitches the league was fitted to, or 0 if it is the kernel's own.
        simulated: Whether the pitches are from `baseball-spiel sample`.
        batter_switches: Whether the batter bats from both sides.
        pitch_names: What the pitcher calls each type of pitch.
        notes: The notices on the "pitcher", on the "batter" and on the "files".
        scouting: What the rows show before any model, against both hands.
        dates: Each named player's first and last date as YYYY-MM-DD, if the files have dates.
    """

    game: BaseballGame
    evidence: Evidence
    season: int
    arsenal: tuple[str, ...]
    pairings: list[Pairing] = field(repr=False)
    league: Outlook = field(repr=False)
    change: float
    temperature: float | None
    changes: list[Change] = field(repr=False)
    batter_changes: list[Change] = field(repr=False)
    gains: Gains
    intervals: ForecastIntervals | None = field(repr=False)
    assumptions: list[str] = field(repr=False)
    kernel_path: Path | None = None
    league_pitches: int = 0
    simulated: bool = False
    batter_switches: bool = False
    pitch_names: dict[str, str] = field(default_factory=dict, repr=False)
    notes: dict[str, list[str]] = field(default_factory=dict, repr=False)
    scouting: Scouting = field(default=_NOT_SCOUTED, repr=False)
    dates: dict[str, tuple[str, ...]] = field(default_factory=dict, repr=False)

    def __setstate__(self, state: dict[str, Any]) -> None:
        added: dict[str, Any] = {"pitch_names": {}, "notes": {}, "dates": {}}
        vars(self).update(added | renamed(state, billing="evidence"))

    @property
    def billing(self) -> Evidence:
        """An earlier name of `evidence`."""
        return self.evidence

    @property
    def pitcher(self) -> str:
        """The pitcher's name, or words for the pitchers that he stands for."""
        return self.evidence.pitcher

    @property
    def batter(self) -> str:
        """The batter's name, or words for the batters that he stands for."""
        return self.evidence.batter

    def outlook(self, style: str) -> Outlook:
        """Sums up one style of play over all pairs of hands.

        Args:
            style: "forecast" for the players' habits, "plan", or "nash" for the equilibrium.

        Returns:
            The `value`, `exploitability`, `outcomes` and `counts` of that play.
        """
        solutions = [getattr(pairing, style) for pairing in self.pairings]
        return Outlook.of(solutions, [pairing.share for pairing in self.pairings])

    def to_dict(self) -> dict[str, Any]:
        """Gathers the whole plan, with the `forecast`, the `plan` and `nash` play.

        Returns:
            What `plan --format=json` prints.
        """
        model = self.game.model
        styles = {style: self.outlook(style).to_dict() for style in STYLES}
        styles["plan"] |= {"change": self.change, "temperature": self.temperature}
        return self.evidence.to_dict() | {
            "game": str(self.game),
            **model.base_out._asdict(),
            "unit": model.unit,
            "season": self.season,
            "arsenal": list(self.arsenal),
            "changes": [asdict(change) for change in self.changes],
            "batter_changes": [asdict(change) for change in self.batter_changes],
            "gains": asdict(self.gains),
            "intervals": self.intervals and asdict(self.intervals),
            **styles,
            "league": {k: v for k, v in self.league.to_dict().items() if k != "counts"},
            "league_pitches": self.league_pitches,
            "pairings": [pairing.to_dict() for pairing in self.pairings],
            "scouting": self.scouting.to_dict(),
            "pitch_names": dict(self.pitch_names),
            "notes": {role: list(notes) for role, notes in self.notes.items()},
            "dates": {role: list(dates) for role, dates in self.dates.items()},
            "simulated": self.simulated,
            "batter_switches": self.batter_switches,
            "assumptions": list(self.assumptions),
            "kernel": self.kernel_path and str(self.kernel_path),
        }


@dataclass(frozen=True, eq=False)
class Lineup:
    """One pitcher's plans against several batters, which `plan_lineup` returns.

    Attributes:
        plans: A `Plan` for each batter, in order.
        opponent: The batters' team, if they were picked from it.
        left_out: Sentences on that team's other batters.
        lineup: "busiest" or "latest", or None if the batters were listed.
        basis: A sentence on how the batters were picked.
        date: The date of the latest line-up, as YYYY-MM-DD.
    """

    plans: list[Plan]
    opponent: str | None = None
    left_out: tuple[str, ...] = ()
    lineup: str | None = None
    basis: str = ""
    date: str | None = None

    def to_dict(self) -> dict[str, Any]:
        """Gathers all of the plans.

        Returns:
            What `plan --format=json` prints for a line-up.
        """
        return {
            "pitcher": self.plans[0].pitcher,
            "pitcher_id": self.plans[0].evidence.pitcher_id,
            "opponent": self.opponent,
            "lineup": self.lineup,
            "date": self.date,
            "left_out": list(self.left_out),
            "plans": [plan.to_dict() for plan in self.plans],
        }
