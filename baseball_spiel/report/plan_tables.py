"""A plan in words and rows of text, for the terminal and the page alike."""

from collections.abc import Iterator
from typing import NamedTuple

from baseball_spiel.advice.moves import LOOKS, cue_groups, mean_swing, swing_rates
from baseball_spiel.advice.observed import PER
from baseball_spiel.advice.results import DEFAULT_CHANGE, Change, Outlook, Pairing, Plan
from baseball_spiel.model.kernel import aim_of, family_of
from baseball_spiel.model.rules import PLAYERS
from baseball_spiel.pitches.roster import spoken
from baseball_spiel.report import wording
from baseball_spiel.report.cells import Cells, Shown, table

_HANDED = {"R": "right-handed", "L": "left-handed"}


def title_of(plan: Plan) -> str:
    title = f"{spoken(plan.pitcher)} against {spoken(plan.batter)}"
    return title[0].upper() + title[1:]


def setting_of(plan: Plan) -> str:
    evidence, model = plan.evidence, plan.game.model
    seen = (("pitcher", evidence.pitcher_pitches), ("batter", evidence.batter_pitches))
    pitches = " and ".join(f"{count:,} of the {who}'s pitches" for who, count in seen if count)
    return (
        f"{model.occasion.capitalize()}. "
        + (
            f"From {pitches}, pooled toward MLB in {plan.season}."
            if pitches
            else f"MLB in {plan.season}."
        )
        + (
            " The pitcher looks like a position player, whom this flatters."
            if evidence.position_player
            else ""
        )
    )


def hands_of(pairing: Pairing) -> str:
    pitcher, batter = (
        f"{_HANDED[hand]} {who}" if hand else who
        for hand, who in ((pairing.pitcher_hand, "pitcher"), (pairing.batter_side, "batter"))
    )
    return f"{pitcher} to {batter}".capitalize()


def _amount(plan: Plan, number: float, sign: str = "") -> str:
    return f"{number:{sign}.{wording.DIGITS[plan.game.model.unit] - 1}f}"


def forecast_cells(plan: Plan) -> Cells:
    def cells(label: str, outlook: Outlook) -> list[str]:
        rates = (f"{outlook.outcomes[name]:.1%}" for name in ("strikeout", "walk", "home_run"))
        return [label, *rates, _amount(plan, PER * outlook.value, "+")]

    rows = [cells("Both keep their habits", plan.outlook("forecast"))]
    if drawn := plan.intervals:
        rates = (f"{100 * each.low:.1f}-{each.high:.1%}" for each in (drawn.strikeout, drawn.walk))
        value = " to ".join(_amount(plan, PER * end, "+") for end in vars(drawn.value).values())
        rows.append([f"  {drawn.level:.0%} interval", *rates, "", value])
    rows += [
        cells("Both follow the plan", plan.outlook("plan")),
        cells("Average players", plan.league),
    ]
    unit = plan.game.model.unit
    return ["<", "Strikeouts", "Walks", "Home runs", f"Batter's {unit}\nper 100"], rows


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
    own, anyones = ([c for c in changes if c.supported is wanted] for wanted in (True, False))
    lists = [ChangeList("Shown by these pitches", own, "Nothing beyond what holds for anyone.")]
    if anyones:
        lists.append(ChangeList("True of the league as a whole", anyones))
    return lists


def change_lists(plan: Plan) -> list[tuple[str, list[ChangeList]]]:
    """With their headings. The batter's come first if he alone is named."""
    lists = [
        (f"What the {who} should change", _lists(plan, changes))
        for who, changes in zip(PLAYERS, (plan.changes, plan.batter_changes), strict=True)
    ]
    return (
        lists[::-1] if plan.evidence.batter_pitches and not plan.evidence.pitcher_pitches else lists
    )


def worth_of(plan: Plan, change: Change) -> str:
    worth = f"{_amount(plan, change.worth_per_100)} {plan.game.model.unit} per 100"
    if change.pitches is None or change.league_worth_per_100 is None:
        return worth
    pitches = f"{change.pitches:,} such pitch{'es' * (change.pitches != 1)}"
    return f"{worth}, league {_amount(plan, change.league_worth_per_100)}; {pitches}"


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
        f"In the model, the pitcher's whole plan saves {_amount(plan, gains.pitcher_per_100)} "
        f"{unit} per 100 plate appearances if the batter keeps his habits; an average pitcher's "
        f"plan saves {_amount(plan, gains.league_pitcher_per_100)}. The batter's plan gains "
        f"{_amount(plan, gains.batter_per_100)}, and an average batter's "
        f"{_amount(plan, gains.league_batter_per_100)}.",
        tested,
    ]


def mix_cells(pairing: Pairing) -> Cells:
    rows = []
    for usual, planned in zip(pairing.forecast.rows, pairing.plan.rows, strict=True):
        before, after = (wording.by_family(row.pitch_mix) for row in (usual, planned))
        rows.append(
            [str(usual), *(f" {100 * before[k]:2.0f} > {100 * after[k]:2.0f}" for k in before)]
        )
    return ["Count", *(f" {wording.type_name(kind)}" for kind in before)], rows


def swing_cells(pairing: Pairing) -> Cells:
    groups = cue_groups(pairing.forecast.game.model.kernel)
    shown = {where: groups["", where] for where in LOOKS if ("", where) in groups}
    shown = shown or {"any pitch": groups["", ""]}
    rows = []
    for usual, planned in zip(pairing.forecast.rows, pairing.plan.rows, strict=True):
        rates = (
            [100 * mean_swing(usual, swing_rates(row), group) for row in (usual, planned)]
            for group in shown.values()
        )
        rows.append([str(usual), *(f" {before:3.0f} > {after:3.0f}" for before, after in rates)])
    return ["Count", *(f" {where.capitalize()}" for where in shown)], rows


def _in_words(pitch: str) -> str:
    aim = aim_of(pitch).replace("_", " ")
    return f"{wording.type_name(family_of(pitch)).lower()} {aim}"


def nash_lines(plan: Plan) -> Iterator[str]:
    nash = plan.outlook("nash")
    yield (
        "Nash play, which nobody could exploit in the model, gives {strikeout:.1%} strikeouts and "
        "{walk:.1%} walks. It flips on differences smaller than the fit's error, so it is neither "
        "forecast nor advice."
    ).format(**nash.outcomes)
    for pairing in plan.pairings:
        firsts = ((row, *wording.thrown(row.pitch_mix)[0]) for row in pairing.nash.rows)
        listed = "; ".join(f"{row} {_in_words(pitch)} {share:.0%}" for row, pitch, share in firsts)
        yield f"{hands_of(pairing)}, its commonest pitch: {listed}."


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
        yield f"{hands_of(pairing)}, in percent: usual > planned."
        yield table(*mix_cells(pairing))
        yield "Swings, by how the pitch looks:"
        yield table(*swing_cells(pairing))
    yield "Assumed:"
    yield from (f"- {assumption}" for assumption in plan.assumptions)
