import pandas as pd
import pytest

from baseball_spiel import InputError
from baseball_spiel.formats.catalog import load_run_expectancy
from baseball_spiel.model.base_out import BASE_OUT_STATES
from tests.support import ROOT

TABLE = {base_out: (index + 1) / 8 for index, base_out in enumerate(BASE_OUT_STATES)}
TYPED = "bases,outs,runs\n" + "".join(f"{b},{o},{runs}\n" for (b, o), runs in TABLE.items())


@pytest.mark.parametrize(
    "text",
    [
        TYPED,
        TYPED.upper().encode("utf-16"),
        "Run expectancy, typed\r\n\r\n" + TYPED.replace(",", ";").replace(".", ","),
    ],
    ids=["plain", "wide and upper case", "title and decimal commas"],
)
def test_typed_tables(saved, text):
    assert load_run_expectancy(saved(text)) == TABLE


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("123,2,3.0\n", "", "no row for bases=123, outs=2"),
        ("123,2,3.0", "123,1,3.0", "line 25 gives bases loaded, one out a second value"),
        ("123,2,3.0", "4,2,3.0", "line 25: Unknown bases 4"),
        ("123,2,3.0", "1_3x,2,3.0", "whole numbers"),
        ("123,2,3.0", "123,2,-1", "line 25: runs is '-1'"),
        ("runs\n0,0,0.125", "runs,format_version\n0,0,0.125,2", "newer release"),
    ],
)
def test_faults_are_named(saved, old, new, message):
    with pytest.raises(InputError, match=message):
        load_run_expectancy(saved(TYPED.replace(old, new)))


def test_bundled_tables_are_the_published_ones():
    published = pd.read_csv(ROOT / "data/published/run_expectancy.csv", index_col=[0, 1])
    published["tango_mean"] = published.mean(axis=1)
    for name, runs in published.items():
        assert load_run_expectancy(name) == pytest.approx(runs.to_dict(), abs=1e-12)
