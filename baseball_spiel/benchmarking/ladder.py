"""An instance of a race: a game, its sizes, and what scores the entrants on it."""

import os
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pyspiel

from baseball_spiel.benchmarking.portable import PortableGame
from baseball_spiel.efg.enumeration import estimate_nodes, in_turns, require_enumerable
from baseball_spiel.efg.sequence_form import SequenceForm
from baseball_spiel.game.gambit import file_named_by
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.game.loading import AnyGame, load_game
from baseball_spiel.trees import limits
from baseball_spiel.trees.choice import ENGINES, tree_engine
from baseball_spiel.trees.engine import Engine, TreeEngine
from baseball_spiel.trees.sparse import SparseEngine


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
            require_enumerable(in_turns(game))
        elif not game.model.splits_into_subgames:
            limits.require_listable(game.model)
        name = os.fspath(given) if isinstance(given, str | os.PathLike) else str(game)
        changes = ",".join(f"{key}={value}" for key, value in overrides.items())
        portable = PortableGame.of(game)
        return cls(f"{name} with {changes}" if overrides else name, game, portable)

    @property
    def is_listable(self) -> bool:
        """Whether the tree can be listed.

        If not, only a policy of the observation can be scored.
        """
        return not isinstance(self.game, BaseballGame) or limits.fits(self.game.model, "score")

    @cached_property
    def _engines(self) -> dict[str, Engine]:
        return {}

    @cached_property
    def _tree(self) -> TreeEngine:
        """The engine of the game as the entrants get it, so that both number the sets alike."""
        tree = tree_engine(self.portable.load(), "score")
        self._engines[tree.name] = tree
        return tree

    @property
    def form(self) -> SequenceForm:
        return self._tree.form

    def engine(self, layout: str) -> Engine:
        """Returns the scorer's engine for strategies in that layout."""
        if layout not in self._engines:
            is_of_the_form = layout == SparseEngine.name
            self._engines[layout] = ENGINES[layout](self.form if is_of_the_form else self.game)
        return self._engines[layout]

    def release(self) -> None:
        """Frees what scoring has built."""
        for name in ("_tree", "_engines"):
            vars(self).pop(name, None)

    @cached_property
    def nodes(self) -> int:
        """The number of states that OpenSpiel's algorithms would visit."""
        if isinstance(self.game, BaseballGame):
            return self.game.model.size.nodes
        return estimate_nodes(self.form.game, counts_impossible=True)

    @property
    def sizes(self) -> tuple[int | None, int | None, int | None]:
        """The number of each player's information sets, and of the non-zeros of A."""
        if not self.is_listable:
            return None, None, None
        return self._tree.sets(0), self._tree.sets(1), self._tree.nonzeros()

    def describe(self) -> Description:
        # A matrix game's string lacks its file.
        is_in_a_file = isinstance(self.game, pyspiel.NormalFormGame) and file_named_by(self.name)
        game = self.name if is_in_a_file else str(self.game)
        return Description(self.name, game, *self.sizes)
