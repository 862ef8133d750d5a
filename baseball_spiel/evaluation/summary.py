"""`summarize`: a `Solution` for any policy, which the solvers of a whole tree return too."""

from typing import Any

from baseball_spiel.arguments import INFORMATION_STATE
from baseball_spiel.evaluation import count_figures, history_figures, public_figures
from baseball_spiel.evaluation.assembly import assembled
from baseball_spiel.evaluation.solution import Solution
from baseball_spiel.game.loading import AnyGame
from baseball_spiel.numerics.certificate import Score
from baseball_spiel.policies.given import as_policy
from baseball_spiel.policies.policy import Policy
from baseball_spiel.policies.translation import baseball_for
from baseball_spiel.runtime import progress
from baseball_spiel.trees.by_count import CountEngine
from baseball_spiel.trees.choice import tree_engine
from baseball_spiel.trees.induction.by_count import Profile
from baseball_spiel.trees.public.engine import PublicEngine


def solution_on_tree(
    solved: AnyGame, policy: Policy, method: str, score: Score | None = None
) -> Solution:
    """Returns the policy's `Solution`.

    `solved` is the game or its form, and `score` the policy's certificate, if there is one.
    """
    engine = tree_engine(solved, "score", policy=policy)
    strategies = engine.strategies(policy)
    if isinstance(engine, PublicEngine):
        with progress.track("Certifying by best response"):
            score = score or engine.certify(strategies)
        with progress.track("Summing up by count"):
            figures = public_figures.figures_of(engine, strategies)
        return assembled(engine.policy(strategies), method, score, figures)
    form = engine.form
    policy, figures = history_figures.of_strategies(form, strategies)
    return assembled(policy, method, score or form.certify_apart(strategies), figures)


def summarize(
    policy: Any, *, game: AnyGame | None = None, view: str = INFORMATION_STATE
) -> Solution:
    """Returns a `Solution` for any policy of a baseball game, whether or not it is an equilibrium.

    Args:
        policy: An OpenSpiel policy, a `Population`, a pair (player 0's policy, player 1's), or a
            function `policy(player, tensors[n, size], legal[n, actions])` that returns
            `probabilities[n, actions]`.
        game: The game that the policy is for. It is needed if the policy does not say, as a
            function does not.
        view: Which tensors a function gets, as up to 8,192 rows of float32: "information_state" or
            "observation".

    Returns:
        A `Solution` with the policy's value, exploitability, outcomes and tables. It works in every
        plot.

    Raises:
        InputError: The policy's game is not known or is not baseball, or its answer is unsound.
        TooLargeError: The policy goes by the history, and the game is too large to list.

    Examples:
        >>> import baseball_spiel
        >>> def uniform(player, tensors, legal):
        ...     return legal / legal.sum(axis=1, keepdims=True)
        >>> summary = baseball_spiel.summarize(uniform, game="python_tiny_baseball")
        >>> summary.counts["swing"].round(2).tolist()
        [0.5, 0.5, 0.5, 0.5, 0.5, 0.5]
    """
    policy = as_policy(policy, view)
    game = baseball_for(policy, game)
    if game.model.splits_into_subgames and (by_count := CountEngine(game)).is_exact_for(policy):
        mix, swing = (by_count.by_context(policy, player) for player in range(2))
        if mix is not None and swing is not None:
            profile = Profile.of_tables(mix, swing)
            return count_figures.solution_of(game, game.model, profile, "given")
    return solution_on_tree(game, policy, "given")
