"""The hitters' sheet on a pitcher, as rows of text for the terminal and the page alike."""

import numpy as np

from baseball_spiel.errors import InputError
from baseball_spiel.model.repertoire import FAMILY_OF_TYPE
from baseball_spiel.model.rules import REAL_BALLS, REAL_STRIKES
from baseball_spiel.numerics.arrays import Array, normalized
from baseball_spiel.pitches.tags import ARSENAL_SHARE
from baseball_spiel.report.cells import Shown, TextTable, table
from baseball_spiel.scouting.advice.results import Pairing, Plan
from baseball_spiel.scouting.pages import plan_tables as words
from baseball_spiel.scouting.pages.scouting_tables import sides_of

READERS = ("pitcher", "hitters")
FEWEST_AT_A_COUNT = 5
# A count is a tell if it has so many pitches, and this share of them are fastballs or are not.
_FEWEST_FOR_A_TELL, _TELLING_SHARE, _MOST_TELLS = 10, 0.75, 4
_COUNTS = [f"{balls}-{strikes}" for balls, strikes in np.ndindex(REAL_BALLS, REAL_STRIKES)]
SWINGS_NOTE = (
    "The model gives an average batter's best places to swing after the very middle, and those "
    "where his swings cost him most. The figure is the share of that pitch which goes there. This "
    "has not been tested on later pitches."
)


def title_of(plan: Plan) -> str:
    if not plan.evidence.pitcher_pitches:
        raise InputError("The hitters' sheet is on one pitcher. Name him, and give his pitches.")
    if not plan.pairings[0].usual:
        raise InputError("This plan is of an earlier version, with no sheet. Make it again.")
    hands = {"R": ", right-handed", "L": ", left-handed"}
    return (
        f"Facing {words.name_of(plan.pitcher)}{hands.get(plan.pairings[0].pitcher_hand or '', '')}"
    )


def side_title(pairing: Pairing) -> str:
    return {"R": "Right-handed", "L": "Left-handed", None: "All"}[pairing.batter_side] + " batters"


def _tallies(pairing: Pairing) -> tuple[Array, Array]:
    """Returns the pitches by [type, count], and whether each type is a fastball."""
    thrown = pairing.scouting.arsenal
    is_fast = np.array([FAMILY_OF_TYPE[thrown_type.pitch] == "fastball" for thrown_type in thrown])
    return np.array([thrown_type.by_count for thrown_type in thrown]), is_fast


def usage_cells(plan: Plan, pairing: Pairing) -> TextTable:
    tallies = _tallies(pairing)[0]
    rows, totals = [], tallies.sum(axis=0)
    for thrown_type, seen in zip(pairing.scouting.arsenal, tallies, strict=True):
        shares = zip(100 * seen / totals.clip(1), totals >= FEWEST_AT_A_COUNT, strict=True)
        cells = (f"{share:.0f}" if is_known else "-" for share, is_known in shares)
        rows.append(
            [words.pitch_name(plan, thrown_type.pitch), f"{100 * thrown_type.usage:.0f}", *cells]
        )
    rows.append(["Pitches", *(f"{total:,}" for total in (totals.sum(), *totals))])
    return ["<Percent", "All", *_COUNTS], rows


def guessed_right(tallies: Array, overall: Array) -> float:
    """Returns the share of pitches that are of their count's commonest type, among the others.

    A pitch is left out of its own guess, or a thin count would look easy. `overall` breaks ties.
    """
    others = tallies.T[:, None] - np.eye(len(tallies))  # [count, the pitch's type, type]
    guess = (others + normalized(overall) / 2).argmax(axis=-1)
    return float((tallies.T * (guess == np.arange(len(tallies)))).sum() / tallies.sum())


def predictability(plan: Plan, pairing: Pairing) -> str:
    (tallies, is_fast), commonest = _tallies(pairing), pairing.scouting.arsenal[0]
    blind, by_count = (
        round(100 * commonest.usage),
        round(100 * guessed_right(tallies, tallies.sum(axis=1))),
    )
    name, totals = words.pitch_name(plan, commonest.pitch).lower(), tallies.sum(axis=0)
    helps = f"makes that {by_count}%" if by_count > blind else "does no better"
    said = [
        f"Guess {name} every time, and you are right {blind}% of the time.",
        f"Guessing by the count {helps}.",
    ]
    for kind, marked in (("a fastball", is_fast), ("anything but a fastball", ~is_fast)):
        shares = tallies[marked].sum(axis=0) / totals.clip(1) * (totals >= _FEWEST_FOR_A_TELL)
        tells = [at for at in np.argsort(-shares, kind="stable") if shares[at] >= _TELLING_SHARE]
        listed = (
            f"{_COUNTS[at]} ({shares[at]:.0%} of {totals[at]})"
            for at in sorted(tells[:_MOST_TELLS])
        )
        if tells:
            said.append(f"Expect {kind} at {', '.join(listed)}.")
    return " ".join(said)


def decision_cells(plan: Plan, pairing: Pairing) -> TextTable:
    """Returns the table of where to swing.

    It has no rows unless the game's model tells pitch types apart.
    """
    decisions = pairing.usual.decisions if pairing.usual else []

    def listed(pitch: str, two_strikes: bool, swing: bool) -> str:
        places = [
            d for d in decisions if (d.pitch, d.two_strikes, d.swing) == (pitch, two_strikes, swing)
        ]
        return ", ".join(f"{each.where} ({each.share:.0%})" for each in places) or "-"

    rows = [
        [
            words.pitch_name(plan, pitch),
            listed(pitch, False, True),
            listed(pitch, False, False),
            listed(pitch, True, False),
        ]
        for pitch in (
            thrown_type.pitch
            for thrown_type in pairing.scouting.arsenal
            if thrown_type.usage >= ARSENAL_SHARE
        )
        if any(decision.pitch == pitch for decision in decisions)
    ]
    return [
        "<Pitch",
        "<Before two strikes, swing",
        "<and lay off",
        "<With two strikes, lay off",
    ], rows


def hitters_tables(plans: list[Plan]) -> Shown:
    plan = plans[0]
    yield title_of(plan)
    yield words.setting_of(plan, with_batter=False)
    for pairing in sides_of(plans):
        yield ""
        yield side_title(pairing)
        if not pairing.scouting.arsenal:
            yield "The files have no pitch of his to them."
            continue
        headers, rows = usage_cells(plan, pairing)
        yield table([headers[0], *(f" {header}" for header in headers[1:])], rows)
        yield predictability(plan, pairing)
        if (decisions := decision_cells(plan, pairing))[1]:
            yield table(decisions[0], ([f"{cell}  " for cell in row] for row in decisions[1]))
            yield SWINGS_NOTE
