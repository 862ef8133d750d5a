"""Gambit's files, in every spelling that its format allows."""

import pickle
import sys
from fractions import Fraction
from importlib import metadata
from pathlib import Path

import pyspiel
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from baseball_spiel import (
    CFRSolver,
    InputError,
    Notice,
    benchmark,
    load_game,
    score,
    sequence_form,
    solve_lp,
    verify,
)
from tests.support import ROOT, Network

GAMES = ROOT / "tests/gambit"
VALUES = {"inner_reuse.efg": -4, "fee.efg": 0, "outcome_form.nfg": -1 / 7, "zero_branch.efg": -1}
REUSE = GAMES / "inner_reuse.efg"
TWO_WAYS = """EFG 2 R "" {{ "a" "b" }} "" p "" 1 1 "" {{ "x" "y" }} 0
p "" 2 1 "n" {{ "l" "r" }} 0 t "" 1 "" {{ 1 -1 }} t "" 2 "" {{ 0 0 }}
p "" 2 1 {} 0 t "" 3 "" {{ 0 0 }} t "" 4 "" {{ 1 -1 }}
"""


@pytest.mark.parametrize(("file", "value"), VALUES.items())
def test_each_file_gives_its_value_however_it_is_named(file, value, capfd):
    path = GAMES / file
    for named in (path, str(path), f"{path.suffix[1:]}_game(filename={path})"):
        assert solve_lp(named).value == pytest.approx(value, abs=1e-12)
    assert not capfd.readouterr().err
    assert verify(path).passed
    exact = solve_lp(path).policy
    assert score(path, exact.to_tabular()).exploitability < 1e-12
    low, high = score(path, Network()).bracket
    assert low <= value + 1e-12 and value <= high + 1e-12


@pytest.mark.slow
def test_a_file_is_raced_and_recorded():
    files = [str(GAMES / name) for name in ("fee.efg", "outcome_form.nfg")]
    for found, value in zip(benchmark(files, "uniform").runs, (0, -1 / 7), strict=True):
        assert found["status"] == "finished" and found["exact_value"] == pytest.approx(value)
        assert solve_lp(found["game"]).value == pytest.approx(value)


def test_a_game_that_openspiel_has_misread_is_read_again_or_refused():
    with pytest.warns(Notice, match="drops the outcomes at its inner nodes"):
        assert solve_lp(pyspiel.load_game(f"efg_game(filename={REUSE})")).value == -4
    with pytest.raises(InputError, match="misreads"):
        solve_lp(f"misere(game=efg_game(filename={REUSE}))")


def test_without_pygambit_only_what_openspiel_reads_right_is_taken(monkeypatch):
    monkeypatch.setitem(sys.modules, "pygambit", None)
    assert solve_lp(GAMES / "zero_branch.efg").value == -1
    for file in ("inner_reuse.efg", "fee.efg", "outcome_form.nfg"):
        with pytest.raises(InputError, match=r"pip install \".\[gambit\]\""):
            solve_lp(GAMES / file)


def test_such_a_game_is_a_whole_openspiel_game(saved):
    game = load_game(saved(REUSE.read_text(), "a,b (1).efg"))
    pyspiel.random_sim_test(game, num_sims=5, serialize=True, verbose=False)
    assert solve_lp(pyspiel.load_game(str(game))).value == -4
    solver = CFRSolver(game)
    Path(game.path).unlink()
    assert pickle.loads(pickle.dumps(solver)).run(iterations=9) == solver.run(iterations=9)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no Gambit game"),
        ('EFG 2 R "" { "a" "b" } ""\np "" 1 1 "" { "x" "y" } 0\nt "" 1 "" { 1 -1 }', "cannot read"),
        ('NFG 1 R "" { "a" "b" } { 2 2 }\n1 -1 2 -2 3 -3', "cannot read"),
        (
            'EFG 2 R "" { "a" "b" } ""\np "" 1 1 "" { "x" "y" } 1 "" { 1 1 } t "" 0 t "" 1',
            "not zero-sum",
        ),
        (TWO_WAYS.format('"n" { "r" "l" }'), "cannot read"),
        (TWO_WAYS.format('"" { "l" "r" }'), "cannot read"),
    ],
)
def test_a_bad_file(saved, text, message):
    with pytest.raises(InputError, match=message):
        solve_lp(saved(text, "bad.efg"))


