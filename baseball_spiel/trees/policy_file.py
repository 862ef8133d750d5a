"""Policy files: a NumPy .npz archive of both strategies and a JSON header, with no pickle in it."""

import hashlib
import json
import os
import warnings
import zipfile
import zlib
from pathlib import Path
from typing import Any

import numpy as np
import pyspiel

from baseball_spiel.errors import InputError, notify
from baseball_spiel.formats.atomic import PathLike, check_writable, refuse_overwriting, replacing
from baseball_spiel.formats.documents import check_stamp, stamp
from baseball_spiel.game.gambit import file_named_by
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.game.loading import AnyGame, files_of, load_game
from baseball_spiel.policies.given import as_policy, game_for
from baseball_spiel.policies.policy import Policy
from baseball_spiel.trees.choice import ENGINES, scoring_engine
from baseball_spiel.trees.engine import Engine, TreeEngine
from baseball_spiel.version import __version__
from baseball_spiel.views import INFORMATION_STATE

FORMAT_VERSION = 1
_ARRAYS = "player_0", "player_1"
_COMPRESSED_UP_TO = 50_000_000  # bytes; more would take longer to compress than to solve
_DAMAGE = (OSError, ValueError, LookupError, TypeError, AttributeError, EOFError, RuntimeError)


def _digest_of_sets(engine: Engine) -> str:
    """Changes if a row of the arrays would come to mean another set, or a column another move."""
    if isinstance(engine.game, BaseballGame):
        kernel, model = engine.game.model.kernel, engine.game.model
        cards = [card.identity for own in model.deck.cards for card in own] if model.deck else []
        names: Any = kernel.pitches, kernel.cues, model.rules.counts, cards, model.size.histories
    else:
        assert isinstance(engine, TreeEngine)
        names = [engine.form.sequence_labels(player) for player in range(2)]
    return hashlib.sha256(json.dumps(names).encode()).hexdigest()[:16]


def _name_of(given: AnyGame, game: pyspiel.Game) -> str:
    """One that loads the game from any folder, if it has such a name."""
    path = file_named_by(os.fspath(given) if isinstance(given, str | os.PathLike) else str(game))
    name = os.path.abspath(os.path.expanduser(path)) if path else str(game)
    try:
        with warnings.catch_warnings(action="ignore"):
            is_loadable = str(load_game(name)) == str(game) or bool(path)
    except InputError:
        is_loadable = False
    if not is_loadable or "kernel.unsaved." in name:
        notify("This game cannot be loaded by its name, so give it to load_policy as game=.")
    return name


def check_destination(path: PathLike, game: pyspiel.Game) -> None:
    if check_writable(path).suffix.lower() != ".npz":
        raise InputError(f"A policy cannot be saved as {path}. End the name in .npz.")
    refuse_overwriting(path, files_of(game))


def save_policy(
    policy: Any, path: PathLike, *, game: AnyGame | None = None, view: str = INFORMATION_STATE
) -> None:
    """Writes both players' play, and the game that it is for, to an .npz file.

    `policy` and `view` are as for `score`. `game` is needed if the policy does not say which game
    it is for, as a function does not. The file scores the same as the policy, to the last bit.
    """
    policy = as_policy(policy, view)
    given = game_for(policy, game)
    check_destination(path, whole := load_game(given))
    engine = scoring_engine(whole, policy)
    strategies = engine.strategies(policy)
    header = stamp("policy", FORMAT_VERSION) | {
        "game": _name_of(given, whole),
        "layout": engine.name,
        "sets": _digest_of_sets(engine),
        "version": __version__,
    }
    is_small = sum(strategy.nbytes for strategy in strategies) <= _COMPRESSED_UP_TO
    arrays: Any = {"header": json.dumps(header), **dict(zip(_ARRAYS, strategies, strict=True))}
    with replacing(path) as stream:
        (np.savez_compressed if is_small else np.savez)(stream, **arrays)


def _read(path: PathLike, game: AnyGame | None) -> Policy:
    with Path(path).expanduser().open("rb") as stream:
        if stream.read(2) != b"PK":
            raise InputError(f"{path} is not a policy. Give the file that `solve --out` wrote.")
        stream.seek(0)
        archive = np.load(stream, allow_pickle=False)
        header = json.loads(archive["header"].item()) if "header" in archive else {}
        check_stamp(header, "policy", FORMAT_VERSION, str(path), "solve --out")
        try:
            loaded = load_game(header["game"] if game is None else game)
        except InputError as error:
            raise InputError(
                f"Cannot load the game of {path}. {error} Or give it as game=."
            ) from error
        is_of_baseball = header["layout"] != "sequence_form"
        engine = None
        if isinstance(loaded, BaseballGame) or not is_of_baseball:
            engine = ENGINES[header["layout"]](loaded)
        if engine is None or header["sets"] != _digest_of_sets(engine):
            raise InputError(
                f"{path} is for other information sets than those of {loaded}. Give the game as it "
                "was when the policy was saved."
            )
        try:
            return engine.policy(engine.checked([archive[name] for name in _ARRAYS]))
        except InputError as error:
            raise ValueError(str(error).partition(". Give")[0].rstrip(".")) from error


def load_policy(path: PathLike, *, game: AnyGame | None = None) -> Policy:
    """The OpenSpiel policy in a file that `save_policy` or `solve --out` wrote. It has its `game`.

    Give the `game` only if the one that the file records cannot be loaded, as when a file of its
    own has moved. To play the policy in another game, pass it to `score` with that game.
    """
    try:
        return _read(path, game)
    except InputError:
        raise
    except (FileNotFoundError, IsADirectoryError, PermissionError) as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from error
    except (*_DAMAGE, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(f"The policy {path} is damaged ({error}). Save it again.") from error
