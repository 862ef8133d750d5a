"""What follows from playing a pair of tables on the public tree.

In `einsum`: h is the history, c a player's own card, i the pitcher's card, j the batter's, s the
state, p the pitch, a the action and o the outcome.
"""

from collections.abc import Sequence

import numpy as np

from baseball_spiel.arrays import Array, normalized, ratio, shares
from baseball_spiel.model.rules import BATTER, PITCHER, SWING, both_actions
from baseball_spiel.solvers import count_state, figures
from baseball_spiel.trees.public.engine import PublicEngine
from baseball_spiel.trees.public.rows import probabilities
from baseball_spiel.trees.public.visits import play_by_state

# Added to each probability, so that a count has figures even if play never gets there.
_TREMBLE = 1e-15
_HISTORIES_PER_BATCH = 10_000


def _by_state(
    engine: PublicEngine, player: int, tables: Sequence[Array], own_reach: Array, responds: bool
) -> tuple[Array, Array]:
    """Each action's value [state, action] and the player's own [state], times the state's reach.

    From the next pitch on he `responds` best, or else follows his table. They are the batter's.
    """
    tree, own = engine.tree, tables[player]
    values = engine.values_ahead(player, tables[1 - player], None if responds else own)
    sums = np.zeros((len(tree.sizes), 1 + tree.actions[player]))
    for first in range(0, len(tree), _HISTORIES_PER_BATCH):
        batch = slice(first, first + _HISTORIES_PER_BATCH)
        worth = values[batch]
        his = worth.max(axis=1) if responds else np.einsum("hac,hac->hc", worth, shares(own[batch]))
        both = np.concatenate([worth, his[:, None]], axis=1)
        weighted = np.einsum("hac,hc->ah", both, own_reach[batch, 0])
        states = tree.states_of(batch)
        sums += np.transpose([np.bincount(states, row, len(sums)) for row in weighted])
    sums *= 1 if player == BATTER else -1
    return sums[:, :-1], sums[:, -1]


def _state_figures(
    engine: PublicEngine, tables: Sequence[Array], own_reach: Sequence[Array], played: Array
) -> figures.NodeFigures:
    """Gaps assume an equilibrium of the next subgame, or with none, the player's best response."""
    tree, model = engine.tree, engine.tree.model
    reach = np.einsum("sipaj->s", played)
    mix, actions = (normalized(np.einsum(f"sipaj->s{kept}", played)) for kept in "pa")

    def means(player: int, responds: bool) -> tuple[Array, Array]:
        by_action, his = _by_state(engine, player, tables, own_reach[player], responds)
        return ratio(by_action, reach[:, None]), ratio(his, reach)

    if model.splits_into_subgames:
        exact = count_state.evaluate(model, count_state.equilibrium(model))
        matrices, values = exact.matrices.reshape(-1, *tree.actions), exact.values.ravel()
        pitchers = np.einsum("spa,sa->sp", matrices, both_actions(actions[:, SWING])), values
        batters = np.einsum("spa,sp->sa", matrices, mix), values
    else:
        pitchers, batters = means(PITCHER, responds=True), means(BATTER, responds=True)
    return figures.NodeFigures(
        value=means(BATTER, responds=False)[1],
        mix=mix,
        swing=actions[:, [SWING]],
        cue_share=np.ones((len(mix), 1)),
        pitch_values=pitchers[0],
        pitcher_best=pitchers[1],
        action_values=batters[0][:, None],
        batter_best=batters[1],
    )


def _without_trembles(played: Array) -> Array:
    """So that a move which a card never makes at a state shows as exactly 0."""
    pitches, actions = (normalized(np.einsum(f"sipaj->{own}", played)) for own in ("sip", "sja"))
    is_thrown, is_chosen = (own > 100 * _TREMBLE for own in (pitches, actions))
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
