"""A matchup as rows of text, for the terminal and the page alike."""

from collections.abc import Mapping
from operator import itemgetter
from typing import Any

from baseball_spiel.evaluation.solution import Solution
from baseball_spiel.numerics.ties import largest_first
from baseball_spiel.report import wording
from baseball_spiel.report.cells import Shown, TextTable, mix_lines, table
from baseball_spiel.report.tables import cue_table
from baseball_spiel.report.wording import count_of, span
from baseball_spiel.scouting.advice.matchup import Matchup

Report = Mapping[str, Any]
_ALTERNATIVES = 2


def plan_cells(report: Report) -> TextTable:
    """Returns each count's pitches and the cheapest unused ones, then the batter's two actions."""
    intervals, rows = report["intervals"], []
    for index, row in enumerate(report["counts"]):
        used = dict(wording.thrown(row["pitch_mix"]))
        cheapest = largest_first(row["pitcher_action_values"].items(), lambda pair: -pair[1])
        unused = [pitch for pitch, _ in cheapest if pitch not in used]
        choices = [
            ("pitcher_gaps", pitch, row["pitch_mix"][pitch])
            for pitch in [*used, *unused[:_ALTERNATIVES]]
        ]
        choices += [
            ("batter_gaps", "swing", row["swing"]),
            ("batter_gaps", "take", 1 - row["swing"]),
        ]
        cells = [
            count_of(row),
            f"{row['value']:+z.3f}",
            "\n".join(f"{share:4.0%} {name}" for _, name, share in choices),
            "\n".join(f"{row[gaps][name]:.3f}" for gaps, name, _ in choices),
        ]
        if intervals:
            drawn = intervals["counts"][index]
            cells[1] += "\n" + span(drawn["value"]).replace(" to ", " to\n")
            cells.append("\n".join(span(drawn[gaps][name], ".3f") for gaps, name, _ in choices))
        rows.append(cells)
    extra = [f"{intervals['level']:.0%} interval"] if intervals else []
    return ["Count", "<Value", "<Plan", "Gap", *extra], rows


PLAN_NOTE = (
    "A gap is what always making that choice would cost. Where gaps are small, a very "
    "different mix is nearly as good. The two cheapest unused pitches are listed too."
)


def observed_cells(counts: list[Report], observed: Report, play: str = "Equilibrium") -> TextTable:
    seen = {count_of(row): row for row in observed["counts"]}
    rows = []
    for row in counts:
        real = seen[count_of(row)]
        rows.append(
            [
                count_of(row),
                *(f"{real[key]:,}" for key in ("pitcher_pitches_seen", "pitches_seen")),
                *(mix_lines(wording.by_family(side["pitch_mix"])) for side in (real, row)),
                "-" if real["swing"] is None else f"{real['swing']:.0%}",
                f"{row['swing']:.0%}",
                *(f"{real[f'{player}_cost_per_100']:z.2f}" for player in ("pitcher", "batter")),
            ]
        )
    mixes = ["<Observed\nmix", f"<{play}\nmix"]
    swings = ["Observed\nswing", play.replace("Equilibrium", "Equil.") + "\nswing"]
    return [
        "Count",
        "Pitcher's\npitches",
        "Batter's\npitches",
        *mixes,
        *swings,
        "Pitcher\ncost",
        "Batter\ncost",
    ], rows


def _gain_sentences(observed: Mapping[str, Any], unit: str) -> list[str]:
    sentences = []
    for player, other in (("pitcher", "batter"), ("batter", "pitcher")):
        cost = f"{player}_cost_per_100"
        costliest = largest_first(observed["counts"], itemgetter(cost))[:3]
        where = ", ".join(f"{count_of(row)} ({row[cost]:z.2f})" for row in costliest)
        sentences.append(
            f"A best response to the observed {other} would gain the {player} "
            f"{observed[f'{player}_gain_per_100']:z.2f} {unit} per 100 plate appearances. "
            f"The counts that cost him most: {where}."
        )
    return sentences


def panels(matchup: Matchup, solution: Solution) -> dict[str, Any]:
    """Returns what the matchup adds to its game's page, at the solution's base-out state."""
    report, observed = matchup.to_dict(), matchup.observed_at(solution)
    counts = solution.to_dict()["counts"]
    return report | {
        "observed": observed_cells(counts, observed, wording.play_name(solution)),
        "gains": _gain_sentences(observed, solution.game.model.unit),
        "plan": plan_cells(report),
        "plan_note": PLAN_NOTE,
    }


def matchup_tables(report: Report, base_out: str) -> Shown:
    intervals = report["intervals"]
    spread = f" ({intervals['level']:.0%} interval {span(intervals['value'])})" if intervals else ""
    yield f"Matchup: {report['pitcher']} against {report['batter']}; {base_out}."
    yield f"Value {report['value']:+z.3f} {report['unit']} for the batter{spread}."
    yield "Equilibrium strikeouts {strikeout:.1%}, walks {walk:.1%}.".format(**report["outcomes"])
    yield table(*plan_cells(report))
    yield PLAN_NOTE + "\n"
    yield from cue_table(report["counts"])
    yield "Observed play beside the equilibrium."
    yield f"Costs are in {report['unit']} per 100 plate appearances."
    yield table(*observed_cells(report["counts"], report["observed"]))
    yield from _gain_sentences(report["observed"], report["unit"])
    yield "\nAssumed:"
    yield from (f"- {assumption}" for assumption in report["assumptions"])
    if report["kernel"]:
        yield f"\nKernel saved to {report['kernel']}"
        yield f"Use it with --game={report['game'].partition('(')[0]} --kernel=FILE"
