"""The changes to ask of a player: those that his own pitches show, then those that suit anyone."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from baseball_spiel.estimate.effects import family_in
from baseball_spiel.evaluation.solution import Solution
from baseball_spiel.model import zone
from baseball_spiel.model.kernel import Kernel, family_of
from baseball_spiel.model.league import HANDS
from baseball_spiel.model.rules import BATTER, PITCHER, PLAYERS, Rules
from baseball_spiel.model.surface import BAND_EDGES, BANDS
from baseball_spiel.numerics.arrays import Array, normalized, ratio
from baseball_spiel.numerics.ties import exceeds, first_largest, largest_first
from baseball_spiel.pitches.classify import BY_COUNT, tally
from baseball_spiel.pitches.rows import Rows
from baseball_spiel.scouting.advice.nudges import Nudge, Nudges
from baseball_spiel.scouting.advice.observed import PER
from baseball_spiel.scouting.advice.results import Change, Interval
from baseball_spiel.scouting.advice.split import Split
from baseball_spiel.scouting.advice.worths import Worths
from baseball_spiel.scouting.players.sides import rows_behind

MOST_CHANGES = 5
_LEAST_OF_THE_BEST = 0.1  # a change worth a smaller share of the best one is a distraction
# With fewer such pitches a count is joined with its group, and a group's change is not supported.
ENOUGH_PITCHES = 20
# As the pitcher and the batter would say it. The first pitch and the full count stand alone.
GROUP_NAMES = {
    "ahead": ("Ahead or even", "Behind or even"),
    "behind": ("Behind", "Ahead"),
    "two strikes": ("Two strikes", "Two strikes"),
}
_HANDS = "right", "left"


def plural(name: str) -> str:
    return "/".join(word + ("es" if word.endswith("ch") else "s") for word in name.split("/"))


def counted(number: int, name: str) -> str:
    """Returns words such as "1 pitch" and "1,200 pitches"."""
    return f"{number:,} {name if number == 1 else plural(name)}"


def count_groups(rules: Rules) -> dict[str, list[int]]:
    """Returns each group of counts by its name, as places on the scoreboard."""
    groups: dict[str, list[int]] = {}
    for place, (balls, strikes) in enumerate(np.ndindex(rules.balls, rules.strikes)):
        name = "two strikes" if strikes == 2 else "behind" if balls > strikes else "ahead"
        alone = place in (0, rules.balls * rules.strikes - 1)
        groups.setdefault(str(place) if alone else name, []).append(place)
    return groups


def map_groups(rules: Rules) -> list[tuple[str, list[int]]]:
    """Returns the groups of counts that get a map each. Those with two strikes are as in calls."""
    groups = []
    for name, places in count_groups(rules).items():
        parts = (places[:2], places[2:]) if name == "two strikes" else (places,)
        groups += [(name, part) for part in parts if part]
    return groups


def _words(
    nudge: Nudge,
    name: str,
    group: str,
    counts: Sequence[str],
    hand: int | None,
    own_hand: int | None,
) -> str:
    """Returns a change in words.

    `name` is the pitch's, `hand` the opponent's, and `own_hand` the player's if it has to be said.
    """
    when = ", ".join(counts)
    when = f"{GROUP_NAMES[group][nudge.player]} ({when})" if len(counts) > 1 else when
    against = ("to", "against")[nudge.player]
    handed = "" if hand is None else f" {against} {_HANDS[hand]}-handers"
    more, pitches = nudge.planned > nudge.usual, plural(name)
    if nudge.player == PITCHER:
        what = f"{'more' if more else 'fewer'} {pitches} {nudge.where}".rstrip()
    else:
        seen = f"what look like {pitches}" if nudge.kind else "pitches that look"
        at = f" at {seen} {nudge.where}" if nudge.where else ""
        what = f"swing {'more' if more else 'less'}{at}"
    whose = (
        ""
        if own_hand is None
        else f"{_HANDS[own_hand].capitalize()}-handed {PLAYERS[nudge.player]}s. "
    )
    return f"{whose}{when}{handed}: {what}, {nudge.usual:.0%} to {nudge.planned:.0%}"


def _nearest_choices(kernel: Kernel, rows: Rows, player: int) -> Array:
    """Returns each row's pitch whose aim is nearest, or the cue that would be true of it."""
    if not kernel.surface:
        return rows["pitch"] if player == PITCHER else np.zeros(len(rows), int)
    if player == BATTER:
        band = np.digitize(zone.CELL_DISTANCE[rows["cell"]], BAND_EDGES)
        return rows["family"] * len(BANDS) + band
    x, z = kernel.surface.repertoire.targets.T[..., None]
    nearest = first_largest(-np.hypot(zone.CELL_X - x, zone.CELL_Z - z))[rows["cell"]]
    return family_in(kernel, rows).astype(int) * len(x) + nearest


