"""A plan in words and rows of text, for the terminal and the page alike."""

from collections.abc import Iterator

from baseball_spiel.advice.changes import LOOKS, cue_groups, mean_swing, swing_rates
from baseball_spiel.advice.observed import PER
from baseball_spiel.advice.results import Change, Outlook, Pairing, Plan
from baseball_spiel.model.kernel import aim_of, family_of
from baseball_spiel.pitches.roster import spoken
from baseball_spiel.report import wording
from baseball_spiel.report.cells import Cells, Shown, table

_HANDED = {"R": "right-handed", "L": "left-handed"}
UNSUPPORTED = "not supported by the bootstrap"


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


def change_lists(plan: Plan) -> list[tuple[str, list[Change]]]:
    """With their headings. The batter's come first if he alone is named."""
    lists = [
        ("What the pitcher should change", plan.changes),
        ("What the batter should change", plan.batter_changes),
    ]
    return (
        lists[::-1] if plan.evidence.batter_pitches and not plan.evidence.pitcher_pitches else lists
    )


def worth_of(plan: Plan, change: Change) -> str:
    doubt = f"; {UNSUPPORTED}" if change.supported is False else ""
    return f"{_amount(plan, change.worth_per_100)} {plan.game.model.unit} per 100{doubt}"


def no_change_note(plan: Plan) -> str:
    if plan.game.model.is_decided:
        return "Nothing: the game is decided, so every action is worth the same."
    return "Nothing that moves a choice by two points."


def gain_sentences(plan: Plan) -> list[str]:
    gains, paid, unit = plan.gains, plan.gains.paid, plan.game.model.unit
    zero = " That interval includes zero." if paid.low <= 0 <= paid.high else ""
    return [
        f"The model promises the pitcher {_amount(plan, gains.pitcher_per_100)} {unit} per 100 "
        "plate appearances for the whole plan, if the batter keeps his habits. It promises the "
        f"league's average pitcher {_amount(plan, gains.league_pitcher_per_100)}. For the batter "
        f"it is {_amount(plan, gains.batter_per_100)}, and for the league's "
        f"{_amount(plan, gains.league_batter_per_100)}.",
        f"Of such promises for the mix of pitch types, held-out pitches paid {paid.share:.0%} "
        f"({paid.level:.0%} interval {paid.low:.0%} to {paid.high:.0%}, over {paid.pitchers} "
        f"pitchers).{zero} Promises for aims and swings are untested.",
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
    for heading, changes in change_lists(plan):
        yield ""
        yield f"{heading}:"
        yield from (f"{n}. {c.text} ({worth_of(plan, c)})" for n, c in enumerate(changes, start=1))
        yield from () if changes else [no_change_note(plan)]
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
