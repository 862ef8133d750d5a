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
from baseball_spiel.game.parameters import CARD_GAME, PAPER_PITCHES
from baseball_spiel.solvers.any_game import is_walked, sequence_form
from baseball_spiel.solvers.limits import require_fit
from baseball_spiel.solvers.methods import solve
from baseball_spiel.solvers.public_tree.certify import Judge
from baseball_spiel.solvers.public_tree.histories import PublicTree


def _with_cards(each: int, *settings: str) -> str:
    return f"{CARD_GAME}({','.join([f'pitcher_cards={each}', f'batter_cards={each}', *settings])})"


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
    "cards_tiny": _with_cards(2, f"balls=3,strikes=2,pitches={PAPER_PITCHES}"),
    "cards_small": _with_cards(4, "balls=3,strikes=2"),
    "cards_medium": _with_cards(4, f"pitches={PAPER_PITCHES}"),
    "cards_full": _with_cards(8),
    "cards_huge": _with_cards(16),
}
# Past the LP's reach. Each end is a best response to a long run of CFR, rounded outward;
# `make bench ONLY=brackets` certifies them again.
BRACKETS = {
    "cards_full": (-0.108851, -0.108845),
    "cards_huge": (-0.112827, -0.112822),
}


def bracket_of(game: str) -> tuple[float, float] | None:
    """What the value lies between, if `game` is the string of a rung that has no exact one."""
    return next((ends for name, ends in BRACKETS.items() if str(load(LADDER[name])) == game), None)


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
        """Player 1's; None where only the LP could give it and the game is too large for that."""
        if isinstance(self.game, BaseballGame) and self.game.model.splits_into_subgames:
            return solve(self.game).value
        try:
            return solve_form(self.form).value
        except TooLargeError:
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
