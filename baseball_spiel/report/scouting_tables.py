"""What the rows show, and the line-up, as rows of text for the terminal and the page alike."""

from collections.abc import Iterator
from typing import NamedTuple

from baseball_spiel.advice.observed import PER
from baseball_spiel.advice.results import Lineup, Pairing, Plan
from baseball_spiel.advice.scouting import Tally, Thrown
from baseball_spiel.report import plan_tables as words
from baseball_spiel.report.cells import Shown, TextTable, cell, table


def arsenal_cells(plan: Plan, arsenal: list[Thrown]) -> TextTable:
    """A measure that the files lack has no column. One that some pitches lack has its sample."""

    def measured(own: Thrown, tally: Tally, spec: str) -> str:
        return cell(tally.value, spec) + (
            f" ({tally.of:,})" if 0 < tally.of < 0.9 * own.pitches else ""
        )

    columns = {
        "<Pitch": [words.pitch_name(plan, own.pitch) for own in arsenal],
        "No.": [f"{own.pitches:,}" for own in arsenal],
        "Usage": [f"{own.usage:.0%}" for own in arsenal],
        "mph": [measured(own, own.speed, ".1f") for own in arsenal],
        "Break,\narm side": [measured(own, own.arm_side_break, "z.0f") for own in arsenal],
        "Break,\nup": [measured(own, own.vertical_break, "z.0f") for own in arsenal],
        "Whiffs": [cell(own.whiff.value, ".0%") for own in arsenal],
        "Swings": [f"{own.whiff.of:,}" for own in arsenal],
    }
    kept = {header: cells for header, cells in columns.items() if set(cells) != {"-"}}
    return list(kept), [list(row) for row in zip(*kept.values(), strict=True)]


class LineupRow(NamedTuple):
    turn: int
    batter: str
    side: str
    pitches: str
    forecast: list[str]
    start: str
    finish: str


def forecast_headers(lineup: Lineup) -> list[str]:
    unit = lineup.plans[0].game.model.unit.capitalize()
    return ["Strikeouts", "Walks", "Home runs", f"{unit} per 100"]


def _side(plan: Plan, pairing: Pairing) -> str:
    side = f"{'S, as ' * plan.batter_switches}{pairing.batter_side or '-'}"
    both = len({each.pitcher_hand for each in plan.pairings}) > 1
    return f"{side} to {pairing.pitcher_hand}HP" if both else side


def lineup_rows(lineup: Lineup) -> Iterator[LineupRow]:
    for turn, plan in enumerate(lineup.plans, 1):
        for pairing in plan.pairings:
            assert pairing.start and pairing.finish
            outcomes, value = pairing.forecast.outcomes, PER * pairing.forecast.value
            yield LineupRow(
                turn,
                words.name_of(plan.batter),
                _side(plan, pairing),
                cell(plan.evidence.batter_pitches, ","),
                [
                    *(f"{outcomes[name]:.0%}" for name in words.RATES[:2]),
                    f"{outcomes['home_run']:.1%}",
                    words.amount(plan, value, "+", 2),
                ],
                pairing.start.text,
                pairing.finish.text,
            )


def lineup_title(lineup: Lineup) -> str:
    batters = f"{len(lineup.plans)} batter{'s' * (len(lineup.plans) > 1)}"
    return f"{words.name_of(lineup.plans[0].pitcher)} against {lineup.opponent or batters}"


def lineup_tables(lineup: Lineup) -> Shown:
    rows = list(lineup_rows(lineup))
    yield lineup_title(lineup)
    yield words.setting_of(lineup.plans[0], with_batter=False)
    yield table(
        [
            "",
            "<Batter",
            "<Side",
            *(f" {header}" for header in ("Pitches seen", *forecast_headers(lineup))),
        ],
        ([f"{row.turn} ", row.batter, f" {row.side}", row.pitches, *row.forecast] for row in rows),
    )
    for row in rows:
        yield f"{row.turn}. {row.batter} ({row.side})"
        yield f"   Start:  {row.start}"
        yield f"   Finish: {row.finish}"
