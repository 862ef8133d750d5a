"""Who each name in the files is.

Statcast's `player_name` names whichever side was searched for, without saying which. Each file is
judged by itself, and what is left open by all together, so the order of the files means nothing.
"""

import re
import unicodedata
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from baseball_spiel.formats.delimited import is_missing
from baseball_spiel.model.rules import BATTER, PLAYERS
from baseball_spiel.numerics.arrays import Array
from baseball_spiel.pitches.columns import NAMES, id_of_text

HAND_COLUMNS = ("p_throws", "stand")
Columns = dict[str, Array]
_SUFFIXES = ("jr", "sr", "ii", "iii", "iv")
_NOBODY = (("undefined",), ("unknown",), ("unknown", "unknown"))


def spoken(name: str) -> str:
    """Returns a name as it is spoken: 'Skubal, Tarik' is Tarik Skubal."""
    last, *rest = (part.strip() for part in name.split(","))
    suffixes = [part for part in rest if part.casefold().strip(".") in _SUFFIXES]
    return " ".join(filter(None, [*(p for p in rest if p not in suffixes), last, *suffixes]))


@lru_cache(maxsize=100_000)
def name_words(name: str) -> tuple[str, ...]:
    """Returns a name's words as spoken, without case or accents: 'Peña, José' is jose pena."""
    letters = unicodedata.normalize("NFKD", "" if is_missing(name) else spoken(name))
    plain = "".join(c for c in letters if not unicodedata.combining(c))
    words = tuple(re.findall(r"\w+", re.sub(r"[.'\u2019]", "", plain.casefold())))
    return () if words in _NOBODY else words


def name_key(name: str) -> str:
    """Returns a key that is the same for every spelling of one name.

    It is empty if that names nobody.
    """
    return "".join(name_words(name))


def a_letter_apart(one: str, other: str) -> bool:
    """Says whether two keys differ by one letter that is changed, added or swapped."""
    for _ in range(2):  # what they share goes from the front, and then from the back
        while one[:1] == other[:1] != "":
            one, other = one[1:], other[1:]
        one, other = one[::-1], other[::-1]
    longest = max(len(one), len(other))
    return (one + other).isalpha() and (longest == 1 or (longest == 2 and one == other[::-1]))


@dataclass
class Directory:
    names: tuple[dict[int, str], dict[int, str]] = field(
        default_factory=lambda: ({}, {})
    )  # by role
    unclear: dict[str, tuple[set[int], set[int]]] = field(default_factory=dict)  # the ids, by role
    # Outside MLB, by role and by an id or a `name_key`: the ids that its holders go by.
    aliases: dict[tuple[int, int | str], list[int]] = field(
        default_factory=lambda: defaultdict(list)
    )
    # Likewise by role and id: what tells him from a namesake, and what was mended or is in doubt.
    details: dict[tuple[int, int], str] = field(default_factory=dict)
    notes: dict[tuple[int, int], list[str]] = field(default_factory=lambda: defaultdict(list))
    # By the batter's id and his team's code, in the order of their first: his plate appearances.
    turns: dict[tuple[int, int], int] = field(default_factory=dict)

    def add(self, role: int, ids: set[int], name: str) -> None:
        for number in ids:
            self.names[role][number] = min(name, self.names[role].get(number, name))


class _Mention(NamedTuple):
    """One name in one file."""

    name: str
    file: Columns
    rows: Array
    ids: tuple[set[int], set[int]]
    roles: set[int]  # those in which one person has all of its rows


def _values(file: Columns, column: str, rows: Array) -> set[int]:
    values = file[column][rows] if column in file else np.empty(0)
    return set(np.unique(values[values >= 0]).astype(np.int64).tolist())


def _mention(name: str, file: Columns, rows: Array) -> _Mention:
    pitchers, batters = (_values(file, role, rows) for role in PLAYERS)
    for both in pitchers & batters:  # a two-way player's two downloads, joined
        if ((file["pitcher"][rows] == both) | (file["batter"][rows] == both)).all():
            return _Mention(name, file, rows, ({both}, {both}), {0, 1})
    sizes = [len(pitchers), len(batters)]
    if not any(sizes):
        sizes = [len(_values(file, column, rows)) for column in HAND_COLUMNS]
    # A role without ids is the name's if the other role's ids vary.
    roles = {
        role for role in range(2) if sizes[role] == 1 or (not sizes[role] and sizes[1 - role] > 1)
    }
    return _Mention(name, file, rows, (pitchers, batters), roles)


