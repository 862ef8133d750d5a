"""`baseball-spiel explore` as a process, and its pages in a real browser."""

import os
import signal
import socket
import subprocess
import sys
import threading
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from pathlib import Path

import psutil
import pytest

import baseball_spiel
from baseball_spiel.explorer.server import Server
from tests.support import CARDS, HIDDEN, TINY, TYPED_KERNEL, network

# A browser that prints the address that it is given, and whether the first page came from there.
STAND_IN = """
import sys
from http.client import HTTPConnection

connection = HTTPConnection(sys.argv[1].split("/")[2])
connection.request("GET", "/")
print(sys.argv[1], b"The pitcher chooses" in connection.getresponse().read())
"""
PHONE = {"width": 390, "height": 720}


@contextmanager
def exploring(*flags, opens_browser=False):
    command = [sys.executable, "-m", "baseball_spiel", "explore", "--port=0"]
    command += [] if opens_browser else ["--no_browser"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([*command, *flags], **pipes) as process:
        try:
            yield process, process.stdout.readline().split()[1]
        finally:
            process.kill()


@pytest.fixture
def served(run, monkeypatch):
    """Runs the command up to the point at which it would wait, and gives its first page."""
    pages = []

    def serve(server):
        pages.append(server.get_app().test_client().get("/").text)
        raise KeyboardInterrupt

    monkeypatch.setattr(Server, "serve_forever", serve)
    return lambda *flags: (run("explore", "--port=0", *flags), "".join(pages[-1:]))


def test_it_opens_the_browser_unless_told_not_to(served, monkeypatch):
    opened, asked = [], threading.Event()
    monkeypatch.setattr("webbrowser.open", lambda address: (opened.append(address), asked.set()))
    served(f"--game={TINY}", "--no_browser")
    done, page = served(f"--game={TINY}", "--format=json", "--method=lp")
    asked.wait(60)
    assert opened == [done.json["address"]]
    assert "solved by the method lp" in page and "-0.1281 runs" in page


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="the stand-in for a browser is a script")
def test_the_browser_is_launched_and_gets_the_first_page(monkeypatch):
    browser = Path("browser").absolute()
    browser.write_text(f"#!{sys.executable}\n{STAND_IN}")
    browser.chmod(0o700)
    monkeypatch.setenv("BROWSER", str(browser))
    with exploring(f"--game={TINY}", opens_browser=True) as (process, address):
        watchdog = threading.Timer(120, process.kill)  # so that a failure does not hang
        watchdog.start()
        said = process.stdout.readline()
        watchdog.cancel()
    assert said == f"{address} True\n"


def test_it_does_not_look_up_its_host_name(served, monkeypatch):
    for lookup in ("getfqdn", "gethostbyaddr"):
        monkeypatch.delattr(socket, lookup)
    done, page = served(f"--game={TINY}", "--no_browser")
    assert done.status == 0 and "The pitcher chooses" in page


def test_a_saved_policy_plays_its_own_game_or_the_one_given(served, saved):
    baseball_spiel.save_policy(network, "net.npz", game=CARDS)
    for flags, game in ([], CARDS), (["--outs=2"], CARDS.replace("(", "(outs=2,")):
        value = baseball_spiel.score(game, baseball_spiel.load_policy("net.npz")).value
        assert f"{value:+.4f} runs" in served("--policy=net.npz", "--no_browser", *flags)[1]
    game = baseball_spiel.load_game("python_baseball", kernel=saved(TYPED_KERNEL))
    baseball_spiel.save_policy(baseball_spiel.solve(game).policy, "typed.npz")
    Path("typed.csv").rename("moved.csv")
    flags = "--policy=typed.npz", "--no_browser", "--game=python_baseball(kernel=moved.csv)"
    assert "heater" in served(*flags)[1]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ([f"--game={HIDDEN}"], "reveal_pitches=true"),
        (["--game=kuhn_poker"], "baseball"),
        (["--policy=kuhn.npz"], "baseball"),
        (["--policy=none.npz"], "Cannot read none.npz"),
        (["--policy=kuhn.npz", "--method=lp"], "not solved again"),
        (["--port=65536"], "no port 65536"),
    ],
)
def test_bad_input_gets_one_error(served, flags, words):
    baseball_spiel.save_policy(baseball_spiel.solve_lp("kuhn_poker").policy, "kuhn.npz")
    done, page = served(*flags)
    assert (done.status, done.err.count("Error:"), page) == (2, 1, "") and words in done.err


def test_ctrl_c_during_the_solve_ends_it_at_once(served, monkeypatch):
    def interrupted(solver, **stops):
        solver.evaluate_and_update_policy()
        raise KeyboardInterrupt

    monkeypatch.setattr(baseball_spiel.CFRSolver, "run", interrupted)
    done, page = served(f"--game={CARDS}", "--no_browser")
    assert (done.status, page) == (130, "") and "kept" not in done.err


