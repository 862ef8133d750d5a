"""How large a tree each method takes, and when the public tree stands in for a matrix.

A cell is one (deal, history, pitch, cue, batter action).
"""

from dataclasses import replace
from typing import Any

import numpy as np

from baseball_spiel.efg.sizes import lp_shortage
from baseball_spiel.errors import InputError, TooLargeError, spelled
from baseball_spiel.model.base_out import BASE_OUT_STATES
from baseball_spiel.model.plate_appearance import PlateAppearance
from baseball_spiel.model.rules import ACTIONS
from baseball_spiel.runtime import memory

MAX_CELLS = 40_000_000  # wherever the payoffs are stored
_MAX_DENSE_CELLS = {"openspiel_lp": 6_000, "normal_form": 6_000}
# For the whole game's form and its best responses. Each round's LP is checked as it comes.
_DOUBLE_ORACLE_BYTES_PER_ENTRY = 50
_BYTES_FOR_A_ROUND = 500_000_000
# No larger game has been solved. A rematch stops at `MAX_CELLS`, as play there reaches a far
# larger share of the tree.
_MAX_DOUBLE_ORACLE_CELLS = 1_500_000_000
_SLOW_DOUBLE_ORACLE_CELLS = 400_000_000
# With cues, each history is an LP of its own.
MAX_HISTORIES_WITH_CUES = 100_000
# Where a matrix would do too, the public tree is the faster from this size on.
PUBLIC_TREE_FROM_CELLS = 50_000
MAX_PUBLIC_TREE_PITCHES = 16  # more would not stay in registers
# With secret cards and more sequences than this, CFR keeps its tables in single precision.
DOUBLE_PRECISION_UP_TO = 20_000_000
_NEEDS_NO_MATRIX = (
    "cfr",
    "double_oracle",
    "score",
    "game_tree",
    "best_response",
    "population",
    "explore",
)
# Reading this many of one player's sets from an OpenSpiel policy takes about a quarter of an hour.
MAX_STATES_READ = 4_000_000


def has_public_tree(model: PlateAppearance) -> bool:
    """Says whether all that is not a card is public by the next pitch, with no cues."""
    kernel = model.kernel
    is_narrow = len(kernel.cues) == 1 and len(kernel.pitches) <= MAX_PUBLIC_TREE_PITCHES
    return model.reveal_pitches and is_narrow and model.size.histories < 2**31


def uses_public_tree(model: PlateAppearance) -> bool:
    """Says whether CFR, best responses and scores use the public tree."""
    return model.has_secret_cards or (
        has_public_tree(model) and model.size.cells >= PUBLIC_TREE_FROM_CELLS
    )


def needs_no_matrix(model: PlateAppearance, work: str, history_dependent: bool = False) -> bool:
    """Says whether this work runs on the public tree alone."""
    return work in _NEEDS_NO_MATRIX and uses_public_tree(model) and not history_dependent


def is_slow_to_solve_exactly(model: PlateAppearance) -> bool:
    """Says whether the double oracle needs many minutes, and so should run only when asked to."""
    return model.size.cells > _SLOW_DOUBLE_ORACLE_CELLS


def _sequences(model: PlateAppearance) -> tuple[int, int]:
    """Returns each player's number of sequences on the public tree."""
    (pitchers, batters), histories = model.cards, model.size.histories
    return histories * pitchers * len(model.kernel.pitches), histories * batters * len(ACTIONS)


def precision(model: PlateAppearance) -> Any:
    is_large = model.has_secret_cards and sum(_sequences(model)) > DOUBLE_PRECISION_UP_TO
    return np.float32 if is_large else np.float64


def _policy_bytes(model: PlateAppearance) -> int:
    """Returns the bytes of a policy that CFR returns from the public tree."""
    return sum(_sequences(model)) * np.dtype(precision(model)).itemsize


def _public_tree_bytes(model: PlateAppearance, work: str, predicts: bool) -> int:
    histories, sequences = model.size.histories, _sequences(model)
    # The tree's own arrays, and a batch of tensors.
    fixed = 40 * histories + 50_000_000
    # A value for each of one player's sequences, and two reaches for each set.
    figures = 8 * max(sequences) + 16 * histories * sum(model.cards)
    if work == "cfr":  # regrets, any predictions, sums and a copy; or the sums and their figures
        tables = 4 if predicts else 3
        return fixed + max(tables * _policy_bytes(model), _policy_bytes(model) + figures)
    if work == "double_oracle":  # two tables each in double precision, and a round's program
        program = min(_DOUBLE_ORACLE_BYTES_PER_ENTRY * lp_entries(model), _BYTES_FOR_A_ROUND)
        return fixed + 20 * sum(sequences) + figures + program
    if work == "search":  # the policy, opt-out values, and a whole solve or else a blueprint
        return fixed + 3 * _policy_bytes(model) + 8 * histories * sum(model.cards)
    if work == "explore":  # tables, two kinds of values, and one player's in double precision
        return fixed + 3 * _policy_bytes(model) + figures + 8 * histories * sum(model.cards)
    if work == "population":  # the mixture, a member's table and its plans, and a level's copies
        return fixed + 8 * (sum(sequences) + 3 * max(sequences))
    return fixed + 8 * sum(sequences) + (figures if work == "best_response" else 0)


