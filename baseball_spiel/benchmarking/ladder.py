"""The named instances, and the exact answer that entrants are scored against."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pyspiel

from baseball_spiel.benchmarking.portable import PortableGame
from baseball_spiel.efg.lp import solve_form
from baseball_spiel.efg.sequence_form import SequenceForm
from baseball_spiel.efg.walk import estimate_nodes, in_turns, require_walkable
from baseball_spiel.errors import TooLargeError, unknown
from baseball_spiel.game.game import BaseballGame, load
from baseball_spiel.game.parameters import PAPER_PITCHES
from baseball_spiel.solvers.any_game import sequence_form
from baseball_spiel.solvers.limits import require_fit
from baseball_spiel.solvers.methods import solve

_REAL_COUNTS = "balls=4,strikes=3"
LADDER = {
    "tiny": "python_tiny_baseball",
    "eight_pitches": "python_tiny_baseball(pitches=all)",
    "three_pitches": f"python_tiny_baseball({_REAL_COUNTS})",
    "five_pitches": (
        f"python_tiny_baseball({_REAL_COUNTS},pitches={PAPER_PITCHES}+fastball_top+fastball_chase)"
    ),
    "full": "python_baseball",
    "cues": (
        "python_realistic_baseball(balls=2,strikes=2,max_fouls=0,"
        "pitches=fastball_up+breaking_low_and_away)"
    ),
    "hidden": "python_baseball(balls=3,strikes=2,kernel=mlb_2024_sequencing,reveal_pitches=false)",
    "hidden_large": (
        "python_baseball(kernel=mlb_2024_sequencing,reveal_pitches=false,"
        f"pitches={PAPER_PITCHES}+fastball_top+fastball_chase)"
    ),
}


@dataclass(frozen=True)
class Description:
    instance: str
    game: str
    information_sets_0: int
    information_sets_1: int
    nonzeros: int
    exact_value: float | None


@dataclass(eq=False)
class Instance:
    name: str
    game: pyspiel.Game
    portable: PortableGame

    @classmethod
    def of(cls, given: "str | pyspiel.Game", **overrides: Any) -> "Instance":
        """From a rung's name, a game string or a game."""
        name = str(given)
        bare = name.isidentifier() and not name.startswith("python_")
        if bare and name not in (*LADDER, *pyspiel.registered_names()):
            raise unknown("instance", name, LADDER, "; or give an OpenSpiel game string")
        game = load(LADDER.get(name, given), **overrides)
        if isinstance(game, BaseballGame):
            require_fit(game.model, "cfr")  # the scorer needs the sequence form
        else:
            require_walkable(in_turns(game))
        changes = ",".join(f"{key}={value}" for key, value in overrides.items())
        portable = PortableGame.of(game)
        return cls(f"{name} with {changes}" if overrides else name, game, portable)

    @cached_property
    def form(self) -> SequenceForm:
        """Of the game as the entrants get it, so that their sets are numbered as the scorer's."""
        return sequence_form(self.portable.load())

    @cached_property
    def nodes(self) -> int:
        if isinstance(self.game, BaseballGame):
            return self.game.model.size.nodes
        return estimate_nodes(self.form.game)

    @cached_property
    def exact_value(self) -> float | None:
        """Player 1's; None where only the LP could give it and the game is too large for that."""
        if isinstance(self.game, BaseballGame) and self.game.model.splits_into_subgames:
            return solve(self.game).value
        try:
            return solve_form(self.form).value
        except TooLargeError:
            return None

    def describe(self) -> Description:
        first, second = (own.infosets for own in self.form.players)
        return Description(
            self.name, str(self.game), first, second, self.form.A.nnz, self.exact_value
        )
