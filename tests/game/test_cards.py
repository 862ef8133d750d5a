import copy
import json
import pickle
import re
import shutil
from collections import Counter, defaultdict
from itertools import product

import numpy as np
import pyspiel
import pytest
from open_spiel.python.observation import make_observation

from baseball_spiel import OUTCOMES, BatchEnvironment, InputError
from baseball_spiel.game.loading import load_game, parse_game
from tests.support import CARD_GAME, CARDS, ROOT, all_states, play

BUNDLED = ROOT / "baseball_spiel/data/deck/mlb_2024.json"
PRIVATE = pyspiel.PrivateInfoType


def _after(game, *moves):
    state = game.new_initial_state()
    for move in moves:
        state.apply_action(move if isinstance(move, int) else state.string_to_action(move))
    return state


def test_defaults_never_change():
    ours, theirs = (parse_game(str(load_game(name)))[1] for name in (CARD_GAME, "python_baseball"))
    own = {key: value for key, value in ours.items() if theirs.get(key) != value}
    assert own == {"deck": "mlb_2024", "pitcher_cards": 4, "batter_cards": 4}


def test_it_opens_with_a_fair_deal_to_each():
    state = load_game(CARDS).new_initial_state()
    assert state.chance_outcomes() == [(card, 1 / 3) for card in range(3)]
    assert state.child(2).chance_outcomes() == [(0, 0.5), (1, 0.5)]
    assert state.child(2).child(1).current_player() == 0
    with pytest.raises(ValueError, match="not legal"):
        state.child(2).apply_action(2)


@pytest.mark.parametrize(("pitcher", "batter", "action"), [(0, 3, 0), (2, 1, 1), (3, 0, 0)])
def test_a_pairs_outcomes_are_the_leagues_times_each_players_ratio(pitcher, batter, action):
    deck, pitch = json.loads(BUNDLED.read_text()), 5
    league = np.array(deck["league"][pitch][action], float)
    league /= league.sum()
    odds = league.copy()
    for side, card in (("pitchers", pitcher), ("batters", batter)):
        own = np.array(deck[side][card]["tallies"][pitch][action]) + 60 * league
        odds[league > 0] *= (own / own.sum())[league > 0] / league[league > 0]
    state = _after(load_game(f"{CARD_GAME}(max_fouls=1)"), pitcher, batter, pitch, action)
    expected = {OUTCOMES[n]: p for n, p in enumerate(odds / odds.sum()) if p}
    found = {state.action_to_string(move): p for move, p in state.chance_outcomes()}
    assert found == pytest.approx(expected, abs=1e-15)


@pytest.mark.parametrize(
    "settings",
    [
        {"bases": 13, "outs": 1},
        {"bases": 3, "base_running": "mlb_2024"},
        {"payoff": "wins", "inning": 9, "half": "bottom", "lead": -1, "bases": 2},
    ],
)
@pytest.mark.parametrize("outcome", ["single", "out"])
def test_payoffs_are_those_of_the_game_without_cards(settings, outcome):
    moves = "fastball_top", "swing", outcome
    with_cards = _after(pyspiel.load_game(CARD_GAME, settings), 1, 2, *moves)
    assert with_cards.returns() == play(load_game("python_baseball", **settings), *moves).returns()


@pytest.mark.parametrize("player", [0, 1])
def test_a_player_sees_his_own_card_and_never_the_others(player):
    game = load_game(CARDS)
    views = [
        make_observation(game, pyspiel.IIGObservationType(public, recall, private))
        for recall, public, private in product(
            (True, False), (True, False), (PRIVATE.SINGLE_PLAYER, PRIVATE.NONE)
        )
    ]

    def seen(state):
        yield state.information_state_string(player)
        yield tuple(state.information_state_tensor(player))
        yield state.observation_string(player)
        yield tuple(state.observation_tensor(player))
        for view in views:
            view.set_from(state, player)
            yield view.string_from(state, player), view.tensor.tobytes()

    but_for_the_others, but_for_his_own = defaultdict(set), defaultdict(list)
    for state in all_states(game):
        moves, shown = state.history(), tuple(seen(state))
        for groups, card in ((but_for_the_others, 1 - player), (but_for_his_own, player)):
            if len(moves) > card:
                group = groups[(*moves[:card], *moves[card + 1 :])]
                group.add(shown) if isinstance(group, set) else group.append(shown[:4])
    assert {len(group) for group in but_for_the_others.values()} == {1}
    for group in but_for_his_own.values():
        assert {len(set(part)) for part in zip(*group, strict=True)} == {(3, 2)[player]}


def test_the_card_has_a_piece_of_its_own():
    game = load_game(CARDS)
    state = _after(game, 2, 1, "fastball_top")
    assert state.information_state_string(1) == (
        "batter | batter's card 1 | bases empty, no outs | 0-0: pitch"
    )
    for private, expected in (
        (PRIVATE.SINGLE_PLAYER, [0, 1, 0]),
        (PRIVATE.ALL_PLAYERS, [[0, 0, 1], [0, 1, 0]]),
    ):
        view = make_observation(game, pyspiel.IIGObservationType(True, True, private))
        view.set_from(state, 1)
        assert view.dict["card"].tolist() == expected


