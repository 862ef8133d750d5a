"""`score`: the exact value and exploitability of anyone's policy."""

from typing import Any

from baseball_spiel.arguments import INFORMATION_STATE
from baseball_spiel.game.loading import AnyGame
from baseball_spiel.numerics.certificate import Score
from baseball_spiel.policies.given import as_policy
from baseball_spiel.trees.choice import scoring_engine


def score(
    game: AnyGame, policy: Any, view: str = INFORMATION_STATE, *, threads: int | None = None
) -> Score:
    """Returns the exact value and exploitability of a policy for both players.

    The best responses have perfect recall, whatever the policy itself looks at. A policy of the
    observation can be scored on a baseball game of any size, if no card is secret.

    Args:
        game: An OpenSpiel game or its string, a rung's name such as "cards_medium", the path of a
            Gambit .efg or .nfg file, or a `SequenceForm`. Its `SequenceForm` saves building that
            each time.
        policy: An OpenSpiel policy, a `Population`, a pair (player 0's policy, player 1's), or a
            function `policy(player, tensors[n, size], legal[n, actions])` that returns
            `probabilities[n, actions]`.
        view: Which tensors a function gets, as up to 8,192 rows of float32: "information_state" or
            "observation".
        threads: The most threads to use on a large tree. The default is one for each core.

    Returns:
        A `Score`, with player 1's `value`, the `exploitability`, and the `best_response_values`,
        each in its player's own payoff.

    Raises:
        InputError: The policy is of another game and does not carry over, or its answer has NaN,
            the wrong shape, weight on an illegal action or a row that does not sum to 1.
        TooLargeError: The game is too large to list, or to score in the free memory.

    Examples:
        >>> import baseball_spiel
        >>> def uniform(player, tensors, legal):
        ...     return legal / legal.sum(axis=1, keepdims=True)
        >>> found = baseball_spiel.score("kuhn_poker", uniform)
        >>> round(found.value, 4), round(found.exploitability, 4)
        (-0.125, 0.4583)
    """
    policy = as_policy(policy, view)
    engine = scoring_engine(game, policy, threads)
    return engine.certify(engine.strategies(policy))
