"""Finding a pitcher's or a batter's rows from an id, a name or a hand."""

import re
from difflib import SequenceMatcher
from typing import NamedTuple

import numpy as np

from baseball_spiel.errors import InputError, notify
from baseball_spiel.model.league import HANDS
from baseball_spiel.model.rules import BATTER, PLAYERS
from baseball_spiel.numerics.arrays import Array
from baseball_spiel.pitches.columns import LARGEST_ID, MADE_UP_IDS, code_of
from baseball_spiel.pitches.names import HAND_COLUMNS, Directory, name_key, name_words, spoken
from baseball_spiel.pitches.rows import Rows

_HAND_WORDS = (("r", "right", "rhp", "rhb"), ("l", "left", "lhp", "lhb"))
_MOST_LISTED = 5
# Statcast codes most of a position player's lobs as these, and hardly any of a pitcher's pitches.
_LOBS, _LOB_SHARE = ("ep", "fa"), 0.3
_SOFT_TOSS_MPH = 76


class Side(NamedTuple):
    """One side of a matchup: a player, a hand, or the whole league."""

    label: str
    hand: int | None = None  # None: either, as for a switch hitter
    rows: Array | None = None  # marks a player's own pitches
    number: int | None = None  # his id, if the files give one
    switches: bool = False
    key: int | None = None  # his id in the rows, which may be made up

    @property
    def identity(self) -> tuple[str, int | None, int | None]:
        return self.label, self.key, self.hand

    @property
    def pitches(self) -> int | None:
        return None if self.rows is None else int(self.rows.sum())

    def facing(self, hand: int | None, rows: Rows | None) -> "Side":
        """Returns the side as it faces that hand.

        A switch hitter bats opposite it, and only that side's pitches count.
        """
        if not self.switches or hand is None or rows is None or self.rows is None:
            return self
        return self._replace(hand=1 - hand, rows=self.rows & (rows["stand"] == 1 - hand))


def hand_in(given: str | int | None) -> int | None:
    word = str(given).strip().lower()
    return next((hand for hand, words in enumerate(_HAND_WORDS) if word in words), None)


def is_id(given: str | int | None) -> bool:
    return str(given).strip().isdecimal()


def _words(name: str) -> frozenset[str]:
    return frozenset(name_words(name))


def _likeness(wanted: frozenset[str], name: str) -> float:
    """Returns how alike two names are, word by word. Matt is as good as Matthew."""

    def of_words(one: str, other: str) -> float:
        short, long = sorted((one, other), key=len)
        begins = len(short) > 2 and long.startswith(short)
        return max(SequenceMatcher(None, one, other).ratio(), 0.9 * begins)

    return sum(
        max((of_words(word, other_word) for other_word in _words(name)), default=0)
        for word in wanted
    )


def _fitting(names: dict[int, str], wanted: frozenset[str]) -> list[int]:
    exact = [number for number, name in names.items() if _words(name) == wanted]
    return sorted(exact or [n for n, name in names.items() if wanted and wanted < _words(name)])


def _by_initial(names: dict[int, str], given: str) -> list[int]:
    """Returns the players whom the files name by an initial, as Pat Hurler is P. Hurler."""
    first, *rest = name_words(given) or ("",)
    return [n for n, name in names.items() if rest and name_words(name) == (first[0], *rest)]


def _listed(directory: Directory, role: int, ids: list[int], apart: bool = False) -> str:
    """Returns the players' names, with any ids in the files. `apart` adds what tells namesakes."""

    def entry(number: int) -> str:
        details = directory.details.get((role, number)) if apart else None
        shown = ": ".join(filter(None, [str(number) if _is_real(number) else None, details]))
        name = spoken(directory.names[role].get(number, ""))
        return f"{name} ({shown})" if name and shown else name or shown

    return "; ".join(filter(None, map(entry, ids[:_MOST_LISTED])))


def _is_real(number: int) -> bool:
    return not MADE_UP_IDS <= number < LARGEST_ID


