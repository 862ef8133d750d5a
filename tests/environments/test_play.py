"""Both environments against OpenSpiel's states, `game_tree` and exact values."""

import functools

import numpy as np
import pyspiel
import pytest

import baseball_spiel
from baseball_spiel import BatchEnvironment, InputError, game_tree, score, sequence_form
from baseball_spiel.arguments import VIEWS
from baseball_spiel.model.rules import SWING, TAKE
from tests.support import CARDS, HIDDEN, ONE_CARD, REMATCH, ROOT, SMALL_GAMES, Network

BASEBALL = SMALL_GAMES | {
    "realistic": "python_realistic_baseball(bases=13)",
    "cards": CARDS,
    "one card": ONE_CARD,
    "public sequencing": "python_baseball(balls=3,strikes=2,kernel=mlb_2024_sequencing)",
}
OTHERS = {
    "kuhn": "kuhn_poker",
    "leduc": "leduc_poker",
    "simultaneous": "goofspiel(num_cards=3,imp_info=true)",
    "a branch of no chance": str(ROOT / "tests/gambit/zero_branch.efg"),
}
CASES = [(name, view) for name in (*BASEBALL, "kuhn", "leduc") for view in VIEWS]
CASES += [(name, "information_state") for name in ("simultaneous", "a branch of no chance")]


class _JaxRows:
    """The JAX environment under `jit` and `vmap`, with `BatchEnvironment`'s two methods."""

    def __init__(self, game, size, view="information_state", seed=0, **options):
        self._jax = jax = pytest.importorskip("jax")
        env = baseball_spiel.jax_environment(game, view, **options)
        self.game, self.size = env.game, size
        self._reset, self._step = (jax.jit(jax.vmap(each)) for each in (env.reset, env.step))
        self._keys = jax.random.split(jax.random.key(seed), size)

    def reset(self):
        self._state, step = self._reset(self._keys)
        return self._jax.tree.map(np.asarray, step)

    def step(self, actions):
        self._state, step = self._step(self._state, actions)
        return self._jax.tree.map(np.asarray, step)


@pytest.fixture(params=[BatchEnvironment, pytest.param(_JaxRows, marks=pytest.mark.jax)])
def environment(request):
    return request.param


def _drawn(random, step):
    bounds = Network()(0, step.tensors, step.legal).cumsum(axis=1)
    return (random.random((len(bounds), 1)) * bounds[:, -1:] < bounds).argmax(axis=1)


def _after_chance(state):
    if not state.is_chance_node():
        return [state]
    possible = (move for move, chance in state.chance_outcomes() if chance > 0)
    return [end for move in possible for end in _after_chance(state.child(move))]


def _shows(state, step, row, view):
    player = state.current_player()
    seen = state.simultaneous_game_state() if hasattr(state, "simultaneous_game_state") else state
    return (
        player == step.player[row]
        and getattr(pyspiel.State, f"{view}_tensor")(seen, player) == step.tensors[row].tolist()
        and state.legal_actions_mask() == step.legal[row].tolist()
    )


def _index(tree, state):
    found = tree.index(state)
    return [found[0], found[2]] if isinstance(found, tuple) else [found]


def _follow(env, view, tree, game):
    """A row's chance moves are not shown, so it is followed by every state that fits."""
    start, random = (
        functools.cache(lambda: _after_chance(game.new_initial_state())),
        np.random.default_rng(0),
    )
    step, rows, finished = env.reset(), [start()] * env.size, 0
    assert not step.done.any() and not step.rewards.any()
    for _ in range(40):
        for row, states in enumerate(rows):
            rows[row] = [state for state in states if _shows(state, step, row, view)]
            if tree:
                rows[row] = [s for s in rows[row] if _index(tree, s) == step.index[row].tolist()]
            else:
                rows[row] = rows[row][:2]
            assert rows[row]
        moves = _drawn(random, step)
        step = env.step(moves)
        for row, move in enumerate(moves):
            reached = [end for state in rows[row] for end in _after_chance(state.child(move))]
            reached = [s for s in reached if s.is_terminal() == step.done[row]]
            assert any(np.allclose(step.rewards[row], s.returns(), 0, 1e-6) for s in reached)
            finished += step.done[row]
            rows[row] = start() if step.done[row] else reached
    assert finished > env.size and (step.index is None) == (tree is None)


@pytest.mark.parametrize(("name", "view"), CASES)
def test_each_row_follows_an_openspiel_state_move_for_move(environment, name, view):
    game = (BASEBALL | OTHERS)[name]
    env, tree = environment(game, 5, view, seed=1), None if name == "realistic" else game_tree(game)
    _follow(env, view, tree, tree.game if tree else env.game)


def test_a_game_given_as_a_form_is_numbered_as_that_form_is(environment):
    form = sequence_form(CARDS)
    _follow(environment(form, 5), "information_state", game_tree(form), form.game)


