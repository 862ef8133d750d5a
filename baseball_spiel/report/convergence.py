"""Benchmark results as plots and as a table. Only the plots load matplotlib."""

import textwrap
from collections.abc import Mapping, Sequence
from functools import partial
from itertools import groupby
from operator import attrgetter
from typing import TYPE_CHECKING, Any

import numpy as np

from baseball_spiel.arguments import as_float, refusal
from baseball_spiel.benchmarking.results import BenchmarkResults
from baseball_spiel.benchmarking.rungs import figures_of
from baseball_spiel.benchmarking.summary import (
    Pool,
    StoredRun,
    band,
    by_instance,
    by_solver,
    counts_samples,
    ending_of,
    median_seconds_to,
    pools_of,
)
from baseball_spiel.errors import brief
from baseball_spiel.report.cells import Shown, cell, table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LABEL_WIDTH = 40


def _check_results(results: Any) -> None:
    if not (isinstance(results, BenchmarkResults) and results.runs):
        raise refusal("results", results, "what `benchmark` or `load_benchmark` returned")


def _wrapped(solver: str) -> str:
    """Returns a solver's name for a legend. A long module:Class breaks at its colon."""
    parts = solver.replace(":", ":\n", 1) if len(solver) > _LABEL_WIDTH else solver
    return "\n".join(textwrap.fill(part, _LABEL_WIDTH) for part in parts.split("\n"))


def _legend_entry(pool: Pool) -> str:
    lines = [_wrapped(pool.solver), textwrap.fill(pool.qualifier, _LABEL_WIDTH)]
    if pool.runs[1:]:
        lines.append(f"median of {len(pool.runs)}")
    if pool.left_out:
        lines.append(f"without {len(pool.left_out)} cut short")
    return "\n".join(filter(None, lines))


