"""The hands and the season of each row."""

import numpy as np

from baseball_spiel.model.variants import Setting
from baseball_spiel.numerics.arrays import Array
from baseball_spiel.pitches.rows import Rows


def commonest_season(rows: Rows) -> int | None:
    """Returns the year with the most rows, or None if no row is dated."""
    years = rows["year"][rows["year"] > 0]
    return int(np.bincount(years).argmax()) if len(years) else None


def assign_seasons(rows: Rows, undated: int) -> None:
    """Adds `season`: its year, if it has one."""
    rows.arrays["season"] = np.where(rows["year"] > 0, rows["year"], undated).astype(np.int16)


def settings_of(rows: Rows) -> tuple[list[Setting], Array]:
    """Returns the settings that occur, and each row's index into them. Rows need both hands."""
    codes = (rows["season"].astype(int) * 2 + rows["p_throws"]) * 2 + rows["stand"]
    distinct, index = np.unique(codes, return_inverse=True)
    return [Setting(code // 2 % 2, code % 2, code // 4) for code in distinct.tolist()], index
