"""`write_report`, which serves both halves: a page for a game, or for a matchup or a plan."""

from functools import partial

from baseball_spiel.arguments import (
    one_of,
)
from baseball_spiel.errors import InputError
from baseball_spiel.evaluation.path import LineOfPlay, steps_of
from baseball_spiel.formats.atomic import (
    PathLike,
    check_writable,
    refuse_overwriting,
    write_atomically,
)
from baseball_spiel.game.loading import AnyGame, files_of, load_baseball
from baseball_spiel.report.page import render_game
from baseball_spiel.runtime import progress
from baseball_spiel.scouting.advice.matchup import Matchup
from baseball_spiel.scouting.advice.results import Lineup, Plan
from baseball_spiel.scouting.pages import matchup_tables
from baseball_spiel.scouting.pages.hitters_tables import READERS
from baseball_spiel.scouting.pages.plan_page import render_plan
from baseball_spiel.solvers.methods import METHODS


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
    """Writes one HTML page that needs no network.

    For a plan or a line-up, the page has the evidence, the forecast and the advice. For a game or a
    matchup, it has the play at all 24 base-out states. With the kernel "paper" it also redraws the
    paper's figures.

    Args:
        subject: What `plan`, `plan_lineup` or `matchup` returned, or a baseball game without cards.
        out: The file to write. Its name ends in .html.
        method: For a game or a matchup, the method of `solve` that gives the play.
        path: For a game or a matchup, a line of play to draw the strategies along. Its steps are
            joined by commas. Each is pitch:action:outcome, or pitch:cue:action:outcome in a game
            with cues. In a rematch it goes on into the next meeting.
        report_for: For a plan, "pitcher", or "hitters" for one sheet on the pitcher for those who
            will face him.

    Raises:
        InputError: The file cannot be written, or an option does not go with the subject.

    Examples:
        >>> import baseball_spiel, pathlib
        >>> baseball_spiel.write_report("python_baseball", "report.html")
        >>> "What to throw and when to swing" in pathlib.Path("report.html").read_text()
        True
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
    panels = partial(matchup_tables.panels, matchup) if matchup else None
    with progress.track("Writing the report"):
        write_atomically(out, render_game(game, method, path, panels))
