"""A solved game as one self-contained HTML page."""

import base64
import io
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from baseball_spiel.evaluation.path import LineOfPlay, check_path
from baseball_spiel.evaluation.solution import Solution
from baseball_spiel.formats.catalog import league_of
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.model import zone
from baseball_spiel.model.base_out import BASE_OUT_STATES, BaseOutState
from baseball_spiel.model.kernel import family_of, target_of
from baseball_spiel.model.repertoire import FAMILIES
from baseball_spiel.model.rules import PLAYERS
from baseball_spiel.model.surface import BANDS
from baseball_spiel.moved import forwarded_to
from baseball_spiel.report import palette, plots, wording
from baseball_spiel.report.path_plot import plot_path
from baseball_spiel.report.templating import environment_of
from baseball_spiel.solvers.methods import at_every_base_out, solve

__getattr__ = forwarded_to("reporting", only=("write_report",))  # for older pickles

# What a matchup adds to the page at one base-out state, by the template's names.
Panels = Callable[[Solution], dict[str, Any]]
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


def _base_out_view(solution: Solution, panels: Panels | None) -> dict[str, Any]:
    counts = solution.to_dict()["counts"]
    return {
        "base_out": solution.game.model.base_out,
        "solution": solution,
        "counts": counts,
        "at": {(row["balls"], row["strikes"]): row for row in counts},
        "rates": wording.beside_league(solution),
        "matchup": panels(solution) if panels else None,
    }


def render_game(
    game: BaseballGame, method: str, path: LineOfPlay | None, panels: Panels | None = None
) -> str:
    """Returns the page, with the game solved at each of the 24 base-out states."""
    model, parameters = game.model, game.get_parameters()
    from_paper = parameters["kernel"] == "paper"
    if path:
        check_path(game.changed(balls=3, strikes=2) if from_paper else game, path)
    solutions = at_every_base_out(game, method=method)
    figures = _paper_figures(solutions, path) if from_paper else []
    if path and not from_paper:
        along = plot_path(solutions[BASE_OUT_STATES.index(model.base_out)], path)
        figures.append(("Strategies along the path", _embedded(along)))
    # The page is for passing around, so it names files without their folders.
    shown = {key: str(value).rpartition("/")[2] for key, value in sorted(parameters.items())}
    return (
        environment_of(__package__)
        .get_template("page.html")
        .render(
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
            views=[_base_out_view(solution, panels) for solution in solutions],
            colours=palette.family_colours(model.kernel.pitches),
            has_aims=any(map(target_of, model.kernel.pitches)),
            can_miss=bool(model.kernel.surface),
            league_name=wording.league_name(solutions[0]),
            league_swing=dict(np.ndenumerate(league_of(model.kernel).play.swing)),
            figures=figures,
            from_paper=from_paper,
            cue_names=(FAMILIES, BANDS) if len(model.kernel.cues) > 1 else None,
            players=PLAYERS,
            family_of=family_of,
            marks_of=palette.marks_of,
            wording=wording,
            zone=zone,
        )
    )
