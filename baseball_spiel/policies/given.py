"""`as_policy`: the one door through which whatever a user hands over becomes a `Policy`."""

import contextlib
from collections.abc import Iterable
from functools import partial, singledispatch
from typing import Any

import numpy as np
import pyspiel
from open_spiel.python import policy as openspiel
from open_spiel.python.algorithms.mccfr import AveragePolicy

from baseball_spiel.arguments import INFORMATION_STATE, OBSERVATION, checked_view
from baseball_spiel.errors import InputError
from baseball_spiel.numerics.arrays import Array, near_one, normalized
from baseball_spiel.policies.checks import checked_row, checked_rows
from baseball_spiel.policies.policy import Mixture, Policy
from baseball_spiel.policies.sets import Sets, by_name, is_simultaneous

# These look a state up by its string, and give actions by their numbers in their own game.
TABLES = openspiel.TabularPolicy, AveragePolicy
_OF_ANY_GAME = openspiel.UniformRandomPolicy, openspiel.FirstActionPolicy
# On a tree this small an OpenSpiel policy is asked at every set, whatever view it is said to have.
_ALWAYS_READ_CELLS = 200_000


class Population:
    """Policies that are played as one mixed strategy, as in PSRO and fictitious play.

    Before play starts, each player draws one of the policies for himself, and follows it to the
    end. That differs from averaging their probabilities at each decision.

    Args:
        policies: The members. Each is an OpenSpiel policy, a function of tensors, a pair of those,
            or another population.
        weights: How likely each member is, in proportion. By default they are equally likely.

    Attributes:
        policies: The members, as a tuple.
        weights: Their chances, which sum to 1.

    Raises:
        InputError: There is no member, one is no policy, or the weights do not fit them.

    Examples:
        >>> import baseball_spiel, numpy as np
        >>> def always(action):
        ...     return lambda player, tensors, legal: np.eye(2)[[action] * len(legal)]
        >>> mixed = baseball_spiel.Population([always(0), always(1)], weights=[3, 1])
        >>> round(baseball_spiel.score("matrix_mp", mixed).exploitability, 4)
        0.5
    """

    def __init__(self, policies: Iterable[Any], weights: Iterable[float] | None = None) -> None:
        if not np.iterable(policies) or not (members := tuple(policies)):
            raise InputError("A population needs a list of policies. Give at least one.")
        try:
            shares = np.ones(len(members)) if weights is None else np.array([*weights], float)
        except (TypeError, ValueError):
            shares = np.array([])
        # An LP's solution may fall just below 0.
        is_sound = shares.shape == (len(members),) and shares.min() >= -1e-9 * shares.max()
        if not (is_sound and 0 < shares.max() < np.inf):
            raise InputError(
                f"weights is {weights!r}. Give {len(members)} numbers, one for each policy, that "
                "are 0 or more and not all 0."
            )
        self.policies = members
        self.weights: tuple[float, ...] = tuple(normalized(near_one(shares.clip(0))).tolist())
        as_policy(self)  # which refuses a member that is no policy


@singledispatch
def carried_over(sets: Sets, given: Any) -> Array | None:
    """Returns the answer of an OpenSpiel policy that was made for another game than the sets'.

    With None, the policy is asked at the sets' states as they are. A kind of sets that can do
    better registers its own way here, as baseball's do in `baseball.py`.
    """
    return None


class _Given(Policy):
    """A user's policy, with the `view` that he says it has."""

    def __init__(self, given: Any, view: str) -> None:
        made_for = getattr(given, "game", None)
        super().__init__(made_for if isinstance(made_for, pyspiel.Game) else None, [0, 1])
        self._given, self._view = given, view

    def _ask(self, sets: Sets) -> Array:
        raise NotImplementedError

    def answer(self, sets: Sets) -> Array:
        likeliest, *others = sets.as_asked_by(self.game)
        try:
            return self._ask(likeliest)
        except Exception:
            for other in others:
                with contextlib.suppress(Exception):
                    return self._ask(other)
            raise


