"""The pages' addresses, written and read. They hold all that a page depends on."""

import hashlib
import math
from collections.abc import Mapping
from urllib.parse import quote

from werkzeug.datastructures import MultiDict

from baseball_spiel.errors import InputError, unknown
from baseball_spiel.evaluation.choices import Choices, Picked
from baseball_spiel.explorer.practice import Practice, Totals
from baseball_spiel.explorer.spots import Spot, position_at
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.model.rules import PLAYERS

SPOT_KEYS = ("path", *PLAYERS)
PRACTICE_KEYS = ("seed", *Totals._fields, "moves")
_STAMP_KEY = "game"
_LARGEST = 10**15


class Addresses:
    """Writes addresses with a stamp of the game and the policy, by which a bookmark is known."""

    def __init__(self, game: BaseballGame, policy_identity: str) -> None:
        named = f"{game} {policy_identity}".encode(errors="backslashreplace")
        self._stamp = hashlib.sha256(named).hexdigest()[:8]

    def page(self, page: str, **query: object) -> str:
        given = {_STAMP_KEY: self._stamp} | query
        parts = (f"{name}={value}" for name, value in given.items() if value not in (None, ""))
        return f"{page}?{'&'.join(parts)}"

    def spot(self, path: str, picked: Picked) -> str:
        return self.page("/", path=quote(path, ":,"), pitcher=picked[0], batter=picked[1])

    def practice(self, practice: Practice) -> str:
        totals = {name: round(each, 9) or None for name, each in practice.earlier._asdict().items()}
        moves = ",".join(map(str, practice.moves))
        page = f"/play/{PLAYERS[practice.player]}"
        return self.page(page, seed=practice.seed, **totals, moves=moves)

    def is_foreign(self, query: Mapping[str, str]) -> bool:
        """Says whether the address is of another game or policy. One with no stamp is not."""
        return query.get(_STAMP_KEY, self._stamp) != self._stamp


def check_keys(query: MultiDict[str, str], *keys: str) -> None:
    """Raises `InputError` if the address has anything that a page with these keys would ignore."""
    for key, values in query.lists():
        if key not in (*keys, _STAMP_KEY):
            raise unknown("word in the address:", key, (*keys, _STAMP_KEY))
        if len(values) > 1:
            raise InputError(f"The address has {key} more than once. Give it once.")


def _whole(name: str, text: str, below: int = _LARGEST) -> int:
    if not (text.isascii() and text.isdigit() and len(text) < 20 and int(text) < below):
        raise InputError(
            f"The address has {text!r} for {name}. Give a whole number from 0 to {below - 1}."
        )
    return int(text)


def _total(name: str, text: str) -> float:
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not abs(number) < _LARGEST:
        raise InputError(f"The address has {text!r} for {name}. Give a number, or start again.")
    return number


def spot_at(choices: Choices, query: Mapping[str, str]) -> Spot:
    model = choices.game.model
    if not model.deck and any(map(query.get, PLAYERS)):
        raise InputError("The address picks a card, and this game has none. Start again.")
    picked = [
        _whole(f"the {name}'s card", query[name], cards) if query.get(name) else None
        for name, cards in zip(PLAYERS, model.cards, strict=True)
    ]
    return Spot(choices, position_at(choices.game, query.get("path", "")), picked)


def practice_at(choices: Choices, player: int, query: Mapping[str, str]) -> Practice:
    if "seed" not in query:
        raise InputError("The address has no seed, so its play cannot be repeated. Start again.")
    moves = [_whole("a move", move) for move in query.get("moves", "").split(",") if move]
    sums = (_total(name, query.get(name, "0")) for name in ("cost", "payoff"))
    earlier = Totals(_whole("played", query.get("played", "0")), *sums)
    return Practice(choices, player, _whole("seed", query["seed"]), moves, earlier)
