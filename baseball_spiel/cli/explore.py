"""Browse a policy in a web browser, find its leaks, and play against it."""

import sys
import warnings
from argparse import ArgumentParser, Namespace
from contextlib import suppress
from pathlib import Path
from threading import Thread

import baseball_spiel
from baseball_spiel.cli import flags as shared
from baseball_spiel.cli.terminal import emit
from baseball_spiel.errors import InputError, Notice
from baseball_spiel.evaluation.solution import Solution
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.game.loading import load_baseball
from baseball_spiel.game.parameters import CARD_GAME
from baseball_spiel.policies.policy import Policy

DEFAULT_PORT = 8642


def add_flags(parser: ArgumentParser) -> None:
    shared.add_game(parser, None, f"default {CARD_GAME}, or the game of --policy")
    shared.add_format(parser)
    parser.add_argument(
        "--policy",
        metavar="FILE.npz",
        help="from solve --out or save_policy; with none, the game is solved",
    )
    shared.add_method(parser)
    parser.add_argument("--threads", type=int, metavar="N", help="at most (default: every core)")
    parser.add_argument(
        "--port", type=int, default=DEFAULT_PORT, help=f"default {DEFAULT_PORT}; 0 for any free one"
    )
    parser.add_argument("--no_browser", action="store_true", help="only print the address")


def _loaded(flags: Namespace) -> tuple[BaseballGame, Policy]:
    """Returns the game and the saved policy.

    A game that is given takes the place of the file's own.
    """
    if flags.method:
        raise InputError("A saved policy is not solved again. Leave out --method, or --policy.")
    changes = shared.overrides(flags)
    game = load_baseball(flags.game, **changes) if flags.game else None
    policy = baseball_spiel.load_policy(flags.policy, game=game)
    return game or load_baseball(policy.game, **changes), policy


def _solved(game: BaseballGame, flags: Namespace) -> Solution:
    """Solves the game, and ends at once on Ctrl-C, where `solve` would sum up what it has."""
    with warnings.catch_warnings():
        warnings.filterwarnings("error", "Interrupted", Notice)
        try:
            return baseball_spiel.solve(game, flags.method, threads=flags.threads)
        except Notice:
            raise KeyboardInterrupt from None


def run(flags: Namespace) -> None:
    import webbrowser

    from baseball_spiel.evaluation.choices import choices_in, require_explorable
    from baseball_spiel.explorer import phrases
    from baseball_spiel.explorer.pages import application
    from baseball_spiel.explorer.server import listening

    with listening(flags.port) as server:  # first, so that a busy port does not waste a solve
        if flags.policy:
            (game, policy), caption = _loaded(flags), phrases.stored(Path(flags.policy))
        else:
            game = load_baseball(flags.game or CARD_GAME, **shared.overrides(flags))
            require_explorable(game)
            solution = _solved(game, flags)
            policy, caption = solution.policy, phrases.solved(solution)
        server.set_app(application(choices_in(game, policy, flags.threads), caption))
        found = {"address": server.address}
        with suppress(KeyboardInterrupt):
            emit(flags.format, found, [found], lambda: [f"Open {server.address} (Ctrl-C ends it)"])
            sys.stdout.flush()
            if not flags.no_browser:  # a browser in the terminal would block until it is closed
                Thread(target=webbrowser.open, args=[server.address], daemon=True).start()
            server.serve_forever()
