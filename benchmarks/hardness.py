"""How hard each card game and rematch is, beside Leduc poker. Size alone misleads."""

import math
from collections.abc import Iterator

import numpy as np
import pyspiel
from open_spiel.python.policy import Policy, UniformRandomPolicy
from scipy import sparse

import baseball_spiel
from baseball_spiel import GameTree
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.game.ladder import LADDER
from baseball_spiel.model.rules import OUTCOMES
from baseball_spiel.numerics.arrays import shares
from baseball_spiel.trees.public.histories import PublicTree
from benchmarks.measure import Finding

GAMES = ("leduc_poker", *(name for name in LADDER if name.startswith(("cards", "rematch"))))
_SHARES_OF_UNIFORM = 1e-2, 1e-4
_VISITS = 0.99


def _solved(game: pyspiel.Game, uniform: float) -> tuple[list[int], Policy]:
    """Returns the iterations of DCFR+ to each share, looking every 5%, and the last policy."""
    solver, gap, needed = baseball_spiel.CFRSolver(game, "dcfr+"), math.inf, []
    for share in _SHARES_OF_UNIFORM:
        while gap > share * uniform:
            gap = solver.run(iterations=max(solver.iterations // 20, 1))
        needed.append(solver.iterations)
    return needed, solver.average_policy(copy=False)


def _busiest_sets(visits: np.ndarray) -> int:
    totals = np.cumsum(np.sort(visits, axis=None)[::-1])
    return 1 + int(np.searchsorted(totals, _VISITS * totals[-1]))


def _by_observation(tree: GameTree, player: int) -> np.ndarray:
    states = (tree.state(player, place) for place in range(len(tree.uniform(player))))
    seen = [state.observation_string(player) for state in states]
    return np.unique(seen, return_inverse=True)[1]


def _by_this_meeting(tree: PublicTree) -> np.ndarray:
    """[history] -> a group for each meeting and each list of that meeting's pitches."""
    rules, groups = tree.model.rules, np.zeros(len(tree), int)
    counts, numbers = tree.counts_of(slice(None)), {}
    for level in tree.levels[1:]:
        paths = zip(
            groups[tree.parent[level]].tolist(), tree.edge_into[level].tolist(), strict=True
        )
        onward = [numbers.setdefault(path, rules.meetings + len(numbers)) for path in paths]
        starts = rules.starts_meeting[counts[level]]
        groups[level] = np.where(starts, rules.meetings_before[counts[level]], onward)
    return groups


def _averaged(table: np.ndarray, visits: np.ndarray, groups: np.ndarray) -> np.ndarray:
    """Returns the table in which each group plays its sets' mean, weighted by their visits."""
    summing = sparse.csr_array((np.ones(len(groups)), (groups, np.arange(len(groups)))))
    sums = summing @ (table * visits).reshape(len(table), -1)
    return shares(sums.reshape(-1, *table.shape[1:]))[groups]


def _moments_by_state(state: pyspiel.State) -> np.ndarray:
    if state.is_terminal():
        return state.returns()[1] ** np.array([1, 2])
    legal = state.legal_actions()
    moves = (
        state.chance_outcomes() if state.is_chance_node() else [(m, 1 / len(legal)) for m in legal]
    )
    return sum(chance * _moments_by_state(state.child(move)) for move, chance in moves)


def _moments_by_count(game: BaseballGame) -> np.ndarray:
    model, rules = game.model, game.model.rules
    payoffs = rules.payoffs(model.utilities)
    mean, square = np.zeros((2, *model.cards, len(rules.counts) + 1))  # NONE's place is last
    for count in reversed(range(len(rules.counts))):
        table = model.tables[:, :, rules.board[count]]
        chances = table.reshape(*model.cards, -1, len(OUTCOMES)).mean(axis=2)
        paid, following = payoffs[count], rules.next_count[count]
        later, later_square = mean[..., following], square[..., following]
        mean[..., count] = (chances * (paid + later)).sum(axis=2)
        square[..., count] = (chances * (paid**2 + 2 * paid * later + later_square)).sum(axis=2)
    return np.array([(model.deal * moment[..., 0]).sum() for moment in (mean, square)])


def spread(game: pyspiel.Game) -> float:
    """Returns the exact standard deviation of the payoff under uniform play."""
    if isinstance(game, BaseballGame):
        mean, square = _moments_by_count(game)
    else:
        mean, square = _moments_by_state(game.new_initial_state())
    return math.sqrt(square - mean**2)


def _groupings(tree: GameTree) -> dict[str, list[np.ndarray]]:
    """By player, the sets that a policy which forgets cannot tell apart."""
    if not isinstance(tree.game, BaseballGame):
        return {"memoryless": [_by_observation(tree, player) for player in range(2)]}
    public = PublicTree(tree.game.model)
    found = {"memoryless": [public.states_of()] * 2}
    if tree.game.model.is_rematch:
        found["forgetful"] = [_by_this_meeting(public)] * 2
    return found


def _row(name: str) -> str:
    game = baseball_spiel.load_game(name)
    uniform = baseball_spiel.score(game, UniformRandomPolicy(game)).exploitability
    iterations, policy = _solved(game, uniform)
    tree = baseball_spiel.game_tree(game)
    tables = tree.tables(policy)
    del policy
    visits = [
        tree.reach(player, tables) * tree.reach_weights(player, tables) for player in range(2)
    ]
    costs = []
    for kind, groups in _groupings(tree).items():
        averaged = [_averaged(tables[p], visits[p], groups[p]) * tree.legal(p) for p in range(2)]
        gap = baseball_spiel.score(game, tree.policy(averaged)).exploitability
        costs.append(f"{kind} {gap / uniform:.0%}")
    return "; ".join(
        [
            f"uniform play {uniform:.4f}",
            "busiest sets {:,} and {:,}".format(*map(_busiest_sets, visits)),
            "iterations {:,} and {:,}".format(*iterations),
            *costs,
            f"spread {spread(game) / uniform:.1f}x",
        ]
    )


def hardness() -> Iterator[Finding]:
    for name in GAMES:
        yield Finding(f"`{name}`", _row(name))
