"""An instance of a race, and the exact answer that entrants are scored against."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pyspiel

from baseball_spiel.benchmarking.portable import PortableGame
from baseball_spiel.benchmarking.rungs import LADDER, figures_of
from baseball_spiel.efg.sequence_form import SequenceForm
from baseball_spiel.efg.walk import estimate_nodes, in_turns, require_walkable
from baseball_spiel.errors import SolverError, TooLargeError, unknown
from baseball_spiel.game.game import BaseballGame, load
from baseball_spiel.solvers.any_game import is_walked, sequence_form, solve_double_oracle
from baseball_spiel.solvers.limits import require_fit
from baseball_spiel.solvers.methods import solve
from baseball_spiel.solvers.public_tree.certify import Judge
from baseball_spiel.solvers.public_tree.histories import PublicTree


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
            require_fit(game.model, "score")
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
    def judge(self) -> Judge:
        """For a game whose public tree is walked."""
        return Judge(PublicTree(self.game.model))

    def release(self) -> None:
        """Frees what scoring has built."""
        for name in ("form", "judge"):
            vars(self).pop(name, None)

    @cached_property
    def nodes(self) -> int:
        if isinstance(self.game, BaseballGame):
            return self.game.model.size.nodes
        return estimate_nodes(self.form.game)

    @cached_property
    def exact_value(self) -> float | None:
        """Player 1's; None where no exact method takes the game."""
        stored = figures_of(str(self.game))
        return stored.exact_value if stored else self.solved_value()

    def solved_value(self) -> float | None:
        if isinstance(self.game, BaseballGame) and self.game.model.splits_into_subgames:
            return solve(self.game).value
        try:
            return solve_double_oracle(self.form).value
        except (SolverError, TooLargeError):
            return None

    @property
    def sizes(self) -> tuple[int, int, int]:
        """Each player's information sets, and the non-zeros of A."""
        if is_walked(self.game):
            tree = PublicTree(self.game.model)
            return len(tree) * tree.cards[0], len(tree) * tree.cards[1], tree.nonzeros()
        return self.form.players[0].infosets, self.form.players[1].infosets, self.form.A.nnz

    def describe(self) -> Description:
        return Description(self.name, str(self.game), *self.sizes, self.exact_value)
