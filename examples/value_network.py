"""A network learns what belief states are worth, and a search looks one pitch ahead with it.

As in ReBeL (Brown, Bakhtin, Lerer and Gong, 2020), each target comes from a solve of one pitch
that has the network itself at its leaves, so only the last count's targets are exact. The belief
states to solve next are drawn from those that the network was asked about. It takes a game with
cards, and needs PyTorch: pip install ".[learn]"

    python examples/value_network.py [GAME] [ROUNDS]
"""

import sys
from collections import defaultdict

import numpy as np
import torch

import baseball_spiel

WIDTH, STATES_PER_COUNT, STEPS_PER_ROUND, BATCH, ROUNDS_KEPT = 128, 128, 300, 512, 15


class ValueNetwork:
    """A `leaf_values`. It gives the batter's value of each deal, so its answers are zero-sum."""

    def __init__(self, game) -> None:
        self.rules = game.get_parameters()
        self.cards = self.rules["pitcher_cards"], self.rules["batter_cards"]
        deals = self.cards[0] * self.cards[1]
        inputs = self.encoded((0, 0, 0), 1).shape[1] + 2 * deals + 2 * sum(self.cards)
        self.layers = torch.nn.Sequential(
            *(torch.nn.Linear(inputs, WIDTH), torch.nn.ReLU()),
            *(torch.nn.Linear(WIDTH, WIDTH), torch.nn.ReLU(), torch.nn.Linear(WIDTH, deals)),
        )

    def encoded(self, count, rows: int) -> torch.Tensor:
        balls, strikes, fouls = count
        features = torch.zeros(rows, self.rules["balls"] * self.rules["strikes"] + 1)
        features[:, balls * self.rules["strikes"] + strikes], features[:, -1] = 1, fouls
        return features

    def forward(self, counts: torch.Tensor, beliefs: torch.Tensor) -> list[torch.Tensor]:
        pitchers, batters = beliefs.sum(2, keepdim=True), beliefs.sum(1, keepdim=True)
        # A card may have almost no weight, so its view of the other's is found in double precision.
        views = (beliefs / pitchers).float(), (beliefs / batters).float()
        ranges = pitchers.float(), batters.float()
        features = [part.flatten(1) for part in (*views, *ranges, *map(torch.sqrt, ranges))]
        by_deal = 0.1 * self.layers(torch.cat([counts, *features], 1)).view(beliefs.shape)
        return [-(views[0] * by_deal).sum(2), (views[1] * by_deal).sum(1)]

    @torch.no_grad()
    def __call__(self, count, beliefs: np.ndarray) -> list[torch.Tensor]:
        return self.forward(self.encoded(count, len(beliefs)), torch.from_numpy(beliefs))


def self_play(game, network: ValueNetwork, random) -> list[torch.Tensor]:
    """Counts, beliefs, and both players' values, from the first pitch to the last."""
    asked, examples = defaultdict(list, {(0, 0, 0): [np.ones((1, *network.cards))]}), []

    def leaf_values(count, beliefs):
        asked[count].append(beliefs[random.integers(len(beliefs), size=8)])
        return network(count, beliefs)

    while asked:
        count = min(asked, key=sum)
        beliefs = random.permutation(np.concatenate(asked.pop(count)))[:STATES_PER_COUNT]
        found = baseball_spiel.solve_subgames(
            game, count, beliefs, iterations=100, depth=1, leaf_values=leaf_values
        )
        targets = (torch.from_numpy(values).float() for values in found.values)
        examples.append((network.encoded(count, len(beliefs)), torch.from_numpy(beliefs), *targets))
    return [torch.cat(column) for column in zip(*examples, strict=True)]


def train(game, rounds: int = 30, seed: int = 0) -> ValueNetwork:
    torch.manual_seed(seed)
    game, random = baseball_spiel.load_game(game), np.random.default_rng(seed)
    network, kept = ValueNetwork(game), []
    optimizer = torch.optim.Adam(network.layers.parameters())
    for done in range(rounds):
        optimizer.param_groups[0]["lr"] = 2e-3 * 0.02 ** (done / rounds)
        # Early targets rest on a poor network, so they are soon forgotten.
        kept = [*kept, self_play(game, network, random)]
        kept = kept[-min(1 + done // 3, ROUNDS_KEPT) :]
        counts, beliefs, *targets = (torch.cat(column) for column in zip(*kept, strict=True))
        for rows in torch.randint(len(counts), (STEPS_PER_ROUND, BATCH)):
            values = network.forward(counts[rows], beliefs[rows])
            errors = torch.cat([values[p] - targets[p][rows] for p in (0, 1)], 1)
            optimizer.zero_grad()
            (100 * errors).square().mean().backward()
            optimizer.step()
        if (done + 1) % 10 == 0:
            print(f"Round {done + 1}: mean error {errors.abs().mean():.5f}", file=sys.stderr)
    return network


def main(game: str = "cards_medium", rounds: str = "30") -> None:
    network = train(game, int(rounds))
    for searcher in ("unsafe", "safe"):
        policy = baseball_spiel.search(game, searcher, depth=1, leaf_values=network)
        print(f"{searcher}: exploitability {baseball_spiel.score(game, policy).exploitability:.4f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
