"""How often a policy's play gets to each count, and the likeliest way there."""

from typing import NamedTuple, cast

import numpy as np

from baseball_spiel.evaluation.figures import reach_by_row
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.game.position import Position
from baseball_spiel.model.rules import PITCHER, AnyCount
from baseball_spiel.numerics.arrays import Array, shares
from baseball_spiel.numerics.ties import first_largest
from baseball_spiel.policies.baseball_sets import BaseballSets, Histories
from baseball_spiel.trees.by_count import CountVisits, LikeliestWays
from baseball_spiel.trees.engine import TreeEngine


class Route(NamedTuple):
    """The way to one count on the scoreboard."""

    reach: float  # the chance that play gets to the count, by any way
    end: Position  # where the likeliest way arrives


Routes = dict[tuple[int, int, int], Route]  # by `board_key`. A count that cannot happen has none.


def board_key(count: AnyCount) -> tuple[int, int, int]:
    """Returns the meeting, the balls and the strikes, as a scoreboard shows no fouls."""
    return count.meeting, count.balls, count.strikes


def _routes(game: BaseballGame, histories: Histories, ends: list[int], reach: Array) -> Routes:
    """Returns a route for each history in `ends`. `reach` is by `Rules.summary_row`."""
    rules, routes = game.model.rules, {}
    for history in ends:
        sets = BaseballSets(game, PITCHER, histories, np.array([history]), np.zeros(1, int))
        end = next(sets.states()).position
        chance = float(reach[rules.summary_row[end.count_index]])
        routes[board_key(rules.counts[end.count_index])] = Route(chance, end)
    return routes


def routes_by_count(game: BaseballGame, visits: CountVisits, ways: LikeliestWays) -> Routes:
    """Returns the routes of a policy that goes by the count and the last pitch."""
    rules, log_chances = game.model.rules, ways.log_chances.ravel()
    possible = np.flatnonzero(np.isfinite(log_chances))
    rows = rules.summary_row[ways.histories.counts_of(possible)]
    groups = (possible[rows == row] for row in np.unique(rows))
    ends = [int(group[first_largest(log_chances[group])]) for group in groups]
    return _routes(game, ways.histories, ends, reach_by_row(rules, visits.flow))


def routes_by_history(engine: TreeEngine, player: int, chances: Array) -> dict[int | None, Routes]:
    """Returns the routes given each of the player's cards, and under None those for any card.

    Args:
        engine: The engine of a baseball game.
        player: The pitcher, or the batter in a game without cues.
        chances: A table of the chance that play gets to each of the player's information sets.
    """
    game = cast(BaseballGame, engine.game)
    batches = cast(list[BaseballSets], list(engine.batches(player)))
    histories, nodes = batches[0].histories, np.concatenate([sets.nodes for sets in batches])
    by_card = engine.in_set_order(chances).reshape(len(nodes), -1)
    row_of = game.model.rules.summary_row
    rows, rows_before = (row_of[histories.counts_of(n)] for n in (nodes, histories.parent[nodes]))
    # A replayed foul does not get to its count again.
    arrives = (rows != rows_before) | (nodes == 0)
    groups = [np.flatnonzero(arrives & (rows == row)) for row in np.unique(rows)]

    def routes_of(by_node: Array) -> Routes:
        ends = [int(nodes[group[first_largest(shares(by_node[group], 0))]]) for group in groups]
        reach = np.bincount(rows[arrives], by_node[arrives]) / by_node[0]
        return _routes(game, histories, ends, reach)

    return {None: routes_of(by_card.sum(axis=1))} | dict(enumerate(map(routes_of, by_card.T)))
