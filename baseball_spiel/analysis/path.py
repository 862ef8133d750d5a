"""A solution's strategies along one chosen line of play."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from baseball_spiel.errors import InputError, unknown
from baseball_spiel.game.position import CUE, FIRST_CUE_MOVE
from baseball_spiel.model.rules import ACTIONS, OUTCOMES, SWING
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
    count = model.rules.counts[state.position.count_index]
    return {
        "balls": count.balls,
        "strikes": count.strikes,
        "pitch_mix": dict(zip(model.kernel.pitches, mix.values(), strict=True)),
        "swing": swing,
        **({"swing_by_cue": by_cue} if by_cue else {}),
    }


def _play(solution: Solution, state: Any, step: list[str]) -> None:
    kernel = solution.game.model.kernel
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


def path_rows(solution: Solution, path: LineOfPlay) -> list[dict[str, Any]]:
    state, rows = solution.game.new_initial_state(), []
    for step in _steps(path):
        if state.is_terminal():
            raise InputError(f"The plate appearance ends before {':'.join(step)}. Cut the path.")
        rows.append(_strategies_at(solution, state) | {"then": ", ".join(step)})
        _play(solution, state, step)
    if not state.is_terminal():
        rows.append(_strategies_at(solution, state) | {"then": ""})
    return rows


def strategy_along(solution: Solution, path: LineOfPlay) -> "pd.DataFrame":
    """One row for each pitch of a path such as 'fastball_top:take:ball,offspeed_chase:swing:out'.

    A step is pitch:action:outcome, or pitch:cue:action:outcome in a game with cues.
    """
    import pandas as pd

    return pd.DataFrame(path_rows(solution, path))
