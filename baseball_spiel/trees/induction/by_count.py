"""The count-state recursion: one small game per (count, previous pitch), last count first.

W(outcome) is the utility of any result that the outcome has, plus the value of any next state.
M[pitch, cue, action] = sum of P(cue, outcome) W(outcome), and V is the value of the game M.
Its saddle points, played at every history with that state, are an equilibrium of the whole tree.
"""

from typing import NamedTuple

from baseball_spiel.errors import InputError
from baseball_spiel.model.plate_appearance import PlateAppearance
from baseball_spiel.model.rules import (
    SWING,
)
from baseball_spiel.numerics.arrays import Array, normalized
from baseball_spiel.trees.induction.recursion import LocalSolver, backward_induction, saddle_points


class Profile(NamedTuple):
    """Strategies that depend on the state alone. On the explicit tree, the node is the state."""

    mix: Array  # [count, previous, pitch]
    swing: Array  # [count, previous, cue]

    @classmethod
    def of_tables(cls, pitchers: Array, batters: Array) -> "Profile":
        return cls(normalized(pitchers[..., 0]), batters[:, :, SWING])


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
    """Returns the play, and the values [count, previous].

    `local` sees payoffs in `model.working_unit`.
    """
    require_subgames(model, "count_state")
    utilities = model.utilities[None] / model.working_unit
    batch = backward_induction(
        model.rules, model.table[None], model.kernel.context_after, utilities, local
    )
    values, mix, swing = (part[:, 0, :, 0] for part in batch)
    return Profile(mix, swing), values * model.working_unit


def equilibrium(model: PlateAppearance) -> Profile:
    return induct(model)[0]
