"""`plan`: what will happen if two players keep their habits, and what each should change."""

import json
from collections.abc import Sequence
from dataclasses import replace
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from baseball_spiel import progress
from baseball_spiel.advice.adjustment import Adjustment
from baseball_spiel.advice.changes import Move, Worths, moves_between
from baseball_spiel.advice.observed import PER
from baseball_spiel.advice.request import Request, checked_game, read_request
from baseball_spiel.advice.results import (
    Change,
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
from baseball_spiel.model.rules import BATTER, PITCHER, PLAYERS
from baseball_spiel.pitches.read import Date
from baseball_spiel.pitches.roster import Side
from baseball_spiel.solvers.count_state import solve_count_state
from baseball_spiel.solvers.solution import Solution

DEFAULT_CHANGE = 0.15
MOST_CHANGES = 5
PAID = DATA / "paid.json"  # `make validation` measures it
_PLURALS = {
    "four_seam": "four-seamers",
    "breaking": "breaking balls",
    "offspeed": "offspeed pitches",
}


def plural_of(kind: str) -> str:
    return _PLURALS.get(kind, f"{kind}s")


def _words(move: Move, count: str, hand: int | None) -> str:
    more, shares = move.planned > move.usual, f"{move.usual:.0%} to {move.planned:.0%}"
    against = ("to", "against")[move.player]
    handed = "" if hand is None else f" {against} {('right', 'left')[hand]}-handers"
    if move.player == PITCHER:
        what = f"{'more' if more else 'fewer'} {plural_of(move.kind)} {move.where}".rstrip()
    else:
        seen = f"what look like {plural_of(move.kind)}" if move.kind else "pitches that look"
        what = f"swing {'more' if more else 'less'}" + (
            f" at {seen} {move.where}" if move.where else ""
        )
    return f"{count}{handed}: {what}, {shares}"


def _changes(
    splits: list[Split], pairings: list[Pairing], drawn: Sequence[list[Worths]]
) -> list[list[Change]]:
    """By player: the best move at each count, for the counts where that is worth most."""
    moves = [
        (PER * move.worth(split.worths), number, move)
        for number, (split, pairing) in enumerate(zip(splits, pairings, strict=True))
        for move in moves_between(pairing.forecast, pairing.plan)
    ]
    changes: list[dict[tuple[int, int | None], Change]] = [{}, {}]
    for worth, number, move in sorted(moves, key=lambda each: -each[0]):
        own, hand = changes[move.player], splits[number].sides[1 - move.player].hand
        if worth <= 0 or len(own) == MOST_CHANGES or (move.place, hand) in own:
            continue
        balls, strikes = divmod(move.place, splits[number].model.rules.strikes)
        interval = Interval.of([PER * move.worth(d[number]) for d in drawn]) if drawn else None
        supported = None if interval is None else interval.low > 0
        text, faced = (
            _words(move, f"{balls}-{strikes}", hand),
            None if hand is None else HANDS[hand],
        )
        what = move.kind, move.where, move.usual, move.planned, worth, interval, supported
        own[move.place, hand] = Change(text, PLAYERS[move.player], balls, strikes, faced, *what)
    return [list(own.values()) for own in changes]


def _average_players(splits: list[Split]) -> list[Split]:
    """With the same hands."""
    request = replace(splits[0].request, league=replace(splits[0].league, rows=None))
    return [
        Split(request, [Side(side.label, side.hand) for side in split.sides], split.share)
        for split in splits
    ]


def _assumptions(request: Request, change: float) -> list[str]:
    return [
        "The forecast has both players keep their habits, over all runners and outs. Outcomes, "
        "habits and control are pooled toward MLB's by how much its players really differ.",
        f"The plan moves both players toward their better choices, until {change:.0%} of the "
        "pitches differ. It adds no pitch that the pitcher does not throw.",
        "Aims and what the batter sees are not recorded. They are those that best explain where "
        "the pitches went and which drew swings.",
        "A gain assumes that the opponent never adapts, and that a player can move an aim without "
        "losing anything else. Noise in the fit inflates it.",
        "Intervals cover the named players' outcomes and control, not their habits or the model."
        if any(side.pitches for side in request.sides)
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
    from the habit. `game` sets the situation, as in "python_mlb_baseball(bases=13,outs=1)", and
    `samples` the size of the bootstrap. The players' kernel is saved only if `out` is given.

    The result has the pitcher's `changes`, the `batter_changes` and the `gains`. Its `to_dict()`
    also has the `forecast`, the `plan` and `nash` play, and `write_report` makes a page of it.
    """
    if not (isinstance(change, Real) and 0 <= change < 1):
        raise InputError(f"change is {change!r}. Give a share from 0 to below 1, such as 0.15.")
    game = checked_game(game, pitches, out, samples, seed)
    request = read_request(game, pitches, pitcher, batter, start=start, end=end, spring=spring)
    path = None if out is None else Path(out).expanduser().absolute()
    with progress.track("Planning", 4) as advance:
        splits = splits_of(request)
        if path:
            splits[0].save(path)
        advance(1)
        own = league = Adjustment(splits, change)
        pairings = [_pairing(split, own.solution(split)) for split in splits]
        advance(1)
        if any(side.pitches for side in request.sides):
            league = Adjustment(_average_players(splits), change)
        advance(1)
        drawn = [[s.worths_if(draw) for s in splits] for draw in request.draws(samples, seed)]
    if own.temperature and own.change < 0.95 * change:
        notify(f"No plan changes more than {own.change:.0%} of these pitches.")
    if path and len(splits) > 1:
        hands = f"{pairings[0].pitcher_hand} against {pairings[0].batter_side}"
        notify(f"A kernel has one pair of hands, so {out} is that of {hands}.")
    shares, changes = [split.share for split in splits], _changes(splits, pairings, drawn)
    forecasts = np.array([np.dot(shares, [worths.forecast for worths in each]) for each in drawn])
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
        intervals=ForecastIntervals(samples, *map(Interval.of, forecasts.T)) if drawn else None,
        assumptions=_assumptions(request, own.change),
        kernel_path=path,
    )
