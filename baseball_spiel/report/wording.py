"""Phrases and figures that the terminal, the plots and the page spell alike."""

from collections.abc import Iterable, Mapping
from itertools import groupby
from typing import Any

from baseball_spiel.evaluation.rates import COMPARED, rates_of, spelled_rate
from baseball_spiel.evaluation.solution import Solution
from baseball_spiel.formats.catalog import league_of
from baseball_spiel.model.kernel import family_of
from baseball_spiel.numerics.certificate import NEAR_EQUILIBRIUM
from baseball_spiel.numerics.ties import largest_first

Row = Mapping[str, Any]
# A pitch thrown less often than this would print as 0%.
SHOWN_FROM = 0.005
# A plate appearance moves the chance of winning about a tenth as much as the runs.
DIGITS = {"runs": 3, "wins": 4}
_PLAY_NAMES = {"quantal": "Quantal play", "habits": "Habits", "given": "Given policy"}
PLAY_IN_WORDS = {
    "Equilibrium": "the best play for both sides, solved exactly",
    "Near equilibrium": "close to the best play for both sides",
    "Unfinished solve": "a solve that stopped short of the best play",
    "Habits": "how the league's players really play",
    "Quantal play": "play that favours the better choices, but makes mistakes",
}
REMATCH_NOTE = (
    "The value at a count is that of all the play that is left, later meetings included. The "
    "meetings' values add up to the game's."
)
BELIEF_NOTE = (
    "Reach is the chance that play goes this way. Where it drops far, a move was one that the "
    "solution hardly makes, and the beliefs after it mean little."
)
CARDS_NOTE = (
    "The cards are a benchmark, and no scouting report: each is a coarse summary of a real "
    "player's pitches, picked for contrast."
)
INDIFFERENCE_NOTE = (
    "A batter's leverage of zero means that a swing and a take are equally good there. At an "
    "equilibrium the pitcher mixes his pitches to bring that about wherever he can."
)


def leverage_note(unit: str) -> str:
    return (
        f"Leverage is what the player's worst choice costs, in {unit}. Weighted leverage is that "
        f"times the chance of reaching the count, in thousandths of a {unit[:-1]}."
    )


def indifferent_counts(rows: Iterable[Row], unit: str) -> list[Row]:
    """Returns the counts at which the batter's leverage prints as zero."""
    return [row for row in rows if round(row["batter_leverage"], DIGITS[unit]) == 0]


def cast_of(solution: Solution) -> str:
    """Returns the hands and the season if the kernel depends on them, or a rematch's meetings."""
    if solution.game.model.is_rematch:
        return f"; {solution.game.model.rules.meetings} meetings"
    if solution.game.model.kernel.variants is None:
        return ""
    return "; {pitcher_hand}HP against {batter_side}HB, {season}".format(
        **solution.game.get_parameters()
    )


def count_of(row: Mapping[str, Any]) -> str:
    return f"{row['balls']}-{row['strikes']}"


def moment_of(row: Mapping[str, Any]) -> str:
    """Returns the row's count, under its meeting if the game is a rematch."""
    return f"Meeting {row['meeting']}\n{count_of(row)}" if "meeting" in row else count_of(row)


def by_meeting(rows: Iterable[Row]) -> list[tuple[str, list[Row]]]:
    """Groups rows by their meeting, each group with a title. With one meeting that is empty."""
    groups = groupby(rows, lambda row: f"Meeting {row['meeting']}" if "meeting" in row else "")
    return [(title, list(group)) for title, group in groups]


def thrown(mix: Mapping[str, float], least: float = SHOWN_FROM) -> list[tuple[str, float]]:
    """Returns the pitches that are thrown, commonest first."""
    # Rounded, or an eighth would print as 12% or as 13% by its last bit.
    shares = ((pitch, round(share, 12)) for pitch, share in mix.items())
    return largest_first((pair for pair in shares if pair[1] >= least), lambda pair: pair[1])


def by_family(mix: Mapping[str, float]) -> dict[str, float]:
    shares: dict[str, float] = {}
    for pitch, share in mix.items():
        family = family_of(pitch)
        shares[family] = shares.get(family, 0.0) + share
    return shares


def type_name(kind: str) -> str:
    return kind.replace("_", "-").capitalize()


def play_name(solution: Solution) -> str:
    """Returns what to call the play. Only a certified answer is called an equilibrium."""
    if solution.method == "cfr":
        most = solution.game.model.payoff_range.tolerance(NEAR_EQUILIBRIUM)
        return "Near equilibrium" if solution.exploitability <= most else "Unfinished solve"
    return _PLAY_NAMES.get(solution.method, "Equilibrium")


def league_name(solution: Solution) -> str:
    return "League" if solution.game.model.kernel.league else "League (2024)"


def beside_league(solution: Solution) -> list[tuple[str, str, str]]:
    """Returns (what, the solution's rate, the league's) for each rate that is compared."""
    league = league_of(solution.game.model.kernel).rates
    return [
        (COMPARED[name], spelled_rate(name, rate), spelled_rate(name, league[name]))
        for name, rate in rates_of(solution).items()
    ]


def span(interval: Mapping[str, float], spec: str = "+z.3f") -> str:
    return f"{interval['low']:{spec}} to {interval['high']:{spec}}"
