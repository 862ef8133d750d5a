"""How well a player can do on his card and the count alone, with no beliefs.

The search is local, so what it finds is an upper bound on the least exploitability.
"""

from collections.abc import Iterator

import numpy as np
import pyspiel
from open_spiel.python.policy import Policy, UniformRandomPolicy
from scipy import sparse
from scipy.special import softmax

import baseball_spiel
from baseball_spiel.game.ladder import LADDER
from baseball_spiel.numerics.arrays import shares
from baseball_spiel.trees.public.histories import PublicTree
from benchmarks.measure import Finding

_STEPS, _RANDOM_STARTS = 5_000, 2


class Search:
    """A *rule* is one player's probabilities, [count, action, card]."""

    def __init__(self, game: pyspiel.Game) -> None:
        self.game, self.tree = game, baseball_spiel.game_tree(game)
        self._counts = PublicTree(game.model).states_of()
        histories = np.arange(len(self._counts))
        self._summing = sparse.csr_array((np.ones(len(histories)), (self._counts, histories)))

    def _by_count(self, table: np.ndarray, reach: np.ndarray) -> np.ndarray:
        weighted = (table * reach).reshape(len(table), -1)
        return (self._summing @ weighted).reshape(-1, *table.shape[1:])

    def averaged(self, tables: list[np.ndarray]) -> list[np.ndarray]:
        reach = (self.tree.reach(p, tables) * self.tree.reach_weights(p, tables) for p in range(2))
        return [
            shares(self._by_count(*players_play))
            for players_play in zip(tables, reach, strict=True)
        ]

    def policy(self, rules: list[np.ndarray]) -> Policy:
        return self.tree.policy([rule[self._counts] for rule in rules])

    def exploitability(self, rules: list[np.ndarray]) -> float:
        return baseball_spiel.score(self.game, self.policy(rules)).exploitability

    def _guarantee(self, player: int, rule: np.ndarray) -> tuple[float, np.ndarray]:
        """His payoff against the best response, and its gradient in the rule."""
        tree, tables = self.tree, [rule[self._counts]] * 2
        replies = tree.action_values(1 - player, tables, best_response=True)
        tables[1 - player] = (replies == replies.max(axis=1, keepdims=True)).astype(float)
        gradient = self._by_count(tree.action_values(player, tables), tree.reach(player, tables))
        return -replies[0].max(axis=0).sum(), gradient

    def ascent(self, player: int, rule: np.ndarray) -> Iterator[tuple[float, np.ndarray]]:
        """The best rule so far on a subgradient ascent by Adam, in logits, with a falling step."""
        logits, mean, square, best = np.log(rule + 0.01), 0.0, 0.0, (-np.inf, rule)
        for step in np.geomspace(0.1, 0.002, _STEPS):
            rule = softmax(logits, axis=1)
            guarantee, gradient = self._guarantee(player, rule)
            best = max(best, (guarantee, rule), key=lambda found: found[0])
            gradient = rule * (gradient - (rule * gradient).sum(axis=1, keepdims=True))
            mean, square = 0.9 * mean + 0.1 * gradient, 0.99 * square + 0.01 * gradient**2
            logits += step * mean / (np.sqrt(square) + 1e-12)
            yield best

    def best(self, player: int, first: np.ndarray) -> np.ndarray:
        random = np.random.default_rng(player)
        drawn = (shares(random.random(first.shape)) for _ in range(_RANDOM_STARTS))
        found = (each for rule in (first, *drawn) for each in self.ascent(player, rule))
        return max(found, key=lambda each: each[0])[1]


def memoryless() -> Iterator[Finding]:
    games = ("cards_small", 4), ("cards_medium", 4), ("cards_medium", 1), ("rematch_small", 4)
    for rung, cards in games:
        game = pyspiel.load_game(LADDER[rung]).changed(pitcher_cards=cards, batter_cards=cards)
        exact, search = baseball_spiel.solve(game, "lp"), Search(game)
        averaged = search.averaged(search.tree.tables(exact.policy))
        found = search.exploitability([search.best(p, rule) for p, rule in enumerate(averaged)])
        uniform = baseball_spiel.score(game, UniformRandomPolicy(game)).exploitability
        yield Finding(
            f"`{rung}`, {cards} x {cards} cards: uniform, averaged equilibrium, best memoryless",
            f"{uniform:.4f}, {search.exploitability(averaged):.4f}, {found:.4f}",
            # With one card such an equilibrium exists.
            *(("at least 0.002", found >= 0.002) if cards > 1 else ()),
        )
