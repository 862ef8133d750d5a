"""`search`, by exact scores of the policies that it returns."""

import functools
import runpy
import signal
import threading
from collections import defaultdict

import numpy as np
import pytest
from open_spiel.python.policy import UniformRandomPolicy

from baseball_spiel import (
    CFRSolver,
    InputError,
    TooLargeError,
    game_tree,
    load_game,
    load_policy,
    save_policy,
    score,
    search,
    solve_subgames,
)
from baseball_spiel.runtime import progress
from baseball_spiel.solvers import searching, subgames
from baseball_spiel.trees.public import traversal
from baseball_spiel.trees.public.subgames import SubgameCFR
from tests.support import CARDS, ROOT, TINY, Network, openspiel_exploitability

DEEP = load_game(CARDS, balls=3, max_fouls=1, pitcher_prior="3:1:2")
LOPSIDED = load_game(DEEP, payoff="wins", inning=9, lead=6)


def _gap(game, *arguments, **options):
    return score(game, search(game, *arguments, **options)).exploitability


def _solved(game, iterations):
    solver = CFRSolver(game)
    solver.run(iterations=iterations)
    return solver.average_policy()


def _always_first(player, tensors, legal):
    return np.eye(legal.shape[1])[[0] * len(legal)]


def test_the_policy_is_one_that_openspiel_scores_and_a_file_holds(tmp_path):
    policy = search(CARDS, iterations=100)
    gap = score(CARDS, policy).exploitability
    assert gap == pytest.approx(openspiel_exploitability(policy), abs=1e-12) and gap < 3e-4
    save_policy(policy, tmp_path / "search.npz")
    assert score(CARDS, load_policy(tmp_path / "search.npz")).exploitability == gap


@pytest.mark.parametrize("searcher", ["safe", "unsafe"])
def test_with_no_secret_either_searcher_solves_the_game(searcher):
    assert _gap(TINY, searcher, iterations=1000) < 3e-4  # uniform play: 0.03
    assert (
        _gap(TINY, searcher, iterations=1000, depth=1, leaf_values="face_up") < 3e-4
    )  # uniform play: 0.03


@pytest.mark.slow
def test_more_iterations_help_safe_search_and_not_unsafe():
    safe, unsafe = (
        [_gap("cards_small", searcher, iterations=n) for n in (100, 1500)]
        for searcher in ("safe", "unsafe")
    )
    assert safe[1] < safe[0] / 10 and unsafe[1] > unsafe[0] / 4 and unsafe[1] > 10 * safe[1]


BLUEPRINTS = {
    "good": functools.partial(_solved, iterations=3000),
    "poor": functools.partial(_solved, iterations=4),
    "uniform": UniformRandomPolicy,
    "pure": lambda game: _always_first,
    "network": lambda game: Network(),
}


@pytest.mark.parametrize("game", [DEEP, LOPSIDED], ids=["runs", "wins"])
@pytest.mark.parametrize("kind", BLUEPRINTS)
def test_safe_search_loses_no_more_than_its_solves_error(game, kind):
    blueprint, errors = BLUEPRINTS[kind](game), defaultdict(float)

    def watched(states):
        solvers = searching.safe(states)
        for other in range(2):
            best = solvers[1 - other].solutions().best_response_values[other]
            key = other, sum(states.count)
            errors[key] = max(errors[key], (best - states.opt_out[other]).max())
        return solvers

    policy, unit = (
        search(game, watched, blueprint=blueprint, iterations=1000),
        game.model.payoff_range.unit,
    )
    before, after = (score(game, each).best_response_values for each in (blueprint, policy))
    for other in range(2):
        # Play meets one history of each length, so the worst errors of each length add up.
        error = sum(worst for (player, _), worst in errors.items() if player == other)
        assert after[other] <= before[other] + error + 1e-10 * unit and error < 1e-3 * unit
    assert kind == "good" or sum(after) < sum(before) - 1e-3 * unit
    tree = game_tree(game)
    for ours, theirs in zip(tree.tables(policy), tree.tables(blueprint), strict=True):
        assert ours[0] == pytest.approx(theirs[0])


def test_a_searcher_is_told_what_the_whole_tree_says():
    tree, seen = game_tree(DEEP), []
    blueprint = tree.tables(Network())

    def follow(states):
        seen.append(states)
        return [own[states.histories] for own in blueprint]

    policy = search(DEEP, follow, blueprint=tree.policy(blueprint), iterations=7)
    assert sorted(np.concatenate([s.histories for s in seen])) == [*range(1, len(blueprint[0]))]
    for player in range(2):
        assert tree.tables(policy)[player] == pytest.approx(blueprint[player])
        reach, weights = (f(player, blueprint)[:, 0] for f in (tree.reach, tree.reach_weights))
        best = tree.action_values(player, blueprint, best_response=True).max(axis=1) / weights
        for states in seen:
            at, own = states.histories, ("nij,nj->ni", "nij,ni->nj")[player]
            assert states.iterations == 7 and states.reach[player] == pytest.approx(reach[at])
            assert np.einsum(own, states.chance, states.reach[1 - player]) == pytest.approx(
                weights[at]
            )
            for beliefs, by_card in (
                (states.beliefs(), (weights * reach)[at]),
                (states.beliefs(1 - player), weights[at]),
            ):
                assert beliefs.sum(axis=2 - player) == pytest.approx(
                    by_card / by_card.sum(axis=1, keepdims=True)
                )
            if sum(states.count) == 1:
                assert states.opt_out[player] == pytest.approx(best[at])
            else:
                assert states.opt_out[player] is None


