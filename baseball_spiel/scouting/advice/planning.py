"""From a request to its plan: the forecast, the changes and the calls."""

import json
import math
from collections.abc import Hashable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from baseball_spiel.errors import notify
from baseball_spiel.formats.catalog import DATA
from baseball_spiel.model.league import HANDS
from baseball_spiel.model.rules import BATTER, PITCHER, PLAYERS
from baseball_spiel.pitches.roster import Side
from baseball_spiel.pitches.scorebook import dates_of
from baseball_spiel.scouting.advice.adjustment import Adjustment
from baseball_spiel.scouting.advice.calls import Calls, calls_of, changes_for
from baseball_spiel.scouting.advice.changes import Case, best_changes
from baseball_spiel.scouting.advice.evidence import players_scorebook, scout
from baseball_spiel.scouting.advice.observed import PER
from baseball_spiel.scouting.advice.places import decisions_of, worst_miss
from baseball_spiel.scouting.advice.request import Request
from baseball_spiel.scouting.advice.results import (
    Change,
    ForecastIntervals,
    Gains,
    Interval,
    Miss,
    Outlook,
    Paid,
    Pairing,
    Plan,
    Repeated,
    SidePlan,
)
from baseball_spiel.scouting.advice.split import Split, splits_of
from baseball_spiel.scouting.advice.worths import Worths
from baseball_spiel.scouting.players.sides import FEW_PITCHES, notes_on

PAID, REPEATED = DATA / "paid.json", DATA / "repeated.json"  # `make validation` measures them


def _tested() -> tuple[Paid, tuple[Repeated, ...]]:
    paid, repeated = (json.loads(path.read_text()) for path in (PAID, REPEATED))
    return Paid(**paid), tuple(Repeated(**each) for each in repeated)


def average_players(splits: Sequence[Split]) -> list[Split]:
    """Returns the league's average pitcher and batter, with the requested pair's hands."""
    request = replace(splits[0].request, league=replace(splits[0].league, rows=None))
    return [
        Split(request, [Side(s.label, s.hand) for s in split.sides], split.share)
        for split in splits
    ]


def _drawn(split: Split, samples: int, seed: int) -> Worths | None:
    each = [split.worths_if(draw) for draw in split.request.draws(samples, seed)]
    return Worths(*map(np.array, zip(*each, strict=True))) if each else None


def cases_of(
    adjustment: Adjustment, average: Sequence[Split], samples: int, seed: int
) -> list[Case]:
    return [
        Case(split, adjustment.solution(split), usual, _drawn(split, samples, seed))
        for split, usual in zip(adjustment.splits, average, strict=True)
    ]


def _warranted(request: Request, change: float) -> float:
    """Scales the share of pitches to change by the square root of the player's pitch count.

    A small sample leaves even his arsenal uncertain.
    """
    rows, named = request.league.rows, [side.rows for side in request.sides if side.pitches]
    pitches = np.count_nonzero(~rows["lacks_hand"][named[0]]) if rows and named else FEW_PITCHES
    if not change or pitches >= FEW_PITCHES:
        return change
    less = change * math.sqrt(pitches / FEW_PITCHES)
    notify(
        f"Small sample: with {pitches} pitches the plan changes {less:.1%} of them, "
        f"not {change:.1%}. That takes {FEW_PITCHES}."
    )
    return less


def _assumptions(request: Request, change: float) -> list[str]:
    rows = request.league.rows
    outside_mlb = [
        "The files give no zone height, so each batter has an average MLB batter's. Players may "
        "differ more in this league than in MLB, and the intervals allow for that only roughly."
    ]
    return (outside_mlb if rows is not None and rows["outside_mlb"].any() else []) + [
        "The forecast has both players keep their habits, over all runners and outs. What is "
        "known of each is pooled toward the league by how much MLB's players really differ.",
        f"The plan moves both players toward their better choices, until {change:.0%} of the "
        "pitches differ. It adds no pitch that the pitcher does not throw.",
        "Aims and what the batter sees are not recorded. They are those that best explain where "
        "the pitches went and which drew swings.",
        "A gain assumes that the opponent never adapts, and that a player can move an aim without "
        "losing anything else.",
        "Intervals cover all that is estimated for the named players, but not the league, the "
        "model, or a player who changes."
        if request.names_a_player
        else "With no player named there are no intervals: the league is taken as known.",
    ]


def _miss(case: Case, calls: Calls, sides: Miss | None = None) -> Miss | None:
    return worst_miss(case, {spot for call in calls if call for spot in call.spots}, sides)


def _side_plan(case: Case, listed: list[Change]) -> SidePlan:
    calls = calls_of(case, listed, case, listed)
    return SidePlan(
        **calls._asdict(),
        changes=changes_for(case.split, listed),
        decisions=list(decisions_of(case.split)),
        miss=_miss(case, calls),
    )


