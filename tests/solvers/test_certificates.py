"""Each exact method must notice when its own solver goes wrong."""

import numpy as np
import pytest
from open_spiel.python.algorithms.best_response import BestResponsePolicy
from open_spiel.python.policy import UniformRandomPolicy

from baseball_spiel import SolverError, score, solve, solve_subgames
from baseball_spiel.efg import normal_form, openspiel_lp
from baseball_spiel.evaluation import count_figures
from baseball_spiel.model.base_out import BASE_OUT_STATES
from baseball_spiel.policies.baseball import tables_of
from baseball_spiel.trees.explicit.certify import certify
from baseball_spiel.trees.explicit.histories import HistoryTree
from baseball_spiel.trees.induction import by_count, by_history, recursion
from baseball_spiel.trees.public.histories import PublicTree
from tests.support import CARDS, CUES, TINY, TOY, Network, openspiel_exploitability


@pytest.mark.parametrize("game", [TINY, CUES])
def test_history_tree_notices_halved_continuation_values(monkeypatch, game):
    honest = HistoryTree.matrices
    monkeypatch.setattr(HistoryTree, "matrices", lambda t, depth, v: honest(t, depth, v / 2))
    with pytest.raises(SolverError, match="certificate"):
        solve(game, "history_tree")


@pytest.mark.parametrize("spoilt", ["mix", "swing"])
@pytest.mark.parametrize(
    ("module", "method"), [(recursion, "count_state"), (by_history, "history_tree")]
)
def test_a_slightly_wrong_local_answer_of_either_player_is_noticed(
    monkeypatch, module, method, spoilt
):
    honest = module.solve_local_games

    def wrong(payoffs):
        value, mix, swing = honest(payoffs)
        if spoilt == "swing":
            return value, mix, 0.9999 * swing
        return value, 0.9999 * mix + 0.0001 / mix.shape[-1], swing

    monkeypatch.setattr(module, "solve_local_games", wrong)
    with pytest.raises(SolverError, match=f"{method}'s answer fails"):
        solve(TINY, method)


@pytest.mark.parametrize("game", [TOY, CUES])
def test_both_certificates_measure_what_openspiel_measures(game):
    game, random = solve(game).game, np.random.default_rng(0)
    mix, swing = by_count.equilibrium(game.model)
    profile = by_count.Profile(
        random.dirichlet(np.ones(mix.shape[-1]), mix.shape[:-1]), random.random(swing.shape)
    )
    played, tree = count_figures.solution_of(game, game.model, profile), HistoryTree(game.model)
    on_tree = certify(tree, tables_of(*(p[tree.nodes.count, tree.nodes.previous] for p in profile)))
    expected = openspiel_exploitability(played)
    assert expected > 1e-3
    assert [played.exploitability, on_tree.exploitability] == pytest.approx(
        [expected] * 2, abs=1e-12
    )
    assert on_tree.value == pytest.approx(played.value, abs=1e-12)
    root = game.new_initial_state()
    theirs = [BestResponsePolicy(game, player, played.policy).value(root) for player in range(2)]
    assert on_tree.best_response_values == pytest.approx(theirs, abs=1e-12)


def test_the_other_exact_methods_raise_too(monkeypatch):
    monkeypatch.setattr(
        normal_form, "solve_normal_form", lambda f: f.policy_of(*(np.ones(n) for n in f.A.shape))
    )
    monkeypatch.setattr(openspiel_lp, "solve_openspiel_lp", lambda g: (0, UniformRandomPolicy(g)))
    for method in ("normal_form", "openspiel_lp"):
        with pytest.raises(SolverError, match="certificate"):
            solve(TOY.replace("strikes=2", "strikes=1"), method)


@pytest.mark.parametrize("method", ["count_state", "history_tree", "lp"])
def test_a_huge_run_expectancy_is_solved_as_exactly(saved, method):
    rows = "".join(
        f"{b},{o},{1e12 * (3 - o + len(r.runners))}\n" for r in BASE_OUT_STATES for b, o in [r]
    )
    game = CUES.replace("(", f"(run_expectancy={saved('bases,outs,runs' + chr(10) + rows)},")
    assert openspiel_exploitability(solve(game, method)) < 1e-8 * 1e12


def _halve_a_pitchs_endings(tree):
    tree.endings[:, 0] /= 2


def _change_one_deals_step(tree):
    tree.steps[-1, -1, -1] *= 1.000001


def _deal_unevenly(tree):
    tree.root.deals[0, 0] *= 0.9


def _lead_elsewhere(tree):
    tree.edges.state[1] += 1


CERTIFIED_ON_THE_PUBLIC_TREE = {
    "cfr": lambda: solve(CARDS, iterations=3),
    "lp": lambda: solve(CARDS, "lp"),
    "score": lambda: score(CARDS, Network()),
    "subgames": lambda: solve_subgames(CARDS, (0, 0), np.ones((1, 3, 2)), iterations=3),
}


@pytest.mark.parametrize("work", CERTIFIED_ON_THE_PUBLIC_TREE)
@pytest.mark.parametrize(
    ("spoil", "what"),
    [
        (_halve_a_pitchs_endings, "the payoffs"),
        (_change_one_deals_step, "the probabilities"),
        (_deal_unevenly, "the deal"),
        (_lead_elsewhere, "what can follow"),
    ],
)
def test_a_wrong_array_of_the_public_tree_is_not_certified(monkeypatch, spoil, what, work):
    honest = PublicTree.__init__

    def spoilt(tree, *arguments):
        honest(tree, *arguments)
        spoil(tree)

    monkeypatch.setattr(PublicTree, "__init__", spoilt)
    with pytest.raises(SolverError, match=f"disagree on {what}"):
        CERTIFIED_ON_THE_PUBLIC_TREE[work]()
