"""Benchmark results as a plot and as a table."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from baseball_spiel.benchmarking.results import BenchmarkResults
from baseball_spiel.report.tables import Shown, cell, table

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
    """Exploitability against iterations and against seconds, log-log, for each instance."""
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


def benchmark_tables(results: BenchmarkResults) -> Shown:
    headers = ["<Solver", "<Status", "Iterations", "Solve\ns", "Exploit-\nability", "Value\nerror"]
    headers += ["Compile\ns", "Tree\ns", "Set-up\ns", "Peak\nMB"]
    for instance, runs in _by_instance(results).items():
        first = runs[0]
        yield (
            f"{instance}: {first['information_sets_0']:,} and {first['information_sets_1']:,} "
            f"information sets, exact value {cell(first['exact_value'], '.12f')}"
        )
        yield table(headers, map(_cells, runs))
        yield from (f"{run['solver']}: {run['detail']}" for run in runs if run["detail"])
    yield ", ".join(f"{name} {value}" for name, value in results.environment.items())
