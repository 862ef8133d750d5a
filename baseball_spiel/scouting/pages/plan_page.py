"""A plan or a line-up as one page. A line-up prints on a sheet, and one for each batter."""

from collections.abc import Iterator
from typing import NamedTuple

from baseball_spiel.model import zone
from baseball_spiel.model.kernel import family_of
from baseball_spiel.model.rules import PITCHER
from baseball_spiel.pitches.tags import ARSENAL_SHARE
from baseball_spiel.report import wording
from baseball_spiel.report.templating import environment_of
from baseball_spiel.scouting.advice.changes import GROUP_NAMES, map_groups
from baseball_spiel.scouting.advice.places import pitch_mix_at
from baseball_spiel.scouting.advice.results import Lineup, Pairing, Plan
from baseball_spiel.scouting.pages import (
    call_lines,
    hitters_tables,
    plan_tables,
    scouting_tables,
    zone_maps,
)


class Aims(NamedTuple):
    """The aims of one type of pitch at some counts."""

    pitch: str
    usual: float
    planned: float
    patches: list[zone_maps.Patch]


def _aims_by_counts(pairing: Pairing) -> Iterator[tuple[str, str, list[Aims]]]:
    """Yields each group of counts in words, its counts, and its types, the commonest first."""
    for group, places in map_groups(pairing.forecast.game.model.rules):
        usual, planned = (pitch_mix_at(play, places) for play in (pairing.forecast, pairing.plan))
        before, by_type = wording.by_family(usual), []
        for kind, share in wording.thrown(wording.by_family(planned), 0):
            types_mix = {
                pitch: weight for pitch, weight in planned.items() if family_of(pitch) == kind
            }
            by_type.append(
                Aims(
                    kind,
                    before[kind],
                    share,
                    zone_maps.aims(types_mix, pairing.batter_side, pairing.strike_zone),
                )
            )
        counts = ", ".join(str(pairing.plan.rows[place]) for place in places)
        yield (
            (GROUP_NAMES[group][PITCHER], counts, by_type)
            if group in GROUP_NAMES
            else (counts, "", by_type)
        )


def render_plan(subject: Plan | Lineup, for_hitters: bool = False) -> str:
    is_lineup = isinstance(subject, Lineup)
    name = "hitters.html" if for_hitters else "lineup.html" if is_lineup else "plan.html"
    templates = environment_of(__package__, "baseball_spiel.report")
    return templates.get_template(name).render(
        subject=subject,
        plans=subject.plans if isinstance(subject, Lineup) else [subject],
        call_lines=call_lines,
        hitters=hitters_tables,
        aims_by_counts=_aims_by_counts,
        least_usage=ARSENAL_SHARE,
        maps=zone_maps,
        scouting=scouting_tables,
        words=plan_tables,
        zone=zone,
    )
