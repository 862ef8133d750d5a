import pytest

from baseball_spiel import InputError, solve, strategy_along
from tests.support import CUES, TINY

PATH = "offspeed_chase:take:ball,offspeed_bottom:swing:strike"


@pytest.mark.parametrize("method", ["count_state", "lp"])
def test_each_step_shows_the_play_at_its_count(method):
    along = strategy_along(solve(TINY, method), PATH)
    by_count = solve(TINY).counts.set_index(["balls", "strikes"])
    expected = by_count.loc[[(0, 0), (1, 0), (1, 1)], "swing"]
    assert along["swing"].tolist() == pytest.approx(expected.tolist())
    assert along["then"].tolist() == [step.replace(":", ", ") for step in [*PATH.split(","), ""]]


def test_a_path_with_cues():
    solution = solve(CUES)
    along = strategy_along(solution, [("fastball_up", "fastball_off", "take", "ball")])
    assert along["swing"].tolist() == pytest.approx(solution.counts["swing"].tolist())
    assert along["swing_by_cue"][1] == pytest.approx(solution.counts["swing_by_cue"][1])


@pytest.mark.parametrize(
    ("path", "message"),
    [
        ("offspeed_chase:take", "Write it as pitch:action:outcome"),
        ("offspeed_chase:swing:ball", "Choose from: single"),
        (f"offspeed_chase:swing:out,{PATH}", "ends before"),
    ],
)
def test_bad_paths(path, message):
    with pytest.raises(InputError, match=message):
        strategy_along(solve(TINY), path)
