"""Solutions as matplotlib figures. None of these touches pyplot's global state."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Patch, Rectangle
from matplotlib.ticker import PercentFormatter

from baseball_spiel.arguments import one_of, switch
from baseball_spiel.errors import InputError
from baseball_spiel.evaluation.solution import Solution
from baseball_spiel.formats.catalog import league_of, load_kernel
from baseball_spiel.model import zone
from baseball_spiel.model.kernel import family_of, target_of
from baseball_spiel.model.rules import PLAYERS, Rules
from baseball_spiel.report import palette
from baseball_spiel.report.wording import (
    DIGITS,
    by_meeting,
    count_of,
    league_name,
    moment_of,
    play_name,
    thrown,
)

Solutions = Solution | Sequence[Solution]


def plain(text: str) -> str:
    """Returns a user's text in a form that keeps matplotlib out of its formula mode."""
    return text.replace("$", r"\$")


def as_list(solutions: Solutions) -> list[Solution]:
    listed: Any = list(solutions) if np.iterable(solutions) else [solutions]
    if not all(isinstance(each, Solution) for each in listed):
        raise InputError("A plot takes solutions. For a policy, give summarize(policy).")
    if not listed:
        raise InputError("There is nothing to plot. Give at least one solution.")
    return listed


def _check_single(solution: Solution) -> None:
    if not isinstance(solution, Solution):
        raise InputError("This plot takes one solution. For a policy, give summarize(policy).")


def title_of(solution: Solution) -> str:
    return solution.game.model.occasion.capitalize()


def titles_of(solutions: Sequence[Solution]) -> list[str]:
    """Returns each solution's title, with its kind of play if the solutions differ in that."""
    if len(set(map(play_name, solutions))) == 1:
        return list(map(title_of, solutions))
    return [f"{play_name(each)}: {each.game.model.occasion}" for each in solutions]


def _cell_of(row: Mapping[str, Any], rules: Rules) -> tuple[int, int]:
    """Returns a count's place in a grid: strikes go down, and each meeting lies below the last."""
    return (row.get("meeting", 1) - 1) * rules.strikes + row["strikes"], row["balls"]


def _caption(row: Mapping[str, Any]) -> str:
    return moment_of(row).replace("\n", ", ")


def _count_grid(figure: Figure, solution: Solution) -> Iterator[tuple[Any, dict[str, Any]]]:
    rules = solution.game.model.rules
    axes = figure.subplots(rules.meetings * rules.strikes, rules.balls, squeeze=False)
    for panel in axes.flat:
        panel.set_axis_off()
    for row in solution.to_dict()["counts"]:
        yield axes[_cell_of(row, rules)], row


def _grid_figure(solution: Solution, width: float, height: float) -> Figure:
    rules = solution.game.model.rules
    size = max(width * rules.balls, 6), height * rules.meetings * rules.strikes + 0.8
    return Figure(size, layout="constrained")


def plot_strategy(solution: Solution) -> Figure:
    """Draws the commonest pitches and the swing rate at each count.

    Args:
        solution: A `Solution`.

    Returns:
        A matplotlib `Figure`.

    Raises:
        InputError: What was given is no `Solution`.

    Examples:
        >>> import baseball_spiel
        >>> solution = baseball_spiel.solve("python_baseball")
        >>> baseball_spiel.plot_strategy(solution).savefig("strategy.png")
    """
    _check_single(solution)
    figure = _grid_figure(solution, 3, 2)
    colours = palette.family_colours(solution.game.model.kernel.pitches)
    most = max(len(thrown(row["pitch_mix"])[:8]) for row in solution.to_dict()["counts"])
    for panel, row in _count_grid(figure, solution):
        bars = [(p, share, colours[family_of(p)]) for p, share in thrown(row["pitch_mix"])[:8]]
        for place, (name, share, colour) in enumerate(
            [("batter swings", row["swing"], palette.SWING_COLOUR), *bars]
        ):
            panel.barh(place, share, color=colour, alpha=0.35)
            panel.text(0.01, place, plain(f"{share:.0%} {name}"), va="center", fontsize=9)
        panel.set(xlim=(0, 1), ylim=(most + 0.6, -0.6))
        panel.set_title(_caption(row), loc="left", fontweight="bold")
    figure.suptitle(f"Pitch mix and swing rate by count. {title_of(solution)}")
    return figure


def plot_aims(solution: Solution) -> Figure:
    """Draws where the pitcher aims at each count, with discs that grow with their share.

    Args:
        solution: A `Solution`.

    Returns:
        A matplotlib `Figure`.

    Raises:
        InputError: What was given is no `Solution`.

    Examples:
        >>> import baseball_spiel
        >>> solution = baseball_spiel.solve("python_baseball")
        >>> baseball_spiel.plot_aims(solution).savefig("aims.png")
    """
    _check_single(solution)
    pitches = solution.game.model.kernel.pitches
    if not any(map(target_of, pitches)):
        raise InputError("These pitches' names do not say where they go. Use plot_strategy.")
    figure = _grid_figure(solution, 2.1, 2.1)
    for panel, row in _count_grid(figure, solution):
        corner = -zone.HALF_WIDTH, -zone.HALF_HEIGHT
        panel.add_patch(Rectangle(corner, -2 * corner[0], -2 * corner[1], fill=False, color="0.4"))
        for mark in palette.marks_of(row["pitch_mix"]):
            panel.add_patch(
                Circle((mark.x, mark.z), mark.radius, fc=mark.colour, ec="w", alpha=0.8)
            )
        for x, side in ((-1.3, "in"), (1.35, "away")):
            panel.text(x, 0.9, side, ha="center", color="0.45", fontsize=8)
        panel.set(xlim=(-1.8, 1.8), ylim=(-1.9, 1.8), aspect="equal")
        panel.set_title(f"{_caption(row)}   swing {row['swing']:.0%}", fontsize=10, pad=0)
    colours = palette.family_colours(pitches)
    handles = [Patch(color=colour, label=plain(family)) for family, colour in colours.items()]
    figure.legend(handles=handles, loc="outside lower center", ncols=4, frameon=False)
    figure.suptitle(f"Where to aim at each count. {title_of(solution)}")
    return figure


