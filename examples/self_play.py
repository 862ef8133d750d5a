"""A small network learns a baseball game by self-play, and is scored exactly as it does.

The method is policy gradient with an entropy bonus that shrinks, so the learner follows quantal
play down toward the equilibrium. It needs PyTorch: pip install ".[learn]"

    python examples/self_play.py [GAME] [UPDATES]
    baseball-spiel benchmark --solvers='examples.self_play:SelfPlay(updates=500)' --iterations=500
"""

import sys
from typing import NamedTuple

import numpy as np
import torch
from torch.optim.swa_utils import AveragedModel, get_ema_multi_avg_fn

import baseball_spiel


class Turn(NamedTuple):
    """One player's part in one pitch, in every row of the batch."""

    tensors: np.ndarray
    legal: np.ndarray
    move: torch.Tensor
    value: torch.Tensor  # what he expects the batter to get


def forward(
    network: torch.nn.Module, tensors: np.ndarray, legal: np.ndarray
) -> tuple[torch.Tensor, torch.Tensor]:
    """Each action's log probability, and the batter's value."""
    output = network(torch.from_numpy(tensors))
    logits = output[:, :-1].masked_fill(~torch.from_numpy(legal), -1e9)
    return logits.log_softmax(dim=1), output[:, -1]


class SelfPlay:
    """Has OpenSpiel's two solver methods. Each update learns from one pitch in each row."""

    def __init__(
        self,
        game,
        seed: int = 0,
        view: str = "information_state",
        updates: int = 10_000,
        lr: float = 3e-3,
        rows: int = 4096,
    ) -> None:
        torch.manual_seed(seed)
        torch.set_num_threads(1)
        self.view, self.updates, self.lr, self.done = view, updates, lr, 0
        self.env = baseball_spiel.BatchEnvironment(game, rows, view, seed)
        self.step = self.env.reset()
        size, actions = self.step.tensors.shape[1], self.step.legal.shape[1]
        self.network = torch.nn.Sequential(
            torch.nn.Linear(size, 64), torch.nn.ReLU(), torch.nn.Linear(64, actions + 1)
        )
        self.optimizer = torch.optim.Adam(self.network.parameters())
        # The learner circles the equilibrium, so a running average of its weights is scored.
        self.average = AveragedModel(self.network, multi_avg_fn=get_ema_multi_avg_fn(0.995))
        self.turns = self._play_a_pitch()

    @torch.no_grad()
    def _play_a_pitch(self) -> list[Turn]:
        turns = []
        for _player in ("pitcher", "batter"):
            logs, value = forward(self.network, self.step.tensors, self.step.legal)
            move = torch.multinomial(logs.exp(), 1)
            turns.append(Turn(self.step.tensors, self.step.legal, move, value))
            self.step = self.env.step(move[:, 0].numpy())
        return turns

    def evaluate_and_update_policy(self) -> None:
        progress = self.done / self.updates
        temperature = 0.05 * 0.1**progress
        self.optimizer.param_groups[0]["lr"] = self.lr * 0.03**progress
        runs, goes_on = torch.from_numpy(self.step.rewards[:, 1]).float(), ~self.step.done
        earlier, self.turns = self.turns, self._play_a_pitch()
        self.optimizer.zero_grad()
        for sign, turn, following in zip((-1, 1), earlier, self.turns, strict=True):
            # Each goes by his own next estimate, as the other's lacks his card.
            worth = runs + following.value * torch.from_numpy(goes_on)
            logs, value = forward(self.network, turn.tensors, turn.legal)
            gain = sign * (worth - value.detach()) * logs.gather(1, turn.move)[:, 0]
            entropy = -(logs.exp() * logs).sum(dim=1)
            ((worth - value) ** 2 - gain - temperature * entropy).mean().backward()
        self.optimizer.step()
        self.average.update_parameters(self.network)
        self.done += 1
        if self.done == self.updates:
            raise StopIteration

    def average_policy(self):
        return lambda player, tensors, legal: forward(self.average, tensors, legal)[0].exp()


def main(game: str = "cards_medium", updates: str = "10000") -> None:
    learner, is_over = SelfPlay(game, updates=int(updates)), False
    while not is_over:
        try:
            for _ in range(max(learner.updates // 20, 1)):
                learner.evaluate_and_update_policy()
        except StopIteration:
            is_over = True
        found = baseball_spiel.score(game, learner.average_policy())
        print(f"{learner.done:>7,} updates: exploitability {found.exploitability:.4f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
