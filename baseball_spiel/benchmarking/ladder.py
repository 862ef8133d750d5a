"""An instance of a race: a game, its sizes, and what scores the entrants on it."""

import os
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pyspiel

from baseball_spiel.benchmarking.portable import PortableGame
from baseball_spiel.efg.sequence_form import SequenceForm
from baseball_spiel.efg.walk import estimate_nodes, in_turns, require_walkable
from baseball_spiel.game.gambit import file_named_by
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.game.loading import AnyGame, load_game
from baseball_spiel.solvers import limits
from baseball_spiel.solvers.any_game import is_walked, sequence_form
from baseball_spiel.solvers.public_tree.certify import Judge
from baseball_spiel.solvers.public_tree.histories import PublicTree


@dataclass(frozen=True)
class Description:
    instance: str
    game: str
    information_sets_0: int | None
    information_sets_1: int | None
    nonzeros: int | None


@dataclass(eq=False)
class Instance:
    name: str
    game: pyspiel.Game
    portable: PortableGame

    @classmethod
    def of(cls, given: AnyGame, **overrides: Any) -> "Instance":
        game = load_game(given, **overrides)
        if not isinstance(game, BaseballGame):
            require_walkable(in_turns(game))
        elif not game.model.splits_into_subgames:
            limits.require_listable(game.model)
        name = os.fspath(given) if isinstance(given, str | os.PathLike) else str(game)
        changes = ",".join(f"{key}={value}" for key, value in overrides.items())
        portable = PortableGame.of(game)
        return cls(f"{name} with {changes}" if overrides else name, game, portable)

    @property
    def is_listable(self) -> bool:
        """If not, only a policy of the observation can be scored on it."""
        return not isinstance(self.game, BaseballGame) or limits.fits(self.game.model, "score")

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

    @property
    def sizes(self) -> tuple[int | None, int | None, int | None]:
        """Each player's information sets, and the non-zeros of A."""
        if not self.is_listable:
            return None, None, None
        if is_walked(self.game):
            tree = PublicTree(self.game.model)
            return len(tree) * tree.cards[0], len(tree) * tree.cards[1], tree.nonzeros()
        return self.form.players[0].infosets, self.form.players[1].infosets, self.form.A.nnz

    def describe(self) -> Description:
        # A matrix game's string lacks its file.
        is_in_a_file = isinstance(self.game, pyspiel.NormalFormGame) and file_named_by(self.name)
        game = self.name if is_in_a_file else str(self.game)
        return Description(self.name, game, *self.sizes)