class _Function(_Given):
    """A user's function from a player, his tensors and his legal actions to probabilities."""

    def goes_by_observation(self, model: Any, player: int) -> bool:
        return self._view == OBSERVATION

    def _ask(self, sets: Sets) -> Array:
        answers, done = [], 0
        for tensors, legal in sets.tensors(self._view):
            returned = self._given(sets.player, tensors, legal.copy())
            name_row = partial(lambda first, row: repr(sets.label(first + row)), done)
            answers.append(checked_rows(returned, sets.player, legal, name_row))
            done += len(legal)
        return np.concatenate(answers)


class _OpenSpiels(_Given):
    """A policy that has OpenSpiel's `action_probabilities`."""

    is_asked_by_state = True

    def goes_by_observation(self, model: Any, player: int) -> bool:
        is_large = model.size.cells // min(model.cards) > _ALWAYS_READ_CELLS
        return self._view == OBSERVATION and is_large and not isinstance(self._given, TABLES)

    def _ask(self, sets: Sets) -> Array:
        if self.game is not None and type(self._given) not in _OF_ANY_GAME:
            carried = carried_over(sets, self._given)
            if carried is not None:
                return carried
        ask = partial(self._probabilities, sets)
        rows = (checked_row(ask, state, sets.player) for state in sets.states())
        return np.array([share for row in rows for share in row])

    def _probabilities(self, sets: Sets, state: Any) -> dict[int, float]:
        given, player, where = self._given, sets.player, [state]
        if not sets.fixed_actions and is_simultaneous(sets.game):
            is_in_cpp = isinstance(given, pyspiel.Policy)  # which takes no player
            where = [state.information_state_string(player)] if is_in_cpp else [state, player]
        shares = given.action_probabilities(*where)
        is_table = type(given) is openspiel.TabularPolicy and not sets.fixed_actions
        if not is_table or given.game is sets.game:
            return shares
        origin = given.states[given.state_lookup[state.information_state_string(player)]]
        return by_name(
            [shares[move] for move in origin.legal_actions(player)], origin, state, player
        )


class Uniform(_OpenSpiels):
    """OpenSpiel's uniform policy, which need not be asked where every set has the same actions."""

    is_asked_by_state = False

    def goes_by_observation(self, model: Any, player: int) -> bool:
        return True

    def answer(self, sets: Sets) -> Array:
        if actions := sets.fixed_actions:
            return np.full(len(sets) * actions, 1 / actions)
        return super().answer(sets)


def _members(given: Any, player: int, view: str) -> list[tuple[float, Policy]]:
    if isinstance(given, Population):
        return [
            (weight * chance, member)
            for weight, each in zip(given.weights, given.policies, strict=True)
            for chance, member in _members(each, player, view)
            if weight
        ]
    if isinstance(given, Policy):
        return given.members(player)
    if hasattr(given, "action_probabilities"):
        kind = Uniform if type(given) is openspiel.UniformRandomPolicy else _OpenSpiels
        return [(1.0, kind(given, view))]
    if isinstance(given, tuple | list):
        if len(given) != 2:
            raise InputError(
                f"There are {len(given)} policies here, for two players. Give a pair, "
                "(player 0's, player 1's), or mix them in a Population."
            )
        return _members(given[player], player, view)
    if not callable(given):
        is_table = isinstance(given, np.ndarray)
        tables = " For tables, give game_tree(game).policy(tables)." if is_table else ""
        raise InputError(
            f"A {type(given).__name__} is no policy. Give an OpenSpiel policy, a function "
            f"policy(player, tensors, legal), a Population, or a pair of them.{tables}"
        )
    return [(1.0, _Function(given, view))]


def as_policy(given: Any, view: str = INFORMATION_STATE) -> Policy:
    """Returns a `Policy` for whatever a user hands over.

    That is one of ours, an OpenSpiel policy, a function of tensors, a `Population` or a pair.
    """
    checked_view(view)
    if isinstance(given, Policy):
        return given
    return Mixture([_members(given, player, view) for player in range(2)])
