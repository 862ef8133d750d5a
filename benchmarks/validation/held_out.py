"""Checks of the kernels that do not depend on any equilibrium."""

from dataclasses import replace

import numpy as np

from baseball_spiel.analysis.observed import profile_of
from baseball_spiel.arrays import Array, normalized
from baseball_spiel.estimate.effects import baseline_of, family_in, fit_effects
from baseball_spiel.estimate.fit import fit_kernel
from baseball_spiel.estimate.play import observed_play
from baseball_spiel.estimate.players import numbered_players, with_platoon
from baseball_spiel.model.kernel import Kernel
from baseball_spiel.model.plate_appearance import PlateAppearance
from baseball_spiel.model.rules import OUTCOMES, PLAYERS, REAL_BALLS, REAL_STRIKES
from baseball_spiel.pitches.read import PITCHES_PER_KEY
from baseball_spiel.solvers.count_state import Profile, visits
from baseball_spiel.solvers.figures import results_of
from benchmarks.measure import verdict
from benchmarks.validation.study import Study, Table


def _pitch_by_pitch(study: Study, model: PlateAppearance, kernel: Kernel) -> dict[str, float]:
    """Chains the kernel's mean prediction for each count's real pitches and decisions."""
    rows, predicted = study.judged, baseline_of(kernel, study.judged)
    by_count = np.zeros((REAL_BALLS, REAL_STRIKES, len(OUTCOMES)))
    chances = predicted.table[predicted.state, rows["action"]]
    np.add.at(by_count, (rows["balls"], rows["strikes"]), chances)
    either_action = normalized(by_count)[:, :, None, None, None, None].repeat(2, axis=5)
    chain = replace(model, kernel=Kernel(("as_thrown",), either_action))
    always = np.ones((len(model.rules.counts), 1, 1))
    return results_of(chain, visits(chain, Profile(always, always))[1])


def push_through(study: Study) -> dict[str, Table]:
    model, league = study.game(study.realistic).model, study.league
    inferred = profile_of(model, observed_play(study.realistic, study.judged))
    cases = {
        "Realistic, at the recorded locations": _pitch_by_pitch(study, model, study.realistic),
        "Realistic, through inferred aims and cues": results_of(model, visits(model, inferred)[1]),
    }
    compared = ("strikeout", "walk")
    rows = [["What happened", *(f"{league[name]:.1%}" for name in compared), ""]]
    for label, found in cases.items():
        near = all(abs(found[name] - league[name]) <= 0.015 for name in compared)
        rows.append([label, *(f"{found[name]:.1%}" for name in compared), verdict(near)])
    blind = _pitch_by_pitch(study, model, study.zones)
    rows.append(["Eight pitches, for contrast", *(f"{blind[name]:.1%}" for name in compared), ""])
    return {"push_through": Table(["", "Strikeouts", "Walks", "Within 1.5 points"], rows)}


def _against(study: Study, losses: Array, reference: Array) -> list[str]:
    """The mean loss, and its change with a standard error that treats games as independent."""
    change = losses - reference
    if not change.any():
        return [f"{losses.mean():.4f}", ""]
    game = np.unique(study.judged["key"] // PITCHES_PER_KEY**2, return_inverse=True)[1]
    error = np.linalg.norm(np.bincount(game, change - change.mean())) / len(change)
    return [f"{losses.mean():.4f}", f"{change.mean():+.5f} ± {error:.5f}"]


def log_losses(study: Study) -> dict[str, Table]:
    models = {"Eight pitches": ("zones", "interaction"), "Realistic": ("realistic", "")}
    reference, rows = baseline_of(study.zones, study.judged).log_losses(study.judged), []
    for label, model in models.items():
        kernels = (fit_kernel(study.fitted, *model, sequencing) for sequencing in (False, True))
        plain, sequenced = (baseline_of(k, study.judged).log_losses(study.judged) for k in kernels)
        rows.append([label, *_against(study, plain, reference), *_against(study, sequenced, plain)])
    headers = ["Kernel", "Log loss", "Against eight pitches", "With sequencing", "Its change"]
    return {"log_loss": Table(headers, rows)}


def _player_effects(study: Study, kernel: Kernel, role: int) -> Array:
    """[judged row, outcome]: each player's effect as `matchup` fits it; 0 for a newcomer."""
    pooling, fitted, judged = kernel.pooling, study.fitted, study.judged
    ids, group = numbered_players(fitted, PLAYERS[role])
    effects = fit_effects(
        fitted,
        with_platoon(kernel, pooling.platoon, fitted),
        group,
        family_in(kernel, fitted),
        (len(ids), len(kernel.families)),
        np.array([pooling.player_variance[role], pooling.family_variance[role]]),
    ).log_odds
    player = np.searchsorted(ids, judged[PLAYERS[role]]).clip(max=len(ids) - 1)
    known = ids[player] == judged[PLAYERS[role]]
    return effects[player, family_in(kernel, judged), judged["action"]] * known[:, None]


def players(study: Study) -> dict[str, Table]:
    labels = ["League", "With hands", "Hands and pitcher", "Hands and batter", "Hands and both"]
    rows, judged = [[label] for label in labels], study.judged
    for kernel in (study.realistic, study.zones):
        league, hands = (
            baseline_of(kernel, judged),
            with_platoon(kernel, kernel.pooling.platoon, judged),
        )
        pitcher, batter = (_player_effects(study, kernel, role) for role in range(2))
        own = (hands.tilted(judged, effects) for effects in (pitcher, batter, pitcher + batter))
        for row, predicted in zip(rows, (league, hands, *own), strict=True):
            row += _against(study, predicted.log_losses(judged), league.log_losses(judged))
    return {"players": Table(["Kernel", "Realistic", "Change", "Eight pitches", "Change"], rows)}