def _pitches_behind(split: Split, player: int) -> Array | None:
    """Returns how many pitches the player threw or saw, as [place, pitch or cue].

    If he is not named, they are his opponent's.
    """
    league, kernel, rules = split.league, split.league.kernel, split.model.rules
    if league.rows is None or not split.request.names_a_player:
        return None
    rows = rows_behind(league.rows, split.sides, player)
    chosen = replace(rows, arrays=rows.arrays | {"choice": _nearest_choices(kernel, rows, player)})
    seen = tally(chosen, **BY_COUNT, choice=len(kernel.cues if player else kernel.pitches))
    by_place = seen[: rules.balls, : rules.strikes].reshape(-1, seen.shape[-1])
    return by_place if player else by_place[:, kernel.places_of(split.model.kernel.pitches)]


class Case(NamedTuple):
    """What is known for one pair of hands."""

    split: Split
    plan: Solution
    average: Split  # of average players
    drawn: Worths | None

    @property
    def league_worths(self) -> Worths:
        """The worths to average players, with this pitcher's mix of types.

        With the league's mix, advice that holds for anyone would seem his on his main pitch.
        """
        kernel, usual = self.split.model.kernel, self.average.worths
        his = self.average.model.kernel.places_of(kernel.pitches)
        kinds = np.array([family_of(pitch) for pitch in kernel.pitches])
        alike, aims = np.equal.outer(kinds, kinds), usual.mix[:, his]
        mix = normalized(ratio(aims, aims @ alike) * (self.split.worths.mix @ alike))
        return usual._replace(mix=mix, by_pitch=usual.by_pitch[:, his])

    def nudges(self, player: int) -> Iterator[tuple[Nudge, str, int | None]]:
        """Yields each nudge with its group of counts and the pitches behind it."""
        nudges, seen = (
            Nudges(self.split.forecast, self.plan, player, self.split.strike_zone),
            _pitches_behind(self.split, player),
        )
        for group, places in count_groups(self.split.model.rules).items():
            for key, members in nudges.groups.items():
                such = None if seen is None else seen @ members
                thin = such is not None and such[places].min() < ENOUGH_PITCHES
                for together in [places] if thin else [[place] for place in places]:
                    pitches = None if such is None else int(such[together].sum())
                    yield from ((nudge, group, pitches) for nudge in nudges.at(together, *key))

    def changes(self, player: int) -> Iterator[tuple[Change, Nudge]]:
        """Yields all of the player's changes that would gain anything."""
        split, league, hand = self.split, self.league_worths, self.split.sides[1 - player].hand
        open_hand = split.request.sides[player].hand is None and not split.sides[player].switches
        own_hand = split.sides[player].hand if open_hand else None
        for nudge, group, pitches in self.nudges(player):
            worth, anyones = (PER * float(nudge.worth(each)) for each in (split.worths, league))
            if worth <= 0:
                continue
            interval = self.drawn and Interval.of(PER * nudge.worth(self.drawn))
            rows = [split.forecast.rows[place] for place in nudge.places]
            commonest = largest_first(rows, lambda row: row.pitches_thrown)[0]
            counts = tuple(map(str, rows))
            enough = (pitches or 0) >= ENOUGH_PITCHES
            change = Change(
                text=_words(
                    nudge,
                    split.request.pitch_names.get(nudge.kind, ""),
                    group,
                    counts,
                    hand,
                    own_hand,
                ),
                player=PLAYERS[player],
                balls=commonest.balls,
                strikes=commonest.strikes,
                opponent_hand=None if hand is None else HANDS[hand],
                pitch=nudge.kind,
                where=nudge.where,
                usual=nudge.usual,
                planned=nudge.planned,
                worth_per_100=worth,
                interval=interval or None,
                supported=enough and exceeds(interval.low, max(anyones, 0)) if interval else None,
                counts=counts,
                own_hand=None if own_hand is None else HANDS[own_hand],
                pitches=pitches,
                league_worth_per_100=anyones,
            )
            # What holds for the league's pitch of that type says nothing of a knuckleball.
            if change.supported or nudge.kind not in split.request.borrowed:
                yield change, nudge


def _merit(change: Change) -> float:
    """Returns a change's worth.

    One that is not supported counts only as far as it would help an average player too.
    """
    if change.supported is False:
        return min(change.worth_per_100, change.league_worth_per_100 or 0)
    return change.worth_per_100


def best_changes(changes: Sequence[Change]) -> list[Change]:
    """Returns the changes to list, with the one worth most first.

    No two are for the same count and hand.

    With two pitches, fewer of one and more of the other are one change. "Fewer" wins such a tie.
    """
    best: list[Change] = []
    taken: set[tuple[str, str | None]] = set()
    least = _LEAST_OF_THE_BEST * max(map(_merit, changes), default=0)
    by_merit = largest_first(sorted(changes, key=lambda c: c.planned > c.usual), _merit)
    for change in sorted(by_merit, key=lambda change: change.supported is False):
        occasions = {(count, change.opponent_hand) for count in change.counts}
        if len(best) < MOST_CHANGES and _merit(change) > max(least, 0) and not occasions & taken:
            best.append(change)
            taken |= occasions
    return largest_first(best, lambda change: change.worth_per_100)
