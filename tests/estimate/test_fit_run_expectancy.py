import pytest

from baseball_spiel import InputError, fit_run_expectancy
from baseball_spiel.formats.catalog import load_run_expectancy
from tests.synthetic import ACE

pytestmark = pytest.mark.filterwarnings("ignore:Small sample")
HALF = ["game_pk", "inning", "inning_topbot"]


def test_it_is_the_mean_of_runs_to_the_end_of_the_inning(league):
    fitted = fit_run_expectancy(league.sample(frac=1, random_state=0))
    rest = league.groupby(HALF)["post_bat_score"].transform("max") - league["bat_score"]
    chosen = league.eval(
        "inning <= 8 and pitch_number == 1 and outs_when_up == 1"
        " and on_1b.notna() and on_2b.isna() and on_3b.isna()"
    )
    assert fitted.plate_appearances[1, 1] == chosen.sum()
    assert fitted.runs[1, 1] == pytest.approx(rest[chosen].mean())
    assert fitted.to_dict()["dropped"] == {"after_the_eighth": (league["inning"] == 9).sum()}
    fitted.save("runs.csv")
    assert load_run_expectancy("runs.csv") == pytest.approx(fitted.runs)


def test_a_half_inning_that_was_cut_off_is_left_out(few_games):
    rows = few_games[few_games["inning"] <= 3]
    last = rows.eval("inning == 3 and inning_topbot == 'Bot'")
    assert fit_run_expectancy(rows).to_dict()["dropped"] == {"partial_half_inning": last.sum()}


def test_one_batters_rows_are_refused(league):
    with pytest.raises(InputError, match="complete half-innings"):
        fit_run_expectancy(league[(league["pitcher"] == ACE) & (league["outs_when_up"] == 1)])
