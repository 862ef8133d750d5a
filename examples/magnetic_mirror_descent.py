"""Magnetic mirror descent (Sokota and others, 2023) in NumPy, for any game that `game_tree` takes.

Each set's strategy moves toward its better actions, and is pulled toward uniform play. With a fixed
`temperature` the last iterate nears a regularised equilibrium; here that falls as 1 / sqrt(t).
"""

import sys

import numpy as np

import baseball_spiel


class MirrorDescent:
    def __init__(self, game, step=4.0, temperature=0.1):
        self.tree = tree = baseball_spiel.game_tree(game)
        self.unit = tree.game.max_utility()  # both arguments are for payoffs of size 1
        self.step, self.temperature, self.iterations = step, temperature, 0
        self.tables = [tree.uniform(player, tree.dtype) for player in (0, 1)]
        self.logits = [np.zeros_like(table) for table in self.tables]
        self.scratch = [np.zeros_like(table) for table in self.tables]

    def evaluate_and_update_policy(self):
        self.iterations += 1
        pull = self.step * self.temperature / self.iterations**0.5
        for player, (table, logits) in enumerate(zip(self.tables, self.logits, strict=True)):
            # An action's worth is conditional on getting to its set.
            worth = self.tree.action_values(player, self.tables, out=self.scratch[player])
            worth /= (self.tree.reach_weights(player, self.tables) + 1e-30) * (
                self.unit / self.step
            )
            logits += worth
            logits /= 1 + pull
            np.copyto(logits, -np.inf, where=~self.tree.legal(player))
            logits -= logits.max(axis=1, keepdims=True)
            np.exp(logits, out=table)
            table /= table.sum(axis=1, keepdims=True)

    def average_policy(self):
        return self.tree.policy(self.tables)  # it needs no average


if __name__ == "__main__":
    game = sys.argv[1] if sys.argv[1:] else "leduc_poker"
    solver = MirrorDescent(game)
    for _ in range(int(sys.argv[2]) if sys.argv[2:] else 100):
        solver.evaluate_and_update_policy()
    print(baseball_spiel.score(game, solver.average_policy()))
