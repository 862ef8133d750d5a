"""Benchmark results as plots and as a table. Only the plots load matplotlib."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from baseball_spiel.benchmarking.results import BenchmarkResults
from baseball_spiel.benchmarking.rungs import figures_of
from baseball_spiel.report.cells import Shown, cell, table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# An exact 0 has no place on a logarithmic axis.
_FLOOR = 1e-16


def _by_instance(results: BenchmarkResults) -> dict[str, list[dict[str, Any]]]:
    grouped: dict[str, list[dict[str, Any]]] = {}
    for run in results.runs:
        grouped.setdefault(run["instance"], []).append(run)
    return grouped


def plot_convergence(results: BenchmarkResults) -> "Figure":
    """A matplotlib figure of a `benchmark`'s exploitability against iterations and seconds."""
    from matplotlib.figure import Figure

    from baseball_spiel.report.plots import plain

    grouped = _by_instance(results)
    solvers = list(dict.fromkeys(run["solver"] for run in results.runs))
    figure = Figure((11, 4 * len(grouped)), layout="constrained")
    grid = figure.subplots(len(grouped), 2, squeeze=False, sharey="row")
    for panels, (instance, runs) in zip(grid, grouped.items(), strict=True):
        for panel, axis in zip(panels, ("iterations", "seconds"), strict=True):
            for run in (run for run in runs if run["trace"]):
                index = solvers.index(run["solver"])
                panel.loglog(
                    [point[axis] for point in run["trace"]],
                    [max(point["exploitability"], _FLOOR) for point in run["trace"]],
                    "*" if len(run["trace"]) == 1 else ("-", "--", ":")[index // 10 % 3],
                    color=f"C{index}",
                    markersize=11,
                    label=plain(run["solver"]),
                )
            panel.set_xlabel(axis.capitalize())
            panel.grid(alpha=0.3)
        panels[0].set_title(plain(instance), loc="left", wrap=True)
        panels[0].set_ylabel("Exploitability")
        if panels[1].lines:
            panels[1].legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    return figure


def seconds_to(run: Mapping[str, Any], target: float) -> float | None:
    """At the first checkpoint that is no more exploitable than `target`."""
    return next((p["seconds"] for p in run["trace"] if p["exploitability"] <= target), None)


def _name_sizes(panel: Any, sizes: Mapping[str, int]) -> None:
    """Above the panel and evenly spaced, as instances may be of nearly one size."""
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


def plot_scaling(
    results: BenchmarkResults, targets: Sequence[float] = (1e-3, 1e-6, 1e-8)
) -> "Figure":
    """A matplotlib figure of a `benchmark`'s seconds to each exploitability, against game size.

    An open triangle marks where a solver was stopped before it got there.
    """
    from matplotlib.figure import Figure

    from baseball_spiel.report.plots import plain

    figure = Figure((4 * len(targets), 5.5), layout="constrained")
    panels = figure.subplots(1, len(targets), squeeze=False, sharex=True, sharey=True)[0]
    runs = sorted((run for run in results.runs if run["trace"]), key=lambda run: run["nonzeros"])
    for panel, target in zip(panels, targets, strict=True):
        for index, solver in enumerate(dict.fromkeys(run["solver"] for run in results.runs)):
            own = [(run, seconds_to(run, target)) for run in runs if run["solver"] == solver]
            reached = [(run["nonzeros"], seconds) for run, seconds in own if seconds is not None]
            stopped = [(run["nonzeros"], run["seconds"]) for run, seconds in own if seconds is None]
            dots = {"color": (f"C{index}", 0.3), "mfc": f"C{index}", "mec": "w"}
            panel.loglog(*np.reshape(reached, (-1, 2)).T, "o-", label=plain(solver), **dots)
            panel.loglog(*np.reshape(stopped, (-1, 2)).T, "^", color=f"C{index}", mfc="none", ms=9)
        panel.set_xlabel("Non-zeros of A")
        panel.text(
            0.03, 0.97, f"To exploitability {target:.0e}", transform=panel.transAxes, va="top"
        )
        panel.grid(alpha=0.3)
        _name_sizes(panel, {run["instance"]: run["nonzeros"] for run in runs})
    panels[0].set_ylabel("Seconds of solving")
    panels[0].plot([], [], "^", color="0.3", mfc="none", label="stopped short of it")
    figure.legend(
        handles=panels[0].get_legend_handles_labels()[0],
        loc="outside lower center",
        ncols=6,
        frameon=False,
    )
    return figure


def _cells(run: Mapping[str, Any]) -> list[str]:
    return [
        run["solver"],
        run["status"].replace("_", " "),
        cell(run["iterations"], ","),
        cell(run["seconds"], ".3g" if (run["seconds"] or 0) < 100 else ",.0f"),
        *(cell(run[name], ".1e") for name in ("exploitability", "value_error")),
        *(cell(run[f"{stage}_seconds"], ".2f") for stage in ("compile", "tree", "setup")),
        cell(run["peak_memory_mb"], ",.0f"),
    ]


def value_of(instance: Mapping[str, Any]) -> str:
    """Exact, or else the rung's certified bracket."""
    if instance["exact_value"] is None and (rung := figures_of(instance["game"])):
        return f"{rung.value_low:.6f} to {rung.value_high:.6f}"
    return cell(instance["exact_value"], ".12f")


def benchmark_tables(results: BenchmarkResults) -> Shown:
    headers = ["<Solver", "<Status", "Iterations", "Solve\ns", "Exploit-\nability", "Value\nerror"]
    headers += ["Compile\ns", "Tree\ns", "Set-up\ns", "Peak\nMB"]
    for instance, runs in _by_instance(results).items():
        first = runs[0]
        kind = "value" if first["exact_value"] is None else "exact value"
        yield (
            f"{instance}: {first['information_sets_0']:,} and {first['information_sets_1']:,} "
            f"information sets, {kind} {value_of(first)}"
        )
        yield table(headers, map(_cells, runs))
        yield from (f"{run['solver']}: {run['detail']}" for run in runs if run["detail"])
    yield ", ".join(f"{name} {value}" for name, value in results.environment.items())
