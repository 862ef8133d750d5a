import itertools
import pickle

import numpy as np
import pyspiel
import pytest
from open_spiel.python.algorithms import cfr as openspiel_cfr
from open_spiel.python.algorithms import discounted_cfr

from baseball_spiel import CFRSolver, InputError, sequence_form, solve_lp
from baseball_spiel.efg import cfr
from baseball_spiel.efg.cfr_loops import CUT_OFF, Learner
from baseball_spiel.efg.variants import CFR_VARIANTS
from tests.support import CARDS, HIDDEN, TINY, TOY, openspiel_exploitability

THEIRS = {
    "cfr": openspiel_cfr.CFRSolver,
    "cfr+": openspiel_cfr.CFRPlusSolver,
    "dcfr": discounted_cfr.DCFRSolver,
}


@pytest.mark.parametrize(
    ("name", "variant"),
    [
        *((name, v) for name in (TOY, "kuhn_poker") for v in ("cfr", "cfr+")),
        pytest.param(TINY, "cfr+", marks=pytest.mark.slow),
        pytest.param("leduc_poker", "cfr", marks=pytest.mark.slow),
        ("kuhn_poker", "dcfr"),
    ],
)
def test_twenty_iterations_equal_openspiels(name, variant):
    game = pyspiel.load_game(name)
    ours, theirs = CFRSolver(game, variant), THEIRS[variant](game)
    for _ in range(20):
        ours.evaluate_and_update_policy()
        theirs.evaluate_and_update_policy()
    for player in range(2):
        found, expected = (
            ours.form.strategy_of(solver.average_policy(), player) for solver in (ours, theirs)
        )
        assert np.abs(found - expected).max() < 1e-8


@pytest.mark.parametrize("variant", CFR_VARIANTS)
def test_each_variant_reaches_a_target(variant):
    solver = CFRSolver(TINY, variant)
    reached = solver.run(target_exploitability=1e-4, iterations=500_000)
    theirs = openspiel_exploitability(solver.average_policy())
    assert reached <= 1e-4
    assert reached == pytest.approx(theirs, abs=1e-12)


@pytest.mark.parametrize("game", [TINY, HIDDEN, "leduc_poker"])
def test_threads_change_nothing(game, monkeypatch):
    monkeypatch.setattr(cfr, "SEQUENCES_PER_THREAD", 2)
    form = sequence_form(game)
    alone, together = (CFRSolver(form, threads=threads) for threads in (1, 3))
    assert together._cfr._threads == 3
    assert alone.run(iterations=30) == together.run(iterations=30)
    for ours, theirs in zip(
        *(s.current_policy().strategies for s in (alone, together)), strict=True
    ):
        assert np.array_equal(ours, theirs)


def test_a_policy_is_a_snapshot():
    solver = CFRSolver("kuhn_poker")
    before = solver.current_policy(), solver.average_policy()
    solver.run(iterations=5)
    assert all(np.all(played.strategies[0][1:] == 0.5) for played in before)


def test_counterfactual_values_at_the_root_add_up_to_the_value():
    solver = CFRSolver("kuhn_poker")
    solver.run(target_exploitability=1e-7)
    for player, sign in enumerate((-1, 1)):
        first = solver.form.players[player].parent == 0
        total = solver.counterfactual_values(player)[first].sum()
        assert sign * total == pytest.approx(solve_lp(solver.form).value, abs=1e-6)


def test_limits_stop_a_run():
    solver = CFRSolver(TINY, "cfr")
    solver.run(iterations=37)
    assert solver.iterations == 37
    assert solver.run(time_limit=0.05, target_exploitability=1e-300) > 0
    for limits in ({}, {"time_limit": 0}, {"target_exploitability": float("nan")}):
        with pytest.raises(InputError, match="Give a positive"):
            solver.run(**limits)


def _matched(regrets):
    positive = np.maximum(regrets, 0)
    return (
        positive / positive.sum() if positive.sum() > 0 else np.full(len(regrets), 1 / len(regrets))
    )


