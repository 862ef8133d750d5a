"""What `plan` and `matchup` are asked about: a game, its league, and two sides in the rows."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from baseball_spiel import progress
from baseball_spiel.advice.results import Evidence
from baseball_spiel.errors import InputError
from baseball_spiel.estimate.settings import assign_seasons
from baseball_spiel.formats import catalog
from baseball_spiel.formats.atomic import PathLike, check_writable, refuse_overwriting
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.game.loading import AnyGame, files_of, load_baseball
from baseball_spiel.model.league import HANDS
from baseball_spiel.model.rules import PLAYERS, REAL_BALLS, REAL_STRIKES
from baseball_spiel.model.variants import SEASONS, nearest_season
from baseball_spiel.pitches import roster
from baseball_spiel.pitches.classify import read_pitches
from baseball_spiel.pitches.columns import COUNT, NAMES
from baseball_spiel.pitches.names import HAND_COLUMNS
from baseball_spiel.pitches.read import Needs, Rows
from baseball_spiel.pitches.sources import paths_in
from baseball_spiel.players.leagues import Drawn, ZonesLeague, league_of
from baseball_spiel.players.sides import Given, Sides, find_sides
from baseball_spiel.solvers.count_state import require_subgames

MAX_SAMPLES = 10_000


@dataclass(frozen=True, eq=False)
class Request:
    game: BaseballGame
    league: ZonesLeague
    sides: Sides

    @cached_property
    def evidence(self) -> Evidence:
        (pitcher, batter), rows = self.sides, self.league.rows
        return Evidence(
            pitcher.label,
            batter.label,
            pitcher_id=pitcher.number,
            batter_id=batter.number,
            pitcher_pitches=pitcher.pitches,
            batter_pitches=batter.pitches,
            position_player=rows is not None and roster.is_position_player(rows, pitcher),
            account=None if rows is None else rows.account(),
        )

    def splits(self) -> list[tuple[Sides, float]]:
        """Commonest first. The game's hands settle those of a side that is left out."""
        sides, parameters = list(self.sides), self.game.get_parameters()
        left_out = [side.hand is None and side.rows is None for side in sides]
        for role, key in enumerate(("pitcher_hand", "batter_side")):
            chosen = all(left_out) or key in self.game.given
            if left_out[role] and chosen and key in self.league.parameters(sides):
                sides[role] = sides[role]._replace(hand=HANDS.index(parameters[key]))
        return self.league.splits(sides)

    def draws(self, samples: int, seed: int) -> Iterator[Drawn]:
        """One draw of every player at a time; none if nobody is named."""
        players = (p for sides, _ in self.splits() for p in self.league.players(sides).values())
        distinct, random = dict.fromkeys(players), np.random.default_rng(seed)
        with progress.track("Bootstrapping", samples) as advance:
            for _ in range(samples if distinct else 0):
                yield {player: player.traits(random) for player in distinct}
                advance(1)


def checked_game(
    game: AnyGame, pitches: Any, out: PathLike | None, samples: int, seed: int
) -> BaseballGame:
    """Refuses a bad request before any file is read."""
    if not (0 <= samples <= MAX_SAMPLES and seed >= 0):
        raise InputError(f"Give samples from 0 to {MAX_SAMPLES:,}, and a seed of 0 or more.")
    game = load_baseball(game)
    if game.model.deck:
        raise InputError(
            "A matchup or a plan is for two known players, and this game deals them as cards. "
            "Use python_mlb_baseball."
        )
    if out is not None:
        refuse_overwriting(check_writable(out), [*paths_in(pitches), *files_of(game)])
    if game.model.rules.balls > REAL_BALLS or game.model.rules.strikes > REAL_STRIKES:
        raise InputError("Nobody has been observed past 3-2. Use at most 4 balls and 3 strikes.")
    require_subgames(game.model, "A matchup or a plan")
    return game


def _fitted_season(game: BaseballGame) -> int | None:
    """That of the pitches which the game's kernel was fitted to, if it is known."""
    if game.get_parameters()["kernel"] in catalog.bundled("kernel"):
        return SEASONS[0]
    provenance = game.files["kernel"].parsed.provenance
    year = str(provenance.get("season") or provenance.get("end") or provenance.get("start"))[:4]
    return nearest_season(int(year)) if year.isdecimal() else None


def _needs(needs: Needs, given: tuple[Given, Given]) -> Needs:
    hands = (HAND_COLUMNS[role] for role in range(2) if roster.hand_in(given[role]) is not None)
    by_id = tuple(role for role, player in zip(PLAYERS, given, strict=True) if roster.is_id(player))
    needs = needs.plus((*COUNT, *hands), (*PLAYERS, *NAMES, "release_speed"))
    return needs._replace(somewhere=by_id)


def read_request(
    game: BaseballGame, pitches: Any, pitcher: Given, batter: Given, **filters: Any
) -> Request:
    league, rows = league_of(game.files["kernel"].parsed, _fitted_season(game)), pitches
    if not (pitches is None or isinstance(pitches, Rows)):
        rows = read_pitches(pitches, _needs(league.needs, (pitcher, batter)), **filters)
    chosen = game.get_parameters()["season"] if "season" in game.given else None
    league.rows, league.season = rows, league.season_for(chosen, rows)
    if rows is not None:
        assign_seasons(rows, league.season)
    return Request(game, league, find_sides(rows, pitcher, batter))
