"""What a coach needs of the pages: a way to each count, the best choice, and plain reasons."""

import re
from pathlib import Path

import pytest

import baseball_spiel
from baseball_spiel.explorer import phrases
from tests.explorer.reading import client_of, html_of, links, poor, solved, text_of, words_of
from tests.support import CARDS, CUES, SEQUENCING, TINY

MLB = "python_mlb_baseball(max_fouls=1)"
BALL = "four_seam_middle:fastball_way_off:take:ball"
TWO_BALLS = f"/?path={BALL},{BALL}"


def test_the_board_leads_to_every_count_in_one_click_and_gives_its_reach():
    choices, rows = solved(MLB), baseball_spiel.solve(MLB).to_dict()["counts"]
    counts = [f"{row['balls']}-{row['strikes']}" for row in rows]
    board = words_of(html_of(choices, "/", 'nav class="boards"'))
    assert board == " ".join(f"{c} {row['reach']:.0%}" for c, row in zip(counts, rows, strict=True))
    for count, link in zip(counts, links(choices, "/", 'nav class="boards"'), strict=True):
        assert words_of(html_of(choices, link, "h1")) == count
        assert "The pitcher chooses" in text_of(choices, link)


@pytest.mark.parametrize(
    ("choices", "depends_on"),
    [(poor, "the pitches so far"), (lambda: solved(SEQUENCING), "the last pitch")],
)
def test_the_board_says_when_it_follows_the_likeliest_way(choices, depends_on):
    choices = choices()
    likeliest = text_of(choices, links(choices, "/", 'nav class="boards"')[-1])
    assert f"depends on {depends_on}. This is the likeliest way to 1-1" in likeliest
    other = text_of(choices, "/?path=fastball_top:take:ball,offspeed_chase:take:strike")
    assert "This is the likeliest" not in other and "follows the likeliest way" in other


def test_a_policy_by_the_count_is_judged_by_the_counts_reach():
    text = text_of(solved(MLB), "/?path=splitter_above:fastball_heart:take:ball")
    assert "hardly" not in text and "the same whichever way it came" in text
    walks = "python_baseball(balls=9)"
    text = text_of(solved(walks), "/?path=" + ",".join(["offspeed_chase:take:ball"] * 8))
    assert "hardly ever gets here. Its chance of getting to 8-0" in text


def test_a_policy_by_history_names_the_rare_choice():
    choices = solved(f"{TINY}(outs=1)", "lp")
    assert "hardly" not in text_of(choices, "/?path=offspeed_chase:take:ball")
    text = text_of(choices, "/?path=fastball_bottom:take:strike,offspeed_chase")
    assert 'hardly ever gets here. At 0-0 , its chance of "fastball bottom" is under 0.01%' in text
    assert text_of(choices, "/leaks").count("There is no leak") == 2


def test_a_review_says_where_the_player_left_the_policys_path():
    choices = solved(f"{TINY}(outs=1)", "lp")
    pitches, seen = choices.game.model.kernel.pitches, set()
    for first in ("fastball_bottom", "offspeed_chase"):
        address = f"/play/pitcher?seed=0&moves={pitches.index(first)}"
        while "Next plate appearance" not in (text := text_of(choices, address)):
            address += f",{pitches.index('offspeed_chase')}"
        assert "," in address
        seen.add((first, "off the policy's path" in text, "Play left the policy's path" in text))
    assert seen == {("fastball_bottom", True, True), ("offspeed_chase", False, False)}


def test_the_best_pitch_is_shown_and_marked_however_rare_it_is():
    choices = solved(MLB, "habits")
    start, kernel = choices.game.new_initial_state(), choices.game.model.kernel
    best = choices.values(0, start.position, 0)[0, 0].argmax()
    mix = choices.policy.action_probabilities(start)
    assert sum(share > mix[best] for share in mix.values()) > 10
    unfolded = words_of(html_of(choices, "/", 'table class="options"'))
    assert f"{phrases.pitch_names(kernel)[best]} {mix[best]:.0%} best" in unfolded


def test_each_type_of_pitch_has_a_zone_with_its_total():
    choices = solved(MLB, "habits")
    mix = baseball_spiel.solve(MLB, "habits").counts["pitch_mix"][0]
    zones = re.findall(r"<figure>.*?</figure>", html_of(choices, "/"), re.DOTALL)
    for zone, kind in zip(zones, ["four_seam", "sinker", "slider"], strict=False):
        shares = [share for pitch, share in mix.items() if pitch.startswith(kind)]
        assert words_of(zone).startswith(f"{phrases.words(kind).capitalize()} {sum(shares):.0%}")
        assert f"{max(shares):.0%}" in words_of(zone).split()[2:]
        places = re.findall(r"grid-area:(\d/\d)", zone)
        assert len(places) == len(set(places)) > 1
    assert len(zones) == 8


def test_a_sound_swing_is_best_if_the_batter_goes_on_as_usual():
    text = text_of(solved(MLB, "habits"), f"{TWO_BALLS},four_seam_middle:fastball_heart")
    assert re.search(r"perfect the policy's swing \d+% 0\.0\d+ best take \d+% best 0\.00", text)
    assert "never adapts" in text and "go on as the policy does" in text
    assert "the policy's swing" not in text_of(solved(MLB), f"{TWO_BALLS},four_seam_middle")


def test_a_pitchs_place_is_called_an_aim_only_where_it_can_miss():
    assert "four-seam aimed at the middle, arrives looking like" in text_of(solved(MLB), TWO_BALLS)
    assert "aim" not in text_of(poor(), "/?path=fastball_top:take:ball")


@pytest.mark.parametrize("page", ["/", "/play/pitcher?seed=0", "/play/batter?seed=0"])
def test_a_first_page_gives_the_goal_and_defines_its_terms(page):
    assert "the runs that the batting team can expect" in words_of(
        html_of(poor(), page, 'p class="goal"')
    )
    terms = re.findall("<dfn>(.*?)</dfn>", html_of(poor(), page))
    assert sorted(terms) == ["card", "chase", "policy", "take"]


def test_the_page_names_the_hands_and_the_kind_of_play():
    assert (
        phrases.hands(baseball_spiel.load_game(MLB, pitcher_hand="L", season=2025))
        == "A left-handed pitcher faces a right-handed batter, in 2025."
    )
    assert "does not tell left-handers" in text_of(poor(), "/")
    assert "really play" in phrases.solved(baseball_spiel.solve(CUES, "habits")).in_short


def test_a_bookmark_of_another_game_or_policy_says_so():
    bookmark = links(poor(), "/", 'nav class="boards"')[-1]
    assert "another game" not in text_of(poor(), bookmark)
    assert "another game" in text_of(poor(CARDS.replace("(", "(outs=2,")), bookmark)
    assert "another game" in client_of(poor(), "another policy").get(bookmark).text
    totals = bookmark.replace("/?", "/play/batter?").split("&")[0] + "&seed=1&played=7"
    assert "After 7" in text_of(poor(), totals)
    assert "After 7" not in client_of(poor(), "another policy").get(totals).text


def test_a_saved_policy_is_known_by_its_contents():
    for name, contents in ("a", "same"), ("b", "same"), ("c", "other"):
        Path(name).write_text(contents)
    a, b, c = (phrases.stored(Path(name)).identity for name in "abc")
    assert a == b != c


def test_a_click_on_the_dealt_name_takes_the_card_back():
    (undo,) = links(poor(), "/?pitcher=1", 'p class="note" id="deal"')
    assert "holds the card" in text_of(poor(), "/?pitcher=1")
    assert "holds the card" not in text_of(poor(), undo)
