"""A command refuses a bad destination before its work, and prints its result if a save fails."""

import errno
import json
import os
from pathlib import Path
from unittest.mock import Mock

import pytest

import baseball_spiel
from baseball_spiel import InputError, Notice
from baseball_spiel.game import game
from tests.support import ROOT, TOY

STORED = ROOT / "tests/stored/benchmark_v2.json"
SMALL = "--game=python_baseball(max_fouls=1)"
# Each has a key that its printed result must have.
PRINTERS = {
    "solve": (["solve", f"--game={TOY}", "--out=shut/a.npz"], "value"),
    "fit": (["fit", "pitches.csv", "--out=shut/a.json"], "rows_used"),
    "matchup": (["matchup", SMALL, "--out=shut/a.json"], "value"),
    "plan": (["plan", SMALL, "--out=shut/a.json"], "forecast"),
    "its report": (["plan", SMALL, "--report=shut/a.html"], "forecast"),
    "merging": (["benchmark", f"--load={STORED}", "--out=shut/a.json"], "runs"),
    "its plot": (["benchmark", f"--load={STORED}", "--plot=shut/a.png"], "runs"),
    "race": (["benchmark", "--game=kuhn_poker", "--solvers=uniform", "--out=shut/a.csv"], "runs"),
}
COMMANDS = {name: arguments for name, (arguments, _) in PRINTERS.items()} | {
    "report": ["report", "--out=shut/a.html"],
    "sample": ["sample", "--out=shut/a.csv"],
    "fetch": [
        *("fetch", "--start=2024-04-09", "--end=2024-04-09", "--out=shut"),
        "--url=http://127.0.0.1/never_asked",
    ],
}


@pytest.fixture(autouse=True)
def _files(few_games):
    Path("shut").mkdir()
    few_games.to_csv("pitches.csv")


@pytest.fixture
def read_only(monkeypatch):
    """Permissions would not stop the superuser."""
    honest = Path.open

    def opened(path, mode="r", *others, **named):
        if path.absolute().parent.name == "shut" and "w" in mode:
            raise PermissionError(errno.EACCES, "Permission denied")
        return honest(path, mode, *others, **named)

    monkeypatch.setattr(Path, "open", opened)


@pytest.fixture
def filling_up(monkeypatch):
    """The disk has room for the trial before the work, and none for the result."""
    no_room = OSError(errno.ENOSPC, "No space left on device")
    monkeypatch.setattr(os, "fsync", Mock(side_effect=no_room))


@pytest.mark.parametrize("name", COMMANDS)
def test_a_folder_that_cannot_be_written_is_refused_before_any_work(
    run, read_only, monkeypatch, name
):
    work = Mock(side_effect=AssertionError("the work began"))
    monkeypatch.setattr(game, "build_model", work)
    monkeypatch.setattr("baseball_spiel.pitches.fetch._request", work)
    done = run(*COMMANDS[name])
    assert (done.status, done.out) == (2, "") and "Permission denied" in done.err


def test_so_is_the_working_folder_if_a_matchup_would_save_there(read_only, monkeypatch):
    monkeypatch.chdir("shut")
    with pytest.raises(InputError, match="Permission denied"):
        baseball_spiel.matchup("no_such_pitches.csv")


def test_a_name_that_is_too_long_is_one_clear_error(run):
    done = run("solve", f"--out={'a' * 300}.npz")
    assert done.status == 2 and "Cannot write" in done.err


@pytest.mark.parametrize("name", PRINTERS)
def test_the_result_is_printed_though_the_save_fails(run, filling_up, name):
    arguments, key = PRINTERS[name]
    done = run(*arguments, "--format=json")
    assert done.status == 2 and json.loads(done.out)[key]
    assert done.err.count("not saved") == 1 and "No space left" in done.err
    assert "Saved" not in done.err and "Wrote" not in done.err and not os.listdir("shut")


@pytest.mark.parametrize("name", ["fit", "matchup"])
def test_no_table_says_that_it_was_saved(run, filling_up, name):
    done = run(*COMMANDS[name])
    assert done.out and "Use it with" not in done.out


@pytest.mark.slow
def test_a_race_goes_on_and_returns_its_results_though_they_cannot_be_saved(filling_up):
    with pytest.warns(Notice, match="not saved"):
        found = baseball_spiel.benchmark("kuhn_poker", "uniform", seed=[0, 1], out="a.json")
    assert [run["status"] for run in found.runs] == ["finished"] * 2