def _draw_pool(panel: Any, pool: Pool, axis: str, index: int, variation: int) -> None:
    """Draws one solver's runs.

    `index` is the solver's, and `variation` counts its earlier curves in the panel.
    """
    from baseball_spiel.report.plots import plain

    colour, line = f"C{index}", ("-", "--", ":")[(index // 10 + variation) % 3]
    if axis == "samples" and not all(map(counts_samples, pool.runs)):
        end = np.median([run["exploitability"] for run in pool.runs])
        panel.axhline(end, color=colour, linestyle=line, linewidth=1)
        return
    found, label = band(pool.runs, axis), plain(_legend_entry(pool))
    places = found.places
    style = "*" if len(places) == 1 else line
    panel.loglog(places, found.median, style, color=colour, markersize=11, label=label)
    if len(places) == 1:
        panel.vlines(places, found.least, found.most, color=colour, alpha=0.4)
    else:
        panel.fill_between(places, found.least, found.most, color=colour, alpha=0.2, linewidth=0)


def plot_convergence(results: BenchmarkResults) -> "Figure":
    """Draws a race's exploitability against iterations and against seconds.

    A solver's runs with the same budget are drawn as their median, in a band from the least to the
    most. A run that was cut short, as by Ctrl-C, is left out of it, and the legend says so.

    If a solver counted samples, a third panel has the exploitability against those. There, a solver
    that counts none is a level line at its last figure.

    Args:
        results: What `benchmark` or `load_benchmark` returned.

    Returns:
        A matplotlib `Figure`.

    Raises:
        InputError: What was given is not the results of a race.

    Examples:
        >>> import baseball_spiel
        >>> race = baseball_spiel.benchmark("kuhn_poker", "cfr+", iterations=50)
        >>> baseball_spiel.plot_convergence(race).savefig("convergence.png")
    """
    from matplotlib.figure import Figure

    from baseball_spiel.report.plots import plain

    _check_results(results)
    grouped, solvers = by_instance(results), list(by_solver(results.runs))
    axes = ["iterations", "seconds"]
    if any(map(counts_samples, results.runs)):
        axes.append("samples")
    figure = Figure((3 + 4 * len(axes), 4 * len(grouped)), layout="constrained")
    grid = figure.subplots(len(grouped), len(axes), squeeze=False, sharey="row")
    for panels, runs in zip(grid, grouped, strict=True):
        for panel, axis in zip(panels, axes, strict=True):
            for solver, pools in groupby(pools_of(runs), attrgetter("solver")):
                for variation, pool in enumerate(pools):
                    _draw_pool(panel, pool, axis, solvers.index(solver), variation)
            panel.set_xlabel(axis.capitalize())
            panel.grid(alpha=0.3)
        if "samples" in axes and not any(map(counts_samples, runs)):
            panels[-1].set(xticks=[], xlabel="No solver counted samples on this game")
        panels[0].set_title(plain(brief(runs[0]["instance"])), loc="left", wrap=True)
        panels[0].set_ylabel("Exploitability")
        if panels[1].lines:
            entries = panels[1].get_legend_handles_labels()
            panels[-1].legend(*entries, loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    return figure


def _name_sizes(panel: Any, sizes: Mapping[str, int]) -> None:
    """Names the games above the panel, evenly spaced, as they may be of nearly one size."""
    from baseball_spiel.report.plots import plain

    leader = {"arrowstyle": "-", "color": "0.6", "linewidth": 0.6, "relpos": (0.5, 0), "shrinkB": 0}
    for place, (name, size) in enumerate(sizes.items()):
        panel.annotate(
            plain(name[:24]),
            (size, 1),
            ((place + 0.5) / len(sizes), 1.08),
            xycoords=("data", "axes fraction"),
            textcoords="axes fraction",
            arrowprops=leader,
            rotation=90,
            ha="center",
            va="bottom",
            fontsize=8,
        )


def _longest_pools(runs: Sequence[StoredRun]) -> dict[str, list[StoredRun]]:
    """Returns each solver's runs with the budget that let them go furthest."""
    pools = sorted(pools_of(runs), key=lambda pool: max(run["iterations"] for run in pool.runs))
    return {pool.solver: pool.runs for pool in pools}


def plot_scaling(
    results: BenchmarkResults, targets: Sequence[float] = (1e-3, 1e-6, 1e-8)
) -> "Figure":
    """Draws the seconds that a race's solvers took to each exploitability, against the games' size.

    Each point is the median over the seeds, with the solver's largest budget on that game. An open
    triangle marks a solver that was stopped before it got there.

    Args:
        results: What `benchmark` or `load_benchmark` returned.
        targets: The exploitabilities, each of which gets a panel.

    Returns:
        A matplotlib `Figure`.

    Raises:
        InputError: What was given is not the results of a race, or a target is not positive.

    Examples:
        >>> import baseball_spiel
        >>> race = baseball_spiel.benchmark("kuhn_poker", "cfr+", iterations=50)
        >>> baseball_spiel.plot_scaling(race, targets=[0.01]).savefig("scaling.png")
    """
    from matplotlib.colors import to_rgba
    from matplotlib.figure import Figure

    from baseball_spiel.report.plots import plain

    _check_results(results)
    numbers = list(map(as_float, targets)) if np.iterable(targets) else []
    if not numbers or np.isnan(numbers).any():
        raise refusal("targets", targets, "a list of exploitabilities, such as [1e-3, 1e-6]")
    figure = Figure((4 * len(numbers), 5.5), layout="constrained")
    panels = figure.subplots(1, len(numbers), squeeze=False, sharex=True, sharey=True)[0]
    listed = (runs for runs in by_instance(results) if runs[0]["nonzeros"])
    ladder = sorted(listed, key=lambda runs: runs[0]["nonzeros"])
    scored = list(map(_longest_pools, ladder))
    for panel, target in zip(panels, numbers, strict=True):
        for index, solver in enumerate(by_solver(results.runs)):
            reached, stopped = [], []
            for solvers_runs in (rung[solver] for rung in scored if solver in rung):
                if (seconds := median_seconds_to(solvers_runs, target)) is None:
                    stopped.append(
                        (
                            solvers_runs[0]["nonzeros"],
                            np.median([run["seconds"] for run in solvers_runs]),
                        )
                    )
                else:
                    reached.append((solvers_runs[0]["nonzeros"], seconds))
            dots = {"color": to_rgba(f"C{index}", 0.3), "mfc": f"C{index}", "mec": "w"}
            panel.loglog(*np.reshape(reached, (-1, 2)).T, "o-", label=plain(solver), **dots)
            panel.loglog(*np.reshape(stopped, (-1, 2)).T, "^", color=f"C{index}", mfc="none", ms=9)
        panel.set_xlabel("Non-zeros of A")
        panel.text(
            0.03, 0.97, f"To exploitability {target:.0e}", transform=panel.transAxes, va="top"
        )
        panel.grid(alpha=0.3)
        _name_sizes(panel, {runs[0]["instance"]: runs[0]["nonzeros"] for runs in ladder})
    panels[0].set_ylabel("Seconds of solving")
    shown = sum(len(runs) for rung in scored for runs in rung.values())
    if left_out := sum(bool(run["trace"]) for runs in ladder for run in runs) - shown:
        note = f"Left out: {left_out} run(s) that had a smaller budget or were cut short"
        figure.suptitle(note, fontsize=9)
    panels[0].plot([], [], "^", color="0.3", mfc="none", label="stopped short of it")
    figure.legend(
        handles=panels[0].get_legend_handles_labels()[0],
        loc="outside lower center",
        ncols=6,
        frameon=False,
    )
    return figure


def _seconds(seconds: float | None) -> str:
    return cell(seconds, ".3g" if (seconds or 0) < 100 else ",.0f")


def _cells(run: StoredRun, with_samples: bool) -> list[str]:
    return [
        run["solver"],
        run["status"].replace("_", " "),
        cell(run["iterations"], ","),
        _seconds(run["seconds"]),
        *([cell(run["samples"], ","), _seconds(run["cpu_seconds"])] if with_samples else []),
        *(cell(run[name], ".1e") for name in ("exploitability", "value_error")),
        *(cell(run[f"{stage}_seconds"], ".2f") for stage in ("compile", "tree", "setup")),
        cell(run["peak_memory_mb"], ",.0f"),
    ]


def value_of(instance: Mapping[str, Any]) -> str:
    """Returns the game's exact value as text, or else the rung's certified bracket."""
    if instance["exact_value"] is None and (rung := figures_of(instance["game"])):
        return f"{rung.value_low} to {rung.value_high}"
    return "unknown" if instance["exact_value"] is None else f"{instance['exact_value']:z.12f}"


def _heading(run: StoredRun) -> str:
    kind = "value" if run["exact_value"] is None else "exact value"
    sets = run["information_sets_0"], run["information_sets_1"]
    size = "too many information sets to list"
    if None not in sets:
        size = f"{sets[0]:,} and {sets[1]:,} information sets"
    return f"{brief(run['instance'])}: {size}, {kind} {value_of(run)}"


def _over_seeds(pool: Pool) -> list[str]:
    runs = pool.runs
    ends = [run["exploitability"] for run in runs]
    iterations, seconds = (
        np.median([run[key] for run in runs]) for key in ("iterations", "seconds")
    )
    spread = (f"{figure:.2e}" for figure in np.quantile(ends, [0.5, 0, 1]))
    return [pool.label, str(len(runs)), f"{iterations:,.0f}", _seconds(seconds), *spread]


def _medians(runs: Sequence[StoredRun]) -> Shown:
    pools = pools_of(runs)
    if complete := [pool for pool in pools if not pool.is_cut_short]:
        medians = [f"Median\n{name}" for name in ("iterations", "s", "exploitability")]
        yield table(["<Solver", "Runs", *medians, "Least", "Most"], map(_over_seeds, complete))
    for pool in pools:
        if pool.is_cut_short:
            yield f"Left out of the medians: {pool.label}."
        for run in pool.left_out:
            yield f"Left out of the medians: {pool.label} ({ending_of(run)})."


def benchmark_tables(results: BenchmarkResults) -> Shown:
    with_samples = any(map(counts_samples, results.runs))
    headers = ["<Solver", "<Status", "Iterations", "Solve\ns"]
    headers += ["Samples", "CPU\ns"] if with_samples else []
    headers += [
        "Exploit-\nability",
        "Value\nerror",
        "Compile\ns",
        "Tree\ns",
        "Set-up\ns",
        "Peak\nMB",
    ]
    cells = partial(_cells, with_samples=with_samples)
    for runs in by_instance(results):
        yield _heading(runs[0])
        grouped = by_solver(runs)
        if len(grouped) == len(runs):
            yield table(headers, map(cells, runs))
        else:
            rows = (
                [str(run["seed"]), *cells(run)]
                for solvers_runs in grouped.values()
                for run in solvers_runs
            )
            yield table(["Seed", *headers], rows)
            yield from _medians(runs)
        yield from dict.fromkeys(
            f"{run['solver']}: {run['detail']}" for run in runs if run["detail"]
        )
    yield ", ".join(f"{name} {value}" for name, value in results.environment.items())
