"""Games and checks that several test modules use."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pyspiel
import pytest
from open_spiel.python.policy import Policy

from baseball_spiel.model.rules import OUT, STRIKE, SWING

ROOT = Path(__file__).parents[1]
EXPECTED = json.loads((ROOT / "data/published/expected.json").read_text())

TINY = "python_tiny_baseball"
TOY = f"{TINY}(balls=2,strikes=2,pitches=fastball_bottom+offspeed_chase)"
_TWO = "balls=2,strikes=2,pitches=fastball_top+offspeed_chase"
_AIMS = "pitches=fastball_up+breaking_below_the_zone"
FOULS = f"python_baseball({_TWO},max_fouls=1)"
CUES = f"python_realistic_baseball(balls=2,strikes=1,max_fouls=0,{_AIMS})"
CUES_AND_FOULS = f"python_realistic_baseball(balls=1,strikes=1,max_fouls=1,{_AIMS})"
SEQUENCING = f"python_baseball({_TWO},kernel=mlb_2024_sequencing)"
HIDDEN = f"python_baseball({_TWO},kernel=mlb_2024_sequencing,reveal_pitches=false)"
HIDDEN_CUES = CUES.replace("balls=2", "reveal_pitches=false,balls=2")
CARD_GAME = "python_bayesian_baseball"
CARDS = f"{CARD_GAME}(pitcher_cards=3,batter_cards=2,{_TWO})"
ONE_CARD = f"{CARD_GAME}(pitcher_cards=1,batter_cards=1,{_TWO})"
# Its meetings start after histories of different lengths.
REMATCH = CARDS.replace("strikes=2", "strikes=1,meetings=2,pitcher_prior=3:1:2")
REVEALED_GAMES = {
    "tiny": TINY,
    "fouls": FOULS,
    "cues": CUES,
    "cues_and_fouls": CUES_AND_FOULS,
    "sequencing": SEQUENCING,
}
SMALL_GAMES = REVEALED_GAMES | {"hidden": HIDDEN, "hidden_cues": HIDDEN_CUES}

KERNEL_HEADER = "pitch,batter_action,single,double,triple,home_run,out,strike,ball"
TYPED_KERNEL = f"""{KERNEL_HEADER}
heater,swing,0.1,0.03,0,0.02,0.35,0.5,0
heater,take,0,0,0,0,0,0.8,0.2
hook,swing,0.04,0.01,0,0,0.2,0.75,0
hook,take,0,0,0,0,0,0.1,0.9
"""


def disturbed(numbers, seed):
    """As another processor might have worked them out: off by a few units in the last place."""
    steps = np.random.default_rng(seed).integers(-4, 5, np.shape(numbers))
    return np.multiply(numbers, 1 + steps * np.finfo(float).eps)


def in_a_new_process(code, **options):
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, **options)


def slow_unless(quick, cases):
    """Parameters of which only the `quick` ones run in `make test`."""
    return [pytest.param(case, marks=() if case in quick else pytest.mark.slow) for case in cases]


def reach_of(policy, state):
    """Returns the chance that the policy's play gets to the state, by OpenSpiel's methods alone."""
    at, reach = state.get_game().new_initial_state(), 1.0
    for move in state.history():
        odds = at.chance_outcomes() if at.is_chance_node() else policy.action_probabilities(at)
        reach *= dict(odds)[move]
        at.apply_action(move)
    return reach


def all_states(game):
    stack = [game.new_initial_state()]
    while stack:
        state = stack.pop()
        yield state
        stack += [state.child(move) for move in state.legal_actions()]


def play(game, *words):
    """The state after moves given by name."""
    state = (pyspiel.load_game(game) if isinstance(game, str) else game).new_initial_state()
    for word in words:
        state.apply_action(state.string_to_action(word))
    return state


_listed = {}


def openspiel_exploitability(played):
    """Of a solution or a policy, by OpenSpiel's C++. Tests share each game's cached tree."""
    game, policy = played.game, getattr(played, "policy", played)
    if str(game) not in _listed:
        sets = {s.information_state_string(): s for s in all_states(game) if s.is_player_node()}
        _listed[str(game)] = game, pyspiel.convert_to_cached_tree(game), sets
    _, tree, sets = _listed[str(game)]
    table = {label: [*policy.action_probabilities(state).items()] for label, state in sets.items()}
    return abs(pyspiel.exploitability(tree, table))


def fatigue(histories):
    """Each earlier throw of a pitch turns some of its whiffs into singles, and so the count
    alone does not say what a history is worth."""
    pitches = np.arange(histories.base.shape[1])
    repeats = (histories.pitches[:, :, None] == pitches).sum(axis=1)
    kernel = histories.base.copy()
    lost = kernel[..., SWING, STRIKE] * (1 - 0.6**repeats)[:, :, None]
    kernel[..., SWING, STRIKE] -= lost
    kernel[..., SWING, 0] += 0.7 * lost
    kernel[..., SWING, OUT] += 0.3 * lost
    return kernel


def matrix_efg(first, second=None):
    """Player 0 picks a row and player 1, not seeing it, a column."""
    second = -first if second is None else second

    def moves(name, how_many):
        return " ".join(f'"{name}{number}"' for number in range(how_many))

    lines = ['EFG 2 R "" { "a" "b" } ""', f'p "" 1 1 "" {{ {moves("r", len(first))} }} 0']
    for row in zip(first.tolist(), second.tolist(), strict=True):
        lines.append(f'p "" 2 1 "" {{ {moves("c", first.shape[1])} }} 0')
        lines += [
            f't "" {len(lines) + n} "" {{ {a!r} {b!r} }}'
            for n, (a, b) in enumerate(zip(*row, strict=True))
        ]
    return pyspiel.load_efg_game("\n".join(lines))


class Network:
    """A fixed random function of the tensors."""

    def __init__(self, seed=0):
        self.seed, self.largest_batch = seed, 0

    def __call__(self, player, tensors, legal):
        assert tensors.dtype == np.float32 and legal.dtype == bool
        self.largest_batch = max(self.largest_batch, len(tensors))
        weights = np.random.default_rng(self.seed).normal(size=(tensors.shape[1], legal.shape[1]))
        odds = np.exp(np.tanh(tensors @ weights / 2) * 2) * legal
        return odds / odds.sum(axis=1, keepdims=True)


class OneAtATime(Policy):
    """A function on batches as an OpenSpiel policy, through the tensors that C++ hands out."""

    def __init__(self, game, function, view):
        super().__init__(game, [0, 1])
        self._function, self._tensor = function, getattr(pyspiel.State, f"{view}_tensor")

    def action_probabilities(self, state, player_id=None):
        player = state.current_player()
        tensors = np.array([self._tensor(state, player)], np.float32)
        row = self._function(player, tensors, np.array([state.legal_actions_mask()], bool))[0]
        return {move: row[move] for move in state.legal_actions()}


def network(player, tensors, legal):
    """A poor policy that goes by all of its tensor."""
    weights = np.random.default_rng(player).normal(size=(tensors.shape[1], legal.shape[1]))
    odds = np.exp(0.5 * tensors @ weights) * legal
    return odds / odds.sum(axis=1, keepdims=True)