def _pairing(case: Case, listed: list[Change], usual: Case, side: SidePlan) -> Pairing:
    split = case.split
    first, second = (None if each.hand is None else HANDS[each.hand] for each in split.sides)
    calls = calls_of(case, listed, usual, side.changes)
    miss = _miss(case, calls, side.miss)
    return Pairing(
        pitcher_hand=first,
        batter_side=second,
        share=split.share,
        forecast=split.forecast,
        plan=case.plan,
        **calls._asdict(),
        scouting=scout(split.league.rows, split.sides, split.strike_zone),
        usual=side,
        worst_miss=miss.where if miss else None,
        miss=miss,
        strike_zone=split.strike_zone,
    )


def _dates(request: Request) -> dict[str, tuple[str, ...]]:
    if (rows := request.league.rows) is None or rows.scorebook is None:
        return {}
    return {
        PLAYERS[role]: dates_of(players_scorebook(rows, side, role))
        for role, side in enumerate(request.sides)
        if side.pitches
    }


def _changes(cases: Sequence[Case], player: int) -> list[Change]:
    return best_changes([change for case in cases for change, _ in case.changes(player)])


def _hands_of(splits: Sequence[Split]) -> Hashable:
    return tuple((*(side.hand for side in split.sides), split.share) for split in splits)


def _intervals(cases: Sequence[Case]) -> ForecastIntervals | None:
    if not (drawn := [case.split.share * case.drawn.forecast for case in cases if case.drawn]):
        return None
    value, strikeout, walk = map(Interval.of, np.sum(drawn, axis=0).T)
    return ForecastIntervals(len(drawn[0]), value, strikeout, walk)


class Planner:
    """Makes plans for the requests of one pitcher.

    What is the same for two batters is worked out once.
    """

    def __init__(self, change: float, samples: int, seed: int) -> None:
        self._change, self._samples, self._seed = change, samples, seed
        self._averages: dict[Hashable, Adjustment] = {}
        self._usual: dict[Hashable, tuple[Case, SidePlan]] = {}

    def _average(self, adjustment: Adjustment, change: float) -> Adjustment:
        """Returns the adjustment of average players with the same hands."""
        if not adjustment.splits[0].request.names_a_player:
            return adjustment
        if (key := (_hands_of(adjustment.splits), change)) not in self._averages:
            self._averages[key] = Adjustment(average_players(adjustment.splits), change)
        return self._averages[key]

    def _against_anyone(
        self, case: Case, listed: list[Change], change: float
    ) -> tuple[Case, SidePlan]:
        """Returns the pitcher's case and plan against an average batter from the same side."""
        pitcher, batter = case.split.request.sides
        if not batter.pitches:
            return case, _side_plan(case, listed)
        if (key := tuple(side.hand for side in case.split.sides)) not in self._usual:
            sides = case.split.sides[PITCHER], Side(batter.label, key[BATTER])
            split = Split(replace(case.split.request, sides=(pitcher, sides[BATTER])), sides, 1.0)
            planned = Adjustment([split], change if pitcher.pitches else self._change)
            (usual,) = cases_of(planned, [case.average], self._samples, self._seed)
            self._usual[key] = usual, _side_plan(usual, _changes([usual], PITCHER))
        return self._usual[key]

    def plan(self, request: Request, path: Path | None) -> Plan:
        """Returns the request's plan, and saves the players' kernel at `path` if there is one."""
        change, splits = _warranted(request, self._change), splits_of(request)
        if path:
            path = splits[0].save(path)
        adjustment = Adjustment(splits, change)
        league = self._average(adjustment, change)
        cases = cases_of(adjustment, league.splits, self._samples, self._seed)
        changes = [_changes(cases, player) for player in (PITCHER, BATTER)]
        listed = changes[PITCHER]
        pairings = [_pairing(c, listed, *self._against_anyone(c, listed, change)) for c in cases]
        if adjustment.temperature and adjustment.change < 0.95 * change:
            notify(f"No plan changes more than {adjustment.change:.0%} of these pitches.")
        if path and len(splits) > 1:
            hands = f"{pairings[0].pitcher_hand} against {pairings[0].batter_side}"
            notify(f"A kernel has one pair of hands, so {path.name} is that of {hands}.")
        gains = (PER * np.concatenate([adjustment.gains, league.gains])).tolist()
        rows, sides = request.league.rows, request.sides
        notes = {who: notes_on(rows, sides[role], role) for role, who in enumerate(PLAYERS)}
        return Plan(
            game=request.game,
            evidence=request.evidence,
            season=request.league.season,
            arsenal=request.league.arsenal(splits[0].sides),
            pairings=pairings,
            league=Outlook.of([s.forecast for s in league.splits], [s.share for s in splits]),
            change=adjustment.change,
            temperature=adjustment.temperature,
            changes=changes[PITCHER],
            batter_changes=changes[BATTER],
            gains=Gains(gains[0], gains[1], gains[2], gains[3], *_tested()),
            intervals=_intervals(cases),
            assumptions=_assumptions(request, adjustment.change),
            kernel_path=path,
            league_pitches=request.league.own_pitches.get(request.league.season, 0),
            simulated=rows is not None and rows.origin.is_simulated,
            batter_switches=sides[BATTER].switches,
            pitch_names=request.pitch_names,
            notes=notes | ({"files": rows.origin.notes} if rows and rows.origin.notes else {}),
            scouting=scout(rows, sides, splits[0].strike_zone, by_hands=False),
            dates=_dates(request),
        )
