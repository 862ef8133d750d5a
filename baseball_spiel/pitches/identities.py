"""Who is who in files that scorers typed, where ids are blank or given twice and names vary.

Rows with one id and like names are one player. So are rows with one name, unless they show two:
by their teams, by their hands, or by two ids in one game. Another team shows two only if it is more
than a slip within a game, and if a roster was at hand: rows with neither id nor hand had none. A
second id shows two only if it is nobody else's, and if it is not the same man playing on.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from difflib import SequenceMatcher
from itertools import product
from typing import TypeVar

import numpy as np

from baseball_spiel.model.rules import BATTER, PLAYERS
from baseball_spiel.numerics.arrays import Array
from baseball_spiel.pitches.columns import ABSENT, RELEASE_POINT, id_of_text
from baseball_spiel.pitches.hands import usual_hands
from baseball_spiel.pitches.names import HAND_COLUMNS, a_letter_apart, name_key, name_words, spoken
from baseball_spiel.pitches.rows import Rows, games_of

Item = TypeVar("Item")
_LIKE_NAMES = 0.75
_STRAY_SHARE = 0.2  # a hand or a team on fewer of a name's rows is a scorer's slip
_STRAY_ROWS = 10  # and so is an id on no more rows than a plate appearance has
_SAME_RELEASE_FEET = 0.3


@dataclass(eq=False)
class _Player:
    """The rows that are taken for one player.

    Each counter is of rows, and leaves out what a row leaves blank.
    """

    role: int
    appearances: list[int] = field(default_factory=list)
    rows: int = 0
    spellings: Counter[str] = field(default_factory=Counter)
    ids: Counter[int] = field(default_factory=Counter)
    teams: Counter[str] = field(default_factory=Counter)
    hands: Counter[int] = field(default_factory=Counter)
    games: Counter[int] = field(default_factory=Counter)
    spans: list[tuple[int, int]] = field(default_factory=list)  # his first and last key in a game
    releases: list[Array] = field(default_factory=list)  # a pitcher's mean point in a game
    borrowed_ids: Counter[int] = field(default_factory=Counter)  # that another player has too

    @property
    def name(self) -> str:
        return _commonest(self.spellings, "")

    def add(self, other: "_Player") -> None:
        self.appearances += other.appearances
        self.rows += other.rows
        self.spellings += other.spellings
        self.ids += other.ids
        self.teams += other.teams
        self.hands += other.hands
        self.games += other.games
        self.spans += other.spans
        self.releases += other.releases
        self.borrowed_ids += other.borrowed_ids

    def plays_with(self, other: "_Player") -> bool:
        ours, theirs = (set(map(name_key, each.teams)) for each in (self, other))
        return bool(ours & theirs)

    def could_be(self, other: "_Player") -> bool:
        """Says whether he may be the other, who has the same name and no id in common."""
        two_ids = bool(self.ids and other.ids)
        stray = min(self.rows, other.rows) < _STRAY_SHARE * (self.rows + other.rows)
        if self.teams and other.teams and not self.plays_with(other):
            if self.games & other.games:
                return stray and not two_ids
            return bool(self.ids) and not (other.ids or other.hands)
        if self.hands and other.hands and _commonest(self.hands, 0) != _commonest(other.hands, 0):
            return not two_ids and (stray or self.plays_with(other))
        return not (two_ids and self.games & other.games) or self._plays_on_as(other)

    def _plays_on_as(self, other: "_Player") -> bool:
        """Says whether one man has had two ids within a game."""
        if self.releases and other.releases:
            apart = np.mean(self.releases, axis=0) - np.mean(other.releases, axis=0)
            return not (np.abs(apart) > _SAME_RELEASE_FEET).any()
        if min(self.rows, other.rows) <= _STRAY_ROWS:
            return True
        # A reliever follows the starter just as a new id follows the old, so this is for batters.
        pairs = product(self.spans, other.spans)
        return self.role == BATTER and not any(a[0] <= b[1] and b[0] <= a[1] for a, b in pairs)

    def may_be_misspelt_as(self, other: "_Player") -> bool:
        """Says whether the other may be him, misspelt.

        Brothers' names can be as near, so this is only pointed out.
        """
        hands = {_commonest(each.hands, 0) for each in (self, other) if each.hands}
        is_alike = len(hands) < 2 and a_letter_apart(name_key(self.name), name_key(other.name))
        return is_alike and self.plays_with(other)

    def details(self) -> str:
        """Returns what tells him from a namesake."""
        hand = ("right-handed", "left-handed", "")[_commonest(self.hands, 2)]
        return ", ".join(filter(None, (_commonest(self.teams, ""), hand, f"{self.rows:,} rows")))

    def joined(self) -> str:
        """Lists the ids, spellings and teams that were taken for one, where there are several."""
        ids = [f"id {number} ({rows:,} rows)" for number, rows in self.ids.most_common()]
        ids += [f"another's id {n} ({rows:,} rows)" for n, rows in self.borrowed_ids.most_common()]
        if ids and (blank := self.rows - self.ids.total() - self.borrowed_ids.total()):
            ids.append(f"no id ({blank:,} rows)")
        spellings = [f'"{text}" ({rows:,} rows)' for text, rows in self.spellings.most_common()]
        teams = [f"for {team} ({rows:,} rows)" for team, rows in self.teams.most_common()]
        kinds = ids, spellings, teams if len(set(map(name_key, self.teams))) > 1 else []
        return "; ".join(", ".join(kind) for kind in kinds if len(kind) > 1)


def _commonest(counted: Counter[Item], otherwise: Item) -> Item:
    return min(counted, key=lambda item: (-counted[item], str(item)), default=otherwise)


def _alike(one: str, other: str) -> bool:
    """Says whether two names under one id can be one man's."""
    first, second = name_words(one), name_words(other)
    if not (first and second) or first[-1] in second or second[-1] in first:
        return True
    return SequenceMatcher(None, name_key(one), name_key(other)).ratio() >= _LIKE_NAMES


