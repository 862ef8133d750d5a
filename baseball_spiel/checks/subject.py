"""The game under test, what it is small enough for, and what the checks share."""

import functools
from collections.abc import Iterator
from functools import cached_property

import numpy as np
import pyspiel
from open_spiel.python.algorithms.best_response import BestResponsePolicy
from open_spiel.python.policy import UniformRandomPolicy

from baseball_spiel.efg.enumeration import estimate_nodes
from baseball_spiel.efg.sequence_form import SequenceForm, SequencePolicy
from baseball_spiel.errors import TooLargeError
from baseball_spiel.evaluation.response import BestResponse
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.model.rules import PLAYERS
from baseball_spiel.numerics.arrays import Array
from baseball_spiel.policies.baseball import CountPolicy, tables_of
from baseball_spiel.policies.policy import Pair, Policy
from baseball_spiel.trees import limits
from baseball_spiel.trees.choice import sequence_form, tree_engine
from baseball_spiel.trees.engine import TreeEngine
from baseball_spiel.trees.induction import by_count
from baseball_spiel.trees.sparse import SparseEngine

TOLERANCE = 1e-8  # of half the payoffs' range
# OpenSpiel's best response keeps every state as a Python object.
MAX_OPENSPIEL_NODES = 100_000
# In `SequenceForm.entries`: how far a run that is not thorough goes with each kind of work.
QUICK_UP_TO = {"lp": 1_500_000, "sequence_form": 10_000_000}
LEFT_OUT = "Left out, as it is slow at this size. Add --thorough."


def sample_opponents(form: SequenceForm, seed: int) -> Iterator[tuple[str, Pair]]:
    random = np.random.default_rng(seed)
    yield "uniform", [treeplex.uniform() for treeplex in form.players]
    mixed = [treeplex.strategy(random.random(treeplex.sequences)) for treeplex in form.players]
    yield "random", mixed
    partly_pure = []
    for treeplex, strategy in zip(form.players, mixed, strict=True):
        pure = treeplex.spread(random.random(treeplex.infosets) < 0.5, 0.0) > 0
        partly_pure.append(
            treeplex.strategy(np.where(pure, treeplex.likeliest(strategy), strategy))
        )
    yield "partly pure", partly_pure


def _openspiel_can_judge(game: pyspiel.Game) -> bool:
    if isinstance(game, BaseballGame):
        return game.model.size.nodes <= MAX_OPENSPIEL_NODES
    nodes = estimate_nodes(game, counts_impossible=True)
    if MAX_OPENSPIEL_NODES >= nodes > estimate_nodes(game):
        try:  # it plays chance's impossible moves too, which some games refuse
            BestResponsePolicy(game, 0, UniformRandomPolicy(game))
        except pyspiel.SpielError:
            return False
    return nodes <= MAX_OPENSPIEL_NODES


class Subject:
    def __init__(self, game: pyspiel.Game, seed: int, thorough: bool) -> None:
        self.game, self.seed, self.thorough = game, seed, thorough
        self.model = game.model if isinstance(game, BaseballGame) else None
        self.has_recursion = self.model is not None and not self.model.has_secret_cards
        self.has_public_tree = self.model is not None and limits.uses_public_tree(self.model)
        self.openspiel_can_judge = _openspiel_can_judge(game)
        # Any other game is enumerated now, so that one without a form is refused and not skipped.
        self.payoffs = self.model.payoff_range if self.model else self.form.payoffs
        self.entries = limits.lp_entries(self.model) if self.model else self.form.entries
        self.tolerance = self.payoffs.tolerance(TOLERANCE)
        self.reference: tuple[str, float] | None = None  # the first method, and its value
        self.equilibrium: Policy | None = None  # the first from a linear program
        self._labels = functools.cache(lambda player: self.form.infoset_labels(player))

    @cached_property
    def form(self) -> SequenceForm:
        return sequence_form(self.game)

    def game_or_form(self, work: str) -> pyspiel.Game | SequenceForm:
        """Returns the form if the work reads one, so that all checks share a single copy."""
        return self.game if self.model and limits.needs_no_matrix(self.model, work) else self.form

    @cached_property
    def engine(self) -> TreeEngine:
        return tree_engine(self.game_or_form("score"), "score")

    def require(self, work: str) -> None:
        """Raises the reason to skip a check that does such work."""
        if self.model:
            limits.require_fit(self.model, work)
        is_slow = self.entries > QUICK_UP_TO.get(work, self.entries)
        if work == "double_oracle" and self.model:
            is_slow = limits.is_slow_to_solve_exactly(self.model)
        if is_slow and not self.thorough:
            raise TooLargeError(LEFT_OUT)

    @cached_property
    def by_recursion(self) -> tuple[Pair, Array]:
        """The count-state equilibrium as the form's strategies, and its values."""
        assert self.model
        profile, values = by_count.induct(self.model)
        policy = CountPolicy(self.game, tables_of(*profile))
        return SparseEngine(self.form).strategies(policy), values

    def responses(self) -> Iterator[tuple[str, BestResponse, SequencePolicy]]:
        """Yields each player's best response, on the matrix, to several kinds of opponent."""
        known = []
        if self.equilibrium:
            known.append(("equilibrium", SparseEngine(self.form).strategies(self.equilibrium)))
        for kind, strategies in (*known, *sample_opponents(self.form, self.seed)):
            for player in range(2):
                who = PLAYERS[player] if self.model else f"player {player}"
                response = BestResponse(SparseEngine(self.form), player, strategies[1 - player])
                yield f"{who} against {kind}", response, SequencePolicy(self.form, strategies)

    def openspiels_counterfactuals(self, player: int, opponent: SequencePolicy) -> Array:
        """Returns each set's reach weight times its value, by OpenSpiel's best response."""
        response = BestResponsePolicy(self.game, player, opponent)
        sets = (response.infosets[label] for label in self._labels(player))
        return np.array(
            [sum(p * response.value(state) for state, p in members if p) for members in sets]
        )
