"""Calls, changes and warnings as labelled lines, each with the real pitches behind it."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from baseball_spiel.model.repertoire import FAMILY_OF_TYPE
from baseball_spiel.model.rules import REAL_STRIKES
from baseball_spiel.scouting.advice.changes import ENOUGH_PITCHES, counted, plural
from baseball_spiel.scouting.advice.evidence import Thrown
from baseball_spiel.scouting.advice.results import Call, Miss, Pairing, Plan, SidePlan


class Line(NamedTuple):
    label: str
    text: str
    evidence: str = ""

    def __str__(self) -> str:
        return f"{self.label and self.label + ':':16} {self.text} {self.evidence}".rstrip()


Lines = list[Line]
NOTE = (
    "Percentages go from the model's usual share to the plan's. \"Real\" is what he threw to that "
    "side at those counts. With only a few, the usual share is a guess from the league."
)
_MOST_CHANGES = 3
_MISS = "Don't miss"


def _labelled_calls(calls: Pairing | SidePlan) -> list[tuple[str, Call]]:
    """Returns the calls to show. A plan that was pickled with one call for two strikes has that."""
    late = [(f"Finish {', '.join(c.counts)}", c) for c in (calls.put_away, calls.two_two) if c]
    if not (calls.start and calls.finish):
        return []
    return [("Start", calls.start), *(late or [("Finish", calls.finish)])]


def _kind_of(plan: Plan, thrown: Thrown) -> str:
    """Returns what the plan's game calls that type. The paper's has no breaking balls."""
    family = FAMILY_OF_TYPE[thrown.pitch]
    if family == "breaking" and family not in plan.game.model.kernel.families:
        family = "offspeed"
    return thrown.pitch if thrown.pitch in plan.game.model.kernel.families else family


def _real(plan: Plan, pairing: Pairing, counts: Sequence[str], kinds: Sequence[str]) -> str:
    """Returns a sentence on what the pitcher threw at those counts, if he is named."""
    arsenal = pairing.scouting.arsenal
    if not (plan.evidence.pitcher_pitches and counts and all(each.by_count for each in arsenal)):
        return ""
    places = [int(count[0]) * REAL_STRIKES + int(count[-1]) for count in counts]
    thrown = [(_kind_of(plan, each), sum(each.by_count[at] for at in places)) for each in arsenal]
    if not (total := sum(pitches for _, pitches in thrown)):
        return "Real: no pitch, so the usual share is a guess from the league."
    parts = []
    for kind in dict.fromkeys(kinds):
        pitches, name = sum(n for k, n in thrown if k == kind), plan.pitch_names.get(kind, kind)
        parts.append(counted(pitches, name))
    few = "only " if total < ENOUGH_PITCHES else ""
    listed = f"{', '.join(parts)} in " if parts else ""
    return f"Real: {listed}{few}{counted(total, 'pitch')}."


def _call_lines(plan: Plan, pairing: Pairing, calls: Pairing | SidePlan) -> Lines:
    return [
        Line(
            label, call.text, _real(plan, pairing, call.counts, [kind for kind, _ in call.pitches])
        )
        for label, call in _labelled_calls(calls)
    ]


def _miss_line(plan: Plan, miss: Miss, is_batters: bool) -> Line:
    text = miss.where.capitalize()
    if miss.aimed_there:
        pitches = " and ".join(plural(plan.pitch_names[kind]) for kind in miss.aimed_there)
        text += f", though the plan aims some {pitches} there"
    if miss.of is None:
        return Line(_MISS, f"{text}.")
    share = f"{miss.pitches:,} of {miss.of:,} pitches"
    evidence = f"He saw {share} there." if is_batters else f"Real: {share} went there."
    return Line(_MISS, f"{text}.", evidence)


def _batters_miss(plan: Plan, pairing: Pairing) -> Lines:
    if pairing.miss:
        return [_miss_line(plan, pairing.miss, bool(plan.evidence.batter_pitches))]
    return [Line(_MISS, f"{pairing.worst_miss.capitalize()}.")] if pairing.worst_miss else []


def for_side(plan: Plan, pairing: Pairing) -> Lines:
    """Returns the plan for any batter from that side. An old pickle may have none."""
    if not (usual := pairing.usual):
        return []
    lines = _call_lines(plan, pairing, usual)
    lines += [_miss_line(plan, usual.miss, is_batters=False)] if usual.miss else []
    for change in usual.changes[:_MOST_CHANGES]:
        text = re.sub(r" to \w+-handers", "", change.text)
        real = _real(plan, pairing, change.counts, [change.pitch])
        lines.append(Line("Change", f"{text}.", real))
    return lines


def batters_sheet(plan: Plan, pairing: Pairing) -> Lines:
    """Returns all of the calls for one batter."""
    return _call_lines(plan, pairing, pairing) + _batters_miss(plan, pairing)


def batters_row(plan: Plan, pairing: Pairing) -> Lines:
    """Returns only what sets a batter apart from his side's plan."""
    lines, calls = [], _labelled_calls(pairing)
    for label, call in calls:
        text = call.apart if pairing.usual else call.text
        lines += [Line(label, text)] if text else []
    seen = [call.pitches_seen for _, call in calls if call.pitches_seen is not None]
    if not lines and seen and max(seen) < ENOUGH_PITCHES:
        lines.append(Line("", "Too little to go on."))
    sides_miss = pairing.usual and pairing.usual.miss
    if pairing.worst_miss != (sides_miss and sides_miss.where):
        lines += _batters_miss(plan, pairing) or [Line(_MISS, "No part of the zone stands out.")]
    return lines or [Line("", "Nothing sets him apart.")]
