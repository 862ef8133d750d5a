"""Games from Gambit's files: by OpenSpiel's reader where that is right, and else by pygambit."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from urllib.parse import unquote

import pyspiel

from baseball_spiel.arguments import (
    file_path,
)
from baseball_spiel.errors import SILENCING, InputError, notify
from baseball_spiel.formats.delimited import decode
from baseball_spiel.formats.gambit_file import Table, read_gambit
from baseball_spiel.game.listed import ListedGame, game_type

_QUOTED = re.compile(r'"(?:\\.|[^"\\])*"')
# Only an inner node has a number after its closing brace: that of its outcome, or 0 for none.
_INNER_OUTCOME = re.compile(r"\}\s*0*[1-9]")


@contextmanager
def _quietly() -> Iterator[None]:
    """Silences OpenSpiel, which prints each failed C++ check as well as raising it."""
    with SILENCING:
        kept = os.dup(2)
        try:
            with open(os.devnull, "wb") as nowhere:
                os.dup2(nowhere.fileno(), 2)
            yield
        finally:
            os.dup2(kept, 2)
            os.close(kept)


def file_named_by(text: str) -> str | None:
    """Returns the file's path, if `text` is one or is OpenSpiel's string for a game in a file."""
    if named := re.fullmatch(r"\s*[en]fg_game\(filename=(.*)\)\s*", text):
        return named[1]
    return text if text.lower().endswith((".efg", ".nfg")) else None


def _text_of(path: str) -> str:
    try:
        return decode(file_path("The game", path).read_bytes())
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from error


def _misreading(game: pyspiel.Game, text: str) -> str:
    """Says how the `game` that OpenSpiel made of an .efg file differs from it.

    The text is empty if it does not.
    """
    if _INNER_OUTCOME.search(_QUOTED.sub('""', text)):
        return "drops the outcomes at its inner nodes"
    sets: dict[tuple[str, str], list[str]] = {}
    stack = [game.new_initial_state()]
    while stack:
        state = stack.pop()
        moves = state.legal_actions()
        if len(set(moves)) < len(moves):
            return "plays all moves with one label as the first of them"
        if state.is_player_node():
            player, _, number, name = state.information_state_string().split("-", 3)
            spelling = [name, *map(state.action_to_string, moves)]
            if sets.setdefault((player, number), spelling) != spelling:
                return "does not notice that one information set is written in two ways"
        stack += [state.child(move) for move in moves]
    return ""


def _by_gambit(path: str, text: str, fault: str) -> pyspiel.Game:
    try:
        read = read_gambit(text, path)
    except ImportError as error:
        raise InputError(
            f"OpenSpiel's reader {fault}, so {path} needs Gambit's own. Install the extra "
            'gambit, with pip install ".[gambit]" in a clone.'
        ) from error
    if not isinstance(read, Table):
        return ListedGame(path, read)
    if len(read.strategies) != 2:
        raise InputError(f"{path} has {len(read.strategies)} players. Choose a two-player game.")
    payoffs = (players_payoffs.tolist() for players_payoffs in read.payoffs)
    return pyspiel.create_matrix_game("matrix_nfg", path, *read.strategies, *payoffs)


def load_file(given: str) -> pyspiel.Game:
    text = _text_of(path := os.path.expanduser(given))
    kind = text.lstrip()[:3].lower()
    if kind not in ("efg", "nfg"):
        raise InputError(f"{given} is no Gambit game. Give a file that starts with EFG or NFG.")
    try:
        with _quietly():
            game = pyspiel.load_game(f"{kind}_game", {"filename": path})
            fault = _misreading(game, text) if kind == "efg" else ""
    except (pyspiel.SpielError, ValueError, IndexError):
        fault = "cannot load this file"
    return _by_gambit(path, text, fault) if fault else game


def as_its_file_says(game: pyspiel.Game) -> pyspiel.Game:
    """Returns the game as its file has it.

    OpenSpiel may have misread an .efg file, perhaps inside a wrapper.
    """
    if path := file_named_by(str(game)):
        if not (os.path.isfile(path) and (fault := _misreading(game, text := _text_of(path)))):
            return game
        mended = _by_gambit(path, text, fault)
        notify(f"OpenSpiel's reader {fault}, so {path} was read again. Pass its path instead.")
        return mended
    for path in filter(os.path.isfile, re.findall(r"efg_game\(filename=([^,()]+)\)", str(game))):
        if fault := _misreading(pyspiel.load_game("efg_game", {"filename": path}), _text_of(path)):
            raise InputError(
                f"OpenSpiel's reader {fault}, so it misreads {path}. Give that path alone."
            )
    return game


def register() -> None:
    """Registers Gambit's games, so that the string of one that Gambit has read loads it again."""

    def factory(parameters: dict[str, str]) -> pyspiel.Game:
        path = unquote(parameters["filename"])
        return _by_gambit(path, _text_of(path), "is not asked for")

    factory.kept_alive = factory  # type: ignore[attr-defined]  # as for the baseball games
    pyspiel.register_game(game_type(), factory)
