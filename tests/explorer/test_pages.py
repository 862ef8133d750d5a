"""What the explorer's pages say, read without a browser."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import baseball_spiel
from baseball_spiel.evaluation.choices import choices_in
from baseball_spiel.explorer.addresses import practice_at, spot_at
from baseball_spiel.explorer.practice import Practice
from baseball_spiel.explorer.spots import leak_rows
from baseball_spiel.formats.catalog import DATA
from baseball_spiel.policies.given import as_policy
from tests.explorer.reading import client_of, links, next_links, poor, text_of
from tests.support import (
    CARDS,
    CUES,
    ONE_CARD,
    REMATCH,
    TINY,
    TYPED_KERNEL,
    all_states,
    network,
    reach_of,
)

PATH = "offspeed_chase:take:ball,fastball_top:swing:strike"
MARKUP = "<img src=x>: a,b%2C&"


def _spots(choices, query, path=""):
    yield (spot := spot_at(choices, query | {"path": path}))
    for move in spot.options:
        yield from _spots(choices, query, move.path)


@pytest.mark.parametrize(
    ("game", "query"),
    [(CUES.replace("balls=2", "balls=1"), {}), (CARDS.replace("strikes=2", "strikes=1"), {}),
     (CARDS.replace("strikes=2", "strikes=1"), {"batter": "1"})],
)  # fmt: skip
def test_clicks_lead_to_every_state_with_the_chance_that_openspiel_gives_it(game, query):
    choices, expected = poor(game), {}
    for state in all_states(choices.game):
        at = state.position
        if min(at.cards) >= 0 and at.cards[1] == int(query.get("batter", at.cards[1])):
            public = at._replace(cards=())
            expected[public] = expected.get(public, 0) + reach_of(choices.policy, state) * (
                1 + len(query)
            )
    found = {spot.end._replace(cards=()): spot.reach for spot in _spots(choices, query)}
    assert found == pytest.approx(expected) and len(found) > 50


def test_beliefs_and_mixes_are_those_of_strategy_along():
    choices = poor()
    along = baseball_spiel.strategy_along(choices.policy, PATH, cards=(2, 0))
    spot = spot_at(choices, {"path": PATH, "pitcher": "2", "batter": "0"})
    for holder, column in enumerate(["batter_belief", "pitcher_belief"]):
        assert spot.beliefs_in(holder) == pytest.approx(
            np.array([[*b.values()] for b in along[column]])
        )
    assert [move.chance for move in spot.options] == pytest.approx(
        [*along["pitch_mix"][2].values()]
    )
    text = text_of(choices, f"/?path={PATH}&pitcher=2&batter=0")
    assert "1 ball, 1 strike; bases empty" in text and "no scouting report" in text
    assert "Max Fried " + " ".join(f"{belief[0]:.0%}" for belief in along["batter_belief"]) in text
    costs = spot.tendencies(0)[2].costs.amounts[0]
    assert f"offspeed chase {along['pitch_mix'][2]['offspeed_chase']:.0%} {costs[1]:.4f}" in text
    assert costs.min() == 0 < costs.max()


def test_a_batters_costs_are_those_of_the_cue_that_he_has_seen():
    choices = poor(CUES)
    for cue, best in ("fastball_heart", 0), ("breaking_way_off", 1):
        spot = spot_at(choices, {"path": f"fastball_up:{cue}"})
        ((values, _),) = choices.values(1, spot.end, 0, [spot.end.cue])
        text = text_of(choices, f"/?path={spot.path}").replace("best", "0")
        costs = re.search(r"swing \d+% (\S+) \S+ take \d+% (\S+)", text)
        assert [*map(float, costs.groups())] == pytest.approx(values[best] - values, abs=1e-4)


def test_costs_have_enough_digits_in_a_lopsided_game():
    choices = poor(f"{TINY}(payoff=wins,inning=9,lead=-9,base_running=mlb_2024)")
    costs = re.findall(r"% (0\.\d+)", text_of(choices, "/"))
    assert any(0 < float(cost) < 4e-6 for cost in costs)


def test_the_longest_plate_appearance_of_pitches_that_are_never_thrown_has_figures():
    solution = baseball_spiel.solve("python_baseball(max_fouls=40)")
    path = ",".join(["fastball_middle:swing:foul"] * 42)
    text = text_of(choices_in(solution.game, solution.policy), f"/?path={path}")
    assert "best" in text and not re.search(r"\bnan\b", text)


@pytest.mark.parametrize("case", [(), (CUES,), ("python_realistic_baseball", "observation")])
def test_each_leak_links_to_its_players_decision_on_a_likely_path(case):
    choices = poor(*case)
    rows = [(player, row) for player in range(2) for row in leak_rows(choices, player)]
    for link, (player, row) in zip(links(choices, "/leaks"), rows, strict=True):
        assert row.spot.mover == player and row.tendency.costs.amounts[0] @ row.tendency.chances > 0
        text = text_of(choices, link)
        assert f"The {('pitcher', 'batter')[player]} chooses" in text and "hardly ever" not in text
    text = text_of(choices, "/leaks")
    sums = re.findall(r"could gain (\S+) .*? every spot (\S+)", text)
    assert len(sums) == 2 and all(float(a) == pytest.approx(float(b), abs=2e-6) for a, b in sums)


@pytest.mark.parametrize("side", ["pitcher", "batter"])
def test_the_others_card_shows_only_at_the_end_and_the_totals_run_on(side):
    choices, address, costs, seen = poor(), f"/play/{side}?seed=5", [], set()
    other = "batter" if side == "pitcher" else "pitcher"
    for played in range(1, 9):
        while "Next plate appearance" not in (text := text_of(choices, address)):
            assert f"The {other} is one of:" in text and "Cost" not in text
            address = next_links(choices, address)[played % 2]
        seen.add(re.search(rf"The {other} was (\w+ \w+)", text)[1])
        costs += map(float, re.findall(r"% (\d\.\d{4})", text))
        total = re.search(rf"After {played} plate appearances?, your choices have cost (\S+)", text)
        assert float(total[1]) == pytest.approx(sum(costs), abs=1e-4 * len(costs))
        assert text == text_of(choices, address)  # reloading counts nothing twice
        address, *to_browse = next_links(choices, address)
        assert f"The {side} chooses" in text_of(choices, to_browse[-1])
    assert len(seen) > 1 and sum(costs) > 0.01


def test_a_batters_page_does_not_give_the_pitch_away():
    choices, pages = poor(), {}
    for seed in range(40):
        end = practice_at(choices, 1, {"seed": str(seed)}).spot.end
        page = client_of(choices).get(f"/play/batter?seed={seed}").text
        pages[end.cards, end.pitch] = re.sub(r"seed=\d+", "", page)
    assert len(pages) > 6 and len(set(pages.values())) == 2  # one for each of his own cards


@pytest.mark.parametrize("player", [0, 1])
def test_costs_and_payoffs_add_up_to_the_best_responses_value_on_average(player):
    choices, sums = poor(), []
    for seed in range(500):
        practice = Practice(choices, player, seed)
        while not practice.spot.is_over:
            practice = practice.after(0)
        sums.append(practice.totals.cost + practice.totals.payoff)
    best = choices.score.best_response_values[player]
    assert np.mean(sums) == pytest.approx(best, abs=3 * np.std(sums) / len(sums) ** 0.5)


@pytest.mark.parametrize(
    ("address", "status", "words"),
    [
        ("/?path=fastball_tip", 400, "Did you mean fastball_top?"),
        ("/?path=fastball_top:take,fastball_top", 400, "Write it as pitch:action:outcome"),
        ("/?path=fastball_top:take:ball:ball", 400, "Write it as pitch:action:outcome"),
        ("/?path=fastball_top:swing:out,fastball_top", 400, "ends before fastball_top"),
        ("/?path=fastball_top:take:double", 400, "Unknown outcome"),
        ("/?pitcher=3", 400, "from 0 to 2"),
        ("/?batter=²", 400, "the batter's card"),
        ("/play/batter?seed=-1", 400, "for seed"),
        ("/play/batter?seed=1&cost=nan", 400, "for cost"),
        ("/play/batter?seed=1&moves=2", 400, "the move 2"),
        ("/play/batter?seed=1&moves=0,0,0,0", 400, "after the end"),
        ("/?pth=fastball_top", 400, "Did you mean path?"),
        ("/?path=fastball_top&path=offspeed_chase", 400, "more than once"),
        ("/leaks?path=fastball_top", 400, "Unknown word in the address"),
        ("/play/batter?seed=1&move=0", 400, "Did you mean moves?"),
        ("/play/batter?moves=0", 400, "has no seed"),
        ("/play/umpire", 404, "no such page"),
        ("/static/explorer.css", 404, "no such page"),
        ("/../setup.cfg", 404, "no such page"),
    ],
)
def test_a_bad_address_gets_a_clear_message(address, status, words):
    assert words in text_of(poor(), address, status)


_WORDS = st.sampled_from([*re.split("([:,])", PATH), "1", "0", "%", " ", "1e999", "9" * 5000])


@given(
    st.sampled_from(["/", "/play/batter", "/play/pitcher"]),
    st.dictionaries(
        st.sampled_from(["path", "pitcher", "batter", "seed", "moves", "played", "cost", "payoff"]),
        st.lists(_WORDS | st.text(max_size=2), max_size=6).map("".join),
    ),
)
def test_no_address_crashes_the_server(page, query):
    assert client_of(poor()).get(page, query_string=query).status_code in (200, 302, 400)


@pytest.mark.parametrize("page", ["/", "/leaks", "/nothing"])
def test_other_host_names_are_refused(page):
    for host in ("example.test", "localhost.example.test:8642", "127.0.0.1.example.test"):
        response = client_of(poor()).get(page, headers={"Host": host})
        assert (response.status_code, "Policy" in response.text) == (400, False)
    assert "Policy" in client_of(poor()).get(page, headers={"Host": "localhost:8642"}).text


def test_names_stay_text_and_any_name_can_be_clicked(saved):
    deck = json.loads((DATA / "deck/mlb_2024.json").read_text())
    deck["pitchers"][0]["name"] = deck["batters"][0]["name"] = MARKUP
    Path("deck.json").write_text(json.dumps(deck))
    kernel = saved(TYPED_KERNEL.replace("heater", f'"{MARKUP}"'))
    games = (
        (CARDS, {"deck": "deck.json"}),
        (ONE_CARD, {"deck": "deck.json"}),
        ("python_baseball", {"kernel": kernel}),
    )
    for game, changes in games:
        choices = choices_in(baseball_spiel.load_game(game, **changes), as_policy(network))
        address, walked = "/", ["/leaks", "/play/pitcher?seed=1"]
        for _ in range(4):
            walked.append(address := next_links(choices, address)[-1 if ":" in address else 0])
        for address in walked:
            assert MARKUP in text_of(choices, address)
            assert "<img" not in client_of(choices).get(address).text
    assert "<img" not in client_of(choices).get("/", query_string={"path": "<img>"}).text


def test_a_rematch_names_its_meetings_and_adds_up_their_payoffs():
    choices, first = poor(REMATCH), "offspeed_chase:take:ball,fastball_top:swing:single"
    text = text_of(choices, f"/?path={first}")
    assert "0 balls, 0 strikes; bases empty, no outs; meeting 2 of 2" in text
    assert "Meeting 1 ends: single, worth +0.3780 runs to the batter" in text
    text = text_of(choices, f"/?path={first},fastball_top:take:strike")
    assert "Meeting 2 ends: strikeout" in text and "meetings are worth +0.1510 runs" in text
    assert "of meeting 2" in text_of(choices, "/leaks")
    practice = Practice(choices, 1, seed=0)
    while not practice.spot.is_over:
        practice = practice.after(0)
    assert [each.move.thrown for each in practice.review] == [0, 1]
    assert "Next series" in text_of(choices, "/play/batter?seed=0&moves=0,0")
