"""The count-state recursion: one small game per (count, previous pitch), last count first.

W(outcome) is the utility of any result that the outcome has, plus the value of any next state.
M[pitch, cue, action] = sum of P(cue, outcome) W(outcome), and V is the value of the game M.
Its saddle points, played at every history with that state, are an equilibrium of the whole tree.
`evaluate`, which certifies them, is given the strategies and nothing else.

In `einsum`: k is the count, v the previous pitch, p the pitch, c the cue, a the action and
o the outcome.
"""

from typing import NamedTuple

import numpy as np

from baseball_spiel.arrays import Array, normalized
from baseball_spiel.certificate import Score, require_certified
from baseball_spiel.errors import InputError
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.model.league import Play
from baseball_spiel.model.plate_appearance import PlateAppearance
from baseball_spiel.model.rules import (
    BATTER,
    NONE,
    PITCHER,
    REAL_BALLS,
    REAL_STRIKES,
    SWING,
    both_actions,
)
from baseball_spiel.moved import forwarded_to
from baseball_spiel.policies.baseball import CountPolicy, tables_of
from baseball_spiel.solvers import figures
from baseball_spiel.solvers.assembly import assembled
from baseball_spiel.solvers.recursion import LocalSolver, backward_induction, saddle_points
from baseball_spiel.solvers.solution import Solution

__getattr__ = forwarded_to("policies.legacy", only=("_state_of",))  # for older pickles
CERTIFIED_BELOW = 1e-8  # of half the payoffs' range


class Profile(NamedTuple):
    """Strategies that depend on the state alone. On the explicit tree, the node is the state."""

    mix: Array  # [count, previous, pitch]
    swing: Array  # [count, previous, cue]

    @classmethod
    def of_tables(cls, pitchers: Array, batters: Array) -> "Profile":
        return cls(normalized(pitchers[..., 0]), batters[:, :, SWING])


class Evaluation(NamedTuple):
    values: Array  # [count, previous]
    matrices: Array  # [count, previous, pitch, cue, action]


def require_subgames(model: PlateAppearance, method: str) -> None:
    if model.has_secret_cards:
        raise InputError(
            f"{method} cannot solve this game: the cards are secret, so it does not split into "
            "subgames. Use the method cfr or double_oracle, or one card a side."
        )
    if not model.splits_into_subgames:
        raise InputError(
            f"{method} cannot solve this game: the kernel depends on past pitches that the batter "
            "never sees, so it does not split into subgames. Use the method lp or cfr."
        )


def induct(model: PlateAppearance, local: LocalSolver = saddle_points) -> tuple[Profile, Array]:
    """The play, and V: [count, previous]. `local` sees payoffs in `model.working_unit`."""
    require_subgames(model, "count_state")
    utilities = model.utilities[None] / model.working_unit
    batch = backward_induction(
        model.rules, model.table[None], model.kernel.context_after, utilities, local
    )
    values, mix, swing = (part[:, 0, :, 0] for part in batch)
    return Profile(mix, swing), values * model.working_unit


def equilibrium(model: PlateAppearance) -> Profile:
    return induct(model)[0]


def evaluate(model: PlateAppearance, profile: Profile, responder: int | None = None) -> Evaluation:
    """The values of a profile, after `responder`'s strategy is replaced by his best response."""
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
    """The probability of each state [count, previous], and of each [count, outcome]."""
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


def habits_of(model: PlateAppearance, play: Play | None = None) -> Profile:
    """`play` at each count; by default the league's, which the kernel carries."""
    if play is None and model.kernel.league is None:
        raise InputError(
            "This kernel carries no habits. Use a bundled mlb_2024 kernel, or one that `fit` made "
            "from pitches with counts."
        )
    if model.rules.balls > REAL_BALLS or model.rules.strikes > REAL_STRIKES:
        raise InputError("Nobody has been observed past 3-2. Use at most 4 balls and 3 strikes.")
    play = play or model.kernel.league.play  # type: ignore[union-attr]
    balls, strikes = np.divmod(model.rules.board, model.rules.strikes)
    by_count = normalized(play.pitch_mix[balls, strikes]), play.swing_by_cue[balls, strikes]
    return Profile(*(np.repeat(p[:, None], len(model.kernel.previous), axis=1) for p in by_count))


def solution_of(
    game: BaseballGame, model: PlateAppearance, profile: Profile, method: str = "count_state"
) -> Solution:
    """Everything that follows from playing `profile`, its exploitability included."""
    values = evaluate(model, profile).values
    pitcher, batter = (evaluate(model, profile, player) for player in (PITCHER, BATTER))
    reach, flow = visits(model, profile)
    board, contexts = model.rules.board, reach.shape[1]
    by_state = (
        values,
        profile.mix,
        profile.swing,
        np.einsum("kvp,kvpc->kvc", profile.mix, model.cue_probabilities[board]),
        np.einsum("kvpca,kvca->kvp", pitcher.matrices, both_actions(profile.swing)),
        pitcher.values,
        np.einsum("kvpca,kvp->kvca", batter.matrices, profile.mix),
        batter.values,
    )
    nodes = figures.NodeFigures(*(part.reshape(-1, *part.shape[2:]) for part in by_state))
    places = np.repeat(model.rules.summary_row, contexts)
    weights = figures.count_weights(places, reach.ravel())
    score = Score.between(pitcher.values[0, 0], values[0, 0], batter.values[0, 0])
    policy = CountPolicy(game, tables_of(*profile))
    return assembled(policy, method, score, figures.PlayFigures(places, weights, nodes, flow))


def solve_habits(game: BaseballGame) -> Solution:
    require_subgames(game.model, "habits")  # the best responses assume them
    return solution_of(game, game.model, habits_of(game.model), "habits")


def solve_count_state(game: BaseballGame) -> Solution:
    solution = solution_of(game, game.model, equilibrium(game.model))
    tolerance = game.model.payoff_range.tolerance(CERTIFIED_BELOW)
    require_certified("count_state", solution.exploitability, tolerance)
    return solution
