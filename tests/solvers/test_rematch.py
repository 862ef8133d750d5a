"""Solving, scoring and searching a rematch, against OpenSpiel's own algorithms."""

import numpy as np
import pytest
from open_spiel.python.algorithms.best_response import BestResponsePolicy
from open_spiel.python.algorithms.expected_game_score import policy_value

import baseball_spiel
from baseball_spiel import (
    InputError,
    TooLargeError,
    best_response,
    game_tree,
    load_game,
    score,
    search,
    solve,
    solve_subgames,
    strategy_along,
    summarize,
    verify,
)
from tests.support import (
    CARDS,
    ONE_CARD,
    REMATCH,
    SEQUENCING,
    Network,
    OneAtATime,
    openspiel_exploitability,
    slow_unless,
)

SMALL = {
    "balls": {},
    "fouls": {"balls": 1, "max_fouls": 1, "batter_prior": "1:4"},
    "three meetings": {"balls": 1, "meetings": 3, "bases": 13, "outs": 1},
}
ALONE = load_game(REMATCH, meetings=1)


@pytest.mark.parametrize("name", slow_unless(["fouls"], SMALL))
def test_a_score_is_openspiels(name):
    game = load_game(REMATCH, **SMALL[name])
    found, root = score(game, Network()), game.new_initial_state()
    policy = OneAtATime(game, Network(), "information_state").to_tabular()
    assert found.value == pytest.approx(policy_value(root, [policy] * 2)[1], abs=1e-12)
    best = [BestResponsePolicy(game, player, policy).value(root) for player in range(2)]
    assert found.best_response_values == pytest.approx(best, abs=1e-12)


@pytest.mark.parametrize("name", slow_unless(["fouls"], SMALL))
def test_every_method_agrees_and_openspiel_cannot_exploit_it(name):
    game = load_game(REMATCH, **SMALL[name])
    exact, by_oracle, by_cfr = (solve(game, method) for method in ("lp", "double_oracle", "cfr"))
    assert openspiel_exploitability(exact) < 2e-8 and openspiel_exploitability(by_oracle) < 2e-8
    assert openspiel_exploitability(by_cfr) == pytest.approx(by_cfr.exploitability, abs=1e-12)
    assert by_cfr.bracket[0] - 1e-8 <= exact.value <= by_cfr.bracket[1] + 1e-8


@pytest.mark.slow
@pytest.mark.parametrize("game", [REMATCH, load_game(ONE_CARD, strikes=1, meetings=2)], ids=str)
def test_verify_passes_with_openspiel_as_the_judge(game):
    found = verify(game)
    assert found.passed and "by OpenSpiel" in {check.detail for check in found.checks}


@pytest.mark.parametrize(
    ("method", "changes"),
    [
        ("count_state", {"balls": 4, "strikes": 3, "pitches": "all", "max_fouls": 2}),
        ("history_tree", {"strikes": 1}),
        ("lp", {"balls": 1, "strikes": 1}),
    ],
)
def test_with_one_card_a_side_three_meetings_are_worth_three_times_one(method, changes):
    one, three = (solve(load_game(ONE_CARD, meetings=n, **changes), method) for n in (1, 3))
    assert three.value == pytest.approx(3 * one.value, abs=1e-8)
    assert three.meetings["value"].tolist() == pytest.approx([one.value] * 3, abs=1e-8)
    assert three.counts["meeting"].tolist() == np.repeat([1, 2, 3], len(one.counts)).tolist()
    assert score(three.game, one.policy).exploitability < 1e-8


def test_a_solutions_meetings_add_up_and_each_has_its_counts_and_cards():
    found = summarize(Network(), game=REMATCH)
    meetings, counts, cards = found.meetings, found.counts, found.cards
    assert meetings["value"].sum() == pytest.approx(found.value)
    assert sum(found.outcomes.values()) == pytest.approx(1)
    assert meetings["walk"].mean() == pytest.approx(found.outcomes["walk"])
    starts = counts.query("balls == 0")
    assert starts["value"].tolist() == pytest.approx([found.value, meetings["value"][1]])
    assert counts.groupby("meeting")["reach"].sum().tolist() == pytest.approx(meetings["pitches"])
    assert found.to_dict()["pitches_per_plate_appearance"] == pytest.approx(
        meetings["pitches"].mean()
    )
    batters = cards.query("player == 'batter'").groupby(["meeting", "balls"])["reach"].mean()
    assert batters.tolist() == pytest.approx(counts["reach"].tolist())
    assert solve(CARDS, iterations=1).meetings["meeting"].tolist() == [1]


def test_a_cards_reach_counts_arrivals_after_a_foul_too():
    found = summarize(Network(), game=load_game(CARDS, max_fouls=1))
    batters = found.cards.query("player == 'batter'").groupby(["balls", "strikes"])["reach"].mean()
    assert batters.tolist() == pytest.approx(found.counts["reach"].tolist())


def _by_history():
    tree = game_tree(ALONE)
    return tree.policy(tree.tables(Network()))


def _by_previous_pitch(game):
    baseball_spiel.save_policy(Network(), "policy.npz", game=game, view="observation")
    return baseball_spiel.load_policy("policy.npz")


ONE_MEETING = {
    "by history": _by_history,
    "OpenSpiel's table": lambda: _by_history().to_tabular(),
    "by the previous pitch": lambda: _by_previous_pitch(SEQUENCING),
    "with more fouls and balls": lambda: solve(load_game(ALONE, balls=3), iterations=3).policy,
}


