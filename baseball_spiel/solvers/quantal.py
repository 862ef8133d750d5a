"""Quantal play: each choice has a probability in proportion to anchor x exp(worth / temperature).

Worth is the chooser's expected payoff, given what he knows and everyone's play from there on. With
a uniform anchor this is McKelvey and Palfrey's logit agent quantal response equilibrium.

In `einsum`: k is the count, v the previous pitch, p the pitch, c the cue and a the action.
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from baseball_spiel.arguments import (
    as_float,
    is_among,
    refusal,
)
from baseball_spiel.errors import InputError, SolverError, unknown
from baseball_spiel.evaluation import count_figures
from baseball_spiel.evaluation.solution import Solution
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.model.plate_appearance import PlateAppearance
from baseball_spiel.model.rules import both_actions
from baseball_spiel.numerics.arrays import Array, normalized, ratio
from baseball_spiel.policies.given import as_policy
from baseball_spiel.solvers import count_state
from baseball_spiel.solvers.logit_games import LogitGame
from baseball_spiel.trees.by_count import CountEngine
from baseball_spiel.trees.induction import by_count
from baseball_spiel.trees.induction.by_count import Profile

DEFAULT_TEMPERATURE = 0.02
ANCHORS = ("uniform", "habits")
MAX_RESIDUAL = 1e-8
# Below this a cue's chance has lost its digits, and with them what it says about the pitch.
_UNSEEN = 1e-280


def anchor_of(game: BaseballGame, anchor: Any) -> Profile:
    model, kernel = game.model, game.model.kernel
    if isinstance(anchor, str) and anchor not in ANCHORS:
        raise unknown("anchor", anchor, ANCHORS, "; or in Python give a policy")
    if is_among(anchor, ["habits"]):
        return count_state.habits_of(model)
    if is_among(anchor, [None, "uniform"]):
        states = len(model.rules.counts), len(kernel.previous)
        mix = normalized(np.ones((*states, len(kernel.pitches))))
        return Profile(mix, np.full((*states, len(kernel.cues)), 0.5))
    by_pitch, by_cue = (CountEngine(game).by_context(as_policy(anchor), p) for p in range(2))
    if by_pitch is None or by_cue is None:
        raise InputError(
            "The anchor depends on past pitches that the kernel does not depend on. Give one that "
            "depends only on the count and the cue, as a count_state or habits policy does."
        )
    return Profile.of_tables(by_pitch, by_cue)


def quantal_play(model: PlateAppearance, temperature: float, anchor: Profile) -> Profile:
    rules, cue_chances = model.rules, model.cue_probabilities
    board, tilts = rules.board, np.zeros((len(rules.counts), *anchor.swing.shape[1:]))

    def local(count: int, matrices: Array) -> tuple[Array, Array, Array]:
        found = []
        for context, payoffs in enumerate(matrices[0, :, 0]):
            anchored = (part[count, context] for part in anchor)
            game = LogitGame(payoffs, cue_chances[board[count], context], *anchored)
            start = tilts[min(count + 1, len(tilts) - 1), context]
            *answer, tilts[count, context] = game.solve(temperature / model.working_unit, start)
            found.append(answer)
        values, mixes, swings = (np.array(part)[None, :, None] for part in zip(*found, strict=True))
        return values, mixes, swings

    return by_count.induct(model, local)[0]


def _logit_response(anchor: Array, worth: Array, temperature: float) -> Array:
    best = np.max(worth, axis=-1, keepdims=True, where=anchor > 0, initial=-np.inf)
    return normalized(anchor * np.exp(np.minimum(worth - best, 0) / temperature))


def residual(model: PlateAppearance, played: Profile, temperature: float, anchor: Profile) -> float:
    """Returns the worst gap between a probability and its definition, from the strategies alone."""
    matrices, actions = count_figures.evaluate(model, played).matrices, both_actions(played.swing)
    by_pitch = -np.einsum("kvpca,kvca->kvp", matrices, actions)
    seen = np.einsum("kvp,kvpc->kvc", played.mix, model.cue_probabilities[model.rules.board])
    by_action = ratio(np.einsum("kvp,kvpca->kvca", played.mix, matrices), seen[..., None])
    pitcher = played.mix - _logit_response(anchor.mix, by_pitch, temperature)
    batter = actions - _logit_response(both_actions(anchor.swing), by_action, temperature)
    return float(np.abs(np.append(pitcher, batter[seen > _UNSEEN])).max())


def quantal_solution(
    game: BaseballGame, played: Profile, temperature: float, anchor: Profile
) -> Solution:
    if not (gap := residual(game.model, played, temperature, anchor)) <= MAX_RESIDUAL:
        raise SolverError(
            f"Quantal play is off its definition by {gap:.2g}. Raise the temperature."
        )
    solution = count_figures.solution_of(game, game.model, played, "quantal")
    return replace(solution, temperature=float(temperature), residual=gap)


def solve_quantal(
    game: BaseballGame, temperature: float = DEFAULT_TEMPERATURE, anchor: Any = None
) -> Solution:
    if not 0 < as_float(temperature) < math.inf:
        raise refusal("temperature", temperature, "a number above 0, such as 0.02")
    temperature = float(temperature)
    by_count.require_subgames(game.model, "quantal")
    anchored = anchor_of(game, anchor)
    played = quantal_play(game.model, temperature, anchored)
    return quantal_solution(game, played, temperature, anchored)
