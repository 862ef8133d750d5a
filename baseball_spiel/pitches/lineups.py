"""Who bats for a team: its busiest batters, or its latest starting line-up."""

import datetime
from collections import Counter
from itertools import groupby
from typing import NamedTuple

import numpy as np

from baseball_spiel.errors import InputError, notify, unknown
from baseball_spiel.model.league import HANDS
from baseball_spiel.model.rules import BATTER
from baseball_spiel.pitches.columns import date_of
from baseball_spiel.pitches.names import name_key, spoken
from baseball_spiel.pitches.roster import why_unusable
from baseball_spiel.pitches.rows import Rows, games_of

REGULARS = 9
LINEUPS = ("busiest", "latest")
_RECENT_GAMES = 7
_MISSED_GAMES = 3  # after so many in a row, the page says when a picked batter last played
_HANDERS = "a right-hander", "a left-hander"


class Batters(NamedTuple):
    """The batters that were picked for a team, and how."""

    team: str
    players: list[int | str]  # each an id, or a side for an average batter
    basis: str  # a sentence on how they were picked
    left_out: tuple[str, ...]  # sentences on the team's other batters
    date: datetime.date | None = None  # of the game, if they are its starters in order


class _Game(NamedTuple):
    date: datetime.date
    hand: int  # of the pitcher who started against the team
    starters: list[int]
    batters: set[int]


def spelled_date(date: datetime.date) -> str:
    return f"{date.day} {date:%B %Y}"


def _team_codes(rows: Rows, given: str) -> list[int]:
    """Returns the codes of a team's spellings. Part of its name is enough, if that fits one."""
    codes = np.unique(rows["batter_team"][rows["batter_team"] >= 0]).tolist()
    if not codes:
        columns = rows.origin.own_names.get("batter_team", "home_team, away_team and inning_topbot")
        raise InputError(
            f"The files name no teams. Export them with {columns}, or list the batters."
        )
    keys, wanted = {code: name_key(rows.origin.labels[code]) for code in codes}, name_key(given)
    fitting = {wanted} & set(keys.values()) or {k for k in keys.values() if wanted and wanted in k}
    if len(fitting) != 1:
        raise unknown("opponent", given, sorted(rows.origin.labels[code] for code in codes))
    return [code for code, key in keys.items() if key in fitting]


def _games(rows: Rows, codes: list[int]) -> list[_Game]:
    """Returns the team's dated games whose first nine batters are in the files, latest first."""
    if (book := rows.scorebook) is None:
        return []
    book = book.where(
        np.isin(book["batter_team"], codes) & (book["day"] > 0) & (book["batter"] > 0)
    )
    occasions, games = np.column_stack([book["day"], games_of(book["key"])]), []
    for occasion in np.unique(occasions, axis=0)[::-1]:
        game = book.where((occasions == occasion).all(axis=1))
        turns = [int(batter) for batter, _ in groupby(game["batter"])]
        if len(set(turns[:REGULARS])) == REGULARS and not game["inning"][0] > 1:
            hand = int(game["p_throws"][0])
            games.append(_Game(date_of(occasion[0]), hand, turns[:REGULARS], set(turns)))
    return games


def _name(rows: Rows, batter: int) -> str:
    return spoken(rows.directory.names[BATTER].get(batter, f"Batter {batter}"))


def _usable(rows: Rows) -> set[int]:
    return set(rows.modelled()["batter"].tolist())


def _recent_starters(rows: Rows, games: list[_Game], picked: list[int]) -> list[str]:
    """Returns sentences on who started lately and is not picked, and on who has not played."""
    recent, notes = games[:_RECENT_GAMES], []
    lately = f"the last {len(recent)} games" if recent[1:] else "the last game"
    starts = Counter(batter for game in recent for batter in game.starters if batter not in picked)
    if starts:
        listed = ", ".join(f"{_name(rows, batter)} ({n})" for batter, n in starts.most_common())
        notes.append(f"Left out, with their starts in {lately}: {listed}.")
    for batter in picked:
        played = [game for game in games if batter in game.batters]
        if played and games.index(played[0]) >= _MISSED_GAMES:
            notes.append(f"{_name(rows, batter)} last batted on {spelled_date(played[0].date)}.")
    return notes


def _busiest(rows: Rows, team: str, codes: list[int]) -> Batters:
    """Returns the nine who bat most.

    A *regular* has at least half as many plate appearances as the last of them.
    """
    turns = Counter[int]()
    for (batter, code), count in rows.directory.turns.items():
        if code in codes:
            turns[batter] += count
    if not turns:
        column = rows.origin.column("batter")
        raise InputError(f"The files do not say who bats for {team}. Add their {column} column.")
    usable, ranked = _usable(rows), [batter for batter, _ in turns.most_common()]
    if not (picked := [batter for batter in ranked if batter in usable][:REGULARS]):
        raise InputError(why_unusable(rows, BATTER, ranked[0]))
    least = turns[picked[-1]] / 2 if len(picked) == REGULARS else 0
    regulars = [batter for batter in ranked if batter not in picked and turns[batter] >= least]
    notes = [f"Left out: {why_unusable(rows, BATTER, n)}" for n in regulars if n not in usable]
    if bench := [batter for batter in regulars if batter in usable]:
        listed = ", ".join(f"{_name(rows, batter)} ({turns[batter]})" for batter in bench)
        notes.append(
            f"Left out, with no more plate appearances than the ninth's {turns[picked[-1]]}: "
            f"{listed}. To include any, list the batters."
        )
    notes += _recent_starters(rows, _games(rows, codes), picked)
    basis = (
        f"These are the {len(picked)} busiest batters, by plate appearances, and not a batting "
        "order. For that, use --lineup=latest."
    )
    return Batters(team, [*picked], basis, tuple(notes))


def _latest(rows: Rows, team: str, codes: list[int], hand: int | None) -> Batters:
    if not (games := _games(rows, codes)):
        raise InputError(
            f"The files have no game of {team} with its date and its first nine batters. Add "
            f"whole games, with {rows.origin.column('game_date')} as YYYY-MM-DD, or use "
            "lineup=busiest."
        )
    game = next((each for each in games if each.hand == hand), games[0])
    against = f" against {_HANDERS[game.hand]}" if game.hand >= 0 else ""
    basis = f"This is the latest starting line-up{against}, of {spelled_date(game.date)}."
    if hand not in (None, game.hand):
        basis += f" The files have none against {_HANDERS[hand]}."
    players, notes, usable = list[int | str](game.starters), [], _usable(rows)
    for turn, batter in enumerate(game.starters):
        if batter not in usable:
            assert rows.scorebook
            side = rows.scorebook["stand"][rows.scorebook["batter"] == batter][-1]
            players[turn] = HANDS[max(side, 0)]
            reason = why_unusable(rows, BATTER, batter)
            notes.append(f"An average batter stands in at number {turn + 1}. {reason}")
    notes += _recent_starters(rows, games, game.starters)
    return Batters(team, players, basis, tuple(notes), game.date)


def batters_of(rows: Rows, team: str, lineup: str, pitcher_hand: int | None) -> Batters:
    """Returns the team's batters. `lineup` is one of LINEUPS."""
    codes = _team_codes(rows, team)
    name = rows.origin.labels[max(codes, key=lambda code: np.sum(rows["batter_team"] == code))]
    if lineup == "latest":
        found = _latest(rows, name, codes, pitcher_hand)
    else:
        found = _busiest(rows, name, codes)
    for note in found.left_out:
        notify(note)
    return found