@pytest.mark.parametrize("name", ONE_MEETING)
def test_a_policy_for_one_meeting_starts_afresh_in_each(name):
    policy, first = ONE_MEETING[name](), "offspeed_chase:take:ball,fastball_top:swing:single"
    once = score(ALONE, policy).value
    assert summarize(policy, game=REMATCH).meetings["value"].tolist() == pytest.approx([once] * 2)
    along = strategy_along(policy, f"{first},{first}", game=REMATCH, cards=(2, 1))
    assert along["meeting"].tolist() == [1, 1, 2, 2]
    for column in ("pitch_mix", "swing"):
        assert along[column][:2].tolist() == along[column][2:].tolist()


def test_a_rematchs_policy_plays_its_first_meetings_and_no_others():
    tree = game_tree(REMATCH)
    policy = tree.policy(tree.tables(Network()))
    assert score(ALONE, policy).value == pytest.approx(summarize(policy).meetings["value"][0])
    with pytest.raises(InputError, match="lacks the count 0-0 of meeting 3"):
        score(load_game(REMATCH, meetings=3, balls=1), _carried(load_game(REMATCH, balls=1)))
    with pytest.raises(InputError, match="lead to another count"):
        score(load_game(REMATCH, balls=1), policy)


def _carried(game):
    return solve(game, iterations=1).policy


def test_remembering_the_first_meeting_gains_against_habits_that_betray_the_card():
    tree = game_tree(ALONE)
    tables = [tree.uniform(0), tree.uniform(1)]
    tables[1][:] = [[0.9, 0.2], [0.1, 0.8]]
    batter = tree.policy(tables)
    forgetful = best_response(ALONE, 0, batter)
    assert -score(REMATCH, (forgetful.policy, batter)).value == pytest.approx(2 * forgetful.value)
    assert best_response(REMATCH, 0, batter).value > 2 * forgetful.value + 1e-3


def test_a_subgame_runs_to_the_end_of_the_last_meeting():
    deal = ALONE.model.deal[None]
    whole, last = (solve_subgames(REMATCH, (0, 0, 0, n), deal, iterations=2000) for n in (1, 2))
    assert abs(whole.value[0] - solve(REMATCH, "lp").value) <= 2 * whole.exploitability[0] + 1e-8
    assert last.value == solve_subgames(ALONE, (0, 0), deal, iterations=2000).value
    with pytest.raises(InputError, match=r"from \(0, 0, 0, 1\) to \(1, 0, 0, 2\)"):
        solve_subgames(REMATCH, (0, 0, 0, 3), deal)


def test_a_depth_counts_pitches_across_meetings_even_with_real_counts():
    game, asked = load_game(CARDS, balls=4, strikes=3, meetings=5), set()

    def leaf_values(count, beliefs):
        asked.add(tuple(count))
        return np.zeros((len(beliefs), 3)), np.zeros((len(beliefs), 2))

    options = {"iterations": 2, "depth": 2, "leaf_values": leaf_values}
    solve_subgames(game, (3, 2, 0, 1), np.ones((1, 3, 2)), **options)
    assert asked == {(0, 1, 0, 2), (1, 0, 0, 2), (0, 0, 0, 3)}
    with pytest.raises(TooLargeError, match=r"at 3-2 of meeting 1 has .* Give a small depth"):
        solve_subgames(game, (3, 2), np.ones((1, 3, 2)))
    assert solve_subgames(game, (3, 2, 0, 5), np.ones((1, 3, 2))).exploitability < 1e-3


def test_a_searcher_gets_the_true_weights_of_histories_of_any_length():
    tree, seen = game_tree(REMATCH), []
    tables = tree.tables(Network())

    def replaying(states):
        seen.append(states)
        return [table[states.histories] for table in tables]

    search(REMATCH, replaying, show_progress=False)
    assert [states.count.meeting for states in seen] == [1, 1, 2, 2]
    for states in seen:
        weights = np.einsum("nij,nj->ni", states.chance, states.reach[1])
        assert weights == pytest.approx(tree.reach_weights(0, tables)[states.histories, 0])


def test_safe_search_nears_an_equilibrium_and_face_up_leaves_do_with_no_secret():
    assert score(REMATCH, search(REMATCH, iterations=1000)).exploitability < 1e-4
    game = load_game(ONE_CARD, strikes=1, meetings=2)
    policy = search(game, iterations=1000, depth=2, leaf_values="face_up")
    assert score(game, policy).exploitability < 1e-4


def test_the_tables_and_the_plots_show_each_meeting(run):
    path = "fastball_top:swing:single,offspeed_chase:take:ball"
    printed = run("solve", f"--game={ALONE}", "--meetings=2", f"--path={path}").out
    assert "2 meetings" in printed and "Swing rate by the batter's card, in meeting 2" in printed
    assert run("solve", f"--game={REMATCH}", "--format=csv").out.startswith("bases,outs,meeting,")
    found = summarize(Network(), game=REMATCH)
    titles = [panel.get_title("left") for panel in baseball_spiel.plot_strategy(found).axes]
    assert titles == [f"Meeting {n}, {count}" for n in (1, 2) for count in ("0-0", "1-0")]
    (heat,) = baseball_spiel.plot_leverage(found, player="batter", weighted=False).axes[0].images
    assert heat.get_array().ravel().tolist() == found.counts["batter_leverage"].tolist()
    *swings, _ = baseball_spiel.plot_swing_rates(found).axes[0].containers
    assert [rate for bars in swings for rate in bars.datavalues] == found.counts["swing"].tolist()
