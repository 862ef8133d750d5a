"""What a policy file records of its game, so that its rows never land on other information sets."""

import hashlib
import json
import os
from typing import Any

import pyspiel

from baseball_spiel.efg.enumeration import in_turns
from baseball_spiel.efg.gambit import as_gambit
from baseball_spiel.errors import InputError, ignoring_warnings, notify
from baseball_spiel.game.gambit import file_named_by
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.game.loading import AnyGame, files_of, load_game, parse_game
from baseball_spiel.game.parameters import DEFAULTS
from baseball_spiel.trees.engine import Engine, TreeEngine

Header = dict[str, Any]


def _digest(described: Any) -> str:
    return hashlib.sha256(json.dumps(described).encode()).hexdigest()[:16]


def digest_of_baseball(game: BaseballGame) -> str:
    deck = game.model.deck
    return _digest([game.model.outline, deck and [deck.marks(player) for player in range(2)]])


def digest_of_sets(engine: Engine) -> str:
    """Returns a digest that changes if a row would mean another set, or a column another move."""
    if isinstance(engine.game, BaseballGame):
        return digest_of_baseball(engine.game)
    assert isinstance(engine, TreeEngine)
    return _digest([engine.form.sequence_labels(player) for player in range(2)])


def _digest_of_gambit_game(game: pyspiel.Game) -> str:
    """Returns a digest of the tree and its payoffs, which a file's comments do not change."""
    return _digest(as_gambit(in_turns(game)))


def _name_of(given: AnyGame, game: pyspiel.Game) -> str:
    """Returns a name that loads the game from any folder, if it has one."""
    path = file_named_by(os.fspath(given) if isinstance(given, str | os.PathLike) else str(game))
    name = os.path.abspath(os.path.expanduser(path)) if path else str(game)
    try:
        with ignoring_warnings():
            is_loadable = str(load_game(name)) == str(game) or bool(path)
    except InputError:
        is_loadable = False
    if not is_loadable or "kernel.unsaved." in name:
        notify("This game cannot be loaded by its name, so give it to load_policy as game=.")
    return name


def origin_of(given: AnyGame, game: pyspiel.Game, engine: Engine) -> Header:
    """Returns the header's entries for the `game`, which the user named as `given`."""
    name = _name_of(given, game)
    origin = {"game": name, "layout": engine.name, "sets": digest_of_sets(engine)}
    # A baseball game's string already holds the digests of its files.
    if not isinstance(game, BaseballGame) and (file_named_by(name) or files_of(game)):
        origin["gambit"] = _digest_of_gambit_game(game)
    return origin


def recorded_game(header: Header) -> pyspiel.Game:
    """Loads the game that the policy was saved for. It is refused if its file has changed."""
    game = load_game(header["game"])
    if "gambit" in header and header["gambit"] != _digest_of_gambit_game(game):
        raise InputError(
            f"{header['game']} has changed since the policy was saved. Put the old file back."
        )
    return game


def _digest_in_version_1(game: BaseballGame) -> str:
    kernel, model = game.model.kernel, game.model
    cards = [card.identity for side in model.deck.cards for card in side] if model.deck else []
    return _digest([kernel.pitches, kernel.cues, model.rules.counts, cards, model.size.histories])


def _contents(parameters: dict[str, Any]) -> list[str]:
    """Returns the kernel and the deck by content, or by name if they are bundled."""
    digests = [each.split(".") for each in parameters.get("digests", "").split("+")]
    by_kind = {parts[0]: parts[-1] for parts in digests}
    return [by_kind.get(kind, parameters.get(kind, "")) for kind in ("kernel", "deck")]


def _stand_in(header: Header, given: BaseballGame) -> BaseballGame:
    """Returns the nearest thing to a recorded game that no longer loads."""
    name, recorded = parse_game(header["game"])
    recorded = DEFAULTS[name] | recorded
    if _contents(recorded) != _contents(given.get_parameters()):
        notify(
            "The policy's own kernel or deck is gone, and its file is too old to say which "
            "outcomes were possible. Its rows are right only if this game has the same ones."
        )
    if given.model.reveal_pitches == recorded["reveal_pitches"]:
        return given
    return given.changed(reveal_pitches=recorded["reveal_pitches"])


def upgraded(header: Header, given: pyspiel.Game | None) -> Header:
    """Returns a header of version 1 with today's digest of the sets.

    Version 1 only counted a baseball game's histories, so the rest is taken from its game.
    """
    try:
        with ignoring_warnings():  # the caller loads it again if he needs it
            game = recorded_game(header)
    except InputError:
        game = None
    if game is None and isinstance(given, BaseballGame):
        if header["sets"] != _digest_in_version_1(given):
            return header
        game = _stand_in(header, given)
    if isinstance(game, BaseballGame) and header["sets"] == _digest_in_version_1(game):
        return header | {"sets": digest_of_baseball(game)}
    return header
