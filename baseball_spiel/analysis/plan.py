"""`plan`: what will happen if two players keep their habits, and what each should change."""

import json
from collections.abc import Sequence
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from baseball_spiel import progress
from baseball_spiel.analysis import bootstrap
from baseball_spiel.analysis.advice import (
    Change,
    ForecastIntervals,
    Gains,
    Outlook,
    Paid,
    Pairing,
    Plan,
)
from baseball_spiel.analysis.bootstrap import Interval
from baseball_spiel.analysis.cast import Cast, checked_game, read_cast
from baseball_spiel.analysis.changes import Move, Worths, moves_between
from baseball_spiel.analysis.duel import Duel, duels_of
from baseball_spiel.analysis.observed import PER
from baseball_spiel.analysis.planning import Contest, Planned, temperature_for
from baseball_spiel.errors import InputError, notify
from baseball_spiel.formats.atomic import PathLike
from baseball_spiel.formats.catalog import DATA
from baseball_spiel.game.loading import AnyGame
from baseball_spiel.model.league import HANDS
from baseball_spiel.model.rules import BATTER, PITCHER, PLAYERS
from baseball_spiel.pitches.read import Date
from baseball_spiel.pitches.roster import Side
from baseball_spiel.solvers.count_state import solve_count_state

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
    handed = (
        ""
        if hand is None
        else f" {('to', 'against')[move.player]} {('right', 'left')[hand]}-handers"
    )
    if move.player == PITCHER:
        what = f"{'more' if more else 'fewer'} {plural_of(move.kind)} {move.where}".rstrip()
    else:
        seen = f"what look like {plural_of(move.kind)}" if move.kind else "pitches that look"
        what = f"swing {'more' if more else 'less'}" + (
            f" at {seen} {move.where}" if move.where else ""
        )
    return f"{count}{handed}: {what}, {shares}"


def _changes(planned: Planned, drawn: Sequence[list[Worths]]) -> list[list[Change]]:
    """By player: the best move at each count, for the counts where that is worth most."""
    best: dict[tuple[int, int, int], tuple[float, Move]] = {}
    for number, (contest, solution) in enumerate(
        zip(planned.contests, planned.solutions, strict=True)
    ):
        for move in moves_between(contest.forecast, solution):
            key, worth = (move.player, number, move.place), move.worth(contest.worths)
            if worth > best.get(key, (0.0,))[0]:
                best[key] = worth, move
    changes: list[list[Change]] = [[], []]
    for (player, number, place), (worth, move) in sorted(
        best.items(), key=lambda pair: -pair[1][0]
    ):
        contest = planned.contests[number]
        balls, strikes = divmod(place, contest.model.rules.strikes)
        hand = contest.duel.sides[1 - player].hand
        interval = (
            Interval.of([PER * move.worth(each[number]) for each in drawn]) if drawn else None
        )
        changes[player].append(
            Change(
                _words(move, f"{balls}-{strikes}", hand),
                PLAYERS[player],
                balls,
                strikes,
                None if hand is None else HANDS[hand],
                move.kind,
                move.where,
                move.usual,
                move.planned,
                PER * worth,
                interval,
                None if interval is None else interval.low > 0,
            )
        )
    return [_first_of(own) for own in changes]


def _first_of(changes: list[Change]) -> list[Change]:
    """A count and an opponent's hand appear once, even where his own hand is left open."""
    first: dict[tuple[Any, ...], Change] = {}
    for change in changes:
        first.setdefault((change.balls, change.strikes, change.opponent_hand), change)
    return list(first.values())[:MOST_CHANGES]


def _leagues_own(planned: Planned, change: float) -> Planned:
    """The same for average players with the same hands."""
    duels = [contest.duel for contest in planned.contests]
    if not any(duel.players for duel in duels):
        return planned
    contests = []
    for duel in duels:
        sides = [Side(side.label, side.hand) for side in duel.sides]
        contests.append(
            Contest(Duel(Cast(duel.cast.game, None, sides, duel.cast.season), sides, duel.share))
        )
    return Planned(contests, temperature_for(contests, change))


def _assumptions(cast: Cast, change: float) -> list[str]:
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
        if any(side.rows is not None for side in cast.sides)
        else "With no player named there are no intervals: the league is taken as known.",
    ]


def _pairing(contest: Contest, solution: Any) -> Pairing:
    first, second = (None if side.hand is None else HANDS[side.hand] for side in contest.duel.sides)
    return Pairing(
        first, second, contest.share, contest.forecast, solution, solve_count_state(contest.game)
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
    cast = read_cast(game, pitches, pitcher, batter, start=start, end=end, spring=spring)
    path = None if out is None else Path(out).expanduser().absolute()
    with progress.track("Planning", 4) as advance:
        duels = duels_of(cast)
        contests = [Contest(duel, None if duel is not duels[0] else path) for duel in duels]
        advance(1)
        planned = Planned(contests, temperature_for(contests, change))
        pairings = [_pairing(*pair) for pair in zip(contests, planned.solutions, strict=True)]
        advance(1)
        league = _leagues_own(planned, change)
        pitchers, batters = (PER * np.array([planned.gains, league.gains])).T.tolist()
        advance(1)
        drawn = [
            [c.worths_if(draw) for c in contests] for draw in bootstrap.draws(duels, samples, seed)
        ]
    if planned.temperature and planned.change < 0.95 * change:
        notify(f"No plan changes more than {planned.change:.0%} of these pitches.")
    if path and len(duels) > 1:
        hands = f"{pairings[0].pitcher_hand} against {pairings[0].batter_side}"
        notify(f"A kernel has one pair of hands, so {out} is that of {hands}.")
    shares, changes = [duel.share for duel in duels], _changes(planned, drawn)
    forecasts = np.array([np.dot(shares, [worths.forecast for worths in each]) for each in drawn])
    return Plan(
        game,
        cast.billing(),
        cast.season,
        duels[0].arsenal,
        pairings,
        Outlook.of([contest.forecast for contest in league.contests], shares),
        planned.change,
        planned.temperature,
        changes[PITCHER],
        changes[BATTER],
        Gains(
            pitchers[0], batters[0], pitchers[1], batters[1], Paid(**json.loads(PAID.read_text()))
        ),
        ForecastIntervals(samples, *map(Interval.of, forecasts.T)) if drawn else None,
        _assumptions(cast, planned.change),
        path,
    )
