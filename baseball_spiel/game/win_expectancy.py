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
    """Returns the batting side's chance of winning between equal teams, as a batter comes up.

    Args:
        inning: The inning, from 1.
        half: "top" or "bottom".
        lead: The batting side's lead, which is negative if it trails.
        bases: The occupied bases. So 13 is runners on first and third.
        outs: 0, 1 or 2.
        base_running: Where runners go after each result: "paper", a bundled name, or a path.
        postseason: Whether extra innings start with the bases empty. By default they start with a
            runner on second.

    Returns:
        A probability.

    Raises:
        InputError: No game can be in that situation, or the base running cannot be read.

    Examples:
        >>> import baseball_spiel
        >>> chance = baseball_spiel.win_expectancy(9, "bottom", lead=-1, bases=2, outs=1)
        >>> round(chance, 2)
        0.27
    """
    situation = checked_situation(inning, half, lead, postseason)
    base_out = checked_base_out(bases, outs)
    file_path("base_running", base_running)
    return chance_of_winning(load_base_running(base_running), situation, base_out)
