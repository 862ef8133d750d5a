"""A solution with cards, as tables for the terminal."""

import math
from collections.abc import Mapping
from typing import Any

from baseball_spiel.evaluation.solution import Solution
from baseball_spiel.model.deck import Deck
from baseball_spiel.model.rules import PLAYERS
from baseball_spiel.report import wording
from baseball_spiel.report.cells import CountDicts, Shown, mix_lines, table
from baseball_spiel.report.wording import count_of

# Past this the columns would not fit, and the table is cut in parts.
_MIXES_ACROSS = 4
# A count that a card gets to less often has only what the solver's first iterations left there.
_RARE = 1e-3


def value_lines(solution: Solution) -> Shown:
    if solution.bracket:
        low, high = math.floor(solution.bracket[0] * 1e6), math.ceil(solution.bracket[1] * 1e6)
        yield f"The game's value is certified to lie from {low / 1e6:+z.6f} to {high / 1e6:+z.6f}."
        assert solution.face_up_value is not None
        yield (
            f"With the cards face up it is {solution.face_up_value:+z.6f}. The counts below "
            "average over the cards, and play also depends on the pitches so far."
        )


def _at_counts(cards: list[Mapping[str, Any]], cell_of: Any) -> list[list[str]]:
    by_count = zip(*(card["counts"] for card in cards), strict=True)
    return [
        [count_of(rows[0]), *(cell_of(row) if row["reach"] >= _RARE else "-" for row in rows)]
        for rows in by_count
    ]


def _play_tables(cards: list[Mapping[str, Any]], labels: list[str], when: str) -> Shown:
    pitchers, batters = ([card for card in cards if card["player"] == who] for who in PLAYERS)
    yield (
        f"Pitch mix by card{when}. A dash is a count that it gets to less than {_RARE:.1%} of the "
        "time."
    )
    for first in range(0, len(pitchers), _MIXES_ACROSS):
        shown = pitchers[first : first + _MIXES_ACROSS]
        yield table(
            ["Count", *(f"<{card['card']} {labels[card['card']]}" for card in shown)],
            _at_counts(shown, lambda row: mix_lines(row["pitch_mix"])),
        )
    yield f"Swing rate by the batter's card{when}"
    counts, *by_card = zip(*_at_counts(batters, lambda row: f"{row['swing']:.0%}"), strict=True)
    names = labels[len(pitchers) :]
    yield table(
        ["<Card", *(f" {count}" for count in counts)],
        ([f"{number} {names[number]}", *rates] for number, rates in enumerate(by_card)),
    )


def card_tables(solution: Solution) -> Shown:
    if not (deck := solution.game.model.deck):
        return
    cards, digits = solution.to_dict()["cards"], wording.DIGITS[solution.game.model.unit] + 1
    labels = [card.label for players_cards in deck.cards for card in players_cards]
    yield "The batter's value, given each card"
    yield table(
        ["<Card", "<Who", "Hidden", "Face up"],
        (
            [
                f"{card['player']} {card['card']}",
                label,
                *(f"{card[key]:+z.{digits}f}" for key in ("value", "face_up_value")),
            ]
            for card, label in zip(cards, labels, strict=True)
        ),
    )
    yield wording.CARDS_NOTE
    for meeting in zip(*(wording.by_meeting(card["counts"]) for card in cards), strict=True):
        title = meeting[0][0]
        during = [card | {"counts": rows} for card, (_, rows) in zip(cards, meeting, strict=True)]
        yield from _play_tables(during, labels, f", in {title.lower()}" if title else "")


def belief_tables(rows: CountDicts, deck: Deck | None) -> Shown:
    if not deck:
        return
    for holder, other in (PLAYERS[::-1], PLAYERS):
        key = f"{holder}_belief"
        yield f"The {holder}'s belief in each of the {other}'s cards"
        cards = deck.cards[PLAYERS.index(other)]
        by_card = (
            [f"{number} {card.label}", *(f"{row[key][number]:.0%}" for row in rows)]
            for number, card in enumerate(cards)
        )
        reach = ["Reach", *(f"{row['reach']:.1e}" for row in rows)]
        yield table(["<Card", *(f" {wording.moment_of(row)}" for row in rows)], [*by_card, reach])
    yield wording.BELIEF_NOTE
