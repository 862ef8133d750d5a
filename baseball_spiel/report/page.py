"""`write_report`: one self-contained HTML page for a game, a matchup or a plan."""

import base64
import io
from collections.abc import Sequence
from typing import Any

import numpy as np

from baseball_spiel import progress
from baseball_spiel.advice.matchup import Matchup
from baseball_spiel.advice.results import Lineup, Plan
from baseball_spiel.arguments import (
    one_of,
)
from baseball_spiel.errors import InputError
from baseball_spiel.formats.atomic import (
    PathLike,
    check_writable,
    refuse_overwriting,
    write_atomically,
)
from baseball_spiel.formats.catalog import league_of
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.game.loading import AnyGame, files_of, load_baseball
from baseball_spiel.model import zone
from baseball_spiel.model.base_out import BASE_OUT_STATES, BaseOutState
from baseball_spiel.model.kernel import family_of, target_of
from baseball_spiel.model.repertoire import FAMILIES
from baseball_spiel.model.rules import PLAYERS
from baseball_spiel.model.surface import BANDS
from baseball_spiel.report import matchup_tables, palette, plots, wording
from baseball_spiel.report.hitters_tables import READERS
from baseball_spiel.report.path_plot import plot_path
from baseball_spiel.report.plan_page import render_plan
from baseball_spiel.report.templating import rendered
from baseball_spiel.solvers.methods import METHODS, solve
from baseball_spiel.solvers.path import LineOfPlay, check_path, steps_of
from baseball_spiel.solvers.rates import at_every_base_out
from baseball_spiel.solvers.solution import Solution

PAPER_BASE_OUTS = (BaseOutState(3, 0), BaseOutState(123, 1), BaseOutState(0, 1))


def _embedded(figure: Any) -> str:
    stream = io.BytesIO()
    figure.savefig(stream, format="png", dpi=130)
    return "data:image/png;base64," + base64.b64encode(stream.getvalue()).decode()


def _paper_figures(solutions: Sequence[Solution], path: LineOfPlay | None) -> list[tuple[str, str]]:
    shown = [solutions[BASE_OUT_STATES.index(base_out)] for base_out in PAPER_BASE_OUTS]
    reduced = [solve(solution.game.changed(balls=3, strikes=2)) for solution in shown]
    pitch = shown[0].game.model.kernel.pitches[-1]
    path = path or [(pitch, "take", "ball"), (pitch, "swing", "strike"), (pitch, "take", "ball")]
    figures = {
        "Leverage maps": plots.plot_leverage(shown),
        "The reduced game's strategies along one path": plot_path(reduced, path),
        "Swing rates by count beside the league's": plots.plot_swing_rates(shown),
    }
    return [(caption, _embedded(figure)) for caption, figure in figures.items()]


def _base_out_view(solution: Solution, matchup: Matchup | None) -> dict[str, Any]:
    counts = solution.to_dict()["counts"]
    view = {
        "base_out": solution.game.model.base_out,
        "solution": solution,
        "counts": counts,
        "at": {(row["balls"], row["strikes"]): row for row in counts},
        "rates": wording.beside_league(solution),
    }
    if matchup:
        observed = matchup.observed_at(solution)
        view["observed"] = matchup_tables.observed_cells(
            counts, observed, wording.play_name(solution)
        )
        view["gains"] = wording.gain_sentences(observed, solution.game.model.unit)
    return view


def _render(
    game: BaseballGame, matchup: Matchup | None, method: str, path: LineOfPlay | None
) -> str:
    model, parameters = game.model, game.get_parameters()
    from_paper = parameters["kernel"] == "paper"
    if path:
        check_path(game.changed(balls=3, strikes=2) if from_paper else game, path)
    solutions = at_every_base_out(game, method=method)
    report = matchup.to_dict() if matchup else None
    figures = _paper_figures(solutions, path) if from_paper else []
    if path and not from_paper:
        along = plot_path(solutions[BASE_OUT_STATES.index(model.base_out)], path)
        figures.append(("Strategies along the path", _embedded(along)))
    # The page is for passing around, so it names files without their folders.
    shown = {key: str(value).rpartition("/")[2] for key, value in sorted(parameters.items())}
    return rendered(
        "page.html",
        name=game.get_type().short_name,
        parameters={
            key: value
            for key, value in shown.items()
            if key not in (*BaseOutState._fields, "digests")
        },
        chosen=model.base_out,
        unit=model.unit,
        digits=wording.DIGITS[model.unit],
        situation=model.situation,
        play=wording.play_name(solutions[0]),
        rules=model.rules,
        views=[_base_out_view(solution, matchup) for solution in solutions],
        colours=palette.family_colours(model.kernel.pitches),
        has_aims=any(map(target_of, model.kernel.pitches)),
        can_miss=bool(model.kernel.surface),
        league_name=wording.league_name(solutions[0]),
        league_swing=dict(np.ndenumerate(league_of(model.kernel).play.swing)),
        matchup=report,
        plan=report and matchup_tables.plan_cells(report),
        figures=figures,
        from_paper=from_paper,
        cue_names=(FAMILIES, BANDS) if len(model.kernel.cues) > 1 else None,
        players=PLAYERS,
        plan_note=matchup_tables.PLAN_NOTE,
        family_of=family_of,
        marks_of=palette.marks_of,
        wording=wording,
        zone=zone,
    )


def check_destination(out: PathLike) -> None:
    if check_writable(out).suffix.lower() not in (".html", ".htm"):
        raise InputError(f"Cannot write a page to {out}. End its name in .html.")


def write_report(
    subject: AnyGame | Matchup | Plan | Lineup,
    out: PathLike,
    *,
    method: str = "count_state",
    path: LineOfPlay | None = None,
    report_for: str = "pitcher",
) -> None:
    """Writes one HTML page that needs no network to `out`.

    For a `plan` or a `plan_lineup` it is the evidence, the forecast and the advice, or with
    `report_for="hitters"` one sheet on the pitcher for those who will face him. For a game or a
    `matchup` it has all 24 base-out states, solved by `method`, and the strategies along `path` if
    that is given, as for `strategy_along`. With the kernel `paper` it also redraws the paper's
    figures.
    """
    check_destination(out)
    report_for = one_of("report_for", report_for, READERS)
    method = one_of("method", method, (None, *METHODS))
    path = None if path is None else steps_of(path)
    if report_for == "hitters" and not isinstance(subject, Plan | Lineup):
        raise InputError("The hitters' sheet is made from a plan. Give one, with a named pitcher.")
    if isinstance(subject, Plan | Lineup):
        if path or method != "count_state":
            raise InputError("A plan's page takes no method or path. Leave them out.")
        refuse_overwriting(
            out, files_of((subject.plans[0] if isinstance(subject, Lineup) else subject).game)
        )
        write_atomically(out, render_plan(subject, report_for == "hitters"))
        return
    matchup = subject if isinstance(subject, Matchup) else None
    game = matchup.solution.game if matchup else load_baseball(subject)
    if game.model.deck:
        raise InputError(
            "The page has no place for cards. Use explore, which shows each card's strategy."
        )
    refuse_overwriting(out, files_of(game))
    with progress.track("Writing the report"):
        write_atomically(out, _render(game, matchup, method, path))