def test_unsafe_search_is_solve_subgames_at_every_history():
    def mine(states):
        return solve_subgames(DEEP, states.count, states.beliefs(), iterations=10).strategies

    for ours, theirs in zip(
        search(DEEP, "unsafe", iterations=10).tables, search(DEEP, mine).tables, strict=True
    ):
        assert ours == pytest.approx(theirs)


def test_safe_search_passes_on_a_functions_values_as_it_does_face_up_ones():
    by_count = dict(zip(DEEP.model.rules.counts, subgames.face_up_values(DEEP.model), strict=True))

    def leaf_values(count, beliefs):
        paid = beliefs * by_count[count]
        return -paid.sum(axis=2) / beliefs.sum(axis=2), paid.sum(axis=1) / beliefs.sum(axis=1)

    def promised(leaves):
        found = []

        def watched(states):
            if states.count == (0, 1, 0):
                chances = states.chance.sum(axis=2) * states.reach[0]
                found.append((chances * states.opt_out[0]).sum() / chances.sum())
            return searching.safe(states)

        search(DEEP, watched, iterations=60, depth=1, leaf_values=leaves)
        return found[0]

    assert promised(leaf_values) == pytest.approx(promised("face_up"), abs=1e-3)


@pytest.mark.parametrize("searcher", ["safe", "unsafe"])
def test_threads_and_parts_change_no_bit(searcher, monkeypatch):
    alone = search(DEEP, searcher, iterations=10, threads=1).tables
    monkeypatch.setattr(traversal, "WORK_PER_THREAD", 100)
    monkeypatch.setattr(subgames, "_BYTES_FOR_A_CORE", 20_000)
    assert all(map(np.array_equal, search(DEEP, searcher, iterations=10, threads=3).tables, alone))


@pytest.mark.skipif(not hasattr(signal, "pthread_kill"), reason="Windows cannot signal a thread")
def test_ctrl_c_stops_the_threads_under_way(monkeypatch):
    update, once, workers = SubgameCFR.update, threading.Lock(), set()

    def interrupting(*arguments):
        workers.add(threading.current_thread())
        if len(workers) == 2 and once.acquire(blocking=False):
            signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        return update(*arguments)

    monkeypatch.setattr(SubgameCFR, "update", interrupting)
    monkeypatch.setattr(subgames, "_BYTES_FOR_A_CORE", 1)
    with pytest.raises(KeyboardInterrupt):
        search(DEEP, blueprint=_always_first, iterations=10**12, threads=2, show_progress=False)
    for worker in workers:
        worker.join()  # which would take years had it gone on
    assert threading.main_thread() not in workers


@pytest.mark.parametrize("show_progress", [True, False])
def test_progress_is_shown_and_adds_up(show_progress, monkeypatch):
    amounts = []

    @progress.contextmanager
    def lines(description, total):
        yield lambda amount, status: amounts.append(amount / total)

    monkeypatch.setattr(progress, "_lines", lines)
    search(DEEP, iterations=1, show_progress=show_progress)
    assert sum(amounts) == pytest.approx(int(show_progress)) and not progress.is_shown()


def _returning(change):
    return {"searcher": lambda states: change(searching.unsafe(states))}


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"searcher": "save"}, "Did you mean safe"),
        ({"searcher": []}, "Unknown searcher"),
        ({"iterations": -1}, "iterations is -1"),
        ({"depth": 1}, "needs leaf_values"),
        ({"blueprint": 3}, "no policy"),
        (_returning(lambda pair: None), "no pair"),
        (_returning(lambda pair: pair[::-1]), r"for the pitcher has the shape \(1, 2, 2\)"),
        (_returning(lambda pair: (pair[0], pair[1] * np.nan)), "for the batter holds NaN"),
        (_returning(lambda pair: (-pair[0], pair[1])), "negative"),
        ({"searcher": lambda s: s.cfr(-s.chance)}, "negative"),
        ({"searcher": lambda s: s.cfr(s.chance).update(0, s.reach[0])}, "entering has the shape"),
        ({"searcher": lambda s: s.cfr(s.chance).update(2)}, "player is 2"),
    ],
)
def test_bad_input_is_named(options, words):
    with pytest.raises(InputError, match=words):
        search(CARDS, **{"iterations": 2} | options)


def test_a_solver_of_other_subgames_is_refused():
    first = []

    def stale(states):
        first.append(states)
        return [first[0].cfr(states.chance)] * 2

    with pytest.raises(InputError, match="of another count"):
        search(CARDS, stale)


def test_a_tree_too_large_is_refused_at_once():
    with pytest.raises(TooLargeError, match=r"search needs .* Use fewer cards"):
        search(load_game(CARDS, max_fouls=40), depth=1, leaf_values="face_up")


@pytest.mark.slow
def test_the_examples_network_learns_better_leaves_than_face_up_ones():
    pytest.importorskip("torch")
    game = "cards_tiny"
    network = runpy.run_path(str(ROOT / "examples/value_network.py"))["train"](game, rounds=8)
    learnt, naive = (_gap(game, depth=1, leaf_values=each) for each in (network, "face_up"))
    assert learnt < naive / 2
