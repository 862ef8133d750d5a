"""The league's model, judged by habitual play and by its predictions of single pitches."""

from dataclasses import replace

import numpy as np
import pandas as pd

import baseball_spiel
from baseball_spiel.estimate.effects import baseline_of
from baseball_spiel.estimate.play import observed_play
from baseball_spiel.evaluation.count_figures import visits
from baseball_spiel.evaluation.figures import results_of
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.game.loading import load_baseball
from baseball_spiel.model import zone
from baseball_spiel.model.kernel import Kernel
from baseball_spiel.model.league import HANDS, Play
from baseball_spiel.model.repertoire import TYPES
from baseball_spiel.model.rules import OUTCOMES, REAL_BALLS, REAL_STRIKES
from baseball_spiel.model.variants import Setting
from baseball_spiel.numerics.arrays import Array, normalized
from baseball_spiel.pitches.classify import BY_COUNT, tally
from baseball_spiel.pitches.columns import RUNNERS
from baseball_spiel.pitches.rows import Rows, games_of
from baseball_spiel.solvers.count_state import habits_of
from baseball_spiel.solvers.methods import at_every_base_out
from baseball_spiel.trees.induction.by_count import Profile
from benchmarks.measure import Finding
from benchmarks.validation.study import MLB, RATES, Report, Study, Table, real_rates

_RELEASED_LOG_LOSS = 0.7264
# By the pitcher's hand: a left-handed batter's runs over a right-handed one's, in 2024.
_PLATOON_SPLITS = {"R": 0.015, "L": -0.020}


def _rates(game: BaseballGame, play: Play | None) -> Array:
    results = results_of(game.model, visits(game.model, habits_of(game.model, play))[1])
    return np.array([results[name] for name in RATES])


def _by_hands(study: Study, rows: Rows, infer: bool) -> Array:
    """Habitual play's rates over the hands in `rows`, with their habits or the kernel's."""
    rates, weights = [], []
    for hand, side in np.ndindex(2, 2):
        pairs_rows = rows.where((rows["p_throws"] == hand) & (rows["stand"] == side))
        game = study.game("mlb").changed(pitcher_hand=HANDS[hand], batter_side=HANDS[side])
        rates.append(_rates(game, observed_play(game.model.kernel, pairs_rows) if infer else None))
        weights.append(real_rates(pairs_rows)[1])
    return np.average(rates, 0, weights)


def _pitch_by_pitch(study: Study) -> Array:
    """Chains the kernel's mean prediction for each count's real pitches and decisions."""
    rows, predicted = study.judged, baseline_of(study.kernel("mlb"), study.judged)
    by_count = np.zeros((REAL_BALLS, REAL_STRIKES, len(OUTCOMES)))
    np.add.at(by_count, (rows["balls"], rows["strikes"]), predicted.table[predicted.state, 0])
    either_action = normalized(by_count)[:, :, None, None, None, None].repeat(2, axis=5)
    chain = replace(study.game("mlb").model, kernel=Kernel(("as_thrown",), either_action))
    always = np.ones((len(chain.rules.counts), 1, 1))
    results = results_of(chain, visits(chain, Profile(always, always))[1])
    return np.array([results[name] for name in RATES])


def _log_loss(study: Study) -> Finding:
    rows = study.judged
    old, new = (baseline_of(study.kernel(m), rows).log_losses(rows) for m in ("realistic", "mlb"))
    change, game = new - old, np.unique(games_of(rows["key"]), return_inverse=True)[1]
    error = np.linalg.norm(np.bincount(game, change - change.mean())) / len(change)
    met = new.mean() < min(old.mean(), _RELEASED_LOG_LOSS) - 3 * error
    measured = f"{new.mean():.4f}; the realistic model's is {old.mean():.4f}, ± {error:.4f}"
    return Finding("Log loss on later pitches", measured, "3 standard errors less", met)


def _win_error(study: Study) -> Finding:
    files = [f for path in study.later for f in ([path] if path.is_file() else path.glob("*.csv"))]
    read = (pd.read_parquet(f) if f.suffix == ".parquet" else pd.read_csv(f) for f in files)
    frame = pd.concat([f for f in read if "home_win_exp" in f]).dropna(subset="home_win_exp")
    frame = frame[frame["pitch_number"] == 1]
    home = (frame["inning_topbot"] != "Top").to_numpy()
    leads = np.where(home, 1, -1) * (frame["home_score"] - frame["away_score"])
    bases = [
        int("".join(map(str, np.flatnonzero(on) + 1)) or 0)
        for on in frame[list(RUNNERS)].notna().to_numpy()
    ]
    states = zip(frame["inning"], home, leads, bases, frame["outs_when_up"], strict=True)
    ours = np.array(
        [
            baseball_spiel.win_expectancy(int(i), "bottom" if h else "top", int(lead), b, int(o))
            for i, h, lead, b, o in states
        ]
    )
    error = np.abs(np.where(home, ours, 1 - ours) - frame["home_win_exp"]).mean()
    what = f"Mean gap to Savant's win expectancy, over {len(frame):,} later plate appearances"
    return Finding(what, f"{error:.4f}", "at most 0.005", error <= 0.005)