def _releases(rows: Rows, pitches: Array) -> list[Array]:
    """Returns those pitches' mean release point, if it was tracked. Its height may be NaN."""
    points = np.column_stack([rows[name][pitches] for name in RELEASE_POINT])
    tracked = points[~np.isnan(points[:, 0])]
    return [tracked.mean(axis=0)] if len(tracked) else []


def _appearances(rows: Rows, role: int) -> tuple[Array, list[_Player]]:
    """Returns each row's (name, id, team, game), and a player for each (name, id, team, hand)."""
    who, labels = PLAYERS[role], [*rows.origin.labels, ""]
    game = games_of(rows["key"])
    columns = rows[f"{who}_name"], np.nan_to_num(rows[who]), rows[f"{who}_team"], game
    distinct, index, sizes = np.unique(
        np.column_stack(columns).astype(np.int64), axis=0, return_inverse=True, return_counts=True
    )
    hands = rows[HAND_COLUMNS[role]]
    if role == BATTER:  # even a switch hitter has one side against right-handers
        hands = np.where(rows["p_throws"] == 0, hands, ABSENT)
    players: dict[tuple[int, ...], _Player] = {}
    by_appearance = np.split(np.argsort(index.ravel(), kind="stable"), sizes.cumsum()[:-1])
    table = np.column_stack([distinct, usual_hands(index.ravel(), hands), sizes]).tolist()
    for appearance, (name, number, team, played, hand, size) in enumerate(table):
        his = by_appearance[appearance]
        found = _Player(
            role,
            [appearance],
            size,
            Counter({labels[name]: size if name_key(labels[name]) else 0}),
            Counter({number: size if number > 0 else 0}),
            Counter({labels[team]: size if name_key(labels[team]) else 0}),
            Counter({hand: size if hand >= 0 else 0}),
            Counter({played: size if played >= 0 else 0}),
            spans=[(rows["key"][his].min(), rows["key"][his].max())],
            releases=[] if role == BATTER else _releases(rows, his),
        )
        players.setdefault((name, number, team, hand), _Player(role)).add(found)
    return index.ravel(), [player for player in players.values() if player.ids or player.name]


def _busiest_first(players: list[_Player]) -> list[_Player]:
    return sorted(players, key=lambda p: (not p.ids, -p.rows, p.name, p.details(), sorted(p.ids)))


def _by_id(players: list[_Player]) -> Iterator[_Player]:
    holders: dict[int, list[_Player]] = defaultdict(list)
    for player in _busiest_first(players):
        same_id = holders[min(player.ids)] if player.ids else []
        same = next((other for other in same_id if _alike(other.name, player.name)), None)
        if same_id and same is not same_id[0]:
            player.ids, player.borrowed_ids = Counter(), player.ids
        if same:
            same.add(player)
        else:
            same_id.append(player)
            yield player


def _by_name(players: list[_Player]) -> Iterator[_Player]:
    namesakes: dict[str, list[_Player]] = defaultdict(list)
    for player in _busiest_first(players):
        keys = sorted(set(map(name_key, player.spellings)))
        others = dict.fromkeys(other for key in keys for other in namesakes[key])
        fitting = [other for other in others if other.could_be(player)]
        if len(fitting) > 1:
            fitting = [o for o in fitting if o.plays_with(player) or o.games & player.games]
        same = fitting[0] if len(fitting) == 1 else player
        for key in keys:
            namesakes[key].append(same)
        if same is player:
            yield player
        else:
            same.add(player)


def identify(rows: Rows) -> None:
    """Gives each player outside MLB one id in all of his rows, and lists him in the directory."""
    outside_mlb, directory = rows["outside_mlb"], rows.directory
    for role, who in enumerate(PLAYERS):
        index, players = _appearances(rows.where(outside_mlb), role)
        numbers, taken = np.full(index.max(initial=0) + 1, np.nan), set()
        players, by_team = list(_by_name(list(_by_id(players)))), defaultdict(list)
        for player in players:
            by_team[name_key(_commonest(player.teams, ""))].append(player)
        for player in players:
            choices = (
                _commonest(player.ids, 0),
                _commonest(player.borrowed_ids, 0),
                *(id_of_text(name_key(player.name) + more) for more in ("", player.details())),
                id_of_text(f"{player.name} {player.appearances[0]}"),
            )
            number = next(int(n) for n in choices if n > 0 and n not in taken)
            taken.add(number)
            numbers[player.appearances] = number
            if player.name:
                directory.add(role, {number}, " ".join(player.name.split()))
            directory.details[role, number] = player.details()
            aliases: list[int | str] = [*player.ids, *map(name_key, player.spellings)]
            for alias in aliases:
                directory.aliases[role, alias].append(number)
            directory.aliases[role, number] = [number]
            name, notes = spoken(player.name), directory.notes[role, number]
            if joined := player.joined():
                notes.append(f"{name} is taken to be one {who}: {joined}.")
            teammates = by_team[name_key(_commonest(player.teams, ""))] if player.teams else []
            notes += (
                f"{name} ({player.details()}) and {spoken(other.name)} ({other.details()}) are "
                f"taken to be two {who}s. If they are one, spell him one way."
                for other in teammates
                if player.may_be_misspelt_as(other)
            )
        rows[who][outside_mlb] = numbers[index]
        del rows.arrays[f"{who}_name"]
