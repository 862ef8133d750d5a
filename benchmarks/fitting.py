"""Reading and fitting a season, and ten of them."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import csv

from baseball_spiel.pitches.classify import MOVES, read_pitches
from benchmarks.measure import Finding, at_least, at_most, command, fastest, under

SAVANT_COLUMNS = 119


def _season_frame(season: Path) -> pd.DataFrame:
    if season.suffix == ".parquet":
        return pd.read_parquet(season)
    files = sorted(season.glob("*.csv")) if season.is_dir() else [season]
    return pd.concat([pd.read_csv(file, low_memory=False) for file in files], ignore_index=True)


def _full_width(frame: pd.DataFrame) -> pd.DataFrame:
    """Pads a trimmed season to a download's width, with copies of its own columns."""
    sources = np.resize(frame.columns, max(SAVANT_COLUMNS - frame.shape[1], 0))
    return pd.concat(
        [frame, frame[sources].set_axis([f"extra_{n}" for n in range(len(sources))], axis=1)],
        axis=1,
    )


def _lineups(season: Path, frame: pd.DataFrame) -> Iterator[Finding]:
    pitcher, batters = frame["pitcher"].mode()[0], frame["batter"].value_counts().index[:9]
    flags = [f"--pitcher={pitcher}", *(f"--batter={batter}" for batter in batters)]
    with tempfile.TemporaryDirectory() as folder:
        players_rows = frame[(frame["pitcher"] == pitcher) | frame["batter"].isin(batters)]
        players_rows.to_csv(downloads := Path(folder, "downloads.csv"))
        for name, file in (("the season", season), ("their own pitches", downloads)):
            runs = [
                [command("plan", str(file), *chosen).seconds for chosen in (flags, flags[:2])]
                for _ in range(2)
            ]
            what = f"A `plan` process for nine batters against one for the first, on {name}"
            yield at_most(what, *np.min(runs, axis=0), 3)


def fitting(season: Path) -> Iterator[Finding]:
    yield under("A `fit` process on the season", command("fit", str(season)), 1)
    realistic = command("fit", str(season), "--model=realistic")
    yield under("A `fit --model=realistic` process on the season", realistic, 2)
    mlb = command("fit", str(season), "--model=mlb", "--pooling")
    yield under("A `fit --model=mlb --pooling` process on the season", mlb, 2)
    frame = _season_frame(season)
    one_pitcher = frame[frame["pitcher"] == frame["pitcher"].mode()[0]]
    with tempfile.TemporaryDirectory() as folder:
        one_pitcher.to_csv(file := str(Path(folder, "pitcher.csv")))
        runs = [(command("plan", file).seconds, command("solve").seconds) for _ in range(3)]
    what = (
        f"A `plan` process on the busiest pitcher's {len(one_pitcher):,} pitches, against `solve`"
    )
    yield at_most(what, *np.min(runs, axis=0), 15)
    yield from _lineups(season, frame)
    with tempfile.TemporaryDirectory() as folder:
        wide, files = Path(folder, "wide.csv"), [str(Path(folder, f"{n}.csv")) for n in range(10)]
        for number, file in enumerate(files):
            shifted = frame.assign(game_pk=frame["game_pk"] + 1_000_000 * number)
            csv.write_csv(pa.Table.from_pandas(shifted, preserve_index=False), file)
        one, ten = command("fit", files[0]), command("fit", *files)
        yield under(
            f"A `fit` process on the season copied ten times, as CSV ({10 * len(frame):,} rows)",
            ten,
            3,
        )
        yield at_most("Its time, against one season's", ten.seconds, one.seconds, 10)
        yield under(
            "The same with `--model=realistic`", command("fit", *files, "--model=realistic"), 3
        )
        csv.write_csv(pa.Table.from_pandas(_full_width(frame), preserve_index=False), wide)
        plain, ours = fastest(
            lambda: pd.read_csv(wide), lambda: read_pitches(wide, MOVES), repeats=2
        )
        what = f"Reading and classifying {SAVANT_COLUMNS} columns, faster than `pandas.read_csv`"
        yield at_least(what, plain, ours, 1)
