"""A plan in words and rows of text, for the terminal and the page alike."""

import datetime
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from baseball_spiel.model.rules import PLAYERS
from baseball_spiel.pitches.lineups import spelled_date
from baseball_spiel.pitches.names import spoken
from baseball_spiel.pitches.tags import pitch_names
from baseball_spiel.report import wording
from baseball_spiel.report.cells import Shown, TextTable, average, cell, table
from baseball_spiel.scouting.advice.changes import counted
from baseball_spiel.scouting.advice.evidence import Seen
from baseball_spiel.scouting.advice.nudges import cue_groups, mean_swing, swing_rates
from baseball_spiel.scouting.advice.observed import PER
from baseball_spiel.scouting.advice.results import (
    DEFAULT_CHANGE,
    LEVEL,
    Change,
    Outlook,
    Pairing,
    Plan,
)
from baseball_spiel.scouting.pages import call_lines

_HANDED = {"R": "right-handed", "L": "left-handed"}
_LEAGUES_NAMES = pitch_names(np.zeros(0, int))
RATES = "strikeout", "walk", "home_run"


def name_of(label: str) -> str:
    name = spoken(label)
    return name[:1].upper() + name[1:]


def title_of(plan: Plan) -> str:
    return f"{name_of(plan.pitcher)} against {spoken(plan.batter)}"


def pitch_name(plan: Plan, kind: str) -> str:
    return wording.type_name(plan.pitch_names.get(kind, kind))


def _period(dates: tuple[str, ...]) -> str:
    if not dates:
        return "undated"
    first, last = (spelled_date(datetime.date.fromisoformat(date)) for date in dates)
    return last if first == last else f"{first.removesuffix(last[-5:])} to {last}"


def setting_of(plan: Plan, with_batter: bool = True) -> str:
    """Returns the sentences under a title: which pitches it rests on, and what it is for."""
    evidence, league = plan.evidence, f"MLB in {plan.season}"
    if plan.league_pitches:
        league = f"the league in these files ({plan.league_pitches:,} pitches)"
    seen = {"pitcher": evidence.pitcher_pitches, "batter": with_batter and evidence.batter_pitches}
    pitches = " and ".join(
        f"{count:,} of the {who}'s pitches ({_period(plan.dates.get(who, ()))})"
        for who, count in seen.items()
        if count
    )
    source = f"From {pitches}, pooled toward {league}" if pitches else f"From {league}"
    model = plan.game.model
    return (
        f"{'Simulated data. ' if plan.simulated else ''}{source}. Results and forecasts are over "
        f"all runners and outs. The advice and the {model.unit} are for {model.occasion}."
    )


def hands_of(pairing: Pairing) -> str:
    pitcher, batter = (
        f"{_HANDED[hand]} {who}" if hand else who
        for hand, who in ((pairing.pitcher_hand, "pitcher"), (pairing.batter_side, "batter"))
    )
    return f"{pitcher} to {batter}".capitalize()


def amount(plan: Plan, number: float, sign: str = "", fewer_digits: int = 1) -> str:
    return f"{number:{sign}z.{wording.DIGITS[plan.game.model.unit] - fewer_digits}f}"


def _real_results(plan: Plan) -> Iterator[list[str]]:
    """Yields each player's real results, against the other's hand where that is settled."""
    pairing, *others = plan.pairings
    seen = plan.scouting if others else pairing.scouting
    faced = (
        None if others else pairing.batter_side,
        seen.batter_maps and seen.batter_maps.pitcher_hand,
    )
    for who, results, hand in zip(
        PLAYERS, (seen.pitcher_results, seen.batter_results), faced, strict=True
    ):
        if results:
            against = f" v {hand}" if hand else ""
            label = f"Real: {who}{against}, {results.plate_appearances:,} PA"
            yield [label, *(f"{getattr(results, name):.1%}" for name in RATES), ""]


