from collections import defaultdict
from itertools import product

import numpy as np
import pytest

from baseball_spiel import solve
from baseball_spiel.formats.deck_file import write_deck
from baseball_spiel.game.loading import load_game
from baseball_spiel.trees import limits
from tests.support import CARDS, FOULS, ONE_CARD, SEQUENCING, openspiel_exploitability

WITH_FOULS = CARDS.replace("(", "(max_fouls=1,")


def _played_out(state, policy, reach=1.0):
    """Every state, with its probability."""
    yield state, reach
    if not state.is_terminal():
        moves = state.chance_outcomes() if state.is_chance_node() else policy(state).items()
        for move, share in moves:
            yield from _played_out(state.child(move), policy, reach * share)


@pytest.mark.parametrize("game", [WITH_FOULS, ONE_CARD])
def test_each_cards_figures_are_what_its_play_adds_up_to(game):
    found = solve(game, "cfr", iterations=8)
    model, first = found.game.model, defaultdict(float)
    plays, values = defaultdict(lambda: np.zeros(2)), defaultdict(float)
    for state, reach in _played_out(found.game.new_initial_state(), found.policy):
        for player, card in enumerate(state.history()[:2]):
            own, share = (("pitcher", "batter")[player], card), reach * model.cards[player]
            if state.is_terminal():
                values[own] += share * state.returns()[1]
            elif state.current_player() == player:
                balls, strikes, _ = model.rules.counts[state.position.count_index]
                earlier = [
                    model.rules.counts[cycle.count_before][:2] for cycle in state.position.cycles
                ]
                plays[*own, balls, strikes] += share * np.array([*found.policy(state).values()])
                first[*own, balls, strikes] += share * ((balls, strikes) not in earlier)
    assert len(found.cards) == len(plays)
    for row in found.cards.itertuples():
        key = row.player, row.card, row.balls, row.strikes
        share = row.swing if row.player == "batter" else row.pitch_mix["fastball_top"]
        assert [share, row.reach] == pytest.approx([plays[key][0] / plays[key].sum(), first[key]])
    for card in found.to_dict()["cards"]:
        assert card["value"] == pytest.approx(values[card["player"], card["card"]])
    assert sum(found.outcomes.values()) == pytest.approx(1)


def test_face_up_is_the_mean_of_each_deal_solved_alone(tmp_path):
    found, alone = solve(CARDS, "lp"), []
    for deal in product(range(3), range(2)):
        write_deck(found.game.model.deck.dealt(*deal), path := tmp_path / f"{deal}.json")
        alone.append(solve(load_game(ONE_CARD, deck=str(path)), "lp").value)
    assert found.face_up_value == pytest.approx(np.mean(alone), abs=1e-12)
    by_card = [card["face_up_value"] for card in found.to_dict()["cards"]]
    alone = np.reshape(alone, (3, 2))
    assert by_card == pytest.approx([*alone.mean(axis=1), *alone.mean(axis=0)], abs=1e-12)
    assert abs(found.value - found.face_up_value) > 1e-4


def test_one_card_a_side_splits_by_count():
    found = solve(ONE_CARD)
    assert found.method == "count_state" and openspiel_exploitability(found) < 1e-12
    assert found.face_up_value == pytest.approx(found.value, abs=1e-15)


@pytest.mark.parametrize("game", [FOULS, SEQUENCING])
def test_the_public_tree_gives_the_figures_that_the_matrix_gives(game, monkeypatch):
    sparse = solve(game, "cfr", iterations=8)
    monkeypatch.setattr(limits, "PUBLIC_TREE_FROM_CELLS", 0)
    public = solve(game, "cfr", iterations=8)
    assert type(public.policy.tree) is not type(sparse.policy.tree)
    assert public.to_dict().keys() == sparse.to_dict().keys()
    assert public.outcomes == pytest.approx(sparse.outcomes)
    for ours, theirs in zip(*(s.to_dict()["counts"] for s in (public, sparse)), strict=True):
        assert ours.keys() == theirs.keys()
        for key, figure in theirs.items():
            assert ours[key] == pytest.approx(figure, abs=1e-10), key


def test_without_subgames_a_gap_is_what_a_best_responder_loses():
    found = solve(CARDS, "lp")
    first = found.to_dict()["counts"][0]
    assert first["value"] == pytest.approx(found.value)
    for player, play in (("pitcher", first["pitch_mix"]), ("batter", {"swing": first["swing"]})):
        gaps = first[f"{player}_gaps"]
        assert min(gaps.values()) > -1e-12 and max(gaps.values()) > 1e-4
        # A move that every card makes some of the time costs nothing.
        cards = found.cards.query(f"player == '{player}' and balls == strikes == 0")
        rows = cards["pitch_mix"] if player == "pitcher" else cards[["swing"]].to_dict("records")
        for move in play:
            assert (gaps[move] < 1e-9) == all(row[move] > 0 for row in rows)
