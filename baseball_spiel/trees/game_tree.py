"""`game_tree`: a game's tree as NumPy arrays, for writing a solver."""

from collections.abc import Sequence
from contextlib import suppress
from numbers import Integral
from typing import Any

import numpy as np
import pyspiel

from baseball_spiel.arguments import (
    INFORMATION_STATE,
    is_pair,
    refusal,
    switch,
)
from baseball_spiel.errors import InputError, brief
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.game.loading import AnyGame
from baseball_spiel.numerics.arrays import Array
from baseball_spiel.policies.checks import ROUNDING, check_player
from baseball_spiel.policies.given import as_policy
from baseball_spiel.policies.policy import Policy
from baseball_spiel.policies.translation import baseball_in
from baseball_spiel.trees.choice import loaded, one_pitch_like, tree_engine
from baseball_spiel.trees.engine import TreeEngine

_PRECISIONS = np.float32, np.float64


def _checked_pair(tables: Any) -> Sequence[Array]:
    if not is_pair(tables):
        raise InputError("tables is no pair. Give [player 0's table, player 1's].")
    return tables


def _float(dtype: Any) -> np.dtype:
    with suppress(TypeError, ValueError, SyntaxError):
        if np.dtype(dtype).kind == "f":
            return np.dtype(dtype)
    raise refusal("dtype", dtype, "np.float32 or np.float64")


