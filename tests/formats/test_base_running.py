import numpy as np
import pytest

from baseball_spiel import InputError
from baseball_spiel.formats import catalog

TEXT = catalog.locate("base_running", "mlb_2024").read_text()
HEADER = TEXT.splitlines()[0]


def test_a_spreadsheets_spelling_gives_the_same_table(saved):
    found = catalog.load_base_running(
        saved(TEXT.upper().replace(",", ";").replace(".", ",").encode("utf-16"))
    )
    assert np.array_equal(found.transitions, catalog.load_base_running("mlb_2024").transitions)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "single with bases empty, no outs sum to"),
        ("0,0,bunt,1,0,0,1,0.1,1", "line 2: Unknown result 'bunt'"),
        ("0,0,single,12,0,0,1,0.1,1", "line 2: the runners, outs and runs do not add up"),
        ("0,0,single,1,0,x,1,0.1,1", "runs is 'x'"),
        ("0,0,single,1,0,0,2,0.1,1", "from 0 to 1"),
        ("0,0,single,1,0,0,0.9,0.9,1", "second result_share"),
        ("0,0,single,1,0,0,1,0.1,2", "newer release"),
    ],
)
def test_faults_are_named(saved, line, message):
    likeliest = max(
        (row for row in TEXT.splitlines() if row.startswith("0,0,single")),
        key=lambda row: float(row.split(",")[6]),
    )
    with pytest.raises(InputError, match=message):
        catalog.load_base_running(
            saved(TEXT.replace(likeliest + "\n", "").replace(HEADER, f"{HEADER}\n{line}"))
        )
