"""Solutions as tables for the terminal."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from rich.table import Table

from baseball_spiel.evaluation.solution import Solution
from baseball_spiel.model.plate_appearance import PlateAppearance
from baseball_spiel.model.repertoire import FAMILIES
from baseball_spiel.model.rules import PLAYERS
from baseball_spiel.model.surface import BANDS
from baseball_spiel.report import card_tables, wording
from baseball_spiel.report.cells import CountDicts, Shown, mix_lines, table
from baseball_spiel.report.wording import count_of


def cue_table(rows: CountDicts) -> Shown:
    if "swing_by_cue" not in rows[0]:
        return

    def rates(row: Mapping[str, Any], family: str) -> str:
        by_cue = (row["swing_by_cue"].get(f"{family}_{band}") for band in BANDS)
        return " ".join("  -" if rate is None else f"{100 * rate:3.0f}" for rate in by_cue)

    yield f"Swing % by what the batter sees. In each group: {', '.join(BANDS)}."
    yield table(
        ["Count", *(f"Looks {family}" for family in FAMILIES)],
        ([count_of(row), *(f" {rates(row, family)}" for family in FAMILIES)] for row in rows),
    )


def _meeting_table(solution: Solution) -> Shown:
    if not (meetings := solution.to_dict().get("meetings")):
        return

    def cells(meeting: Mapping[str, Any]) -> list[str]:
        rates = (f"{meeting['outcomes'][result]:.1%}" for result in ("strikeout", "walk"))
        return [
            str(meeting["meeting"]),
            f"{meeting['value']:+z.6f}",
            *rates,
            f"{meeting['pitches']:.2f}",
        ]

    yield table(["Meeting", " Value", " Strikeouts", " Walks", " Pitches"], map(cells, meetings))
    yield wording.REMATCH_NOTE + "\n"


def _count_table(rows: CountDicts, digits: int) -> Table:
    def leverages(row: Mapping[str, Any]) -> Iterator[str]:
        for player in PLAYERS:
            yield f"{row[f'{player}_leverage']:.{digits}f}"
            yield f"{1000 * row[f'{player}_weighted_leverage']:.2f}"

    def cells(row: Mapping[str, Any]) -> list[str]:
        play = count_of(row), mix_lines(row["pitch_mix"]), f"{row['swing']:.0%}"
        return [*play, f"{row['value']:+z.{digits}f}", f"{row['reach']:.1%}", *leverages(row)]

    kinds = [f"{player.title()}\n{kind}" for player in PLAYERS for kind in ("leverage", "weighted")]
    return table(["Count", "<Pitch mix", "Swing", "Value", "Reach", *kinds], map(cells, rows))


def solution_tables(solution: Solution) -> Shown:
    rows, game = solution.to_dict()["counts"], solution.game
    unit, digits = game.model.unit, wording.DIGITS[game.model.unit]
    yield f"{game.get_type().short_name}: {game.model.occasion}{wording.cast_of(solution)}"
    if game.model.is_decided:
        yield "The game is decided, so every action is worth the same and any play will do."
    yield (
        f"Value {solution.value:+z.6f} {unit} for the batter "
        f"({solution.method}, exploitability {solution.exploitability:.1e})"
    )
    if solution.lp and solution.method == "double_oracle":
        rounds, share = solution.lp.rounds, solution.lp.share
        noun = "rounds" if rounds > 1 else "round"
        yield f"It took {rounds} {noun}, the last on {share:.2%} of the game."
    yield from card_tables.value_lines(solution)
    if solution.temperature:
        yield f"Temperature {solution.temperature:g}, residual {solution.residual:.1e}"
    yield from _meeting_table(solution)
    for title, part in wording.by_meeting(rows):
        yield from filter(None, [title])
        yield _count_table(part, digits)
    notes = [wording.leverage_note(unit)]
    if wording.indifferent_counts(rows, unit) and not game.model.is_decided:
        notes.append(wording.INDIFFERENCE_NOTE)
    yield " ".join(notes) + "\n"
    yield from cue_table(rows)
    yield from card_tables.card_tables(solution)
    yield table(
        ["<", wording.play_name(solution), f" {wording.league_name(solution)}"],
        wording.beside_league(solution),
    )


def base_out_tables(solutions: Sequence[Solution]) -> Shown:
    def cells(solution: Solution) -> list[str]:
        base_out, first = solution.game.model.base_out, solution.to_dict()["counts"][0]
        return [
            *(str(base_out.bases), str(base_out.outs), f"{solution.value:+z.4f}"),
            *(f"{solution.outcomes[result]:.1%}" for result in ("strikeout", "walk")),
            *(mix_lines(first["pitch_mix"]), f"{first['swing']:.0%}"),
        ]

    game = solutions[0].game
    name, unit = game.get_type().short_name, game.model.unit
    yield f"{name} at all 24 base-out states, in {unit} for the batter"
    headers = ["Bases", "Outs", "Value", "Strikeouts", "Walks", "<First pitch", "Swing"]
    yield table(headers, map(cells, solutions))
    (_, _, strikeouts), (_, _, walks), *_ = wording.beside_league(solutions[0])
    yield f"{wording.league_name(solutions[0])}: {strikeouts} strikeouts, {walks} walks."
    yield "Bases lists the occupied ones: 13 is first and third."


def path_tables(rows: CountDicts, model: PlateAppearance) -> Shown:
    def cells(row: Mapping[str, Any]) -> list[str]:
        return [count_of(row), mix_lines(row["pitch_mix"]), f"{row['swing']:.0%}", row["then"]]

    yield f"Along the path: {model.base_out}"
    for title, part in wording.by_meeting(rows):
        yield from filter(None, [title])
        yield table(["Count", "<Pitch mix", "Swing", "<Then"], map(cells, part))
    yield from cue_table(rows)
    yield from card_tables.belief_tables(rows, model.deck)
