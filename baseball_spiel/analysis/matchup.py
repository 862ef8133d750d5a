"""`matchup`: how this pitcher should attack this batter, and what observed play gives away."""

import copy
import hashlib
import re
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pyspiel

from baseball_spiel import progress
from baseball_spiel.analysis import observed
from baseball_spiel.analysis.matchup_kernel import MatchupKernels, pooling_of
from baseball_spiel.arrays import normalized
from baseball_spiel.errors import InputError, notify
from baseball_spiel.estimate.fit import CREDIT
from baseball_spiel.estimate.play import PRIOR_PITCHES, observed_play
from baseball_spiel.formats.atomic import PathLike, check_writable, refuse_overwriting
from baseball_spiel.formats.kernel_file import write_kernel
from baseball_spiel.game.game import BaseballGame, files_of, load_baseball
from baseball_spiel.game.parameters import adjusted, pitches_parameter
from baseball_spiel.model.kernel import Kernel, family_of
from baseball_spiel.model.league import Play
from baseball_spiel.model.rules import PLAYERS, REAL_BALLS, REAL_STRIKES
from baseball_spiel.pitches import roster
from baseball_spiel.pitches.classify import LOCATED, MOVES, read_pitches
from baseball_spiel.pitches.columns import COUNT
from baseball_spiel.pitches.read import Date, Rows
from baseball_spiel.pitches.roster import HAND_COLUMNS, Side
from baseball_spiel.pitches.sources import paths_in
from baseball_spiel.solvers import count_state
from baseball_spiel.solvers.solution import Solution

INTERVAL = 0.9
MAX_SAMPLES = 10_000
FEW_PITCHES = 500
_BOOTSTRAPPED = ("value", "swing", "pitcher_gaps", "batter_gaps")


@dataclass(frozen=True, eq=False)
class Matchup:
    """`solution.game` is the game of the two players, with its kernel saved at `kernel_path`."""

    pitcher: str
    batter: str
    kernel_path: Path
    solution: Solution
    _play: Play = field(repr=False)
    _details: dict[str, Any] = field(repr=False)

    def observed_at(self, solution: Solution) -> dict[str, Any]:
        """Observed play against `solution`, which may be of another record of the same game."""
        return observed.compare(solution.game.model, self._play, solution.value)

    def to_dict(self) -> dict[str, Any]:
        """What `matchup --format=json` prints."""
        who = {"pitcher": self.pitcher, "batter": self.batter, "kernel": str(self.kernel_path)}
        compared = {"observed": self.observed_at(self.solution)}
        return self.solution.to_dict() | who | compared | copy.deepcopy(self._details)


def _read(pitches: Any, league: Kernel, given: Sequence[Any], **filters: Any) -> Rows:
    needs = (LOCATED if league.surface else MOVES).plus(COUNT)
    for role, player in enumerate(given):
        if roster.is_id(player):
            needs = needs.plus((PLAYERS[role],))
        elif roster.hand_in(player) is not None:
            needs = needs.plus((HAND_COLUMNS[role],))
    if any(map(roster.is_player, given)):
        needs = needs.plus(optional=(*PLAYERS, "player_name"))
    return read_pitches(pitches, needs, **filters)


def _play(league: Kernel, kernel: Kernel, sides: Sequence[Side], rows: Rows | None) -> Play:
    """A player's own pitches against the other's hand; an unnamed side's, against the player."""
    assert league.league
    plays = [league.league.play] * len(sides)
    for role in range(len(sides) if rows is not None else 0):
        assert rows is not None
        named = [side.rows for side in (sides[role], sides[1 - role]) if side.rows is not None]
        marked = named[0].copy() if named else np.ones(len(rows), bool)
        for column, side in zip(HAND_COLUMNS, sides, strict=True):
            if side.hand is not None:
                marked &= rows[column] != 1 - side.hand
        plays[role] = observed_play(league, rows.where(marked), league.league.play)
    mix = plays[0].pitch_mix[..., [league.pitches.index(pitch) for pitch in kernel.pitches]]
    return replace(plays[1], pitch_mix=normalized(mix))


def _interval(samples: list[Any]) -> Any:
    if isinstance(samples[0], dict):
        return {key: _interval([sample[key] for sample in samples]) for key in samples[0]}
    low, high = np.quantile(samples, [(1 - INTERVAL) / 2, (1 + INTERVAL) / 2]).tolist()
    return {"low": low, "high": high}


def _bootstrap(game: BaseballGame, kernels: MatchupKernels, samples: int, seed: int) -> Any:
    if not (samples and kernels.players):
        return None
    random, drawn = np.random.default_rng(seed), []
    with progress.track("Bootstrapping", samples) as advance:
        for _ in range(samples):
            model = replace(
                game.model, kernel=adjusted(kernels.kernel(random), game.get_parameters())
            )
            solution = count_state.solution_of(game, model, count_state.equilibrium(model))
            drawn.append(solution.to_dict()["counts"])
            advance(1)
    counts = [
        {name: rows[0][name] for name in COUNT}
        | {name: _interval([row[name] for row in rows]) for name in _BOOTSTRAPPED}
        for rows in zip(*drawn, strict=True)
    ]
    return {"level": INTERVAL, "samples": samples, "value": counts[0]["value"], "counts": counts}


