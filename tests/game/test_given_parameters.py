"""A parameter that the user gave is honoured, or a notice says that it was not."""

import pickle

import pyspiel
import pytest

from baseball_spiel import Notice, load_game, solve, win_expectancy

pytestmark = pytest.mark.filterwarnings("error::baseball_spiel.Notice")
REALISTIC, RUNNING = "python_realistic_baseball", "base_running=mlb_2024"


def _table(game):
    return game.get_parameters()["run_expectancy"]


@pytest.mark.parametrize("load", [load_game, pyspiel.load_game])
@pytest.mark.parametrize(
    ("name", "table"), [(REALISTIC, "mlb_2024"), ("python_baseball", "tango_2010_2015")]
)
def test_the_default_run_expectancy_can_be_asked_for(load, name, table):
    asked, silent = load(f"{name}({RUNNING},run_expectancy={table})"), load(f"{name}({RUNNING})")
    assert (_table(asked), _table(silent)) == (table, "fixed_point")
    assert asked.model.run_expectancy == load(name).model.run_expectancy
    assert (asked.model.utilities != silent.model.utilities).any()
    for game in (asked, silent):
        copies = load(str(game)), pickle.loads(pickle.dumps(game)), load_game(game, outs=1)
        assert {_table(copy) for copy in copies} == {_table(game)}


def test_a_game_object_knows_what_was_asked_for():
    silent, asked = (pyspiel.load_game(REALISTIC, p) for p in ({}, {"run_expectancy": "mlb_2024"}))
    for game, table in ((silent, "fixed_point"), (asked, "mlb_2024")):
        for copy in (game, pickle.loads(pickle.dumps(game)), load_game(game, outs=1)):
            assert _table(load_game(copy, base_running="mlb_2024")) == table


def test_where_openspiel_hides_what_was_given_there_is_a_notice():
    everything = load_game(REALISTIC).get_parameters() | {"base_running": "mlb_2024"}
    with pytest.warns(Notice, match="run_expectancy is fixed_point"):
        assert _table(pyspiel.load_game(REALISTIC, everything)) == "fixed_point"
    assert _table(load_game(REALISTIC, **everything)) == "mlb_2024"


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ("postseason=true", "only with payoff=wins"),
        ("payoff=wins,run_expectancy=mlb_2024", "run_expectancy is not used"),
        ("season=2025", "no use for season"),
        ("kernel=paper,max_fouls=2", "no fouls"),
    ],
)
def test_a_parameter_with_no_effect(settings, message):
    with pytest.warns(Notice, match=message):
        load_game(f"python_baseball({settings})")


def test_flags_with_no_effect(run):
    assert "no use for --bases" in run("solve", "--game=tiny", "--all_records", "--outs=1").err


def test_postseason_extra_innings_start_with_the_bases_empty(run):
    assert win_expectancy(10) == pytest.approx(0.339, abs=5e-4)
    for inning in (1, 9, 10, 14):
        assert win_expectancy(inning, postseason=True) == pytest.approx(0.5, abs=1e-12)
    assert win_expectancy(10, lead=1, outs=2, postseason=True) == pytest.approx(
        win_expectancy(9, lead=1, outs=2), abs=1e-12
    )
    wins = "python_baseball(payoff=wins,bases=3,inning={})"
    tenth = run("solve", f"--game={wins.format(10)}", "--postseason", "--format=json").json
    assert tenth["value"] == pytest.approx(solve(wins.format(9)).value, abs=1e-12)
    assert tenth["value"] != pytest.approx(solve(wins.format(10)).value, abs=1e-4)
