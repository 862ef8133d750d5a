"""`matchup`: the equilibrium of this pitcher and this batter, and what observed play gives away."""

import hashlib
import re
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path
from typing import Any

from baseball_spiel.errors import notify
from baseball_spiel.estimate.play import PRIOR_PITCHES
from baseball_spiel.evaluation import count_figures
from baseball_spiel.evaluation.figures import CountFigures
from baseball_spiel.evaluation.solution import Solution
from baseball_spiel.formats.atomic import PathLike, check_writable
from baseball_spiel.game.loading import AnyGame
from baseball_spiel.model.kernel import Kernel
from baseball_spiel.model.league import Play
from baseball_spiel.model.rules import PITCHER
from baseball_spiel.moved import renamed
from baseball_spiel.numerics.arrays import Array
from baseball_spiel.pitches.read import Date
from baseball_spiel.pitches.rows import Account
from baseball_spiel.runtime import progress
from baseball_spiel.runtime.cores import one_blas_thread
from baseball_spiel.scouting.advice import observed
from baseball_spiel.scouting.advice.request import checked_draws, checked_game, read_request
from baseball_spiel.scouting.advice.results import LEVEL, Evidence, Interval
from baseball_spiel.scouting.advice.split import Split
from baseball_spiel.scouting.players.sides import Given
from baseball_spiel.solvers import count_state
from baseball_spiel.trees.induction import by_count


@dataclass(frozen=True)
class CountIntervals:
    balls: int
    strikes: int
    value: Interval
    swing: Interval
    pitcher_gaps: dict[str, Interval]
    batter_gaps: dict[str, Interval]


@dataclass(frozen=True)
class Intervals:
    level: float
    samples: int
    value: Interval
    counts: list[CountIntervals]


@dataclass(frozen=True, eq=False)
class Matchup:
    """The equilibrium between two players, which `matchup` returns.

    Attributes:
        pitcher: The pitcher's name, or words for the pitchers that he stands for.
        batter: The same for the batter.
        kernel_path: The file of the players' kernel, or None if it could not be saved.
        solution: The `Solution`. Its `game` is that of the two players.
    """

    pitcher: str
    batter: str
    kernel_path: Path | None
    solution: Solution
    _play: Play = field(repr=False)
    _evidence: Evidence = field(repr=False)
    _arsenal: list[str] = field(repr=False)
    _intervals: Intervals | None = field(repr=False)
    _assumptions: list[str] = field(repr=False)
    _pitchers_seen: Array | None = field(default=None, repr=False)

    def __setstate__(self, state: dict[str, Any]) -> None:
        if old := state.pop("_details", None):  # pickled by version 0.1
            counted = [old[each.name] for each in fields(Account) if each.name in old]
            seen = {key: old[key] for key in ("pitcher_pitches", "batter_pitches")}
            account, drawn = Account(*counted) if counted else None, old["intervals"]
            state |= {
                "_evidence": Evidence(state["pitcher"], state["batter"], account=account, **seen),
                "_arsenal": old["arsenal"],
                "_intervals": drawn and Intervals(**drawn),
                "_assumptions": old["assumptions"],
            }
        vars(self).update(renamed(state, _billing="_evidence"))

    def observed_at(self, solution: Solution) -> dict[str, Any]:
        """Sets the players' observed play beside a solution.

        Args:
            solution: A solution of their game, which may be at another base-out state.

        Returns:
            What the key `observed` of `to_dict()` holds.
        """
        model = solution.game.model
        return observed.compare(model, self._play, solution.value, self._pitchers_seen).to_dict()

    def to_dict(self) -> dict[str, Any]:
        """Gathers the solution, the observed play and the intervals.

        Returns:
            What `matchup --format=json` prints.
        """
        return (
            self.solution.to_dict()
            | self._evidence.to_dict()
            | {
                "kernel": self.kernel_path and str(self.kernel_path),
                "observed": self.observed_at(self.solution),
                "arsenal": list(self._arsenal),
                "intervals": self._intervals and asdict(self._intervals),
                "assumptions": list(self._assumptions),
            }
        )


def _count_intervals(rows: Sequence[CountFigures]) -> CountIntervals:
    def by_choice(gaps: list[dict[str, float]]) -> dict[str, Interval]:
        return {name: Interval.of([sample[name] for sample in gaps]) for name in gaps[0]}

    return CountIntervals(
        rows[0].balls,
        rows[0].strikes,
        Interval.of([row.value for row in rows]),
        Interval.of([row.swing for row in rows]),
        by_choice([row.pitcher_gaps for row in rows]),
        by_choice([row.batter_gaps for row in rows]),
    )


def _intervals(split: Split, samples: int, seed: int) -> Intervals | None:
    game, drawn = split.game, []
    with progress.track("Drawing the players", samples) as advance:
        for draw in split.request.draws(samples, seed):
            model = split.model_if(draw)
            drawn.append(count_figures.solution_of(game, model, by_count.equilibrium(model)).rows)
            advance(1)
    counts = [_count_intervals(rows) for rows in zip(*drawn, strict=True)]
    return Intervals(LEVEL, samples, counts[0].value, counts) if drawn else None


