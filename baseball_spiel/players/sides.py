"""A pitcher and a batter in the rows: their hands, and the pitches behind their habits."""

from collections.abc import Sequence

import numpy as np

from baseball_spiel.arrays import Array
from baseball_spiel.errors import notify
from baseball_spiel.estimate.priors import pair_of_hands
from baseball_spiel.formats.catalog import load_variants
from baseball_spiel.model.rules import BATTER, PITCHER
from baseball_spiel.pitches import roster
from baseball_spiel.pitches.names import HAND_COLUMNS
from baseball_spiel.pitches.read import Rows
from baseball_spiel.pitches.roster import Side

FEW_PITCHES = 500
Given = str | int | None
Sides = Sequence[Side]  # the pitcher's, then the batter's


def find_sides(rows: Rows | None, pitcher: Given, batter: Given) -> Sides:
    throwing = roster.find_side(rows, PITCHER, pitcher)
    sides = throwing, roster.find_side(rows, BATTER, batter).facing(throwing.hand, rows)
    for side in sides:
        if side.pitches and side.pitches < FEW_PITCHES:
            notify(
                f"Small sample: {side.pitches} pitches for {side.label}, so he is shrunk toward "
                "the league."
            )
    if rows is not None and roster.is_position_player(rows, throwing):
        notify(
            f"{roster.spoken(throwing.label)} looks like a position player who pitched. "
            "He is pooled toward real pitchers, so the result flatters him."
        )
    return sides


def hand_shares(rows: Rows | None, sides: Sides) -> Array:
    """[pitcher's hand, batter's side]: how often each pair occurs for these two sides."""
    # The league's shares count as a few pitches, which settles what the rows leave open.
    shares = load_variants().tallies.sum(axis=(2, 3, 4, 5, 6))
    shares = 20 * shares / shares.sum()
    if rows is not None:
        named = [side.rows for side in sides if side.rows is not None]
        hands = pair_of_hands(rows)[named[-1]] if named else pair_of_hands(rows)
        shares += np.bincount(hands[hands >= 0], minlength=shares.size).reshape(shares.shape)
    if sides[BATTER].switches:
        np.fill_diagonal(shares, 0)
    for side, hand in zip(sides, np.indices(shares.shape), strict=True):
        if side.hand is not None:
            shares[hand != side.hand] = 0
    return shares / shares.sum()


def rows_behind(rows: Rows, sides: Sides, role: int) -> Rows:
    """A player's pitches against the other's hand; an unnamed side's, against the player."""
    named = [side.rows for side in (sides[role], sides[1 - role]) if side.rows is not None]
    marked = named[0].copy() if named else np.ones(len(rows), bool)
    for column, side in zip(HAND_COLUMNS, sides, strict=True):
        if side.hand is not None:
            marked &= rows[column] != 1 - side.hand
    return rows.where(marked)
