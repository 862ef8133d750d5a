import pandas as pd
import pytest

from baseball_spiel import Notice
from baseball_spiel.model.kernel import ZONE_PITCHES
from baseball_spiel.model.rules import ACTIONS, NONE, OUTCOMES
from baseball_spiel.pitches.classify import LOCATED, MOVES, read_pitches

ROW = {
    "pitch_type": "FF",
    "zone": 5,
    "description": "ball",
    "events": None,
    "balls": 0,
    "strikes": 0,
    "game_type": "R",
}
IN_PLAY = {"description": "hit_into_play"}


def _rows(*changes, needs=MOVES, **options):
    return read_pitches(pd.DataFrame([ROW | change for change in changes]), needs, **options)


@pytest.mark.parametrize(
    ("change", "move"),
    [
        ({"pitch_type": "FC", "zone": 2}, "fastball_top take ball"),
        ({"pitch_type": "KN", "zone": 9}, "offspeed_bottom take ball"),
        ({"pitch_type": "ST", "zone": 14}, "offspeed_chase take ball"),
        ({"description": "called_strike", "game_type": "W"}, "fastball_middle take strike"),
        ({"description": "hit_by_pitch"}, "fastball_middle take hit_by_pitch"),
        ({"description": "foul"}, "fastball_middle swing foul"),
        ({"description": "foul_tip"}, "fastball_middle swing strike"),
        ({"description": "foul_bunt"}, "fastball_middle swing strike"),
        (IN_PLAY | {"events": "field_error"}, "fastball_middle swing single"),
        (IN_PLAY | {"events": "sac_fly"}, "fastball_middle swing out"),
        (
            {"description": "hit_into_play_score", "events": "triple"},
            "fastball_middle swing triple",
        ),
    ],
)
def test_a_row_becomes_a_move(change, move):
    rows = _rows(change)
    names = {"pitch": ZONE_PITCHES, "action": ACTIONS, "outcome": OUTCOMES}
    assert " ".join(words[rows[column][0]] for column, words in names.items()) == move


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"pitch_type": "PO"}, "pitch_type"),
        ({"pitch_type": None, "zone": None}, "pitch_type"),
        ({"zone": None}, "zone"),
        ({"zone": 10}, "zone"),
        ({"description": "intent_ball"}, "description"),
        ({"events": "catcher_interf"}, "catcher_interference"),
        ({"balls": 4}, "count"),
        ({"strikes": None}, "count"),
        ({"game_type": "E"}, "spring_or_exhibition"),
    ],
)
def test_a_dropped_row_is_counted_once_under_its_reason(change, reason):
    rows = _rows(*[{}, IN_PLAY | {"events": "single"}, {"description": "foul"}] * 7, change)
    assert (rows.rows_read, len(rows), rows.dropped) == (22, 21, {reason: 1})


def test_a_large_loss_draws_a_notice():
    with pytest.warns(Notice, match="dropped for their zone"):
        _rows({}, {"zone": None})


def test_spring_games_can_be_kept():
    assert len(_rows({}, {"game_type": "S"}, spring=True)) == 2


def test_locations_are_relative_to_the_batter():
    at = {"plate_x": 0.5, "plate_z": 3.0, "sz_top": 3.0, "sz_bot": 1.4}
    rows = _rows(at | {"stand": "R"}, at | {"stand": "L"}, needs=LOCATED)
    assert rows["x"].tolist() == [0.5, -0.5]
    assert rows["z"] == pytest.approx([(3.41 - 1.6) / 2] * 2, abs=1e-6)


def test_the_previous_pitch_comes_from_the_key_and_not_from_the_order():
    key = {"game_pk": 1, "at_bat_number": 1}
    rows = _rows(
        key | {"pitch_number": 4, "balls": 3},
        key | {"pitch_number": 2, "balls": 1},
        key | {"pitch_number": 1, "pitch_type": "CH"},
    )
    assert rows["after_family"].tolist() == [0, 3, NONE]