def _mentions(file: Columns, column: str, names: list[str]) -> list[_Mention]:
    order = np.argsort(codes := file.pop(column), kind="stable")
    distinct, starts = np.unique(codes[order], return_index=True)
    groups = zip(distinct.tolist(), np.split(order, starts[1:]), strict=False)
    return [_mention(names[c], file, rows) for c, rows in groups if not is_missing(names[c])]


def _roles_in_file(mentions: list[_Mention]) -> list[set[int]]:
    """Returns the roles of each name in one file.

    A name with too few rows to tell, or that two players share, goes with the clear ones.
    """
    votes = Counter(min(m.roles) for m in mentions if len(m.roles) == 1)
    usual = (
        {votes.most_common(1)[0][0]} if votes and max(votes.values()) > votes.total() / 2 else set()
    )
    clear = (
        len(m.roles) == 1 or (len(m.roles) == 2 and m.ids[0] == m.ids[1] != set()) for m in mentions
    )
    return [m.roles if is_clear else usual for m, is_clear in zip(mentions, clear, strict=True)]


def _name_batters_by_play(directory: Directory, files: list[Columns], names: list[str]) -> None:
    """Gives each batter who has no other name the commonest that `des` gives him."""
    seen: dict[int, Counter[str]] = defaultdict(Counter)
    for file in files:
        if (codes := file.pop("des", None)) is not None and "batter" in file:
            pairs = np.column_stack([file["batter"], codes])[file["batter"] > 0].astype(np.int64)
            keys, rows = np.unique(pairs @ (len(names), 1), return_counts=True)
            for batter, code, count in np.column_stack([*divmod(keys, len(names)), rows]).tolist():
                seen[batter][names[code]] += count if names[code] else 0
    for batter, spellings in seen.items():
        if spellings.total():
            directory.names[BATTER].setdefault(
                batter, max(sorted(spellings), key=spellings.__getitem__)
            )


def directory_of(files: list[Columns], names: list[str]) -> Directory:
    """Takes the name columns out of each file, and gives an id to a player who has only a name."""
    directory, settled, open_ = Directory(), [], []
    for file in files:
        for role, column in enumerate(NAMES[1:]):
            settled += [(role, m) for m in _mentions(file, column, names)] if column in file else []
        mentions = _mentions(file, NAMES[0], names) if NAMES[0] in file else []
        for mention, roles in zip(mentions, _roles_in_file(mentions), strict=True):
            settled += [(role, mention) for role in roles]
            open_ += [] if roles else [mention]
    for role, mention in settled:
        directory.add(role, mention.ids[role], mention.name)
    # Someone whom the files know under another name is not this one.
    others = defaultdict(set)
    for mention in open_:
        for role in mention.roles:
            others[role, min(mention.ids[role], default=None)].add(mention.name)
    known = [dict(by_id) for by_id in directory.names]
    for mention in open_:
        left = [
            role
            for role in mention.roles
            if all(
                known[role].get(number, mention.name) == mention.name
                for number in mention.ids[role]
            )
        ]
        if len(left) == 2:
            left = [r for r in left if len(others[r, min(mention.ids[r], default=None)]) == 1]
        if len(left) == 1:
            settled.append((left[0], mention))
            directory.add(left[0], mention.ids[left[0]], mention.name)
        else:
            directory.unclear[mention.name] = mention.ids
    for role, (name, file, rows, ids, _) in settled:
        if not ids[role]:
            key, named = name_key(name) or name, directory.names[role].items()
            namesakes = [number for number, his in named if name_key(his) == key]
            number = namesakes[0] if len(namesakes) == 1 else int(id_of_text(key))
            file.setdefault(PLAYERS[role], np.full(len(file["key"]), np.nan))[rows] = number
            directory.add(role, {number}, name)
        elif len(ids[role]) == 1:
            numbers = file[PLAYERS[role]]
            numbers[rows[np.isnan(numbers[rows])]] = min(ids[role])
    _name_batters_by_play(directory, files, names)
    return directory
