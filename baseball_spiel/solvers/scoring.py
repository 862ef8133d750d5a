"""`score`: the exact value and exploitability of anyone's policy."""

from typing import Any

import numpy as np
from open_spiel.python.policy import UniformRandomPolicy

from baseball_spiel.arrays import Array, normalized
from baseball_spiel.certificate import Score
from baseball_spiel.efg.policy_reading import ask_by_state, is_openspiel_policy
from baseball_spiel.efg.sequence_form import Pair, SequenceForm, SequencePolicy
from baseball_spiel.errors import TooLargeError, spelled
from baseball_spiel.game.game import BaseballGame, load
from baseball_spiel.game.layout import checked_view
from baseball_spiel.game.policies import NodePolicy
from baseball_spiel.solvers import limits, observation
from baseball_spiel.solvers.any_game import AnyGame, as_form
from baseball_spiel.solvers.tree.asking import ask_in_bulk
from baseball_spiel.solvers.tree.form import TreeSource
from baseball_spiel.solvers.tree.profile import TreeProfile

# On a tree this small an OpenSpiel policy is asked at every set, whatever view it is said to have.
_ALWAYS_READ_CELLS = 200_000


def _uniform(player: int, tensors: Array, legal: Array) -> Array:
    return normalized(legal.astype(np.float64))


def _is_plain(form: SequenceForm) -> bool:
    """Whether it is built from a baseball game's own kernel."""
    return isinstance(form.source, TreeSource) and not form.source.tree.history_kernel


def strategies_of(form: SequenceForm, policy: Any, view: str) -> Pair:
    source = form.source
    if not is_openspiel_policy(policy):
        if isinstance(source, TreeSource):
            return [ask_in_bulk(policy, form, player, view) for player in range(2)]
        return [ask_by_state(policy, form.game, p, form.states(p), view) for p in range(2)]
    if isinstance(policy, NodePolicy) and isinstance(source, TreeSource) and _is_plain(form):
        if tables := policy.by_state_of(source.tree.model):
            nodes = source.tree.nodes
            return source.strategies_of(
                TreeProfile(*(t[nodes.count, nodes.previous] for t in tables))
            )
        # With hidden pitches too, a solved policy plays alike at all nodes of one set.
        if tables := policy.by_history_of(source.game):
            return source.strategies_of(TreeProfile(*tables))
    return [form.strategy_of(policy, player) for player in range(2)]


def _by_recursion(game: BaseballGame, policy: Any, view: str) -> Score | None:
    model = game.model
    if type(policy) is UniformRandomPolicy:
        policy, view = _uniform, "observation"
    if isinstance(policy, SequencePolicy):
        return None
    if not (isinstance(policy, NodePolicy) and policy.by_state_of(model)):
        read_anyway = is_openspiel_policy(policy) and model.size.cells <= _ALWAYS_READ_CELLS
        if view != "observation" or read_anyway:
            return None
    play = observation.read_play(game, policy)
    if not observation.recursion_is_exact(model, play):
        return None
    return observation.score_by_recursion(model, play)


def _require_listable(game: BaseballGame) -> None:
    if not limits.fits(game.model, "score"):
        other = 'a policy of view="observation"' + (
            "" if game.model.reveal_pitches else " with reveal_pitches=true"
        )
        raise TooLargeError(
            f"This tree has {spelled(game.model.size.cells)} cells, and a policy that recalls past "
            f"pitches is scored on at most {limits.MAX_CELLS['score']:,}. Give {other}, or use "
            "fewer pitches, balls, strikes or max_fouls."
        )


def score(game: AnyGame, policy: Any, view: str = "information_state") -> Score:
    """The exact `value`, `exploitability` and `best_response_values` of a policy for both players.

    `game` is a game, its string or, to save building it each time, its `SequenceForm`. `policy` is
    an OpenSpiel policy, or a function that is called on batches of at most 8,192 rows:

        policy(player, tensors[n, size], legal[n, actions]) -> probabilities[n, actions]

    The tensors are float32, and are `information_state_tensor`'s, or with `view="observation"`
    `observation_tensor`'s. A policy of the observation is scored on a baseball game of any size.
    The best responses have perfect recall either way. `value` is player 1's, and each
    best-response value is in its player's own payoff.
    """
    checked_view(view)
    is_openspiel_policy(policy)
    if not isinstance(game, SequenceForm):
        game = load(game)
    if (
        isinstance(policy, SequencePolicy)
        and _is_plain(policy.form)
        and str(policy.game) == str(game)
    ):
        game = policy.form
    baseball = game.game if isinstance(game, SequenceForm) and _is_plain(game) else game
    if isinstance(baseball, BaseballGame):
        if found := _by_recursion(baseball, policy, view):
            return found
        _require_listable(baseball)
    form = as_form(game, "score")
    return form.certify(strategies_of(form, policy, view))
