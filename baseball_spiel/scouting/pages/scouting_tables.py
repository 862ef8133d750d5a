"""What the rows show, and the line-up, as rows of text for the terminal and the page alike."""

from collections.abc import Iterator
from typing import NamedTuple

from baseball_spiel.report.cells import Shown, TextTable, average, cell, table
from baseball_spiel.scouting.advice.changes import counted
from baseball_spiel.scouting.advice.evidence import Tally, Thrown
from baseball_spiel.scouting.advice.observed import PER
from baseball_spiel.scouting.advice.results import Lineup, Pairing, Plan
from baseball_spiel.scouting.pages import call_lines
from baseball_spiel.scouting.pages import plan_tables as words


def arsenal_cells(plan: Plan, arsenal: list[Thrown], with_results: bool = False) -> TextTable:
    """Returns the arsenal's table.

    A measure that the files lack has no column, and one that some pitches lack has its sample.
    """

    def measured(thrown: Thrown, tally: Tally, spec: str) -> str:
        return cell(tally.value, spec) + (
            f" ({tally.of:,})" if 0 < tally.of < 0.9 * thrown.pitches else ""
        )

    columns = {
        "<Pitch": [words.pitch_name(plan, thrown.pitch) for thrown in arsenal],
        "No.": [f"{thrown.pitches:,}" for thrown in arsenal],
        "Usage": [f"{thrown.usage:.0%}" for thrown in arsenal],
        "mph": [measured(thrown, thrown.speed, ".1f") for thrown in arsenal],
        "Break,\narm side": [measured(thrown, thrown.arm_side_break, "z.0f") for thrown in arsenal],
        "Break,\nup": [measured(thrown, thrown.vertical_break, "z.0f") for thrown in arsenal],
        "Whiffs": [cell(thrown.whiff.value, ".0%") for thrown in arsenal],
        "Swings": [f"{thrown.whiff.of:,}" for thrown in arsenal],
    }
    if with_results:
        columns |= {
            "Strikes": [cell(thrown.strike.value, ".0%") for thrown in arsenal],
            "At bats\nended": [f"{thrown.average.of:,}" for thrown in arsenal],
            "Strike-\nouts": [f"{thrown.strikeouts:,}" for thrown in arsenal],
            "Avg.": [average(thrown.average.value) for thrown in arsenal],
            "Slug.": [average(thrown.slugging.value) for thrown in arsenal],
        }
    kept = {header: cells for header, cells in columns.items() if set(cells) != {"-"}}
    return list(kept), [list(row) for row in zip(*kept.values(), strict=True)]


def in_halves(arsenal: TextTable) -> list[TextTable]:
    """Splits the arsenal's table for a phone, into what he throws and its results."""
    rows, cut = [arsenal[0], *arsenal[1]], arsenal[0].index("Swings") + 1
    halves = [row[:cut] for row in rows], [row[:1] + row[cut:] for row in rows]
    return [(headers, cells) for headers, *cells in halves]


class LineupRow(NamedTuple):
    turn: int
    batter: str  # after his number, if the batters are in order
    side: str
    pitches: str
    forecast: list[str]
    lines: call_lines.Lines  # what sets him apart


def forecast_headers(lineup: Lineup) -> list[str]:
    unit = lineup.plans[0].game.model.unit.capitalize()
    return ["Strikeouts", "Walks", "Home runs", f"{unit} per 100"]


def _side(plan: Plan, pairing: Pairing) -> str:
    side = f"{'S, as ' if plan.batter_switches else ''}{pairing.batter_side or '-'}"
    both = len({each.pitcher_hand for each in plan.pairings}) > 1
    return f"{side} to {pairing.pitcher_hand}HP" if both else side


def sides_of(plans: list[Plan]) -> list[Pairing]:
    """Returns one pairing for each pair of hands, right before left."""
    by_hands = {(p.pitcher_hand, p.batter_side): p for plan in plans[::-1] for p in plan.pairings}
    return [by_hands[hands] for hands in sorted(by_hands, key=str, reverse=True)]


def side_title(plans: list[Plan], pairing: Pairing) -> str:
    if len({each.pitcher_hand for each in sides_of(plans)}) > 1:
        return words.hands_of(pairing)
    return {"R": "To right-handers", "L": "To left-handers", None: "To anyone"}[pairing.batter_side]


def numbered(lineup: Lineup, turn: int) -> str:
    """Returns the name of the batter in that turn, with a number unless it is no batting order."""
    name = words.name_of(lineup.plans[turn - 1].batter)
    return name if lineup.lineup == "busiest" else f"{turn}. {name}"


def results_sentence(plan: Plan) -> str:
    """Returns the pitcher's line in the box score, which has at bats that no listed pitch ended."""
    if not (real := plan.scouting.pitcher_results):
        return ""
    names = {"strikeout": "strikeout", "walk": "walk", "home_run": "home run"}
    totals = {
        name: round(getattr(real, rate) * real.plate_appearances) for rate, name in names.items()
    }
    totals = {"plate appearance": real.plate_appearances} | totals
    return f"In all: {', '.join(counted(n, name) for name, n in totals.items())}."


def lineup_rows(lineup: Lineup) -> Iterator[LineupRow]:
    for turn, plan in enumerate(lineup.plans, 1):
        for pairing in plan.pairings:
            outcomes, value = pairing.forecast.outcomes, PER * pairing.forecast.value
            yield LineupRow(
                turn,
                numbered(lineup, turn),
                _side(plan, pairing),
                cell(plan.evidence.batter_pitches, ","),
                [
                    *(f"{outcomes[name]:.0%}" for name in words.RATES[:2]),
                    f"{outcomes['home_run']:.1%}",
                    words.amount(plan, value, "+", 2),
                ],
                call_lines.batters_row(plan, pairing),
            )


def lineup_title(lineup: Lineup) -> str:
    batters = counted(len(lineup.plans), "batter")
    return f"{words.name_of(lineup.plans[0].pitcher)} against {lineup.opponent or batters}"


def _labelled(lines: call_lines.Lines) -> Iterator[str]:
    return (f"   {line}" for line in lines)


def lineup_tables(lineup: Lineup) -> Shown:
    rows = list(lineup_rows(lineup))
    yield lineup_title(lineup)
    yield words.setting_of(lineup.plans[0], with_batter=False)
    if arsenal := lineup.plans[0].scouting.arsenal:
        headers, cells = arsenal_cells(lineup.plans[0], arsenal, with_results=True)
        yield table(headers, ([name, *(f" {each}" for each in rest)] for name, *rest in cells))
        yield results_sentence(lineup.plans[0])
    for pairing in sides_of(lineup.plans):
        yield side_title(lineup.plans, pairing)
        yield from _labelled(call_lines.for_side(lineup.plans[0], pairing))
    yield call_lines.NOTE
    yield from filter(None, [lineup.basis])
    yield table(
        [
            "<Batter",
            "<Side",
            *(f" {header}" for header in ("Pitches seen", *forecast_headers(lineup))),
        ],
        ([row.batter, f" {row.side}", row.pitches, *row.forecast] for row in rows),
    )
    for row in rows:
        yield f"{row.batter} ({row.side})"
        yield from _labelled(row.lines)
    yield f"Method. {words.batters_sentence(lineup.plans[0])}"
