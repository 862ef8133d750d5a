"""`score`: the exact value and exploitability of anyone's policy."""

from typing import Any

from baseball_spiel.certificate import Score
from baseball_spiel.cores import checked_threads
from baseball_spiel.efg.population import check_policy
from baseball_spiel.efg.sequence_form import SequenceForm, SequencePolicy
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.game.loading import AnyGame
from baseball_spiel.solvers import limits, observation
from baseball_spiel.solvers.any_game import as_form, is_walked, loaded
from baseball_spiel.solvers.public_tree.certify import Judge
from baseball_spiel.solvers.public_tree.reading import read_policy
from baseball_spiel.solvers.tree.form import TreeSource
from baseball_spiel.views import INFORMATION_STATE, checked_view


def _has_form_of(policy: Any, game: Any) -> bool:
    """Whether the policy carries the game's matrix, which then need not be built."""
    source = policy.form.source if isinstance(policy, SequencePolicy) else None
    is_plain = isinstance(source, TreeSource) and not source.changes_the_game
    return is_plain and isinstance(game, BaseballGame) and str(policy.game) == str(game)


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
    checked_view(view)
    check_policy(policy)
    threads = checked_threads(threads)
    game = loaded(game)
    if _has_form_of(policy, game):
        game = policy.form
    baseball = game.game if isinstance(game, SequenceForm) and game.source.plain_model else game
    if isinstance(baseball, BaseballGame):
        if play := observation.observed_play(baseball, policy, view):
            return observation.score_by_recursion(baseball.model, play)
        limits.require_listable(baseball.model)
    if is_walked(game):
        played = read_policy(game, policy, view)
        return Judge(played.tree, threads).certify(played.tables)
    form = as_form(game, "score")
    return form.certify([form.strategy_of(policy, player, view) for player in range(2)])