def test_a_busy_port_is_refused_before_the_solve(served, monkeypatch):
    monkeypatch.setattr(baseball_spiel, "solve", None)
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done, _ = served(f"--port={taken.getsockname()[1]}")
    assert done.status == 2 and "is in use" in done.err and "--port=0" in done.err


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="Windows cannot send Ctrl-C to one process")
def test_it_listens_on_loopback_alone_and_ends_on_ctrl_c_with_a_connection_open():
    with exploring(f"--game={TINY}") as (process, address):
        found = psutil.Process(process.pid)
        (own,) = found.net_connections() if psutil.version_info >= (6,) else found.connections()
        assert address == f"http://127.0.0.1:{own.laddr.port}/" and own.laddr.ip == "127.0.0.1"
        with socket.create_connection(own.laddr):
            with closing(HTTPConnection(*own.laddr)) as later:  # so the idle one has been taken up
                later.request("GET", "/")
                assert later.getresponse().status == 200
            process.send_signal(signal.SIGINT)
            assert process.wait(60) == 0 and "Traceback" not in process.stderr.read()


@pytest.mark.parametrize("game", ["cards_small", "python_mlb_baseball"])
def test_every_view_works_by_keyboard_at_a_phones_width(browser, game):
    page, requests, faults = browser.new_page(viewport={"width": 360, "height": 740}), [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("console", lambda message: faults.append(message.text))

    def press(tabs):
        page.wait_for_function("() => document.activeElement.matches('#next h2')")
        for _ in range(tabs):
            page.keyboard.press("Tab")
        with page.expect_navigation():
            page.keyboard.press("Enter")
        assert page.evaluate("document.documentElement.scrollWidth") <= 360

    with exploring(f"--game={game}", "--bases=13") as (_, address):
        page.goto(address)
        assert page.locator(".runner").count() == 2 and page.locator(".zone span").count()
        while "is over" not in page.inner_text("#next"):
            before = page.inner_text("main")
            press(1)
        bookmark, last = page.url, page.inner_text("main")
        page.get_by_role("link", name="Back").click()
        assert page.inner_text("main") == before != last
        page.goto(bookmark)
        assert page.inner_text("main") == last
        for view in ("Pitch", "Bat"):
            page.get_by_role("link", name=view, exact=True).click()
            while "After 2 plate appearances" not in page.inner_text("main"):
                press(1)
            assert page.locator(".review tr").count() > 1
        page.get_by_role("link", name="Leaks").click()
        assert "could gain" in page.inner_text("main")
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert not faults and all(url.startswith(address) for url in requests)
    page.close()


def _is_in_view(page, selector):
    """Says whether all of the element is on the screen, with nothing but the veil over it."""
    return page.locator(selector).evaluate(
        """element => {
            const box = element.getBoundingClientRect();
            const above = document.elementsFromPoint(box.x + 2, box.y + box.height / 2);
            const top = above.find(each => each != document.body);
            return box.top >= 0 && box.bottom <= innerHeight && element.contains(top);
        }"""
    )


@pytest.mark.parametrize("game", ["cards_small", "python_mlb_baseball"])
def test_the_count_and_the_last_pitch_stay_in_view_on_a_phone(browser, game):
    page = browser.new_page(viewport=PHONE)

    def tap(selector):
        with page.expect_navigation():
            page.locator(selector).last.click()
        page.wait_for_function("() => document.activeElement.matches('#next h2')")
        assert _is_in_view(page, "#next h2")
        for _ in range(2):
            assert _is_in_view(page, ".scoreboard h1") and _is_in_view(page, ".latest")
            page.evaluate("scrollTo(0, document.querySelector('#next').offsetTop + 200)")

    with exploring(f"--game={game}") as (_, address):
        page.goto(address)
        tap(".board a")
        while "is over" not in page.inner_text("#next"):
            tap("#next > table a")
        for side in ("pitcher", "batter"):
            page.goto(f"{address}play/{side}?seed=0")
            while not page.locator(".review").count():
                tap("#next a")
    page.close()


def test_a_double_click_on_swing_does_not_skip_the_result(browser):
    page = browser.new_page(viewport=PHONE)
    # The test stops the veil's clock and moves it by hand.
    session = page.context.new_cdp_session(page)
    session.send("Animation.enable")
    session.send("Animation.setPlaybackRate", {"playbackRate": 0})

    def is_clickable_after(milliseconds):
        page.evaluate("time => document.getAnimations()[0].currentTime = time", milliseconds)
        return page.locator(".onward a").evaluate(
            """link => {
                const box = link.getBoundingClientRect();
                return document.elementFromPoint(box.x + 9, box.y + 9) == link;
            }"""
        )

    with exploring(f"--game={TINY}(strikes=1)") as (_, address):
        page.goto(f"{address}play/batter?seed=0")
        page.evaluate("document.getAnimations()[0].finish()")
        swing = page.get_by_role("link", name="Swing")
        was = swing.bounding_box()
        with page.expect_navigation():
            swing.click()
        assert page.locator(".onward a").bounding_box()["y"] > was["y"] + was["height"]
        assert not is_clickable_after(300) and is_clickable_after(500)
    page.close()
