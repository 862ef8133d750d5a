import numpy as np
import pyspiel
import pytest

import baseball_spiel
from baseball_spiel import InputError, Notice, score, solve
from baseball_spiel.formats.catalog import load_kernel
from baseball_spiel.model import zone
from baseball_spiel.model.repertoire import TYPES
from baseball_spiel.model.rules import TAKE
from baseball_spiel.model.surface import BAND_EDGES, confusion
from tests.support import Network

MLB = "python_mlb_baseball"
MLB_VALUE = -0.019759628165
SMALL = f"{MLB}(balls=2,strikes=1,max_fouls=0,batter_side=L,pitches=sinker_in+sweeper_down_away)"


def _surface(settings):
    return pyspiel.load_game(f"{MLB}({settings})").model.kernel.surface


def test_its_defaults_and_its_value_never_change():
    game = pyspiel.load_game(MLB)
    expected = {
        "kernel": "mlb_types",
        "base_running": "mlb_2024",
        "run_expectancy": "fixed_point",
        "max_fouls": 20,
        "payoff": "runs",
        "pitcher_hand": "R",
        "batter_side": "R",
        "season": 2024,
    }
    assert expected.items() <= game.get_parameters().items()
    assert game.model.kernel.pitches[0] == "four_seam_up_in" and game.num_distinct_actions() == 152
    assert solve(game).value == pytest.approx(MLB_VALUE, abs=1e-9)
    pyspiel.random_sim_test(game.changed(payoff="wins", lead=-1), 2, serialize=True, verbose=False)


def test_the_other_methods_and_score_agree_on_it():
    exact = solve(SMALL)
    for method in ("history_tree", "lp"):
        assert solve(SMALL, method).value == pytest.approx(exact.value, abs=1e-9)
    assert baseball_spiel.verify(SMALL.replace("balls=2", "balls=1")).passed
    found = score(MLB, Network(), "observation")
    assert -found.best_response_values[0] < MLB_VALUE < found.best_response_values[1]


def test_the_kernel_is_that_of_simulated_pitches():
    kernel, random, throws = load_kernel("mlb_types"), np.random.default_rng(0), 300_000
    surface, kind = kernel.surface, TYPES.index("sweeper")
    spread, tilt = surface.control[kind], surface.tilt[kind]
    covariance = np.outer(spread, spread) * [[1, tilt], [tilt, 1]]
    freedom = 1 / surface.tail
    wildness = np.sqrt((freedom - 2) / random.chisquare(freedom, (throws, 1)))
    misses = wildness * random.multivariate_normal([0, 0], covariance, throws)
    x, z = (zone.TYPE_AIMS["down_away"] + misses).T
    look = random.choice(3, throws, p=confusion(surface.family_accuracy)[1])
    away, up = surface.illusions[kind, look].T
    seen = zone.distance_outside(x + away, z + up) + random.normal(
        0, surface.location_noise, throws
    )
    simulated = np.zeros((3, 6, 9))
    outcomes = surface.outcomes()[0, kind, TAKE, 1, 2, zone.cell_of(x, z)]
    np.add.at(simulated, (look, np.digitize(seen, BAND_EDGES)), outcomes / throws)
    summed = kernel.probabilities[1, 2, 0, kernel.pitches.index("sweeper_down_away"), :, TAKE]
    assert summed == pytest.approx(simulated.reshape(18, 9), abs=0.003)


def test_mirrored_pairs_share_the_tilt_and_the_perception():
    right, left, opposite = map(_surface, ("", "pitcher_hand=L,batter_side=L", "batter_side=l"))
    assert right.tilt == left.tilt == tuple(-tilt for tilt in opposite.tilt) and max(right.tilt) < 0
    assert np.array_equal(right.illusions, left.illusions)
    # A same-handed batter sees a sweeper nearer to him than it is, and a sinker further.
    away = [surface.illusions[[TYPES.index("sweeper"), 1], 0, 0] for surface in (right, opposite)]
    assert np.sign(away).tolist() == [[-1, 1], [1, -1]]


def test_habits_show_the_platoon_splits_and_the_seasons():
    found = {
        h + s: solve(f"{MLB}(pitcher_hand={h},batter_side={s})", "habits")
        for h in "RL"
        for s in "RL"
    }
    assert found["LL"].value - found["LR"].value == pytest.approx(-0.020, abs=0.008)
    assert found["RL"].value - found["RR"].value == pytest.approx(0.015, abs=0.008)
    with pytest.warns(Notice, match="the nearest is used: 2026"):
        later = solve(f"{MLB}(season=2031)", "habits")
    assert later.value == solve(f"{MLB}(season=2026)", "habits").value
    assert later.outcomes["walk"] - found["RR"].outcomes["walk"] == pytest.approx(0.014, abs=0.005)


def test_hands_and_seasons_leave_the_released_games_alone():
    with pytest.warns(baseball_spiel.Notice, match="no use for pitcher_hand, batter_side, season"):
        changed = solve("python_baseball(pitcher_hand=L,batter_side=L,season=2026)")
    assert changed.value == solve("python_baseball").value


def test_its_plots_and_tables_name_the_types_and_the_unit(run):
    solution = solve(f"{MLB}(payoff=wins,inning=9,max_fouls=0)", "habits")
    assert "four_seam" in [
        text.get_text() for text in baseball_spiel.plot_aims(solution).legends[0].texts
    ]
    assert "milli-wins" in baseball_spiel.plot_leverage(solution).get_suptitle()
    done = run("solve", f"--game={MLB}", "--payoff=wins", "--lead=-2", "--max_fouls=0")
    assert "down 2; RHP against RHB, 2024" in done.out and " runs" not in done.out


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ("pitcher_hand=S", "Choose from: R, L"),
        ("batter_side=both", "Choose from: R, L"),
        ("season=24", "from 1900"),
        ("half=middle", "Choose from: top, bottom"),
        ("inning=0", "from 1 to 50"),
        ("payoff=money", "Choose from: runs, wins"),
    ],
)
def test_bad_settings(settings, message):
    with pytest.raises(InputError, match=message):
        pyspiel.load_game(f"{MLB}({settings})")
