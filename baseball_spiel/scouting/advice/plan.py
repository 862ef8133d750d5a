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

    A player is an id, a name, L or R, or is left out for the league, of both hands. `pitches`,
    `start`, `end` and `spring` are as for `fit`. `change` is the share of pitches that may differ
    from the habit; a player with under 500 pitches gets less. `game` sets the situation, as in
    "python_mlb_baseball(bases=13,outs=1)", and `samples` the draws behind each interval. The
    players' kernel is saved only if `out` is given.

    The result has the pitcher's `changes`, the `batter_changes` and the `gains`. Its `to_dict()`
    also has the `forecast`, the `plan` and `nash` play, and `write_report` makes a page of it.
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
    """`plan` for one pitcher against up to 15 `batters`, with the files read and him fitted once.

    In place of `batters`, `opponent` names a team and takes the nine who bat most for it, or with
    `lineup="latest"` its latest starting line-up against a pitcher of that hand. With
    `out="k.json"` the kernels are saved as k_1.json, k_2.json and so on. The rest is as for `plan`.

    The result's `plans` are those that `plan` gives, in order. It has `to_dict()`, and
    `write_report` makes an advance report of it.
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
