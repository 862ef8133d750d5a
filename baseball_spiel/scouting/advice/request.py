"""What `plan` and `matchup` are asked about: a game, its league, and two sides in the rows."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from baseball_spiel.arguments import (
    as_float,
    plain,
    refusal,
    whole_number,
)
from baseball_spiel.errors import InputError, notify
from baseball_spiel.formats import catalog
from baseball_spiel.formats.atomic import PathLike, check_writable, refuse_overwriting
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.game.loading import AnyGame, files_of, load_baseball
from baseball_spiel.model.league import HANDS
from baseball_spiel.model.repertoire import FAMILIES
from baseball_spiel.model.rules import BATTER, PITCHER, PLAYERS, REAL_BALLS, REAL_STRIKES
from baseball_spiel.model.variants import DEFAULT_SEASON
from baseball_spiel.numerics.arrays import Array
from baseball_spiel.pitches import roster, teams
from baseball_spiel.pitches.classify import read_pitches
from baseball_spiel.pitches.columns import COUNT, FLIGHT, NAMES
from baseball_spiel.pitches.files import Needs
from baseball_spiel.pitches.lineups import LINEUPS, Batters, batters_of
from baseball_spiel.pitches.names import HAND_COLUMNS
from baseball_spiel.pitches.rows import Rows
from baseball_spiel.pitches.sources import paths_in
from baseball_spiel.pitches.tags import borrowed_types, pitch_names
from baseball_spiel.scouting.advice.results import Evidence
from baseball_spiel.scouting.players.league import PlayersLeague
from baseball_spiel.scouting.players.mlb_league import MlbLeague
from baseball_spiel.scouting.players.player import Draw
from baseball_spiel.scouting.players.sides import Given, Sides, pair_up
from baseball_spiel.scouting.players.tallied_league import TalliedLeague
from baseball_spiel.trees.induction.by_count import require_subgames

MAX_SAMPLES = 10_000
SIMULATED = "These pitches are simulated, and so are the players and the teams."
_HAND_KEYS = "pitcher_hand", "batter_side"


@dataclass(frozen=True, eq=False)
class Request:
    game: BaseballGame
    league: PlayersLeague
    sides: Sides
    batters: Batters | None = None  # of the batter's team, if he was found by it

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

    @cached_property
    def _tags(self) -> Array | None:
        rows, his_rows = self.league.rows, self.sides[PITCHER].rows
        return None if rows is None or his_rows is None else rows["pitch_type"][his_rows]

    @cached_property
    def pitch_names(self) -> dict[str, str]:
        """What the pitcher calls each type or family."""
        families = {"breaking": "breaking ball", "offspeed": "offspeed pitch"}
        by_type = pitch_names(np.zeros(0, int) if self._tags is None else self._tags)
        return {family: families.get(family, family) for family in FAMILIES} | by_type

    @cached_property
    def borrowed(self) -> dict[str, str]:
        """The pitcher's types that stand in for a rare pitch, as `borrowed_types` gives them."""
        return {} if self._tags is None else borrowed_types(self._tags)

    def splits(self) -> list[tuple[Sides, float]]:
        """Returns each pair of hands with its share, commonest first.

        Hands chosen in the game settle those of a side that is left out.
        """
        sides, parameters = list(self.sides), self.game.get_parameters()
        for role, key in enumerate(_HAND_KEYS):
            left_out = sides[role].hand is None and sides[role].rows is None
            if left_out and key in self.game.given and key in self.league.parameters(sides):
                sides[role] = sides[role]._replace(hand=HANDS.index(parameters[key]))
        return self.league.splits(sides)

    @property
    def names_a_player(self) -> bool:
        return any(side.pitches for side in self.sides)

    def draws(self, samples: int, seed: int) -> Iterator[Draw]:
        """Returns the draws behind the intervals. There are none if nobody is named."""
        return (Draw((seed, sample)) for sample in range(samples if self.names_a_player else 0))


def checked_draws(samples: int, seed: int) -> tuple[int, int]:
    return whole_number("samples", samples, most=MAX_SAMPLES), whole_number("seed", seed)


def _checked_player(role: int, given: Any) -> Given:
    """Returns an id or a name. A table's column with gaps holds its ids as floats."""
    if given is None or isinstance(given, str):
        return plain(given)
    if not as_float(given).is_integer():
        raise refusal(PLAYERS[role], given, "an id, a name, or L or R")
    return int(given)


