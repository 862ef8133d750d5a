"""Beliefs and tables for any policy, weighted deals, and decks whose cards lack ids."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pyspiel
import pytest

from baseball_spiel import (
    BatchEnvironment,
    InputError,
    Population,
    game_tree,
    load_game,
    plot_path,
    score,
    sequence_form,
    solve,
    solve_lp,
    strategy_along,
    summarize,
    verify,
)
from baseball_spiel.formats.deck_file import write_deck
from baseball_spiel.policies.baseball_sets import BaseballSets
from tests.support import CARDS, CUES, HIDDEN, ONE_CARD, Network, OneAtATime, play

PATH = "fastball_top:take:ball,offspeed_chase:swing:strike"
WEIGHTED = CARDS.replace("(", "(pitcher_prior=7:1:2,batter_prior=1:3,")


def test_beliefs_under_a_network_and_a_weighted_deal_follow_bayes_rule():
    game = load_game(WEIGHTED)
    asked, joint = OneAtATime(game, Network(), "information_state"), np.ones((3, 2))
    for i, j in np.ndindex(3, 2):
        state = game.new_initial_state()
        for word in (f"card {i}", f"card {j}", *PATH.replace(",", ":").split(":")):
            odds = dict(state.chance_outcomes()) if state.is_chance_node() else asked(state)
            joint[i, j] *= odds[state.string_to_action(word)]
            state.apply_action(state.string_to_action(word))
    last = strategy_along(Network(), PATH, game=game).iloc[-1]
    assert list(last["batter_belief"].values()) == pytest.approx(joint.sum(axis=1) / joint.sum())
    assert last["reach"] == pytest.approx(joint.sum())
    assert last["pitch_mix_by_card"][2]["fastball_top"] == pytest.approx(asked(state)[0])
    dealt = strategy_along(asked, PATH, cards=(2, 1)).iloc[-1]
    assert list(dealt["pitcher_belief"].values()) == pytest.approx(joint[2] / joint[2].sum())
    assert dealt["reach"] == pytest.approx(joint[2, 1] / (0.2 * 0.75))


@pytest.mark.parametrize("game", [CARDS, HIDDEN])
def test_a_population_is_followed_as_its_mixed_strategy(game):
    population, tree = Population([Network(0), Network(1)], [1, 3]), game_tree(game)
    found, expected = (
        strategy_along(policy, PATH, game=game)
        for policy in (population, tree.policy(tree.tables(population)))
    )
    assert found["swing"].tolist() == pytest.approx(expected["swing"].tolist())
    assert found["pitch_mix"][2] == pytest.approx(expected["pitch_mix"][2])


@pytest.mark.parametrize("game", [WEIGHTED, ONE_CARD, CUES, HIDDEN])
def test_summarizing_a_solved_policy_gives_its_solution(game):
    for solution in (
        solve(game, "cfr", iterations=5),
        solve(game, "lp" if game != ONE_CARD else None),
    ):
        found, expected = summarize(solution.policy), solution.to_dict()
        assert found.exploitability == pytest.approx(solution.exploitability, abs=1e-9)
        for ours, theirs in zip(found.to_dict()["counts"], expected["counts"], strict=True):
            assert ours["pitch_mix"] == pytest.approx(theirs["pitch_mix"])
        assert len(found.cards) == len(solution.cards)


def test_a_networks_tables_by_card_add_up_to_its_score():
    found = summarize(Network(), game=WEIGHTED)
    cards = [card for card in found.to_dict()["cards"] if card["player"] == "pitcher"]
    assert [card["prior"] for card in cards] == pytest.approx([0.7, 0.1, 0.2])
    assert sum(c["prior"] * c["value"] for c in cards) == pytest.approx(
        score(WEIGHTED, Network()).value
    )
    assert found.cards.query("balls == strikes == 0")["reach"].tolist() == pytest.approx([1] * 5)
    assert len(plot_path(found, PATH).axes) == 3
    with pytest.raises(InputError, match="summarize"):
        plot_path(found.policy, PATH)
    with pytest.raises(InputError, match="Give that as game="):
        strategy_along(Network(), PATH)


def test_a_prior_is_the_deal_of_the_states_the_matrix_and_the_public_tree():
    game = pyspiel.load_game(WEIGHTED)
    assert dict(game.new_initial_state().chance_outcomes()) == pytest.approx(
        {0: 0.7, 1: 0.1, 2: 0.2}
    )
    exact = solve_lp(sequence_form(game, walk=True)).value
    assert solve(game, "lp").value == pytest.approx(exact, abs=1e-9)
    assert abs(solve(CARDS, "lp").value - exact) > 1e-4 and verify(game).passed
    assert str(pyspiel.load_game(str(game))) == str(game) and "prior" not in str(load_game(CARDS))


def test_a_nearly_certain_deal_is_worth_what_it_is_face_up():
    sure = solve(load_game(CARDS, pitcher_prior="1:1e-9:1e-9", batter_prior="1:1e-9"), "lp")
    assert [sure.value, sure.face_up_value] == pytest.approx([solve(ONE_CARD).value] * 2, abs=1e-8)


def test_batches_and_resampling_deal_by_the_prior():
    step = BatchEnvironment(WEIGHTED, 4_000, seed=0).reset()
    first = load_game(WEIGHTED).layouts["information_state"].starts["card"]
    assert step.tensors[:, first : first + 3].mean(axis=0) == pytest.approx(
        [0.7, 0.1, 0.2], abs=0.03
    )
    state = play(WEIGHTED, "card 1", "card 0")
    drawn = (state.resample_from_infostate(1, lambda n=n: (n + 0.5) / 10) for n in range(10))
    assert Counter(each.history()[0] for each in drawn) == {0: 7, 1: 1, 2: 2}


@pytest.mark.parametrize("prior", ["1:1", "1:0:1", "1:-1:1", "1:nan:1", "1:inf:1", "even", ""])
def test_a_bad_prior_is_explained(prior):
    with pytest.raises(InputError, match="Give 3 numbers above 0"):
        load_game(CARDS, pitcher_prior=prior)


@pytest.mark.parametrize("ids", [(None, None, None), (5, 5, 6), (5, None, None)])
def test_cards_with_no_id_or_one_id_twice_carry_over_as_themselves(ids):
    deck = load_game(CARDS).model.deck
    pitchers = tuple(c._replace(player_id=n) for c, n in zip(deck.cards[0], ids, strict=True))
    for name, order in (("deck.json", 1), ("reversed.json", -1)):
        write_deck(replace(deck, cards=(pitchers[::order], deck.cards[1])), name)
    policy = solve(load_game(CARDS, deck="deck.json"), iterations=50).policy
    for changes in ({"pitches": "offspeed_chase+fastball_top"}, {"pitcher_cards": 2}, {"outs": 1}):
        expected = score(load_game(CARDS, **changes), solve(CARDS, iterations=50).policy)
        for file in ("deck.json", "reversed.json")[: 2 - ("pitcher_cards" in changes)]:
            found = score(load_game(CARDS, deck=file, **changes), policy)
            assert found.exploitability == pytest.approx(expected.exploitability, abs=1e-12)


@pytest.mark.parametrize("changes", [{"pitcher_cards": 2}, {"pitcher_cards": 2, "max_fouls": 1}])
def test_our_tables_carry_over_as_arrays(monkeypatch, changes):
    policy, other = solve(CARDS, iterations=9).policy, load_game(CARDS, **changes)
    expected = score(other, policy.to_tabular()).best_response_values
    monkeypatch.delattr(BaseballSets, "states")
    monkeypatch.setattr("baseball_spiel.trees.limits.require_few_states", None)
    assert score(other, policy).best_response_values == pytest.approx(expected, abs=1e-12)
