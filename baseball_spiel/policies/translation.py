"""How play in one game reads in another, for which a policy was made.

Moves and cues are matched by name, counts by balls, strikes and meeting, and cards by who they are.
"""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from typing import Any

import numpy as np
import pyspiel

from baseball_spiel.errors import InputError
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.game.loading import AnyGame, load_baseball
from baseball_spiel.game.position import Cycle
from baseball_spiel.model.kernel import family_of
from baseball_spiel.model.plate_appearance import PlateAppearance
from baseball_spiel.model.rules import FOUL, NONE, PLAYERS, STRIKE, AnyCount, in_words
from baseball_spiel.numerics.arrays import Array
from baseball_spiel.policies.policy import Policy

_NEGLIGIBLE = 1e-9
_loaded = lru_cache(maxsize=8)(load_baseball)


def baseball_in(game: pyspiel.Game) -> BaseballGame | None:
    """Returns the game itself, or the one in a wrapper of OpenSpiel's such as a cached tree."""
    if isinstance(game, BaseballGame):
        return game
    inner = re.search(r"python_\w*baseball\([^()]*\)", str(game))
    return _loaded(inner[0]) if inner else None


def game_for(policy: Policy, game: AnyGame | None) -> AnyGame:
    """Returns `game`, or else the one that the policy was made for."""
    if game is None and policy.game is None:
        raise InputError("This policy does not say which game it is for. Give that as game=.")
    return policy.whole_game if game is None else game


def baseball_for(policy: Policy, game: AnyGame | None) -> BaseballGame:
    given = game_for(policy, game)
    return load_baseball((isinstance(given, pyspiel.Game) and baseball_in(given)) or given)


def untransferable(cause: str) -> InputError:
    return InputError(f"The policy does not carry over: {cause}. Give one made for this game.")


def _places(wanted: Sequence[Any], among: Sequence[Any]) -> Array:
    return np.array([among.index(each) if each in among else NONE for each in wanted])


class Translation:
    """The match between two games.

    Each array is indexed as in `target`, and holds the index in `source`, or NONE.
    """

    def __init__(self, source: PlateAppearance, target: PlateAppearance) -> None:
        self.source, self.target = source, target
        self.has_same_histories = source.has_histories_of(target)
        self.is_needless = source.has_tree_of(target)
        self._cards = [source.places_of_cards(target, player) for player in range(2)]
        ours, theirs = source.kernel, target.kernel
        self.pitches = _places(theirs.pitches, ours.pitches)
        # A batter who had no cues ignores them.
        self._cues = _places(
            theirs.cues if ours.cues[1:] else ours.cues * len(theirs.cues), ours.cues
        )
        # A policy for one meeting plays each meeting of a rematch as if it were the only one.
        self.starts_afresh = target.is_rematch and not source.is_rematch
        self._counts = self._matching_counts()
        names = [family_of(pitch) if ours.surface else pitch for pitch in theirs.pitches]
        after = _places(names, ours.previous) if ours.has_sequencing else [0] * len(names)
        # Both are by the target's memory.
        self.contexts = np.append(0, after)
        self.memories = np.append(0, np.where(self.pitches == NONE, NONE, 1 + self.pitches))

    def _matching_counts(self) -> Array:
        """Returns each count's match.

        Past the source's last replayed foul, a count is matched with that one.
        """
        counts = self.source.rules.counts
        places = {(*count[:3], count.meeting): place for place, count in enumerate(counts)}
        most_fouls = {count[:2]: count.fouls for count in counts}

        def match(count: AnyCount) -> int:
            fouls = min(count.fouls, most_fouls.get(count[:2], 0))
            meeting = 1 if self.starts_afresh else count.meeting
            return places.get((count.balls, count.strikes, fouls, meeting), NONE)

        return np.array([match(count) for count in self.target.rules.counts])

    def recalled(self, memories: Array, counts: Array) -> Array:
        """Returns the target's memories at its `counts`, less what the source would not recall."""
        if not self.starts_afresh:
            return memories
        return np.where(self.target.rules.starts_meeting[counts], 0, memories)

    def counts(self, indices: Array) -> Array:
        if (found := self._counts[indices]).min() == NONE:
            lacking = self.target.rules.counts[indices[found.argmin()]]
            raise untransferable(f"its game lacks the count {in_words(lacking)}")
        return found

    def cues(self, indices: Array) -> Array:
        if (found := self._cues[indices]).min() == NONE:
            shown = self.target.kernel.cues[indices[found.argmin()]]
            raise untransferable(f"its batter needs a cue, not {shown!r}")
        return found

    def cards(self, player: int) -> list[int]:
        places, deck = self._cards[player], self.target.deck
        if NONE in places and deck is None:
            raise untransferable(f"it depends on the {PLAYERS[player]}'s card, and none is dealt")
        if NONE in places and deck:
            index = places.index(NONE)
            label = deck.cards[player][index].label
            raise untransferable(f"its game lacks the {PLAYERS[player]}'s card {index}, {label}")
        return places

    def unknown_pitch(self, index: int) -> InputError:
        name = self.target.kernel.pitches[index]
        return untransferable(f"its batter does not know what to do after {name}")

    def mix(self, shares: Array) -> Array:
        """Turns shares [..., the source's pitch] into shares [..., the target's]."""
        for lost in set(range(shares.shape[-1])) - set(self.pitches):
            if shares[..., lost].max() > _NEGLIGIBLE:
                name = self.source.kernel.pitches[lost]
                raise untransferable(f"it throws {name}, which this game lacks")
        return shares[..., self.pitches] * np.not_equal(self.pitches, NONE)

    def _counts_along(self, cycles: Sequence[Cycle], histories: int) -> list[Array]:
        """Returns the target's count before each pitch, and after the last."""
        counts = [np.zeros(histories, int)]
        for cycle in cycles:
            counts.append(self.target.rules.next_count[counts[-1], cycle.outcome])
        return counts

    def past(self, cycles: Sequence[Cycle], histories: int) -> tuple[list[Cycle], Array]:
        """Returns equally long histories as the source has them, and any pitch that it lacks.

        The outcome is NONE from such a pitch on, for a foul that the source would not replay, and
        in an earlier meeting if the source starts afresh.
        """
        past, unknown = [], np.full(histories, NONE)
        if self.has_same_histories:
            return list(cycles), unknown
        rules, along = self.source.rules, self._counts_along(cycles, histories)
        meeting_of = self.target.rules.meetings_before
        for (_, pitch, cue, action, outcome), ends in zip(cycles, pairwise(along), strict=True):
            is_forgotten = self.starts_afresh & (meeting_of[ends[0]] < meeting_of[along[-1]])
            unknown = np.where((self.pitches[pitch] == NONE) & ~is_forgotten, pitch, unknown)
            before, after = map(self.counts, ends)
            is_kept = (after != before) & (unknown == NONE) & ~is_forgotten
            merged = outcome if rules.max_fouls else np.where(outcome == FOUL, STRIKE, outcome)
            if (is_kept & (rules.next_count[before, merged] != after)).any():
                raise untransferable("in its game, the same pitches lead to another count")
            cues = self.cues(np.broadcast_to(cue, histories))
            seen: Any = self.pitches[pitch], cues, action, np.where(is_kept, merged, NONE)
            past.append(Cycle(NONE, *seen))
        return past, unknown


translation = lru_cache(maxsize=8)(Translation)