def checked_game(game: AnyGame, pitches: Any, outs: Sequence[PathLike | None]) -> BaseballGame:
    """Refuses a bad request before any file is read."""
    game = load_baseball(game)
    if game.model.deck:
        raise InputError(
            "A matchup or a plan is for two known players, and this game deals them as cards. "
            "Use python_mlb_baseball."
        )
    for out in (path for path in outs if path is not None):
        refuse_overwriting(check_writable(out), [*paths_in(pitches), *files_of(game)])
    if game.model.rules.balls > REAL_BALLS or game.model.rules.strikes > REAL_STRIKES:
        raise InputError("Nobody has been observed past 3-2. Use at most 4 balls and 3 strikes.")
    require_subgames(game.model, "A matchup or a plan")
    if game.get_parameters()["kernel"] == catalog.MLB_KERNEL and "kernel" not in game.given:
        return game.changed(kernel=catalog.FORECAST_KERNEL)
    return game


def _fitted_season(game: BaseballGame) -> int | None:
    """Returns the season of the pitches that the game's kernel was fitted to, if it is known."""
    if game.get_parameters()["kernel"] in catalog.bundled("kernel"):
        return DEFAULT_SEASON
    provenance = game.files["kernel"].parsed.provenance
    year = str(provenance.get("season") or provenance.get("end") or provenance.get("start"))[:4]
    return int(year) if year.isdecimal() else None


def _league_of(game: BaseballGame) -> PlayersLeague:
    kernel = game.files["kernel"].parsed
    if kernel.tallies is None or kernel.league is None:
        raise InputError(
            "A matchup or a plan starts from a league kernel fitted to pitches with counts. Use "
            f"mlb_2024, mlb_2024_realistic, {catalog.FORECAST_KERNEL}, or a file that `fit` wrote."
        )
    kind = MlbLeague if kernel.variants else TalliedLeague
    return kind(kernel, _fitted_season(game), season=game.get_parameters()["season"])


def _needs(game: BaseballGame, needs: Needs, given: list[tuple[int, Given]]) -> Needs:
    """Returns the columns that these players need. `given` has each player with his role."""
    hands = (HAND_COLUMNS[role] for role, player in given if roster.hand_in(player) is not None)
    by_id = tuple(PLAYERS[role] for role, player in given if roster.is_id(player))
    needs = needs.plus(
        (*COUNT, *hands), (*PLAYERS, *NAMES, "des", "inning", *FLIGHT, *teams.COLUMNS)
    )
    first, second = (
        HANDS.index(game.get_parameters()[key]) if key in game.given else None for key in _HAND_KEYS
    )
    return needs._replace(
        somewhere=by_id, hands=(first, second), keeps_handless=True, scorebook=True
    )


def _hand_of(game: BaseballGame, pitcher: roster.Side) -> int | None:
    if pitcher.hand is None and _HAND_KEYS[PITCHER] in game.given:
        return HANDS.index(game.get_parameters()[_HAND_KEYS[PITCHER]])
    return pitcher.hand


def read_requests(
    game: BaseballGame,
    pitches: Any,
    pitcher: Given,
    batters: Sequence[Given],
    opponent: str | None = None,
    lineup: str = LINEUPS[0],
    **filters: Any,
) -> list[Request]:
    """Returns a request for each batter, or each of `opponent`'s. They share one league."""
    season, rows = game.get_parameters()["season"], pitches
    pitcher = _checked_player(PITCHER, pitcher)
    batters = [_checked_player(BATTER, batter) for batter in batters]
    league = _league_of(game)
    if not (pitches is None or isinstance(pitches, Rows)):
        needs = _needs(game, league.needs, [(PITCHER, pitcher), *((BATTER, b) for b in batters)])
        rows = read_pitches(pitches, needs, **filters)
    throwing, team = roster.find_side(rows, PITCHER, pitcher), None
    if opponent:
        team = batters_of(rows, opponent, lineup, _hand_of(game, throwing))
    # The players are found before the league is fitted, which takes seconds.
    pairs = pair_up(rows, throwing, team.players if team else batters)
    league.season = league.season_for(season if "season" in game.given else None, rows)
    if rows is not None:
        league.adopt(rows)
        if rows.origin.is_simulated:
            notify(SIMULATED)
    return [Request(game, league, sides, team) for sides in pairs]


def read_request(
    game: BaseballGame, pitches: Any, pitcher: Given, batter: Given, **filters: Any
) -> Request:
    return read_requests(game, pitches, pitcher, [batter], **filters)[0]