def _bundled(study: Study) -> list[Finding]:
    values = {
        hand + side: np.array(
            [
                s.value
                for s in at_every_base_out(
                    load_baseball(MLB, pitcher_hand=hand, batter_side=side), method="habits"
                )
            ]
        )
        for hand in HANDS
        for side in HANDS
    }
    rows = []
    for hand, real in _PLATOON_SPLITS.items():
        splits = values[hand + "L"] - values[hand + "R"]
        split = splits @ study.base_out_shares
        what = f"A left-handed batter's runs over a right-handed one's, against {hand}HP"
        measured = f"{split:+.4f}; really {real:+.3f}"
        rows.append(Finding(what, measured, "within 0.008", abs(split - real) <= 0.008))
    worst, what = np.abs(list(values.values())).max(), "Most runs that habits are from zero"
    what += ", over all hands, runners and outs"
    return [*rows, Finding(what, f"{worst:.3f}", "at most 0.03", worst <= 0.03)]


def _average_players(study: Study) -> Report:
    """On the season that was fitted."""
    games, rows, worst = (study.bundled, study.uncalibrated, load_baseball(MLB)), [], 0.0
    for hand, side in np.ndindex(2, 2):
        is_pairs = (study.season["p_throws"] == hand) & (study.season["stand"] == side)
        hands = {"pitcher_hand": HANDS[hand], "batter_side": HANDS[side]}
        real = 100 * real_rates(study.season.where(is_pairs))[0]
        off = [100 * _rates(game.changed(**hands), None) - real for game in games]
        worst = max(worst, np.abs(off[0]).max())
        cells = (
            "{:.1f}%, {:.1f}%".format(*real),
            *("{:+.2f}, {:+.2f}".format(*each) for each in off),
        )
        rows.append([f"{HANDS[hand]}HP to {HANDS[side]}HB", *cells])
    headers = ["Strikeouts, walks", "In 2024", "`mlb_forecast`", "Uncalibrated", "`mlb_types`"]
    what = "Average players' largest error in strikeouts or walks, in points"
    finding = Finding(what, f"{worst:.2f}", "at most 0.3", worst <= 0.3)
    return Report({"average": Table(headers, rows)}, [finding])


def _locations(study: Study) -> Table:
    """Each type's real share in five regions, against that of its fitted aims and control."""
    kernel, rows = study.kernel("mlb"), study.judged
    inside = zone.CELL_DISTANCE <= 0
    beside = np.abs(zone.CELL_X) - zone.HALF_WIDTH > np.abs(zone.CELL_Z) - zone.HALF_HEIGHT
    regions = np.eye(5)[
        np.where(inside, 0, np.where(beside, 1 + (zone.CELL_X > 0), 3 + (zone.CELL_Z > 0)))
    ]
    real, fitted = np.zeros((2, 2, len(TYPES), 5))
    for hand, side in np.ndindex(2, 2):
        pairs_rows, setting = (
            rows.where((rows["p_throws"] == hand) & (rows["stand"] == side)),
            Setting(hand, side),
        )
        arrived = tally(pairs_rows, **BY_COUNT, type=len(TYPES), cell=zone.CELLS)
        aims = normalized(
            kernel.variants.league(setting).play.pitch_mix.reshape(*arrived.shape[:3], -1)
        )
        aimed = (aims * arrived.sum(axis=-1, keepdims=True)).sum(axis=(0, 1))
        real[setting.opposite] += arrived.sum(axis=(0, 1)) @ regions
        fitted[setting.opposite] += (aimed[:, None] @ kernel.variants.surface(setting).landing())[
            :, 0
        ] @ regions
    shared, off = (
        kernel.variants.shared,
        np.abs(normalized(real) - normalized(fitted)).max(axis=(0, 2)),
    )
    lines = {
        "Miss sideways, ft": [f"{feet:.2f}" for feet in shared.control[:, 0]],
        "Miss in height, ft": [f"{feet:.2f}" for feet in shared.control[:, 1]],
        "Tilt": [f"{abs(tilt):.2f}" for tilt in shared.tilt],
        "Worst region, points": [f"{100 * share:.1f}" for share in off],
    }
    return Table(
        ["", *(f"`{kind}`" for kind in TYPES)], [[label, *cells] for label, cells in lines.items()]
    )


def league(study: Study) -> Report:
    realistic, average = study.game("realistic"), _average_players(study)
    cases = {
        "What happened in August and September": real_rates(study.judged)[0],
        "The forecast, from March to July": _by_hands(study, study.judged, infer=False),
        "What happened in March to July": real_rates(study.fitted)[0],
        "Given the later months' own locations and swings": _pitch_by_pitch(study),
        "Given aims and cues inferred from those, uncalibrated": _by_hands(
            study, study.judged, infer=True
        ),
        "The same in `python_realistic_baseball`": _rates(
            realistic, observed_play(realistic.model.kernel, study.judged)
        ),
    }
    rates = [[label, *(f"{rate:.1%}" for rate in rates)] for label, rates in cases.items()]
    findings = [_log_loss(study), *_bundled(study), _win_error(study)]
    tables = {
        "rates": Table(["", "Strikeouts", "Walks"], rates),
        "control": _locations(study),
        "league": Table(["", ""], [list(each[:2]) for each in findings]),
    }
    return Report(tables | average.tables, findings + average.findings)
