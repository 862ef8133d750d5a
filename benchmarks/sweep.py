"""Every two-player zero-sum or constant-sum game in OpenSpiel's registry, through our solvers.

Each must be right, by OpenSpiel's best response where the size allows, or be refused.
"""

import time
from collections.abc import Iterator

import open_spiel.python.games  # noqa: F401 - registers OpenSpiel's Python games
import pyspiel

import baseball_spiel
from benchmarks.measure import Finding, duration

# Small settings of games whose defaults are too large, and games that need a parameter.
SMALL = (
    *(f"liars_dice(dice_sides={sides})" for sides in (2, 4)),
    "liars_dice_ir(dice_sides=3)",
    "liars_dice_ir(dice_sides=4,recall_length=1)",
    "goofspiel(num_cards=3)",
    "goofspiel(num_cards=4,imp_info=true,points_order=descending)",
    "oshi_zumo(coins=4,size=1,horizon=4)",
    "blotto(coins=5,fields=3)",
    "nim(pile_sizes=1;2;3)",
    "hex(board_size=2)",
    "dark_hex(board_size=2)",
    "dark_hex_ir(board_size=2)",
    "y(board_size=3)",
    "mnk(m=2,n=3,k=2)",
    "connect_four(rows=2,columns=3,x_in_row=2)",
    "clobber(rows=2,columns=3)",
    "dots_and_boxes(num_rows=1,num_cols=2)",
    "pig(winscore=2,horizon=4)",
    "leduc_poker(suit_isomorphism=true)",
    "battleship(board_width=2,board_height=1,ship_sizes=[1],ship_values=[1],num_shots=2)",
    "misere(game=kuhn_poker())",
    "zerosum(game=first_sealed_auction(max_value=3))",
    "repeated_game(stage_game=matrix_rps(),num_repetitions=2)",
    "turn_based_simultaneous_game(game=matrix_brps())",
)
_SUMS = pyspiel.GameType.Utility.ZERO_SUM, pyspiel.GameType.Utility.CONSTANT_SUM
_CAUSES = {
    "perfect recall at": "imperfect recall",
    "no information states": "no information states",
    "too large": "too large",
    "players": "not two players",
    "samples chance": "sampled chance",
}


def _registry() -> list[str]:
    return [
        kind.short_name
        for kind in pyspiel.registered_games()
        if kind.default_loadable
        and kind.utility in _SUMS
        and kind.min_num_players <= 2 <= kind.max_num_players
        and not kind.short_name.endswith("baseball")
    ]


def _solved(game: str) -> Finding:
    form = baseball_spiel.sequence_form(game)
    exact, solver = baseball_spiel.solve_lp(form), baseball_spiel.CFRSolver(form)
    gap = solver.run(target_exploitability=1e-4 * form.payoffs.unit, time_limit=60)
    error = abs(form.score(solver.average_policy().strategies)[0] - exact.value)
    verified = baseball_spiel.verify(game)
    passed = sum(check.status == "passed" for check in verified.checks)
    right = verified.passed and error <= 2 * gap + 1e-9 and gap <= 1e-4 * form.payoffs.unit
    return Finding(f"`{game}`", f"value {exact.value:+.6f}, {passed} checks", "right", right)


def sweep() -> Iterator[Finding]:
    refused: dict[str, list[str]] = {}
    slowest = 0.0
    for game in (*_registry(), *SMALL):
        started = time.perf_counter()
        try:
            yield _solved(game)
        except baseball_spiel.InputError as error:
            cause = next((c for words, c in _CAUSES.items() if words in str(error)), str(error))
            refused.setdefault(cause, []).append(f"`{game}`")
            slowest = max(slowest, time.perf_counter() - started)
    for cause, games in refused.items():
        yield Finding(", ".join(games), f"refused: {cause}")
    yield Finding("The slowest refusal", duration(slowest))
