"""A container's limits, threads, and child processes on any system."""

import errno
import os
import sys
import time
from pathlib import Path
from unittest.mock import Mock

import psutil
import pytest

from baseball_spiel import (
    InputError,
    SolverError,
    TooLargeError,
    benchmark,
    best_response,
    score,
    solve,
)
from baseball_spiel.cli import main
from baseball_spiel.efg import cfr, isolation
from baseball_spiel.runtime import control_groups, cores, memory
from baseball_spiel.runtime.processes import Child
from baseball_spiel.trees.public import traversal
from tests.support import CARDS, TINY, Network, in_a_new_process


@pytest.fixture
def container(monkeypatch, tmp_path):
    def enter(membership, files):
        for name, text in (files | {"cgroup": membership}).items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{text}\n")
        monkeypatch.setattr(control_groups, "_MOUNT", tmp_path)
        monkeypatch.setattr(control_groups, "_MEMBERSHIP", tmp_path / "cgroup")

    return enter


@pytest.mark.parametrize(
    ("membership", "folder", "names"),
    [
        ("0::/pod/job", "pod", ("memory.max", "memory.current", "inactive_file")),
        (
            "4:memory:/job",
            "memory",
            ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
        ),
    ],
)
def test_a_containers_memory_limit_counts(container, membership, folder, names):
    files = {"job/memory.max": "max", names[0]: 5000, names[1]: 3000}
    files["memory.stat"] = f"anon 7\n{names[2]} 400"
    container(f"2:cpu:/\n{membership}", {f"{folder}/{name}": files[name] for name in files})
    assert memory.free_bytes() == 2400


_CACHED = "anon 200\ninactive_file 100\nactive_file 3700"


@pytest.mark.parametrize(
    ("membership", "files", "free"),
    [
        ("0::/", {"memory.max": 4000, "memory.current": 4000, "memory.stat": _CACHED}, 3800),
        ("0::/", {"memory.max": "max", "memory.high": 900, "memory.current": 200}, 700),
        ("0::/", {"memory.max": 500, "memory.high": 900, "memory.current": 200}, 300),
        ("0::/", {"memory.high": 100, "memory.current": 200}, 0),
        (
            "4:memory:/",
            {
                "memory/memory.limit_in_bytes": 4000,
                "memory/memory.usage_in_bytes": 3900,
                "memory/memory.stat": "active_file 1\ntotal_active_file 3700",
            },
            3800,
        ),
    ],
)
def test_cached_files_are_free_and_the_lower_limit_counts(container, membership, files, free):
    container(membership, files)
    assert memory.free_bytes() == free


def _quota_v1(quota, folder="cpu,cpuacct"):
    return {f"{folder}/cpu.cfs_quota_us": quota, f"{folder}/cpu.cfs_period_us": 100_000}


@pytest.mark.parametrize(
    ("membership", "files", "threads"),
    [
        ("0::/", {"cpu.max": "200000 100000"}, 2),
        ("0::/", {"cpu.max": "max 100000"}, 64),
        ("0::/", {"cpu.max": "9900000 100000"}, 64),
        ("0::/pod/job", {"pod/job/cpu.max": "800000 100000", "pod/cpu.max": "125000 50000"}, 3),
        ("5:cpuset:/\n4:cpu,cpuacct:/docker/1f", _quota_v1(50_000), 1),
        ("4:cpu,cpuacct:/", _quota_v1(-1), 64),
        ("4:cpuacct,cpu:/", _quota_v1(300_000), 3),
        ("4:cpuacct,cpu:/", _quota_v1(300_000, "cpuacct,cpu"), 3),
        ("4:cpuacct,cpu:/", _quota_v1(300_000, "cpu"), 3),
    ],
)
def test_the_default_threads_follow_a_containers_quota(
    container, monkeypatch, membership, files, threads
):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    container(membership, files)
    assert (cores.checked_threads(None), cores.checked_threads(5)) == (threads, 5)


def test_a_system_without_affinity_or_control_groups_uses_every_core(monkeypatch, tmp_path):
    monkeypatch.delattr(os, "sched_getaffinity", raising=False)
    monkeypatch.setattr(control_groups, "_MEMBERSHIP", tmp_path)  # which cannot be read
    assert cores.checked_threads(None) == os.cpu_count() and memory.free_bytes() > 0


WORK = {
    "solve": lambda **given: solve(CARDS, iterations=3, **given).value,
    "solve on the matrix": lambda **given: solve(TINY, "cfr", iterations=3, **given).value,
    "double oracle": lambda **given: solve(CARDS, "double_oracle", **given).value,
    "score": lambda **given: score(CARDS, Network(), **given).exploitability,
    "response": lambda **given: best_response(CARDS, 0, Network(), **given).value,
    "its values": lambda **given: best_response(CARDS, 1, Network(), **given).conditional_values[0],
}


