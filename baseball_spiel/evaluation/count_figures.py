"""What follows from play that goes by the count and the previous pitch.

`evaluate` certifies such play, and is given the strategies and nothing else. In `einsum`: k is the
count, v the previous pitch, p the pitch, c the cue, a the action and o the outcome.
"""

import numpy as np

from baseball_spiel.evaluation import figures
from baseball_spiel.evaluation.assembly import assembled
from baseball_spiel.evaluation.figures import Evaluation
from baseball_spiel.evaluation.solution import Solution
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.model.plate_appearance import PlateAppearance
from baseball_spiel.model.rules import (
    BATTER,
    NONE,
    PITCHER,
    both_actions,
)
from baseball_spiel.numerics.arrays import Array
from baseball_spiel.numerics.certificate import Score
from baseball_spiel.policies.baseball import CountPolicy, tables_of
from baseball_spiel.trees.induction.by_count import Profile


def evaluate(model: PlateAppearance, profile: Profile, responder: int | None = None) -> Evaluation:
    """Returns a profile's values, with `responder`'s strategy replaced by his best response."""
    rules, board, context_after = model.rules, model.rules.board, model.kernel.context_after
    payoffs = rules.payoffs(model.utilities)
    mix, swing = profile.mix.copy(), profile.swing.copy()
    values = np.zeros((len(rules.counts) + 1, mix.shape[1]))
    matrices = np.empty((len(rules.counts), *model.table.shape[1:-1]))
    for count in reversed(range(len(rules.counts))):
        worth = payoffs[count] + values[rules.next_count[count]].T[context_after]
        table = model.table[board[count]]
        by_cell = table.reshape(*table.shape[:2], -1, table.shape[-1]) @ worth[..., None]
        matrices[count] = by_cell.reshape(table.shape[:-1])
        if responder == BATTER:
            swinging, taking = np.einsum("vp,vpca->avc", mix[count], matrices[count])
            swing[count] = swinging > taking
        by_pitch = np.einsum("vpca,vca->vp", matrices[count], both_actions(swing[count]))
        if responder == PITCHER:
            mix[count] = np.eye(by_pitch.shape[1])[by_pitch.argmin(axis=1)]
        values[count] = (mix[count] * by_pitch).sum(axis=1)
    return Evaluation(values[:-1], matrices)


def visits(model: PlateAppearance, profile: Profile) -> tuple[Array, Array]:
    """Returns the probability of each state [count, previous], and of each [count, outcome]."""
    rules, board = model.rules, model.rules.board
    reach, flow = np.zeros(profile.mix.shape[:2]), np.zeros(rules.next_count.shape)
    reach[0, 0] = 1
    leads_to = np.eye(len(model.kernel.previous))[model.kernel.context_after]
    for count, following in enumerate(rules.next_count):
        actions = both_actions(profile.swing[count])
        outcomes = np.einsum("vpcao,vca->vpo", model.table[board[count]], actions)
        leaving = np.einsum("v,vp,vpo->op", reach[count], profile.mix[count], outcomes)
        flow[count] = leaving.sum(axis=1)
        np.add.at(reach, following[following != NONE], leaving[following != NONE] @ leads_to)
    return reach, flow


def solution_of(
    game: BaseballGame, model: PlateAppearance, profile: Profile, method: str = "count_state"
) -> Solution:
    """Returns all that follows from playing `profile`, its exploitability included."""
    values = evaluate(model, profile).values
    pitcher, batter = (evaluate(model, profile, player) for player in (PITCHER, BATTER))
    reach, flow = visits(model, profile)
    board, contexts = model.rules.board, reach.shape[1]
    cue_shares = np.einsum("kvp,kvpc->kvc", profile.mix, model.cue_probabilities[board])
    by_state = figures.NodeFigures.of(values, *profile, cue_shares, pitcher, batter)
    nodes = figures.NodeFigures(*(part.reshape(-1, *part.shape[2:]) for part in by_state))
    places = np.repeat(model.rules.summary_row, contexts)
    weights = figures.count_weights(places, reach.ravel())
    score = Score.between(pitcher.values[0, 0], values[0, 0], batter.values[0, 0])
    policy = CountPolicy(game, tables_of(*profile))
    return assembled(policy, method, score, figures.PlayFigures(places, weights, nodes, flow))
