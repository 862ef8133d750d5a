"""Statcast downloads under the column names of the R package sabRmetrics."""

from baseball_spiel.pitches.source import PitchTable

_RENAMED = {
    "pitcher_id": "pitcher",
    "batter_id": "batter",
    "batter_name": "player_name",  # despite its name, whichever side was searched for
    "pitch_hand": "p_throws",
    "bat_side": "stand",
    "game_id": "game_pk",
    "strike_zone_top": "sz_top",
    "strike_zone_bottom": "sz_bot",
    "outs": "outs_when_up",
    "year": "game_year",
    "season": "game_year",
    **{f"pre_runner_{base}b_id": f"on_{base}b" for base in (1, 2, 3)},
}
COLUMNS = frozenset(_RENAMED)


def adapted(source: PitchTable) -> PitchTable:
    """Renames sabRmetrics's columns. A column under Statcast's own name always wins."""
    has = set(source.columns)
    if "pitcher_name" in has:  # then each name is that of its own role
        has.add("player_name")
    if has & {"pitch_hand", "bat_side", "pitcher_id", "batter_id"}:
        source.own_names = {ours: theirs for theirs, ours in _RENAMED.items() if ours not in has}
    source.columns = [
        name if _RENAMED.get(name) in has else _RENAMED.get(name, name) for name in source.columns
    ]
    return source
