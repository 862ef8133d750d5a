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
    """The exact `value`, `exploitability` and `best_response_values` of a policy for both players.

    `game` is as for `load_game`; its `SequenceForm` saves building that each time. `policy` is an
    OpenSpiel policy, a `Population`, a pair (player 0's policy, player 1's), or a function that is
    called on batches of at most 8,192 rows:

        policy(player, tensors[n, size], legal[n, actions]) -> probabilities[n, actions]

    The tensors are float32, and are `information_state_tensor`'s, or with `view="observation"`
    `observation_tensor`'s. A policy of the observation is scored on a baseball game of any size,
    but for one with secret cards. The best responses have perfect recall either way. `value` is
    player 1's, and each best-response value is in its player's own payoff. Large trees use every
    core, or at most `threads`.
    """
    policy = as_policy(policy, view)
    engine = scoring_engine(game, policy, threads)
    return engine.certify(engine.strategies(policy))
