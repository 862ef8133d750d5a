"""Policy files: a NumPy .npz archive of both strategies and a JSON header, with no pickle in it."""

import json
import zipfile
import zlib
from pathlib import Path
from typing import Any

import numpy as np
import pyspiel

from baseball_spiel.arguments import INFORMATION_STATE, file_path
from baseball_spiel.errors import InputError, TooLargeError, brief
from baseball_spiel.formats.atomic import PathLike, check_writable, refuse_overwriting, replacing
from baseball_spiel.formats.documents import check_stamp, stamp
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.game.loading import AnyGame, files_of, load_game
from baseball_spiel.policies.given import as_policy
from baseball_spiel.policies.policy import Pair, Policy
from baseball_spiel.policies.translation import game_for
from baseball_spiel.trees.choice import ENGINES, scoring_engine
from baseball_spiel.trees.policy_origin import (
    Header,
    digest_of_baseball,
    digest_of_sets,
    origin_of,
    recorded_game,
    upgraded,
)
from baseball_spiel.trees.sparse import SparseEngine
from baseball_spiel.version import __version__

FORMAT_VERSION = 2
_ARRAYS = "player_0", "player_1"
_COMPRESSED_UP_TO = 50_000_000  # bytes; more would take longer to compress than to solve
_DAMAGE = (OSError, ValueError, LookupError, TypeError, AttributeError, EOFError, RuntimeError)


def check_destination(path: PathLike, game: pyspiel.Game) -> None:
    if check_writable(path).suffix.lower() != ".npz":
        raise InputError(f"A policy cannot be saved as {path}. End the name in .npz.")
    refuse_overwriting(path, files_of(game))


def save_policy(
    policy: Any, path: PathLike, *, game: AnyGame | None = None, view: str = INFORMATION_STATE
) -> None:
    """Writes both players' play, and the game that it is for, to a file.

    The file scores the same as the policy, to the last bit.

    Args:
        policy: An OpenSpiel policy, a `Population`, a pair (player 0's policy, player 1's), or a
            function `policy(player, tensors[n, size], legal[n, actions])` that returns
            `probabilities[n, actions]`.
        path: The file to write. Its name ends in .npz.
        game: The game that the policy is for. It is needed if the policy does not say, as a
            function does not.
        view: Which tensors a function gets, as up to 8,192 rows of float32: "information_state" or
            "observation".

    Raises:
        InputError: The policy's game is not known, its answer is unsound, or the file cannot be
            written.
        TooLargeError: The policy goes by the history, and the game is too large to list.

    Examples:
        >>> import baseball_spiel
        >>> policy = baseball_spiel.solve_lp("kuhn_poker").policy
        >>> baseball_spiel.save_policy(policy, "kuhn.npz")
    """
    policy = as_policy(policy, view)
    given = game_for(policy, game)
    check_destination(path, whole := load_game(given))
    engine = scoring_engine(whole, policy)
    strategies = engine.strategies(policy)
    origin = origin_of(given, whole, engine)
    header = stamp("policy", FORMAT_VERSION) | origin | {"version": __version__}
    is_small = sum(strategy.nbytes for strategy in strategies) <= _COMPRESSED_UP_TO
    arrays: Any = {"header": json.dumps(header), **dict(zip(_ARRAYS, strategies, strict=True))}
    with replacing(path) as stream:
        (np.savez_compressed if is_small else np.savez)(stream, **arrays)


def _stored_arrays(path: Path) -> tuple[Header, Pair]:
    with path.open("rb") as stream:
        if stream.read(2) != b"PK":
            raise InputError(f"{path} is not a policy. Give the file that `solve --out` wrote.")
        stream.seek(0)
        archive = np.load(stream, allow_pickle=False)
        header = json.loads(archive["header"].item()) if "header" in archive else {}
        check_stamp(header, "policy", FORMAT_VERSION, str(path), "solve --out")
        return header, [archive[name] for name in _ARRAYS]


def _policy_in(game: pyspiel.Game, header: Header, strategies: Pair) -> Policy | None:
    """Returns the strategies as a policy of the game, or None if it has other information sets."""
    if not isinstance(game, BaseballGame):
        engine = ENGINES[SparseEngine.name](game)
        if (header["layout"], header["sets"]) != (engine.name, digest_of_sets(engine)):
            return None
    elif header["sets"] == digest_of_baseball(game):
        engine = ENGINES[header["layout"]](game)
    else:
        return None
    try:
        return engine.policy(engine.checked(strategies))
    except InputError as error:
        raise ValueError(str(error).partition(". Give")[0].rstrip(".")) from error


def _other_sets(path: Path, game: pyspiel.Game, remedy: str) -> InputError:
    return InputError(f"{path} is for other information sets than those of {brief(game)}. {remedy}")


def _read(path: Path, given: pyspiel.Game | None) -> Policy:
    header, strategies = _stored_arrays(path)
    if header["format_version"] == 1:
        header = upgraded(header, given)
    if given is not None and (policy := _policy_in(given, header, strategies)):
        return policy
    as_it_was = "Give the game as it was when the policy was saved."
    try:
        recorded = recorded_game(header)
    except InputError as error:
        if given is not None:
            raise _other_sets(path, given, as_it_was) from error
        raise InputError(f"Cannot load the game of {path}. {error} Or give it as game=.") from error
    if (policy := _policy_in(recorded, header, strategies)) is None:
        raise _other_sets(path, given or recorded, as_it_was)
    if given is None:
        return policy
    try:  # exactly as `score` would carry it over
        engine = scoring_engine(given, policy)
        return engine.policy(engine.strategies(policy))
    except TooLargeError:
        raise
    except InputError as error:
        raise _other_sets(path, given, str(error)) from error


def load_policy(path: PathLike, *, game: AnyGame | None = None) -> Policy:
    """Reads a policy that `save_policy` or `solve --out` wrote.

    Args:
        path: The .npz file.
        game: The game to load it for, if the one that the file records cannot be loaded, as when a
            file of its own has moved. If this game has other information sets, the policy is
            carried over to it.

    Returns:
        An OpenSpiel policy, which has its `game`.

    Raises:
        InputError: The file cannot be read, its game cannot be loaded, or the policy does not carry
            over.

    Examples:
        >>> import baseball_spiel
        >>> baseball_spiel.save_policy(baseball_spiel.solve_lp("kuhn_poker").policy, "kuhn.npz")
        >>> policy = baseball_spiel.load_policy("kuhn.npz")
        >>> round(baseball_spiel.score(policy.game, policy).value, 6)
        0.055556
    """
    path, given = file_path("path", path), None if game is None else load_game(game)
    try:
        return _read(path, given)
    except InputError:
        raise
    except (FileNotFoundError, IsADirectoryError, PermissionError) as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from error
    except (*_DAMAGE, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(f"The policy {path} is damaged ({error}). Save it again.") from error