def test_rounded_chances_are_made_whole(saved):
    thirds = " ".join(f'"{move}" 0.3333333' for move in "abc")
    leaves = " ".join(f't "" {n} "" {{ {-n} {n} }}' for n in (100, 101, 102))
    path = saved(f'EFG 2 R "" {{ "a" "b" }} "" c "" 1 "" {{ {thirds} }} 0 {leaves}\n', "c.efg")
    assert solve_lp(path).value == pytest.approx(101, abs=1e-9)


def test_a_missing_file():
    with pytest.raises(InputError, match="Check the path"):
        sequence_form("nowhere.efg")


# pygambit 16 refuses a label that is not ASCII, as the manual says.
ODD_LETTER = "~" if metadata.version("pygambit").startswith("16.") else "é"


class Speller:
    """Writes one game twice: in whatever spelling is drawn, and with all payoffs at the leaves.

    Each stage is a move of chance, seen by both, or two moves that neither player sees in time.
    """

    def __init__(self, draw):
        self.draw, self.sets, self.outcomes = draw, {"c": 0, "p": 0}, {}
        self.spelt, self.plain = (['EFG 2 R "" { "A" "B" } ""'] for _ in range(2))
        self.labels = draw(
            st.sampled_from([("x", "y"), ("", ""), ("x", "x"), ('a \\"b\\" } 1', ODD_LETTER)])
        )
        self.is_tame = draw(st.booleans())  # then OpenSpiel's reader gets a chance

    def outcome(self, is_leaf):
        if self.is_tame and not is_leaf:
            return 0, "0"
        number = self.draw(st.integers(int(self.is_tame), 4))
        if not number:
            return 0, "0"
        if number in self.outcomes and not self.is_tame and self.draw(st.booleans()):
            return self.outcomes[number], str(number)
        paid = self.outcomes.setdefault(number, Fraction(self.draw(st.integers(-9, 9)), 4))
        written = self.draw(st.sampled_from(["{0} {1}", "{0}, {1}"])).format(paid, -paid)
        return paid, f'{number} "o{number}" {{ {written} }}'

    def node(self, kind, number, paid, below, is_first=True):
        chances = (" 1/3", " 2/3") if kind == "c" else ("", "")
        head = f'c "" {number}' if kind == "c" else f'p "" {kind} {number}'
        moves, plain = (
            " ".join(f'"{label}"{chance}' for label, chance in zip(labels, chances, strict=True))
            for labels in (self.labels, "xy")
        )
        described = [f'"{kind}{number}" {{ {moves} }}', *([] if is_first else [""])]
        more, outcome = self.outcome(is_leaf=False)
        self.spelt.append(f"{head} {self.draw(st.sampled_from(described))} {outcome}")
        self.plain.append(f'{head} "" {{ {plain} }} 0')
        for move in range(2):
            below(move, paid + more)

    def stage(self, depth, paid):
        kind = self.draw(st.sampled_from("tcp" if depth == 1 else "t" if depth else "cp"))
        if kind == "t":
            more, outcome = self.outcome(is_leaf=True)
            self.spelt.append(f't "" {outcome}')
            self.plain.append(f't "" {len(self.plain)} "" {{ {paid + more} {-paid - more} }}')
            return
        self.sets[kind] = number = self.sets[kind] + 1

        def go_on(move, paid):
            self.stage(depth + 1, paid)

        def reply(move, paid):
            self.node("2", number, paid, go_on, is_first=not move)

        self.node(*(("c", number, paid, go_on) if kind == "c" else ("1", number, paid, reply)))


@settings(max_examples=100)
@given(st.data(), st.sampled_from(["\n", "\r\n", " ", "\n\t"]))
def test_any_spelling_gives_the_value_of_the_plain_one(data, between):
    speller = Speller(data.draw)
    speller.stage(0, 0)
    Path("game.efg").write_bytes(between.join([*speller.spelt, ""]).encode())
    expected = solve_lp(pyspiel.load_efg_game("\n".join(speller.plain))).value
    assert solve_lp("game.efg").value == pytest.approx(expected, abs=1e-9)