def _published(game, iterations, alpha, prediction, gamma):
    """The papers' own recursions, on OpenSpiel's states, with no subtree skipped.

    R(t) = [R(t-1) d(t-1) + r(t)]+, the next strategy matches R(t) d(t) + prediction x r(t), and
    X(t) = X(t-1) ((t-1) / t)^gamma + x(t), where d(t) = t^alpha / (t^alpha + 1).
    """
    regrets, current, average = {}, {}, {}

    def discount(t):
        return 1.0 if alpha is None else t**alpha / (t**alpha + 1)

    def visit(state, player, own, others, gains, reaches):
        if state.is_terminal():
            return state.returns()[player]
        moves = state.legal_actions()
        if state.is_chance_node():
            shares = np.array([share for _, share in state.chance_outcomes()])
        else:
            key = state.information_state_string()
            shares = current.setdefault(key, np.full(len(moves), 1 / len(moves)))
        mine = state.current_player() == player
        reach = [(own * s, others) if mine else (own, others * s) for s in shares]
        worth = np.array(
            [
                visit(state.child(m), player, *r, gains, reaches)
                for m, r in zip(moves, reach, strict=True)
            ]
        )
        if mine:
            gains[key] = gains.get(key, 0) + others * (worth - shares @ worth)
            reaches[key] = own
        return shares @ worth

    for t, player in itertools.product(range(1, iterations + 1), range(2)):
        gains, reaches = {}, {}
        visit(game.new_initial_state(), player, 1.0, 1.0, gains, reaches)
        for key, gain in gains.items():
            average[key] = (
                average.get(key, 0) * ((t - 1) / t) ** gamma + reaches[key] * current[key]
            )
            regrets[key] = np.maximum(regrets.get(key, 0) * discount(t - 1) + gain, 0)
            current[key] = _matched(regrets[key] * discount(t) + prediction * gain)
    return current, {key: _matched(total) for key, total in average.items()}


@pytest.mark.parametrize("name", ["kuhn_poker", TOY])
@pytest.mark.parametrize(
    ("variant", "power", "definition"),
    [
        ("pcfr+", None, (None, 1, 2)),
        ("sapcfr+", None, (None, 1 / 3, 2)),
        ("sapcfr+", 8, (None, 1 / 3, 8)),
        ("dcfr+", None, (1.5, 0, 4)),
        ("pdcfr+", None, (2.3, 1, 5)),
    ],
)
def test_iterates_follow_the_published_definition(name, variant, power, definition):
    solver = CFRSolver(name, variant, averaging_power=power)
    solver.run(iterations=15)
    expected = _published(solver.form.game, 15, *definition)
    for played, by_label in zip(
        (solver.current_policy(), solver.average_policy()), expected, strict=True
    ):
        for player in range(2):
            rows = [by_label[label] for label in solver.form.infoset_labels(player)]
            assert played.strategies[player][1:] == pytest.approx(np.concatenate(rows), abs=1e-9)


@pytest.mark.parametrize("variant", CFR_VARIANTS)
@pytest.mark.parametrize("game", [TINY, HIDDEN, "nim(pile_sizes=2;3)"])
def test_skipping_unreached_subtrees_changes_no_iterate(game, variant):
    skipping, thorough = (CFRSolver(sequence_form(game), variant) for _ in range(2))
    for learner in thorough._cfr._learners:
        Learner(*learner).guard[:] = 0  # the empty sequence, which is always played
    skipped = False
    for _ in range(60):
        skipping.evaluate_and_update_policy()
        thorough.evaluate_and_update_policy()
        skipped |= any(Learner(*each).flags[CUT_OFF].any() for each in skipping._cfr._learners)
    assert skipped
    for ours, theirs in zip(skipping._cfr._learners, thorough._cfr._learners, strict=True):
        assert np.array_equal(Learner(*ours).table, Learner(*theirs).table)


@pytest.mark.parametrize("power", [-1, 31, float("nan"), "8"])
def test_a_bad_averaging_power(power):
    with pytest.raises(InputError, match="Give 0 to 30"):
        CFRSolver("python_baseball", averaging_power=power)


@pytest.mark.parametrize("variant", ["dcfr+", "dcfr", "sapcfr+"])
def test_restarts_are_the_same_on_both_engines_in_any_steps(variant):
    sparse, public = (
        CFRSolver(game, variant, restart=True) for game in (sequence_form(CARDS), CARDS)
    )
    gap = sparse.run(iterations=80)
    for _ in range(25):
        public.evaluate_and_update_policy()
    assert public.exploitability() == CFRSolver(CARDS, variant).run(iterations=25)
    public = pickle.loads(pickle.dumps(public))
    assert public.run(iterations=55) == pytest.approx(gap, rel=1e-6)
    assert gap != pytest.approx(CFRSolver(CARDS, variant).run(iterations=80), rel=1e-2)


@pytest.mark.parametrize("game", [CARDS, "leduc_poker"])
def test_a_restart_goes_on_from_the_average(game):
    solver = CFRSolver(game, "dcfr+", restart=True)
    gap = solver.run(iterations=25)
    assert solver.run(iterations=1) == pytest.approx(gap, rel=1e-9) and solver._cfr._since == 25


def test_restarts_get_further_in_a_long_run(run):
    plain = CFRSolver("cards_tiny", "dcfr+").run(iterations=2_000)
    flags = "--method=cfr", "--variant=dcfr+", "--iterations=2000", "--restart", "--format=json"
    assert run("solve", "--game=cards_tiny", *flags).json["exploitability"] < plain / 100
    assert "option of the method cfr" in run("solve", "--restart").err
