"""Filling in the hands that a scorer left out."""

import numpy as np

from baseball_spiel.arrays import Array
from baseball_spiel.errors import notify
from baseball_spiel.model.league import HANDS
from baseball_spiel.model.rules import BATTER, PLAYERS
from baseball_spiel.pitches.columns import ABSENT, code_of
from baseball_spiel.pitches.names import HAND_COLUMNS
from baseball_spiel.pitches.rows import Rows

Hands = tuple[int | None, int | None]  # by role


def usual_hands(group: Array, hands: Array) -> Array:
    """[group]: the commoner of the hands that its rows give, or ABSENT."""
    left, right = (np.bincount(group, hands == hand) for hand in (1, 0))
    return np.where(left + right > 0, left > right, ABSENT).astype(np.int8)


def _from_other_rows(hands: Array, players: Array, facing: Array | int = 0) -> Array:
    group = np.unique(players, return_inverse=True)[1] * 3 + (np.maximum(facing, ABSENT) + 1)
    return np.where((hands < 0) & ~np.isnan(players), usual_hands(group, hands)[group], hands)


def fill_hands(rows: Rows, otherwise: Hands) -> None:
    """From the player's other rows, and then from `otherwise`."""
    for role, (column, given) in enumerate(zip(HAND_COLUMNS, otherwise, strict=True)):
        if column not in rows.arrays:
            continue
        hands, throws = rows[column], rows.arrays.get("p_throws", np.full(len(rows), ABSENT))
        switching = hands == code_of("stand", "s")
        hands = np.where(switching, np.where(throws < 0, ABSENT, 1 - throws), hands)
        if (hands < 0).any() and PLAYERS[role] in rows.arrays:
            if role == BATTER:  # he may switch, so his rows against the same hand come first
                hands = _from_other_rows(hands, rows["batter"], throws)
            hands = _from_other_rows(hands, rows[PLAYERS[role]])
        if given is not None and (missing := np.count_nonzero(hands < 0)):
            notify(
                f"{missing:,} rows have no {rows.origin.column(column)}, and nor do their "
                f"{PLAYERS[role]}s' others, so it is taken to be {HANDS[given]}, as given."
            )
            hands = np.where(hands < 0, given, hands)
        rows.arrays[column] = hands.astype(np.int8)
