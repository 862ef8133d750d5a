"""How play in one baseball game reads in another, for which a policy was made.

Counts are matched by balls and strikes, pitches and cues by name, and cards by who they are.
"""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import pyspiel

from baseball_spiel.arrays import Array
from baseball_spiel.errors import InputError
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.game.loading import load_baseball
from baseball_spiel.game.position import Cycle, Position
from baseball_spiel.model.kernel import family_of
from baseball_spiel.model.plate_appearance import PlateAppearance
from baseball_spiel.model.rules import FOUL, NONE, PLAYERS, STRIKE

_NEGLIGIBLE = 1e-9
_loaded = lru_cache(maxsize=8)(load_baseball)


def baseball_in(game: pyspiel.Game) -> BaseballGame | None:
    """The game itself, or the one in a wrapper of OpenSpiel's such as a cached tree."""
    if isinstance(game, BaseballGame):
        return game
    inner = re.search(r"python_\w*baseball\([^()]*\)", str(game))
    return _loaded(inner[0]) if inner else None


def untransferable(cause: str) -> InputError:
    return InputError(f"The policy does not carry over: {cause}. Give one made for this game.")


def _places(wanted: Sequence[Any], among: Sequence[Any]) -> list[int]:
    return [among.index(each) if each in among else NONE for each in wanted]


class Translation:
    """Each list is indexed as in `target`, and holds the index in `source`, or NONE."""

    def __init__(self, source: PlateAppearance, target: PlateAppearance) -> None:
        self.source, self.target = source, target
        self.is_needless = source.has_tree_of(target)
        ours, theirs = source.kernel, target.kernel
        self.pitches = _places(theirs.pitches, ours.pitches)
        # A batter who had no cues ignores them.
        self._cues = _places(theirs.cues, ours.cues) if ours.cues[1:] else [0] * len(theirs.cues)
        boards = {count[:2]: count for count in source.rules.counts}  # each with the most fouls
        self._counts = _places(
            [
                count._replace(fouls=min(count.fouls, boards.get(count[:2], count).fouls))
                for count in target.rules.counts
            ],
            source.rules.counts,
        )
        names = [family_of(pitch) if ours.surface else pitch for pitch in theirs.pitches]
        after = _places(names, ours.previous) if ours.has_sequencing else [0] * len(names)
        self.contexts = [0, *after]  # by memory: 0 at first, and else 1 + the previous pitch

    def count(self, index: int) -> int:
        if self._counts[index] == NONE:
            raise untransferable(f"its game lacks the count {self.target.rules.counts[index]}")
        return self._counts[index]

    def cue(self, index: int) -> int:
        if self._cues[index] == NONE:
            raise untransferable(f"its batter needs a cue, not {self.target.kernel.cues[index]!r}")
        return self._cues[index]

    def card(self, player: int, index: int) -> int:
        ours, deck = self.source.secret_cards(player), self.target.deck
        if not ours:
            return 0
        if deck is None:
            raise untransferable(f"it depends on the {PLAYERS[player]}'s card, and none is dealt")
        if (card := deck.cards[player][index]).identity not in ours:
            raise untransferable(
                f"its game lacks the {PLAYERS[player]}'s card {index}, {card.label}"
            )
        return ours.index(card.identity)

    def unknown_pitch(self, index: int) -> InputError:
        name = self.target.kernel.pitches[index]
        return untransferable(f"its batter does not know what to do after {name}")

    def mix(self, shares: Array) -> Array:
        """[..., the source's pitch] -> [..., the target's]."""
        for lost in set(range(shares.shape[-1])) - set(self.pitches):
            if shares[..., lost].max() > _NEGLIGIBLE:
                name = self.source.kernel.pitches[lost]
                raise untransferable(f"it throws {name}, which this game lacks")
        return shares[..., self.pitches] * np.not_equal(self.pitches, NONE)

    def past(self, at: Position) -> Position:
        """The start of the current pitch, with no cards. The source must have every pitch thrown.

        A foul that the source would not replay is passed over.
        """
        rules, cycles, count = self.source.rules, [], 0
        for before, pitch, cue, action, outcome in at.cycles:
            reached = self.count(self.target.rules.next_count[before, outcome])
            if reached == count:
                continue
            outcome = STRIKE if outcome == FOUL and not rules.max_fouls else outcome
            cycles.append(Cycle(count, self.pitches[pitch], self.cue(cue), action, outcome))
            count = reached
        previous = int(self.source.kernel.context_after[cycles[-1].pitch]) if cycles else 0
        return Position(count_index=count, previous=previous, cycles=tuple(cycles))


translation = lru_cache(maxsize=8)(Translation)
