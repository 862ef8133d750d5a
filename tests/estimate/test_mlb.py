import numpy as np
import pandas as pd
import pytest

from baseball_spiel import InputError, Notice, fit, fit_base_running, solve
from baseball_spiel.estimate import control, perception
from baseball_spiel.estimate.effects import baseline_of
from baseball_spiel.estimate.settings import assign_seasons
from baseball_spiel.estimate.smooth_logit import Sample, fit_shifts
from baseball_spiel.formats.catalog import load_base_running, load_kernel
from baseball_spiel.model import zone
from baseball_spiel.model.base_out import BaseOutState
from baseball_spiel.model.base_running import index_of
from baseball_spiel.model.repertoire import BY_FAMILY, BY_TYPE, TYPES
from baseball_spiel.model.rules import RESULTS, both_actions
from baseball_spiel.model.surface import confusion
from baseball_spiel.pitches.classify import HANDED, read_pitches
from tests import synthetic

pytestmark = pytest.mark.filterwarnings("ignore:Small sample")
NEEDS = HANDED.plus(("pitcher",))


@pytest.mark.parametrize("repertoire", [BY_FAMILY, BY_TYPE], ids=["families", "types"])
@pytest.mark.parametrize("accuracy", [0.5, 0.8])
def test_perception_recovers_what_made_the_swings(repertoire, accuracy):
    cells, family = zone.every(3), repertoire.family
    moves = np.array(
        [[0, 0], [0.5 * (repertoire == BY_TYPE), 0.9], [-0.3 * (repertoire == BY_TYPE), 0.6]]
    )
    illusions = moves[family, None] - moves
    seen = zone.distance_outside(
        zone.CELL_X[cells] + illusions[..., :1], zone.CELL_Z[cells] + illusions[..., 1:]
    )
    tempted = perception.special.ndtr((0.1 - seen) / 0.3)
    swing = 0.001 + 0.998 * 0.9 * (confusion(accuracy)[family][..., None] * tempted).sum(axis=1)
    decisions = np.zeros((3, len(family), zone.CELLS, 2))
    decisions[:, :, cells] = both_actions(swing) * np.exp(-zone.CELL_DISTANCE[cells, None])
    found = perception.fit_perception(decisions, repertoire)
    assert found[:2] == pytest.approx((0.3, accuracy), abs=0.01)
    assert found.illusions == pytest.approx(illusions, abs=0.02)


def test_control_is_measured_within_a_pitcher_with_the_tilt_of_his_arm(few_games):
    random, size = np.random.default_rng(0), 12_000
    rows = few_games.sample(size, replace=True, random_state=0).drop(columns="game_pk")
    rows = rows.assign(balls=3, strikes=1, pitch_type=random.choice(["FF", "SL"], size))
    miss = random.multivariate_normal([0, 0], [[1, -0.4], [-0.4, 1]], size) * [0.5, 0.7]
    miss *= np.where(rows["pitch_type"] == "SL", 1.3, 1)[:, None]
    own_spot = rows["pitcher"] % 5 / 2 - 1
    rows = rows.assign(
        plate_x=own_spot + miss[:, 0] * np.where(rows["p_throws"] == "R", 1, -1),
        plate_z=2.5 + miss[:, 1],
    )
    with pytest.warns(Notice, match="filter"):
        spread, tilt, tail = control.fit_control_by_type(read_pitches(rows, NEEDS))
    assert spread[[0, 3]] == pytest.approx(np.array([[0.5, 0.7], [0.65, 0.91]]), abs=0.02)
    assert [tilt[0], tilt[3]] == pytest.approx([-0.4, -0.4], abs=0.03)
    assert tail < 0.01
    assert spread[TYPES.index("sweeper")] == pytest.approx(spread[3])


def test_the_tail_is_that_of_students_distribution():
    random = np.random.default_rng(0)
    squares = random.chisquare(2, 400_000) / random.chisquare(16, 400_000)
    assert 1 / control._tail(squares) == pytest.approx(16, abs=1)


