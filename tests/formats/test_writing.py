import csv
import io
import os
import shutil
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from baseball_spiel import InputError
from baseball_spiel.formats import catalog
from baseball_spiel.formats.atomic import write_atomically
from baseball_spiel.formats.spreadsheet import from_text, to_csv


def test_a_failed_write_keeps_the_old_file_and_leaves_nothing(monkeypatch):
    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    write_atomically("kept.txt", "old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(InputError, match="No space left"):
        write_atomically("kept.txt", "new")
    assert os.listdir() == ["kept.txt"]
    assert Path("kept.txt").read_text() == "old"


@pytest.mark.parametrize(("path", "message"), [(".", "not a plain"), ("no/x", "create the folder")])
def test_bad_destinations(path, message):
    with pytest.raises(InputError, match=message):
        write_atomically(path, "")


@given(st.text("=+-@'\t\r\n\", a1"))
def test_text_never_becomes_a_formula_and_comes_back_whole(text):
    _, (cell, number) = csv.reader(io.StringIO(to_csv([{"a": text, "b": -1.5}]), newline=""))
    assert not cell.lstrip(" ").startswith(("=", "+", "-", "@", "\t", "\r"))
    assert (from_text(cell), number) == (text, "-1.5")


@pytest.mark.parametrize("mode", [0o600, 0o664])
def test_a_rewritten_file_keeps_its_permissions(mode):
    write_atomically("kept.txt", "old")
    os.chmod("kept.txt", mode)
    write_atomically("kept.txt", "new")
    assert os.stat("kept.txt").st_mode & 0o777 == mode


@pytest.mark.parametrize(
    "arguments",
    [
        "matchup --game=python_baseball(kernel=k.json) --out=k.json",
        "matchup --game=python_baseball --kernel=k.json --out=link.json",
        "matchup --run_expectancy=data/runs.csv --out=data/runs.csv",
        "fit data --model=run_expectancy --out=data/runs.csv",
        "benchmark --game=python_baseball(kernel=k.json,balls=1) --out=k.json",
        "benchmark --load=k.json --out=./k.json",
        "matchup --flagfile flags.cfg --out=flags.cfg",
    ],
)
def test_no_command_overwrites_its_own_input(run, arguments):
    Path("data").mkdir()
    shutil.copy(catalog.locate("kernel", "mlb_2024"), "k.json")
    shutil.copy(catalog.locate("run_expectancy", "mlb_2024"), "data/runs.csv")
    Path("flags.cfg").write_text("--outs=1")
    os.symlink("k.json", "link.json")
    done = run(*arguments.split())
    assert done.status == 2 and "would replace the input" in done.err
