"""Filling in the hands that a scorer left out."""

import numpy as np

from baseball_spiel.errors import notify
from baseball_spiel.model.league import HANDS
from baseball_spiel.model.rules import BATTER, PITCHER, PLAYERS
from baseball_spiel.numerics.arrays import Array
from baseball_spiel.pitches.columns import ABSENT, RELEASE, code_of
from baseball_spiel.pitches.names import HAND_COLUMNS, spoken
from baseball_spiel.pitches.rows import Rows

Hands = tuple[int | None, int | None]  # by role
_LEAST_RELEASE_FEET, _CLEAR_SHARE = 0.3, 0.9


def usual_hands(group: Array, hands: Array) -> Array:
    """Returns the commoner of the hands that each group's rows give, or ABSENT."""
    left, right = (np.bincount(group, hands == hand) for hand in (1, 0))
    return np.where(left + right > 0, left > right, ABSENT).astype(np.int8)


def _from_other_rows(hands: Array, players: Array, facing: Array | int = 0) -> Array:
    group = np.unique(players, return_inverse=True)[1] * 3 + (np.maximum(facing, ABSENT) + 1)
    return np.where((hands < 0) & ~np.isnan(players), usual_hands(group, hands)[group], hands)


def _from_release(rows: Rows, hands: Array) -> Array:
    """Fills in pitchers' hands from their release. A right-hander lets go on the catcher's left."""
    hands, sideways = hands.copy(), rows[RELEASE]
    for number in np.unique(rows["pitcher"][(hands < 0) & (rows["pitcher"] > 0)]):
        his = rows["pitcher"] == number
        seen = sideways[his & ~np.isnan(sideways)]
        for hand, sign in enumerate((-1, 1)):
            if len(seen) and np.mean(sign * seen > _LEAST_RELEASE_FEET) >= _CLEAR_SHARE:
                hands[his] = hand
                name = spoken(rows.directory.names[PITCHER].get(number, f"Pitcher {number:.0f}"))
                rows.directory.notes[PITCHER, int(number)].append(
                    f"{name} has no hand in {rows.origin.column('p_throws')}. He is taken to be "
                    f"{('right', 'left')[hand]}-handed from {rows.origin.column(RELEASE)}, which "
                    f"is {('positive', 'negative')[hand]} for nearly all such pitchers."
                )
    return hands


def fill_hands(rows: Rows, otherwise: Hands) -> None:
    """Fills in missing hands.

    They come from the player's other rows, then from `otherwise`, and else from where he lets go.
    """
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
        if role == PITCHER and given is None and RELEASE in rows.arrays:
            hands = _from_release(rows, hands)
        if given is not None and (missing := np.count_nonzero(hands < 0)):
            notify(
                f"{missing:,} rows have no {rows.origin.column(column)}, and nor do their "
                f"{PLAYERS[role]}s' others, so it is taken to be {HANDS[given]}, as given."
            )
            hands = np.where(hands < 0, given, hands)
        rows.arrays[column] = hands.astype(np.int8)
