"""Which team each player of a row is on."""

import re

import numpy as np

from baseball_spiel.errors import notify
from baseball_spiel.model.rules import PLAYERS
from baseball_spiel.pitches.columns import ABSENT, TEAMS
from baseball_spiel.pitches.names import a_letter_apart, name_key
from baseball_spiel.pitches.rows import Rows

COLUMNS = (*TEAMS, "inning_topbot")
_FEWEST_ROWS, _STRAY_SHARE = 20, 0.25  # of a label that is a team's own, and of a misspelling
# As Savant and the packages that read it write them.
_MLB = re.compile(
    "A[LNZ]|NL|ANA|ARI|AT[HL]|BAL|BOS|CH[CW]|CIN|CLE|COL|CWS|DET|FLA|HOU|KCR?|LA[AD]|MI[ALN]"
    "|NY[MY]|OAK|PHI|PIT|SDP?|SEA|SFG?|STL|TBR?|TEX|TOR|WAS|WS[HN]"
)


def _shares_players(rows: Rows, one: int, other: int) -> bool:
    """Says whether most rows of one label are of players who also have the other."""
    known = []
    for who in PLAYERS:
        players = np.where(rows[who] > 0, rows[who], -2.0 - rows[f"{who}_name"])
        known += [np.isin(*(players[rows[f"{who}_team"] == code] for code in (one, other)))]
    return bool(np.concatenate(known).mean() > 0.5)


def _join_stray_labels(rows: Rows) -> None:
    """Gives a stray label's rows to its team.

    A spreadsheet counts up a year that is dragged down, and a scorer mistypes a letter.
    """
    labels, typed = rows.origin.labels, [rows[name][rows["outside_mlb"]] for name in TEAMS[:2]]
    sizes = np.bincount(np.concatenate(typed) + 1, minlength=len(labels) + 1)[1:]
    keys = {
        code: name_key(labels[code]) for code in np.argsort(-sizes, kind="stable") if sizes[code]
    }
    letters = {code: re.sub(r"\d", "", key) for code, key in keys.items()}
    meant = np.append(np.arange(len(labels)), ABSENT)

    def is_slip(code: int, team: int) -> bool:
        if sizes[code] < _FEWEST_ROWS and letters[code] == letters[team] != "":
            return True
        return a_letter_apart(keys[code], keys[team]) and _shares_players(rows, code, team)

    teams = [code for code in keys if sizes[code] >= _FEWEST_ROWS]
    for code in keys:
        larger = [t for t in teams if sizes[code] < _STRAY_SHARE * sizes[t] and is_slip(code, t)]
        if len(larger) > 1:  # as with a club's teams of several years
            larger = [team for team in larger if _shares_players(rows, code, team)]
        meant[code] = meant[larger[0]] if larger else code
    for team in np.unique(meant[:-1][meant[:-1] != np.arange(len(labels))]):
        first, *more = (labels[code] for code in keys if meant[code] == team != code)
        others = f" and {len(more)} more such label{'s' if len(more) > 1 else ''}" if more else ""
        notify(
            f'"{first}"{others}, on few rows, {"are" if more else "is"} taken for {labels[team]}.'
        )
    for name in TEAMS[:2]:
        rows.arrays[name] = meant[rows[name]].astype(np.int32)


def _note_other_leagues(rows: Rows) -> None:
    teams = rows["batter_team"]
    codes, sizes = np.unique(teams[(teams >= 0) & ~rows["outside_mlb"]], return_counts=True)
    labels = [rows.origin.labels[code] for code in codes]
    foreign = [
        bool(re.fullmatch("[A-Z]{2,4}", each)) and not _MLB.fullmatch(each) for each in labels
    ]
    if sizes[foreign].sum() > sizes.sum() / 2:
        listed = ", ".join(sorted(np.array(labels)[foreign])[:3])
        rows.origin.note(
            f"These are no MLB teams ({listed} and so on), but what their pitches leave open is "
            "filled in from MLB. Give their whole league's games, so that it can be fitted."
        )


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
    _note_other_leagues(rows)
    if rows["outside_mlb"].any():
        _join_stray_labels(rows)


def count_turns(rows: Rows) -> None:
    """Counts each batter's turns.

    This comes before pitches are dropped for what they lack, so that no regular is lost with them.
    """
    if {"batter_team", "batter", "balls", "strikes"} <= set(rows.arrays):
        known = (rows["batter"] > 0) & (rows["batter_team"] >= 0)
        pairs = rows["batter"][known].astype(np.int64) * len(rows.origin.labels)
        pairs, first, index = np.unique(pairs + rows["batter_team"][known], True, True)
        turns = np.bincount(index, (rows["balls"] + rows["strikes"] == 0)[known]).astype(int)
        for at in np.argsort(first):
            rows.directory.turns[divmod(int(pairs[at]), len(rows.origin.labels))] = int(turns[at])
