"""`plan` and `plan_lineup`: what will happen if players keep their habits, and what to change."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from baseball_spiel.arguments import (
    as_float,
    one_of,
    refusal,
)
from baseball_spiel.errors import InputError, TooLargeError
from baseball_spiel.formats.atomic import PathLike, check_writable
from baseball_spiel.game.loading import AnyGame
from baseball_spiel.pitches.lineups import LINEUPS, REGULARS
from baseball_spiel.pitches.read import Date
from baseball_spiel.runtime import progress
from baseball_spiel.runtime.cores import one_blas_thread
from baseball_spiel.scouting.advice.planning import Planner
from baseball_spiel.scouting.advice.request import (
    checked_draws,
    checked_game,
    read_request,
    read_requests,
)
from baseball_spiel.scouting.advice.results import DEFAULT_CHANGE, Lineup, Plan

MAX_BATTERS = 15


def _planner(change: float, samples: int, seed: int) -> Planner:
    if not 0 <= as_float(change) < 1:
        raise refusal("change", change, "a share from 0 to below 1, such as 0.15")
    return Planner(float(change), *checked_draws(samples, seed))


def _listed(batters: Any, opponent: str | None, pitches: Any) -> list[str | int]:
    one = isinstance(batters, str) or not np.iterable(batters)
    listed = [] if batters is None else [batters] if one else list(batters)
    if not isinstance(opponent, str | None):
        raise refusal("opponent", opponent, "a team's name")
    if bool(listed) == bool(opponent):
        raise InputError("A line-up is a list of batters or an opponent. Give one of the two.")
    if len(listed) > MAX_BATTERS:
        raise TooLargeError(
            f"The line-up has {len(listed)} batters, and the limit is {MAX_BATTERS}. Split it."
        )
    if opponent and pitches is None:
        raise InputError(f"Give a file that holds the pitches of {opponent}.")
    return listed


@one_blas_thread()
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

    Args:
        pitches: Statcast, TrackMan, Yakkertech or TruMedia pitches: a file, a folder or a data
            frame, or a list of them. Players who are given by hand need none.
        pitcher: An id, a name, or "L" or "R" for an average player of that hand. By default it is
            the whole league.
        batter: An id, a name, or "L" or "R" for an average player of that hand. By default it is
            the whole league.
        change: The share of pitches that may differ from the habit. A player with under 500 pitches
            gets less.
        game: The baseball game, which sets the situation, as in
            "python_mlb_baseball(bases=13,outs=1)".
        out: A file in which to save the players' kernel. By default none is written.
        samples: How many random draws each interval rests on. With 0 there are no intervals.
        seed: The seed of those draws.
        start: The first day to use, as a date or as "YYYY-MM-DD".
        end: The last day to use.
        spring: Whether to keep spring training and exhibition games.

    Returns:
        A `Plan`, with the pitcher's `changes`, the `batter_changes` and the calls. `write_report`
        makes a page of it.

    Raises:
        InputError: The files cannot be read, lack a column, or have no usable pitch. Or a player is
            not in them, or the game has cards.
        TooLargeError: There are over 15 million rows.

    Examples:
        >>> import baseball_spiel
        >>> advice = baseball_spiel.plan(pitcher="L", batter="R", change=0.1)
        >>> advice.changes[0].worth_per_100 > 0, advice.pairings[0].put_away.counts
        (True, ('0-2', '1-2'))
    """
    planner = _planner(change, samples, seed)
    game = checked_game(game, pitches, [out])
    request = read_request(game, pitches, pitcher, batter, start=start, end=end, spring=spring)
    with progress.track("Planning"):
        return planner.plan(request, None if out is None else Path(out).expanduser().absolute())


@one_blas_thread()
def plan_lineup(
    pitches: Any = None,
    *,
    pitcher: str | int | None = None,
    batters: Iterable[str | int] | None = None,
    opponent: str | None = None,
    lineup: str = "busiest",
    change: float = DEFAULT_CHANGE,
    game: AnyGame = "python_mlb_baseball",
    out: PathLike | None = None,
    samples: int = 100,
    seed: int = 0,
    start: Date = None,
    end: Date = None,
    spring: bool = False,
) -> Lineup:
    """Plans one pitcher against a whole line-up, with the files read and him fitted only once.

    Args:
        pitches: Statcast, TrackMan, Yakkertech or TruMedia pitches: a file, a folder or a data
            frame, or a list of them. Players who are given by hand need none.
        pitcher: An id, a name, or "L" or "R" for an average player of that hand. By default it is
            the whole league.
        batters: Up to 15 batters in order, each as an id, a name, "L" or "R".
        opponent: A team's name, in place of `batters`.
        lineup: Which nine of the opponent's batters to take. "busiest" is those who bat most.
            "latest" is its latest starting line-up against a pitcher of that hand.
        change: The share of pitches that may differ from the habit. A player with under 500 pitches
            gets less.
        game: The baseball game, which sets the situation, as in
            "python_mlb_baseball(bases=13,outs=1)".
        out: With "k.json", the batters' kernels are saved as k_1.json, k_2.json and so on.
        samples: How many random draws each interval rests on. With 0 there are no intervals.
        seed: The seed of those draws.
        start: The first day to use, as a date or as "YYYY-MM-DD".
        end: The last day to use.
        spring: Whether to keep spring training and exhibition games.

    Returns:
        A `Lineup`, whose `plans` are those that `plan` gives. `write_report` makes an advance
        report of it.

    Raises:
        InputError: The files cannot be read, lack a column, or have no usable pitch. Or a player or
            the team is not in them, or both or neither of `batters` and `opponent` is given.
        TooLargeError: There are over 15 batters, or over 15 million rows.

    Examples:
        >>> import baseball_spiel
        >>> lineup = baseball_spiel.plan_lineup(pitcher="R", batters=["L", "R"])
        >>> [each.batter for each in lineup.plans]
        ['left-handed batters', 'right-handed batters']
    """
    planner, listed = _planner(change, samples, seed), _listed(batters, opponent, pitches)
    lineup = one_of("lineup", lineup, LINEUPS)
    if lineup == "latest" and not opponent:
        raise InputError("The latest line-up is that of a team. Give an opponent, and no batters.")
    paths: list[Path | None] = [None] * (len(listed) or REGULARS)
    if out is not None:
        base = check_writable(out).absolute()
        paths = [base.with_stem(f"{base.stem}_{turn + 1}") for turn in range(len(paths))]
    game, plans = checked_game(game, pitches, paths), []
    filters = {"start": start, "end": end, "spring": spring}
    requests = read_requests(game, pitches, pitcher, listed, opponent, lineup, **filters)
    with progress.track("Planning", len(requests)) as advance:
        for request, path in zip(requests, paths, strict=False):
            plans.append(planner.plan(request, path))
            advance(1)
    if (team := requests[0].batters) is None:
        return Lineup(plans)
    date = str(team.date) if team.date else None
    return Lineup(plans, team.team, team.left_out, lineup, team.basis, date)