def lp_entries(model: PlateAppearance) -> int:
    """Returns `SequenceForm.entries` or a little more, without building the form."""
    kernel, size, (pitchers, batters) = model.kernel, model.size, model.cards
    decisions = 3 * len(kernel.cues) * batters if model.reveal_pitches else 0
    return size.cells + size.histories * ((len(kernel.pitches) + 1) * pitchers + decisions)


def excess(
    model: PlateAppearance, method: str, history_dependent: bool = False, predicts: bool = False
) -> str:
    """Returns the limit that the tree is past, in words; empty if there is none."""
    if method == "count_state":
        return ""
    on_public_tree = needs_no_matrix(model, method, history_dependent)
    if method == "double_oracle":
        most = _MAX_DOUBLE_ORACLE_CELLS if on_public_tree and not model.is_rematch else MAX_CELLS
        if model.size.cells > most:
            return f"takes at most {most:,} cells"
    if method == "search" or on_public_tree:
        shortage = memory.shortage(_public_tree_bytes(model, method, predicts))
        return shortage or ("" if has_public_tree(model) else f"takes under {2**31:,} histories")
    if model.size.cells > (most := _MAX_DENSE_CELLS.get(method, MAX_CELLS)):
        return f"takes at most {most:,} cells"
    solves_many_lps = method == "history_tree" and len(model.kernel.cues) > 1
    if solves_many_lps and model.size.histories > MAX_HISTORIES_WITH_CUES:
        return f"takes at most {MAX_HISTORIES_WITH_CUES:,} histories when there are cues"
    if method == "double_oracle":
        return memory.shortage(_DOUBLE_ORACLE_BYTES_PER_ENTRY * lp_entries(model))
    return lp_shortage(lp_entries(model)) if method == "lp" else ""


def fits(model: PlateAppearance, method: str, history_dependent: bool = False) -> bool:
    if method in ("count_state", "history_tree") and not model.splits_into_subgames:
        return False
    return not excess(model, method, history_dependent)


def _rematches_that_fit(model: PlateAppearance, method: str) -> str:
    fewer = (model.rules.for_meetings(n) for n in range(model.rules.meetings - 1, 0, -1))
    most = next((rules.meetings for rules in fewer if fits(replace(model, rules=rules), method)), 0)
    with_fewer = f"With these rules, meetings={most} fits. " if most else ""
    return (
        f"{with_fewer}The rungs rematch_small and rematch_medium have two meetings with shorter "
        "counts. The environments, and solve_subgames with a depth, take a rematch of any size."
    )


def remedy(model: PlateAppearance, method: str, history_dependent: bool = False) -> str:
    """Returns what to do about a game that is too large for the `method`."""
    others = (
        ("history_tree", "cfr") if history_dependent else ("count_state", "double_oracle", "cfr")
    )
    able = [other for other in others if fits(model, other, history_dependent)]
    sizes = ["meetings"] if model.is_rematch else []
    sizes += ["cards"] if model.has_secret_cards else []
    smaller = f"fewer {', '.join([*sizes, 'pitches', 'balls', 'strikes'])} or max_fouls"
    if able:
        return f"Use the method {able[0]}, or {smaller}."
    if model.is_rematch:
        return f"Use {smaller}. {_rematches_that_fit(model, method)}"
    return f"Use {smaller}."


def require_fit(
    model: PlateAppearance, method: str, history_dependent: bool = False, predicts: bool = False
) -> None:
    """Refuses a game that is too large for the method.

    `predicts` is for a CFR variant with a prediction, which keeps one more table.
    """
    if history_dependent and model.has_secret_cards:
        raise InputError(
            "A history kernel cannot see the cards. Leave it out, or use one card a side."
        )
    if past := excess(model, method, history_dependent, predicts):
        raise TooLargeError(
            f"This tree has {spelled(model.size.histories)} histories ({spelled(model.size.cells)} "
            f"cells), and {method} {past}. {remedy(model, method, history_dependent)}"
        )


def require_listable(model: PlateAppearance) -> None:
    """Refuses a game that is too large to score a policy of more than the observation."""
    if model.has_secret_cards:
        require_fit(model, "score")
    elif past := excess(model, "score"):
        other = "" if model.reveal_pitches else " with reveal_pitches=true"
        raise TooLargeError(
            f"This tree has {spelled(model.size.cells)} cells, and scoring a policy that recalls "
            f'past pitches, as a population does, {past}. Give one policy of view="observation"'
            f"{other}, or use fewer pitches, balls, strikes or max_fouls."
        )


def require_few_states(model: PlateAppearance, sets: int) -> None:
    if sets > MAX_STATES_READ and model.size.cells > MAX_CELLS:
        raise TooLargeError(
            f"An OpenSpiel policy is asked one state at a time, at up to {MAX_STATES_READ:,} of a "
            f"player's sets, and here he has {spelled(sets)}. Give a function of tensors, or "
            'view="observation" if the policy depends on that alone.'
        )


def require_room_for_every_base_out_state(model: PlateAppearance) -> None:
    """Refuses a game whose 24 solves by CFR would not fit.

    Each solution keeps its policy, and solving the last takes room for four more.
    """
    require_fit(model, "cfr")
    needed = (len(BASE_OUT_STATES) + 4) * _policy_bytes(model) * uses_public_tree(model)
    if shortage := memory.shortage(needed):
        raise TooLargeError(f"Solving all 24 base-out states {shortage}. Solve them one at a time.")
