"""Whether a change that a player's odd games support holds in his even games."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from baseball_spiel.model.rules import PITCHER, PLAYERS
from baseball_spiel.scouting.advice.adjustment import Adjustment
from baseball_spiel.scouting.advice.changes import Case, best_changes
from baseball_spiel.scouting.advice.planning import average_players, cases_of
from baseball_spiel.scouting.advice.results import DEFAULT_CHANGE
from benchmarks.measure import Finding
from benchmarks.validation.study import (
    Report,
    Study,
    Table,
    odd_and_even_games,
    regulars,
    splits_for,
)

PLAYERS_IN_A_ROLE, SAMPLES = 60, 100


def _retested(study: Study, player: int, number: int) -> Iterator[tuple[bool, bool, bool]]:
    """Against right-handers: whether he gains by each, anyone would, and he gains more."""
    role = PLAYERS[player]
    halves = odd_and_even_games(study.season.where(study.season[role] == number))
    odd, (even,) = (splits_for(study.bundled, half, role, number, "R") for half in halves)
    (case,) = cases_of(Adjustment(odd, DEFAULT_CHANGE), average_players(odd), SAMPLES, seed=0)
    moves = dict(case.changes(player))
    for change in best_changes(list(moves)):
        if change.supported:
            move = moves[change]
            if player == PITCHER:  # the halves' arsenals may differ
                shifts = dict(zip(case.split.model.kernel.pitches, move.shift, strict=True))
                shift = np.array([shifts.get(pitch, 0) for pitch in even.model.kernel.pitches])
                move = replace(move, shift=shift)
            league = Case(even, even.forecast, case.average, None).league_worths
            his, anyones = move.worth(even.worths), move.worth(league)
            yield his > 0, anyones > 0, his > max(anyones, 0)


def labels(study: Study) -> Report:
    rows, findings = [], []
    for player, role in enumerate(PLAYERS):
        ids = regulars(study.season, role, 1)[:PLAYERS_IN_A_ROLE]
        found = [each for number in ids for each in _retested(study, player, number)]
        shares = np.mean(found, axis=0)
        rows.append([f"{len(ids)} {role}s", str(len(found)), *(f"{s:.0%}" for s in shares)])
        what = f"{role.capitalize()}s' supported changes that point the same way in even games"
        findings.append(Finding(what, f"{shares[0]:.1%}", "at least 85%", shares[0] >= 0.85))
    headers = [
        "",
        "Supported",
        "Gain in even games",
        "Gain for an average player",
        "Gain more for him",
    ]
    return Report({"labels": Table(headers, rows)}, findings)
