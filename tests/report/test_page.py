"""The page in a real browser, with the network off."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import baseball_spiel
from baseball_spiel.model import zone
from baseball_spiel.scouting.advice.evidence import Tally
from baseball_spiel.scouting.pages import zone_maps
from tests.support import ROOT, TYPED_KERNEL
from tests.synthetic import ACE, SLUGGER

PHONE, DESKTOP = 360, 1280


@pytest.fixture
def visit(browser):
    context, faults = browser.new_context(offline=True), []

    def note_request(request):
        if not request.url.startswith("data:") and not request.is_navigation_request():
            faults.append(request.url)

    def opened(width):
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(error))
        page.on("request", note_request)
        page.set_viewport_size({"width": width, "height": 800})
        page.goto(Path("report.html").absolute().as_uri())
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        return page

    yield opened
    context.close()
    assert not faults


def test_the_picker_shows_each_records_own_solution(visit):
    baseball_spiel.write_report("python_realistic_baseball(outs=1)", "report.html")
    for width in (PHONE, DESKTOP):
        page = visit(width)
        shown = page.locator("section:visible")
        assert page.locator("#record option").count() == 24
        assert "Bases empty, one out" in shown.inner_text()
        page.select_option("#record", label="Bases loaded, two outs")
        value = baseball_spiel.solve("python_realistic_baseball(bases=123,outs=2)").value
        assert shown.locator(".value").inner_text() == f"{value:+.3f}"
        assert shown.locator(".card svg").count() == 12
        assert shown.locator("table.heat").count() == 3 + 4


def _is_cut_off(page):
    return page.evaluate(
        "[...document.querySelectorAll('.scroll')].some(e => e.scrollWidth > e.clientWidth)"
    )


def test_a_blind_batters_page_says_so_and_has_no_table_of_zeros(visit):
    baseball_spiel.write_report("python_baseball", "report.html")
    page = visit(PHONE)
    shown = page.locator("section:visible")
    for words in ("batter is blind", "reach is the share", "swing and a take are equally good"):
        assert words in shown.inner_text()
    assert shown.locator(".heat caption").all_inner_texts() == [
        "Pitcher: leverage",
        "Pitcher: weighted",
    ]
    assert not _is_cut_off(page)


def test_a_long_mix_is_summed_by_type(visit):
    game = "python_realistic_baseball(max_fouls=0)"
    baseball_spiel.write_report(game, "report.html", method="habits")
    page, mix = visit(PHONE), baseball_spiel.solve(game, "habits").counts["pitch_mix"][0]
    fastballs = sum(share for pitch, share in mix.items() if pitch.startswith("fastball"))
    card = page.locator("section:visible .card").first
    assert f"{fastballs:.0%} fastball" in card.locator("li").all_inner_texts()
    assert card.locator("circle").count() == 8
    assert not re.search("blind|equally good", page.inner_text("body"))


def test_the_papers_three_figures(visit, run):
    assert run("report", f"--flagfile={ROOT}/configs/paper.cfg").status == 0
    widths = visit(PHONE).evaluate("[...document.images].map(image => image.naturalWidth)")
    assert len(widths) == 3 and min(widths) > 500


def test_a_matchup_page_keeps_a_name_as_text(visit, run, league):
    name = "<i id=injected>Ace</i>"
    league[league["pitcher"] == ACE].assign(player_name=name).to_csv("ace.csv")
    options = f"--pitcher={ACE}", "--samples=5", "--game=python_baseball"
    assert run("report", "ace.csv", *options).status == 0
    page = visit(PHONE)
    assert name in page.inner_text("h1") and page.locator("#injected").count() == 0
    assert "runs per 100 plate appearances" in page.locator("section:visible").inner_text()
    assert not _is_cut_off(page)


def test_a_pitch_name_stays_text(visit, saved):
    saved(TYPED_KERNEL.replace("hook", "<i id=injected>"))
    baseball_spiel.write_report("python_baseball(kernel=typed.csv)", "report.html")
    page = visit(DESKTOP)
    assert "<i id=injected>" in page.inner_text("body") and page.locator("#injected").count() == 0


def _sheets(page):
    return {len(re.findall(rb"/Type /Page\b", page.pdf(format=size))) for size in ("Letter", "A4")}


def test_a_plan_fits_a_phone_and_two_sheets_and_keeps_a_name_as_text(visit, run, league):
    name = "<i id=injected>Ace</i>"
    league[league["pitcher"] == ACE].assign(player_name=name).to_csv("ace.csv")
    assert (
        run("plan", "ace.csv", "--samples=5", "--max_fouls=1", "--report=report.html").status == 0
    )
    page = visit(PHONE)
    text = page.inner_text("body")
    assert name in page.inner_text("h1") and page.locator("#injected").count() == 0
    assert not re.search(rf"\w_\w|{ACE}|Nash|mph|Break", text) and "catcher's side" in text
    assert page.locator(".aims svg").count() == 2 * 6 * 2 and _sheets(page) == {2}


def test_a_full_lineup_prints_on_a_sheet_and_one_for_each_batter(visit, league):
    name, tags = (
        "<i id=injected>Maximiliano Featherstonehaugh</i>",
        ["FF", "SI", "FC", "SL", "ST", "CU", "KN", "FS"],
    )
    own = league[(league["pitcher"] == ACE) | (league["batter"] == SLUGGER)]
    own = own.drop(columns="player_name").assign(
        pitch_type=np.resize(tags, len(own)),
        batter_name=np.where(own["batter"] == SLUGGER, name, ""),
        release_speed=90.0,
        pfx_x=1.0,
        pfx_z=1.0,
    )
    with pytest.warns(baseball_spiel.Notice, match="knuckleball"):
        found = baseball_spiel.plan_lineup(own, pitcher=ACE, batters=[SLUGGER], samples=5)
    baseball_spiel.write_report(
        replace(found, plans=found.plans * 15, opponent=name), "report.html"
    )
    page = visit(PHONE)
    assert page.locator("#injected").count() == 0 and page.locator(".lineup tbody tr").count() == 15
    assert name in page.inner_text(".lineup") and name in page.inner_text("h1")
    text = page.inner_text("#batter-15")
    order = [
        "arsenal",
        "Real: batter",
        "Where his pitches went",
        "Damage",
        "Finish",
        "Where to aim",
    ]
    assert sorted(order, key=text.index) == order and "nash" not in text.lower()
    assert "changeup" not in page.inner_text("#batter-15 .advice").lower()
    assert page.locator("#batter-15 .by-type tr").count() == 1 + len(tags)
    assert not _is_cut_off(page)
    first = page.inner_text("#lineup")
    assert first.count("To right-handers") == 1 and first.count("Don't miss") in (1, 16)
    assert "Method." in text and page.inner_text("body").count("Method.") == 1
    assert "Slug." in first and "later games" not in first and "later games" in text
    assert _sheets(page) == {16}


def test_short_pages_have_their_own_sheets_too(visit):
    found = baseball_spiel.plan_lineup(pitcher="R", batters=["L", "R"], game="python_baseball")
    baseball_spiel.write_report(found, "report.html")
    assert _sheets(visit(DESKTOP)) == {3}


def _corners(patch):
    return np.array(re.findall(r"(-?[\d.]+),(-?[\d.]+)", patch.outline), float)


def test_away_is_drawn_away_from_the_batter():
    (right,), (left,) = (zone_maps.aims({"slider_down_away": 1}, side) for side in "RL")
    assert _corners(right).mean(axis=0) == pytest.approx([0.55, 0.68], abs=0.01)
    assert _corners(left).mean(axis=0) == pytest.approx([-0.55, 0.68], abs=0.01)


def test_a_pitcher_who_works_both_edges_is_not_drawn_in_the_middle():
    spots = np.random.default_rng(0).normal([[[-0.8, 0.5]], [[0.8, 0.5]]], 0.3, (2, 150, 2))
    darkest = zone_maps.density(spots.reshape(-1, 2))[-1]
    across, down = _corners(darkest).T
    assert darkest.outline.count("M") == 2 and np.abs(across).min() > 0.3 and down.max() < 0


def test_a_rate_is_drawn_in_its_zone_and_only_with_a_sample():
    patches = zone_maps.rates([Tally(0.5, number) for number in range(13)], 1)
    assert [patch.text for patch in patches] == ["-"] * 5 + ["50"] * 8
    x, y = np.array([(patch.x, patch.y) for patch in patches]).T
    assert zone.statcast_zone(x, -y).tolist() == list(range(13))


@pytest.mark.filterwarnings("ignore::baseball_spiel.Notice")
@pytest.mark.parametrize("tags", [["FF", "SL"], ["FF", "SI", "FC", "SL", "ST", "CU", "CH", "FS"]])
def test_the_hitters_get_one_sheet_that_fits_a_phone(visit, run, league, tags):
    name, own = "<i id=injected>Ace</i>", league[league["pitcher"] == ACE]
    own.assign(player_name=name, pitch_type=np.resize(tags, len(own)), release_speed=90).to_csv(
        "a.csv"
    )
    done = run("plan", "a.csv", "--samples=0", "--report=report.html", "--report_for=hitters")
    page = visit(PHONE)
    assert name in page.inner_text("h1") and page.locator("#injected").count() == 0
    assert page.locator(".decisions tr").count() == 2 * (1 + len(tags)) and _sheets(page) == {1}
    assert page.inner_text("body").count("every time") == done.out.count("every time") == 2
