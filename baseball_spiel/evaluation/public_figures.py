"""What follows from playing a pair of tables on the public tree.

In `einsum`: i is the pitcher's card, j the batter's, s the state, p the pitch, a the action and
o the outcome.
"""

from collections.abc import Sequence

import numpy as np

from baseball_spiel.evaluation import figures
from baseball_spiel.evaluation.count_figures import evaluate
from baseball_spiel.model.rules import BATTER, PITCHER, SWING
from baseball_spiel.numerics.arrays import Array, normalized, ratio
from baseball_spiel.trees.induction.by_count import equilibrium
from baseball_spiel.trees.public.engine import PublicEngine
from baseball_spiel.trees.public.rows import probabilities
from baseball_spiel.trees.public.visits import play_by_state, values_by_state

# Added to each probability, so that a count has figures even if play never gets there.
_TREMBLE = 1e-15


def _state_figures(
    engine: PublicEngine, tables: Sequence[Array], own_reach: Sequence[Array], played: Array
) -> figures.NodeFigures:
    """Returns each state's figures.

    Gaps assume an equilibrium of the next subgame, or with none, the player's best response.
    """
    tree, model = engine.tree, engine.tree.model
    reach = np.einsum("sipaj->s", played)
    mix, actions = (normalized(np.einsum(f"sipaj->s{kept}", played)) for kept in "pa")

    def means(player: int, responds: bool) -> tuple[Array, Array]:
        """Returns the batter's payoff after each of the player's actions, and after his choice."""
        table, sign = tables[player], 1 if player == BATTER else -1
        values = engine.values_ahead(player, tables[1 - player], None if responds else table)
        by_action, chosen = values_by_state(tree, table, own_reach[player], values, responds)
        return sign * ratio(by_action, reach[:, None]), sign * ratio(chosen, reach)

    played_out = means(BATTER, responds=False)[1], mix, actions[:, [SWING]], np.ones((len(mix), 1))
    if model.splits_into_subgames:
        values, matrices = evaluate(model, equilibrium(model))
        exact = figures.Evaluation(values.ravel(), matrices.reshape(-1, *matrices.shape[2:]))
        return figures.NodeFigures.of(*played_out, exact, exact)
    pitchers, (by_action, best) = means(PITCHER, responds=True), means(BATTER, responds=True)
    return figures.NodeFigures(*played_out, *pitchers, by_action[:, None], best)


def _without_trembles(played: Array) -> Array:
    """Takes the trembles out, so that a move which a card never makes shows as exactly 0."""
    pitches, actions = (normalized(np.einsum(f"sipaj->{axes}", played)) for axes in ("sip", "sja"))
    is_thrown, is_chosen = (chances > 100 * _TREMBLE for chances in (pitches, actions))
    return np.einsum("sipaj,sip,sja->sipaj", played, is_thrown, is_chosen)


def figures_of(engine: PublicEngine, tables: Sequence[Array]) -> figures.PlayFigures:
    tree, model = engine.tree, engine.tree.model
    tables = [probabilities(table, _TREMBLE, np.result_type(*tables)) for table in tables]
    own_reach = [engine.reach(player, table) for player, table in enumerate(tables)]
    played = _without_trembles(play_by_state(tree, tables, own_reach))
    by_state = _state_figures(engine, tables, own_reach, played)
    flow = np.zeros((*model.rules.next_count.shape, *model.cards))
    np.add.at(flow, tree.count_of, np.einsum("sipaj,ijspao->soij", played, tree.chances))
    states = np.flatnonzero(tree.census().any(axis=0))
    places, played = model.rules.summary_row[tree.count_of[states]], played[states]
    weights = figures.count_weights(places, np.einsum("sipaj->s", played))
    nodes = figures.NodeFigures(*(part[states] for part in by_state))
    return figures.PlayFigures(places, weights, nodes, flow.sum(axis=(2, 3)), (played, flow))
