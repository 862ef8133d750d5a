"""Runs each page's examples in order, in a folder that holds made-up pitches."""

import doctest
import importlib.util
import re
import shlex
import shutil
from pathlib import Path

import numpy as np
import pytest

import baseball_spiel
from baseball_spiel.benchmarking.exact_value import solved_value
from baseball_spiel.benchmarking.ladder import Instance
from baseball_spiel.benchmarking.rungs import FIGURES
from baseball_spiel.cli import main
from baseball_spiel.game.ladder import LADDER
from baselines import __main__ as baselines_command
from tests.support import EXPECTED, ROOT, TINY, slow_unless
from tests.synthetic import ACE

PAGES = [*sorted(ROOT.glob("*.md")), ROOT / "data/README.md", *sorted(ROOT.glob("docs/*.md"))]
# A fence may name the file to save it as. Downloads and long runs are marked as only parsed.
BLOCK = re.compile(r'(<!-- parsed, not run -->\n)?```(\w+)(?: title="(\S*)")?\n(.*?)```', re.DOTALL)
TEXTS = {page.relative_to(ROOT).as_posix(): page.read_text(encoding="utf-8") for page in PAGES}
# The others start races, fit leagues or compile for games of their own.
QUICK = ["docs/game.md", "docs/solvers.md", "docs/duals.md"]


NEED_JAX = ["docs/environments.md", "docs/libraries.md"]


def _pages_with_examples():
    for page in filter(lambda page: re.search("```(sh|py)", TEXTS[page]), TEXTS):
        marks = [] if page in QUICK else [pytest.mark.slow]
        yield pytest.param(page, marks=[*marks, pytest.mark.jax] if page in NEED_JAX else marks)


@pytest.mark.filterwarnings("ignore:Small sample")
@pytest.mark.parametrize("page", list(_pages_with_examples()))
def test_examples(page, league, run):
    if page in NEED_JAX:
        pytest.importorskip("jax")
    shutil.copytree(ROOT / "configs", "configs")
    named = {"pitcher": {ACE: 669373}, "player_name": {"Núñez, Ace": "Skubal, Tarik"}}
    league[:15_000].replace(named).to_csv("pitches.csv")
    names = {}
    for only_parsed, language, file, code in BLOCK.findall(TEXTS[page]):
        if file:
            Path(file).write_text(code)
        elif language == "python":
            if "deep_cfr" in code and not importlib.util.find_spec("flax"):
                continue  # the lowest versions are tested without it
            exec(code, names)
        elif language == "pycon":
            example = doctest.DocTestParser().get_doctest(code, names, page, page, 0)
            assert not doctest.DocTestRunner().run(example, clear_globs=False).failed
            names = example.globs
        for line in code.splitlines() if language == "sh" else ():
            program, *arguments = shlex.split(line, comments=True)
            if program == "make":
                assert f"\n{arguments[0]}:" in (ROOT / "Makefile").read_text()
            elif program == "python":
                assert arguments[:2] == ["-m", "baselines"] and only_parsed
                baselines_command._parser().parse_args(arguments[2:])
            elif only_parsed:
                assert main._parse(arguments).run
            else:
                quick = ["--samples=3"] if arguments[0] in ("plan", "matchup") else []
                done = run(*arguments, *quick)
                assert done.status == 0 and "crashed" not in done.out, (line, done)


@pytest.mark.parametrize("page", TEXTS)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r'(?:\]\(|src=")(?!http)([^)"#]*)#?([^)"]*)', TEXTS[page]):
        path = (ROOT / page).parent / target if target else ROOT / page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w-]", "", h.lower().replace(" ", "-")) for h in headings]


def test_every_public_name_exists_and_is_in_the_manual():
    manual = "".join(text for page, text in TEXTS.items() if page != "docs/reference.md")
    for name in baseball_spiel.__all__:
        assert getattr(baseball_spiel, name) and re.search(rf"[`.]{name}\b", manual), name


def test_the_site_and_the_readme_list_every_page():
    listed = re.findall(r"\S+\.md", (ROOT / "mkdocs.yml").read_text())
    assert sorted(listed) == sorted(TEXTS)
    assert {*re.findall(r"\(([\w/]+\.md)", TEXTS["README.md"]), "README.md"} == set(TEXTS)


