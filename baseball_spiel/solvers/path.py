"""A solution's strategies along one chosen line of play."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from baseball_spiel.efg.policy_reading import state_after
from baseball_spiel.errors import InputError, unknown
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.game.position import CUE, FIRST_CUE_MOVE
from baseball_spiel.model.rules import ACTIONS, OUTCOMES, SWING
from baseball_spiel.solvers.beliefs import Beliefs, Cards, check_cards
from baseball_spiel.solvers.solution import Solution

if TYPE_CHECKING:
    import pandas as pd

LineOfPlay = str | Sequence[Sequence[str]]


def _steps(path: LineOfPlay) -> list[list[str]]:
    if isinstance(path, str):
        path = [step.split(":") for step in path.split(",") if step.strip()]
    return [[word.strip() for word in step] for step in path]


def _strategies_at(solution: Solution, state: Any) -> dict[str, Any]:
    model, play = solution.game.model, solution.policy.action_probabilities
    mix, swing, by_cue = play(state), 0.0, {}
    for pitch, share in mix.items():
        thrown = state.child(pitch)
        if thrown.position.phase != CUE:
            swing += share * play(thrown)[SWING]
            continue
        for move, chance in thrown.chance_outcomes():
            cue = model.kernel.cues[move - FIRST_CUE_MOVE]
            if cue not in by_cue:
                by_cue[cue] = play(thrown.child(move))[SWING]
            swing += share * chance * by_cue[cue]
    return {
        "pitch_mix": dict(zip(model.kernel.pitches, mix.values(), strict=True)),
        "swing": swing,
        **({"swing_by_cue": by_cue} if by_cue else {}),
    }


def _play(game: BaseballGame, state: Any, step: list[str]) -> None:
    kernel = game.model.kernel
    kinds = {"pitch": kernel.pitches, "cue": kernel.cues, "action": ACTIONS, "outcome": OUTCOMES}
    if len(kernel.cues) == 1:
        del kinds["cue"]
    if len(step) != len(kinds):
        raise InputError(f"Cannot read the step {':'.join(step)!r}. Write it as {':'.join(kinds)}.")
    for (kind, names), word in zip(kinds.items(), step, strict=True):
        first = FIRST_CUE_MOVE if kind == "cue" else 0
        legal = {names[move - first]: move for move in state.legal_actions()}
        if word not in legal:
            raise unknown(f"{kind} in {':'.join(step)}:", word, legal)
        state.apply_action(legal[word])


def _line(game: BaseballGame, path: LineOfPlay) -> list[tuple[Any, str]]:
    """The state before each pitch, and what follows it in words."""
    state, line = state_after(game, game.referee.deal_moves()), []
    for step in _steps(path):
        if state.is_terminal():
            raise InputError(f"The plate appearance ends before {':'.join(step)}. Cut the path.")
        line.append((state.clone(), ", ".join(step)))
        _play(game, state, step)
    return line if state.is_terminal() else [*line, (state, "")]


def check_path(game: BaseballGame, path: LineOfPlay, cards: Cards = None) -> None:
    """For before a long solve."""
    if cards is not None and not game.model.deck:
        raise InputError("This game has no cards. Leave cards out.")
    check_cards(game.model.cards, cards)
    _line(game, path)


def path_rows(solution: Solution, path: LineOfPlay, cards: Cards = None) -> list[dict[str, Any]]:
    game, rows = solution.game, []
    check_path(game, path, cards)
    beliefs = Beliefs(solution, cards) if game.model.deck else None
    for state, then in _line(game, path):
        if beliefs and state.position.cycles:
            before, pitch, _, action, outcome = state.position.cycles[-1]
            beliefs.see(before, pitch, action, outcome)
        balls, strikes, _ = game.model.rules.counts[state.position.count_index]
        played = beliefs.figures() if beliefs else _strategies_at(solution, state)
        rows.append({"balls": balls, "strikes": strikes, **played, "then": then})
    return rows


def strategy_along(solution: Solution, path: LineOfPlay, *, cards: Cards = None) -> "pd.DataFrame":
    """One row for each pitch of a path such as 'fastball_top:take:ball,offspeed_chase:swing:out'.

    A step is pitch:action:outcome, or pitch:cue:action:outcome in a game with cues.

    With a deck, `pitcher_belief` is the chance that the pitcher gives each of the batter's cards,
    and `batter_belief` the reverse. `cards` is the pair that was dealt; with none, each figure is
    the mean over the deals that fit the path so far.
    """
    import pandas as pd

    return pd.DataFrame(path_rows(solution, path, cards))
