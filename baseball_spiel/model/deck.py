"""A deck: real players as cards, each known by what happened on the paper's eight pitches."""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from baseball_spiel.model.kernel import ZONE_PITCHES, Kernel
from baseball_spiel.model.rules import NONE
from baseball_spiel.numerics.arrays import Array, normalized, ratio

MAX_CARDS = 16


class Card(NamedTuple):
    player_id: int | None  # MLB's, or the vendor's; None for a player known only by name
    name: str | None
    tallies: Array  # [pitch, action, outcome], over all of ZONE_PITCHES

    @property
    def identity(self) -> tuple[int | None, str | None]:
        """What tells the card's player from others. It is the same for him in any deck."""
        return self.player_id, self.name if self.player_id is None else None

    def is_copy_of(self, other: "Card") -> bool:
        return self.identity == other.identity and np.array_equal(self.tallies, other.tallies)

    @property
    def label(self) -> str:
        return self.name or ("unnamed" if self.player_id is None else f"player {self.player_id}")


@dataclass(frozen=True, eq=False)
class Deck:
    """Both sides' cards.

    They come in an order in which any number from the top is a contrasting set.
    """

    league: Array  # [pitch, action, outcome]: tallies
    cards: tuple[tuple[Card, ...], ...]  # by player
    league_pitches: float  # added to each of a card's pitches and actions, at the league's rates
    provenance: dict[str, Any] = field(default_factory=dict)

    @property
    def kernel(self) -> Kernel:
        """The kernel of the deck's league."""
        return Kernel(ZONE_PITCHES, normalized(self.league)[None, None, None, :, None])

    def top(self, pitchers: int, batters: int) -> "Deck":
        return replace(self, cards=(self.cards[0][:pitchers], self.cards[1][:batters]))

    def dealt(self, pitcher: int, batter: int) -> "Deck":
        return replace(self, cards=((self.cards[0][pitcher],), (self.cards[1][batter],)))

    def places_of(self, other: "Deck", player: int) -> list[int]:
        """Returns, for each of the player's cards in `other`, its number here, or NONE.

        A card is known by its player. Where that does not single it out, it is known by its
        tallies too, and copies of one card are matched in order.
        """
        ours, theirs, places = self.cards[player], other.cards[player], []
        for number, card in enumerate(theirs):
            alike = [n for n, each in enumerate(ours) if each.identity == card.identity]
            if len(alike) > 1 or card.identity == (None, None):
                alike = [n for n in alike if ours[n].is_copy_of(card)]
            copies_before = sum(each.is_copy_of(card) for each in theirs[:number])
            places.append(alike[copies_before % len(alike)] if alike else NONE)
        return places

    def marks(self, player: int) -> list[Any]:
        """Returns what `places_of` knows each of the player's cards by."""
        identities = [card.identity for card in self.cards[player]]
        return [
            identity
            if identities.count(identity) == 1 and identity != (None, None)
            else (identity, card.tallies.astype(float).tolist())
            for identity, card in zip(identities, self.cards[player], strict=True)
        ]

    def rates(self, player: int) -> Array:
        """Returns the player's probabilities [card, pitch, action, outcome], after pooling."""
        tallies = np.array([card.tallies for card in self.cards[player]])
        return normalized(tallies + self.league_pitches * normalized(self.league))

    def probabilities(self, pitches: tuple[str, ...]) -> Array:
        """Returns the probabilities [pitcher's card, batter's card, pitch, action, outcome].

        Every pair can have exactly the league's outcomes, so no history rules a card out.
        """
        pairs = ratio(self.rates(0)[:, None] * self.rates(1), normalized(self.league))
        return normalized(pairs)[:, :, [ZONE_PITCHES.index(pitch) for pitch in pitches]]
