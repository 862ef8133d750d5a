"""Finding a pitcher's or a batter's rows from an id, a name or a hand."""

import difflib
import re
import unicodedata
from typing import NamedTuple

import numpy as np

from baseball_spiel.arrays import Array
from baseball_spiel.errors import InputError, unknown
from baseball_spiel.formats.delimited import is_missing
from baseball_spiel.model.league import HANDS
from baseball_spiel.model.rules import PITCHER, PLAYERS
from baseball_spiel.pitches.read import Rows

HAND_COLUMNS = ("p_throws", "stand")
_HAND_WORDS = (("r", "right", "rhp", "rhb"), ("l", "left", "lhp", "lhb"))
_MOST_LISTED = 12


class Side(NamedTuple):
    """One side of a matchup: a player, a hand, or the whole league."""

    label: str
    hand: int | None = None  # None: either, as for a switch hitter
    rows: Array | None = None  # marks a player's own pitches


def hand_in(given: str | int | None) -> int | None:
    word = str(given).strip().lower()
    return next((hand for hand, words in enumerate(_HAND_WORDS) if word in words), None)


def is_id(given: str | int | None) -> bool:
    return str(given).strip().isdecimal()


def is_player(given: str | int | None) -> bool:
    return given is not None and hand_in(given) is None


def _words(name: str) -> frozenset[str]:
    """Blind to order, case and accents: 'Ramírez, José' is jose ramirez."""
    plain = "".join(c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    return frozenset(re.findall(r"\w+", re.sub(r"[.'\u2019]", "", plain.casefold())))


def _distinct(values: Array) -> Array:
    return np.unique(values[values >= 0])


def _side_named(rows: Rows, marked: Array) -> int | None:
    """Whose name the marked rows carry: the side that stays the same person throughout."""
    for columns in (PLAYERS, HAND_COLUMNS):
        pitchers, batters = (len(_distinct(rows[column][marked])) for column in columns)
        if pitchers != batters and 1 in (pitchers, batters):
            return int(batters == 1)
        if pitchers and batters:
            break
    return None


def _side_of_file(rows: Rows) -> int | None:
    """For a name with too few rows to tell, what most of the other names say."""
    sides = [_side_named(rows, rows["player_name"] == code) for code in range(len(rows.names))[:30]]
    return next((side for side in (0, 1) if side in sides and 1 - side not in sides), None)


def _by_name(rows: Rows, role: int, given: str) -> tuple[Array, str]:
    wanted, who = _words(given), PLAYERS[role]
    names = {code: name for code, name in enumerate(rows.names) if not is_missing(name)}
    if not names:
        raise InputError(f"The files have no player_name column. Give the {who} by MLB id.")
    exact = [code for code, name in names.items() if _words(name) == wanted]
    codes = exact or [code for code, name in names.items() if wanted and wanted < _words(name)]
    if not codes:
        near = difflib.get_close_matches(given, list(names.values()), _MOST_LISTED, cutoff=0)
        raise unknown(who, given, near, "; or give an MLB id, or L or R")
    if len({_words(names[code]) for code in codes}) > 1:
        listed = "; ".join(names[code] for code in codes[:_MOST_LISTED])
        raise InputError(f"{given!r} fits several players: {listed}. Give the full name or the id.")
    marked, name = np.isin(rows["player_name"], codes), names[codes[0]]
    side = _side_named(rows, marked)
    side = _side_of_file(rows) if side is None else side
    ids = _distinct(rows[who][marked])
    if side == 1 - role:
        raise InputError(
            f"In these files player_name gives the {PLAYERS[1 - role]}, and {name} is one. "
            f"Give the {who} by MLB id."
        )
    if side is None or len(ids) > 1:
        listed = ", ".join(f"{number:.0f}" for number in ids[:_MOST_LISTED]) or "none in the files"
        raise InputError(f"{name} is not clearly one {who} here. Give the MLB id ({listed}).")
    return (rows[who] == ids[0] if len(ids) else marked), name


def _by_id(rows: Rows, role: int, number: int) -> tuple[Array, str]:
    who, marked = PLAYERS[role], rows[PLAYERS[role]] == number
    if not marked.any():
        ids, counts = np.unique(rows[who][rows[who] >= 0], return_counts=True)
        commonest = ", ".join(f"{n:.0f}" for n in ids[np.argsort(-counts)[:5]])
        raise InputError(
            f"No {who} in these files has the id {number}. Add his download, or choose another "
            f"(the commonest: {commonest})."
        )
    for code in _distinct(rows["player_name"][marked])[:1]:
        named = rows["player_name"] == code
        if _side_named(rows, named) == role and not is_missing(rows.names[code]):
            return marked, rows.names[code]
    return marked, f"{who} {number}"


def find_side(rows: Rows | None, role: int, given: str | int | None) -> Side:
    if given is None:
        return Side(f"the league's {PLAYERS[role]}s")
    if (hand := hand_in(given)) is not None:
        return Side(f"{('right', 'left')[hand]}-handed {PLAYERS[role]}s", hand)
    if rows is None:
        raise InputError(f"Give a Statcast file that holds the pitches of {given}.")
    marked, label = (
        _by_id(rows, role, int(given)) if is_id(given) else _by_name(rows, role, str(given))
    )
    hands = rows[HAND_COLUMNS[role]][marked]
    seen = np.bincount(hands[hands >= 0], minlength=len(HANDS))
    switches = role != PITCHER and seen.min() > 0.05 * seen.sum()
    return Side(label, None if switches or not seen.any() else int(seen.argmax()), marked)
