"""Deck files: the JSON that `fit --model=deck` writes."""

import json

import numpy as np

from baseball_spiel.errors import InputError
from baseball_spiel.formats.atomic import PathLike, write_atomically
from baseball_spiel.formats.delimited import check_code_page, decode
from baseball_spiel.formats.documents import Part, array, check_stamp, laid_out, reading, stamp
from baseball_spiel.model.deck import MAX_CARDS, Card, Deck
from baseball_spiel.model.kernel import ZONE_PITCHES
from baseball_spiel.model.rules import ACTIONS, OUTCOMES, POSSIBLE
from baseball_spiel.numerics.arrays import Array

FORMAT_VERSION = 1
_AXES = {"pitches": ZONE_PITCHES, "actions": ACTIONS, "outcomes": OUTCOMES}
_SHAPE = tuple(map(len, _AXES.values()))
_SIDES = ("pitchers", "batters")
_COMMAND = "fit --model=deck --out"


def write_deck(deck: Deck, path: PathLike) -> None:
    document = stamp("deck", FORMAT_VERSION) | {
        "provenance": deck.provenance,
        **_AXES,
        "league_pitches": deck.league_pitches,
        "league": deck.league,
    }
    for side, cards in zip(_SIDES, deck.cards, strict=True):
        document[side] = [card._asdict() | {"tallies": card.tallies.tolist()} for card in cards]
    write_atomically(path, laid_out(document) + "\n")


def _card(part: Part, league: Array) -> Card:
    number, name = part["player_id"], part["name"]
    tallies = array(part, "tallies", *_SHAPE, least=0)
    if isinstance(number, float) and number.is_integer():
        number = int(number)
    if not (isinstance(number, int | None) and isinstance(name, str | None)):
        raise ValueError("a card's player_id is no whole number, or its name no text")
    if (tallies > league).any():
        raise ValueError("a card has pitches that the league has not")
    if (tallies % 1).any():
        raise ValueError("a card's tallies are not whole numbers")
    return Card(number, name, tallies.astype(np.int64))


def _deck(document: Part) -> Deck:
    for axis, names in _AXES.items():
        if tuple(document[axis]) != names:
            raise ValueError(f"its {axis} are not {', '.join(names)}")
    league = array(document, "league", *_SHAPE, least=0)
    if league[:, ~POSSIBLE].any() or not league.sum(axis=-1).all():
        raise ValueError("the league has an impossible outcome, or a pitch with no swing or take")
    if not (added := float(array(document, "league_pitches"))) > 0:
        raise ValueError("league_pitches is not above 0")
    cards = tuple(tuple(_card(part, league) for part in document[side]) for side in _SIDES)
    if not all(1 <= len(players_cards) <= MAX_CARDS for players_cards in cards):
        raise ValueError(f"a side does not have 1 to {MAX_CARDS} cards")
    return Deck(league, cards, added, dict(document["provenance"]))


def parse_deck(raw: bytes, source: str) -> Deck:
    if not (text := decode(raw)).lstrip().startswith("{"):
        raise InputError(f"{source} is not a deck. Give the file that `{_COMMAND}` wrote.")
    with reading("deck", source):
        document = json.loads(text)
        check_stamp(document, "deck", FORMAT_VERSION, source, _COMMAND)
        deck = _deck(document)
    check_code_page(
        raw, source, [card.label for players_cards in deck.cards for card in players_cards]
    )
    return deck