def _id_by_name(rows: Rows, role: int, given: str) -> int:
    # Words in brackets pick one of several namesakes, as in "Pat Hurler (Foxes)".
    bracketed = re.fullmatch(r"(.+?)\((.+)\)\s*", given)
    if bracketed and name_key(given) not in map(name_key, rows.directory.names[role].values()):
        given, details = bracketed[1].strip(), _words(bracketed[2])
    else:
        details = frozenset()
    wanted, who, other = _words(given), PLAYERS[role], PLAYERS[1 - role]
    directory, key = rows.directory, name_key(given)
    names, others = directory.names[role], directory.names[1 - role]
    spelled_so = {number for number, name in names.items() if name_key(name) == key}
    fitting = sorted(spelled_so.union(directory.aliases.get((role, key), ())))
    fitting = fitting or _fitting(names, wanted)
    if not fitting and len(fitting := _by_initial(names, given)) == 1:
        notify(f"{given} is taken to be the files' {spoken(names[fitting[0]])}.")
    picked = [n for n in fitting if details <= _words(f"{n} {directory.details.get((role, n))}")]
    if len(picked) == 1:
        return picked[0]
    if fitting:
        raise InputError(
            f"{given!r} fits {'several players' if fitting[1:] else 'only'}: "
            f"{_listed(directory, role, fitting, apart=True)}. Give one of those as it is written "
            "here, with its brackets."
        )
    if (column := rows.origin.own_names.get(f"{who}_name")) and not names:
        raise InputError(f"The files name no {who} in a {column} column. Give him by id.")
    for name, ids in sorted(directory.unclear.items()):
        if wanted and wanted <= _words(name):
            listed = ", ".join(map(str, sorted(ids[role])[:_MOST_LISTED])) or "none in the files"
            raise InputError(f"{name} is not clearly one {who} here. Give the MLB id ({listed}).")
    if others and not names:
        raise InputError(
            f"These files name only {other}s: player_name gives the {other}. Give the {who} by "
            "MLB id, or add his own download."
        )
    if not names:
        raise InputError(f"The files name no {who} in a player_name column. Give him by MLB id.")
    if fitting := _fitting(others, wanted):
        raise InputError(
            f"These files name {spoken(others[fitting[0]])} only as a {other}. Give the {who} by "
            "id, or add a file with his pitches."
        )
    nearest = sorted(names, key=lambda number: (-_likeness(wanted, names[number]), number))
    raise InputError(
        f"No {who} in these files is called {given!r}. The nearest: "
        f"{_listed(directory, role, nearest)}. Give one of those, an id, or L or R."
    )


def why_unusable(rows: Rows, role: int, number: int) -> str:
    who, name = PLAYERS[role], rows.directory.names[role].get(number)
    his = rows.where(rows[who] == number)
    his.drop({column: his[column] < 0 for column in HAND_COLUMNS})
    if lost := his.dropped_of(who, number):
        where = "in those dates" if set(lost) == {"outside_dates"} else "that can be used"
        him = spoken(name or f"The {who} {number}")
        return f"{him} has no pitches {where}. {rows.origin.losses(lost)}"
    ids, counts = np.unique(rows[who][rows[who] >= 0], return_counts=True)
    commonest = _listed(rows.directory, role, ids[np.argsort(-counts)].astype(int).tolist())
    return (
        f"No {who} in these files has the id {number}. Add his pitches, or choose another "
        f"(the commonest: {commonest})."
    )


def _only_player(rows: Rows, role: int) -> int | None:
    """Returns the id that every row has in this role, as in one player's download."""
    in_role, other = (np.unique(rows[PLAYERS[each]]) for each in (role, 1 - role))
    if len(in_role) != 1 or np.isnan(in_role[0]):
        return None
    return (
        int(in_role[0]) if len(other) > 1 or int(in_role[0]) in rows.directory.names[role] else None
    )


def _player(rows: Rows, role: int, number: int) -> Side:
    marked = rows[PLAYERS[role]] == number
    if not (modelled := marked & ~rows["lacks_hand"]).any():
        raise InputError(why_unusable(rows, role, number))
    hands, faced = (rows[HAND_COLUMNS[each]][modelled] for each in (role, 1 - role))
    seen = np.bincount(hands[hands >= 0], minlength=len(HANDS))
    # From both sides, and nearly always opposite the pitcher: a stray label does not make one.
    switches = bool(role == BATTER and seen.min() and np.mean(hands != faced) > 0.9)
    label = rows.directory.names[role].get(number, f"{PLAYERS[role]} {number}")
    hand = None if switches or not seen.any() else int(seen.argmax())
    return Side(label, hand, marked, number if _is_real(number) else None, switches, number)


def find_side(rows: Rows | None, role: int, given: str | int | None) -> Side:
    if given is None and rows is not None and (number := _only_player(rows, role)) is not None:
        side = _player(rows, role, number)
        notify(f"The files' only {PLAYERS[role]} is {spoken(side.label)}, so he is the one used.")
        return side
    if given is None:
        return Side(f"the league's {PLAYERS[role]}s")
    if (hand := hand_in(given)) is not None:
        return Side(f"{('right', 'left')[hand]}-handed {PLAYERS[role]}s", hand)
    if rows is None:
        raise InputError(f"Give a Statcast file that holds the pitches of {given}.")
    if not is_id(given):
        return _player(rows, role, _id_by_name(rows, role, str(given)))
    return _player(rows, role, rows.directory.aliases.get((role, int(given)), [int(given)])[0])


def is_position_player(rows: Rows, pitcher: Side) -> bool:
    if pitcher.rows is None or rows["outside_mlb"][pitcher.rows].any():  # amateurs throw softly too
        return False
    codes = rows["pitch_type"][pitcher.rows]
    lobs = np.isin(codes, [code_of("pitch_type", code) for code in _LOBS]).mean() >= _LOB_SHARE
    speeds = rows["release_speed"][pitcher.rows]
    speeds = speeds[speeds > 0]
    soft = len(speeds) > 0 and np.quantile(speeds, 0.9) < _SOFT_TOSS_MPH
    return bool(lobs or soft)
