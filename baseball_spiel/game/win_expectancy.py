"""`win_expectancy`: the chance of winning from any point of a game."""

from baseball_spiel.arguments import file_path
from baseball_spiel.formats.atomic import PathLike
from baseball_spiel.formats.catalog import MLB_BASE_RUNNING, load_base_running
from baseball_spiel.model.base_out import checked_base_out
from baseball_spiel.model.wins import chance_of_winning, checked_situation


def win_expectancy(
    inning: int = 1,
    half: str = "top",
    lead: int = 0,
    bases: int = 0,
    outs: int = 0,
    *,
    base_running: PathLike = MLB_BASE_RUNNING,
    postseason: bool = False,
) -> float:
    """The batting side's chance of winning, between equal teams, as a plate appearance starts.

    `half` is top or bottom, `lead` is the batting side's, and `bases` lists the occupied ones: 13
    is first and third. Extra innings start with a runner on second, or in the `postseason` with
    nobody on. `base_running` is `paper`, a bundled name or a path, as in the games.
    """
    situation = checked_situation(inning, half, lead, postseason)
    base_out = checked_base_out(bases, outs)
    file_path("base_running", base_running)
    return chance_of_winning(load_base_running(base_running), situation, base_out)
