"""The *scorebook*: every pitch as the scorer has it, whether or not the model can use it.

Real results and line-ups come from here, so that they match the box score.
"""

import numpy as np

from baseball_spiel.model.rules import (
    BALL,
    HIT_BY_PITCH,
    NONE,
    OUT,
    PLAYERS,
    REAL_BALLS,
    REAL_STRIKES,
    STRIKE,
)
from baseball_spiel.numerics.arrays import Array
from baseball_spiel.pitches.columns import ENDING_OF_EVENT, ENDINGS, VOCABULARY, date_of
from baseball_spiel.pitches.names import HAND_COLUMNS
from baseball_spiel.pitches.rows import NO_KEY, Rows

_KEPT = ("key", "day", "inning", "batter_team", *PLAYERS, *HAND_COLUMNS)
# By an event's code. The two negative codes end nothing.
_ENDING = np.array([*(ENDINGS.index(ENDING_OF_EVENT[e]) for e in VOCABULARY["events"]), NONE, NONE])


def _endings(rows: Rows, outcome: Array) -> Array:
    """Returns each row's index into ENDINGS, or NONE if the plate appearance went on."""
    written = _ENDING[rows["events"]]
    by_rule = {
        "strikeout": (outcome == STRIKE) & (rows["strikes"] == REAL_STRIKES - 1),
        "walk": (outcome == BALL) & (rows["balls"] == REAL_BALLS - 1),
        "hit_by_pitch": outcome == HIT_BY_PITCH,
        "out": outcome == OUT,
    }
    implied = np.select(list(by_rule.values()), [*map(ENDINGS.index, by_rule)], NONE)
    # A scorer also writes an out for a strikeout, and for a runner who is caught.
    is_batters = ~rows["outside_mlb"] | (outcome <= OUT) | (written != ENDINGS.index("out"))
    endings = np.where((written != NONE) & is_batters, written, implied)
    # His count can lag, so a batter whose next pitch follows on was not yet out.
    keys, is_later = rows["key"], rows["balls"] + rows["strikes"] > 0
    follows = (keys[1:] == keys[:-1] + 1) & (keys[:-1] != NO_KEY) & is_later[1:]
    goes_on = np.append(follows & (rows["batter"][1:] == rows["batter"][:-1]), False)
    return np.where(goes_on & (outcome > OUT), NONE, endings)


def scorebook_of(rows: Rows, outcome: Array, pitch_type: Array) -> Rows:
    """Returns the scorebook of rows that are not yet classified. It adds `ending` and `type`."""
    arrays = {name: rows[name] for name in _KEPT if name in rows.arrays}
    return Rows(arrays | {"ending": _endings(rows, outcome), "type": pitch_type})


def dates_of(book: Rows) -> tuple[str, ...]:
    """Returns the first and the last date as YYYY-MM-DD, or nothing if the rows have none."""
    days = book["day"][~np.isnan(book["day"])]
    return (str(date_of(days.min())), str(date_of(days.max()))) if len(days) else ()
