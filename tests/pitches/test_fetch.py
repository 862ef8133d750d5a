"""Against a server on loopback. Baseball Savant itself is never called."""

import datetime
import os
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from types import SimpleNamespace
from urllib.parse import parse_qsl, urlsplit

import pytest

import baseball_spiel
from baseball_spiel import InputError

FIRST, SECOND, THIRD = "2024-04-09", "2024-04-10", "2024-04-11"


@pytest.fixture
def savant(few_games, monkeypatch):
    """`faults[day]` lists what goes wrong on that day's next requests."""
    state = SimpleNamespace(faults={}, queries=[], waits=[], over=threading.Event())

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            query = dict(parse_qsl(urlsplit(self.path).query))
            state.queries.append(query)
            day = query["game_date_gt"]
            body = few_games[few_games["game_date"] == day].to_csv(index=False).encode()
            fault = (state.faults.get(day) or [None]).pop(0)
            if fault == "silence":
                state.over.wait(5)
                return
            bodies = {"page": b"<html>Query Timeout</html>", "torn": body[:-40], "blank": b""}
            bodies["header"] = body.partition(b"\n")[0]
            body = bodies.get(fault, body)
            self.send_response(fault if isinstance(fault, int) else 200)
            self.send_header("Content-Length", str(len(body) + 99 * (fault == "dropped")))
            if fault == 429:
                self.send_header("Retry-After", "77")
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *arguments):
            pass

    clock = SimpleNamespace(sleep=state.waits.append, monotonic=time.monotonic)
    monkeypatch.setattr("baseball_spiel.pitches.fetch.time", clock)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        state.url = f"http://127.0.0.1:{server.server_port}/csv"
        state.fetch = lambda *days, **more: baseball_spiel.fetch(*days, "d", url=state.url, **more)
        yield state
        state.over.set()
        server.shutdown()


@pytest.mark.filterwarnings("ignore:Small sample")
def test_days_are_asked_for_one_at_a_time_and_can_be_fitted(savant, few_games, run):
    done = run("fetch", "--start=2024-04-08", f"--end={SECOND}", f"--url={savant.url}")
    pitches = (few_games["game_date"] <= SECOND).sum()
    assert f"3 day(s) with {pitches} pitches" in done.out
    assert baseball_spiel.fit("data/raw").rows_used == pitches
    assert all(query["game_date_gt"] == query["game_date_lt"] for query in savant.queries)
    assert savant.queries[0]["type"] == "details"
    assert savant.waits == [0, 2, 2]


@pytest.mark.parametrize("fault", [500, "page", "torn", "dropped", "silence"])
@pytest.mark.slow
def test_a_bad_reply_is_never_stored_and_the_next_run_resumes(savant, fault):
    savant.faults[SECOND] = [fault, fault]
    with pytest.raises(InputError, match=f"Could not download {SECOND}.*resume"):
        savant.fetch(FIRST, THIRD, retries=1, timeout=1 if fault == "silence" else 60)
    assert os.listdir("d") == [f"{FIRST}.csv"]
    done = savant.fetch(FIRST, THIRD)
    assert (done.days_skipped, done.days_fetched) == (1, 2)


def test_retries_back_off_and_obey_the_server(savant):
    savant.faults[FIRST] = ["blank", 503, 429]
    assert savant.fetch(FIRST, FIRST).rows > 0
    assert savant.waits == [0, 4, 8, 77]


def test_a_refusal_is_not_retried(savant):
    savant.faults[FIRST] = [403]
    with pytest.raises(InputError, match="HTTP 403"):
        savant.fetch(FIRST, FIRST)
    assert len(savant.queries) == 1


@pytest.mark.parametrize("faults", [[503, "blank"], ["header"], ["blank", "blank"]])
def test_an_empty_day_is_listed_and_asked_for_again(savant, faults):
    savant.faults[FIRST] = faults
    with pytest.warns(baseball_spiel.Notice, match=f"No pitches came for {FIRST}"):
        assert list(map(str, savant.fetch(FIRST, SECOND).doubtful_days)) == [FIRST]
    _, fetched, skipped, rows = again = savant.fetch(FIRST, SECOND)
    assert (fetched, skipped, again.doubtful_days) == (1, 1, ()) and rows > 0


@pytest.mark.filterwarnings("ignore:No pitches came")
def test_a_day_that_a_sound_later_run_finds_empty_had_no_games(savant):
    savant.faults[FIRST] = ["header", 503, "blank", "blank", "blank"]
    runs = [savant.fetch(FIRST, FIRST) for _ in range(4)]
    assert [(r.days_fetched, len(r.doubtful_days)) for r in runs] == [
        (1, 1),
        (1, 1),
        (1, 0),
        (0, 0),
    ]
    assert Path(f"d/{FIRST}.csv").read_text().count("\n") == 1


@pytest.mark.parametrize(
    ("days", "message"),
    [
        ((SECOND, FIRST), "Swap them"),
        (("1999-04-01", FIRST), "no pitches before"),
        (("2008-04-01", FIRST), "the limit is 3,700"),
        ((datetime.date.today(),) * 2, "not final yet"),
    ],
)
def test_bad_dates_ask_nothing(savant, days, message):
    with pytest.raises(InputError, match=message):
        savant.fetch(*days)
    assert not savant.queries
