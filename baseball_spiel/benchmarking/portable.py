"""A game in a shape that an entrant's process can load."""

import re
from dataclasses import dataclass

import pyspiel

from baseball_spiel.efg.enumeration import in_turns
from baseball_spiel.efg.gambit import as_gambit
from baseball_spiel.errors import InputError
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.game.loading import load_game


def _is_in_its_string(game: pyspiel.Game) -> bool:
    """Says whether a fresh process gets this game from its string.

    That of a game made from data lacks the data, and a user's own game is not registered there.
    """
    text = str(game)
    names = set(re.findall(r"(\w+)\(", text))
    if names & {"efg_game", "nfg_game"} or isinstance(game, pyspiel.NormalFormGame):
        return False
    try:
        parts = [
            game,
            load_game(text),
            *(load_game(name) for name in names if name.startswith("python_")),
        ]
    except InputError:
        return False
    return all(type(part).__module__.startswith(("pyspiel", "open_spiel")) for part in parts)


@dataclass(frozen=True)
class PortableGame:
    """A baseball game as it is, OpenSpiel's own as a string, and any other as its whole tree."""

    game: BaseballGame | str
    is_tree: bool = False

    @classmethod
    def of(cls, game: pyspiel.Game) -> "PortableGame":
        if isinstance(game, BaseballGame):
            return cls(game)
        if _is_in_its_string(game):
            return cls(str(game))
        return cls(as_gambit(in_turns(game)), is_tree=True)

    def load(self) -> pyspiel.Game:
        return pyspiel.load_efg_game(self.game) if self.is_tree else in_turns(load_game(self.game))
