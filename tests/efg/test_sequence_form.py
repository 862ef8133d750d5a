import numpy as np
import pyspiel
import pytest
from open_spiel.python import policy
from open_spiel.python.algorithms import expected_game_score, exploitability

from baseball_spiel import InputError, TooLargeError, sequence_form
from baseball_spiel.checks.subject import sample_opponents
from baseball_spiel.efg.sequence_form import SequencePolicy
from tests.support import SMALL_GAMES, TINY


@pytest.mark.parametrize("name", SMALL_GAMES)
def test_the_model_and_the_walk_give_the_same_matrices(name):
    direct, walked = (sequence_form(SMALL_GAMES[name], walk=walk) for walk in (False, True))
    for player in range(2):
        assert direct.sequence_labels(player) == walked.sequence_labels(player)
    matrices = ([f.A, f.E, f.F, f.chance.leaves, *f.chance.infosets] for f in (direct, walked))
    for ours, theirs in zip(*matrices, strict=True):
        assert abs(ours - theirs).max() < 1e-14


def _running_example(cycle=1, past=()):
    """The paper's two-cycle tree in Gambit's format. Its payoffs do not matter to E and F."""

    def number(*history):
        return 1 if not history else 2 + 2 * history[0] + history[1]

    yield f'p "" 1 {number(*past)} "p{past}" {{ "fastball" "offspeed" }} 0'
    for pitch in range(2):
        yield f'p "" 2 {number(*past)} "b{past}" {{ "swing" "take" }} 0'
        for action in range(2):
            yield 'c "" 1 "" { "hit" 1/4 "out" 1/4 "strike" 1/2 } 0'
            yield from ('t "" 1 "" { -1 1 }', 't "" 2 "" { 1 -1 }')
            goes_on = _running_example(2, (pitch, action))
            yield from goes_on if cycle == 1 else ['t "" 2 "" { 1 -1 }']


def test_the_papers_running_example():
    text = "\n".join(['EFG 2 R "" { "pitcher" "batter" } ""', *_running_example()])
    form = sequence_form(pyspiel.load_efg_game(text))
    # Sequences 1 and 2 are (swing, take) in E, and (fastball, offspeed) in F.
    for matrix, parents in ((form.E, [0, 1, 2, 1, 2]), (form.F, [0, 1, 1, 2, 2])):
        expected = np.eye(6, 11) * (np.arange(11) == 0)
        for row, parent in enumerate(parents, start=1):
            expected[row, [parent, 2 * row - 1, 2 * row]] = -1, 1, 1
        assert np.array_equal(matrix.toarray(), expected)


@pytest.mark.parametrize("game", ["kuhn_poker", TINY, SMALL_GAMES["hidden"]])
def test_plans_and_scores_agree_with_openspiel(game):
    form = sequence_form(game)
    for _, strategies in sample_opponents(form, seed=1):
        tabular = policy.tabular_policy_from_callable(form.game, SequencePolicy(form, strategies))
        y, x = (form.plan_of(tabular, player) for player in range(2))
        root = form.game.new_initial_state()
        assert form.E @ x == pytest.approx(np.eye(1, form.E.shape[0])[0])
        assert form.F @ y == pytest.approx(np.eye(1, form.F.shape[0])[0])
        assert form.plan_of(form.policy_of(x, y), 1) == pytest.approx(x)
        assert x @ form.A @ y == pytest.approx(
            expected_game_score.policy_value(root, [tabular] * 2)[1], abs=1e-12
        )
        assert form.exploitability(tabular) == pytest.approx(
            exploitability.exploitability(form.game, tabular), abs=1e-12
        )


@pytest.mark.parametrize(
    ("game", "reason"),
    [
        ("kuhn_poker(players=3)", "it has 3 players"),
        ("tiny_hanabi", "not zero-sum"),
        ("backgammon", "no information states"),
        ("liars_dice_ir(dice_sides=4,recall_length=1)", "lacks perfect recall"),
    ],
)
def test_other_games_are_refused_with_the_reason(game, reason):
    with pytest.raises(InputError, match=reason):
        sequence_form(game)


@pytest.mark.parametrize("game", ["connect_four", "python_baseball"])
def test_a_huge_walk_is_refused(game):
    with pytest.raises(TooLargeError, match="at most 5,000,000"):
        sequence_form(game, walk=True)


def test_a_policy_must_give_probabilities():
    class Silent:
        def action_probabilities(self, state):
            return {}

    with pytest.raises(InputError, match="sum to 1"):
        sequence_form("kuhn_poker").plan_of(Silent(), 0)
