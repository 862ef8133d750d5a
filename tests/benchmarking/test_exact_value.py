"""The search for the value that a race is scored against."""

import contextlib
from unittest.mock import Mock

import pytest

from baseball_spiel import Notice, SolverError, benchmark, solve
from baseball_spiel.benchmarking import exact_value as search
from baseball_spiel.benchmarking.ladder import Instance
from baseball_spiel.runtime import progress
from tests.support import CARDS


def test_it_gives_up_at_the_setup_limit_and_the_race_goes_on(run, monkeypatch):
    """The real search takes most of a minute, on a fast machine."""
    monkeypatch.setattr("baseball_spiel.benchmarking.suite.supervise", raced := Mock())
    game = "cards_medium(pitcher_cards=8,batter_cards=8)"
    done = run("benchmark", f"--game={game}", "--solvers=dcfr+", "--setup_limit=0.01")
    assert "gave up after 0.01 s. Raise setup_limit" in done.err
    assert "value unknown" in done.out and raced.called


@pytest.mark.slow
def test_in_a_process_of_its_own_it_finds_the_value_and_shows_progress(monkeypatch):
    monkeypatch.setattr(search, "_ISOLATED_FROM_NODES", 0)
    token = progress.display.set(lambda *_: contextlib.nullcontext(advance))
    advance = Mock()
    found = search.exact_value(Instance.of(CARDS), 600)
    progress.display.reset(token)
    assert found == pytest.approx(solve(CARDS, "lp").value, abs=1e-9)
    assert any(call.args[1] == "Double oracle" for call in advance.call_args_list)


def test_a_failure_is_told_and_the_entrants_have_no_value_error(monkeypatch):
    monkeypatch.setattr(search, "solve_double_oracle", Mock(side_effect=SolverError("It stalled.")))
    with pytest.warns(Notice, match="exploitability alone.*failed: It stalled"):
        (run,) = benchmark("kuhn_poker", "uniform").runs
    assert (run["exact_value"], run["value_error"]) == (None, None)
    assert run["exploitability"] == pytest.approx(11 / 24)


def test_a_game_too_large_for_it_is_told_at_once():
    with pytest.warns(Notice, match=r"exploitability alone.*at most 40,000,000 cells\.$"):
        assert search.exact_value(Instance.of("rematch_medium(outs=1)"), 600) is None


def test_a_search_that_could_not_end_in_time_is_not_begun(monkeypatch):
    monkeypatch.setattr("baseball_spiel.trees.limits._SLOW_DOUBLE_ORACLE_CELLS", 0)
    game = Instance.of("cards_tiny(outs=1)")
    with pytest.warns(Notice, match="Raise setup_limit to 1800"):
        assert search.exact_value(game, 300) is None
    assert search.exact_value(game, 1800) == pytest.approx(solve(game.game, "lp").value, abs=1e-9)