@pytest.mark.parametrize("game", [REMATCH, "leduc_poker"])
def test_the_index_finds_the_policy_that_the_tensors_give(environment, game):
    tables, env = game_tree(game).tables(Network()), environment(game, 200)
    step, random = env.reset(), np.random.default_rng(0)
    for _ in range(12):
        for player, table in enumerate(tables):
            if (moves := step.player == player).any():
                played = Network()(player, step.tensors[moves], step.legal[moves])
                found = np.moveaxis(table, 1, -1)[*step.index[moves].T]
                assert found == pytest.approx(played[:, : found.shape[1]])
        step = env.step(_drawn(random, step))


def _returns(env):
    """Returns player 1's payoff from each row's first play."""
    step, random = env.reset(), np.random.default_rng(1)
    paid, over = np.zeros(env.size), np.zeros(env.size, bool)
    while not over.all():
        step = env.step(_drawn(random, step))
        paid, over = paid + step.rewards[:, 1] * ~over, over | step.done
    return paid


@pytest.mark.parametrize(
    "game", [HIDDEN, CARDS, REMATCH, "python_realistic_baseball(bases=123,outs=2)", "leduc_poker"]
)
def test_returns_average_to_the_exact_value(environment, game):
    kinds = ["sampled"] if game == "leduc_poker" else ["sampled", "expected"]
    returns = [_returns(environment(game, 20_000, "observation", rewards=kind)) for kind in kinds]
    exact = score(game, Network(), "observation").value
    for paid in returns:
        assert paid.mean() == pytest.approx(exact, abs=4 * paid.std() / len(paid) ** 0.5)
    assert all(paid.std() < 0.9 * returns[0].std() for paid in returns[1:])


def _mean_payoffs(state):
    return sum(p * np.array(state.child(move).returns()) for move, p in state.chance_outcomes())


def test_an_expected_reward_is_the_mean_over_the_outcomes(environment):
    env, tree = environment(CARDS, 50, rewards="expected"), game_tree(CARDS)
    pitchers = env.reset().index[:, 1]
    pitches, actions = np.random.default_rng(0).integers(2, size=(2, 50))
    batters = env.step(pitches).index[:, 1]
    step = env.step(actions)
    for row, moves in enumerate(zip(pitchers, batters, pitches, actions, strict=True)):
        state = functools.reduce(pyspiel.State.child, moves, tree.game.new_initial_state())
        assert step.rewards[row] == pytest.approx(_mean_payoffs(state), abs=1e-6)


def test_a_pitchs_chances_depend_on_the_pitch_before(environment):
    env = environment(BASEBALL["public sequencing"], 50, rewards="expected")
    pitches = np.count_nonzero(env.reset().legal[0])
    first, second = np.random.default_rng(0).integers(pitches, size=(2, 50))
    steps = [env.step(moves) for moves in (first, np.full(50, TAKE), second, np.full(50, SWING))]
    for row in range(50):
        taken = _after_chance(env.game.new_initial_state().child(first[row]).child(TAKE))
        (state,) = (s for s in taken if _shows(s, steps[1], row, "information_state"))
        expected = _mean_payoffs(state.child(second[row]).child(SWING))
        assert steps[3].rewards[row] == pytest.approx(expected, abs=1e-6)


def test_cards_are_dealt_by_their_priors(environment):
    cards = environment(REMATCH, 20_000).reset().index[:, 1]
    assert np.bincount(cards) / 20_000 == pytest.approx([3 / 6, 1 / 6, 2 / 6], abs=0.015)


@pytest.mark.jax
@pytest.mark.parametrize(("game", "illegal"), [(CARDS, 2), (CARDS, -1), ("leduc_poker", 0)])
def test_jax_ends_a_play_with_nan_at_an_illegal_action(game, illegal):
    env = _JaxRows(game, 2)
    env.reset()
    step = env.step(np.array([illegal, 1]))
    assert np.isnan(step.rewards).tolist() == [[True, True], [False, False]]
    assert step.done.tolist() == [True, False] and step.player.tolist() == [0, 1]


@pytest.mark.jax
@pytest.mark.parametrize("game", [CARDS, "kuhn_poker"])
def test_jax_is_pure_and_gives_the_same_under_scan(game):
    jax = pytest.importorskip("jax")
    env, actions = baseball_spiel.jax_environment(game), np.arange(12) % 3 // 2
    first, _ = env.reset(jax.random.PRNGKey(3))
    state, steps = first, []
    for action in actions:
        state, step = env.step(state, action)
        steps.append(step)
    _, scanned = jax.lax.scan(env.step, first, actions)
    assert np.array_equal(scanned.tensors, [step.tensors for step in steps]) and scanned.done.any()
    for wrong in (0.0, actions):
        with pytest.raises(InputError, match="Give one whole number"):
            env.step(first, wrong)
