"""A policy along one line of play, and what each player can work out about the other's card."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np

from baseball_spiel.arguments import (
    INFORMATION_STATE,
    is_pair,
    refusal,
)
from baseball_spiel.errors import InputError, unknown
from baseball_spiel.evaluation.solution import Solution
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.game.loading import AnyGame
from baseball_spiel.game.position import FIRST_CUE_MOVE, OVER, Cycle, Position
from baseball_spiel.model.rules import ACTIONS, BATTER, OUTCOMES, PITCHER, SWING, AnyCount
from baseball_spiel.numerics.arrays import Array, normalized, shares
from baseball_spiel.policies.baseball_sets import Line
from baseball_spiel.policies.given import as_policy
from baseball_spiel.policies.policy import Policy
from baseball_spiel.policies.sets import state_after
from baseball_spiel.policies.translation import baseball_for

if TYPE_CHECKING:
    import pandas as pd

LineOfPlay = str | Sequence[Sequence[str]]
Cards = Sequence[int] | None
# So that a move which no card makes leaves the beliefs to the outcomes, and not undefined.
TREMBLE = 1e-15


def steps_of(path: LineOfPlay) -> list[list[str]]:
    if isinstance(path, str):
        path = [step.split(":") for step in path.split(",") if step.strip()]
    try:
        return [[str.strip(word) for word in step] for step in path]
    except TypeError:
        raise refusal("path", path, "its steps as in 'fastball_top:take:ball,...'") from None


def end_of(game: BaseballGame, path: LineOfPlay, may_stop_midway: bool = False) -> Position:
    """Returns where the path leads.

    With `may_stop_midway`, its last step may lack its last words.
    """
    kernel, state = game.model.kernel, state_after(game, game.referee.deal_moves())
    kinds = {"pitch": kernel.pitches, "cue": kernel.cues, "action": ACTIONS, "outcome": OUTCOMES}
    if len(kernel.cues) == 1:
        del kinds["cue"]
    for step in (steps := steps_of(path)):
        written, is_open = ":".join(step), may_stop_midway and step is steps[-1]
        if state.is_terminal():
            what = "last meeting" if game.model.is_rematch else "plate appearance"
            raise InputError(f"The {what} ends before {written}. Cut the path.")
        if len(step) > len(kinds) or (len(step) < len(kinds) and not is_open):
            raise InputError(f"Cannot read the step {written!r}. Write it as {':'.join(kinds)}.")
        for (kind, names), word in zip(kinds.items(), step, strict=False):
            first = FIRST_CUE_MOVE if kind == "cue" else 0
            legal = {names[move - first]: move for move in state.legal_actions()}
            if word not in legal:
                raise unknown(f"{kind} in {written}:", word, legal)
            state.apply_action(legal[word])
    return state.position


def check_path(game: BaseballGame, path: LineOfPlay, cards: Cards = None) -> None:
    """Raises `InputError` if the path cannot be played, so that a slip fails before a solve."""
    if cards is not None and not game.model.deck:
        raise InputError("This game has no cards. Leave cards out.")
    sizes = game.model.cards
    if cards is not None and not (
        is_pair(cards)
        and all(isinstance(c, Integral) and 0 <= c < n for c, n in zip(cards, sizes, strict=True))
    ):
        raise InputError(
            f"cards is {cards!r}. Give the pitcher's card, from 0 to {sizes[0] - 1}, and the "
            f"batter's, from 0 to {sizes[1] - 1}."
        )
    end_of(game, path)


def _play_along(
    game: BaseballGame, policy: Policy, player: int, end: Position, shown: list[Array]
) -> Iterator[Array]:
    """Yields the player's play before each pitch, as [cue, card, action] at the `shown` cues.

    A member of a population counts as far as its own play leads there.
    """
    line, (chances, members) = Line(end), zip(*policy.members(player), strict=True)
    weights = np.outer(chances, np.ones(game.model.cards[player]))  # [member, card]
    for thrown, cues in enumerate(shown):
        sets = line.sets(game, player, thrown, cues.tolist() if player == BATTER else [0])
        plays = np.array([member.answer(sets).reshape(sets.shape) for member in members])
        weights = shares(weights, axis=0)
        yield np.einsum("mc,mnca->nca", weights, plays)
        for _, pitch, cue, action, _ in end.cycles[thrown : thrown + 1]:
            row, move = (0, pitch) if player == PITCHER else (cues.searchsorted(cue), action)
            weights = weights * np.maximum(plays[:, row, :, move], TREMBLE)


@dataclass(frozen=True)
class Pitch:
    """The start of one pitch along a path. i is the pitcher's card, and j the batter's."""

    count: AnyCount
    joint: Array  # [i, j]: the chance of the deal and of the path so far
    mixes: Array  # [i, pitch]
    cues: Array  # the numbers of those that can be seen, which are all that the next two have
    actions: Array  # [cue, j, action]
    outcomes: Array  # [i, j, pitch, cue, action, outcome]: the kernel

    def moves(self, belief: Array) -> Array:
        """Returns the chance of each [pitch, cue, action, outcome], given a `belief` [i, j]."""
        mixes, actions = (np.maximum(chances, TREMBLE) for chances in (self.mixes, self.actions))
        return np.einsum("ij,ip,cja,ijpcao->pcao", belief, mixes, actions, self.outcomes)

    def joint_after(self, cycle: Cycle) -> Array:
        _, pitch, cue, action, outcome = cycle
        cue = int(self.cues.searchsorted(cue))
        played = self.mixes[:, pitch], self.actions[cue, :, action]
        chosen = np.outer(*(np.maximum(chances, TREMBLE) for chances in played))
        return self.joint * chosen * self.outcomes[:, :, pitch, cue, action, outcome]


def pitches_along(game: BaseballGame, policy: Policy, end: Position) -> Iterator[Pitch]:
    """Yields each pitch that is thrown on the way to `end`, and any that is next or under way."""
    model, joint = game.model, game.model.deal
    counts = [cycle.count_before for cycle in end.cycles]
    if end.phase != OVER:
        counts.append(end.count_index)
    contexts = [0, *(model.kernel.context_after[cycle.pitch] for cycle in end.cycles)]
    places = list(zip(model.rules.board[counts], contexts, strict=False))
    shown = [np.flatnonzero(model.cue_probabilities[place].any(axis=0)) for place in places]
    plays = zip(*(_play_along(game, policy, p, end, shown) for p in range(2)), strict=True)
    for thrown, (mixes, actions) in enumerate(plays):
        count, cues = model.rules.counts[counts[thrown]], shown[thrown]
        outcomes = model.tables[:, :, *places[thrown]][:, :, :, cues]
        yield (pitch := Pitch(count, joint, mixes[0], cues, actions, outcomes))
        for cycle in end.cycles[thrown : thrown + 1]:
            joint = pitch.joint_after(cycle)


def _with_cards(
    joint: Array, deal: Array, mixes: Array, swings: Array, cards: Cards
) -> dict[str, Any]:
    """Returns one row's play, reach and beliefs.

    `joint` is the chance of each deal and the path. With no `cards`, all deals count.
    """
    if cards is None:
        of_pitcher, of_batter = normalized(joint.sum(axis=1)), normalized(joint.sum(axis=0))
        mix, swing, reach = of_pitcher @ mixes, of_batter @ swings, joint.sum()
    else:
        i, j = cards
        of_pitcher, of_batter = normalized(joint[:, j]), normalized(joint[i])
        mix, swing, reach = mixes[i], swings[j], joint[i, j] / deal[i, j]
    return {
        "pitch_mix": mix,
        "swing": float(swing),
        "reach": float(reach),
        "pitcher_belief": dict(enumerate(of_batter.tolist())),
        "batter_belief": dict(enumerate(of_pitcher.tolist())),
    }


def path_rows(
    game: BaseballGame, policy: Policy, path: LineOfPlay, cards: Cards = None
) -> list[dict[str, Any]]:
    check_path(game, path, cards)
    model, kernel, steps, rows = game.model, game.model.kernel, [*steps_of(path), []], []

    def named(mix: Array) -> dict[str, float]:
        return dict(zip(kernel.pitches, mix.tolist(), strict=True))

    for pitch, step in zip(pitches_along(game, policy, end_of(game, path)), steps, strict=False):
        mixes, swings = pitch.mixes, pitch.actions[..., SWING]
        seen = mixes[0] @ pitch.outcomes[0, 0, :, :, SWING].sum(axis=-1)
        played = {"pitch_mix": mixes[0], "swing": float(seen @ swings[:, 0])}
        if len(kernel.cues) > 1:
            names = (kernel.cues[cue] for cue in pitch.cues)
            played["swing_by_cue"] = dict(zip(names, swings[:, 0].tolist(), strict=True))
        if model.deck:
            played = _with_cards(pitch.joint, model.deal, mixes, swings[0], cards)
            played["pitch_mix_by_card"] = dict(enumerate(map(named, mixes)))
            played["swing_by_card"] = dict(enumerate(swings[0].tolist()))
        played |= {"pitch_mix": named(played["pitch_mix"]), "then": ", ".join(step)}
        count: dict[str, Any] = {"meeting": pitch.count.meeting} if model.is_rematch else {}
        rows.append(count | {"balls": pitch.count.balls, "strikes": pitch.count.strikes} | played)
    return rows


def strategy_along(
    solution: Any,
    path: LineOfPlay,
    *,
    cards: Cards = None,
    game: AnyGame | None = None,
    view: str = INFORMATION_STATE,
) -> "pd.DataFrame":
    """Returns both players' strategies before each pitch of one line of play.

    Args:
        solution: A `Solution`, or a policy. That is an OpenSpiel policy, a `Population`, a pair
            (player 0's policy, player 1's), or a function
            `policy(player, tensors[n, size], legal[n, actions])` that returns
            `probabilities[n, actions]`.
        path: The line of play. Its steps are joined by commas. Each is pitch:action:outcome, or
            pitch:cue:action:outcome in a game with cues. In a rematch it goes on into the next
            meeting.
        cards: With a deck, the numbers of the pitcher's card and the batter's. By default each
            figure is the mean over the deals that fit the path so far.
        game: The game that the policy is for. It is needed if the policy does not say, as a
            function does not.
        view: Which tensors a function gets, as up to 8,192 rows of float32: "information_state" or
            "observation".

    Returns:
        A DataFrame with a row for each pitch, which has the count, the `pitch_mix` and the `swing`
        rate. With a deck, `pitcher_belief` is the chance that the pitcher gives each of the
        batter's cards, and `batter_belief` is the reverse.

    Raises:
        InputError: The path cannot be played, or the policy's game is not known.

    Examples:
        >>> import baseball_spiel
        >>> solution = baseball_spiel.solve("python_tiny_baseball(outs=1)")
        >>> along = baseball_spiel.strategy_along(solution, "offspeed_chase:take:ball")
        >>> along["swing"].round(3).tolist()
        [0.532, 0.642]
    """
    import pandas as pd

    policy = as_policy(solution.policy if isinstance(solution, Solution) else solution, view)
    return pd.DataFrame(path_rows(baseball_for(policy, game), policy, path, cards))
