"""Files as a release stored them. Every later release must open them whole: never rewrite one."""

import gzip
import json
import pickle
import shutil

import numpy as np
import pyspiel
import pytest

import baseball_spiel
from baseball_spiel.evaluation.cards import face_up_values
from baseball_spiel.formats.catalog import load_kernel
from baseball_spiel.formats.deck_file import write_deck
from baseball_spiel.formats.kernel_file import write_kernel
from tests.support import CARD_GAME, ROOT, openspiel_exploitability, play

STORED = ROOT / "tests/stored"


@pytest.mark.parametrize(
    ("file", "value"),
    [("kernel_zones_v1.json", -0.049650440949), ("kernel_realistic_v1.json", -0.030419098904)],
)
def test_kernels_and_run_expectancy(file, value, tmp_path):
    files = {"kernel": str(STORED / file), "run_expectancy": str(STORED / "run_expectancy_v1.csv")}
    game = pyspiel.load_game("python_baseball", files | {"max_fouls": 20})
    assert baseball_spiel.solve(game).value == pytest.approx(value, abs=1e-9)
    write_kernel(load_kernel(STORED / file), "again.json")
    before, after = (json.loads(p.read_text()) for p in (STORED / file, tmp_path / "again.json"))
    for part in ("provenance", "pitches", "tallies", "league", "pooling"):
        np.testing.assert_equal(after[part], before[part])


@pytest.mark.parametrize("kind", ["json", "csv"])
@pytest.mark.parametrize("version", [1, 2, 3])
def test_benchmark_results(version, kind):
    stored = json.loads((STORED / f"benchmark_v{version}.json").read_text())
    loaded = baseball_spiel.load_benchmark(STORED / f"benchmark_v{version}.{kind}")
    loaded.save(f"again.{kind}")
    assert baseball_spiel.load_benchmark(f"again.{kind}") == loaded
    assert loaded.to_dict()["format_version"] == version
    assert (loaded.environment, loaded.runs) == (stored["environment"], stored["runs"])


def test_a_deck(tmp_path):
    path, cards = STORED / "deck_v1.json", {"pitcher_cards": 16, "batter_cards": 16}
    model = pyspiel.load_game(CARD_GAME, {"deck": str(path)} | cards).model
    assert face_up_values(model)[0].mean() == pytest.approx(-0.105376941082, abs=1e-9)
    write_deck(model.deck, "again.json")
    assert json.loads((tmp_path / "again.json").read_bytes()) == json.loads(path.read_bytes())


RELEASES = ("6d93822", "4dd8d89", "e71b72c", "99f5795")
RECORDED = {r: json.loads((STORED / f"pickles_{r}/expected.json").read_text()) for r in RELEASES}


def _unpickled(name, release=RELEASES[0]):
    return pickle.loads((STORED / f"pickles_{release}/{name}.pickle").read_bytes())


def _assert_holds(found, recorded):
    """Everything recorded is still there, with its value. New keys are no break."""
    if isinstance(recorded, dict):
        for key, value in recorded.items():
            _assert_holds(found[key], value)
    elif isinstance(recorded, list):
        for pair in zip(found, recorded, strict=True):
            _assert_holds(*pair)
    else:
        assert found == pytest.approx(recorded, abs=1e-9)


@pytest.mark.parametrize(
    ("name", "release"),
    [(n, r) for r in RELEASES for n, kept in RECORDED[r].items() if isinstance(kept, dict)],
)
def test_pickled_results(name, release):
    loaded = _unpickled(name, release)
    for result in (loaded, pickle.loads(pickle.dumps(loaded))):
        _assert_holds(result.to_dict(), RECORDED[release][name])
    if name.startswith("solution"):
        assert openspiel_exploitability(loaded) < 1e-9


@pytest.mark.parametrize("release", ["6d93822", "4dd8d89", "99f5795"])
def test_a_pickled_game_and_state(release):
    game, state = _unpickled("game", release), _unpickled("state", release)
    expected = play(
        "python_baseball(bases=13,outs=1)", "fastball_top", "take", "ball", "offspeed_chase"
    )
    assert str(game) == str(expected.get_game())
    assert state.child(0).chance_outcomes() == expected.child(0).chance_outcomes()


@pytest.mark.parametrize("name", ["cfr_baseball", "cfr_kuhn"])
@pytest.mark.parametrize("release", RELEASES)
def test_a_half_run_solver_goes_on_as_it_would_have(name, release):
    solver = _unpickled(name, release)
    assert isinstance(solver, baseball_spiel.CFRSolver) and solver.iterations == 20
    assert solver.run(iterations=20) == pytest.approx(RECORDED[release][name], abs=1e-15)


@pytest.mark.parametrize("release", RELEASES[1:])
def test_a_batch_goes_on_as_it_would_have(release):
    env = _unpickled("batch", release)
    rewards = [env.step(np.full(6, turn % 3 == 0, int)).rewards[:, 1] for turn in range(9)]
    assert np.any(rewards) and np.array_equal(rewards, RECORDED[release]["batch"])


