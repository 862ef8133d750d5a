"""Numba's cache on disk follows everything that compiled code uses."""

import errno
import importlib
import os
import shutil
import sys
import time
from pathlib import Path

import pytest
from numba.core.caching import IndexDataCacheFile

from baseball_spiel import CFRSolver
from baseball_spiel.runtime import compiling
from tests.support import ROOT, in_a_new_process

TOY_PACKAGE = {
    "constants.py": "STEP = 1\n",
    "unrelated.py": "",
    "helpers.py": "from toy.constants import STEP\ndef step(): return STEP\n",
    "loops.py": "from baseball_spiel.runtime.compiling import compiled\n"
    "from toy import helpers\nstep = compiled(helpers.step)\n"
    "@compiled\ndef loop(times): return times * step()\n",
}


def _write(file, text, age=100):
    Path(file).write_text(text)
    os.utime(file, (time.time() - age,) * 2)


@pytest.fixture
def run_toy(monkeypatch, tmp_path):
    """As a new process would: the loop's result, and whether it came from the cache."""
    (tmp_path / "toy").mkdir()
    for name, text in TOY_PACKAGE.items():
        _write(f"toy/{name}", text)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(compiling, "_PACKAGE", tmp_path / "toy")

    def run(started_ago=0, times=10):
        monkeypatch.setattr(compiling, "_IMPORTED_AT", time.time() - started_ago)
        compiling._digest.cache_clear()
        loop = importlib.import_module("toy.loops").loop
        found = loop(times), bool(loop.stats.cache_hits)
        for name in [name for name in sys.modules if name.partition(".")[0] == "toy"]:
            del sys.modules[name]
        return found

    return run


def test_a_constant_two_imports_away_is_followed_and_another_file_is_not(run_toy):
    assert run_toy() == (10, False)
    _write("toy/unrelated.py", "STEP = 3\n")
    assert run_toy() == (10, True)
    _write("toy/constants.py", "STEP = 2\n")
    assert run_toy() == (20, False)


def test_nothing_is_cached_by_a_process_that_is_older_than_the_source(run_toy):
    """It may hold the code from before the edit, as a notebook does after an upgrade."""
    assert run_toy(started_ago=1_000) == (10, False)
    assert not list(Path("toy").rglob("*.nbi"))


@pytest.mark.slow
def test_an_edit_to_the_discount_changes_dcfrs_result():
    def exploitability():
        code = (
            "import baseball_spiel as b; print(b.CFRSolver('kuhn_poker', 'dcfr').run(iterations=9))"
        )
        return float(in_a_new_process(code).stdout)

    # The working folder comes first on that process's path.
    shutil.copytree(ROOT / "baseball_spiel", "baseball_spiel")
    before = exploitability()
    assert before == pytest.approx(CFRSolver("kuhn_poker", "dcfr").run(iterations=9))
    variants = Path("baseball_spiel/efg/variants.py")
    _write(variants, variants.read_text().replace("** alpha + 1) if", "** alpha + 10) if"))
    assert exploitability() != pytest.approx(before, rel=1e-3)


def test_a_read_only_install_runs_uncached(run_toy, monkeypatch):
    # With no way to find a folder, Numba fails as it does where none can be written to.
    monkeypatch.setattr("numba.core.caching.CacheImpl._locator_classes", [])
    assert run_toy() == run_toy() == (10, False)


def _flip_a_byte(content):
    middle = len(content) // 2
    return content[:middle] + bytes([content[middle] ^ 1]) + content[middle + 1 :]


@pytest.mark.parametrize(
    ("files", "damage"),
    [
        ("*.nbi", lambda content: b""),
        ("*.nbc", lambda content: b""),
        ("*.nbi", lambda content: content[:-9]),
        ("*.nbc", _flip_a_byte),
    ],
)
def test_a_damaged_cache_is_compiled_again_and_mended(run_toy, files, damage):
    run_toy()
    for file in Path("toy").rglob(files):
        file.write_bytes(damage(file.read_bytes()))
    assert [run_toy(), run_toy()] == [(10, False), (10, True)]


def test_a_full_disk_costs_only_the_cache(run_toy, monkeypatch):
    def no_room(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(IndexDataCacheFile, "_open_for_write", no_room)
    assert run_toy() == run_toy() == (10, False)


def test_two_processes_that_compile_at_once_do_not_get_each_others_code(run_toy, monkeypatch):
    run_toy(times=10)
    first_indexes = {file: file.read_bytes() for file in Path("toy").rglob("*.nbi")}
    with monkeypatch.context() as patch:  # the second read the index before the first wrote it
        patch.setattr(IndexDataCacheFile, "_load_index", lambda _: {})
        run_toy(times=2.5)
    for file, content in first_indexes.items():  # and the first wrote it last
        file.write_bytes(content)
    (whole, is_cached), (fraction, is_cached_too) = run_toy(times=10), run_toy(times=2.5)
    assert (repr(whole), fraction, is_cached, is_cached_too) == ("10", 2.5, True, True)
