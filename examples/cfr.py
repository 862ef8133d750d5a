"""Discounted CFR+ in NumPy for any `game_tree`. Run it as `python examples/cfr.py GAME`."""

import sys

import numpy as np

import baseball_spiel


class CFR:
    def __init__(self, game, alpha=1.5, averaging_power=4):
        self.tree = tree = baseball_spiel.game_tree(game)
        self.alpha, self.averaging_power, self.iterations = alpha, averaging_power, 0
        self.tables = [tree.uniform(player, tree.dtype) for player in (0, 1)]
        self.regrets, self.sums, self.scratch = (
            [np.zeros_like(table) for table in self.tables] for _ in range(3)
        )

    def evaluate_and_update_policy(self):
        self.iterations = t = self.iterations + 1
        for player in (0, 1):
            table, regrets = self.tables[player], self.regrets[player]
            weight = float(t) ** self.averaging_power * self.tree.reach(player, self.tables)
            self.sums[player] += np.multiply(table, weight, out=self.scratch[player])
            values = self.tree.action_values(player, self.tables, out=self.scratch[player])
            values -= np.einsum("sa...,sa...->s...", table, values)[:, None]
            regrets += values
            np.maximum(regrets, 0, out=regrets)
            legal = self.tree.legal(player)
            regrets *= (legal * (t**self.alpha / (t**self.alpha + 1))).astype(table.dtype)
            # Regret matching, with uniform play where nothing is regretted.
            table[:] = regrets
            np.copyto(table, legal, where=regrets.sum(axis=1, keepdims=True) == 0)
            table /= table.sum(axis=1, keepdims=True)

    def average_policy(self):
        return self.tree.policy(self.sums)


if __name__ == "__main__":
    game = sys.argv[1] if sys.argv[1:] else "leduc_poker"
    solver = CFR(game)
    for _ in range(int(sys.argv[2]) if sys.argv[2:] else 100):
        solver.evaluate_and_update_policy()
    print(baseball_spiel.score(game, solver.average_policy()))