@pytest.mark.parametrize("work", WORK.values(), ids=WORK)
def test_threads_are_obeyed_and_change_no_result(monkeypatch, work):
    pools = Mock(wraps=cfr.ThreadPoolExecutor)
    monkeypatch.setattr(cores, "usable_cores", lambda: 8)
    for module, name in ((traversal, "WORK_PER_THREAD"), (cfr, "SEQUENCES_PER_THREAD")):
        monkeypatch.setattr(module, name, 1)
        monkeypatch.setattr(module, "ThreadPoolExecutor", pools)
    alone = work(threads=1)
    assert not pools.called
    assert work(threads=3) == alone
    assert {call.args for call in pools.call_args_list} == {(2,)}  # the helpers
    assert cores.checked_threads(None) == 8
    for bad in (0, 1.5, "all"):
        with pytest.raises(InputError, match="Give a whole number"):
            work(threads=bad)


def test_the_flag_for_threads(run):
    assert "threads is 0" in run("solve", "--threads=0").err


def test_files_named_as_pythons_modules_do_not_reach_a_child(monkeypatch, tmp_path):
    for name in ("queue", "random", "numpy"):
        Path(f"{name}.py").write_text("raise SystemExit('a file of the user')")
    Path("mine.py").write_text("from open_spiel.python.algorithms.cfr import CFRSolver")
    (run,) = benchmark("kuhn_poker", "mine:CFRSolver", iterations=1).runs
    assert run["status"] == "used_its_iterations", run["detail"]
    with pytest.raises(InputError, match="Rename yours"):
        benchmark("kuhn_poker", "queue:Solver")
    Path("numpy.py").unlink()
    monkeypatch.setattr(sys, "path", ["", str(tmp_path), *sys.path])  # as in a notebook
    assert isolation.call(abs, lambda: (-1,)) == 1


def _on(platform, function):
    def called(*given):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(sys, "platform", platform)
            return function(*given)

    return called


def _as_on_windows(*_):
    raise OSError(errno.EINVAL, "Invalid argument")


def test_a_dead_pipe_on_windows_is_a_childs_death():
    with Child("this", stderr=None) as child, child.process.stdout, child.process.stdin:
        child.process.stdin = Mock(write=_as_on_windows, close=_as_on_windows)
        with pytest.raises(OSError, match="Invalid argument"):  # elsewhere it means something else
            _on("linux", child.send)("job")
        _on("win32", child.send)("job")
    assert not child.process.is_running()


@pytest.mark.parametrize("error", [BrokenPipeError(), OSError(errno.EINVAL, "Invalid argument")])
def test_a_reader_that_left_ends_a_command_quietly(monkeypatch, error):
    with open("out.txt", "w") as out, monkeypatch.context() as patch:
        patch.setattr(main.solve, "run", Mock(side_effect=error))
        patch.setattr(main, "is_dead_pipe", _on("win32", main.is_dead_pipe))
        patch.setattr(sys, "stdout", out)
        assert main.main(["solve"]) == 0


def test_a_child_that_dies_before_it_has_read_its_work_is_one_clear_error(monkeypatch):
    monkeypatch.setattr(isolation, "__name__", "no_such_module")
    with pytest.raises(SolverError, match=r"process died.*No module named"):
        isolation.call(len, lambda: ([bytes(n % 99) for n in range(50_000)],))


def test_a_child_that_has_just_ended_does_not_spare_the_others(monkeypatch):
    gone = Mock(kill=Mock(side_effect=psutil.NoSuchProcess(1)))
    with Child("code", stderr=None) as child, child.process.stdout:
        monkeypatch.setattr(child, "family", lambda: [gone, child.process])
        monkeypatch.setattr(child.process, "kill", kill := Mock(wraps=child.process.kill))
    assert kill.called


@pytest.mark.parametrize("error", [KeyboardInterrupt, TimeoutError, TooLargeError])
def test_an_interrupt_a_time_limit_or_a_full_memory_stops_the_solvers_process(monkeypatch, error):
    free = {KeyboardInterrupt: Mock(side_effect=error), TooLargeError: lambda: 0}
    monkeypatch.setattr(memory, "free_bytes", free.get(error, memory.free_bytes))
    before = set(psutil.Process().children())
    with pytest.raises(error, match="Use CFRSolver" if error is TooLargeError else None):
        isolation.call(time.sleep, lambda: (600,), time_limit=0 if error is TimeoutError else 600)
    assert set(psutil.Process().children()) <= before


@pytest.mark.slow
def test_a_solver_that_dies_is_one_clear_error():
    with pytest.raises(SolverError, match="process died"):
        isolation.call(os._exit, lambda: (3,))


@pytest.mark.slow
def test_a_child_ends_even_if_its_parent_died_before_it_was_under_way():
    done = in_a_new_process(
        "import os, time, baseball_spiel.runtime.processes as p\n"
        "child = p.Child('baseball_spiel.efg.isolation', stderr=None)\n"
        "child.send((time.sleep, (100,))); os._exit(0)",
        timeout=90,
    )
    assert done.returncode == 0  # and its standard error, which the child shares, has closed
