import io
from itertools import product

import numpy as np
import pytest

from baseball_spiel import InputError, plot_path, solve, strategy_along
from tests.support import CARDS, CUES, ONE_CARD, TINY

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


CARD_PATH = "offspeed_chase:take:ball,fastball_top:swing:strike"


@pytest.fixture(scope="module")
def with_cards():
    return solve(CARDS, iterations=6)


def _by_deal(solution, pitches):
    """[pitcher's card, batter's card]: the chance of the path so far, move by move in OpenSpiel."""
    words, chances = CARD_PATH.replace(",", ":").split(":")[: 3 * pitches], np.ones((3, 2))
    for i, j in product(range(3), range(2)):
        state = solution.game.new_initial_state().child(i).child(j)
        for word in words:
            play = state.chance_outcomes() if state.is_chance_node() else solution.policy(state)
            chances[i, j] *= dict(play)[move := state.string_to_action(word)]
            state.apply_action(move)
    return chances


@pytest.mark.parametrize("cards", [None, (2, 1)])
def test_beliefs_follow_bayes_rule(with_cards, cards):
    along = strategy_along(with_cards, CARD_PATH, cards=cards)
    for pitches, row in enumerate(along.itertuples()):
        joint = _by_deal(with_cards, pitches)
        of_pitcher, of_batter = (joint[:, 1], joint[2]) if cards else (joint.sum(1), joint.sum(0))
        assert [*row.batter_belief.values()] == pytest.approx(of_pitcher / of_pitcher.sum())
        assert [*row.pitcher_belief.values()] == pytest.approx(of_batter / of_batter.sum())
        assert row.reach == pytest.approx(joint[cards] if cards else joint.mean())
        swings = [*row.swing_by_card.values()]
        assert row.swing == pytest.approx(swings[1] if cards else np.average(swings, 0, of_batter))
    assert np.ptp([*along["batter_belief"][2].values()]) > 0.1


def test_the_plot_draws_both_beliefs(with_cards):
    figure = plot_path(with_cards, CARD_PATH, cards=(2, 1))
    figure.savefig(io.BytesIO(), format="png", dpi=30)
    along = strategy_along(with_cards, CARD_PATH, cards=(2, 1))
    for panel, believer in zip(figure.axes[1:], ("batter", "pitcher"), strict=True):
        expected = np.transpose([[*row.values()] for row in along[f"{believer}_belief"]])
        assert np.array_equal([line.get_ydata() for line in panel.lines], expected)
        assert panel.lines[-1].get_label().endswith("(dealt)")


def test_the_command_shows_cards_and_beliefs(run):
    command = "solve", f"--game={CARDS}", "--iterations=6", f"--path={CARD_PATH}", "--cards=2,1"
    found, shown = run(*command, "--format=json").json, run(*command).out
    assert f"face up it is {found['face_up_value']:+.6f}" in shown
    assert f"{found['path'][2]['batter_belief']['2']:.0%}" in shown.partition("batter's belief")[2]
    assert len(run(*command[:3], "--format=csv").out.splitlines()) == 1 + 4 * (1 + 3 + 2)


@pytest.mark.parametrize(
    ("game", "cards", "message"),
    [(TINY, (0, 0), "no cards"), (ONE_CARD, (0, 1), "from 0 to 0"), (ONE_CARD, 0, "Give the")],
)
def test_bad_cards(game, cards, message):
    with pytest.raises(InputError, match=message):
        strategy_along(solve(game), "offspeed_chase:take:ball", cards=cards)