@pytest.mark.parametrize(
    ("name", "release"), [("plan", "4dd8d89"), ("matchup", "4dd8d89"), ("lineup", "99f5795")]
)
def test_pickled_advice(name, release):
    folder = STORED / f"advice_{release}"
    recorded = json.loads(gzip.decompress((folder / f"{name}.json.gz").read_bytes()))
    loaded = pickle.loads(gzip.decompress((folder / f"{name}.pickle.gz").read_bytes()))
    for result in (loaded, pickle.loads(pickle.dumps(loaded))):
        _assert_holds(result.to_dict(), recorded)
        baseball_spiel.write_report(result, "page.html")
    assert name != "plan" or loaded.billing.pitcher_pitches == recorded["pitcher_pitches"]


def test_pickles_with_cards():
    names = "game_cards", "policy_cards", "response_cards", "population"
    game, solution, response, population = (_unpickled(name, "e71b72c") for name in names)
    scored, population = (baseball_spiel.score(game, own) for own in (solution.policy, population))
    found = (
        str(game),
        [scored.value, scored.exploitability, solution.face_up_value],
        [response.value, *response.counterfactual_values],
        population.exploitability,
    )
    _assert_holds(dict(zip(names, found, strict=True)), {n: RECORDED["e71b72c"][n] for n in names})
    assert response.least_dual[1:] == pytest.approx(response.counterfactual_values, abs=1e-9)
    form = _unpickled("solution_cards_lp", "e71b72c").lp.form
    assert baseball_spiel.solve_lp(form).value == pytest.approx(solution.value, abs=1e-5)


def _scores(policy, game=None):
    game = game or _unpickled("state_cards", "99f5795").get_game()
    found = baseball_spiel.score(game, policy)
    return [found.value, found.exploitability]


def _batters_values(tree):
    return tree.action_values(1, [tree.uniform(0), tree.uniform(1)]).ravel().tolist()


READINGS = {
    "state_cards": lambda s: [str(s), s.information_state_string(1), s.information_state_tensor(1)],
    "step": lambda step: step.tensors.sum(axis=1).tolist(),
    "tree_cards": _batters_values,
    "tree_kuhn": _batters_values,
    "searched": _scores,
    "population": _scores,
    "response": lambda response: [response.value, *response.counterfactual_values],
    "subgames": lambda solutions: solutions.value.tolist(),
    "score": lambda score: score.bracket,
    "information_states": lambda batch: batch.probabilities.tolist(),
    "double_oracle_kuhn": lambda found: [found.value, *_scores(found.policy, "kuhn_poker")],
}


@pytest.mark.parametrize("name", READINGS)
def test_pickles_of_trees_and_search(name):
    _assert_holds(READINGS[name](_unpickled(name, "99f5795")), RECORDED["99f5795"][name])


def test_the_other_pickles():
    programs = _unpickled("lp_kuhn")
    assert baseball_spiel.solve_lp(programs.form).value == pytest.approx(programs.value)
    assert len(_unpickled("best_response").table()) == 6
    assert _unpickled("download").rows == 9
    _unpickled("fit").save("kernel.json")
    assert load_kernel("kernel.json").provenance == RECORDED[RELEASES[0]]["fit"]


def test_a_matchups_kernel():
    kernel = {"kernel": str(STORED / "matchup_kernel_v1.json")}
    value = baseball_spiel.solve(pyspiel.load_game("python_realistic_baseball", kernel)).value
    assert value == pytest.approx(RECORDED[RELEASES[0]]["matchup_kernel"], abs=1e-9)


@pytest.mark.filterwarnings("ignore:This kernel does not vary")
def test_kernels_with_pitch_types_and_base_running(tmp_path):
    running = {"base_running": str(STORED / "base_running_v1.csv"), "max_fouls": 1}
    values = {
        "kernel_mlb_v2.json": -0.004101654394,
        "kernel_player_v2.json": -0.018699788721,
        "kernel_mlb_v3.json": -0.005192745111,
    }
    for file, value in values.items():
        settings = {"kernel": str(STORED / file), "batter_side": "L", "season": 2025}
        game = pyspiel.load_game("python_mlb_baseball", running | settings)
        assert baseball_spiel.solve(game, "habits").value == pytest.approx(value, abs=1e-9)
        write_kernel(load_kernel(STORED / file), "again.json")
        assert json.loads((tmp_path / "again.json").read_text()) == json.loads(
            (STORED / file).read_text()
        )


@pytest.mark.parametrize("layout", ["counts", "public_tree", "sequence_form", "kuhn"])
@pytest.mark.parametrize("version", [1, 2])
def test_a_policy_file(version, layout):
    policy = baseball_spiel.load_policy(STORED / f"policy_v{version}_{layout}.npz")
    found = baseball_spiel.score(policy.game, policy)
    expected = json.loads((STORED / "policy_v1.json").read_text())[layout]
    assert [found.value, found.exploitability] == pytest.approx(expected, abs=1e-12)


def test_a_policy_file_of_a_gambit_game():
    shutil.copy(ROOT / "tests/gambit/inner_reuse.efg", "game.efg")
    policy = baseball_spiel.load_policy(STORED / "policy_v2_gambit.npz")
    assert baseball_spiel.score("game.efg", policy).exploitability < 1e-12