def _assumptions(split: Split) -> list[str]:
    league, aims = (
        split.league,
        (
            "Aims and cues are not recorded. The observed aims and swings by cue are those that "
            "best explain the recorded locations and swings."
            if split.kernel.surface
            else "Each pitch is taken to have been aimed where it arrived, and the batter to swing "
            "without seeing it. A real batter does see it, so this model overstates the pitcher."
        ),
    )
    tallied = f"with {PRIOR_PITCHES} league pitches added at each count"
    habits = "pooled toward the league's" if league.kernel.variants else tallied
    pooled = (
        f"Observed play is over all bases and outs, {habits}. Gains assume that the "
        "opponent never adapts, and noise inflates them. An average player would gain nearly as "
        "much."
        if league.rows is not None
        else "With no files, observed play is the league's, over all bases and outs."
    )
    intervals = (
        "Intervals cover the uncertainty about the named players, not that about the model."
        if league.players(split.sides)
        else "With no player named there are no intervals: the league's kernel is taken as known."
    )
    advice = (
        "An equilibrium flips on differences smaller than the fit's error, so it is neither a "
        "forecast nor advice. For those, use `plan`."
    )
    return [aims, advice, pooled, intervals]


def _default_path(kernel: Kernel, given: Sequence[Given]) -> Path:
    """Returns a file name from the players and the kernel's content.

    So it never replaces a different kernel.
    """
    names = (
        re.sub(r"\W+", "_", str(player or "league")).strip("_").lower()[:40] for player in given
    )
    digest = hashlib.sha256(kernel.probabilities.tobytes()).hexdigest()[:6]
    return Path(f"matchup_{'_vs_'.join(names)}_{digest}.json")


@one_blas_thread()
def matchup(
    pitches: Any = None,
    *,
    pitcher: str | int | None = None,
    batter: str | int | None = None,
    game: AnyGame = "python_realistic_baseball",
    out: PathLike | None = None,
    samples: int = 100,
    seed: int = 0,
    start: Date = None,
    end: Date = None,
    spring: bool = False,
) -> Matchup:
    """Solves the game between two real players exactly, and saves their kernel.

    An equilibrium is neither a forecast nor advice. For those, use `plan`.

    Args:
        pitches: Statcast, TrackMan, Yakkertech or TruMedia pitches: a file, a folder or a data
            frame, or a list of them. Players who are given by hand need none.
        pitcher: An id, a name, or "L" or "R" for an average player of that hand. By default it is
            the whole league.
        batter: An id, a name, or "L" or "R" for an average player of that hand. By default it is
            the whole league.
        game: The baseball game, which sets the situation. Its kernel is the league that the players
            are pooled toward.
        out: The file for the players' kernel. By default it is named after them, in the current
            folder.
        samples: How many random draws each interval rests on. With 0 there are no intervals.
        seed: The seed of those draws.
        start: The first day to use, as a date or as "YYYY-MM-DD".
        end: The last day to use.
        spring: Whether to keep spring training and exhibition games.

    Returns:
        A `Matchup`, with the `solution` and the `kernel_path`.

    Raises:
        InputError: The files cannot be read, lack a column, or have no usable pitch. Or a player is
            not in them, or the game has cards.
        TooLargeError: There are over 15 million rows.

    Examples:
        >>> import baseball_spiel
        >>> found = baseball_spiel.matchup(pitcher="L", batter="R", out="lefty.json")
        >>> found.pitcher, found.solution.exploitability < 1e-9
        ('left-handed pitchers', True)
    """
    samples, seed = checked_draws(samples, seed)
    game = checked_game(game, pitches, [out])
    if out is None:
        check_writable("matchup_*.json")
    request = read_request(game, pitches, pitcher, batter, start=start, end=end, spring=spring)
    commonest, *others = request.splits()
    split = Split(request, *commonest)
    given = [
        side.label if player is None and side.pitches else player
        for player, side in zip((pitcher, batter), request.sides, strict=True)
    ]
    path = split.save(Path(out or _default_path(split.kernel, given)).expanduser().absolute())
    if others:
        hands = "{pitcher_hand} against {batter_side}".format(**split.game.get_parameters())
        notify(f"This game needs both hands, so it takes the commoner pairing: {hands}.")
    return Matchup(
        request.evidence.pitcher,
        request.evidence.batter,
        path,
        count_state.solve_count_state(split.game),
        _play=split.play,
        _evidence=request.evidence,
        _arsenal=list(split.league.arsenal(split.sides)),
        _intervals=_intervals(split, samples, seed),
        _assumptions=_assumptions(split),
        _pitchers_seen=split.league.pitches_seen(split.sides, PITCHER),
    )
