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
from baseball_spiel.model.variants import DEFAULT_SEASON
from baseball_spiel.pitches import roster
from baseball_spiel.pitches.classify import read_pitches
from baseball_spiel.pitches.columns import COUNT, NAMES
from baseball_spiel.pitches.names import HAND_COLUMNS
from baseball_spiel.pitches.read import Needs, Rows
from baseball_spiel.pitches.sources import paths_in
from baseball_spiel.players.leagues import ZonesLeague, league_of
from baseball_spiel.players.player import Draw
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
        """Commonest first. Hands chosen in the game settle those of a side that is left out."""
        sides, parameters = list(self.sides), self.game.get_parameters()
        for role, key in enumerate(("pitcher_hand", "batter_side")):
            left_out = sides[role].hand is None and sides[role].rows is None
            if left_out and key in self.game.given and key in self.league.parameters(sides):
                sides[role] = sides[role]._replace(hand=HANDS.index(parameters[key]))
        return self.league.splits(sides)

    @property
    def names_a_player(self) -> bool:
        return any(side.pitches for side in self.sides)

    def draws(self, samples: int, seed: int) -> Iterator[Draw]:
        """None if nobody is named."""
        random = np.random.default_rng(seed)
        with progress.track("Drawing the players", samples) as advance:
            for _ in range(samples if self.names_a_player else 0):
                yield Draw(random)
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
    if game.get_parameters()["kernel"] == catalog.MLB_KERNEL and "kernel" not in game.given:
        return game.changed(kernel=catalog.FORECAST_KERNEL)
    return game


def _fitted_season(game: BaseballGame) -> int | None:
    """That of the pitches which the game's kernel was fitted to, if it is known."""
    if game.get_parameters()["kernel"] in catalog.bundled("kernel"):
        return DEFAULT_SEASON
    provenance = game.files["kernel"].parsed.provenance
    year = str(provenance.get("season") or provenance.get("end") or provenance.get("start"))[:4]
    return int(year) if year.isdecimal() else None


def _needs(needs: Needs, given: tuple[Given, Given]) -> Needs:
    hands = (HAND_COLUMNS[role] for role in range(2) if roster.hand_in(given[role]) is not None)
    by_id = tuple(role for role, player in zip(PLAYERS, given, strict=True) if roster.is_id(player))
    needs = needs.plus((*COUNT, *hands), (*PLAYERS, *NAMES, "release_speed"))
    return needs._replace(somewhere=by_id)


def read_request(
    game: BaseballGame, pitches: Any, pitcher: Given, batter: Given, **filters: Any
) -> Request:
    season, rows = game.get_parameters()["season"], pitches
    league = league_of(game.files["kernel"].parsed, _fitted_season(game), season)
    if not (pitches is None or isinstance(pitches, Rows)):
        rows = read_pitches(pitches, _needs(league.needs, (pitcher, batter)), **filters)
    chosen = season if "season" in game.given else None
    league.rows, league.season = rows, league.season_for(chosen, rows)
    if rows is not None:
        assign_seasons(rows, league.season)
    return Request(game, league, find_sides(rows, pitcher, batter))