class GameTree:
    """Both players' information sets, and the quantities that solvers are made of.

    A *table* is an array of one player's numbers with the action's id on axis 1. Its other axes
    name the information set: [history, action, card] on the public tree, and [set, action]
    elsewhere. So code that works along `axis=1` runs on every game.

    `tables` is a pair, player 0's and player 1's. Each plays in proportion to his table, and
    uniformly where a row is all 0. NaN, negative numbers and weight on an illegal action raise
    `InputError`. A result is in single precision if both tables are, and goes into `out` if that is
    given. `dtype` is the precision that our own CFR uses on this game. Several threads may share a
    tree.
    """

    def __init__(self, engine: TreeEngine) -> None:
        self._engine = engine
        self.game: pyspiel.Game = engine.game
        self.dtype = np.dtype(engine.precision)

    def __repr__(self) -> str:
        return f"GameTree({brief(self.game)})"

    def legal(self, player: int) -> Array:
        """Which actions are legal, as booleans that broadcast against the player's table."""
        return self._engine.legal(check_player(player))

    def uniform(self, player: int, dtype: Any = np.float64) -> Array:
        """A new table in which the legal actions of each set are equally likely."""
        player = check_player(player)
        legal, table = self.legal(player), np.empty(self._engine.table_shape(player), _float(dtype))
        return np.divide(legal, legal.sum(axis=1, keepdims=True), out=table)

    def _strategy(self, player: int, tables: Sequence[Array], precision: Any = np.float64) -> Array:
        name, legal = f"Player {player}'s table", self.legal(player)
        table = self._engine.checked_table(player, _checked_pair(tables)[player], name, precision)
        if not legal.all():
            illegal = table.sum(axis=1, dtype=float, where=~legal)
            stray = illegal > ROUNDING * table.sum(axis=1, dtype=float)
            if stray.any():
                raise InputError(
                    f"{name} has weight on an illegal action at "
                    f"{self.label(player, stray.argmax())!r}. Multiply it by legal({player})."
                )
        return self._engine.strategy_of(player, table)

    def _output(self, player: int, tables: Sequence[Array], out: Any, by_action: bool) -> Array:
        places, actions, *cards = self._engine.table_shape(player)
        shape, tables = (places, actions if by_action else 1, *cards), _checked_pair(tables)
        if out is None:
            is_single = all(getattr(table, "dtype", None) == np.float32 for table in tables)
            return np.empty(shape, np.float32 if is_single else np.float64)
        if not (
            isinstance(out, np.ndarray)
            and (out.shape, out.dtype in _PRECISIONS, out.flags.carray) == (shape, True, True)
            and not any(np.may_share_memory(out, table) for table in tables)
        ):
            raise InputError(
                f"out cannot take the result. Give a writable, contiguous array of float32 or "
                f"float64 with the shape {shape}, which is not one of the tables."
            )
        return out

    def action_values(
        self,
        player: int,
        tables: Sequence[Array],
        *,
        best_response: bool = False,
        out: Array | None = None,
    ) -> Array:
        """A table of the counterfactual value of each action, in the player's own payoff.

        That is its expected payoff times the set's reach weight, and 0 for an illegal action. After
        the action he follows his table, or with `best_response=True` takes the best actions.
        """
        player, responds = check_player(player), switch("best_response", best_response)
        out = self._output(player, tables, out, by_action=True)
        others = self._strategy(1 - player, tables, out.dtype)
        strategy = None if responds else self._strategy(player, tables, out.dtype)
        return self._engine.action_values(player, others, strategy, out)

    def gradient(self, player: int, tables: Sequence[Array], *, out: Array | None = None) -> Array:
        """Returns a table of what each of the player's sequences earns at the leaves.

        A sequence is an action at a set, and its leaves are those where it is his last move. Each
        counts with the probability that chance and the other player lead there. So this is A y
        for player 1, and the gradient of a player's payoff in his realization plan.

        Args:
            player: 0 or 1. The table is in his own payoff.
            tables: Both players' tables, of which only the other's is read.
            out: An array to write the result into.
        """
        player = check_player(player)
        out = self._output(player, tables, out, by_action=True)
        out[:] = self._engine.leaf_payoffs(player, self._strategy(1 - player, tables))
        return out

    def reach(self, player: int, tables: Sequence[Array], *, out: Array | None = None) -> Array:
        """The probability that the player's own moves lead to each set. Axis 1 has length 1."""
        player = check_player(player)
        out = self._output(player, tables, out, by_action=False)
        return self._engine.reach(player, self._strategy(player, tables), out)

    def reach_weights(
        self, player: int, tables: Sequence[Array], *, out: Array | None = None
    ) -> Array:
        """The probability that chance and the other player lead to each set, over its states."""
        player = check_player(player)
        out = self._output(player, tables, out, by_action=False)
        return self._engine.reach_weights(player, self._strategy(1 - player, tables), out)

    def parents(self, player: int) -> tuple[Array, Array]:
        """For each place on axis 0, the place and the action of the player's last move before it.

        So `table[places, actions]` has each set's parent. Both are -1 before his first move.
        """
        return self._engine.parents(check_player(player))

    def levels(self, player: int) -> list[Array]:
        """The places on axis 0, grouped by how many moves the player has made, from none on."""
        return self._engine.levels(check_player(player))

    def index(self, state: pyspiel.State, player: int | None = None) -> Any:
        """`tables[player][index]` is the row for a state. Name the `player` only if both move."""
        if not isinstance(state, pyspiel.State):
            raise refusal("state", state, "an OpenSpiel state")
        player = state.current_player() if player is None else check_player(player)
        if player not in (0, 1) or not state.legal_actions(player):
            raise InputError("No such player moves at this state. Give one at which he decides.")
        if isinstance(self.game, BaseballGame):
            theirs = baseball_in(state.get_game())
            if theirs is None or not self.game.model.has_tree_of(theirs.model):
                raise InputError(f"The state is of another game. Give one of {brief(self.game)}.")
        return self._engine.index(state, player)

    def state(self, player: int, index: Any) -> pyspiel.State:
        """One state of the set at `index`: what `index` gave, or a place and any card."""
        player, given = check_player(player), index if isinstance(index, tuple) else [index]
        places, _, *cards = self._engine.table_shape(player)
        parts = [each for each in given if not (isinstance(each, slice) and each == slice(None))]
        sizes = [places, *cards]
        if len(parts) != len(sizes) or not all(
            isinstance(part, Integral) and 0 <= int(part) < size
            for part, size in zip(parts, sizes, strict=True)
        ):
            wanted = (
                f"(history below {places}, card below {cards[0]})"
                if cards
                else f"0 to {places - 1}"
            )
            raise InputError(f"index is {index!r}. Give {wanted}.")
        return self._engine.state_at(player, *map(int, parts))

    def label(self, player: int, index: Any) -> str:
        """OpenSpiel's information-state string for the set at `index`."""
        return self.state(player, index).information_state_string(check_player(player))

    def policy(self, tables: Sequence[Array]) -> Policy:
        """A copy of the tables as an OpenSpiel policy, which `score` and `save_policy` take."""
        return self._engine.policy([self._strategy(p, tables).copy() for p in range(2)])

    def tables(self, policy: Any, view: str = INFORMATION_STATE) -> list[Array]:
        """Both players' probabilities under any policy, given as for `score`, in new tables."""
        strategies = self._engine.strategies(as_policy(policy, view))
        return [
            self._engine.table_of(player, strategy) for player, strategy in enumerate(strategies)
        ]


def _compile(small: GameTree, precision: Any) -> None:
    """Compiles the tree's loops now, or a race would count that in a solver's first iteration."""
    tables = [small.uniform(player, precision) for player in range(2)]
    for player in range(2):
        for quantity in (small.action_values, small.gradient, small.reach, small.reach_weights):
            quantity(player, tables)


def game_tree(game: AnyGame, *, threads: int | None = None) -> GameTree:
    """The `GameTree` of any game that has a sequence form or a public tree.

    `game` is as for `load_game`. Large trees use every core, or at most `threads`.
    """
    engine = tree_engine(game := loaded(game), "game_tree", threads)
    _compile(GameTree(one_pitch_like(game)), engine.precision)
    return GameTree(engine)
