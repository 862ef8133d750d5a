import numpy as np
import pyspiel
import pytest
from open_spiel.python import policy
from open_spiel.python.algorithms import expected_game_score, exploitability
from open_spiel.python.algorithms.best_response import BestResponsePolicy

from baseball_spiel import CFRSolver, InputError, TooLargeError, score, sequence_form, solve
from baseball_spiel.arguments import VIEWS
from baseball_spiel.policies import given, sets
from tests import support
from tests.support import CUES, HIDDEN, SEQUENCING, TINY, TOY, Network, OneAtATime

GAMES = {name: game for name, game in support.SMALL_GAMES.items() if name != "tiny"} | {
    "hidden_plain": TOY.replace("(", "(reveal_pitches=false,"),
    "kuhn": "kuhn_poker",
    "cards": support.CARDS,
}


@pytest.mark.parametrize("view", VIEWS)
@pytest.mark.parametrize(
    "name", support.slow_unless([name for name in GAMES if "cues" not in name] + ["cues"], GAMES)
)
def test_a_function_is_scored_as_openspiel_scores_it(name, view, monkeypatch):
    monkeypatch.setattr(sets, "_MOST_ROWS", 7)
    game, network = pyspiel.load_game(GAMES[name]), Network()
    found = score(game, network, view)
    assert network.largest_batch <= 7
    played, root = (
        policy.tabular_policy_from_callable(game, OneAtATime(game, network, view)),
        game.new_initial_state(),
    )
    best = [BestResponsePolicy(game, player, played).value(root) for player in range(2)]
    assert found.best_response_values == pytest.approx(best, abs=1e-12)
    assert found.exploitability == pytest.approx(sum(best) / 2, abs=1e-12)
    value = expected_game_score.policy_value(root, [played] * 2)[1]
    assert found.value == pytest.approx(value, abs=1e-12)
    assert score(game, played, view).exploitability == pytest.approx(
        found.exploitability, abs=1e-12
    )


def test_a_game_with_illegal_actions():
    game, network = pyspiel.load_game("liars_dice(dice_sides=3)"), Network()
    expected = exploitability.exploitability(game, OneAtATime(game, network, VIEWS[0]))
    assert score(game, network).exploitability == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize("game", [CUES, SEQUENCING, support.CUES_AND_FOULS])
def test_an_openspiel_policy_of_the_observation_is_asked_once_for_each(game, monkeypatch):
    monkeypatch.setattr(given, "_ALWAYS_READ_CELLS", 0)
    game = pyspiel.load_game(game)
    played = OneAtATime(game, Network(), "observation")
    by_recursion, on_the_tree = (score(game, played, view) for view in reversed(VIEWS))
    assert by_recursion.best_response_values == pytest.approx(
        on_the_tree.best_response_values, abs=1e-12
    )


def test_the_realistic_game_is_scored_without_its_tree():
    game = pyspiel.load_game("python_realistic_baseball")
    exact, found = solve(game), score(game, Network(), "observation")
    assert -found.best_response_values[0] < exact.value < found.best_response_values[1]
    assert score(game, exact.policy).exploitability < 1e-12
    uniform = solve(game, "quantal", temperature=1e12).exploitability
    assert score(game, policy.UniformRandomPolicy(game)).exploitability == pytest.approx(uniform)
    with pytest.raises(TooLargeError, match='view="observation"'):
        score(game, Network())


@pytest.mark.parametrize("game", [TINY, HIDDEN, CUES])
def test_our_own_policies_get_the_figures_of_their_solvers(game):
    found = solve(game, "cfr", iterations=5)
    for scored_on in (game, sequence_form(game)):
        scored = score(scored_on, found.policy)
        assert (scored.value, scored.exploitability) == pytest.approx(
            (found.value, found.exploitability)
        )
    solver = CFRSolver(game)
    assert solver.run(iterations=5) == score(game, solver.average_policy()).exploitability


def _uniform(legal):
    return legal / legal.sum(axis=1, keepdims=True)


@pytest.mark.parametrize("view", VIEWS)
@pytest.mark.parametrize("game", [TINY, "leduc_poker"])
@pytest.mark.parametrize(
    ("answer", "message"),
    [
        (lambda legal: _uniform(legal) * np.nan, "NaN or an infinite number at '"),
        (lambda legal: np.where(legal, _uniform(legal), np.nan), "NaN"),
        (lambda legal: _uniform(legal)[:, :2], "returned the shape"),
        (lambda legal: np.full(legal.shape, 1 / 3), "weight on an illegal action at '"),
        (lambda legal: 0.999 * _uniform(legal), "sums to 0.999 at '"),
        (lambda legal: -_uniform(legal), "a negative probability"),
        (lambda legal: "swing", "no array of numbers"),
    ],
)
def test_a_bad_answer_is_shown(game, view, answer, message):
    with pytest.raises(InputError, match=message):
        score(FORMS[game], lambda player, tensors, legal: answer(legal), view)


FORMS = {game: sequence_form(game) for game in (TINY, "leduc_poker")}


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ({0: np.nan, 1: 1}, "NaN"),
        ({0: 0.5, 1: 0.5, 7: 0.1}, "illegal action"),
        ({0: 0.9}, "sums to 0.9"),
    ],
)
def test_a_bad_openspiel_policy_is_shown(row, message):
    class Fixed:
        def action_probabilities(self, state):
            return row

    with pytest.raises(InputError, match=message):
        score("kuhn_poker", Fixed())


def test_float32_rounding_is_allowed():
    single = score(TINY, lambda *given: Network()(*given).astype(np.float32) * np.float32(1 + 1e-6))
    assert single.exploitability == pytest.approx(score(TINY, Network()).exploitability, abs=1e-7)


@pytest.mark.parametrize(
    ("arguments", "message"), [((Network(), "state"), "Choose from"), (({},), "is no policy")]
)
def test_bad_arguments(arguments, message):
    with pytest.raises(InputError, match=message):
        score(TINY, *arguments)
