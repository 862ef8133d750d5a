import io

import numpy as np
import pytest
from matplotlib.text import Text
from open_spiel.python.policy import UniformRandomPolicy

import baseball_spiel
from baseball_spiel import InputError, load_game, solve
from baseball_spiel.report.tables import solution_tables
from tests.support import CARDS, EXPECTED, ROOT, TINY, TYPED_KERNEL, Network


def _drawn(figure):
    figure.savefig(io.BytesIO(), format="png", dpi=30)
    return figure.axes


def test_the_leverage_map_shows_the_printed_figures():
    solution = solve(f"{TINY}(balls=4,strikes=3,bases=3)")
    (panel,) = _drawn(baseball_spiel.plot_leverage(solution, player="pitcher"))
    shown = [float(text.get_text()) for text in panel.texts]
    assert shown == np.ravel(EXPECTED["printed_in_the_paper"]["bases=3,outs=0"]).tolist()


def test_swing_rates_stand_beside_the_leagues():
    solution = solve("python_baseball")
    ours, league = _drawn(baseball_spiel.plot_swing_rates(solution))[0].containers
    assert ours.datavalues == pytest.approx(solution.counts["swing"].to_numpy())
    assert league.datavalues[[0, -1]].round(3).tolist() == [0.321, 0.704]


def test_aims_are_drawn_where_their_names_say():
    solution = solve("python_realistic_baseball(pitches=fastball_up_and_in)")
    panels = _drawn(baseball_spiel.plot_aims(solution))
    x, z = panels[0].patches[-1].center
    assert len(panels) == 12 and x < 0 < z


def test_a_path_shows_both_strategies():
    solution, path = solve(TINY), "offspeed_chase:take:ball"
    *mix, swings = _drawn(baseball_spiel.plot_path(solution, path))[0].containers
    along = baseball_spiel.strategy_along(solution, path)
    assert sum(bars.datavalues for bars in mix) == pytest.approx([1, 1])
    assert swings.datavalues == pytest.approx(along["swing"].to_numpy())


def test_any_pitch_name_is_drawn_as_text(saved):
    saved(TYPED_KERNEL.replace("hook", r"$\hook$"))
    solution = solve("python_baseball(kernel=typed.csv)")
    panels = _drawn(baseball_spiel.plot_strategy(solution))
    assert any("hook" in text.get_text() for text in panels[0].texts)
    with pytest.raises(InputError, match="Use plot_strategy"):
        baseball_spiel.plot_aims(solution)


def test_convergence_is_log_log():
    results = baseball_spiel.load_benchmark(ROOT / "tests/stored/benchmark_v1.json")
    by_iteration, by_time = _drawn(baseball_spiel.plot_convergence(results))
    assert (by_time.get_xscale(), by_time.get_yscale()) == ("log", "log")
    scores = [point["exploitability"] for point in results.runs[0]["trace"]]
    assert list(by_iteration.lines[0].get_ydata()) == scores


def test_scaling_shows_the_time_to_each_target():
    results = baseball_spiel.load_benchmark(ROOT / "tests/stored/benchmark_v1.json")
    run = results.runs[0]
    point = min(run["trace"], key=lambda point: point["exploitability"])
    reached, missed = _drawn(baseball_spiel.plot_scaling(results, [point["exploitability"], -1]))[
        :2
    ]
    assert reached.lines[0].get_xydata().tolist() == [[run["nonzeros"], point["seconds"]]]
    assert (len(missed.lines[0].get_xdata()), len(missed.lines[1].get_xdata())) == (0, 1)


def _words(figure):
    return " ".join(text.get_text() for text in figure.findobj(Text)).lower()


@pytest.mark.parametrize(
    ("make", "name"),
    [
        (lambda: baseball_spiel.summarize(UniformRandomPolicy(load_game(TINY))), "Given policy"),
        (lambda: baseball_spiel.summarize(Network(), game=CARDS), "Given policy"),
        (lambda: solve(CARDS, iterations=1), "Unfinished solve"),
        (lambda: solve(CARDS), "Near equilibrium"),
        (lambda: solve(CARDS, "lp"), "Equilibrium"),
    ],
)
def test_only_an_equilibrium_is_called_one(make, name):
    solution = make()
    *_, beside_the_league = solution_tables(solution)
    assert beside_the_league.columns[1].header == name
    words = _words(baseball_spiel.plot_swing_rates(solution))
    assert name.lower() in words and ("equilibrium" in words) == ("quilibrium" in name)


def test_a_plot_of_different_kinds_of_play_names_each():
    both = [solve(TINY), baseball_spiel.summarize(UniformRandomPolicy(load_game(TINY)))]
    for plot in (baseball_spiel.plot_swing_rates, lambda s: baseball_spiel.plot_path(s, "")):
        words = _words(plot(both))
        assert "equilibrium: bases empty" in words and "given policy: bases empty" in words
