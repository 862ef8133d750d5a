"""Reading the files and finding the two sides, for `matchup` and `plan` alike."""

from dataclasses import asdict, dataclass, field
from typing import Any

from baseball_spiel.errors import InputError, notify
from baseball_spiel.estimate.player import Player, pooling_of
from baseball_spiel.estimate.settings import assign_seasons
from baseball_spiel.formats import catalog
from baseball_spiel.formats.atomic import PathLike, check_writable, refuse_overwriting
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.game.loading import AnyGame, files_of, load_baseball
from baseball_spiel.model.kernel import Kernel
from baseball_spiel.model.rules import PITCHER, PLAYERS, REAL_BALLS, REAL_STRIKES
from baseball_spiel.model.variants import SEASONS, nearest_season
from baseball_spiel.pitches import roster
from baseball_spiel.pitches.classify import HANDED, LOCATED, MOVES, read_pitches
from baseball_spiel.pitches.columns import COUNT, NAMES
from baseball_spiel.pitches.names import HAND_COLUMNS
from baseball_spiel.pitches.read import Account, Rows
from baseball_spiel.pitches.roster import Side
from baseball_spiel.pitches.sources import paths_in
from baseball_spiel.solvers.count_state import require_subgames

MAX_SAMPLES = 10_000
FEW_PITCHES = 500
Given = str | int | None


@dataclass(frozen=True)
class Billing:
    """Who plays, and on what evidence."""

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


@dataclass(eq=False)
class Cast:
    game: BaseballGame
    rows: Rows | None
    sides: list[Side]
    season: int  # the one that is played in, where the kernel has seasons
    _players: dict[tuple[int, int | None], Player] = field(default_factory=dict)

    @property
    def league(self) -> Kernel:
        """The prior, before the game picks its pitches."""
        return self.game.files["kernel"].parsed

    def player(self, role: int, side: Side) -> Player | None:
        """Fitted once, or for a switch hitter once for each side of the plate."""
        if self.rows is None or side.rows is None:
            return None
        if (role, side.hand) not in self._players:
            own = self.rows.where(side.rows)
            self._players[role, side.hand] = Player(self.league, _season_of(self.game), role, own)
        return self._players[role, side.hand]

    def billing(self) -> Billing:
        pitcher, batter = self.sides
        first, second = (None if side.rows is None else int(side.rows.sum()) for side in self.sides)
        return Billing(
            *(pitcher.label, batter.label, pitcher.number, batter.number, first, second),
            self.rows is not None and roster.is_position_player(self.rows, pitcher),
            None if self.rows is None else self.rows.account(),
        )


def _season_of(game: BaseballGame) -> int | None:
    """That of the pitches which the game's kernel was fitted to, if it is known."""
    if game.get_parameters()["kernel"] in catalog.bundled("kernel"):
        return SEASONS[0]
    provenance = game.files["kernel"].parsed.provenance
    year = str(provenance.get("season") or provenance.get("end") or provenance.get("start"))[:4]
    return nearest_season(int(year)) if year.isdecimal() else None


def _read(pitches: Any, league: Kernel, given: tuple[Given, Given], **filters: Any) -> Rows:
    needs = HANDED if league.variants else LOCATED if league.surface else MOVES
    needs = needs.plus(COUNT, (*PLAYERS, *NAMES, "release_speed"))
    for role, player in enumerate(given):
        if roster.hand_in(player) is not None:
            needs = needs.plus((HAND_COLUMNS[role],))
    by_id = tuple(role for role, player in zip(PLAYERS, given, strict=True) if roster.is_id(player))
    return read_pitches(pitches, needs._replace(somewhere=by_id), **filters)


def season_played(game: BaseballGame, rows: Rows | None) -> int:
    """The game's if it was set, and else the latest in the rows."""
    year = game.get_parameters()["season"]
    if not game.model.kernel.variants:
        return _season_of(game) or SEASONS[0]
    if "season" not in game.given and rows is not None and rows["year"].any():
        year = int(rows["year"].max())
        if year != nearest_season(year):
            notify(f"There is no fit of {year}, so the league is that of {nearest_season(year)}.")
    return nearest_season(year)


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
    pooling_of(game.files["kernel"].parsed)
    return game


def cast_of(game: BaseballGame, rows: Rows | None, pitcher: Given, batter: Given) -> Cast:
    season = season_played(game, rows)
    if rows is not None:
        assign_seasons(rows, season)
    sides = [roster.find_side(rows, role, given) for role, given in enumerate((pitcher, batter))]
    sides[1] = sides[1].facing(sides[PITCHER].hand, rows)
    for side in sides:
        if side.rows is not None and (seen := int(side.rows.sum())) < FEW_PITCHES:
            notify(
                f"Small sample: {seen} pitches for {side.label}, so he is shrunk toward the league."
            )
    if rows is not None and roster.is_position_player(rows, sides[PITCHER]):
        notify(
            f"{roster.spoken(sides[PITCHER].label)} looks like a position player who pitched. "
            "He is pooled toward real pitchers, so the result flatters him."
        )
    return Cast(game, rows, sides, season)


def read_cast(
    game: BaseballGame, pitches: Any, pitcher: Given, batter: Given, **filters: Any
) -> Cast:
    league = game.files["kernel"].parsed
    rows = None if pitches is None else _read(pitches, league, (pitcher, batter), **filters)
    return cast_of(game, rows, pitcher, batter)
