"""`score`: the exact value and exploitability of anyone's policy."""

from typing import Any

import numpy as np
from open_spiel.python.policy import UniformRandomPolicy

from baseball_spiel.arrays import Array, normalized
from baseball_spiel.certificate import Score
from baseball_spiel.efg.policy_reading import ask_by_state, is_openspiel_policy
from baseball_spiel.efg.sequence_form import Pair, SequenceForm, SequencePolicy
from baseball_spiel.errors import TooLargeError, spelled
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.game.layout import checked_view
from baseball_spiel.game.policies import NodePolicy
from baseball_spiel.solvers import limits, observation
from baseball_spiel.solvers.any_game import AnyGame, as_form, is_walked, loaded
from baseball_spiel.solvers.public_tree.certify import Judge
from baseball_spiel.solvers.public_tree.form import CardSource
from baseball_spiel.solvers.public_tree.policy import PublicPolicy
from baseball_spiel.solvers.public_tree.reading import read_policy
from baseball_spiel.solvers.tree.asking import ask_in_bulk
from baseball_spiel.solvers.tree.form import TreeSource
from baseball_spiel.solvers.tree.profile import TreeProfile


def _uniform(player: int, tensors: Array, legal: Array) -> Array:
    return normalized(legal.astype(np.float64))


def _is_plain(form: SequenceForm) -> bool:
    """Whether it is built from a baseball game's own kernel."""
    return getattr(form.source, "is_plain", False)


def strategies_of(form: SequenceForm, policy: Any, view: str) -> Pair:
    source = form.source
    if isinstance(source, CardSource):
        return read_policy(source.game, policy, view).strategies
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
    if model.has_secret_cards or isinstance(policy, SequencePolicy | PublicPolicy):
        return None
    if type(policy) is UniformRandomPolicy:
        policy, view = _uniform, "observation"
    if not (isinstance(policy, NodePolicy) and policy.by_state_of(model)):
        read_anyway = is_openspiel_policy(policy) and limits.is_always_read(model)
        if view != "observation" or read_anyway:
            return None
    play = observation.read_play(game, policy)
    if not observation.recursion_is_exact(model, play):
        return None
    return observation.score_by_recursion(model, play)


def _require_listable(game: BaseballGame) -> None:
    model = game.model
    if not model.has_secret_cards and (excess := limits.excess(model, "score")):
        other = "" if model.reveal_pitches else " with reveal_pitches=true"
        raise TooLargeError(
            f"This tree has {spelled(model.size.cells)} cells, and scoring a policy that recalls "
            f'past pitches {excess}. Give a policy of view="observation"{other}, or use fewer '
            "pitches, balls, strikes or max_fouls."
        )


def score(game: AnyGame, policy: Any, view: str = "information_state") -> Score:
    """The exact `value`, `exploitability` and `best_response_values` of a policy for both players.

    `game` is a game, its string or, to save building it each time, its `SequenceForm`. `policy` is
    an OpenSpiel policy, or a function that is called on batches of at most 8,192 rows:

        policy(player, tensors[n, size], legal[n, actions]) -> probabilities[n, actions]

    The tensors are float32, and are `information_state_tensor`'s, or with `view="observation"`
    `observation_tensor`'s. A policy of the observation is scored on a baseball game of any size,
    but for one with secret cards. The best responses have perfect recall either way. `value` is
    player 1's, and each best-response value is in its player's own payoff.
    """
    checked_view(view)
    is_openspiel_policy(policy)
    game = loaded(game)
    if (
        isinstance(policy, SequencePolicy)
        and _is_plain(policy.form)
        and str(policy.game) == str(game)
        and not isinstance(policy.form.source, CardSource)
    ):
        game = policy.form
    baseball = game.game if isinstance(game, SequenceForm) and _is_plain(game) else game
    if isinstance(baseball, BaseballGame):
        if found := _by_recursion(baseball, policy, view):
            return found
        _require_listable(baseball)
    if is_walked(game):
        played = read_policy(game, policy, view)
        return Judge(played.tree).certify(played.tables)
    form = as_form(game, "score")
    return form.certify(strategies_of(form, policy, view))
