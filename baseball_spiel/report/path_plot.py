"""Strategies, and any beliefs, along one line of play."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from baseball_spiel.evaluation.path import Cards, LineOfPlay, path_rows
from baseball_spiel.evaluation.solution import Solution
from baseball_spiel.model.rules import PLAYERS
from baseball_spiel.report import palette
from baseball_spiel.report.plots import Solutions, as_list, plain, titles_of
from baseball_spiel.report.wording import moment_of, thrown

# The ten strong colours first, and then their pale twins.
_CARD_COLOURS = colormaps["tab20"]([*range(0, 20, 2), *range(1, 20, 2)])


def _stacked(panel: Any, rows: Sequence[Mapping[str, Any]], pitches: Sequence[str]) -> None:
    places, below = np.arange(len(rows)), np.zeros(len(rows))
    for index, pitch in enumerate(pitches):
        shares = np.array([row["pitch_mix"].get(pitch, 0.0) for row in rows])
        bars = panel.bar(places - 0.15, shares, 0.5, below, color=f"C{index}", label=plain(pitch))
        labels = [f"{share:.0%}" if share > 0.06 else "" for share in shares]
        panel.bar_label(bars, labels, label_type="center", color="w", fontsize=8)
        below = below + shares
    swings = [row["swing"] for row in rows]
    bars = panel.bar(places + 0.27, swings, 0.26, color=palette.SWING_COLOUR, label="batter swings")
    panel.bar_label(bars, [f"{swing:.0%}" for swing in swings], fontsize=7)
    panel.set_xticks(places, [moment_of(row) for row in rows])
    panel.yaxis.set_major_formatter(PercentFormatter(1))


def _beliefs(
    panel: Any, solution: Solution, rows: Sequence[Mapping[str, Any]], holder: int, cards: Cards
) -> None:
    """Draws the other player's belief in each of `holder`'s cards."""
    if not (deck := solution.game.model.deck):
        panel.set_axis_off()
        return
    believer, holders_cards = PLAYERS[1 - holder], deck.cards[holder]
    for number, card in enumerate(holders_cards):
        is_held = cards is not None and cards[holder] == number
        panel.plot(
            [row[f"{believer}_belief"][number] for row in rows],
            "o-",
            color=_CARD_COLOURS[number],
            linewidth=3.5 if is_held else 1.5,
            markersize=4,
            label=plain(f"{number}: {card.label}{' (dealt)' if is_held else ''}"),
        )
    panel.set_xticks(range(len(rows)), [f"{moment_of(r)}\nreach {r['reach']:.1e}" for r in rows])
    panel.tick_params(axis="x", labelsize=8)
    panel.set(xlim=(-0.5, len(rows) - 0.5), ylim=(-0.02, None))
    panel.set_title(f"The {believer}'s belief in each {PLAYERS[holder]}'s card", fontsize=10)
    panel.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    panel.grid(axis="y", alpha=0.3)
    panel.legend(
        loc="center left",
        bbox_to_anchor=(1, 0.5),
        ncols=1 + len(holders_cards) // 9,
        fontsize=8,
        frameon=False,
    )


def plot_path(solutions: Solutions, path: LineOfPlay, *, cards: Cards = None) -> Figure:
    """Draws both strategies along one line of play, and with a deck both players' beliefs.

    Args:
        solutions: A `Solution`, or a list of them. Each gets a column.
        path: The line of play. Its steps are joined by commas. Each is pitch:action:outcome, or
            pitch:cue:action:outcome in a game with cues. In a rematch it goes on into the next
            meeting.
        cards: With a deck, the numbers of the pitcher's card and the batter's. By default each
            figure is the mean over the deals that fit the path so far.

    Returns:
        A matplotlib `Figure`.

    Raises:
        InputError: The path cannot be played, or what was given is no `Solution`.

    Examples:
        >>> import baseball_spiel
        >>> solution = baseball_spiel.solve("python_baseball")
        >>> path = "offspeed_chase:take:ball,offspeed_chase:swing:strike"
        >>> baseball_spiel.plot_path(solution, path).savefig("path.png")
    """
    listed = as_list(solutions)
    along = [path_rows(solution.game, solution.policy, path, cards) for solution in listed]
    used = dict.fromkeys(
        pitch for rows in along for row in rows for pitch, _ in thrown(row["pitch_mix"])
    )
    has_cards = any(solution.game.model.deck for solution in listed)
    size = (9 * len(listed), 9) if has_cards else (max(3.8 * len(listed), 7), 4.2)
    figure = Figure(size, layout="constrained")
    grid = figure.subplots(3 if has_cards else 1, len(listed), squeeze=False, sharey="row")
    columns = zip(grid.T, listed, along, titles_of(listed), strict=True)
    for (panel, *below), solution, rows, title in columns:
        _stacked(panel, rows, list(used))
        panel.set(ylim=(0, 1.06), xlabel="Count")
        panel.set_title(title, fontsize=10)
        for holder, lower in enumerate(below):
            _beliefs(lower, solution, rows, holder, cards)
    legend = grid[0, 0].get_legend_handles_labels()
    if has_cards:
        grid[0, 0].set_xlim(grid[1, 0].get_xlim())
        grid[0, -1].legend(
            *legend, loc="center left", bbox_to_anchor=(1, 0.5), fontsize=8, frameon=False
        )
    else:
        figure.legend(*legend, loc="outside lower center", ncols=4, frameon=False)
    steps = "; ".join(row["then"] for row in along[0] if row["then"])
    figure.suptitle(plain(f"Strategies along: {steps}"), fontsize=10, wrap=True)
    return figure