def _heat_map(panel: Any, solution: Solution, key: str, scale: float) -> None:
    rules = solution.game.model.rules
    grid = np.full((rules.meetings * rules.strikes, rules.balls), np.nan)
    for row in solution.to_dict()["counts"]:
        grid[_cell_of(row, rules)] = scale * row[key]
    top = max(np.nanmax(grid), 1e-12)
    panel.imshow(grid, cmap="Oranges", vmin=0, vmax=top, aspect="auto")
    for strikes, balls in np.argwhere(~np.isnan(grid)):
        number = grid[strikes, balls]
        text = f"{number:.{2 if scale > 1 else DIGITS[solution.game.model.unit]}f}"
        panel.text(
            balls, strikes, text, ha="center", va="center", c="w" if number > 0.6 * top else "k"
        )
    panel.set(xticks=range(rules.balls), xlabel="Balls", ylabel="Strikes")
    labels = [str(strikes) for strikes in range(rules.strikes)] * rules.meetings
    if rules.meetings > 1:
        labels[:: rules.strikes] = [f"Meeting {n + 1}:  0" for n in range(rules.meetings)]
        for border in range(rules.strikes, len(grid), rules.strikes):
            panel.axhline(border - 0.5, color="w", linewidth=6)
    panel.set_yticks(range(len(grid)), labels)


def plot_leverage(
    solutions: Solutions, *, player: str | None = None, weighted: bool = True
) -> Figure:
    """Draws heat maps of what a player's worst choice costs at each count.

    Args:
        solutions: A `Solution`, or a list of them. Each gets a column.
        player: "pitcher" or "batter". By default each gets a row.
        weighted: Whether to multiply by the chance of getting to the count.

    Returns:
        A matplotlib `Figure`.

    Raises:
        InputError: What was given is no `Solution`.

    Examples:
        >>> import baseball_spiel
        >>> solution = baseball_spiel.solve("python_baseball")
        >>> baseball_spiel.plot_leverage(solution, player="pitcher").savefig("leverage.png")
    """
    player, weighted = one_of("player", player, (None, *PLAYERS)), switch("weighted", weighted)
    listed, players = as_list(solutions), [player] if player else PLAYERS
    height = 1.2 + 1.8 * max(solution.game.model.rules.meetings for solution in listed)
    figure = Figure((max(3.8 * len(listed), 5), height * len(players) + 0.4), layout="constrained")
    for panels, who in zip(
        figure.subplots(len(players), len(listed), squeeze=False), players, strict=True
    ):
        for panel, solution in zip(panels, listed, strict=True):
            key = f"{who}_weighted_leverage" if weighted else f"{who}_leverage"
            _heat_map(panel, solution, key, 1000 if weighted else 1)
            panel.set_title(f"{who.title()}: {solution.game.model.base_out}", fontsize=10)
    unit = " or ".join(sorted({solution.game.model.unit for solution in listed}))
    figure.suptitle(
        f"Reach-weighted leverage, in milli-{unit}" if weighted else f"Leverage, in {unit}"
    )
    return figure


def plot_swing_rates(solutions: Solutions) -> Figure:
    """Draws the batter's swing rate at each count, beside the league's.

    Args:
        solutions: A `Solution`, or a list of them.

    Returns:
        A matplotlib `Figure`.

    Raises:
        InputError: What was given is no `Solution`.

    Examples:
        >>> import baseball_spiel
        >>> solution = baseball_spiel.solve("python_baseball")
        >>> baseball_spiel.plot_swing_rates(solution).savefig("swings.png")
    """
    listed = as_list(solutions)
    first = listed[0]
    league, name = league_of(first.game.model.kernel), league_name(first)
    if first.game.get_parameters()["kernel"] == "paper":
        league, name = league_of(load_kernel("mlb_2024_april")), "League (April 2024)"
    real = {f"{b}-{s}": rate for (b, s), rate in np.ndenumerate(league.play.swing)}
    plays = list(dict.fromkeys(play_name(solution).lower() for solution in listed))
    series = [
        (", ".join(filter(None, [label, meeting.lower()])), {count_of(r): r["swing"] for r in rows})
        for label, solution in zip(titles_of(listed), listed, strict=True)
        for meeting, rows in by_meeting(solution.to_dict()["counts"])
    ]
    counts = list(series[0][1])
    figure = Figure((10, 4), layout="constrained")
    panel, width = figure.subplots(), 0.8 / (len(series) + 1)
    for index, (label, rates) in enumerate([*series, (name, real)]):
        heights = [rates.get(count, np.nan) for count in counts]
        colour = "0.6" if rates is real else f"C{index}"
        places = np.arange(len(counts)) + (index - len(series) / 2) * width
        panel.bar(places, heights, width, label=label, color=colour)
    panel.set_xticks(range(len(counts)), counts)
    panel.set(
        xlabel="Count",
        ylim=(0, 1),
        title=f"Swing rate by count: {', '.join(plays)} and league",
    )
    panel.yaxis.set_major_formatter(PercentFormatter(1))
    figure.legend(loc="outside lower center", ncols=4, frameon=False)
    return figure
