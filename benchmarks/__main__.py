"""Measures every speed and memory target in one run, and prints a Markdown table."""

import argparse
import sys
from functools import partial
from pathlib import Path

from baseball_spiel.benchmarking.results import describe_environment
from benchmarks import cfr, exact, fitting


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--season", type=Path, default=Path("data/raw"), help="the 2024 pitches")
    parser.add_argument("only", nargs="*", help="the groups to run (default: all)")
    flags = parser.parse_args()
    groups = {
        "count_state": exact.count_state,
        "trees": exact.trees,
        "rivals": cfr.rivals,
        "variants": cfr.variants,
        "ladder": cfr.ladder,
        "fitting": partial(fitting.fitting, flags.season),
    }
    if strangers := set(flags.only) - set(groups):
        parser.error(f"unknown group {strangers.pop()}; choose from {', '.join(groups)}")
    print(", ".join(f"{name} {value}" for name, value in describe_environment().items()))
    missed = 0
    for name in flags.only or groups:
        print(f"\n## `{name}`\n")
        if name == "fitting" and not flags.season.exists():
            print(f"Skipped: there is no {flags.season}. Give SEASON, as data/README.md explains.")
            continue
        print("| What | Measured | Target |\n|---|---|---|")
        for finding in groups[name]():
            verdict = {True: ": met", False: ": **missed**", None: ""}[
                None if finding.met is None else bool(finding.met)
            ]
            print(
                f"| {finding.what} | {finding.measured} | {finding.target}{verdict} |", flush=True
            )
            missed += "missed" in verdict
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main())