def test_the_readmes_methods_have_the_figures_of_their_own_pages():
    rows = re.findall(r"^\| ([^|]+) \| [^|]+ \| (0\.\d+) \|$", TEXTS["README.md"], re.MULTILINE)
    assert len(rows) == 7
    for method, figure in rows:
        as_learner = re.search(rf"\| {method} \|[^|]*\| {figure} ", TEXTS["docs/baselines.md"])
        assert as_learner or re.search(rf"\| {method}[^|]*\| {figure} ", TEXTS["docs/search.md"])


def test_each_command_is_listed():
    listed = re.findall(r"^\| `(\w+)` \|", TEXTS["docs/commands.md"], re.MULTILINE)
    assert sorted(listed) == sorted(each.__name__.rpartition(".")[2] for each in main.COMMANDS)


def test_the_papers_page_has_their_figures_and_ours():
    page, printed = TEXTS["docs/paper.md"], EXPECTED["printed_in_the_paper"]
    expected = []
    for state in ("bases=3,outs=0", "bases=0,outs=1"):
        counts = baseball_spiel.solve(f"{TINY}(balls=4,strikes=3,{state})").counts
        ours = 1000 * counts.sort_values(["strikes", "balls"])["pitcher_weighted_leverage"]
        expected += map("{:.2f} / {:.2f}".format, np.ravel(printed[state]), ours)
    assert re.findall(r"[\d.]+ / [\d.]+", page) == expected
    assert (
        f"| Equilibrium | {' | '.join(f'{100 * swing:.0f}' for swing in counts['swing'])} |" in page
    )
    for state in ("bases=3,outs=0", "bases=0,outs=1"):
        ours = baseball_spiel.solve(f"{TINY}({state})", "lp").counts["swing"][0]
        assert f"| {EXPECTED['stored_by_the_authors'][state]['swing']:.9f} | {ours:.9f} |" in page


@pytest.mark.parametrize("name", slow_unless(["tiny", "three_pitches", "hidden", "cues"], LADDER))
def test_the_ladder_is_as_documented(name):
    row = re.search(
        rf"\| `{name}` \| (\S+) \| (\S+) \| (\S+) \| ([^|]+) \|", TEXTS["docs/benchmarking.md"]
    )
    rung, stored = Instance.of(name), FIGURES[name]
    assert (
        tuple(int(size.replace(",", "")) for size in row.groups()[:3]) == rung.sizes == stored[:3]
    )
    if stored.exact_value is None:
        assert row[4] == f"{stored.value_low} to {stored.value_high}"
        return
    assert float(row[4]) == round(stored.exact_value, len(row[4].split(".")[1]))
    if name in ("cards_medium", "cards_large", "cards_full", "rematch_small"):  # slow programs
        low, high = baseball_spiel.solve(rung.game).bracket
        assert low <= stored.exact_value <= high
    else:
        within = 1e-10 if name in ("hidden_large", "cards_small") else 1e-12
        assert solved_value(rung) == pytest.approx(stored.exact_value, abs=within)


def test_the_citation_is_of_this_version():
    assert f"\nversion: {baseball_spiel.__version__}\n" in (ROOT / "CITATION.cff").read_text()


def _pettingzoo_episodes(env):
    """Each one's last state, and the rewards that `last()` gave the players."""
    random = np.random.default_rng(0)
    for seed in range(60):
        env.reset(seed=seed)
        rewards = dict.fromkeys(env.agents, 0.0)
        for agent in env.agent_iter():
            _, reward, terminated, truncated, info = env.last()
            rewards[agent] += reward
            moves = np.flatnonzero(info["action_mask"])
            env.step(None if terminated or truncated else random.choice(moves))
        yield env.game_state, list(rewards.values())


def test_the_pettingzoo_recipe_plays_the_right_game_for_the_right_rewards():
    (code,) = (b[3] for b in BLOCK.findall(TEXTS["docs/libraries.md"]) if b[2] == "petting.py")
    exec(code, names := {})
    game = baseball_spiel.load_game("python_baseball(bases=13,outs=1)")
    for state, rewards in _pettingzoo_episodes(names["env"]):
        assert str(state.get_game()) == str(game) and state.is_terminal()
        assert rewards == state.returns() != [0, 0]
