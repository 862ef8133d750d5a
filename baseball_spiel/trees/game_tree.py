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

    `game_tree` makes one, and several threads may share it. A *table* is an array of one player's
    numbers, with the action's id on axis 1. Its other axes name the information set: a table is
    [history, action, card] on the public tree, and [set, action] elsewhere. So code that works
    along `axis=1` runs on every game.

    A player plays in proportion to his table, and uniformly where a row is all 0. A result is in
    single precision if both players' tables are.

    Attributes:
        game: The OpenSpiel game, with any simultaneous moves made in turn.
        dtype: The precision that our own CFR uses on this game.

    Examples:
        >>> import baseball_spiel
        >>> tree = baseball_spiel.game_tree("kuhn_poker")
        >>> tables = [tree.uniform(player) for player in (0, 1)]
        >>> holds_king = tree.index(tree.game.new_initial_state().child(2).child(0))
        >>> tree.action_values(0, tables)[holds_king].round(4).tolist()
        [0.25, 0.5]
    """

    def __init__(self, engine: TreeEngine) -> None:
        self._engine = engine
        self.game: pyspiel.Game = engine.game
        self.dtype = np.dtype(engine.precision)

    def __repr__(self) -> str:
        return f"GameTree({brief(self.game)})"

    def legal(self, player: int) -> Array:
        """Marks a player's legal actions.

        Args:
            player: 0 or 1.

        Returns:
            Booleans that broadcast against his table.
        """
        return self._engine.legal(check_player(player))

    def uniform(self, player: int, dtype: Any = np.float64) -> Array:
        """Makes a table in which the legal actions of each set are equally likely.

        Args:
            player: 0 or 1.
            dtype: The table's precision, `numpy.float32` or `numpy.float64`.

        Returns:
            A new table.
        """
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
        """Works out the counterfactual value of each of a player's actions.

        That is its expected payoff times the set's reach weight, and 0 for an illegal action.

        Args:
            player: 0 or 1. The values are in his own payoff.
            tables: A pair of tables, player 0's and player 1's.
            best_response: Whether he takes the best actions afterwards. By default he follows his
                table.
            out: An array to write the result into.

        Returns:
            A table of the values.

        Raises:
            InputError: A table has the wrong shape, NaN, a negative number or weight on an illegal
                action.
        """
        player, responds = check_player(player), switch("best_response", best_response)
        out = self._output(player, tables, out, by_action=True)
        others = self._strategy(1 - player, tables, out.dtype)
        strategy = None if responds else self._strategy(player, tables, out.dtype)
        return self._engine.action_values(player, others, strategy, out)

    def gradient(self, player: int, tables: Sequence[Array], *, out: Array | None = None) -> Array:
        """Works out what each of a player's sequences earns at the leaves.

        A sequence is an action at a set, and its leaves are those where it is his last move. Each
        counts with the probability that chance and the other player lead there. So this is A y for
        player 1, and the gradient of a player's payoff in his realization plan. Leaves that he
        never moves before are left out.

        Args:
            player: 0 or 1. The table is in his own payoff.
            tables: Both players' tables, of which only the other's is read.
            out: An array to write the result into.

        Returns:
            A table of the earnings.

        Raises:
            InputError: A table has the wrong shape, NaN, a negative number or weight on an illegal
                action.
        """
        player = check_player(player)
        out = self._output(player, tables, out, by_action=True)
        out[:] = self._engine.leaf_payoffs(player, self._strategy(1 - player, tables))
        return out

    def reach(self, player: int, tables: Sequence[Array], *, out: Array | None = None) -> Array:
        """Works out the probability that a player's own moves lead to each of his sets.

        Args:
            player: 0 or 1.
            tables: A pair of tables, player 0's and player 1's.
            out: An array to write the result into.

        Returns:
            An array like his table, but with length 1 on axis 1.

        Raises:
            InputError: A table has the wrong shape, NaN, a negative number or weight on an illegal
                action.
        """
        player = check_player(player)
        out = self._output(player, tables, out, by_action=False)
        return self._engine.reach(player, self._strategy(player, tables), out)

    def reach_weights(
        self, player: int, tables: Sequence[Array], *, out: Array | None = None
    ) -> Array:
        """Works out the probability that chance and the other player lead to each of his sets.

        Args:
            player: 0 or 1.
            tables: A pair of tables, player 0's and player 1's.
            out: An array to write the result into.

        Returns:
            The sums over each set's states, like his table but with length 1 on axis 1.

        Raises:
            InputError: A table has the wrong shape, NaN, a negative number or weight on an illegal
                action.
        """
        player = check_player(player)
        out = self._output(player, tables, out, by_action=False)
        return self._engine.reach_weights(player, self._strategy(1 - player, tables), out)

    def parents(self, player: int) -> tuple[Array, Array]:
        """Finds a player's last move before each of his sets.

        Args:
            player: 0 or 1.

        Returns:
            Two arrays by the place on axis 0, so that `table[places, actions]` has each set's
            parent. Both are -1 before his first move.
        """
        return self._engine.parents(check_player(player))

    def levels(self, player: int) -> list[Array]:
        """Groups a player's sets by how many moves he has made.

        With `parents`, this is the tree of his decisions, or *treeplex*, that a method with a
        dilated regulariser needs.

        Args:
            player: 0 or 1.

        Returns:
            The places on axis 0 with no move made, then those with one, and so on.
        """
        return self._engine.levels(check_player(player))

    def index(self, state: pyspiel.State, player: int | None = None) -> Any:
        """Finds a state's row in the mover's table.

        Args:
            state: An OpenSpiel state of the game.
            player: Whose row to find. It is needed only if both players move.

        Returns:
            The index for which `tables[player][index]` is the state's row.

        Raises:
            InputError: The player does not move at that state, or it is of another game.
        """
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
        """Finds one state of an information set.

        Args:
            player: 0 or 1.
            index: What `index` gave, or a place on axis 0 and any card.

        Returns:
            An OpenSpiel state.

        Raises:
            InputError: The player has no such set.
        """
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
        """Names an information set.

        Args:
            player: 0 or 1.
            index: What `index` gave, or a place on axis 0 and any card.

        Returns:
            OpenSpiel's information-state string.

        Raises:
            InputError: The player has no such set.
        """
        return self.state(player, index).information_state_string(check_player(player))

    def policy(self, tables: Sequence[Array]) -> Policy:
        """Copies both players' tables into a policy.

        Args:
            tables: A pair of tables, player 0's and player 1's.

        Returns:
            An OpenSpiel policy, which `score`, `save_policy` and `benchmark` take.

        Raises:
            InputError: A table has the wrong shape, NaN, a negative number or weight on an illegal
                action.
        """
        return self._engine.policy([self._strategy(p, tables).copy() for p in range(2)])

    def tables(self, policy: Any, view: str = INFORMATION_STATE) -> list[Array]:
        """Reads any policy into tables.

        Args:
            policy: An OpenSpiel policy, a `Population`, a pair (player 0's policy, player 1's), or
                a function `policy(player, tensors[n, size], legal[n, actions])` that returns
                `probabilities[n, actions]`.
            view: Which tensors a function gets, as up to 8,192 rows of float32: "information_state"
                or "observation".

        Returns:
            Two new tables of probabilities, player 0's and player 1's.

        Raises:
            InputError: The policy is of another game and does not carry over, or its answer has
                NaN, the wrong shape, weight on an illegal action or a row that does not sum to 1.
        """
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
    """Returns a game's tree as NumPy arrays, for writing a solver of your own.

    Args:
        game: An OpenSpiel game or its string, a rung's name such as "cards_medium", the path of a
            Gambit .efg or .nfg file, or a `SequenceForm`. It needs a sequence form or a public
            tree.
        threads: The most threads to use on a large tree. The default is one for each core.

    Returns:
        The game's `GameTree`, with its loops already compiled.

    Raises:
        InputError: The game is not two-player and constant-sum with perfect recall and information
            states.
        TooLargeError: The game is too large to list.

    Examples:
        >>> import baseball_spiel
        >>> baseball_spiel.game_tree("kuhn_poker").uniform(0).shape
        (6, 2)
    """
    engine = tree_engine(game := loaded(game), "game_tree", threads)
    _compile(GameTree(one_pitch_like(game)), engine.precision)
    return GameTree(engine)
