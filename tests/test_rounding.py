"""Nothing that a user reads, and no choice, changes when the inputs move by their last bits."""

from dataclasses import replace

import numpy as np
import pyspiel
import pytest

from baseball_spiel import best_response, game_tree, matchup, solve
from baseball_spiel.checks.results import worst
from baseball_spiel.estimate.deck import _most_contrasting
from baseball_spiel.model.plate_appearance import PlateAppearance
from baseball_spiel.numerics import ties
from baseball_spiel.report import wording
from baseball_spiel.scouting.pages import matchup_tables
from baseball_spiel.trees import limits
from baseball_spiel.trees.induction.local_games import solve_local_games
from tests.support import CUES, FOULS, TINY, disturbed, matrix_efg

SEEDS = range(8)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("scale", [1e-12, 1, 1e12])
def test_the_first_listed_wins_a_tie(seed, scale):
    figures = disturbed([-np.inf, 1, 3, -2, 3, 1, 2.9999, 3], seed) * scale
    assert ties.first_largest(figures) == 2
    assert ties.largest_first(range(8), figures.item) == [2, 4, 7, 6, 1, 5, 3, 0]
    assert not ties.exceeds(*figures[[2, 4]]) and ties.exceeds(*figures[[2, 6]])


def test_a_saddle_point_among_ties_stays_put():
    payoffs = np.random.default_rng(0).integers(-2, 3, (400, 4, 1, 2)) / 3
    _, mixes, swings = solve_local_games(payoffs)
    _, moved_mixes, moved_swings = solve_local_games(disturbed(payoffs + 1, 0) - 1)
    assert moved_mixes == pytest.approx(mixes, abs=1e-12)
    assert moved_swings == pytest.approx(swings, abs=1e-12)
    for pure in (0, 1):  # or a count that is never reached would seem to be
        assert ((moved_swings == pure) == (swings == pure)).all()


def _disturb_the_kernel(monkeypatch, seed):
    honest = PlateAppearance.as_played
    monkeypatch.setattr(PlateAppearance, "as_played", lambda *both: disturbed(honest(*both), seed))


@pytest.mark.parametrize("game", [TINY, CUES, "python_realistic_baseball(max_fouls=1)"])
def test_an_equilibrium_stays_put(monkeypatch, game):
    def play():
        rows = solve(game).rows
        return np.array([[row.swing, *row.pitch_mix.values()] for row in rows])

    usual = play()
    _disturb_the_kernel(monkeypatch, 0)
    assert play() == pytest.approx(usual, abs=1e-9)


@pytest.mark.parametrize("on_the_public_tree", [False, True])
@pytest.mark.parametrize("player", [0, 1])
def test_a_best_response_to_an_equilibrium_stays_put(monkeypatch, player, on_the_public_tree):
    """Every action that the equilibrium mixes is a best response."""
    monkeypatch.setattr(limits, "PUBLIC_TREE_FROM_CELLS", 0 if on_the_public_tree else np.inf)
    equilibrium = solve(FOULS).policy
    tree = game_tree(FOULS)
    usual = tree.tables(best_response(FOULS, player, equilibrium).policy)[player]
    _disturb_the_kernel(monkeypatch, 0)
    assert (tree.tables(best_response(FOULS, player, equilibrium).policy)[player] == usual).all()


@pytest.mark.parametrize("seed", SEEDS)
def test_a_best_response_among_actions_worth_nothing_is_the_first(seed):
    game = matrix_efg(disturbed([[0, -1, 1], [1, 0, -1], [-1, 1, 0]], seed))
    response = best_response(game, 0, pyspiel.UniformRandomPolicy(game))
    assert response.policy.strategies[0].tolist() == [1, 1, 0, 0]


@pytest.mark.parametrize("seed", SEEDS)
def test_an_even_mix_reads_the_same(seed):
    mix = dict(zip("abcdefgh", disturbed([1 / 8] * 8, seed).tolist(), strict=True))
    assert [f"{pitch} {share:.0%}" for pitch, share in wording.thrown(mix)] == [
        f"{pitch} 12%" for pitch in mix
    ]


def test_a_matchup_lists_tied_pitches_and_counts_in_order():
    found = matchup(game="python_baseball", samples=0)
    for seed in SEEDS:
        values = dict(zip("abcd", disturbed([0.1] * 4, seed).tolist(), strict=True))
        gaps = {pitch: value - min(values.values()) for pitch, value in values.items()}
        mix = {"a": 0, "b": 1, "c": 0, "d": 0}
        tied = {"pitch_mix": mix, "pitcher_action_values": values, "pitcher_gaps": gaps}
        row = replace(found.solution.rows[0], **tied).to_dict()
        _, ((_, _, listed, _),) = matchup_tables.plan_cells({"intervals": None, "counts": [row]})
        assert listed.split()[1:6:2] == ["b", "a", "c"]
        observed = found.to_dict()["observed"]
        for count, cost in zip(observed["counts"], disturbed([1] * 12, seed), strict=True):
            count["pitcher_cost_per_100"] = cost
        assert "0-0 (1.00), 0-1 (1.00), 0-2" in matchup_tables._gain_sentences(observed, "runs")[0]


@pytest.mark.parametrize("seed", SEEDS)
def test_of_two_players_the_busier_gets_the_first_card(seed):
    """Both are equally far from their mean."""
    assert _most_contrasting(disturbed([[0.1, 0.7, 0.2], [0.3, 0.2, 0.9]], seed)) == [0, 1]


def test_a_check_names_its_worst_case_only_if_that_fails():
    assert worst("", {"a": 1e-16, "b": 2e-16}, 1e-8).detail == "2 cases"
    assert worst("", {"a": 1e-16, "b": 1e-3}, 1e-8).detail == "2 cases; largest: b"
