"""The names of the benchmark's games, which never change."""

from baseball_spiel.game.parameters import CARD_GAME, PAPER_PITCHES


def _with_cards(each: int, *settings: str) -> str:
    return f"{CARD_GAME}({','.join([f'pitcher_cards={each}', f'batter_cards={each}', *settings])})"


ONE_PITCH = "python_tiny_baseball(balls=1,strikes=1)"  # to load and compile solvers on
_REAL_COUNTS = "balls=4,strikes=3"
LADDER = {
    "tiny": "python_tiny_baseball",
    "eight_pitches": "python_tiny_baseball(pitches=all)",
    "three_pitches": f"python_tiny_baseball({_REAL_COUNTS})",
    "five_pitches": (
        f"python_tiny_baseball({_REAL_COUNTS},pitches={PAPER_PITCHES}+fastball_top+fastball_chase)"
    ),
    "full": "python_baseball",
    "cues": (
        "python_realistic_baseball(balls=2,strikes=2,max_fouls=0,"
        "pitches=fastball_up+breaking_low_and_away)"
    ),
    "hidden": "python_baseball(balls=3,strikes=2,kernel=mlb_2024_sequencing,reveal_pitches=false)",
    "hidden_large": (
        "python_baseball(kernel=mlb_2024_sequencing,reveal_pitches=false,"
        f"pitches={PAPER_PITCHES}+fastball_top+fastball_chase)"
    ),
    "cards_tiny": _with_cards(2, f"balls=3,strikes=2,pitches={PAPER_PITCHES}"),
    "cards_small": _with_cards(4, "balls=3,strikes=2"),
    "cards_medium": _with_cards(4, f"pitches={PAPER_PITCHES}"),
    "cards_large": CARD_GAME,
    "cards_full": _with_cards(8),
    "cards_huge": _with_cards(16),
    "rematch_small": _with_cards(4, f"balls=2,strikes=2,pitches={PAPER_PITCHES},meetings=2"),
    "rematch_medium": _with_cards(4, f"balls=3,strikes=2,pitches={PAPER_PITCHES},meetings=2"),
}
