"""The figures of the ladder's games, which never change. It loads no solver."""

from typing import NamedTuple

from baseball_spiel.game.ladder import LADDER
from baseball_spiel.game.loading import load_game


class Figures(NamedTuple):
    information_sets_0: int
    information_sets_1: int
    nonzeros: int
    exact_value: float | None
    # Certified bounds, rounded outward. A rung that has been released with them keeps them.
    value_low: float | None = None
    value_high: float | None = None


# `make bench ONLY=rungs` works them out again.
FIGURES = {
    "tiny": Figures(217, 217, 1_302, -0.128130544193577),
    "eight_pitches": Figures(3_417, 3_417, 54_672, -0.13332168838606884),
    "three_pitches": Figures(12_916, 12_916, 77_496, -0.10168553100028974),
    "five_pitches": Figures(147_616, 147_616, 1_476_160, -0.10592528495175418),
    "full": Figures(1_452_121, 1_452_121, 23_216_851, -0.11165515165444011),
    "cues": Figures(5_293, 95_274, 381_096, 0.10656641840538154),
    "hidden": Figures(3_417, 15, 54_627, -0.1421414071510271),
    "hidden_large": Figures(147_616, 104, 1_474_378, -0.11085240181940871),
    "cards_tiny": Figures(434, 434, 5_176, -0.1252119576900863),
    "cards_small": Figures(13_668, 13_668, 874_032, -0.130634236122283),
    "cards_medium": Figures(51_664, 51_664, 1_232_992, -0.09649214844692607),
    "cards_large": Figures(5_808_484, 5_808_484, 371_469_616, -0.1044829373),
    "cards_full": Figures(
        11_616_968, 11_616_968, 1_485_878_464, -0.1088475415, -0.1088476, -0.1088475
    ),
    "cards_huge": Figures(23_233_936, 23_233_936, 5_943_513_856, None, -0.1128252, -0.1128234),
    "rematch_small": Figures(203_504, 203_504, 4_844_320, -0.19930936),
    "rematch_medium": Figures(4_522_280, 4_522_280, 107_847_136, None, -0.2427719, -0.2427701),
}


def figures_of(game: str) -> Figures | None:
    """Returns a rung's stored figures, if `game` is its string as `str` gives it."""
    name = game.partition("(")[0]
    alike = (rung for rung, text in LADDER.items() if text.partition("(")[0] == name)
    return next((FIGURES[rung] for rung in alike if str(load_game(LADDER[rung])) == game), None)