def _assumptions(league: Kernel, kernels: MatchupKernels, rows: Rows | None) -> list[str]:
    unseen = (
        "Aims and cues are not recorded. The observed aims and swings by cue are those that best "
        "explain the recorded locations and swings, at league-average control and perception."
        if league.surface
        else "Each pitch is taken to have been aimed where it arrived, and the batter to swing "
        "without seeing it. A real batter does see it, so this model overstates the pitcher."
    )
    pooled = (
        f"Observed play is pooled over all bases and outs, with {PRIOR_PITCHES} league pitches "
        "added at each count. Gains assume that the opponent never adapts, and noise inflates them."
        if rows is not None
        else "With no files, observed play is the whole league's, for both hands and all records."
    )
    intervals = (
        "Intervals cover the uncertainty about the named players, not that about the model."
        if kernels.players
        else "With no player named there are no intervals: the league's kernel is taken as known."
    )
    predictable = (
        "The batter only swings or takes, and cannot sit on a pitch. So being predictable costs "
        "the pitcher less than it would in life: read the gaps rather than the mix."
    )
    return [unseen, predictable, pooled, intervals]


def _default_path(kernel: Kernel, given: Sequence[Any]) -> Path:
    """Named after its content too, so that it never replaces a different kernel."""
    names = (
        re.sub(r"\W+", "_", str(player or "league")).strip("_").lower()[:40] for player in given
    )
    digest = hashlib.sha256(kernel.probabilities.tobytes()).hexdigest()[:6]
    return Path(f"matchup_{'_vs_'.join(names)}_{digest}.json")


def matchup(
    pitches: Any = None,
    *,
    pitcher: str | int | None = None,
    batter: str | int | None = None,
    game: "str | pyspiel.Game" = "python_realistic_baseball",
    out: PathLike | None = None,
    samples: int = 100,
    seed: int = 0,
    start: Date = None,
    end: Date = None,
    spring: bool = False,
) -> Matchup:
    """Solves `game` for two players, each given by MLB id, by name, as L or R, or left out.

    `pitches` is as for `fit`. The game's kernel is the prior, and the matchup's is saved at `out`.
    `samples` is the size of the bootstrap.
    """
    if not (0 <= samples <= MAX_SAMPLES and seed >= 0):
        raise InputError(f"Give samples from 0 to {MAX_SAMPLES:,}, and a seed of 0 or more.")
    if out is not None:
        check_writable(out)
    game, given = load_baseball(game), (pitcher, batter)
    if out is not None:
        refuse_overwriting(out, [*paths_in(pitches), *files_of(game)])
    if game.model.rules.balls > REAL_BALLS or game.model.rules.strikes > REAL_STRIKES:
        raise InputError("Nobody has been observed past 3-2. Use at most 4 balls and 3 strikes.")
    count_state.require_subgames(game.model, "matchup")
    league = game.files["kernel"].parsed
    pooling_of(league)
    rows = None
    if pitches is not None:
        rows = _read(pitches, league, given, start=start, end=end, spring=spring)
    sides = [roster.find_side(rows, role, player) for role, player in enumerate(given)]
    details: dict[str, Any] = asdict(rows.account()) if rows is not None else {}
    for name, side in zip(PLAYERS, sides, strict=True):
        seen = details[f"{name}_pitches"] = None if side.rows is None else int(side.rows.sum())
        if seen is not None and seen < FEW_PITCHES:
            notify(
                f"Small sample: {seen} pitches for {side.label}, so he is shrunk toward the league."
            )
    kernels = MatchupKernels(league, sides, rows)
    allowed = [pitch for pitch in game.model.kernel.pitches if family_of(pitch) in kernels.arsenal]
    if not allowed:
        raise InputError(f"{sides[0].label} throws none of the game's pitches. Use pitches=all.")
    labels = {name: side.label for name, side in zip(PLAYERS, sides, strict=True)}
    kernel = replace(kernels.kernel(), provenance=labels | details | {"credit": CREDIT})
    path = Path(out or _default_path(kernel, given)).expanduser().absolute()
    write_kernel(kernel, path)
    chosen = "all" if tuple(allowed) == kernel.pitches else pitches_parameter(allowed)
    game = game.changed(kernel=str(path), pitches=chosen)
    details |= {
        "arsenal": list(kernels.arsenal),
        "intervals": _bootstrap(game, kernels, samples, seed),
        "assumptions": _assumptions(league, kernels, rows),
    }
    play = _play(league, game.model.kernel, sides, rows)
    solution = count_state.solve_count_state(game)
    return Matchup(sides[0].label, sides[1].label, path, solution, play, details)
