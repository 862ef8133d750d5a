"""The one typed policy. It is an OpenSpiel policy that can also answer for many sets at once."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, TypeVar

import numpy as np
from open_spiel.python import policy

from baseball_spiel.numerics.arrays import Array
from baseball_spiel.policies.checks import checked_row
from baseball_spiel.policies.sets import Sets
from baseball_spiel.runtime import progress

Pair = Sequence[Array]  # indexed by player
AnySets = TypeVar("AnySets", bound=Sets)


class Policy(policy.Policy):
    """Both players' play. Its `game` is the one that it was made for; None if that is unknown."""

    is_asked_by_state = False  # whether it must be asked one state at a time, which is slow

    @property
    def whole_game(self) -> Any:
        """The `game`, but with any simultaneous moves as they were before they were put in turn."""
        return self.game

    def answer(self, sets: Sets) -> Array:
        """Returns the checked probabilities of each set's legal actions, end to end."""
        rows = (
            checked_row(self.action_probabilities, state, sets.player) for state in sets.states()
        )
        return np.array([share for row in rows for share in row])

    def answers(
        self, batches: Iterable[AnySets], total: int | None = None
    ) -> Iterator[tuple[AnySets, Array]]:
        with progress.track("Reading the policy", total) as advance:
            for sets in batches:
                yield sets, self.answer(sets)
                advance(len(sets))

    def goes_by_observation(self, model: Any, player: int) -> bool:
        """Says whether the player's observation settles his play, in the game of that model."""
        return False

    def members(self, player: int) -> list[tuple[float, "Policy"]]:
        """Returns the policies among which the player draws before play, with their chances."""
        return [(1.0, self)]

    def strategy_by(
        self, player: int, read: Callable[["Policy"], Array], plan: Callable[[Array], Array]
    ) -> Array:
        """Returns what `read` makes of the player's one member, or his mixed realization plan."""
        members = self.members(player)
        if len(members) == 1:
            return read(members[0][1])
        # Kuhn's theorem: to mix policies is to mix their plans.
        return sum(chance * plan(read(member)) for chance, member in members)  # type: ignore[return-value]


class Mixture(Policy):
    """A pair of policies, or a population. Only its members answer."""

    def __init__(self, by_player: Sequence[list[tuple[float, Policy]]]) -> None:
        games = (member.game for members in by_player for _, member in members)
        super().__init__(next(filter(None, games), None), [0, 1])
        self._by_player = by_player

    def members(self, player: int) -> list[tuple[float, Policy]]:
        return self._by_player[player]

    def goes_by_observation(self, model: Any, player: int) -> bool:
        (_, member), *others = self.members(player)
        return not others and member.goes_by_observation(model, player)
