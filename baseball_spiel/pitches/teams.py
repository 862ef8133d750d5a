"""Which team a batter bats for, and who bats most for a team."""

import numpy as np

from baseball_spiel.errors import InputError, unknown
from baseball_spiel.pitches.columns import ABSENT, TEAMS
from baseball_spiel.pitches.names import name_key
from baseball_spiel.pitches.rows import Rows

COLUMNS = (*TEAMS, "inning_topbot")
REGULARS = 9


def settle_teams(rows: Rows) -> None:
    """Fills in each player's team from the home and away teams, if those were read."""
    if not set(COLUMNS) <= set(rows.arrays):
        return
    named = np.array([*(bool(name_key(label)) for label in rows.origin.labels), False])
    home, away = rows.arrays.pop("home_team"), rows.arrays.pop("away_team")
    half = rows["inning_topbot"]
    for column, in_the_top, in_the_bottom in ((TEAMS[0], home, away), (TEAMS[1], away, home)):
        team = np.select(
            [named[rows[column]], half == 0, half == 1],
            [rows[column], in_the_top, in_the_bottom],
            ABSENT,
        )
        rows.arrays[column] = np.where(named[team], team, ABSENT)


def _team(rows: Rows, given: str) -> list[int]:
    """The codes of its spellings. Part of a name is enough, if it fits one team."""
    codes = np.unique(rows["batter_team"][rows["batter_team"] >= 0]).tolist()
    if not codes:
        columns = (
            "BatterTeam" if rows["outside_mlb"].any() else "home_team, away_team and inning_topbot"
        )
        raise InputError(
            f"The files name no teams. Export them with {columns}, or list the batters."
        )
    keys, wanted = {code: name_key(rows.origin.labels[code]) for code in codes}, name_key(given)
    fitting = {wanted} & set(keys.values()) or {k for k in keys.values() if wanted and wanted in k}
    if len(fitting) != 1:
        raise unknown("opponent", given, sorted(rows.origin.labels[code] for code in codes))
    return [code for code, key in keys.items() if key in fitting]


def regulars_of(rows: Rows, team: str) -> tuple[str, list[int]]:
    """The team's name, and the ids of those who came to bat for it most often."""
    codes = _team(rows, team)
    own = rows.where(np.isin(rows["batter_team"], codes) & ~np.isnan(rows["batter"]))
    ids, first_seen, index = np.unique(own["batter"], return_index=True, return_inverse=True)
    if not len(ids):
        column = rows.origin.column("batter")
        raise InputError(f"The files do not say who bats for {team}. Add their {column} column.")
    turns = np.bincount(index, (own["balls"] == 0) & (own["strikes"] == 0))
    name = rows.origin.labels[np.bincount(own["batter_team"]).argmax()]
    return name, ids[np.lexsort([first_seen, -turns])[:REGULARS]].astype(int).tolist()
