"""A small network learns the full game by self-play, and is scored exactly as it does.

The method is policy gradient with an entropy bonus that shrinks, so the learner follows quantal
play down toward the equilibrium. It needs PyTorch: pip install ".[learn]"

    python examples/self_play.py [SECONDS] [PICTURE]
"""

import sys
import time

import numpy as np
import torch
from matplotlib.figure import Figure
from open_spiel.python.policy import UniformRandomPolicy
from torch.optim.swa_utils import AveragedModel, get_ema_multi_avg_fn

import baseball_spiel

GAME, VIEW, PITCHES_PER_UPDATE = "python_baseball", "observation", 1
seconds = float(sys.argv[1]) if len(sys.argv) > 1 else 480
torch.manual_seed(0)
env = baseball_spiel.BatchEnvironment(GAME, size=4096, view=VIEW, seed=0)
step = env.reset()
size, actions = step.tensors.shape[1], step.legal.shape[1]
# One output for each action, and a last one for the batter's value.
network = torch.nn.Sequential(
    torch.nn.Linear(size, 64), torch.nn.ReLU(), torch.nn.Linear(64, actions + 1)
)
optimizer = torch.optim.Adam(network.parameters())
# The learner circles the equilibrium, so it is a running average of its weights that is scored.
average = AveragedModel(network, multi_avg_fn=get_ema_multi_avg_fn(0.995))


def forward(
    model: torch.nn.Module, tensors: np.ndarray, legal: np.ndarray
) -> tuple[torch.Tensor, torch.Tensor]:
    output = model(torch.from_numpy(tensors))
    logits = output[:, :-1].masked_fill(~torch.from_numpy(legal), -1e9)
    return logits.log_softmax(dim=1), output[:, -1]


def policy(player: int, tensors: np.ndarray, legal: np.ndarray) -> torch.Tensor:
    return forward(average, tensors, legal)[0].exp()


curve, steps, started = [], 0, time.monotonic()
while (done := (time.monotonic() - started) / seconds) < 1:
    if len(curve) <= 40 * done:
        curve.append((steps, baseball_spiel.score(GAME, policy, VIEW).exploitability))
        print(f"{steps:>13,} steps: exploitability {curve[-1][1]:.4f}")
    temperature = 0.05 * 0.1**done
    optimizer.param_groups[0]["lr"] = 3e-3 * 0.03**done
    losses = []
    for _ in range(PITCHES_PER_UPDATE):
        moves = []
        for _player in ("pitcher", "batter"):
            logs, value = forward(network, step.tensors, step.legal)
            move = torch.multinomial(logs.exp(), 1)
            moves.append((logs, logs.gather(1, move)[:, 0], value))
            step = env.step(move[:, 0].numpy())
        with (
            torch.no_grad()
        ):  # the pitch's worth to the batter: its runs, or the next count's value
            later = forward(network, step.tensors, step.legal)[1] * torch.from_numpy(~step.done)
            worth = torch.from_numpy(step.rewards[:, 1]).float() + later
        for sign, (logs, chosen, value) in zip((-1, 1), moves, strict=True):
            gain = sign * (worth - value.detach()) * chosen
            entropy = -(logs.exp() * logs).sum(dim=1)
            losses.append(((worth - value) ** 2 - gain - temperature * entropy).mean())
    optimizer.zero_grad()
    torch.stack(losses).mean().backward()
    optimizer.step()
    average.update_parameters(network)
    steps += 2 * PITCHES_PER_UPDATE * env.size

curve.append((steps, baseball_spiel.score(GAME, policy, VIEW).exploitability))
uniform = baseball_spiel.score(GAME, UniformRandomPolicy(env.game)).exploitability
print(f"Reached {curve[-1][1]:.4f}: {uniform / curve[-1][1]:.1f} times below uniform play")
figure = Figure((7, 3.6), layout="constrained")
panel = figure.subplots()
panel.semilogy([done / 1e6 for done, _ in curve], [gap for _, gap in curve], label="The network")
panel.axhline(uniform, color="0.4", linestyle="--", label="The uniform policy")
panel.set(xlabel="Millions of steps", ylabel="Exact exploitability, in runs", title=GAME)
panel.legend(frameon=False)
figure.savefig(sys.argv[2] if len(sys.argv) > 2 else "self_play.png", dpi=100)