@pytest.mark.parametrize("player", [0, 1])
def test_resampling_draws_the_others_card_from_its_posterior(player):
    game, random = load_game(f"{CARD_GAME}(strikes=12)"), np.random.default_rng(0)
    line = ["fastball_chase", "take", "strike"] * 3 + ["fastball_top", "swing", "strike"] * 6
    state, chances = _after(game, 1, 2, *line), []
    for card in range(4):
        other, chance = _after(game, *((card, 2) if player else (1, card))), 1.0
        for move in state.history()[2:]:
            chance *= dict(other.chance_outcomes())[move] if other.is_chance_node() else 1
            other.apply_action(move)
        chances.append(chance)
    posterior = np.array(chances) / sum(chances)
    assert np.abs(posterior - 0.25).max() > 0.1
    drawn = [state.resample_from_infostate(player, random.random) for _ in range(1_500)]
    assert {each.information_state_string(player) for each in drawn} == {
        state.information_state_string(player)
    }
    cards = Counter(each.history()[1 - player] for each in drawn)
    assert [cards[card] / 1_500 for card in range(4)] == pytest.approx(posterior, abs=0.04)


def test_resampling_does_not_depend_on_what_is_secret():
    game = load_game(CARDS)

    def redrawn(player, *moves):
        sampler = np.random.default_rng(1).random
        state = _after(game, *moves)
        return [state.resample_from_infostate(player, sampler).history() for _ in range(20)]

    ball = "offspeed_chase", "take", "ball"
    assert redrawn(1, 0, 1, *ball, "fastball_top") == redrawn(1, 2, 1, *ball, "offspeed_chase")
    assert redrawn(0, 2, 0, *ball) == redrawn(0, 2, 1, *ball)
    assert redrawn(1, 0) == redrawn(1, 2) != [[0]] * 20


def test_a_batch_deals_afresh_for_each_plate_appearance():
    env = BatchEnvironment(f"{CARD_GAME}(balls=1,strikes=1,batter_cards=2)", 4_000, "observation")
    piece = slice(start := env.game.layouts["observation"].starts["card"], start + 4)
    held = [env.reset().tensors[:, piece].argmax(axis=1)]
    held += [env.step(np.zeros(env.size, int)).tensors[:, piece].argmax(axis=1) for _ in range(3)]
    deals = Counter(zip(*held, strict=True))
    assert len(deals) == 64 and min(deals.values()) > 35


def test_a_batch_draws_outcomes_for_the_cards_that_it_dealt():
    env = BatchEnvironment(f"{CARD_GAME}(pitcher_cards=2,batter_cards=2)", 100_000, "observation")
    second_card, moves = env.game.layouts["observation"].starts["card"] + 1, np.zeros(env.size, int)
    pitchers, batters = env.reset().tensors[:, second_card], env.step(moves).tensors[:, second_card]
    goes_on = ~env.step(moves).done
    for i, j in product(range(2), range(2)):
        chances = dict(_after(env.game, i, j, 0, "swing").chance_outcomes())
        share = goes_on[(pitchers == i) & (batters == j)].mean()
        assert share == pytest.approx(chances[OUTCOMES.index("strike")], abs=0.012)


def test_a_game_with_its_own_deck_survives_every_copy(tmp_path):
    path = tmp_path / "my (own), deck.json"
    shutil.copy(ROOT / "tests/stored/deck_v1.json", path)
    game = pyspiel.load_game(CARD_GAME, {"deck": str(path), "pitcher_cards": 2})
    state = _after(game, 1, 3, "fastball_top", "swing")
    assert (
        state.chance_outcomes() != _after(load_game(CARD_GAME), *state.history()).chance_outcomes()
    )
    _, stored = pyspiel.deserialize_game_and_state(pyspiel.serialize_game_and_state(game, state))
    pickled, reloaded = pickle.dumps(state), _after(load_game(str(game)), *state.history())
    path.unlink()
    for other in (stored, reloaded, pickle.loads(pickled), copy.deepcopy(state)):
        assert (str(other), other.chance_outcomes()) == (str(state), state.chance_outcomes())


@pytest.mark.parametrize(
    ("game", "message"),
    [
        (f"{CARD_GAME}(pitcher_cards=0)", "from 1 to 16"),
        (f"{CARD_GAME}(batter_cards=17)", "from 1 to 16"),
        (f"{CARD_GAME}(deck=mlb_2023)", "Choose from: mlb_2024"),
        (f"{CARD_GAME}(kernel=paper)", "come from the deck"),
        (f"{CARD_GAME}(reveal_pitches=false)", "past pitches to be public"),
        (f"{CARD_GAME}(batter_side=L)", "one player in one season"),
        (f"{CARD_GAME}(control_error=50)", "no aims or cues"),
        ("python_baseball(pitcher_cards=2)", f"Use {CARD_GAME}"),
    ],
)
def test_what_cards_do_not_go_with_is_refused_with_the_cause(game, message):
    with pytest.raises(InputError, match=re.escape(message)):
        load_game(game)
