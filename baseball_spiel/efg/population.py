"""Policies made of policies: one for each player, or a weighted mixture of several."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from baseball_spiel.efg.policy_reading import is_openspiel_policy
from baseball_spiel.errors import InputError


class Population:
    """Policies played as one mixed strategy, as in PSRO and fictitious play.

    Before play starts, each player draws one of `policies` for himself, in proportion to `weights`
    (equal by default), and follows it to the end. That differs from averaging their probabilities
    at each decision. A member is anything that `score` takes.
    """

    def __init__(self, policies: Iterable[Any], weights: Iterable[float] | None = None) -> None:
        if not isinstance(policies, Iterable) or not (members := tuple(policies)):
            raise InputError("A population needs a list of policies. Give at least one.")
        try:
            shares = np.ones(len(members)) if weights is None else np.array([*weights], float)
        except (TypeError, ValueError):
            shares = np.array([])
        # An LP's solution may fall just below 0.
        is_sound = shares.shape == (len(members),) and shares.min() >= -1e-9 * shares.max()
        if not (is_sound and 0 < shares.sum() < np.inf):
            raise InputError(
                f"weights is {weights!r}. Give {len(members)} numbers, one for each policy, that "
                "are 0 or more and not all 0."
            )
        self.policies = members
        self.weights: tuple[float, ...] = tuple((shares.clip(0) / shares.clip(0).sum()).tolist())
        check_policy(self)


def members_of(played: Any, player: int) -> list[tuple[float, Any]]:
    """The single policies among which `player` draws, each with its chance."""
    if isinstance(played, Population):
        return [
            (weight * share, member)
            for weight, policy in zip(played.weights, played.policies, strict=True)
            for share, member in members_of(policy, player)
            if weight
        ]
    if isinstance(played, tuple | list) and not hasattr(played, "action_probabilities"):
        if len(played) != 2:
            raise InputError(
                f"There are {len(played)} policies here, for two players. Give a pair, "
                "(player 0's, player 1's), or mix them in a Population."
            )
        return members_of(played[player], player)
    is_openspiel_policy(played)  # which refuses what is no policy
    return [(1.0, played)]


def check_policy(played: Any) -> None:
    for player in range(2):
        members_of(played, player)