def forecast_cells(plan: Plan) -> TextTable:
    def cells(label: str, outlook: Outlook) -> list[str]:
        rates = (f"{outlook.outcomes[name]:.1%}" for name in RATES)
        return [label, *rates, amount(plan, PER * outlook.value, "+")]

    rows = [*_real_results(plan), cells("Forecast", plan.outlook("forecast"))]
    if drawn := plan.intervals:
        rates = (f"{100 * each.low:.1f}-{each.high:.1%}" for each in (drawn.strikeout, drawn.walk))
        value = " to ".join(amount(plan, PER * end, "+", 2) for end in vars(drawn.value).values())
        rows.append([f"  {drawn.level:.0%} interval", *rates, "", value])
    rows.append(cells("Average players", plan.league))
    unit = plan.game.model.unit
    return ["<", "Strikeouts", "Walks", "Home\nruns", f"Batter's\n{unit}/100"], rows


def pitchers_faced(pairing: Pairing) -> str:
    """Returns the pitchers that the batter's evidence is against."""
    maps = pairing.scouting.batter_maps
    hand = maps and maps.pitcher_hand
    return {"R": "right-handers", "L": "left-handers"}.get(hand or "", "all pitchers")


def batter_cells(by_type: Sequence[Seen]) -> TextTable:
    rows = [
        [
            wording.type_name(_LEAGUES_NAMES[seen.pitch]),
            f"{seen.pitches:,}",
            cell(seen.whiff.value, ".0%"),
            f"{seen.average.of:,}",
            f"{seen.strikeouts:,}",
            average(seen.average.value),
            average(seen.slugging.value),
        ]
        for seen in by_type
    ]
    return ["<Pitch", "Seen", "Whiffs", "At\nbats", "Strike-\nouts", "Avg.", "Slug."], rows


class ChangeList(NamedTuple):
    label: str
    changes: list[Change]
    if_none: str = ""


def _lists(plan: Plan, changes: list[Change]) -> list[ChangeList]:
    if plan.game.model.is_decided:
        return [
            ChangeList("", [], "Nothing: the game is decided, so every action is worth the same.")
        ]
    if not changes:
        return [ChangeList("", [], "Nothing that moves a choice by two points.")]
    if not (plan.evidence.pitcher_pitches or plan.evidence.batter_pitches):
        return [ChangeList("", changes)]
    if not plan.intervals:
        return [ChangeList("Not checked against the pitches, as there are no samples", changes)]
    supported, anyones = ([c for c in changes if c.supported is wanted] for wanted in (True, False))
    lists = [
        ChangeList("Shown by these pitches", supported, "Nothing beyond what holds for anyone.")
    ]
    if anyones:
        lists.append(ChangeList("True of the league as a whole", anyones))
    return lists


def pitchers_changes(plan: Plan) -> list[ChangeList]:
    return _lists(plan, plan.changes)


def change_lists(plan: Plan) -> list[tuple[str, list[ChangeList]]]:
    """Returns both players' changes under their headings.

    The batter's come first if he alone is named.
    """
    lists = [
        (f"What the {who} should change", _lists(plan, changes))
        for who, changes in zip(PLAYERS, (plan.changes, plan.batter_changes), strict=True)
    ]
    return (
        lists[::-1] if plan.evidence.batter_pitches and not plan.evidence.pitcher_pitches else lists
    )


def worth_of(plan: Plan, change: Change) -> str:
    worth = f"{amount(plan, change.worth_per_100)} {plan.game.model.unit} per 100"
    if change.pitches is None or change.league_worth_per_100 is None:
        return worth
    pitches = counted(change.pitches, "such pitch")
    return f"{worth}, league {amount(plan, change.league_worth_per_100)}; {pitches}"


