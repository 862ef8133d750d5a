"""`plan`: what will happen if two players keep their habits, and what each should change."""

import json
import math
from collections.abc import Sequence
from dataclasses import replace
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from baseball_spiel import progress
from baseball_spiel.advice.adjustment import Adjustment
from baseball_spiel.advice.changes import Case, best_changes
from baseball_spiel.advice.moves import Worths
from baseball_spiel.advice.observed import PER
from baseball_spiel.advice.request import Request, checked_game, read_request
from baseball_spiel.advice.results import (
    DEFAULT_CHANGE,
    ForecastIntervals,
    Gains,
    Interval,
    Outlook,
    Paid,
    Pairing,
    Plan,
)
from baseball_spiel.advice.split import Split, splits_of
from baseball_spiel.errors import InputError, notify
from baseball_spiel.formats.atomic import PathLike
from baseball_spiel.formats.catalog import DATA
from baseball_spiel.game.loading import AnyGame
from baseball_spiel.model.league import HANDS
from baseball_spiel.model.rules import BATTER, PITCHER
from baseball_spiel.pitches.read import Date
from baseball_spiel.pitches.roster import Side
from baseball_spiel.players.sides import FEW_PITCHES
from baseball_spiel.solvers.count_state import solve_count_state
from baseball_spiel.solvers.solution import Solution

PAID = DATA / "paid.json"  # `make validation` measures it


def average_players(splits: list[Split]) -> list[Split]:
    """With the same hands."""
    request = replace(splits[0].request, league=replace(splits[0].league, rows=None))
    return [
        Split(request, [Side(side.label, side.hand) for side in split.sides], split.share)
        for split in splits
    ]


def cases_of(own: Adjustment, average: Sequence[Split], samples: int, seed: int) -> list[Case]:
    draws = own.splits[0].request.draws(samples, seed)
    drawn = zip(*([split.worths_if(draw) for split in own.splits] for draw in draws), strict=True)
    stacked = [Worths(*map(np.array, zip(*each, strict=True))) for each in drawn]
    return [
        Case(split, own.solution(split), average[number], stacked[number] if stacked else None)
        for number, split in enumerate(own.splits)
    ]


def _warranted(request: Request, change: float) -> float:
    """A few pitches leave even his arsenal in doubt, so the plan moves less: as their root."""
    known = next((side for side in request.sides if side.pitches), None)
    if not (change and known and known.pitches and known.pitches < FEW_PITCHES):
        return change
    less = change * math.sqrt(known.pitches / FEW_PITCHES)
    notify(
        f"Small sample: with {known.pitches} pitches the plan changes {less:.1%} of them, "
        f"not {change:.1%}. That takes {FEW_PITCHES}."
    )
    return less


def _assumptions(request: Request, change: float) -> list[str]:
    return [
        "The forecast has both players keep their habits, over all runners and outs. What is "
        "known of each is pooled toward MLB by how much its players really differ.",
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


def _pairing(split: Split, solution: Solution) -> Pairing:
    first, second = (None if side.hand is None else HANDS[side.hand] for side in split.sides)
    return Pairing(
        first, second, split.share, split.forecast, solution, solve_count_state(split.game)
    )


def plan(
    pitches: Any = None,
    *,
    pitcher: str | int | None = None,
    batter: str | int | None = None,
    change: float = DEFAULT_CHANGE,
    game: AnyGame = "python_mlb_baseball",
    out: PathLike | None = None,
    samples: int = 100,
    seed: int = 0,
    start: Date = None,
    end: Date = None,
    spring: bool = False,
) -> Plan:
    """Forecasts two players' plate appearance, and advises each on what to change.

    A player is an MLB id, a name, L or R, or is left out for the league, of both hands. `pitches`,
    `start`, `end` and `spring` are as for `fit`. `change` is the share of pitches that may differ
    from the habit; a player with under 500 pitches gets less. `game` sets the situation, as in
    "python_mlb_baseball(bases=13,outs=1)", and `samples` the draws behind each interval. The
    players' kernel is saved only if `out` is given.

    The result has the pitcher's `changes`, the `batter_changes` and the `gains`. Its `to_dict()`
    also has the `forecast`, the `plan` and `nash` play, and `write_report` makes a page of it.
    """
    if not (isinstance(change, Real) and 0 <= change < 1):
        raise InputError(f"change is {change!r}. Give a share from 0 to below 1, such as 0.15.")
    game = checked_game(game, pitches, out, samples, seed)
    request = read_request(game, pitches, pitcher, batter, start=start, end=end, spring=spring)
    change = _warranted(request, change)
    path = None if out is None else Path(out).expanduser().absolute()
    with progress.track("Planning", 4) as advance:
        splits = splits_of(request)
        if path:
            splits[0].save(path)
        advance(1)
        own = league = Adjustment(splits, change)
        advance(1)
        if request.names_a_player:
            league = Adjustment(average_players(splits), change)
        advance(1)
        cases = cases_of(own, league.splits, samples, seed)
        pairings = [_pairing(case.split, case.plan) for case in cases]
    if own.temperature and own.change < 0.95 * change:
        notify(f"No plan changes more than {own.change:.0%} of these pitches.")
    if path and len(splits) > 1:
        hands = f"{pairings[0].pitcher_hand} against {pairings[0].batter_side}"
        notify(f"A kernel has one pair of hands, so {out} is that of {hands}.")
    shares = [split.share for split in splits]
    changes = [
        best_changes([change for case in cases for change, _ in case.changes(player)])
        for player in (PITCHER, BATTER)
    ]
    drawn = [case.split.share * case.drawn.forecast for case in cases if case.drawn]
    gains = (PER * np.concatenate([own.gains, league.gains])).tolist()
    return Plan(
        game=game,
        evidence=request.evidence,
        season=request.league.season,
        arsenal=request.league.arsenal(splits[0].sides),
        pairings=pairings,
        league=Outlook.of([split.forecast for split in league.splits], shares),
        change=own.change,
        temperature=own.temperature,
        changes=changes[PITCHER],
        batter_changes=changes[BATTER],
        gains=Gains(gains[0], gains[1], gains[2], gains[3], Paid(**json.loads(PAID.read_text()))),
        intervals=ForecastIntervals(samples, *map(Interval.of, np.sum(drawn, axis=0).T))
        if drawn
        else None,
        assumptions=_assumptions(request, own.change),
        kernel_path=path,
    )
