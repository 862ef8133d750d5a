"""A plan as one page that prints on two sheets."""

from typing import NamedTuple

import numpy as np

from baseball_spiel.advice.results import Pairing, Plan
from baseball_spiel.model import zone
from baseball_spiel.model.kernel import family_of, target_of
from baseball_spiel.report import palette, plan_tables, wording
from baseball_spiel.report.palette import Mark
from baseball_spiel.report.templating import rendered
from baseball_spiel.solvers.figures import CountFigures


class Card(NamedTuple):
    row: CountFigures
    marks: list[list[Mark]]  # usual, then planned
    shares: list[tuple[str, float, float]]  # each type's, usual and planned


def _marks(row: CountFigures, batter_side: str | None) -> list[Mark]:
    """One for each type, at its mean aim as the catcher sees it. Largest first."""
    colours, marks = palette.family_colours(list(row.pitch_mix)), []
    for kind, share in wording.thrown(wording.by_family(row.pitch_mix)):
        own = {pitch: weight for pitch, weight in row.pitch_mix.items() if family_of(pitch) == kind}
        away, up = np.average([target_of(pitch) or (0, 0) for pitch in own], 0, list(own.values()))
        x = -away if batter_side == "L" else away
        marks.append(Mark(wording.type_name(kind), share, x, up, 0.55 * share**0.5, colours[kind]))
    return marks


def _cards(pairing: Pairing) -> list[Card]:
    cards = []
    for rows in zip(pairing.forecast.rows, pairing.plan.rows, strict=True):
        usual, planned = (wording.by_family(row.pitch_mix) for row in rows)
        shares = [(kind, usual[kind], planned[kind]) for kind in usual]
        cards.append(Card(rows[0], [_marks(row, pairing.batter_side) for row in rows], shares))
    return cards


def render_plan(plan: Plan) -> str:
    return rendered(
        "plan.html",
        plan=plan,
        grids=[(pairing, _cards(pairing)) for pairing in plan.pairings],
        colours=palette.family_colours(plan.pairings[0].forecast.game.model.kernel.pitches),
        words=plan_tables,
        wording=wording,
        zone=zone,
    )