def gain_sentences(plan: Plan) -> list[str]:
    gains, paid, unit = plan.gains, plan.gains.paid, plan.game.model.unit
    tested = "No gain for a plan of this size has been tested on later pitches."
    if abs(plan.change - DEFAULT_CHANGE) < 0.005:
        zero = " That interval includes zero." if paid.low <= 0 <= paid.high else ""
        tested = (
            f"Only the part that comes from the mix of pitch types has been tested: later pitches "
            f"bore out {paid.share:.0%} of it ({paid.level:.0%} interval {paid.low:.0%} to "
            f"{paid.high:.0%}, over {paid.pitchers} pitchers).{zero}"
        )
    return [
        f"In the model, the pitcher's whole plan saves {amount(plan, gains.pitcher_per_100)} "
        f"{unit} per 100 plate appearances if the batter keeps his habits; an average pitcher's "
        f"plan saves {amount(plan, gains.league_pitcher_per_100)}. The batter's plan gains "
        f"{amount(plan, gains.batter_per_100)}, and an average batter's "
        f"{amount(plan, gains.league_batter_per_100)}.",
        tested,
    ]


def batters_sentence(plan: Plan) -> str:
    """Returns a sentence on how far what is said to be special to a batter can be trusted."""
    subjects = {"place": "parts of the zone", "pitch type": "types of pitch"}
    parts = (
        f"{each.share:.0%} held up for {subjects[each.by]} ({LEVEL:.0%} interval {each.low:.0%} "
        f"to {each.high:.0%}{', so perhaps none' if each.low <= 0 else ''})"
        for each in reversed(plan.gains.repeated)
    )
    said = ", and ".join(parts)
    return said and (
        f"MLB batters' strengths and weaknesses in the model were checked on later games: {said}."
    )


def mix_cells(plan: Plan, pairing: Pairing) -> TextTable:
    rows = []
    for usual, planned in zip(pairing.forecast.rows, pairing.plan.rows, strict=True):
        before, after = (wording.by_family(row.pitch_mix) for row in (usual, planned))
        rows.append(
            [str(usual), *(f" {100 * before[k]:2.0f} > {100 * after[k]:2.0f}" for k in before)]
        )
    return ["Count", *(f" {pitch_name(plan, kind)}" for kind in before)], rows


def swing_cells(pairing: Pairing) -> TextTable:
    groups = cue_groups(pairing.forecast.game.model.kernel, pairing.strike_zone)
    shown = {where or "any pitch": groups["", where] for kind, where in groups if not kind}
    rows = []
    for usual, planned in zip(pairing.forecast.rows, pairing.plan.rows, strict=True):
        rates = (
            [100 * mean_swing(usual, swing_rates(row), group) for row in (usual, planned)]
            for group in shown.values()
        )
        rows.append([str(usual), *(f" {before:3.0f} > {after:3.0f}" for before, after in rates)])
    return ["Count", *(f" {where.capitalize()}" for where in shown)], rows


def plan_tables(plan: Plan) -> Shown:
    yield title_of(plan)
    yield setting_of(plan)
    for heading, lists in change_lists(plan):
        yield ""
        yield f"{heading}:"
        for label, changes, if_none in lists:
            yield from [f"{label}:"] if label else ()
            yield from [f"- {c.text} ({worth_of(plan, c)})" for c in changes] or [if_none]
    yield table(*forecast_cells(plan))
    yield from gain_sentences(plan)
    for pairing in plan.pairings:
        yield ""
        yield f"{hands_of(pairing)}."
        yield from map(str, call_lines.batters_sheet(plan, pairing))
        yield call_lines.NOTE
        if by_type := pairing.scouting.batter_by_type:
            yield f"The batter's results against {pitchers_faced(pairing)}, by type of pitch:"
            headers, rows = batter_cells(by_type)
            yield table(headers, ([name, *(f" {each}" for each in rest)] for name, *rest in rows))
        yield "Pitches, in percent: usual > planned."
        yield table(*mix_cells(plan, pairing))
        yield "Swings, by how the pitch looks:"
        yield table(*swing_cells(pairing))
    yield "Assumed:"
    yield from (f"- {assumption}" for assumption in plan.assumptions)
    yield from [f"- {batters_sentence(plan)}"] if plan.evidence.batter_pitches else ()
