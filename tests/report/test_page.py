"""The page in a real browser, with the network off."""

import re
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

import baseball_spiel
from baseball_spiel.report import plan_page
from tests.support import ROOT, TYPED_KERNEL
from tests.synthetic import ACE

_QUIET = ("background-networking", "component-update", "sync", "quic")
PHONE, DESKTOP = 360, 1280


@pytest.fixture(scope="module")
def browser():
    found = filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome")))
    if not (executable := next(found, None)):
        pytest.skip("neither Chromium nor Chrome is installed")
    with sync_playwright() as playwright:
        flags = [f"--disable-{feature}" for feature in _QUIET]
        yield playwright.chromium.launch(executable_path=executable, args=flags)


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


def test_a_pitch_name_stays_text(visit, saved):
    saved(TYPED_KERNEL.replace("hook", "<i id=injected>"))
    baseball_spiel.write_report("python_baseball(kernel=typed.csv)", "report.html")
    page = visit(DESKTOP)
    assert "<i id=injected>" in page.inner_text("body") and page.locator("#injected").count() == 0


def test_a_plan_fits_a_phone_and_two_sheets_and_keeps_a_name_as_text(visit, run, league):
    name = "<i id=injected>Ace</i>"
    league[league["pitcher"] == ACE].assign(player_name=name).to_csv("ace.csv")
    assert (
        run("plan", "ace.csv", "--samples=5", "--max_fouls=1", "--report=report.html").status == 0
    )
    page = visit(PHONE)
    assert name in page.inner_text("h1") and page.locator("#injected").count() == 0
    assert not re.search(rf"\w_\w|{ACE}", page.inner_text("body"))
    assert page.locator(".card svg").count() == 2 * 12 * 2 and "catcher's side" in page.inner_text(
        "body"
    )
    assert len(re.findall(rb"/Type /Page\b", page.pdf(format="Letter"))) <= 2


def test_away_is_drawn_away_from_the_batter():
    row = baseball_spiel.solve("python_mlb_baseball(pitches=slider_down_away,max_fouls=0)").rows[0]
    (right,), (left,) = (plan_page._marks(row, side) for side in "RL")
    assert left.x == -right.x < 0 and right.z < 0
