"""A pitcher and a batter in the rows: their hands, and the pitches behind their habits."""

from collections.abc import Sequence

import numpy as np

from baseball_spiel.errors import notify
from baseball_spiel.estimate.priors import pair_of_hands
from baseball_spiel.formats.catalog import load_variants
from baseball_spiel.model.rules import BATTER, PITCHER, PLAYERS
from baseball_spiel.numerics.arrays import Array
from baseball_spiel.pitches import roster
from baseball_spiel.pitches.names import HAND_COLUMNS, spoken
from baseball_spiel.pitches.roster import Side
from baseball_spiel.pitches.rows import SUSPECT_LOSS, Rows
from baseball_spiel.pitches.tags import borrowed_types, tag_notes

FEW_PITCHES = 500
_NO_LOSS = ("duplicate", "outside_dates", "no_date", "spring_or_exhibition")
Given = str | int | None
Sides = Sequence[Side]  # the pitcher's, then the batter's


def _many_dropped(rows: Rows, side: Side, role: int) -> list[str]:
    """Returns a sentence on the player's rows that the model cannot use, if there are many."""
    assert side.key is not None
    lost, kept = rows.dropped_of(PLAYERS[role], side.key), np.sum(rows[PLAYERS[role]] == side.key)
    for reason in _NO_LOSS:
        del lost[reason]
    if lost.total() <= SUSPECT_LOSS * (kept + lost.total()):
        return []
    return [
        f"{lost.total():,} of {spoken(side.label)}'s {kept + lost.total():,} pitches were dropped "
        f"({rows.origin.reasons(lost)}). His real results count them, but his usage, his maps and "
        "the model do not."
    ]


def notes_on(rows: Rows | None, side: Side, role: int) -> list[str]:
    """Returns what to know of a named player's rows before trusting what is said of him."""
    if rows is None or side.rows is None or side.key is None:
        return []
    name, notes = spoken(side.label), []
    if (pitches := int(side.rows.sum())) < FEW_PITCHES:
        notes.append(
            f"Small sample: {pitches} pitches for {name}, so he is shrunk toward the league."
        )
    notes += _many_dropped(rows, side, role)
    notes += rows.directory.notes.get((role, side.key), ())
    if handless := np.count_nonzero(rows["lacks_hand"][side.rows]):
        notes.append(
            f"{handless:,} of {name}'s pitches have no {rows.origin.column(HAND_COLUMNS[1 - role])}"
            ". They count in his totals, but not in the figures by side or in the model."
        )
    if role == BATTER:
        return notes
    if roster.is_position_player(rows, side):
        notes.append(
            f"{name} looks like a position player who pitched. "
            "He is pooled toward real pitchers, so the result flatters him."
        )
    notes += tag_notes(his_rows := rows.where(side.rows), f"{name}'s")
    notes += (
        f"The model has little to go on for {name}'s {pitch}. It starts from MLB's other slow "
        "pitches, and a change to it is listed only where his own pitches show a gain."
        for pitch in borrowed_types(his_rows["pitch_type"]).values()
    )
    return notes


def pair_up(rows: Rows | None, throwing: Side, batters: Sequence[Given]) -> list[Sides]:
    """Returns the pitcher with each batter, and gives the notices on all of them."""
    batting = [roster.find_side(rows, BATTER, each).facing(throwing.hand, rows) for each in batters]
    for role, side in [(PITCHER, throwing), *((BATTER, side) for side in batting)]:
        for note in notes_on(rows, side, role):
            notify(note)
    return [(throwing, side) for side in batting]


def hand_shares(rows: Rows | None, sides: Sides) -> Array:
    """Returns how often each pair occurs for these sides, as [pitcher's hand, batter's side]."""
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
    """Returns a player's pitches against the other's hand, or if he is unnamed, the other's."""
    named = [side.rows for side in (sides[role], sides[1 - role]) if side.rows is not None]
    marked = ~rows["lacks_hand"] & (named[0] if named else True)
    for column, side in zip(HAND_COLUMNS, sides, strict=True):
        if side.hand is not None:
            marked &= rows[column] != 1 - side.hand
    return rows.where(marked)
