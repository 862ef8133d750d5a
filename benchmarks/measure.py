"""Clocks, and the record of one measurement."""

import subprocess
import sys
import time
from collections.abc import Callable, Iterable
from typing import NamedTuple


class Finding(NamedTuple):
    what: str
    measured: str
    target: str = ""
    met: bool | None = None


def print_findings(findings: Iterable[Finding]) -> int:
    """As a Markdown table, each as it comes. Returns how many missed their targets."""
    print("| What | Measured | Target |\n|---|---|---|")
    missed = 0
    for finding in findings:
        judged = "" if finding.met is None else ": met" if finding.met else ": **missed**"
        print(f"| {finding.what} | {finding.measured} | {finding.target}{judged} |", flush=True)
        missed += finding.met is not None and not finding.met
    return missed


def at_least(what: str, slow: float, fast: float, factor: float) -> Finding:
    measured = f"{slow / fast:,.1f}x ({duration(fast)} against {duration(slow)})"
    return Finding(what, measured, f"at least {factor:g}x", slow / fast >= factor)


def at_most(what: str, ours: float, theirs: float, factor: float) -> Finding:
    measured = f"{ours / theirs:.2f}x ({duration(ours)} against {duration(theirs)})"
    return Finding(what, measured, f"at most {factor:g}x", ours / theirs <= factor)


def under(what: str, process: "Process", gigabytes: float) -> Finding:
    measured = f"{process.peak_gb:.2f} GB in {duration(process.seconds)}"
    return Finding(what, measured, f"under {gigabytes:g} GB", process.peak_gb < gigabytes)


def below(what: str, error: float, limit: float) -> Finding:
    return Finding(what, f"{error:.1e}", f"below {limit:.0e}", error < limit)


def duration(seconds: float) -> str:
    for unit, size in (("s", 1), ("ms", 1e-3), ("µs", 1e-6)):
        if seconds >= size:
            return f"{seconds / size:{'.3g' if seconds / size < 999 else ',.0f'}} {unit}"
    return f"{seconds * 1e9:.3g} ns"


def timed(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def fastest(*works: Callable[[], object], repeats: int = 5) -> list[float]:
    """Each one's best time. They take turns, so that a busy spell hits all alike."""
    rounds = [[timed(work) for work in works] for _ in range(repeats)]
    return [min(times) for times in zip(*rounds, strict=True)]


class Process(NamedTuple):
    seconds: float
    peak_gb: float
    output: str


# A child inherits its parent's peak memory, so a small launcher stands in between. The large LP
# runs in a second process, so the two are also sampled together.
_LAUNCHER = """
import contextlib, psutil, resource, subprocess, sys, threading, time
started, together = time.perf_counter(), 0
running = subprocess.Popen([sys.executable, *sys.argv[1:]])
child = psutil.Process(running.pid)
def watch():
    global together
    while not time.sleep(0.2):
        with contextlib.suppress(psutil.Error):
            family = child, *child.children(recursive=True)
            together = max(together, sum(each.memory_info().rss for each in family))
threading.Thread(target=watch, daemon=True).start()
status = running.wait()
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
peak *= 1 if sys.platform == "darwin" else 1024
print(time.perf_counter() - started, max(peak, together) / 1e9)
sys.exit(status)
"""


def python(*arguments: str) -> Process:
    done = subprocess.run(
        [sys.executable, "-c", _LAUNCHER, *arguments], capture_output=True, text=True
    )
    if done.returncode:
        raise RuntimeError(done.stderr)
    output, _, figures = done.stdout.rstrip().rpartition("\n")
    seconds, peak = map(float, figures.split())
    return Process(seconds, peak, output)


def command(*arguments: str) -> Process:
    return python("-m", "baseball_spiel", *arguments)