def test_shifts_are_pooled_by_how_much_the_groups_differ():
    random = np.random.default_rng(0)
    design = np.column_stack([np.ones(300), random.normal(size=(300, 3))])

    def fitted(real):
        chances = np.exp(design @ real)
        counts = random.multinomial(5, chances / chances.sum(axis=-1, keepdims=True))
        return fit_shifts([Sample(design, own) for own in counts])

    real = random.normal(0, 0.3, (12, 4, 3))
    assert fitted(real) == pytest.approx(real - real.mean(axis=-1, keepdims=True), abs=0.2)
    assert np.abs(fitted(0 * real)).mean() < 0.01  # unpooled, it would be 0.03


@pytest.mark.slow
def test_a_small_fit_makes_a_game_and_predicts_its_own_league_better(few_games):
    fitted = fit(
        pd.concat([few_games, few_games[:50].assign(game_date="2025-05-01", game_pk=1)]),
        model="mlb",
    )
    assert fitted.dropped == {"too_few_of_its_season": 50}
    fitted.save("own.json")
    unseen = read_pitches(synthetic.games(10, seed=1), NEEDS)
    assign_seasons(unseen, 2024)
    own, bundled = (
        baseline_of(load_kernel(k), unseen).log_losses(unseen).mean()
        for k in ("own.json", "mlb_types")
    )
    assert own < bundled - 0.005
    first = solve("python_mlb_baseball(kernel=own.json,season=2026,max_fouls=0)", "habits").rows[0]
    assert sum(share for pitch, share in first.pitch_mix.items() if "sinker" in pitch) < 0.15


@pytest.mark.parametrize(
    ("code", "kind"),
    [
        ("FA", "four_seam"),
        ("FT", "sinker"),
        ("SV", "sweeper"),
        ("KC", "curveball"),
        ("FO", "splitter"),
    ],
)
def test_rare_codes_go_to_the_nearest_type(few_games, code, kind):
    assert TYPES[read_pitches(few_games[:1].assign(pitch_type=code), NEEDS)["type"][0]] == kind


def test_base_running_recovers_the_made_up_leagues_rules(league):
    fitted = fit_base_running(league.sample(frac=1, random_state=0))
    fitted.save("running.csv")
    running, account = load_base_running("running.csv"), fitted.to_dict()
    # There a single moves each runner one base.
    moves = running.transitions[index_of(BaseOutState(1, 0)), RESULTS.index("single")]
    assert moves[index_of(BaseOutState(12, 0)), 0] > 0.97
    assert account["rows_read"] == fitted.plays + sum(account["dropped"].values())
    assert account["dropped"]["no_next_batter"] == 220
    assert running.run_expectancy == pytest.approx(fitted.runs)
    assert solve("python_baseball(base_running=running.csv,payoff=wins)").exploitability < 1e-12


def test_a_thin_cell_borrows_from_the_same_play_with_other_outs(league, monkeypatch):
    monkeypatch.setattr("baseball_spiel.estimate.base_running.ENOUGH", 0)
    rows = league.assign(
        events=league["events"].mask(
            league.eval("outs_when_up == 1 and events == 'single'"), "double"
        )
    )
    fit_base_running(rows).save("running.csv")
    moves = load_base_running("running.csv").transitions[
        index_of(BaseOutState(1, 1)), RESULTS.index("single")
    ]
    assert moves[index_of(BaseOutState(12, 1)), 0] > 0.97


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda f: f.drop(columns=["on_1b", "bat_score"]), "no runners or no scores"),
        (lambda f: f.assign(on_1b=None, on_2b=None, on_3b=None), "runners and scores"),
        (lambda f: f.assign(bat_score=None), "runners and scores"),
        (lambda f: f[f["batter"] == synthetic.SLUGGER], "whole games"),
    ],
)
def test_base_running_says_what_the_file_lacks(league, spoil, message):
    with pytest.raises(InputError, match=message):
        fit_base_running(spoil(league))
